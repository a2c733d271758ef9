//! When to poll the limits, and when to collect.

use crate::offsets::offsets;
use crate::term::{Attempt, Heap};

const CALLS_PER_POLL: u32 = 256;
/// The least growth between collections. Small enough to stay mostly in the cache.
const LEAST_GROWTH: usize = 4 << 20;
/// The growth between collections, in multiples of what the last one had to look at.
const GROWTH_FACTOR: usize = 3;

/// The calls that may be made before the limits are polled.
pub(crate) struct Fuel {
    /// Invariant: between 1 and `batch`, except at a poll.
    left: u32,
    batch: u32,
}

offsets!(Fuel {
    LEFT = left,
});

impl Fuel {
    pub fn new(heap: &Heap) -> Fuel {
        let batch = if heap.is_under_test {
            1
        } else {
            heap.budget.batch(CALLS_PER_POLL)
        };
        Fuel { left: batch, batch }
    }

    #[cfg(native)]
    pub fn left(&self) -> u32 {
        self.left
    }

    /// Counts a call, and says whether that was the last.
    #[inline(always)]
    pub fn burn(&mut self) -> bool {
        self.left -= 1;
        self.left == 0
    }

    /// Makes the next call the last.
    #[cold]
    pub fn hasten_poll(&mut self) {
        (self.batch, self.left) = (self.batch - (self.left - 1), 1);
    }

    /// Brings the poll forward if the ledger has grown from `held` by a lot for one step.
    #[inline]
    pub fn note_growth(&mut self, heap: &Heap, held: usize) {
        if heap.ledger().used() > held + LEAST_GROWTH / CALLS_PER_POLL as usize {
            self.hasten_poll();
        }
    }

    /// Counts the calls since the last poll as steps.
    pub fn refill(&mut self, heap: &mut Heap) -> Attempt {
        let spent = heap.budget.spend(self.batch.into());
        *self = Fuel::new(heap);
        spent
    }
}

pub(super) struct Pacing {
    /// Collect once this much may be garbage.
    collect_at: usize,
    /// Or once the ledger has only this much left, as nothing else may know that it is needed.
    least_room: usize,
    /// The ledger's room when the query began.
    allowance: usize,
}

/// What the ledger could still grant if the heap gave back the words that it does not use.
fn room(heap: &Heap) -> usize {
    heap.ledger().room().saturating_add(heap.spare_bytes())
}

impl Pacing {
    pub fn new(heap: &mut Heap) -> Pacing {
        let mut pacing = Pacing {
            collect_at: 0,
            least_room: 0,
            allowance: room(heap),
        };
        pacing.plan(heap, 0);
        pacing
    }

    pub fn is_due(&self, heap: &mut Heap) -> bool {
        if heap.spare_bytes() > heap.ledger().room() {
            heap.release_spare(room(heap) / 4);
        }
        heap.collectable_bytes() >= self.collect_at
            || room(heap) <= self.least_room
            || heap.is_under_test
    }

    /// Follows a collection, which also had to look at `control_bytes` of frames and choice points.
    pub fn after_collection(&mut self, heap: &mut Heap, control_bytes: usize) -> Attempt {
        self.plan(heap, control_bytes);
        // With less than this to spare, nearly all the time would go to collecting.
        if room(heap) < self.allowance / 8 {
            return Err(heap.ledger().refuse().into());
        }
        Ok(())
    }

    fn plan(&mut self, heap: &mut Heap, control_bytes: usize) {
        let live = heap.collectable_bytes();
        let growth = live
            .saturating_add(control_bytes)
            .saturating_mul(GROWTH_FACTOR)
            .max(LEAST_GROWTH);
        heap.release_spare(growth.saturating_add(growth / 2).min(room(heap) / 2));
        self.least_room = room(heap) / 8 * 3;
        let growth = growth.min(room(heap) - self.least_room);
        self.collect_at = live + growth;
        // A call will usually come first, and is the cheaper place to collect.
        heap.pause_after(if heap.is_under_test {
            256 + live / 8
        } else {
            growth + growth / 8
        });
    }
}
