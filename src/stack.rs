//! The guards that every recursion over user input goes through.
//!
//! Where the platform allows, a recursion that runs short of stack goes on in a new segment. In a
//! browser it cannot, so there [`deeper`] gives up at a fixed depth.

#[cfg(target_family = "wasm")]
pub(crate) use bounded::{charged_to, deeper, guarded};
#[cfg(test)]
pub(crate) use segments::without_switching;
#[cfg(not(target_family = "wasm"))]
pub(crate) use segments::{charged_to, deeper, guarded};

/// There is no more stack to be had.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TooDeep;

/// An address in the current frame. Stacks grow downwards.
#[inline(always)]
fn here() -> usize {
    let marker = 0u8;
    (&raw const marker).addr()
}

#[cfg(not(target_family = "wasm"))]
mod segments {
    use std::cell::{Cell, RefCell};
    use std::hint::black_box;

    use super::{TooDeep, here};
    use crate::ledger::{Charge, Ledger};

    /// The most stack that is needed between one guard and the next.
    const RED_ZONE: usize = 128 << 10;
    const SEGMENT: usize = 4 << 20;
    /// A segment that is on a ledger is smaller, so that it fits under a small limit.
    const CHARGED_SEGMENT: usize = 1 << 20;
    /// How much of the thread's own stack a query may use without paying for it.
    const UNCHARGED: usize = 256 << 10;
    /// How much stack the main thread is taken to have, without asking.
    const ASSUMED: usize = 64 << 10;

    /// The addresses at which a guard is known to have room. Inside it, a guard is one comparison.
    #[derive(Clone, Copy)]
    struct SafeRange {
        low: usize,
        size: usize,
    }

    impl SafeRange {
        const NONE: SafeRange = SafeRange { low: 0, size: 0 };

        /// From `room` bytes below this frame to a little above it.
        fn reaching(room: usize) -> SafeRange {
            SafeRange {
                low: here().saturating_sub(room),
                size: room + RED_ZONE / 4,
            }
        }

        #[inline(always)]
        fn holds_this_frame(self) -> bool {
            here().wrapping_sub(self.low) < self.size
        }
    }

    /// Where [`deeper`] gets more stack.
    #[derive(Clone)]
    enum Supply {
        System,
        Ledger(Ledger),
        #[cfg(test)]
        None,
    }

    thread_local! {
        static SAFE_RANGE: Cell<SafeRange> = const { Cell::new(SafeRange::NONE) };
        static SUPPLY: RefCell<Supply> = const { RefCell::new(Supply::System) };
    }

    /// Runs `work`, first moving to a new stack segment if little of this one is left.
    #[inline]
    pub(crate) fn guarded<R>(work: impl FnOnce() -> R) -> R {
        if SAFE_RANGE.get().holds_this_frame() || widen_range() {
            work()
        } else {
            on_new_segment(SEGMENT, work)
        }
    }

    /// Like [`guarded`], but gives up if the system or the ledger refuses a segment.
    #[inline(always)]
    pub(crate) fn deeper<R>(work: impl FnOnce() -> R) -> Result<R, TooDeep> {
        if SAFE_RANGE.get().holds_this_frame() {
            Ok(work())
        } else {
            outside_range(work)
        }
    }

    /// Runs `work`, with the stack that it takes through [`deeper`] on `ledger`.
    pub(crate) fn charged_to<R>(ledger: &Ledger, work: impl FnOnce() -> R) -> R {
        let _restore = Restore::now();
        SUPPLY.set(Supply::Ledger(ledger.clone()));
        SAFE_RANGE.set(SafeRange::reaching(room().min(UNCHARGED)));
        work()
    }

    /// Runs `work` with [`deeper`] as it is where stacks cannot be switched.
    #[cfg(test)]
    pub(crate) fn without_switching<R>(work: impl FnOnce() -> R) -> R {
        let _restore = Restore::now();
        SUPPLY.set(Supply::None);
        SAFE_RANGE.set(SafeRange::NONE);
        work()
    }

    /// The bytes that can be used before the red zone starts.
    fn room() -> usize {
        stacker::remaining_stack().map_or(0, |left| left.saturating_sub(RED_ZONE))
    }

