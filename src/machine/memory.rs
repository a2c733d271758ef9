//! Polling the limits, deciding when to collect, and the collector's roots.

use super::assumed::Assumed;
use super::choices::{Choice, Choices};
use super::frames::Frame;
use super::{Cause, Machine, Settings};
use crate::compile::{PredId, Slot};
use crate::term::{Attempt, Cell, Checkpoint, Heap, Limit, Region, Roots};
use crate::unify::Pairs;

const CALLS_PER_POLL: u32 = 256;
/// How far the stack can grow between two polls, in words.
const STACK_MARGIN: usize = (CALLS_PER_POLL as usize + 2) << 16;
/// The least growth between collections. Small enough to stay mostly in the cache.
const LEAST_GROWTH: usize = 4 << 20;
/// The growth between collections, in multiples of what the last one had to look at.
const GROWTH_FACTOR: usize = 3;

pub(super) struct Pacing {
    /// The fuel given at the last poll.
    pub batch: u32,
    /// Collect once the heap, trail and strings hold this many bytes.
    collect_at: usize,
    collect_always: bool,
    pub world_bytes: usize,
}

impl Pacing {
    pub fn new(settings: &Settings, heap: &Heap) -> Pacing {
        Pacing {
            batch: if settings.collect_always {
                1
            } else {
                heap.budget.batch(CALLS_PER_POLL)
            },
            collect_at: LEAST_GROWTH.min(settings.max_memory / 2),
            collect_always: settings.collect_always,
            world_bytes: 0,
        }
    }
}

/// The memory limit, lowered if the process may not have the address space that it calls for. The
/// heap and both stacks each reserve that much, and as much again is left for the tables.
pub(super) fn attainable(max_memory: usize) -> Option<usize> {
    /// The static area, the code and the stack's margin.
    const FIXED: usize = 700 << 20;
    const MOST: u64 = 32 << 30;
    let wanted = usize::try_from(MOST).map_or(max_memory, |most| max_memory.min(most));
    let mut limits = std::iter::successors(Some(wanted), |&limit| {
        (limit > 1 << 20).then_some(limit / 2)
    });
    limits.find(|limit| {
        Region::<u8>::reserve(limit.saturating_mul(4).saturating_add(FIXED)).is_some()
    })
}

pub(super) fn reserve_stack(max_memory: usize) -> Option<Region<Cell>> {
    let wanted = (max_memory / 8)
        .saturating_add(STACK_MARGIN)
        .min(u32::MAX as usize);
    let stack = Region::reserve_up_to(wanted, STACK_MARGIN + (1 << 16))?;
    stack.prefer_large_pages(1 << 17);
    Some(stack)
}

struct MachineRoots<'a> {
    stack: &'a mut Region<Cell>,
    /// One bit for each word of the stack: whether it is a live slot.
    live: Vec<u64>,
    choices: &'a mut Choices,
    assumed: &'a mut Assumed,
    pairs: &'a mut Pairs,
}

impl Roots for MachineRoots<'_> {
    fn for_each_cell(&mut self, mut visit: impl FnMut(&mut Cell)) {
        for (index, &word) in self.live.iter().enumerate() {
            let mut bits = word;
            while bits != 0 {
                let position = index * 64 + bits.trailing_zeros() as usize;
                let mut cell = self.stack.get(position);
                visit(&mut cell);
                self.stack.set(position, cell);
                bits &= bits - 1;
            }
        }
        self.assumed.cells.iter_mut().for_each(&mut visit);
        self.choices
            .for_each_mut(|choice| visit(&mut choice.pairs.0));
        visit(&mut self.pairs.0);
    }

    fn for_each_checkpoint(&mut self, mut visit: impl FnMut(&mut Checkpoint)) {
        self.choices
            .for_each_mut(|choice| visit(&mut choice.checkpoint));
    }
}

impl Machine {
    /// Runs at a call when the fuel is spent. The new frame holds the arguments of `pred`.
    #[cold]
    pub(super) fn poll(&mut self, frame: Frame, pred: PredId) -> Attempt {
        let calls = self.pacing.batch;
        self.heap_mut().budget.spend(calls.into())?;
        self.pacing.batch = if self.pacing.collect_always {
            1
        } else {
            self.heap().budget.batch(CALLS_PER_POLL)
        };
        self.fuel = self.pacing.batch;
        self.manage_memory(frame, pred)
    }

