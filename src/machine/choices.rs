//! Choice points, backtracking, cut, and the switches that avoid all three.

use super::Machine;
use super::frames::{Frame, Registers};
use crate::compile::{Instr, Pc, Probe, Slot, Subject};
use crate::term::{Addr, Attempt, Cell, Checkpoint, Fail, Level, Tag};
use crate::unify::Pairs;

/// It holds no arguments: they stay in the frame, which it keeps from being reused.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub alternative: Pc,
    pub frame: u32,
    /// New frames go at or above this.
    pub stack_top: u32,
    pub checkpoint: Checkpoint,
    pub level: Level,
    /// The newest assumption in force.
    pub assumed: u32,
    /// New assumptions go above this.
    pub assumed_floor: u32,
    /// Where the alternative goes on, among assumed clauses or the candidates of Huet's search.
    pub cursor: u32,
    pub pairs: Pairs,
}

impl Choice {
    pub fn oldest(heap_top: Addr) -> Choice {
        Choice {
            alternative: Pc::FINISH,
            frame: 0,
            stack_top: Frame::FIRST.0 as u32,
            checkpoint: Checkpoint {
                heap_top,
                trail_len: 0,
            },
            level: Level::QUERY,
            assumed: 0,
            assumed_floor: 0,
            cursor: 0,
            pairs: Pairs::NONE,
        }
    }

    #[inline(always)]
    pub fn resumption(&self) -> Registers {
        Registers {
            pc: self.alternative,
            frame: Frame(self.frame as usize),
        }
    }
}

impl Machine {
    #[inline(always)]
    pub(super) fn newest(&self) -> &Choice {
        &self.choices[self.choices.len() - 1]
    }

    #[inline(always)]
    pub(super) fn push_choice(
        &mut self,
        frame: Frame,
        keep: u16,
        alternative: Pc,
        cursor: u32,
    ) -> Attempt {
        self.settle()?;
        let heap = self.heap();
        let checkpoint = Checkpoint {
            heap_top: heap.top(),
            trail_len: heap.trail().len() as u32,
        };
        self.stack_floor = Frame(frame.0 + usize::from(keep)).max(self.stack_floor);
        self.choices.push(Choice {
            alternative,
            frame: frame.0 as u32,
            stack_top: self.stack_floor.0 as u32,
            checkpoint,
            level: self.unifier.level,
            assumed: self.assumed.top(),
            assumed_floor: self.assumed.top().max(self.newest().assumed_floor),
            cursor,
            pairs: self.unifier.pairs,
        });
        self.unifier.protect(checkpoint.heap_top);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn set_alternative(&mut self, alternative: Pc) {
        if let Some(newest) = self.choices.last_mut() {
            newest.alternative = alternative;
        }
    }

    /// Drops the newest choice point, and returns its cursor.
    #[inline(always)]
    pub(super) fn pop_choice(&mut self) -> u32 {
        let cursor = self.newest().cursor;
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
        } = self.newest();
        self.stack_floor = Frame(stack_top as usize);
        self.unifier.protect(checkpoint.heap_top);
    }

    /// Returns to the newest choice point, which stays.
    #[inline(always)]
    pub(super) fn backtrack(&mut self) -> Registers {
        let choice = self.newest();
        let (registers, checkpoint, assumed) =
            (choice.resumption(), choice.checkpoint, choice.assumed);
        (self.unifier.level, self.unifier.pairs) = (choice.level, choice.pairs);
        self.heap_mut().undo(checkpoint.trail_len as usize);
        self.heap_mut().truncate(checkpoint.heap_top);
        self.unifier.protect(checkpoint.heap_top);
        self.unifier.rest();
        if assumed != self.assumed.top() {
            self.return_to_assumption(assumed);
        }
        registers
    }

