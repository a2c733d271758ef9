//! Choice points, backtracking and cut.

use super::Machine;
use super::frames::{Frame, Registers};
use crate::compile::{Pc, Slot};
use crate::term::{Addr, Attempt, Cell, Checkpoint, Fail, Flags, Level, Limit, Place, Region};
use crate::unify::Pairs;

/// Undoing more of the trail than this is worth some care for what was learnt on the way.
const LONG_UNDO: usize = 32;

/// It holds no arguments: they stay in the frame, which it keeps from being reused.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub frame: Frame,
    /// New frames go at or above this.
    stack_top: Frame,
    pub pairs: Pairs,
    pub checkpoint: Checkpoint,
    pub alternative: Pc,
    level: Level,
    /// The newest assumption in force.
    assumed: u32,
    /// New assumptions go above this.
    pub assumed_floor: u32,
    /// Where the alternative goes on, among assumed clauses or the candidates of Huet's search.
    cursor: u32,
}

/// The stack of choice points. It is never empty: the oldest ends the run.
pub(super) struct Choices {
    region: Region<Choice>,
    newest: Place<Choice>,
    last_place: Place<Choice>,
}

impl Choices {
    /// `bottom` is a frame below all others.
    pub fn new(max_memory: usize, bottom: Frame, heap_top: Addr) -> Option<Choices> {
        const LEAST: usize = 1 << 10;
        let wanted = (max_memory / size_of::<Choice>()).min(u32::MAX as usize);
        let region = Region::reserve_up_to(wanted, LEAST)?;
        let newest = region.place(0);
        newest.write(Choice {
            frame: bottom,
            stack_top: bottom.above(1),
            pairs: Pairs::NONE,
            checkpoint: Checkpoint {
                heap_top,
                trail_len: 0,
            },
            alternative: Pc::FINISH,
            level: Level::QUERY,
            assumed: 0,
            assumed_floor: 0,
            cursor: 0,
        });
        Some(Choices {
            newest,
            last_place: region.place(region.capacity() - 1),
            region,
        })
    }

    #[inline(always)]
    pub fn newest(&self) -> &Choice {
        self.newest.item()
    }

    #[inline(always)]
    pub fn count(&self) -> usize {
        self.region.index_of(self.newest) + 1
    }

    /// Oldest first.
    pub fn iter(&self) -> impl Iterator<Item = &Choice> {
        (0..self.count()).map(|position| self.region.at(position))
    }

    pub fn for_each_mut(&mut self, mut visit: impl FnMut(&mut Choice)) {
        (0..self.count()).for_each(|position| self.region.place(position).modify(&mut visit));
    }

    #[inline(always)]
    fn pop(&mut self) {
        self.newest = self.newest.offset(-1);
    }
}

