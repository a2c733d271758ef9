//! The cases of unification that need no look inside a term, and one layer of arguments.

use dynasmrt::{DynasmApi, DynasmLabelApi};

use super::{Emitter, FLAGS, Label, OPEN, RAX, RCX, Register, Status, TAG, VARS, asm, layout, tag};
use crate::compile::Slot;
use crate::term::{Cell, Flags, Level, Symbol, Tag};

const LONE: i8 = Flags::LONE.bits() as i8;

/// What the routine `unify` gives, besides `Done` and `Backtrack`, for a pair that it leaves to Rust.
/// It has then bound only what Rust would bind first.
const DECLINED: i32 = -1;

impl Emitter<'_> {
    /// Binds the variable in `rax` to `rcx`, if the flags in `edi` allow that: `Unifier::may_take`.
    fn bind(&mut self, declined: Label) {
        let (take, store) = (self.new_label(), self.new_label());
        let with_variables = self.cold(move |this| {
            // Building the term may have changed the variable's flag.
            asm!(this
                ; test dil, OPEN; jnz =>declined
                ; shr rax, 32; mov rax, [r13 + rax * 8]; test al, LONE; jz =>declined
                ; mov edx, eax; shr edx, 8; cmp edx, [rbx + layout::LEVEL]; je =>take; jmp =>declined
            )
        });
        let older = self.cold(move |this| {
            asm!(this
                ; test dil, Flags::CONSTANTS.bits() as i8; jz =>take
                ; test dil, Flags::FRESH.bits() as i8; jnz =>declined
                ; dec edx; cmp edx, Level::MAX.0 as i32; jb =>take; jmp =>declined
            )
        });
        asm!(self
            ; test dil, VARS | OPEN; jnz =>with_variables
            ; mov edx, eax; shr edx, 8; cmp edx, [rbx + layout::LEVEL]; jne =>older
            ; =>take
        );
        self.assign(store, declined);
    }

    /// `Heap::bind`, for the variable in `rax` and the value in `rcx`.
    fn assign(&mut self, store: Label, declined: Label) {
        asm!(self; mov rdx, rax; shr rdx, 32);
        self.trail_old_word(RAX, store, declined);
        asm!(self; =>store; mov [r13 + rdx * 8], rcx);
    }

    /// Trails the word at the address in `rdx`, if it is old. `store` must come next.
    pub(super) fn trail_old_word(&mut self, old: Register, store: Label, declined: Label) {
        let trail = self.layout.trail;
        let trailed = self.cold(move |this| {
            asm!(this
                ; mov r11, [rbx + trail.len]; cmp r11, [rbx + trail.capacity]; je =>declined
                ; inc QWORD [rbx + trail.len]; shl r11, layout::ENTRY_SHIFT; add r11, [rbx + trail.start]
                ; mov [r11 + layout::ENTRY_ADDR], edx; mov [r11 + layout::ENTRY_OLD], Rq(old); jmp =>store
            )
        });
        asm!(self; cmp edx, [rbx + layout::TRAIL_BELOW]; jb =>trailed);
    }

    /// Has Rust unify `r8` with `r9`, which must be the last thing that the instruction does.
    fn unify_in_rust(&mut self, next: Label) {
        self.run(self.routines.unify_or_pause);
        asm!(self; jmp =>next);
    }

    /// Ends an instruction by binding the variable in `rax` to `rcx`, whose old parts have the flags
    /// in `edi`.
    pub(super) fn bind_built(&mut self, next: Label) {
        let declined = self.cold(move |this| {
            asm!(this; mov r8, rax; mov r9, rcx);
            this.unify_in_rust(next);
        });
        self.bind(declined);
        asm!(self; jmp =>next);
    }

    /// Unifies `rax` with `rcx`. `is_last` says that the instruction does nothing afterwards.
    pub(super) fn unify(&mut self, is_last: bool) {
        let (done, next) = (self.new_label(), self.next());
        let unsolved = self.cold(move |this| {
            asm!(this; jg =>this.routines.fail);
            if is_last {
                return this.unify_in_rust(next);
            }
            this.run_and_jump(this.routines.interpret);
        });
        asm!(self
            ; cmp rax, rcx; jne >distinct; test al, VARS; jz =>done
            ; distinct:; call =>self.routines.unify; test edx, edx; jnz =>unsolved
            ; =>done
        );
    }

    pub(super) fn get_value(&mut self, left: Slot, right: Slot) {
        self.load(RAX, left);
        self.load(RCX, right);
        self.unify(true);
    }

    pub(super) fn get_const(&mut self, term: Slot, value: Cell) {
        let (next, unbound, other) = (self.next(), self.new_label(), self.new_label());
        self.load(RAX, term);
        self.constant(RCX, value);
        let again = self.here();
        asm!(self; cmp rax, rcx; je =>next; test al, TAG; jnz =>other);
        self.follow_variable(RAX, unbound, again);
        asm!(self; =>unbound; mov edi, ecx);
        self.bind_built(next);
        self.place(other);
        if value.is_rigid() {
            self.on_clash(self.routines.fail);
        }
        asm!(self; mov r8, rax; mov r9, rcx);
        self.run(self.routines.unify_or_pause);
    }

    /// Goes to `clash` if `rax` is rigid, and has another key than `rcx`, which is rigid.
    fn on_clash(&mut self, clash: Label) {
        asm!(self
            ; mov edx, eax; and dl, TAG; cmp dl, tag(Tag::Lam); jbe >unknown
            ; mov edx, eax; xor edx, ecx; test edx, !FLAGS; jnz =>clash
            ; unknown:
        );
    }

    /// `not (left = right)`, where the keys or the cells decide it.
    pub(super) fn differ(&mut self, left: Slot, right: Slot) {
        let (fallback, next) = (self.fallback(), self.next());
        for (register, from) in [(RAX, left), (RCX, right)] {
            self.load(register, from);
            self.deref(register);
        }
        asm!(self; mov edx, ecx; and dl, TAG; cmp dl, tag(Tag::Lam); jbe =>fallback);
        self.on_clash(next);
        asm!(self; cmp rax, rcx; jne =>fallback; test al, VARS; jz =>self.routines.fail; jmp =>fallback);
    }

    /// `Unifier::unify_at_once`, for `rax` and `rcx`. It falls through if they are rigid and have the
    /// same key. It keeps `rsi` and `r8` to `r10`.
    fn unify_at_once(&mut self, [done, failed, declined]: [Label; 3]) {
        let [
            left_unbound,
            right_unbound,
            right,
            both_unbound,
            bind,
            rigid,
        ] = [(); 6].map(|()| self.new_label());
        let left = self.here();
        asm!(self; test al, TAG; jnz =>right);
        self.follow_variable(RAX, left_unbound, left);
        asm!(self; =>left_unbound; test cl, TAG; jnz =>bind);
        self.follow_variable(RCX, both_unbound, left_unbound);
        asm!(self; =>right; test cl, TAG; jnz =>rigid);
        self.follow_variable(RCX, right_unbound, right);
        asm!(self; =>right_unbound; xchg rax, rcx; =>bind; mov edi, ecx);
        self.bind(declined);
        asm!(self; jmp =>done);

        // The newer is bound to the older, unless only the older is lone.
        let store = self.new_label();
        asm!(self
            ; =>both_unbound; cmp rax, rcx; je =>done; ja >ordered; xchg rax, rcx
            ; ordered:; mov edx, eax; xor edx, ecx; shr edx, 8; jnz =>declined
            ; test al, LONE; jnz >chosen; test cl, LONE; jz >chosen; xchg rax, rcx
            ; chosen:
        );
        self.assign(store, declined);
        asm!(self
            ; jmp =>done
            ; =>rigid; cmp rax, rcx; jne >distinct; test al, VARS; jz =>done; jmp =>declined
            ; distinct:; mov edx, eax; and dl, TAG; cmp dl, tag(Tag::Lam); jbe =>declined
            ; mov edx, eax; xor edx, ecx; test edx, !FLAGS; jz >alike
            ; and cl, TAG; cmp cl, tag(Tag::Lam); ja =>failed; jmp =>declined
            ; alike:
        );
    }

    /// It gives a status or `DECLINED` in `edx`, and leaves the pair in `r8` and `r9`.
    pub(super) fn unify_routine(&mut self) {
        let ends @ [done, failed, declined] = [(); 3].map(|()| self.new_label());
        asm!(self; =>self.routines.unify; mov r8, rax; mov r9, rcx);
        self.unify_at_once(ends);

        // Two structures with a few arguments. `esi` is the offset of the next pair of those.
        let [next_pair, more] = [(); 2].map(|()| self.new_label());
        asm!(self
            ; mov edx, eax; and dl, TAG; cmp dl, tag(Tag::Struct); jne =>declined
            ; mov r10d, eax; shr r10d, 8; and r10d, Symbol::MANY as i32; jz =>done
            ; cmp r10d, Symbol::MANY as i32; je =>declined
            ; mov r8, rax; mov r9, rcx
            ; shr rax, 32; and eax, r14d; lea rsi, [r13 + rax * 8]; lea r10, [rsi + r10 * 8]
            ; shr rcx, 32; and ecx, r14d; sub rcx, rax; movq xmm1, rcx
            ; =>next_pair; movq rcx, xmm1; mov rax, [rsi]; mov rcx, [rsi + rcx * 8]; add rsi, 8
        );
        self.unify_at_once([more, failed, declined]);
        asm!(self
            ; =>declined; mov edx, DECLINED; ret
            ; =>more; cmp rsi, r10; jb =>next_pair
            ; =>done; xor edx, edx; ret
            ; =>failed; mov edx, Status::Backtrack as i32; ret
        );
    }
}
