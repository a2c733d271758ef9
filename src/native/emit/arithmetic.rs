//! Arithmetic on small ints. The cell of `n` is `256 n` plus the tag, so cells compare as their
//! numbers do, and a sum overflows the register just when it does not fit in a cell.

use dynasmrt::{DynasmApi, DynasmLabelApi};

use super::{Emitter, Label, RAX, RCX, Register, TAG, asm, tag};
use crate::compile::{Binary, Instr, Slot, WithInt};
use crate::term::{Cell, Tag};

const INT: i32 = Tag::Int as i32;

impl Emitter<'_> {
    /// Follows the bindings of the cell in `register`, and goes to `otherwise` unless it is an int.
    pub(super) fn expect_int(&mut self, register: Register, otherwise: Label) {
        let again = self.here();
        let other = self.cold(move |this| {
            asm!(this; test Rb(register), TAG; jnz =>otherwise);
            this.follow_variable(register, otherwise, again);
        });
        asm!(self; cmp Rb(register), tag(Tag::Int); jne =>other);
    }

    fn int(&mut self, register: Register, from: Slot) {
        let fallback = self.fallback();
        self.load(register, from);
        self.expect_int(register, fallback);
    }

    pub(super) fn arithmetic(&mut self, instr: &Instr) {
        let to = match *instr {
            Instr::Add(op)
            | Instr::Subtract(op)
            | Instr::Multiply(op)
            | Instr::Div(op)
            | Instr::Mod(op) => {
                let Binary { to, left, right } = op;
                self.int(RAX, left);
                self.int(RCX, right);
                asm!(self; sub rcx, INT);
                to
            }
            Instr::AddInt(op)
            | Instr::SubtractInt(op)
            | Instr::MultiplyInt(op)
            | Instr::ModInt(op) => {
                let WithInt { to, left, right } = op;
                self.int(RAX, left);
                self.constant(RCX, Cell::from_bits(u64::from(right as u32) << 8));
                to
            }
            Instr::Abs { to, operand } => {
                self.int(RAX, operand);
                to
            }
            _ => unreachable!("it is no arithmetic"),
        };
        // `rax` is now the left cell, and `rcx` the right one without its tag.
        let fallback = self.fallback();
        match instr {
            Instr::Add(_) | Instr::AddInt(_) => asm!(self; add rax, rcx; jo =>fallback),
            Instr::Subtract(_) | Instr::SubtractInt(_) => asm!(self; sub rax, rcx; jo =>fallback),
            Instr::Multiply(_) | Instr::MultiplyInt(_) => {
                asm!(self; sar rax, 8; imul rax, rcx; jo =>fallback; or rax, INT)
            }
            Instr::Abs { .. } => {
                asm!(self; sub rax, INT; mov rcx, rax; neg rcx; jo =>fallback; cmovns rax, rcx; or rax, INT)
            }
            _ => self.divide(matches!(instr, Instr::Div(_)), fallback),
        }
        self.store(to, RAX);
    }

    /// A positive divisor cannot make the division trap or overflow.
    fn divide(&mut self, gives_quotient: bool, fallback: Label) {
        let divided = self.new_label();
        let wide = self.cold(move |this| asm!(this; cqo; idiv rcx; jmp =>divided));
        asm!(self
            ; sar rcx, 8; test rcx, rcx; jle =>fallback; sar rax, 8
            ; mov rdx, rax; or rdx, rcx; shr rdx, 32; jnz =>wide
            ; div ecx
            ; =>divided
        );
        if !gives_quotient {
            asm!(self; mov rax, rdx);
        }
        asm!(self; shl rax, 8; or rax, INT);
    }

    pub(super) fn compare(&mut self, left: Slot, right: Slot, or_equal: bool) {
        self.int(RAX, left);
        self.int(RCX, right);
        match or_equal {
            true => asm!(self; cmp rax, rcx; jg =>self.routines.fail),
            false => asm!(self; cmp rax, rcx; jge =>self.routines.fail),
        }
    }

    /// A bound that is no small int is beyond every one.
    pub(super) fn within(&mut self, operand: Slot, low: i64, high: i64) {
        self.int(RAX, operand);
        if let Some(low) = Cell::small_int(low) {
            self.constant(RCX, low);
            asm!(self; cmp rax, rcx; jl =>self.routines.fail);
        }
        if let Some(high) = Cell::small_int(high) {
            self.constant(RCX, high);
            asm!(self; cmp rax, rcx; jg =>self.routines.fail);
        }
    }
}
