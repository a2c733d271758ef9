//! The inline cases of arithmetic: small ints with a result that fits.

use super::Machine;
use super::frames::Frame;
use crate::compile::{Binary, Operands, Slot, WithInt};
use crate::term::{Attempt, Cell, Fail, Tag};
use crate::typed::Builtin;

impl Machine {
    #[inline(always)]
    fn integer_operation(
        &mut self,
        function: Builtin,
        operation: impl Fn(i64, i64) -> Option<i64>,
        left: Cell,
        right: Cell,
    ) -> Attempt<Cell> {
        if left.is(Tag::Int)
            && right.is(Tag::Int)
            && let Some(result) =
                operation(left.int_value(), right.int_value()).and_then(Cell::small_int)
        {
            return Ok(result);
        }
        self.evaluate_pair(function, left, right)
    }

    #[cold]
    fn evaluate_pair(&mut self, function: Builtin, left: Cell, right: Cell) -> Attempt<Cell> {
        self.evaluate_call(function, &[left, right])
    }

    #[inline(never)]
    pub(super) fn evaluate_operands(
        &mut self,
        frame: Frame,
        function: Builtin,
        args: &Operands,
    ) -> Attempt<Cell> {
        let cells = args.slots.map(|slot| frame.get(slot));
        self.evaluate_call(function, &cells[..args.count.into()])
    }

    #[inline(always)]
    pub(super) fn magnitude(&mut self, operand: Cell) -> Attempt<Cell> {
        let small = operand
            .is(Tag::Int)
            .then(|| Cell::small_int(operand.int_value().abs()));
        small
            .flatten()
            .map_or_else(|| self.evaluate_call(Builtin::IntAbs, &[operand]), Ok)
    }

    #[inline(always)]
    pub(super) fn binary(
        &mut self,
        frame: Frame,
        &Binary { to, left, right }: &Binary,
        function: Builtin,
        operation: impl Fn(i64, i64) -> Option<i64>,
    ) -> Attempt {
        let result = self.integer_operation(
            function,
            operation,
            self.value(frame, left),
            self.value(frame, right),
        )?;
        frame.set(to, result);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn with_int(
        &mut self,
        frame: Frame,
        &WithInt { to, left, right }: &WithInt,
        function: Builtin,
        operation: impl Fn(i64, i64) -> Option<i64>,
    ) -> Attempt {
        let result = self.integer_operation(
            function,
            operation,
            self.value(frame, left),
            Cell::number(right as u32),
        )?;
        frame.set(to, result);
        Ok(())
    }

    /// The value of the int expression in a slot, which `test` is about to compare.
    #[inline(always)]
    pub(super) fn integer(&mut self, frame: Frame, slot: Slot, test: Builtin) -> Attempt<i64> {
        let term = self.value(frame, slot);
        if term.is(Tag::Int) {
            Ok(term.int_value())
        } else {
            self.evaluate_integer(term, test)
        }
    }
}

#[inline(always)]
pub(super) fn check(holds: bool) -> Attempt {
    if holds { Ok(()) } else { Err(Fail) }
}

/// The remainder, by the processor's quicker 32-bit division where that will do.
#[inline(always)]
pub(super) fn remainder(dividend: i64, divisor: i64) -> Option<i64> {
    match (u32::try_from(dividend), u32::try_from(divisor)) {
        (Ok(dividend), Ok(divisor)) => dividend.checked_rem(divisor).map(i64::from),
        _ => dividend.checked_rem(divisor),
    }
}
