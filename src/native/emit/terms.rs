//! Matching and building terms.

use dynasmrt::{DynasmApi, DynasmLabelApi};

use super::routines::SAVED;
use super::{Emitter, FLAGS, OPEN, RAX, RCX, Register, TAG, VARS, asm, layout, tag};
use crate::compile::{Get, Operands, Put, Slot};
use crate::term::{Cell, Flags, NodeKind, Shape, Tag};

const RDX: Register = 2;

impl Emitter<'_> {
    /// Loads a cell that is about to become a part of a term: `Heap::enclose`.
    pub(super) fn enclose(&mut self, register: Register, from: Slot) {
        self.load(register, from);
        let (again, done) = (self.here(), self.new_label());
        let variable = self.cold(move |this| {
            let unbound = this.new_label();
            this.follow_variable(register, unbound, again);
            asm!(this
                ; =>unbound; and Rq(register), !(Flags::LONE.bits() as i32)
                ; shr r11, 32; mov [r13 + r11 * 8], Rq(register); jmp =>done
            );
        });
        asm!(self; test Rb(register), TAG; jz =>variable; =>done);
    }

    /// Builds a structure in `rcx`, and leaves in `edi` the flags of its constant and old parts. Its new
    /// variables get the lower half of their cells from `r10`. It keeps `rax`.
    fn structure(&mut self, shape: Shape, parts: &Operands, new: u8) {
        self.allocate(NodeKind::Application, 0, parts.count.into());
        asm!(self; mov edi, shape.cell().flags().bits() as i32; mov rcx, rsi; shl rcx, 32);
        for (position, part) in (0..).zip(parts.iter()) {
            if new >> position & 1 == 1 {
                asm!(self; lea edx, [rsi + position]; shl rdx, 32; or rdx, r10);
                self.store(part, RDX);
            } else {
                self.enclose(RDX, part);
                asm!(self; or edi, edx);
            }
            asm!(self; mov [r13 + rsi * 8 + 8 * position], rdx);
        }
        let has_new = (0..parts.count).any(|position| new >> position & 1 == 1);
        let own = if has_new {
            shape.cell().with(Flags::VARS)
        } else {
            shape.cell()
        };
        asm!(self; and edi, FLAGS; mov edx, own.bits() as i32; or edx, edi; or rcx, rdx);
    }

    /// Leaves in `r10` the lower half of the cell of a variable of the current level.
    fn current_scope(&mut self, flags: Flags) {
        asm!(self; mov r10d, [rbx + layout::LEVEL]; shl r10d, 8; or r10d, (Flags::VARS | flags).bits() as i32);
    }

    pub(super) fn put(&mut self, put: Put) {
        if put.new != 0 {
            self.current_scope(Flags::NONE);
        }
        self.structure(put.shape, &put.parts, put.new);
        self.store(put.to, RCX);
    }

    pub(super) fn new_variable(&mut self, to: Slot) {
        self.current_scope(Flags::LONE);
        self.allocate(NodeKind::Other, 1, 0);
        asm!(self; mov rax, rsi; shl rax, 32; or rax, r10; mov [r13 + rsi * 8], rax);
        self.store(to, RAX);
    }

    pub(super) fn application(&mut self, to: Slot, head: Slot, args: &[Slot]) {
        let fallback = self.fallback();
        self.enclose(RAX, head);
        asm!(self; mov ecx, eax; and cl, TAG; cmp cl, tag(Tag::Struct); je =>fallback);
        self.apply_to_slots(args);
        self.store(to, RAX);
    }

    /// Applies `rax`, which is dereferenced and no `Struct`, to the slots.
    pub(super) fn apply_to_slots(&mut self, args: &[Slot]) {
        self.allocate(NodeKind::Application, 2, args.len() as i32);
        asm!(self; mov QWORD [r13 + rsi * 8], tag(Tag::Header).into(); mov [r13 + rsi * 8 + 8], rax);
        for (position, &arg) in (2..).zip(args) {
            self.enclose(RDX, arg);
            asm!(self; mov [r13 + rsi * 8 + 8 * position], rdx; or eax, edx);
        }
        self.finish_node(Tag::App, args.len() as u32, FLAGS);
    }

    pub(super) fn abstraction(&mut self, to: Slot, body: Slot, binders: u32, is_closed: bool) {
        let fallback = self.fallback();
        self.enclose(RAX, body);
        asm!(self; mov ecx, eax; and cl, TAG; cmp cl, tag(Tag::Lam); je =>fallback);
        if binders > Cell::MAX_PAYLOAD {
            return asm!(self; jmp =>fallback);
        }
        self.allocate(NodeKind::Abstraction, 1, 0);
        asm!(self; mov [r13 + rsi * 8], rax);
        let flags = if is_closed {
            FLAGS & !i32::from(OPEN as u8)
        } else {
            FLAGS
        };
        self.finish_node(Tag::Lam, binders, flags);
        self.store(to, RAX);
    }

    /// Makes `rax` the cell of the node at `rsi`, with those of `flags` that `eax` has.
    fn finish_node(&mut self, node: Tag, payload: u32, flags: i32) {
        asm!(self; and eax, flags; or eax, (payload << 8 | node as u32) as i32; shl rsi, 32; or rax, rsi);
    }

    pub(super) fn get(&mut self, get: Get) {
        let (fits, next) = (self.labels[self.pc.0 as usize].1, self.next());
        let (write, key) = (self.new_label(), get.shape.cell().key() as i32);
        self.load(RAX, get.slot);
        let again = self.here();
        asm!(self
            ; mov ecx, eax; and ecx, !FLAGS; cmp ecx, key; je =>fits
            ; and cl, TAG; jnz >other
        );
        self.follow_variable(RAX, write, again);
        let higher_order = self.cold(move |this| {
            let unreduced = this.new_label();
            asm!(this; je =>unreduced);
            this.follow(write, again);
            this.reduce(again);
            asm!(this; =>unreduced; mov r8, rax);
            this.run(this.routines.get_unreduced);
            asm!(this; test rax, rax; jnz =>fits; jmp =>next);
        });
        asm!(self
            ; other:; cmp cl, tag(Tag::Lam); jbe =>higher_order; jmp =>self.routines.fail
            ; =>write
        );
        let has_new = get.known.count_ones() < get.parts.count.into();
        if has_new {
            asm!(self; mov r10d, eax; and r10d, !0xff; or r10d, VARS.into());
        }
        self.structure(get.shape, &get.parts, !get.known);
        self.bind_built(next);
        self.place(fits);
        self.match_arguments(&get);
    }

    /// The arguments of the structure in `rax`.
    fn match_arguments(&mut self, get: &Get) {
        let is_known = |&(position, _): &(i32, Slot)| get.known >> position & 1 == 1;
        let parts = || (0..).zip(get.parts.iter());
        if get.known.count_ones() > 1 {
            asm!(self; mov [rsp + SAVED], rax);
        }
        asm!(self; shr rax, 32; and eax, r14d);
        for (position, part) in parts().filter(|part| !is_known(part)) {
            asm!(self; mov rcx, [r13 + rax * 8 + 8 * position]);
            self.store(part, RCX);
        }
        for (done, (position, part)) in parts().filter(is_known).enumerate() {
            if done > 0 {
                asm!(self; mov eax, [rsp + SAVED + 4]; and eax, r14d);
            }
            asm!(self; mov rcx, [r13 + rax * 8 + 8 * position]);
            self.load(RAX, part);
            self.unify(done + 1 == get.known.count_ones() as usize);
        }
    }
}
