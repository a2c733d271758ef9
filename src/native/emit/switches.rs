//! Switches and guards.

use dynasmrt::{DynasmApi, DynasmLabelApi};

use super::{Emitter, FLAGS, Label, RAX, RCX, Register, TAG, asm, tag};
use crate::compile::{Guard, Instr, Pc, Probe, Quantity, Slot};
use crate::term::{Cell, Tag};

/// Up to this many keys are compared in turn. More are halved first.
const FEW_KEYS: usize = 4;

impl Emitter<'_> {
    /// Loads a slot or, if `part` is not 0, that argument of the `Struct` in it.
    fn load_part(&mut self, register: Register, from: Slot, part: u8) {
        self.load(register, from);
        if let Some(position) = part.checked_sub(1) {
            asm!(self
                ; shr Rq(register), 32; and Rd(register), r14d
                ; mov Rq(register), [r13 + Rq(register) * 8 + 8 * i32::from(position)]
            );
        }
    }

    /// One step of `Heap::follow`, for a cell in `rax` that is no value. It falls through if that is
    /// an `App`, `Susp` or `Pending` which has not been overwritten.
    pub(super) fn follow(&mut self, if_unbound: Label, again: Label) {
        let (node, unreduced) = (self.new_label(), self.new_label());
        asm!(self; test al, TAG; jnz =>node);
        self.follow_variable(RAX, if_unbound, again);
        asm!(self
            ; =>node; mov r11, rax; shr r11, 32; and r11d, r14d; mov r11, [r13 + r11 * 8]
            ; mov ecx, r11d; and cl, TAG; cmp cl, tag(Tag::Env); jae =>unreduced
            ; mov rax, r11; jmp =>again
            ; =>unreduced
        );
    }

    pub(super) fn switch(
        &mut self,
        probe: Probe,
        mut cases: Vec<(u32, Pc)>,
        other: Pc,
        unknown: Pc,
    ) {
        cases.sort_unstable();
        cases.dedup();
        let (unknown, other) = (self.label(unknown), self.label(other));
        let (rigid, not_rigid) = (self.new_label(), self.new_label());
        self.load_part(RAX, probe.slot, probe.part);
        asm!(self
            ; mov ecx, eax; and cl, TAG; cmp cl, tag(Tag::Lam); jbe =>not_rigid
            ; =>rigid
        );
        self.store(probe.to, RAX);
        asm!(self; mov ecx, eax; and ecx, !FLAGS);
        let cases = Vec::from_iter(
            cases
                .iter()
                .map(|&(key, target)| (key, self.case_label(probe.to, key, target))),
        );
        self.jump_on_key(RCX, &cases, other);

        let again = self.here();
        asm!(self
            ; mov ecx, eax; and cl, TAG; cmp cl, tag(Tag::Lam); ja =>rigid
            ; =>not_rigid; je =>unknown
        );
        self.follow(unknown, again);
        self.reduce(again);
        asm!(self; mov r8, rax);
        self.run(self.routines.rigid_form);
        asm!(self; test rax, rax; jnz =>rigid; jmp =>unknown);
    }

    /// Goes to the case for the key in `register`. The cases are in rising order.
    pub(super) fn jump_on_key(&mut self, register: Register, cases: &[(u32, Label)], other: Label) {
        if cases.len() > FEW_KEYS {
            let ((lower, upper), above) = (cases.split_at(cases.len() / 2), self.new_label());
            asm!(self; cmp Rd(register), upper[0].0 as i32; jae =>above);
            self.jump_on_key(register, lower, other);
            self.place(above);
            return self.jump_on_key(register, upper, other);
        }
        for &(key, label) in cases {
            asm!(self; cmp Rd(register), key as i32; je =>label);
        }
        asm!(self; jmp =>other);
    }

    /// Where to go when the term in `rax` and in `probed` has this key. A clause that starts by
    /// matching the same term need not test its key again.
    fn case_label(&self, probed: Slot, key: u32, target: Pc) -> Label {
        let instr = self.code.at(target);
        match (instr.as_get(), instr) {
            (Some(get), _) if get.slot == probed && get.shape.cell().key() == key => {
                self.labels[target.0 as usize].1
            }
            (_, &Instr::GetConst { slot, value })
                if slot == probed && value.key() == key && value.is_bare_constant() =>
            {
                self.label(target.next())
            }
            _ => self.label(target),
        }
    }

    pub(super) fn guard(&mut self, guard: Guard) {
        let [holds, fails, unknown] =
            [guard.holds, guard.fails, guard.unknown].map(|pc| self.label(pc));
        for (register, quantity) in [(RAX, guard.left), (RCX, guard.right)] {
            match quantity {
                Quantity::Literal(value) => self.constant(register, Cell::number(value.into())),
                Quantity::At { slot, part } => {
                    self.load_part(register, slot, part);
                    self.expect_int(register, unknown);
                }
            }
        }
        match guard.or_equal {
            true => asm!(self; cmp rax, rcx; jle =>holds; jmp =>fails),
            false => asm!(self; cmp rax, rcx; jl =>holds; jmp =>fails),
        }
    }
}
