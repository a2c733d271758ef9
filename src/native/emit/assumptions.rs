//! Making, withdrawing and trying assumptions about `pi` constants, as in `pi x\ of x A => …`.

use dynasmrt::{DynasmApi, DynasmLabelApi};

use super::layout::{self, chain, choice, member, record};
use super::routines::SAVED;
use super::{Emitter, Label, RAX, TAG, VARS, asm, tag};
use crate::compile::{AssumedCall, Instr, Operands, Pc, PredId, Slot};
use crate::term::{Cell, Tag};

const CELL_BYTES: i32 = size_of::<Cell>() as i32;

impl Emitter<'_> {
    /// Leaves in `rsi` the address of a predicate's chain, if it has one.
    fn find_chain(&mut self, pred: PredId, missing: Label) {
        let chains = self.layout.chains;
        asm!(self
            ; cmp QWORD [rbx + chains.len], pred.0 as i32; jbe =>missing
            ; mov rsi, [rbx + chains.start]; add rsi, pred.0 as i32 * chain::BYTES
        );
    }

    /// `Assumptions::assume`, if the first cell is a `pi` constant and no stack has to grow.
    pub(super) fn assume(&mut self, pred: PredId, code: Pc, cells: Operands) {
        let count = i32::from(cells.count);
        if self.follows_a_push() || self.compiler.predicate(pred).arity == 0 {
            return self.run(self.routines.assume);
        }
        let (at, next) = (self.layout, self.next());
        let in_rust = self.cold(move |this| {
            this.run(this.routines.assume);
            asm!(this; jmp =>next);
        });
        self.load(RAX, cells.slot(0));
        asm!(self; mov edx, eax; and dl, TAG; cmp dl, tag(Tag::Fresh); jne =>in_rust);
        self.find_chain(pred, in_rust);
        // `r8` is the constant's level, `r9` the count of records that stay, `r10` the new record and
        // `rdi` its first cell.
        asm!(self
            ; mov r8d, eax; shr r8d, 8; cmp r8, [rsi + at.chain_by_level.len]; jae =>in_rust
            ; mov rax, [rsi + at.chain_members.len]; cmp rax, [rsi + at.chain_members.capacity]; je =>in_rust
            ; mov r9d, [rbx + layout::ASSUMED]; mov eax, [rbx + choice::ASSUMPTION_FLOOR]; cmp r9d, eax; cmovb r9d, eax
            ; cmp r9, [rbx + at.records.capacity]; jae =>in_rust
            ; imul r10, r9, record::BYTES; add r10, [rbx + at.records.start]
            ; xor edi, edi; test r9d, r9d; jz >first; mov edi, [r10 + record::END - record::BYTES]
            ; first:; lea ecx, [rdi + count]; cmp rcx, [rbx + at.assumed_cells.capacity]; ja =>in_rust
            ; mov [rbx + at.assumed_cells.len], rcx
            ; mov [r10 + record::START], edi; mov [r10 + record::KEYS], ecx; mov [r10 + record::END], ecx
            ; mov DWORD [r10 + record::PRED], pred.0 as i32; mov DWORD [r10 + record::CODE], code.0 as i32
            ; mov eax, [rbx + layout::ASSUMED]; mov [r10 + record::PARENT], eax
            ; mov rax, [rbx + layout::ASSUMED_SERIAL]; inc rax; mov [rbx + layout::ASSUMED_SERIAL], rax; mov [r10 + record::SERIAL], rax
            ; inc r9d; mov [rbx + at.records.len], r9; mov [rbx + layout::ASSUMED], r9d
            ; shl rdi, 3; add rdi, [rbx + at.assumed_cells.start]
        );
        for (position, from) in (0..).zip(cells.iter()) {
            self.enclose(RAX, from);
            self.follow_all(RAX);
            asm!(self; mov [rdi + position * CELL_BYTES], rax);
        }
        // `Chain::push`.
        asm!(self
            ; mov rcx, [rsi + at.chain_members.len]; imul rax, rcx, member::BYTES; add rax, [rsi + at.chain_members.start]
            ; inc ecx; mov [rsi + at.chain_members.len], rcx
            ; mov rdi, [rsi + at.chain_by_level.start]; mov edx, [rdi + r8 * 4]; mov [rdi + r8 * 4], ecx
            ; mov [rax + member::ID], r9d; mov [rax + member::LEVEL], r8d; mov [rax + member::PREVIOUS], edx
        );
    }

    /// `Assumptions::pop`.
    pub(super) fn withdraw_routine(&mut self) {
        let at = self.layout;
        asm!(self
            ; =>self.routines.withdraw
            ; mov eax, [rbx + layout::ASSUMED]; imul rax, rax, record::BYTES; add rax, [rbx + at.records.start]
            ; mov edx, [rax + record::PARENT - record::BYTES]; mov [rbx + layout::ASSUMED], edx
            ; mov esi, [rax + record::PRED - record::BYTES]; imul rsi, rsi, chain::BYTES; add rsi, [rbx + at.chains.start]
            ; mov rax, [rsi + at.chain_members.len]; dec rax; mov [rsi + at.chain_members.len], rax
            ; imul rax, rax, member::BYTES; add rax, [rsi + at.chain_members.start]
            ; mov ecx, [rax + member::LEVEL]; mov edx, [rax + member::PREVIOUS]
            ; mov rdi, [rsi + at.chain_by_level.start]; mov [rdi + rcx * 4], edx
            ; cmp ecx, 1; sbb DWORD [rsi + chain::OTHERS], 0
            ; ret
        );
    }

    /// Most calls pass the assumptions by: there are none, or all are about `pi` constants and the
    /// first argument is a constant of the program. Most others find just one fact.
    pub(super) fn try_assumed(&mut self, call: AssumedCall) {
        let (program, [in_rust, value]) =
            (self.label(call.program), [(); 2].map(|()| self.new_label()));
        self.find_chain(call.pred, program);
        asm!(self; cmp QWORD [rsi + self.layout.chain_members.len], 0; je =>program);
        if call.arity > 0 {
            asm!(self; cmp DWORD [rsi + chain::OTHERS], 0; jne =>in_rust);
            self.load(RAX, Slot::argument(0));
            self.follow_all(RAX);
            asm!(self; test al, TAG & !tag(Tag::Pending); jnz =>value; test al, TAG; jz =>in_rust);
            self.reduce(value);
            self.place(value);
            self.store(Slot::argument(0), RAX);
            asm!(self; mov edx, eax; and dl, TAG; cmp dl, tag(Tag::Struct); je =>program);
            if call.after_fact == Pc::FAIL && self.refuses_pi_constants(call.program) {
                asm!(self; cmp dl, tag(Tag::Fresh); jne =>in_rust);
                self.match_only_fact(call, in_rust);
            }
        }
        self.place(in_rust);
        self.run_and_jump(self.routines.try_assumed);
    }

    /// Whether the code at `pc` fails at once if the first argument is a `pi` constant.
    fn refuses_pi_constants(&self, pc: Pc) -> bool {
        let (probe, other) = match *self.code.at(pc) {
            Instr::Switch(switch) => (switch.probe, switch.other),
            Instr::SwitchTable(switch) => (switch.probe, switch.other),
            _ => return pc == Pc::FAIL,
        };
        probe.slot == Slot::argument(0) && probe.part == 0 && other == Pc::FAIL
    }

    /// Solves the call if just one assumption is about the constant in `rax`, and that is a fact.
    fn match_only_fact(&mut self, call: AssumedCall, in_rust: Label) {
        let (at, fail) = (self.layout, self.routines.fail);
        self.find_chain(call.pred, in_rust);
        asm!(self
            ; shr eax, 8; cmp rax, [rsi + at.chain_by_level.len]; jae =>fail
            ; mov rdx, [rsi + at.chain_by_level.start]; mov eax, [rdx + rax * 4]; sub eax, 1; jb =>fail
            ; imul rax, rax, member::BYTES; add rax, [rsi + at.chain_members.start]
            ; cmp DWORD [rax + member::PREVIOUS], 0; jne =>in_rust
            ; mov eax, [rax + member::ID]; imul rax, rax, record::BYTES; add rax, [rbx + at.records.start]
            ; cmp DWORD [rax + record::CODE - record::BYTES], Pc::FAIL.0 as i32; jne =>in_rust
            ; mov esi, [rax + record::START - record::BYTES]; shl rsi, 3; add rsi, [rbx + at.assumed_cells.start]
            ; mov [rsp + SAVED], rsi
        );
        for position in 1..call.arity {
            let (is_last, done) = (position + 1 == call.arity, self.new_label());
            let unsolved = self.cold(move |this| {
                asm!(this; jg =>fail);
                if !is_last {
                    return asm!(this; jmp =>in_rust);
                }
                this.run_and_jump(this.routines.unify_and_return);
            });
            self.load(RAX, Slot::argument(position.into()));
            asm!(self
                ; mov rsi, [rsp + SAVED]; mov rcx, [rsi + i32::from(position) * CELL_BYTES]
                ; cmp rax, rcx; jne >distinct; test al, VARS; jz =>done
                ; distinct:; call =>self.routines.unify; test edx, edx; jnz =>unsolved
                ; =>done
            );
        }
        self.proceed();
    }
}
