//! The guard that every recursion over user input goes through.

use std::cell::Cell;

const RED_ZONE: usize = 128 << 10;
const SEGMENT: usize = 4 << 20;

thread_local! {
    static GROWN: Cell<usize> = const { Cell::new(0) };
}

/// Runs `work`, first moving to a new stack segment if little of this one is left.
#[inline]
pub(crate) fn guarded<R>(work: impl FnOnce() -> R) -> R {
    if stacker::remaining_stack().is_some_and(|left| left >= RED_ZONE) {
        work()
    } else {
        on_new_segment(work)
    }
}

#[cold]
fn on_new_segment<R>(work: impl FnOnce() -> R) -> R {
    struct Restore(usize);
    impl Drop for Restore {
        fn drop(&mut self) {
            GROWN.set(self.0);
        }
    }
    let _restore = Restore(GROWN.replace(GROWN.get() + SEGMENT));
    stacker::grow(SEGMENT, work)
}

/// The bytes of the segments that this thread is using, which a memory limit must cover.
#[inline]
pub(crate) fn grown_bytes() -> usize {
    GROWN.get()
}