    /// The choice points made since a frame was are just those made in it or above it.
    #[inline(always)]
    pub(super) fn cut(&mut self, frame: Frame) -> Attempt {
        self.settle()?;
        if self.stack_floor > frame {
            while self.newest().frame as usize >= frame.0 {
                self.choices.pop();
            }
            self.protect_newest();
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn mark(&self) -> Cell {
        Cell::number(self.choices.len() as u32)
    }

    #[inline(always)]
    pub(super) fn cut_to(&mut self, mark: Cell) -> Attempt {
        self.settle()?;
        self.choices.truncate(mark.id() as usize);
        self.protect_newest();
        Ok(())
    }

    /// The mark that a cut with this barrier goes back to.
    pub(super) fn barrier(&self, frame: Frame, barrier: Slot) -> Cell {
        if barrier != Slot::FRAME {
            return self.slot(frame, barrier);
        }
        Cell::number(
            self.choices
                .partition_point(|choice| (choice.frame as usize) < frame.0) as u32,
        )
    }

    /// The key of the term that a switch looks at. `None` if it could unify with any.
    #[inline(always)]
    pub(super) fn probe(&mut self, frame: Frame, probe: Probe) -> Attempt<Option<u32>> {
        let mut term = self.slot(frame, probe.slot);
        if probe.part != 0 {
            term = self.heap().arg(term, u32::from(probe.part) - 1);
        }
        if !term.is_rigid() {
            term = self.unifier.reducer.whnf(term)?;
        }
        self.set_slot(frame, probe.to, term);
        Ok(self.rigid_key(term))
    }

    /// The key of a term in weak head normal form, if it is rigid and no abstraction.
    #[inline(always)]
    pub(super) fn rigid_key(&self, term: Cell) -> Option<u32> {
        let is_rigid =
            term.is_rigid() || term.is(Tag::App) && self.unifier.flexible_head(term).is_none();
        is_rigid.then(|| term.key())
    }

    #[inline(always)]
    pub(super) fn switch(
        &mut self,
        frame: Frame,
        probe: Probe,
        keys: [u32; 2],
        targets: [Pc; 2],
        other: Pc,
        unknown: Pc,
    ) -> Attempt<Pc> {
        Ok(match self.probe(frame, probe)? {
            Some(key) if key == keys[0] => targets[0],
            Some(key) if key == keys[1] => targets[1],
            Some(_) => other,
            None => unknown,
        })
    }

    #[inline(always)]
    pub(super) fn switch_table(
        &mut self,
        frame: Frame,
        probe: Probe,
        (table, mask): (u32, u32),
        other: Pc,
        unknown: Pc,
    ) -> Attempt<Pc> {
        Ok(match self.probe(frame, probe)? {
            Some(key) => self
                .compiler
                .code
                .look_up(table, mask, key)
                .unwrap_or(other),
            None => unknown,
        })
    }

    /// Where the code at `pc` leads, past its first switch if it starts with one.
    #[inline(always)]
    pub(super) fn past_switch(&mut self, frame: Frame, pc: Pc) -> Attempt<Pc> {
        match *self.compiler.code.at(pc) {
            Instr::Switch {
                probe,
                keys,
                targets,
                other,
                unknown,
            } => self.switch(frame, probe, keys, targets, other, unknown),
            Instr::SwitchTable {
                probe,
                table,
                mask,
                other,
                unknown,
            } => self.switch_table(frame, probe, (table, mask), other, unknown),
            _ => Ok(pc),
        }
    }

    /// `not (left = right)`.
    #[inline(always)]
    pub(super) fn differ(&mut self, left: Cell, right: Cell) -> Attempt {
        if left.clashes_with(right) {
            Ok(())
        } else {
            self.differ_by_trial(left, right)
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

    /// Tries one candidate for the next flexible-rigid pair, leaving a choice point for the rest.
    /// `retry` is the instruction that does so; the one after it searches on.
    #[inline(never)]
    pub(super) fn search(&mut self, frame: Frame, retry: Pc, candidate: u32) -> Attempt<Registers> {
        let source = std::sync::Arc::clone(&self.compiler.source);
        let Some(problem) = self.unifier.next_problem(source.program())? else {
            return Ok(self.continuation(frame));
        };
        if candidate + 1 < problem.candidates() {
            self.push_choice(frame, 1, retry, candidate + 1)?;
        }
        self.unifier
            .try_candidate(source.program(), &problem, candidate)?;
        Ok(Registers {
            pc: retry.next(),
            frame,
        })
    }

    /// Returns from a clause whose head has matched, by way of Huet's search if that is on.
    #[inline(always)]
    pub(super) fn succeed(&mut self, frame: Frame) -> Attempt<Registers> {
        if self.unifier.pairs.is_empty() || !self.compiler.source.mode.huet {
            return Ok(self.continuation(frame));
        }
        let search = self
            .compiler
            .callee(&mut self.unifier.reducer.heap, Subject::Search)?;
        let mut registers = Registers {
            pc: Pc::FAIL,
            frame,
        };
        self.call_pushed(&mut registers, search, 0)?;
        Ok(registers)
    }
}
