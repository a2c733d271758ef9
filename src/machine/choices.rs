//! Choice points, backtracking and cut.

use super::assumptions::{AssumptionId, Assumptions};
use super::frames::{Frame, FrameId, Point};
use crate::compile::{Pc, Slot};
use crate::ledger::Stack;
use crate::offsets::offsets;
use crate::term::{Attempt, Cell, Checkpoint, Fail, Flags, Heap, Level};
use crate::unify::{Pairs, Unifier};

/// Undoing more of the trail than this is worth some care for what was learnt on the way.
pub(crate) const LONG_UNDO: usize = 32;

/// It holds no arguments: they stay in the frame, which it keeps from being reused.
#[derive(Clone, Copy)]
pub(crate) struct Choice {
    pairs: Pairs,
    checkpoint: Checkpoint,
    alternative: Point,
    /// New frames go at or above this.
    frame_floor: FrameId,
    level: Level,
    /// The newest assumption in force.
    assumed: AssumptionId,
    /// New assumptions go above this.
    assumption_floor: AssumptionId,
    /// Where the alternative goes on, among assumed clauses, those of a sieve or the candidates of Huet's search.
    cursor: u32,
}

offsets!(Choice {
    PAIRS = pairs,
    CHECKPOINT = checkpoint,
    PC = alternative.pc,
    FRAME = alternative.frame,
    FRAME_FLOOR = frame_floor,
    LEVEL = level,
    ASSUMED = assumed,
    ASSUMPTION_FLOOR = assumption_floor,
});

/// The stack of choice points. It is never empty: the oldest ends the run.
///
/// Invariant: the heap trails each change to a word that is older than the newest choice point, and
/// no delayed pair is due for a try when one is made or cut.
pub(crate) struct Choices {
    newest: Choice,
    older: Stack<Choice>,
}

offsets!(Choices {
    NEWEST = newest,
    OLDER = older,
});

impl Choices {
    pub fn new(heap: &Heap) -> Choices {
        let newest = Choice {
            pairs: Pairs::NONE,
            checkpoint: Checkpoint {
                heap_top: heap.top(),
                trail_len: 0,
            },
            alternative: Point {
                pc: Pc::FINISH,
                frame: FrameId::BOTTOM,
            },
            frame_floor: FrameId::QUERY,
            level: Level::QUERY,
            assumed: AssumptionId::NONE,
            assumption_floor: AssumptionId::NONE,
            cursor: 0,
        };
        Choices {
            newest,
            older: Stack::new(heap.ledger()),
        }
    }

