//! The code that all instructions share: entering and leaving, calling Rust, and backtracking.

use dynasmrt::x64::X64Relocation;
use dynasmrt::{DynasmApi, DynasmLabelApi, VecAssembler};

use super::{Emitter, Label, Status, asm, layout, runtime};
use crate::machine::LONG_UNDO;
use crate::unify::Pairs;

/// What native code keeps on the processor's stack, as offsets from its top.
const LENT: i32 = 0;
pub(super) const LAST_FRAME: i32 = 8;
const TABLE: i32 = 16;
/// For one instruction's own use.
pub(super) const SAVED: i32 = 24;
/// With the return address and six registers, this aligns the stack for a call.
const LOCALS: i32 = 40;

macro_rules! routines {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        pub(super) struct Routines {
            $($(#[$doc])* pub $name: Label,)*
        }

        impl Routines {
            pub fn new(asm: &mut VecAssembler<X64Relocation>) -> Routines {
                Routines { $($name: asm.new_dynamic_label(),)* }
            }
        }
    };
}

routines! {
    /// Backtracks.
    fail,
    /// Acts on the status in `edx`, which is not `Done`.
    divert,
    /// Returns with the status in `edx`, at the instruction in `eax`.
    leave_at,
    /// The same, with the status `Missing`.
    missing,
    /// Unifies `rax` with `rcx`. It is called as the routines below are.
    unify,
    /// Reduces `rax`, or else gives it back as it is. It too is called as those are.
    reduce,
    /// Takes the newest assumption out of force.
    withdraw,
    // Each of these calls the function of its name, with the instruction's number in `edx` and cells in
    // `r8` and `r9`.
    unify_or_pause,
    go_on_reducing,
    rigid_form,
    get_unreduced,
    expanded,
    assume,
    unify_and_return,
    interpret,
    backtrack,
    solve,
    solve_goal,
    try_assumed,
}

impl Emitter<'_> {
    /// The first one is the `Entry`.
    pub(super) fn routines(&mut self, table: &[usize]) {
        asm!(self
            ; push rbx; push rbp; push r12; push r13; push r14; push r15; sub rsp, LOCALS
            ; mov rbx, rdi; mov [rsp + LENT], rsi; mov r12, rdx; mov [rsp + LAST_FRAME], rcx; mov ebp, r8d
            ; mov rax, QWORD table.as_ptr().expose_provenance() as i64; mov [rsp + TABLE], rax
        );
        self.load_heap();
        let leave = self.new_label();
        asm!(self
            ; jmp r9
            ; =>self.routines.missing; mov edx, Status::Missing as i32
            ; =>self.routines.leave_at; shl rbp, 32; or rax, rbp
            ; =>leave; mov [rbx + layout::HEAP_TOP], r15d
            ; add rsp, LOCALS; pop r15; pop r14; pop r13; pop r12; pop rbp; pop rbx; ret
            ; =>self.routines.divert; cmp edx, Status::Backtrack as i32; jne =>leave
        );
        self.fail();
        self.unify_routine();
        self.reduce_routine();
        self.withdraw_routine();
        let routines = &self.routines;
        let functions: [(Label, runtime::Function); _] = [
            (routines.unify_or_pause, runtime::unify_or_pause),
            (routines.go_on_reducing, runtime::go_on_reducing),
            (routines.solve_goal, runtime::solve_goal),
            (routines.rigid_form, runtime::rigid_form),
            (routines.get_unreduced, runtime::get_unreduced),
            (routines.expanded, runtime::expanded),
            (routines.assume, runtime::assume),
            (routines.unify_and_return, runtime::unify_and_return),
            (routines.interpret, runtime::interpret),
            (routines.backtrack, runtime::backtrack),
            (routines.solve, runtime::solve),
            (routines.try_assumed, runtime::try_assumed),
        ];
        for (label, function) in functions {
            asm!(self
                ; =>label; mov [rbx + layout::HEAP_TOP], r15d
                ; mov rdi, rbx; mov rsi, [rsp + 8 + LENT]; mov ecx, ebp
                ; mov rax, QWORD function as usize as i64; push rax; call rax; pop rcx
            );
            self.load_heap();
            asm!(self; ret);
        }
    }

    /// The heap may have moved.
    fn load_heap(&mut self) {
        asm!(self
            ; mov r13, [rbx + layout::HEAP_START]; mov r14d, [rbx + layout::HEAP_MASK]; mov r15d, [rbx + layout::HEAP_TOP]
        );
    }

    /// Goes to the instruction whose number is in `rax`.
    pub(super) fn jump_to_eax(&mut self) {
        asm!(self
            ; cmp eax, self.labels.len() as i32; jae =>self.routines.missing
            ; mov rcx, [rsp + TABLE]; jmp QWORD [rcx + rax * 8]
        );
    }

    /// `Choices::backtrack`, where only the heap, the trail and the level have to be restored.
    fn fail(&mut self) {
        use layout::choice;
        let (trail, [in_rust, undone, again, below_peak]) =
            (self.layout.trail, [(); 4].map(|()| self.new_label()));
        asm!(self
            ; =>self.routines.fail
            ; cmp QWORD [rbx + choice::PAIRS], Pairs::NONE.0.bits() as i32; jne =>in_rust
            ; mov eax, [rbx + choice::ASSUMED]; cmp eax, [rbx + layout::ASSUMED]; jne =>in_rust
            ; mov edx, [rbx + choice::HEAP_TOP]; cmp edx, [rbx + layout::NAMED_END]; jb =>in_rust
            ; mov ecx, [rbx + choice::TRAIL_LEN]; mov rsi, [rbx + trail.len]; sub rsi, rcx; jz =>undone
            ; cmp rsi, LONG_UNDO as i32; ja =>in_rust
            ; mov [rbx + trail.len], rcx
            ; shl rcx, layout::ENTRY_SHIFT; add rcx, [rbx + trail.start]; shl rsi, layout::ENTRY_SHIFT; add rsi, rcx
            ; =>again; sub rsi, 1 << layout::ENTRY_SHIFT
            ; mov eax, [rsi + layout::ENTRY_ADDR]; mov rdi, [rsi + layout::ENTRY_OLD]; mov [r13 + rax * 8], rdi
            ; cmp rsi, rcx; ja =>again
            ; =>undone; cmp r15d, [rbx + layout::HEAP_PEAK]; jbe =>below_peak; mov [rbx + layout::HEAP_PEAK], r15d
            ; =>below_peak; mov r15d, edx
            ; mov eax, [rbx + choice::LEVEL]; mov [rbx + layout::LEVEL], eax
            ; mov ebp, [rbx + choice::FRAME]; mov eax, [rbx + choice::PC]
        );
        self.jump_to_eax();
        self.place(in_rust);
        self.run_and_jump(self.routines.backtrack);
    }
}
