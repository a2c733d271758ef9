//! The commonest steps of the default strategy, on terms whose environments are closed.
//!
//! A program that works under `pi` mostly applies a known abstraction to a few arguments, and then
//! pushes the substitution through one constructor. These steps make just the nodes that
//! `reduce/combined.rs` would, and at anything else they hand the rest of the work to it.
//!
//! | Register | Holds |
//! |---|---|
//! | `r8` | the node that is being reduced |
//! | `rax`, `r9` | the term that it has come to, and the environment of that, or 0 for none |
//! | `xmm2` | the number of the instruction, for Rust |

use dynasmrt::{DynasmApi, DynasmLabelApi};

use super::{Emitter, FLAGS, Label, OPEN, RCX, Register, TAG, asm, layout, tag};
use crate::term::{Cell, Context, Flags, NodeKind, Phase, SKIP_EVERY, Symbol, Tag};

const MANY: i32 = Symbol::MANY as i32;
/// In an environment up to this long, an index is looked up without the skip pointers.
const LONGEST_ENVIRONMENT: i32 = 32;
/// For each argument a suspension and an item, and a place in an application with earlier ones.
const STEP_WORDS: i32 = 7 * MANY + 4;
const CLOSED_FLAGS: i32 = FLAGS & !(OPEN as u8 as i32);

#[derive(Clone, Copy)]
struct Steps {
    /// Goes on with `rax` and `r9`.
    next: Label,
    /// The same, for a followed term that needs no environment.
    closed: Label,
    /// `rax` is the result.
    done: Label,
    /// Rust goes on with `rax` and `r9`.
    declined: Label,
}

