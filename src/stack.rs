//! The guard that every recursion over user input goes through.

/// Runs `work`, first moving to a new stack segment if little of this one is left.
#[inline]
pub(crate) fn guarded<R>(work: impl FnOnce() -> R) -> R {
    const RED_ZONE: usize = 128 << 10;
    const SEGMENT: usize = 4 << 20;
    stacker::maybe_grow(RED_ZONE, SEGMENT, work)
}