    /// Moves the safe range to this frame, and says whether the stack has room there.
    #[cold]
    fn widen_range() -> bool {
        // The size of the main thread's stack is read from `/proc`, which would take a sixth of
        // the time of a short run. Most runs never go deep enough to need it.
        let SafeRange { low, size } = SAFE_RANGE.get();
        let is_shallow = size == 0 || size < RED_ZONE && here() > low;
        let room = match is_shallow && std::thread::current().name() == Some("main") {
            true => ASSUMED,
            false => room(),
        };
        if room > 0 {
            SAFE_RANGE.set(SafeRange::reaching(room));
        }
        room > 0
    }

    #[cold]
    #[inline(never)]
    fn outside_range<R>(work: impl FnOnce() -> R) -> Result<R, TooDeep> {
        match SUPPLY.with_borrow(Supply::clone) {
            Supply::System if widen_range() => Ok(work()),
            Supply::System if system_has_room() => Ok(on_new_segment(SEGMENT, work)),
            Supply::System => Err(TooDeep),
            Supply::Ledger(ledger) => {
                let mut charge = Charge::new(&ledger);
                charge.set(CHARGED_SEGMENT).map_err(|_| TooDeep)?;
                if !system_has_room() {
                    ledger.refuse();
                    return Err(TooDeep);
                }
                Ok(on_new_segment(CHARGED_SEGMENT, work))
            }
            #[cfg(test)]
            Supply::None => super::bounded::deeper(work),
        }
    }

    /// `stacker` panics if the system refuses it a segment, so this asks first. The request is too
    /// large for an allocator to meet from what it holds, and its pages are never touched.
    fn system_has_room() -> bool {
        const PROBE: usize = 33 << 20;
        let mut probe = Vec::<u8>::new();
        black_box(&mut probe).try_reserve_exact(PROBE).is_ok()
    }

    #[cold]
    fn on_new_segment<R>(bytes: usize, work: impl FnOnce() -> R) -> R {
        let _restore = Restore::now();
        stacker::grow(bytes, || {
            SAFE_RANGE.set(SafeRange::reaching(room()));
            work()
        })
    }

    /// Puts the thread's state back when dropped, even by a panic.
    struct Restore(SafeRange, Supply);

    impl Restore {
        fn now() -> Restore {
            Restore(SAFE_RANGE.get(), SUPPLY.with_borrow(Supply::clone))
        }
    }

    impl Drop for Restore {
        fn drop(&mut self) {
            SAFE_RANGE.set(self.0);
            SUPPLY.set(self.1.clone());
        }
    }
}

/// WebAssembly has two stacks. The one in linear memory can be measured. The browser's own cannot,
/// so the levels are counted as well. A worker in Chromium has about 500 KiB of it, and a level of a
/// nested type, the costliest, takes 550 bytes.
#[cfg(any(test, target_family = "wasm"))]
mod bounded {
    use std::cell::Cell;

    use super::{TooDeep, here};

    const MOST_LEVELS: u32 = 800;
    const MOST_BYTES: usize = 192 << 10;

    thread_local! {
        /// How many guards are open, and the address of the outermost.
        static OPEN: Cell<(u32, usize)> = const { Cell::new((0, 0)) };
    }

    pub(crate) fn deeper<R>(work: impl FnOnce() -> R) -> Result<R, TooDeep> {
        let (levels, top) = OPEN.get();
        let top = if levels == 0 { here() } else { top };
        if levels == MOST_LEVELS || top.saturating_sub(here()) > MOST_BYTES {
            return Err(TooDeep);
        }
        OPEN.set((levels + 1, top));
        let result = work();
        OPEN.set((levels, top));
        Ok(result)
    }

    #[cfg(target_family = "wasm")]
    pub(crate) fn guarded<R>(work: impl FnOnce() -> R) -> R {
        work()
    }

    #[cfg(target_family = "wasm")]
    pub(crate) fn charged_to<R>(_: &crate::ledger::Ledger, work: impl FnOnce() -> R) -> R {
        work()
    }
}
