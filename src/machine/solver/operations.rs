//! The instructions that evaluate, and those that add and try assumed clauses.

use super::Solver;
use crate::compile::{AssumedCall, Binary, Code, Compiler, Operands, Pc, PredId, Slot, WithInt};
use crate::machine::arithmetic::{check, on_small_ints};
use crate::machine::assumptions::Candidates;
use crate::machine::frames::{Frame, Point};
use crate::machine::switches::past_switch;
use crate::term::{Attempt, Cell, Tag};
use crate::typed::Builtin;

impl Solver {
    /// Retries the delayed pairs that are due.
    #[inline(always)]
    pub fn settle(&mut self) -> Attempt {
        self.choices.settle(&mut self.unifier)
    }

    #[inline(never)]
    pub(super) fn push_operands(&mut self, frame: Frame, operands: &Operands) -> Attempt {
        let heap = self.unifier.heap_mut();
        Ok(self
            .pushed
            .extend(operands.iter().map(|slot| heap.enclose(frame.get(slot))))?)
    }

    #[inline(always)]
    pub(super) fn binary(
        &mut self,
        frame: Frame,
        op: &Binary,
        function: Builtin,
        operation: impl Fn(i64, i64) -> Option<i64>,
    ) -> Attempt {
        let heap = self.unifier.heap();
        let (left, right) = (
            heap.deref(frame.get(op.left)),
            heap.deref(frame.get(op.right)),
        );
        let result = on_small_ints(operation, left, right);
        frame.set(
            op.to,
            result.map_or_else(|| self.evaluate_pair(function, left, right), Ok)?,
        );
        Ok(())
    }

    #[inline(always)]
    pub(super) fn with_int(
        &mut self,
        frame: Frame,
        op: &WithInt,
        function: Builtin,
        operation: impl Fn(i64, i64) -> Option<i64>,
    ) -> Attempt {
        let (left, right) = (
            self.unifier.heap().deref(frame.get(op.left)),
            Cell::number(op.right as u32),
        );
        let result = on_small_ints(operation, left, right);
        frame.set(
            op.to,
            result.map_or_else(|| self.evaluate_pair(function, left, right), Ok)?,
        );
        Ok(())
    }

    #[inline(always)]
    pub(super) fn magnitude(&mut self, operand: Cell) -> Attempt<Cell> {
        let operand = self.unifier.heap().deref(operand);
        let result = on_small_ints(|value, _| value.checked_abs(), operand, operand);
        result.map_or_else(|| self.evaluate(Builtin::IntAbs, &[operand]), Ok)
    }

    /// The value of an int expression, which `test` is about to compare.
    #[inline(always)]
    pub(super) fn integer(&mut self, term: Cell, test: Builtin) -> Attempt<i64> {
        let term = self.unifier.heap().deref(term);
        if term.is(Tag::Int) {
            Ok(term.int_value())
        } else {
            self.evaluate_integer(term, test)
        }
    }

    #[cold]
    fn evaluate_integer(&mut self, term: Cell, test: Builtin) -> Attempt<i64> {
        self.settle()?;
        self.evaluator.integer(&mut self.unifier, term, test)
    }

    #[cold]
    fn evaluate_pair(&mut self, function: Builtin, left: Cell, right: Cell) -> Attempt<Cell> {
        self.evaluate(function, &[left, right])
    }

    #[inline(never)]
    pub(super) fn evaluate_operands(
        &mut self,
        frame: Frame,
        function: Builtin,
        args: &Operands,
    ) -> Attempt<Cell> {
        let cells = [0, 1, 2].map(|position| frame.get(args.slot(position)));
        self.evaluate(function, &cells[..args.count.into()])
    }

    #[inline(never)]
    fn evaluate(&mut self, function: Builtin, args: &[Cell]) -> Attempt<Cell> {
        self.settle()?;
        let held = self.unifier.heap().ledger().used();
        let value = self.evaluator.call(&mut self.unifier, function, args);
        self.fuel.note_growth(self.unifier.heap(), held);
        value
    }

    #[inline(never)]
    pub(super) fn compare(&mut self, test: Builtin, left: Cell, right: Cell) -> Attempt {
        self.settle()?;
        check(
            self.evaluator
                .compare(&mut self.unifier, test, left, right)?,
        )
    }

    /// Assumes a clause whose cells are the pushed ones and then `operands`.
    #[inline(never)]
    pub fn assume(
        &mut self,
        compiler: &Compiler,
        frame: Frame,
        pred: PredId,
        code: Pc,
        operands: &Operands,
    ) -> Attempt {
        let clause = (pred, compiler.predicate(pred).arity, code);
        if !self.pushed.is_empty() {
            self.push_operands(frame, operands)?;
            return self.assume_pushed(clause);
        }
        let cells = operands.iter().map(|slot| frame.get(slot));
        self.assumptions.assume(
            &mut self.unifier,
            self.choices.assumption_floor(),
            clause,
            cells,
        )
    }

    /// Assumes a clause whose cells are the pushed ones, given its predicate, arity and code.
    #[inline(never)]
    pub fn assume_pushed(&mut self, clause: (PredId, usize, Pc)) -> Attempt {
        let (floor, cells) = (self.choices.assumption_floor(), self.pushed.iter().copied());
        self.assumptions
            .assume(&mut self.unifier, floor, clause, cells)?;
        self.pushed.clear();
        Ok(())
    }

    /// Runs the newest assumed clause that may match, or else the program's. On backtracking,
    /// `from` is where to go on.
    #[inline(never)]
    pub fn try_assumed(
        &mut self,
        code: &Code,
        frame: Frame,
        call: &AssumedCall,
        from: Option<u32>,
    ) -> Attempt<Point> {
        let found = self.assumptions.candidates(
            &mut self.unifier,
            frame,
            call.pred,
            call.arity.into(),
            from,
        )?;
        if found.first == 0 {
            return Ok(frame.at(call.program));
        }
        self.run_assumed(code, frame, call, found)
    }

    #[inline(never)]
    fn run_assumed(
        &mut self,
        code: &Code,
        frame: Frame,
        call: &AssumedCall,
        found: Candidates,
    ) -> Attempt<Point> {
        let unifier = &mut self.unifier;
        if found.second != 0 || past_switch(unifier, code, frame, call.program)? != Pc::FAIL {
            self.choices.push(
                unifier,
                &self.assumptions,
                frame.at(call.retry),
                call.arity + 1,
                found.second,
            )?;
            self.assumptions.count_choice(call.pred);
        }
        let (clause, cells) = self.assumptions.member(call.pred, found.first);
        if clause != Pc::FAIL {
            for (position, &cell) in (usize::from(call.arity)..).zip(cells) {
                frame.set(Slot::argument(position), cell);
            }
            return Ok(frame.at(clause));
        }
        for (position, &cell) in cells.iter().enumerate() {
            unifier.unify(frame.get(Slot::argument(position)), cell)?;
        }
        Ok(if call.after_fact == Pc::FAIL {
            frame.continuation()
        } else {
            frame.at(call.after_fact)
        })
    }
}
