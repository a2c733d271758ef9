//! Calls, returns, choice points and levels.

use dynasmrt::{DynasmApi, DynasmLabelApi};

use super::layout::{self, choice};
use super::routines::LAST_FRAME;
use super::{Emitter, RAX, Register, asm, slot, tag};
use crate::compile::{Call, Pc, Slot, WIDTH};
use crate::term::{Cell, Level, Tag};
use crate::unify::Pairs;

/// Where a last call holds its arguments, since its frame may be the one that they are in.
const ARGUMENTS: [Register; WIDTH] = [0, 2, 6, 7, 8, 9, 10, 11];

impl Emitter<'_> {
    pub(super) fn call(&mut self, call: &Call) {
        if self.follows_a_push() {
            return self.run_and_jump(self.routines.interpret);
        }
        let (call, fallback, entry) = (*call, self.fallback(), self.label(call.entry));
        // The interpreter makes the call that polls.
        asm!(self; cmp DWORD [rbx + layout::FUEL], 1; je =>fallback);
        if call.keep > 0 {
            self.index_new_frame(call.keep);
            asm!(self
                ; cmp rcx, [rsp + LAST_FRAME]; ja =>fallback
                ; mov DWORD [r12 + rcx * 8], self.pc.next().0 as i32; mov [r12 + rcx * 8 + 4], ebp
            );
            return self.enter_new_frame(&call);
        }
        let above_a_choice = self.cold(move |this| {
            let fallback = this.fallback();
            asm!(this
                ; mov ecx, [rbx + choice::FRAME_FLOOR]; cmp rcx, [rsp + LAST_FRAME]; ja =>fallback
            );
            this.enter_new_frame(&call);
        });
        asm!(self; cmp [rbx + choice::FRAME_FLOOR], ebp; ja =>above_a_choice);
        let moves = || {
            call.args
                .iter()
                .enumerate()
                .filter(|&(at, from)| from != Slot::argument(at))
        };
        moves().for_each(|(at, from)| self.load(ARGUMENTS[at], from));
        moves().for_each(|(at, _)| self.store(Slot::argument(at), ARGUMENTS[at]));
        asm!(self; dec DWORD [rbx + layout::FUEL]; jmp =>entry);
    }

    /// Passes the arguments to the frame whose index is in `rcx`, and goes to the callee.
    fn enter_new_frame(&mut self, call: &Call) {
        call.args
            .iter()
            .zip(ARGUMENTS)
            .for_each(|(from, register)| self.load(register, from));
        if call.keep == 0 {
            // The new frame may overlap the old one, so this comes after the arguments are read.
            asm!(self
                ; movd xmm0, [r12 + rbp * 8]; movd xmm1, [r12 + rbp * 8 + 4]
                ; movd [r12 + rcx * 8], xmm0; movd [r12 + rcx * 8 + 4], xmm1
            );
        }
        for (at, register) in ARGUMENTS
            .into_iter()
            .enumerate()
            .take(call.args.count.into())
        {
            asm!(self; mov [r12 + rcx * 8 + slot(Slot::argument(at))], Rq(register));
        }
        asm!(self; mov ebp, ecx; dec DWORD [rbx + layout::FUEL]; jmp =>self.label(call.entry));
    }

    pub(super) fn proceed(&mut self) {
        asm!(self; mov eax, [r12 + rbp * 8]; mov ebp, [r12 + rbp * 8 + 4]);
        self.jump_to_eax();
    }

    /// Turns the number of an older choice point, in `rax`, into its address.
    fn address_older_choice(&mut self) {
        asm!(self; imul rax, rax, choice::BYTES; add rax, [rbx + self.layout.older_choices.start]);
    }

    pub(super) fn push_choice(&mut self, target: Pc, otherwise: Pc, keep: u16) {
        let (older, fallback) = (self.layout.older_choices, self.fallback());
        asm!(self; mov rax, [rbx + older.len]; cmp rax, [rbx + older.capacity]; je =>fallback; inc QWORD [rbx + older.len]);
        self.address_older_choice();
        for offset in (0..choice::BYTES)
            .step_by(16)
            .map(|offset| offset.min(choice::BYTES - 16))
        {
            asm!(self; movups xmm0, [rbx + choice::START + offset]; movups [rax + offset], xmm0);
        }
        asm!(self
            ; mov QWORD [rbx + choice::PAIRS], Pairs::NONE.0.bits() as i32
            ; mov [rbx + choice::HEAP_TOP], r15d; mov [rbx + layout::TRAIL_BELOW], r15d
            ; mov eax, [rbx + self.layout.trail.len]; mov [rbx + choice::TRAIL_LEN], eax
            ; mov DWORD [rbx + choice::PC], otherwise.0 as i32; mov [rbx + choice::FRAME], ebp
            ; lea eax, [rbp + i32::from(keep)]; cmp eax, [rbx + choice::FRAME_FLOOR]; cmovb eax, [rbx + choice::FRAME_FLOOR]
            ; mov [rbx + choice::FRAME_FLOOR], eax
            ; mov eax, [rbx + layout::LEVEL]; mov [rbx + choice::LEVEL], eax
            ; mov eax, [rbx + layout::ASSUMED]; mov [rbx + choice::ASSUMED], eax
            ; cmp eax, [rbx + choice::ASSUMPTION_FLOOR]; cmovb eax, [rbx + choice::ASSUMPTION_FLOOR]
            ; mov [rbx + choice::ASSUMPTION_FLOOR], eax
        );
        self.jump(target);
    }

    /// Makes the older choice point whose number is in `rax` the newest.
    fn return_to_choice(&mut self) {
        asm!(self; mov [rbx + self.layout.older_choices.len], rax);
        self.address_older_choice();
        for offset in (0..choice::BYTES)
            .step_by(16)
            .map(|offset| offset.min(choice::BYTES - 16))
        {
            asm!(self; movups xmm0, [rax + offset]; movups [rbx + choice::START + offset], xmm0);
        }
        asm!(self; mov eax, [rax + choice::HEAP_TOP - choice::START]; mov [rbx + layout::TRAIL_BELOW], eax);
    }

    /// There must be an older one. The oldest is never popped, since its alternative ends the run.
    pub(super) fn pop_choice(&mut self) {
        asm!(self; mov rax, [rbx + self.layout.older_choices.len]; dec rax);
        self.return_to_choice();
    }

    pub(super) fn cut(&mut self) {
        let again = self.here();
        let pop = self.cold(move |this| {
            this.pop_choice();
            asm!(this; jmp =>again);
        });
        asm!(self; cmp [rbx + choice::FRAME], ebp; jae =>pop);
    }

    pub(super) fn mark(&mut self, to: Slot) {
        let fallback = self.fallback();
        asm!(self
            ; cmp DWORD [rbx + layout::PULSES_LEFT], 1; je =>fallback; dec DWORD [rbx + layout::PULSES_LEFT]
            ; mov rax, [rbx + self.layout.older_choices.len]; shl rax, 8; or rax, tag(Tag::Int).into()
        );
        self.store(to, RAX);
    }

    pub(super) fn cut_to(&mut self, mark: Slot) {
        self.load(RAX, mark);
        asm!(self; shr rax, 8; cmp rax, [rbx + self.layout.older_choices.len]; jae =>self.next());
        self.return_to_choice();
    }

    pub(super) fn enter_pi(&mut self, to: Slot) {
        let fallback = self.fallback();
        asm!(self
            ; mov eax, [rbx + layout::LEVEL]; cmp eax, Level::MAX.0 as i32; jae =>fallback
            ; inc eax; mov [rbx + layout::LEVEL], eax
            ; shl eax, 8; or eax, Cell::fresh(Level(0)).bits() as i32
        );
        self.store(to, RAX);
    }

    pub(super) fn leave(&mut self, levels: u32, assumptions: u32) {
        asm!(self; sub DWORD [rbx + layout::LEVEL], levels as i32);
        for _ in 0..assumptions {
            asm!(self; call =>self.routines.withdraw);
        }
    }
}
