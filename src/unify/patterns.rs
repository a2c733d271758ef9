//! Telling whether a flexible term is a pattern.
//!
//! `F a1 … an` is one if its arguments are distinct, and each is, up to η, a bound variable or a
//! constant that `F` cannot hold. So `F x (y\ k y)` is a pattern under `pi x\ pi k\`.

use super::Unifier;
use crate::ledger::{Ledger, Stack};
use crate::term::{Attempt, Cell, Phase, Tag};

impl Unifier {
    /// The η-contracted arguments of `term`, which `var` heads, if they make it a pattern.
    pub(super) fn pattern_arguments(
        &mut self,
        var: Cell,
        term: Cell,
    ) -> Attempt<Option<Stack<Cell>>> {
        let (start, count) = self.heap().arguments(term);
        let mut args = self.list([])?;
        for position in 0..count {
            match self.eta_contracted(self.heap().get(start + position))? {
                Some(atom) if atom.is(Tag::Index) || !self.in_scope(var.scope(), atom) => {
                    args.push(atom)?
                }
                _ => return Ok(None),
            }
        }
        Ok(are_distinct(&args, self.heap().ledger())?.then_some(args))
    }

    /// The index or constant that `term` is, up to η. A constant keeps the types that it carries.
    fn eta_contracted(&mut self, term: Cell) -> Attempt<Option<Cell>> {
        let term = self.reducer.whnf(term)?;
        if term.is(Tag::Index) || term.is(Tag::Fresh) {
            return Ok(Some(term));
        }
        // The arguments that are still to be seen, each with the index that it must be.
        let mut work = self.list([])?;
        let atom = self.peel_expansion(term, &mut work)?;
        while let Some((arg, index)) = work.pop().filter(|_| atom.is_some()) {
            self.heap_mut().pulse()?;
            if self.peel_expansion(arg, &mut work)? != Some(index) {
                return Ok(None);
            }
        }
        Ok(atom)
    }

    /// The head `h` of `x1\ … xn\ h a1 … an`. Adds to `work` that each `ai` must be `xi`.
    fn peel_expansion(
        &mut self,
        term: Cell,
        work: &mut Stack<(Cell, Cell)>,
    ) -> Attempt<Option<Cell>> {
        let term = self.reducer.whnf(term)?;
        let (binders, body) = self.strip_binders(term)?;
        let ((args, count), carried) = (self.heap().arguments(body), self.carried_by(body));
        if count != carried + binders {
            return Ok(None);
        }
        let wanted = |at| {
            (
                self.heap().get(args + carried + at),
                Cell::index(binders - at),
            )
        };
        work.extend((0..binders).map(wanted))?;
        let head = self.head_with_types(body)?;
        Ok(match head.tag() {
            Tag::Index if head.id() > binders => Some(Cell::index(head.id() - binders)),
            Tag::Fresh | Tag::Struct => Some(head),
            _ => None,
        })
    }

    /// How many of the first arguments of a term in weak head normal form are types.
    fn carried_by(&self, term: Cell) -> u32 {
        let symbols = &self.heap().symbols;
        match term.tag() {
            Tag::Struct => symbols.carried(symbols.constant(term.symbol())),
            _ => 0,
        }
    }

    /// As [`Unifier::head_atom`], with the types that a constant carries.
    pub(super) fn head_with_types(&mut self, term: Cell) -> Attempt<Cell> {
        let (head, base) = (self.head_atom(term), self.reducer.scratch.len());
        for position in 0..self.carried_by(term) {
            // A type has no loose index, though a suspension of it may not show that.
            let ty = self
                .heap()
                .arg(term, position)
                .without(crate::term::Flags::OPEN);
            self.reducer.scratch.push(ty)?;
        }
        self.reducer.apply_scratch(Phase::Unification, head, base)
    }

    /// The head of a term in weak head normal form that is no abstraction, as a term of its own.
    pub(super) fn head_atom(&self, term: Cell) -> Cell {
        let heap = self.heap();
        match term.tag() {
            Tag::App => heap.app_head(term),
            Tag::Struct => heap.symbols.bare(heap.symbols.constant(term.symbol())),
            _ => term,
        }
    }
}

pub(super) fn are_distinct(atoms: &[Cell], ledger: &Ledger) -> Attempt<bool> {
    if atoms.len() <= 8 {
        let is_repeated = |(at, atom): (usize, &Cell)| {
            atoms[..at]
                .iter()
                .any(|earlier| earlier.key() == atom.key())
        };
        return Ok(!atoms.iter().enumerate().any(is_repeated));
    }
    let mut keys = Stack::collect(ledger, atoms.iter().map(|atom| atom.key()))?;
    keys.sort_unstable();
    Ok(keys.is_sorted_by(|a, b| a < b))
}
