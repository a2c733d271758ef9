//! Looking up the program's clauses in discrimination trees, where the compiler has asked for that.

use super::Machine;
use super::assumptions::{ClauseTree, Rows};
use super::frames::Point;
use crate::compile::{Pc, Sieve};
use crate::term::{Attempt, Cell};

impl Rows for Sieve {
    fn count(&self) -> u32 {
        self.len()
    }

    fn serial(&self, position: u32) -> u64 {
        position.into()
    }

    /// A look at an argument would overwrite it, under what may be an assumption's choice point.
    fn argument(&self, _: u32, _: usize) -> Cell {
        Cell::NOTHING
    }

    fn key(&self, position: u32, argument: usize) -> Cell {
        Sieve::key(self, position, argument)
    }
}

impl Machine {
    /// Goes to the next clause of a sieve that the call may match, from the position `from` down if
    /// that is given. If there is another, a choice point goes on at `retry`.
    pub(super) fn sift(&mut self, number: u32, retry: Point, from: Option<u32>) -> Attempt<Point> {
        let (solver, sieve) = (&mut self.solver, self.compiler.sieve(number));
        let unifier = &mut solver.unifier;
        self.sieve_trees
            .pad_to(number as usize + 1, || ClauseTree::new(unifier.heap()))?;
        let frame = self.frames.window().frame(retry.frame);
        let from = from.unwrap_or(sieve.len());
        let tree = &mut self.sieve_trees[number as usize];
        let found = tree.candidates(unifier, sieve, frame, sieve.arity, from)?;
        if found.first == 0 {
            return Ok(retry.at(Pc::FAIL));
        }
        if found.second != 0 {
            let keep = sieve.arity as u16 + 1;
            solver
                .choices
                .push(unifier, &solver.assumptions, retry, keep, found.second)?;
            if self.compiler.inputs().mode.profile {
                self.profile.row(sieve.pred)?.choice_points += 1;
            }
        }
        Ok(retry.at(sieve.code(found.first)))
    }
}