impl Machine {
    #[inline(always)]
    pub(super) fn push_choice(
        &mut self,
        frame: Frame,
        keep: u16,
        alternative: Pc,
        cursor: u32,
    ) -> Attempt {
        self.settle()?;
        if self.choices.newest == self.choices.last_place {
            return Err(self.heap_mut().budget.stop(Limit::Memory));
        }
        let heap = self.heap();
        let checkpoint = Checkpoint {
            heap_top: heap.top(),
            trail_len: heap.trail().len() as u32,
        };
        let kept = frame.above(keep.into());
        let choice = Choice {
            frame,
            stack_top: if kept > self.stack_floor {
                kept
            } else {
                self.stack_floor
            },
            pairs: self.unifier.pairs,
            checkpoint,
            alternative,
            level: self.unifier.level,
            assumed: self.assumed.top(),
            assumed_floor: self.assumed.top().max(self.choices.newest().assumed_floor),
            cursor,
        };
        self.stack_floor = choice.stack_top;
        self.unifier.protect(checkpoint.heap_top);
        self.choices.newest = self.choices.newest.offset(1);
        self.choices.newest.write(choice);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn set_alternative(&mut self, alternative: Pc) {
        self.choices
            .newest
            .modify(|newest| newest.alternative = alternative);
    }

    /// Drops the newest choice point, and returns its cursor.
    #[inline(always)]
    pub(super) fn pop_choice(&mut self) -> u32 {
        let cursor = self.choices.newest().cursor;
        self.choices.pop();
        self.protect_newest();
        cursor
    }

    #[inline(always)]
    pub(super) fn protect_newest(&mut self) {
        let &Choice {
            stack_top,
            checkpoint,
            ..
        } = self.choices.newest();
        self.stack_floor = stack_top;
        self.unifier.protect(checkpoint.heap_top);
    }

    /// Returns to the newest choice point, which stays.
    #[inline(always)]
    pub(super) fn backtrack(&mut self) -> Registers {
        if self.heap().trail().len()
            > self.choices.newest().checkpoint.trail_len as usize + LONG_UNDO
        {
            self.undo_long();
        }
        let choice = self.choices.newest.item();
        self.unifier.level = choice.level;
        self.heap_mut().undo(choice.checkpoint.trail_len as usize);
        self.heap_mut().truncate(choice.checkpoint.heap_top);
        if !choice.pairs.is_empty() || !self.unifier.pairs.is_empty() {
            self.unifier
                .restore(choice.pairs, choice.checkpoint.heap_top);
        }
        if choice.assumed != self.assumed.top() {
            self.return_to_assumption(choice.assumed);
        }
        self.at(choice.alternative, choice.frame)
    }

    #[cold]
    fn undo_long(&mut self) {
        let checkpoint = self.choices.newest().checkpoint;
        self.heap_mut().undo_keeping_marks(checkpoint);
        let trail_len = self.heap().trail().len() as u32;
        self.choices
            .newest
            .modify(|newest| newest.checkpoint.trail_len = trail_len);
    }

    /// The choice points made since a frame was are just those made in it or above it.
    #[inline(always)]
    pub(super) fn cut(&mut self, frame: Frame) -> Attempt {
        self.settle()?;
        if self.stack_floor > frame {
            while self.choices.newest().frame >= frame {
                self.choices.pop();
            }
            self.protect_newest();
        }
        Ok(())
    }

    /// Names the newest choice point, for [`Machine::cut_to`].
    #[inline(always)]
    pub(super) fn mark(&self) -> Cell {
        Cell::number(self.choices.count() as u32 - 1)
    }

    #[inline(always)]
    pub(super) fn cut_to(&mut self, mark: Cell) -> Attempt {
        self.settle()?;
        let marked = self.choices.region.place(mark.id() as usize);
        if marked < self.choices.newest {
            self.choices.newest = marked;
            self.protect_newest();
        }
        Ok(())
    }

    /// The mark that a cut with this barrier goes back to.
    pub(super) fn barrier(&self, frame: Frame, barrier: Slot) -> Cell {
        if barrier != Slot::FRAME {
            return frame.get(barrier);
        }
        let (mut older, mut newer) = (0, self.choices.count());
        while newer - older > 1 {
            // Probing from the newest end finds the usual answer at once.
            let middle = if newer == self.choices.count() {
                newer - 1
            } else {
                older.midpoint(newer)
            };
            if self.choices.region.at(middle).frame < frame {
                older = middle
            } else {
                newer = middle
            }
        }
        Cell::number(older as u32)
    }

    /// `not (left = right)`.
    #[inline(always)]
    pub(super) fn differ(&mut self, left: Cell, right: Cell) -> Attempt {
        match left.clashes_with(right) {
            true => Ok(()),
            false if left == right && !left.has(Flags::VARS) => Err(Fail),
            false => self.differ_by_trial(left, right),
        }
    }

    #[inline(never)]
    fn differ_by_trial(&mut self, left: Cell, right: Cell) -> Attempt {
        self.push_choice(self.stack_floor, 0, Pc::FAIL, 0)?;
        let unifies = self
            .unifier
            .unify(left, right)
            .and_then(|()| self.settle())
            .is_ok();
        self.backtrack();
        self.pop_choice();
        if unifies || self.heap().budget.reached().is_some() {
            Err(Fail)
        } else {
            Ok(())
        }
    }
}