impl Emitter<'_> {
    /// Reduces the `App`, `Susp` or `Pending` in `rax`, as far as is quick. It goes to `progressed` with
    /// a value or a variable, and otherwise falls through with a term that is still one of the three.
    pub(super) fn reduce(&mut self, progressed: Label) {
        self.run(self.routines.reduce);
        asm!(self; test al, TAG & !tag(Tag::Pending); jnz =>progressed; test al, TAG; jz =>progressed);
    }

    pub(super) fn reduce_routine(&mut self) {
        let [
            next,
            closed,
            done,
            declined,
            untouched,
            application,
            structure,
            not_application,
        ] = [(); 8].map(|()| self.new_label());
        let steps = Steps {
            next,
            closed,
            done,
            declined,
        };
        asm!(self
            ; =>self.routines.reduce; movd xmm2, edx; mov r8, rax
            ; cmp BYTE [rbx + layout::IS_DEFAULT_STRATEGY], 0; je =>untouched
            ; test al, OPEN; jnz =>untouched
            ; mov ecx, eax; and cl, TAG; cmp cl, tag(Tag::Susp); ja =>untouched; je >suspension
            ; xor r9d, r9d
        );
        self.check_room(declined);
        asm!(self; jmp =>application; =>untouched; xor edx, edx; ret; suspension:);
        self.open_suspension(0, 9, 1, untouched);
        asm!(self; mov rax, rcx; and cl, TAG; cmp cl, tag(Tag::Lam); mov rcx, rax; cmove rax, r8; je =>untouched; =>next);

        self.follow_all(0);
        asm!(self; test al, OPEN; jz =>closed; cmp r9d, LONGEST_ENVIRONMENT << 8; jae =>declined);
        self.check_room(declined);
        asm!(self
            ; mov ecx, eax; and cl, TAG; cmp cl, tag(Tag::Struct); je =>structure
            ; cmp cl, tag(Tag::App); jne =>not_application
            ; =>application
        );
        self.apply(steps);
        self.place(structure);
        self.push_inwards(steps);
        asm!(self; =>not_application; cmp cl, tag(Tag::Lam); je >closure; cmp cl, tag(Tag::Index); jne =>declined; closure:; mov rcx, rax);
        self.suspend();
        asm!(self; and al, TAG; cmp al, tag(Tag::Lam); mov rax, rcx; je =>done);
        self.follow_all(0);
        self.enter_closed(steps);
        self.finish(steps);
    }

    fn check_room(&mut self, declined: Label) {
        asm!(self; lea r11, [r15 + STEP_WORDS]; cmp r11, [rbx + layout::HEAP_LIMIT]; ja =>declined);
    }

    fn count(&mut self, kind: NodeKind, bytes: i32) {
        let (nodes, total_bytes) = layout::counts(Phase::Reduction, kind);
        asm!(self; inc QWORD [rbx + nodes]);
        if bytes > 0 {
            asm!(self; add QWORD [rbx + total_bytes], bytes);
        }
    }

    /// `Heap::follow`. It uses `r11` and `rdx`.
    pub(super) fn follow_all(&mut self, register: Register) {
        let (again, done) = (self.here(), self.new_label());
        asm!(self
            ; test Rb(register), TAG & !tag(Tag::Pending); jnz =>done
            ; mov r11, Rq(register); shr r11, 32; and r11d, r14d; mov r11, [r13 + r11 * 8]
            ; cmp r11, Rq(register); je =>done
            ; mov edx, r11d; and dl, TAG; cmp dl, tag(Tag::Env); jae =>done
            ; mov Rq(register), r11; jmp =>again
            ; =>done
        );
    }

    /// Loads the environment and skeleton of a suspension, unless its context is open or has a shift.
    fn open_suspension(
        &mut self,
        susp: Register,
        env: Register,
        skeleton: Register,
        declined: Label,
    ) {
        asm!(self
            ; cmp Rd(susp), 1 << 8; jae =>declined
            ; mov r11, Rq(susp); shr r11, 32; test BYTE [r13 + r11 * 8], OPEN; jnz =>declined
            ; mov Rq(env), [r13 + r11 * 8]; mov Rq(skeleton), [r13 + r11 * 8 + 8]
        );
    }

    /// Replaces the index in `rcx` by what it stands for.
    fn look_up(&mut self) {
        let (again, found) = (self.new_label(), self.new_label());
        asm!(self
            ; mov rdx, r9; shr rdx, 32; shr ecx, 8; dec ecx; jz =>found
            ; =>again; mov edx, [r13 + rdx * 8 + 12]; dec ecx; jnz =>again
            ; =>found; mov rcx, [r13 + rdx * 8]
        );
    }

    /// Puts the term in `rcx` under the environment. It uses `rdx`.
    fn suspend(&mut self) {
        let (compound, done) = (self.new_label(), self.new_label());
        asm!(self; test cl, OPEN; jz =>done; cmp cl, tag(Tag::Index) | OPEN; jne =>compound);
        self.look_up();
        asm!(self
            ; jmp =>done
            // With no environment, the flag was only a precaution.
            ; =>compound; test r9, r9; jz =>done
            ; mov [r13 + r15 * 8], r9; mov [r13 + r15 * 8 + 8], rcx
            ; or ecx, r9d; and ecx, CLOSED_FLAGS; mov rdx, r15; shl rdx, 32; lea rcx, [rcx + rdx + tag(Tag::Susp) as i32]
            ; add r15d, 2
        );
        self.count(NodeKind::Suspension, 16);
        self.place(done);
    }

    /// Suspends the cells from `rsi` up to `r10`, stores them from `rdi` on, and adds their flags to `rax`.
    fn suspend_all(&mut self, done: Label) {
        let again = self.here();
        asm!(self; mov rcx, [rsi]);
        self.suspend();
        asm!(self
            ; mov [rdi], rcx; and ecx, FLAGS; or rax, rcx
            ; add rdi, 8; add rsi, 8; cmp rsi, r10; jb =>again; jmp =>done
        );
    }

    /// Takes `rcx` words for arguments. `rdi` points to them, and `rax` gets their address.
    fn start_structure(&mut self) {
        let (_, bytes) = layout::counts(Phase::Reduction, NodeKind::ArgumentVector);
        self.count(NodeKind::Application, 0);
        asm!(self
            ; lea rdi, [r13 + r15 * 8]; mov rdx, r15; shl rdx, 32; or rax, rdx
            ; add r15d, ecx; shl ecx, 3; add [rbx + bytes], rcx
        );
    }

    /// Rule r6 on the `Struct` in `rax`.
    fn push_inwards(&mut self, steps: Steps) {
        // Unless it may be imported, a constant is not made by `pi`.
        let has_imports = !self.compiler.inputs().program().imports.is_empty();
        let head_flags = if has_imports {
            Flags::CONSTANTS
        } else {
            Flags::HIDDEN
        };
        asm!(self
            ; mov ecx, eax; shr ecx, 8; and ecx, MANY; jz =>steps.declined; cmp ecx, MANY; je =>steps.declined
            ; mov rsi, rax; shr rsi, 32; and esi, r14d; lea rsi, [r13 + rsi * 8]; lea r10, [rsi + rcx * 8]
            ; and eax, !FLAGS | head_flags.bits() as i32
        );
        self.start_structure();
        self.suspend_all(steps.done);
    }

    /// The `App` in `rax`. Its arguments are from `rsi` up to `r10`, their count is in `edi`, and its
    /// function in `rcx`.
    fn apply(&mut self, steps: Steps) {
        let [known, closure, contract, other, constant, pending] =
            [(); 6].map(|()| self.new_label());
        asm!(self
            ; mov edi, eax; shr edi, 8; cmp edi, MANY; jae =>steps.declined
            ; mov rsi, rax; shr rsi, 32; and esi, r14d; lea rsi, [r13 + rsi * 8 + 16]
            ; mov rcx, [rsi - 8]; test cl, OPEN; jz =>known; cmp cl, tag(Tag::Index) | OPEN; jne =>steps.declined
        );
        self.look_up();
        self.place(known);
        self.follow_all(RCX);
        asm!(self
            ; mov edx, ecx; and dl, TAG; cmp dl, tag(Tag::Susp); je =>closure; cmp dl, tag(Tag::Lam); jne =>other
            // Rule β's may apply to an abstraction over a suspension.
            ; mov rdx, rcx; shr rdx, 32; and edx, r14d; mov edx, [r13 + rdx * 8]; and dl, TAG; cmp dl, tag(Tag::Susp); je =>steps.declined
            ; test cl, OPEN; jnz =>steps.declined; mov r10d, tag(Tag::Env).into(); jmp =>contract
            ; =>closure
        );
        self.open_suspension(RCX, 10, RCX, steps.declined);
        asm!(self; mov edx, ecx; and dl, TAG; cmp dl, tag(Tag::Lam); jne =>steps.declined; =>contract);
        self.contract(steps);

        asm!(self
            ; =>other; cmp dl, tag(Tag::Struct); je =>constant; cmp dl, tag(Tag::Pending); je =>pending
            ; test dl, dl; jz >stuck; cmp dl, tag(Tag::Fresh); jne =>steps.declined
            ; stuck:; test r9, r9; jnz =>steps.declined; xor edx, edx; ret
            // It is its body if it is applied to its own constant.
            ; =>pending; cmp edi, 1; jne =>steps.declined; test r9, r9; jnz =>steps.declined; mov r10, [rsi]
        );
        self.follow_all(10);
        asm!(self
            ; shr rcx, 32; mov edx, [r13 + rcx * 8]; mov dl, Cell::fresh(Default::default()).bits() as i8
            ; cmp rdx, r10; jne =>steps.declined
        );
        self.count_beta(steps.declined);
        asm!(self; mov rax, [r13 + rcx * 8 + 8]);
        self.follow_all(0);
        asm!(self; jmp =>steps.closed; =>constant);
        self.widen(steps);
    }

    /// Counts `rdi` steps, unless the limits are due to be polled.
    fn count_beta(&mut self, declined: Label) {
        asm!(self
            ; mov rdx, [rbx + layout::BETA]; add rdx, rdi; cmp rdx, [rbx + layout::BETA_POLL]; jae =>declined
            ; mov [rbx + layout::BETA], rdx
        );
    }

    /// Adds the arguments to the environment in `r10`, for the `Lam` in `rcx`.
    fn contract(&mut self, steps: Steps) {
        let (nodes, bytes) = layout::counts(Phase::Reduction, NodeKind::EnvironmentItem);
        asm!(self
            ; mov edx, ecx; shr edx, 8; cmp edx, edi; jb =>steps.declined
            // An item with a skip pointer is left to Rust.
            ; mov edx, r10d; shr edx, 8; and edx, SKIP_EVERY as i32 - 1; add edx, edi; cmp edx, SKIP_EVERY as i32; jae =>steps.declined
        );
        self.count_beta(steps.declined);
        asm!(self
            ; add [rbx + nodes], rdi; lea edx, [rdi + rdi * 2]; shl edx, 3; add [rbx + bytes], rdx
            ; mov edx, edi; shl edx, 8; sub rcx, rdx; mov rax, rcx; or al, OPEN; cmp ecx, 1 << 8; jae >binders_left
            ; shr rcx, 32; and ecx, r14d; mov rax, [r13 + rcx * 8]
            ; binders_left:
        );
        let again = self.here();
        asm!(self; mov rcx, [rsi]);
        self.suspend();
        self.deref(RCX);
        asm!(self
            ; mov [r13 + r15 * 8], rcx; mov [r13 + r15 * 8 + 8], r10; mov QWORD [r13 + r15 * 8 + 16], tag(Tag::Env).into()
            ; and ecx, FLAGS; or ecx, r10d; mov r10, r15; shl r10, 32; lea r10, [r10 + rcx + (1 << 8)]
            ; add r15d, 3; add rsi, 8; dec edi; jnz =>again
            ; mov r9, r10; test r9b, OPEN; jz =>steps.next; jmp =>steps.declined
        );
    }

    /// Applies the bare constant in `rcx` to the arguments, if the wider symbol is the one at hand.
    fn widen(&mut self, steps: Steps) {
        asm!(self
            ; test ecx, MANY << 8; jnz =>steps.declined
            ; mov edx, ecx; shr edx, 8 + MANY.count_ones() as i8; imul rdx, rdx, layout::SYMBOL_BYTES; add rdx, [rbx + self.layout.symbols.start]
            ; cmp edi, [rdx + layout::SYMBOL_WIDENED_BY]; jne =>steps.declined
            ; mov eax, [rdx + layout::SYMBOL_WIDER]; shl eax, 8; mov al, cl
            ; lea r10, [rsi + rdi * 8]; mov ecx, edi
        );
        self.start_structure();
        self.suspend_all(steps.done);
    }

    /// A suspension that is reached with nothing waiting for it shares the result of the first node.
    fn enter_closed(&mut self, steps: Steps) {
        let (store, in_rust) = (self.new_label(), self.new_label());
        asm!(self
            ; =>steps.closed; test al, TAG & !tag(Tag::Pending); jnz =>steps.done; test al, TAG; jz =>steps.done
            ; mov ecx, eax; and cl, TAG; cmp cl, tag(Tag::Susp); jne =>in_rust
        );
        self.open_suspension(0, 9, 10, in_rust);
        asm!(self
            ; mov ecx, r10d; and cl, TAG; cmp cl, tag(Tag::Lam); je =>steps.done
            ; cmp r15d, [rbx + layout::PAUSE_ABOVE]; ja =>in_rust
            ; mov rdx, rax; shr rdx, 32; mov rcx, r9
        );
        self.trail_old_word(RCX, store, in_rust);
        asm!(self
            ; =>store; mov [r13 + rdx * 8], r8; mov rax, r10; jmp =>steps.next
            ; =>in_rust; xor r9d, r9d; jmp =>steps.declined
        );
    }

    fn finish(&mut self, steps: Steps) {
        let (store, in_rust) = (self.new_label(), self.new_label());
        asm!(self; =>steps.done; mov rdx, r8; shr rdx, 32; mov rcx, [r13 + rdx * 8]);
        self.trail_old_word(RCX, store, in_rust);
        asm!(self
            ; =>store; and rax, !i32::from(OPEN as u8); mov [r13 + rdx * 8], rax; xor edx, edx; ret
            ; =>in_rust; xor r9d, r9d
            ; =>steps.declined; test r9, r9; jnz >stash; mov r9d, Context::NONE.env.bits() as i32
            ; stash:; mov [rbx + layout::HANDED_ENVIRONMENT], r9; mov r9, rax; movd edx, xmm2; jmp =>self.routines.go_on_reducing
        );
    }
}