    /// Brings the next poll forward after an allocation that is large for one step.
    pub(super) fn note_allocation(&mut self, bytes: usize) {
        if bytes > LEAST_GROWTH / CALLS_PER_POLL as usize {
            self.pacing.batch -= self.fuel - 1;
            self.fuel = 1;
        }
    }

    fn collectable_bytes(&self) -> usize {
        self.heap().term_bytes() + self.heap().table_bytes()
    }

    fn manage_memory(&mut self, frame: Frame, pred: PredId) -> Attempt {
        let stack_words = self.stack.index_of(frame.0);
        let control_bytes =
            stack_words * 8 + self.choices.count() * size_of::<Choice>() + self.assumed.bytes();
        let bag_bytes: usize = self.bags.last().map_or(0, |bag| bag.bytes());
        let fixed_bytes = control_bytes
            + bag_bytes
            + self.pacing.world_bytes
            + self.unifier.reducer.store_bytes();
        let room = self.heap().budget.max_memory.saturating_sub(fixed_bytes);
        if room == 0 || stack_words + STACK_MARGIN > self.stack.capacity() {
            return Err(self.heap_mut().budget.stop(Limit::Memory));
        }
        self.heap_mut().leave_room_for(fixed_bytes);
        self.settle()?;
        let is_due = self.collectable_bytes() >= self.pacing.collect_at.min(room - room / 16);
        if is_due || self.pacing.collect_always {
            self.collect(frame, pred)?;
            let live = self.collectable_bytes();
            // With less than this to spare, nearly all the time would go to collecting.
            if live > room - room / 8 {
                return Err(self.heap_mut().budget.stop(Limit::Memory));
            }
            let growth = (GROWTH_FACTOR * (live + control_bytes)).max(LEAST_GROWTH);
            self.pacing.collect_at = live + growth.min((room - live) * 3 / 4);
        }
        Ok(())
    }

    fn collect(&mut self, frame: Frame, pred: PredId) -> Attempt {
        self.assumed.trim(self.choices.newest().assumed_floor);
        let mut pairs = self.unifier.pairs;
        let mut roots = MachineRoots {
            live: self.live_slots(frame, self.compiler.predicate(pred).arity),
            stack: &mut self.stack,
            choices: &mut self.choices,
            assumed: &mut self.assumed,
            pairs: &mut pairs,
        };
        let heap = &mut self.unifier.reducer.heap;
        heap.collect(&mut roots);
        let verdict = if self.pacing.collect_always {
            heap.verify(&mut roots)
        } else {
            Ok(())
        };
        self.unifier.pairs = pairs;
        self.unifier.rest();
        self.protect_newest();
        verdict.map_err(|fault| {
            self.raise(
                None,
                Cause::Message(format!("the heap is corrupt: {fault}")),
            )
        })
    }

    /// A bitmap of the slots that the call in `frame`, its callers or a choice point may read.
    fn live_slots(&self, frame: Frame, arity: usize) -> Vec<u64> {
        let word = |frame: Frame, slot: Slot| self.stack.index_of(frame.0) + usize::from(slot.0);
        let words = word(frame, Slot::argument(arity)) / 64 + 1;
        let (mut live, mut linked) = (vec![0u64; words], vec![0u64; words]);
        let set = |bitmap: &mut [u64], position: usize| {
            let was_clear = bitmap[position / 64] & 1 << (position % 64) == 0;
            bitmap[position / 64] |= 1 << (position % 64);
            was_clear
        };
        for position in 0..arity {
            set(&mut live, word(frame, Slot::argument(position)));
        }
        let code = &self.compiler.code;
        let starts = self
            .choices
            .iter()
            .skip(1)
            .map(|choice| self.at(choice.alternative, choice.frame))
            .chain([self.continuation(frame)]);
        // Deep recursion returns to one place over and over.
        let (mut last_pc, mut slots) = (None, Vec::new());
        for start in starts {
            for (pc, frame) in self.callers(start) {
                if last_pc.replace(pc) != Some(pc) {
                    slots.clear();
                    slots.extend(code.chunk(pc).live_at(pc));
                }
                for &slot in &slots {
                    set(&mut live, word(frame, slot));
                }
                if !set(&mut linked, word(frame, Slot::FRAME)) {
                    break;
                }
            }
        }
        live
    }
}
