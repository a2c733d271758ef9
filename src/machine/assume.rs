//! The instructions that add, remove and try assumed clauses, and that import modules.

use super::Machine;
use super::assumed::NONE;
use super::frames::{Frame, Registers};
use super::keys::FEW;
use crate::compile::{AssumedCall, Operands, Pc, PredId, Slot, Subject};
use crate::term::{Attempt, Cell, Level, Tag};
use crate::typed::ImportId;

impl Machine {
    /// Assumes a clause whose cells are the pushed ones and then `operands`.
    #[inline(never)]
    pub(super) fn assume(
        &mut self,
        frame: Frame,
        pred: PredId,
        code: Pc,
        operands: &Operands,
    ) -> Attempt {
        self.compiler
            .allow_assumptions(&mut self.unifier.reducer.heap, pred)?;
        if self.assumed.count(pred) >= FEW
            && self.pushed.is_empty()
            && operands.count > 0
            && !self.value(frame, operands.slot(0)).is(Tag::Fresh)
        {
            self.push_keys(frame, pred, operands)?;
            return self.add_assumption(frame, pred, code, &Operands::default());
        }
        self.add_assumption(frame, pred, code, operands)
    }

    /// Pushes the operands, with the head's arguments in the form that gives them keys.
    #[inline(never)]
    fn push_keys(&mut self, frame: Frame, pred: PredId, operands: &Operands) -> Attempt {
        self.push_operands(frame, operands);
        let reducer = &mut self.unifier.reducer;
        for arg in self
            .pushed
            .iter_mut()
            .take(self.compiler.predicate(pred).arity)
        {
            if let Some(ground) = reducer.heap.grounded(*arg) {
                *arg = if ground.is(Tag::Pending) {
                    ground
                } else {
                    reducer.whnf(ground)?
                };
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn add_assumption(
        &mut self,
        frame: Frame,
        pred: PredId,
        code: Pc,
        operands: &Operands,
    ) -> Attempt {
        self.assumed.trim(self.choices.newest().assumed_floor);
        if !self.pushed.is_empty() {
            self.assumed.cells.append(&mut self.pushed);
        }
        for slot in operands.iter() {
            self.assumed.cells.push(self.heap().follow(frame.get(slot)));
        }
        self.assumed.push(pred, code);
        Ok(())
    }

    pub(super) fn assume_pushed(&mut self, pred: PredId, code: Pc) -> Attempt {
        self.assume(self.first_frame(), pred, code, &Operands::default())
    }

    #[inline(never)]
    pub(super) fn leave(&mut self, levels: u32, assumptions: u32) {
        self.unifier.level.0 -= levels;
        for _ in 0..assumptions {
            self.assumed.pop();
        }
    }

    /// The level and the assumptions in force, as an int.
    pub(super) fn context(&mut self) -> Attempt<Cell> {
        let packed = i64::from(self.assumed.top()) << 24 | i64::from(self.unifier.level.0);
        Cell::small_int(packed).ok_or_else(|| self.heap_mut().too_deep())
    }

    pub(super) fn restore_context(&mut self, saved: Cell) -> Attempt {
        // Pairs are woken while an imported module's constants still have their level.
        self.settle()?;
        self.unifier.level = Level(saved.int_value() as u32 & Cell::MAX_PAYLOAD);
        self.assumed.return_to((saved.int_value() >> 24) as u32);
        Ok(())
    }

    #[inline(never)]
    pub(super) fn return_to_assumption(&mut self, top: u32) {
        self.assumed.return_to(top);
        for &(module, marker) in &self.imports {
            if self.assumed.count(marker) > 0 {
                let level = self.assumed.cells[self.assumed.member(marker, 1).start as usize];
                self.unifier.import_levels[module.0 as usize] = Level(level.id());
            }
        }
    }

    /// Puts a module in force, unless it is.
    #[inline(never)]
    pub(super) fn import(&mut self, module: ImportId) -> Attempt {
        let marker = self
            .compiler
            .callee(&mut self.unifier.reducer.heap, Subject::Imported(module))?;
        if self.assumed.count(marker) > 0 {
            return Ok(());
        }
        if !self.imports.contains(&(module, marker)) {
            self.imports.push((module, marker));
        }
        self.settle()?;
        let level = self.next_level()?;
        self.unifier.import_levels[module.0 as usize] = level;
        self.pushed.push(Cell::number(level.0));
        self.assume_pushed(marker, Pc::FAIL)?;
        for &(pred, code) in self
            .compiler
            .imported(&mut self.unifier.reducer.heap, module)?
            .iter()
        {
            self.pushed
                .resize(self.compiler.predicate(pred).arity, Cell::NOTHING);
            self.assume_pushed(pred, code)?;
        }
        Ok(())
    }

    /// Runs the newest assumed clause that may match, or else the program's. On backtracking,
    /// `from` is where to go on.
    #[inline(never)]
    pub(super) fn try_assumed(
        &mut self,
        frame: Frame,
        call: &AssumedCall,
        from: Option<u32>,
    ) -> Attempt<Registers> {
        let (position, next) = self.candidates(frame, call.pred, call.arity.into(), from)?;
        if position == NONE {
            return Ok(self.at(call.program, frame));
        }
        self.run_assumed(frame, call, position, next)
    }

    #[inline(never)]
    fn run_assumed(
        &mut self,
        frame: Frame,
        call: &AssumedCall,
        position: u32,
        next: u32,
    ) -> Attempt<Registers> {
        let &AssumedCall {
            pred,
            arity,
            program,
            retry,
        } = call;
        let arity = usize::from(arity);
        if next != NONE || self.past_switch(frame, program)? != Pc::FAIL {
            self.push_choice(frame, arity as u16 + 1, retry, next)?;
            if self.compiler.source.mode.profile {
                self.profile.row(pred).choice_points += 1;
            }
        }
        let record = self.assumed.member(pred, position);
        let cells = record.start as usize..record.end as usize;
        if record.code != Pc::FAIL {
            for (position, cell) in (arity..).zip(cells) {
                frame.set(Slot::argument(position), self.assumed.cells[cell]);
            }
            return Ok(self.at(record.code, frame));
        }
        for (position, cell) in cells.enumerate() {
            self.unifier.unify(
                frame.get(Slot::argument(position)),
                self.assumed.cells[cell],
            )?;
        }
        self.succeed(frame)
    }
}
