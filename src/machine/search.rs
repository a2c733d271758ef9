//! The choice points of Huet's search.

use std::sync::Arc;

use super::Machine;
use super::frames::{Frame, Registers};
use crate::compile::{Instr, Pc, Subject};
use crate::term::{Attempt, Place};

impl Machine {
    /// Tries one candidate for the next flexible-rigid pair, leaving a choice point for the rest.
    /// `retry` is the instruction that does so; the one after it searches on.
    #[cold]
    pub(super) fn search(
        &mut self,
        frame: Frame,
        retry: Place<Instr>,
        candidate: u32,
    ) -> Attempt<Registers> {
        let source = Arc::clone(&self.compiler.source);
        let Some(problem) = self.unifier.next_problem(source.program())? else {
            return Ok(self.continuation(frame));
        };
        if candidate + 1 < problem.candidates() {
            self.push_choice(frame, 1, self.compiler.code.pc_of(retry), candidate + 1)?;
        }
        self.unifier
            .try_candidate(source.program(), &problem, candidate)?;
        Ok(Registers {
            next: retry.offset(1),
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
        self.call_pushed(self.at(Pc::FAIL, frame), search, 0)
    }
}
