//! Clauses that the switches of an index cannot tell apart, because their keys differ only deep down
//! or under binders. They are looked up as assumed clauses are, in a discrimination tree.

use super::index::{Candidate, Subterm};
use super::inputs::UnitView;
use super::keys::subterm;
use super::statics::static_term;
use super::{Compiler, Instr, Pc, PredId, Slot};
use crate::ledger::Stack;
use crate::term::{Attempt, Cell, Heap};

/// Up to this many clauses are tried in turn.
const FEW: u32 = 12;

/// Clauses at positions counted from 1, of which the highest is tried first.
pub(crate) struct Sieve {
    pub pred: PredId,
    pub arity: usize,
    code: Stack<Pc>,
    /// The arguments of each head, with `Cell::NOTHING` for their flexible parts.
    keys: Stack<Cell>,
}

impl Sieve {
    pub fn len(&self) -> u32 {
        self.code.len() as u32
    }

    pub fn code(&self, position: u32) -> Pc {
        self.code[position as usize - 1]
    }

    pub fn key(&self, position: u32, argument: usize) -> Cell {
        self.keys[(position as usize - 1) * self.arity + argument]
    }
}

impl Compiler {
    pub fn sieve(&self, number: u32) -> &Sieve {
        &self.sieves[number as usize]
    }

    /// Whether there are many candidates, and the first and last have different keys at a place.
    pub(super) fn is_worth_a_sieve(
        &self,
        heap: &mut Heap,
        view: UnitView,
        candidates: &[Candidate],
        place: &Subterm,
    ) -> Attempt<bool> {
        // Looking into a call's arguments reduces them, which textbook mode must leave to unification.
        if !is_many(heap, candidates) || self.inputs.mode.textbook {
            return Ok(false);
        }
        let (first, last) = (&candidates[0], &candidates[candidates.len() - 1]);
        Ok(key_at(heap, view, first, &place.path)? != key_at(heap, view, last, &place.path)?)
    }

    /// The instruction that tries those of the candidates that a call may match.
    pub(super) fn sift(
        &mut self,
        heap: &mut Heap,
        view: UnitView,
        pred: PredId,
        candidates: &[Candidate],
    ) -> Attempt<Instr> {
        let arity = self.predicate(pred).arity;
        let (mut code, mut keys) = (Stack::new(heap.ledger()), Stack::new(heap.ledger()));
        for candidate in candidates.iter().rev() {
            code.push(candidate.code)?;
            for &position in self.predicate(pred).kept.iter() {
                keys.push(key_at(heap, view, candidate, &[position])?)?;
            }
        }
        let number = self.sieves.len() as u32;
        self.sieves.push(Sieve {
            pred,
            arity,
            code,
            keys,
        })?;
        let instrs = [Instr::Sift(number), Instr::RetrySift(number)];
        let live = (0..arity).map(Slot::argument);
        let start = self.code.append_plain(&instrs, live, &mut heap.budget)?;
        Ok(Instr::Jump(start))
    }
}

pub(super) fn is_many(heap: &Heap, candidates: &[Candidate]) -> bool {
    candidates.len() > heap.threshold(FEW) as usize
}

fn key_at(heap: &mut Heap, view: UnitView, candidate: &Candidate, path: &[u32]) -> Attempt<Cell> {
    subterm(view, candidate.head, path)
        .map_or(Ok(Cell::NOTHING), |term| static_term(heap, view, term))
}