    /// Whether any is left but the oldest.
    pub fn has_any(&self) -> bool {
        !self.older.is_empty()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.older[..])
    }

    pub fn release_spare(&mut self) {
        self.older.release_spare();
    }

    /// New frames go at or above this.
    #[inline(always)]
    pub fn frame_floor(&self) -> FrameId {
        self.newest.frame_floor
    }

    /// The assumptions up to this one may come back into force.
    #[inline(always)]
    pub fn assumption_floor(&self) -> AssumptionId {
        self.newest.assumption_floor
    }

    pub fn newest_frame(&self) -> FrameId {
        self.newest.alternative.frame
    }

    /// Where each goes on, but the oldest.
    pub fn alternatives(&self) -> impl Iterator<Item = Point> {
        self.older
            .iter()
            .chain([&self.newest])
            .skip(1)
            .map(|choice| choice.alternative)
    }

    /// Visits what each holds of the heap, oldest first.
    pub fn for_each_root(&mut self, mut visit: impl FnMut(&mut Cell, &mut Checkpoint)) {
        for choice in self.older.iter_mut().chain([&mut self.newest]) {
            visit(&mut choice.pairs.0, &mut choice.checkpoint);
        }
    }

    /// Makes a choice point that keeps `keep` slots of the alternative's frame.
    #[inline(always)]
    pub fn push(
        &mut self,
        unifier: &mut Unifier,
        assumptions: &Assumptions,
        alternative: Point,
        keep: u16,
        cursor: u32,
    ) -> Attempt {
        self.settle(unifier)?;
        self.older.push(self.newest)?;
        let heap = unifier.heap();
        self.newest = Choice {
            pairs: unifier.pairs(),
            checkpoint: Checkpoint {
                heap_top: heap.top(),
                trail_len: heap.trail().len() as u32,
            },
            alternative,
            frame_floor: alternative.frame.above(keep).max(self.newest.frame_floor),
            level: unifier.level(),
            assumed: assumptions.top(),
            assumption_floor: assumptions.top().max(self.newest.assumption_floor),
            cursor,
        };
        self.protect(unifier);
        Ok(())
    }

    #[inline(always)]
    pub fn set_alternative(&mut self, pc: Pc) {
        self.newest.alternative.pc = pc;
    }

    /// Where the newest choice point goes on.
    #[inline(always)]
    pub fn cursor_mut(&mut self) -> &mut u32 {
        &mut self.newest.cursor
    }

    /// Drops the newest choice point, and returns its cursor.
    #[inline(always)]
    pub fn pop(&mut self, unifier: &mut Unifier) -> u32 {
        let cursor = self.newest.cursor;
        if let Some(older) = self.older.pop() {
            self.newest = older;
        }
        self.protect(unifier);
        cursor
    }

    /// Has the heap trail what the newest choice point must be able to undo.
    #[inline(always)]
    pub fn protect(&self, unifier: &mut Unifier) {
        unifier.protect(self.newest.checkpoint.heap_top);
    }

    /// Retries the delayed pairs that are due.
    #[inline(always)]
    pub fn settle(&self, unifier: &mut Unifier) -> Attempt {
        if unifier.pairs().is_empty() {
            Ok(())
        } else {
            self.settle_pairs(unifier)
        }
    }

    #[cold]
    fn settle_pairs(&self, unifier: &mut Unifier) -> Attempt {
        let outcome = unifier.settle();
        self.protect(unifier);
        outcome
    }

    /// Returns to the newest choice point, which stays.
    #[inline(always)]
    pub fn backtrack(&mut self, unifier: &mut Unifier, assumptions: &mut Assumptions) -> Point {
        let choice = &mut self.newest;
        let heap = unifier.heap_mut();
        if heap.trail().len() > choice.checkpoint.trail_len as usize + LONG_UNDO {
            heap.undo_keeping_marks(choice.checkpoint);
            choice.checkpoint.trail_len = heap.trail().len() as u32;
        }
        heap.undo(choice.checkpoint.trail_len as usize);
        heap.truncate(choice.checkpoint.heap_top);
        unifier.return_to_level(choice.level);
        if !choice.pairs.is_empty() || !unifier.pairs().is_empty() {
            unifier.restore(choice.pairs, choice.checkpoint.heap_top);
        }
        if choice.assumed != assumptions.top()
            && assumptions.return_to(unifier, choice.assumed).is_err()
        {
            // Memory has run out, which the failure there finds.
            return choice.alternative.at(Pc::FAIL);
        }
        choice.alternative
    }

    /// The choice points made since a frame was are just those made in it or above it.
    #[inline(always)]
    pub fn cut(&mut self, unifier: &mut Unifier, frame: FrameId) -> Attempt {
        self.settle(unifier)?;
        while self.newest_frame() >= frame {
            self.pop(unifier);
        }
        Ok(())
    }

    /// Names the newest choice point, for [`Choices::cut_to`].
    #[inline(always)]
    pub fn mark(&self) -> Cell {
        Cell::number(self.older.len() as u32)
    }

    #[inline(always)]
    pub fn cut_to(&mut self, unifier: &mut Unifier, mark: Cell) -> Attempt {
        self.settle(unifier)?;
        if let Some(&marked) = self.older.get(mark.id() as usize) {
            self.newest = marked;
            self.older.truncate(mark.id() as usize);
            self.protect(unifier);
        }
        Ok(())
    }

    /// The mark that a cut with this barrier goes back to.
    #[inline]
    pub fn barrier(&self, frame: Frame, barrier: Slot) -> Cell {
        if barrier != Slot::FRAME {
            return frame.get(barrier);
        }
        if self.newest_frame() < frame.id() {
            return self.mark();
        }
        let below = self
            .older
            .partition_point(|choice| choice.alternative.frame < frame.id());
        Cell::number(below as u32 - 1)
    }

    /// `not (left = right)`.
    #[inline(always)]
    pub fn differ(
        &mut self,
        unifier: &mut Unifier,
        assumptions: &mut Assumptions,
        left: Cell,
        right: Cell,
    ) -> Attempt {
        match left.clashes_with(right) {
            true => Ok(()),
            false if left == right && !left.has(Flags::VARS) => Err(Fail),
            false => self.differ_by_trial(unifier, assumptions, left, right),
        }
    }

    #[inline(never)]
    fn differ_by_trial(
        &mut self,
        unifier: &mut Unifier,
        assumptions: &mut Assumptions,
        left: Cell,
        right: Cell,
    ) -> Attempt {
        let alternative = Point {
            pc: Pc::FAIL,
            frame: self.frame_floor(),
        };
        self.push(unifier, assumptions, alternative, 0, 0)?;
        let unifies = unifier
            .unify(left, right)
            .and_then(|()| self.settle(unifier))
            .is_ok();
        if unifier.heap().budget.is_stopped() {
            return Err(Fail);
        }
        self.backtrack(unifier, assumptions);
        self.pop(unifier);
        if unifies { Err(Fail) } else { Ok(()) }
    }
}
