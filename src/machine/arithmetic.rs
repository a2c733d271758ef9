//! The inline cases of arithmetic: small ints with a result that fits.

use crate::term::{Attempt, Cell, Fail, Tag};

/// The result, unless it takes the evaluator to get it.
#[inline(always)]
pub(super) fn on_small_ints(
    operation: impl Fn(i64, i64) -> Option<i64>,
    left: Cell,
    right: Cell,
) -> Option<Cell> {
    if !left.is(Tag::Int) || !right.is(Tag::Int) {
        return None;
    }
    operation(left.int_value(), right.int_value()).and_then(Cell::small_int)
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
