//! Calls of goals that are held in terms.
//!
//! `P X Y`, where `P` is `affine 7 3`, jumps on the symbol of `P` to a piece of code that is made for
//! `affine _ _` with two more arguments. That piece fills the new frame and goes to the predicate.

use dynasmrt::{DynasmApi, DynasmLabelApi};

use super::layout::{self, choice};
use super::routines::LAST_FRAME;
use super::{Emitter, FLAGS, Label, RAX, Register, TAG, asm, slot, tag};
use crate::compile::{PredId, Slot, Solve, Subject};
use crate::term::Tag;

/// Where a goal's further arguments are held.
const OPERANDS: [Register; 4] = [8, 9, 10, 7];
/// The cut barrier, or 0 if finding that is left to Rust.
const BARRIER: Register = 6;
/// How many predicates a goal can go to without Rust's help.
const MOST_CALLEES: usize = 512;

/// For each number of further arguments, the code that jumps on the goal's symbol, once it is wanted.
pub(super) type Dispatchers = [Option<Label>; OPERANDS.len() + 1];

impl Emitter<'_> {
    pub(super) fn solve(&mut self, solve: Solve) {
        let operands = &solve.args.slots[..solve.args.count.into()];
        if operands.len() > OPERANDS.len() {
            return self.run_and_jump(self.routines.solve);
        }
        let (fallback, [unreduced, reduced, other]) =
            (self.fallback(), [(); 3].map(|()| self.new_label()));
        asm!(self; cmp DWORD [rbx + layout::FUEL], 1; je =>fallback);
        self.index_new_frame(solve.keep);
        asm!(self; cmp rcx, [rsp + LAST_FRAME]; ja =>fallback);
        self.load(RAX, solve.head);
        self.follow_all(RAX);
        if !operands.is_empty() {
            asm!(self; mov edx, eax; and dl, TAG; cmp dl, tag(Tag::Struct); jne =>unreduced);
            operands
                .iter()
                .zip(OPERANDS)
                .for_each(|(&from, register)| self.load(register, from));
            self.dispatch(&solve, operands.len());
            // A variable is an error, which the interpreter reports.
            asm!(self; =>unreduced; test al, TAG; jz =>fallback);
            self.apply_to_slots(operands);
        } else {
            asm!(self; test al, TAG & !tag(Tag::Pending); jnz =>reduced; test al, TAG; jz =>other);
        }
        self.reduce(reduced);
        asm!(self; =>other; mov r8, rax);
        self.run_and_jump(self.routines.solve_goal);
        self.place(reduced);
        self.index_new_frame(solve.keep);
        self.dispatch(&solve, 0);
    }

    /// Leaves in `rcx` the index of the frame for a call that keeps `keep` slots.
    pub(super) fn index_new_frame(&mut self, keep: u16) {
        asm!(self; lea ecx, [rbp + i32::from(keep)]; mov edx, [rbx + choice::FRAME_FLOOR]; cmp ecx, edx; cmovb ecx, edx);
    }

    /// Jumps on the goal in `rax`, with the new frame's link in `xmm0` and `xmm1`.
    fn dispatch(&mut self, solve: &Solve, operands: usize) {
        if solve.barrier == Slot::FRAME {
            asm!(self
                ; mov rsi, [rbx + self.layout.older_choices.len]; shl rsi, 8; or rsi, tag(Tag::Int).into()
                ; xor edx, edx; cmp [rbx + choice::FRAME], ebp; cmovae rsi, rdx
            );
        } else {
            self.load(BARRIER, solve.barrier);
        }
        if solve.keep == 0 {
            asm!(self; movd xmm0, [r12 + rbp * 8]; movd xmm1, [r12 + rbp * 8 + 4]);
        } else {
            asm!(self; mov edx, self.pc.next().0 as i32; movd xmm0, edx; movd xmm1, ebp);
        }
        let known = self.dispatchers[operands];
        let dispatcher = known.unwrap_or_else(|| self.cold(move |this| this.dispatcher(operands)));
        self.dispatchers[operands] = Some(dispatcher);
        asm!(self; mov edx, self.pc.0 as i32; jmp =>dispatcher);
    }

    fn dispatcher(&mut self, operands: usize) {
        let mut callees = Vec::new();
        for (pred, predicate) in self
            .compiler
            .predicates_called_through_terms()
            .take(MOST_CALLEES)
        {
            if let Subject::Constant(constant, count) = predicate.subject
                && let Some(given) = count.checked_sub(operands)
                && let Some(goal) = self.symbols.pinned(constant, given as u32)
            {
                callees.push((goal.key(), self.new_label(), pred, given));
            }
        }
        callees.sort_unstable_by_key(|callee| callee.0);
        let unknown = self.new_label();
        asm!(self; mov r11d, eax; and r11d, !FLAGS);
        self.jump_on_key(
            11,
            &Vec::from_iter(callees.iter().map(|callee| (callee.0, callee.1))),
            unknown,
        );
        let routine = if operands == 0 {
            self.routines.solve_goal
        } else {
            self.routines.solve
        };
        asm!(self; =>unknown; mov r8, rax; call =>routine; test edx, edx; jnz =>self.routines.divert);
        self.jump_to_point();
        for (_, label, pred, given) in callees {
            self.place(label);
            self.pass_arguments(pred, given, unknown);
        }
    }

    /// Calls `pred` with the `given` arguments of the goal in `rax`, and then the operands.
    fn pass_arguments(&mut self, pred: PredId, given: usize, unknown: Label) {
        let predicate = self.compiler.predicate(pred);
        let argument = |position| slot(Slot::argument(position));
        if predicate.takes_barrier {
            asm!(self; test rsi, rsi; jz =>unknown; mov [r12 + rcx * 8 + argument(predicate.kept.len())], rsi);
        }
        asm!(self; shr rax, 32; and eax, r14d; movd [r12 + rcx * 8], xmm0; movd [r12 + rcx * 8 + 4], xmm1);
        for (at, &position) in predicate.kept.iter().enumerate() {
            match (position as usize).checked_sub(given) {
                Some(operand) => {
                    asm!(self; mov [r12 + rcx * 8 + argument(at)], Rq(OPERANDS[operand]))
                }
                None => {
                    asm!(self; mov rdx, [r13 + rax * 8 + 8 * position as i32]; mov [r12 + rcx * 8 + argument(at)], rdx)
                }
            }
        }
        asm!(self; mov ebp, ecx; dec DWORD [rbx + layout::FUEL]; jmp =>self.label(predicate.entry));
    }
}
