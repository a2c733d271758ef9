//! Building a term of the typed core on the heap.

use super::{Attempt, Cell, Heap, Level, Phase};
use crate::ledger::{Stack, Table};
use crate::typed::{Node, TermId, Terms, VarId};

/// Loads terms of one arena, keeping their sharing.
pub(crate) struct Loading<'a, V> {
    terms: &'a Terms,
    /// Gives the cell for a variable. It is asked again at each occurrence.
    variable: V,
    /// Each compound term that was loaded, with its highest loose index.
    loaded: Table<TermId, (Cell, u32)>,
    /// Terms to load, and whether their parts have been.
    work: Stack<(TermId, bool)>,
    /// The parts that wait for their terms, and the highest loose index of each.
    cells: Stack<Cell>,
    loose: Stack<u32>,
}

impl<'a, V: FnMut(&mut Heap, VarId) -> Attempt<Cell>> Loading<'a, V> {
    pub fn new(heap: &Heap, terms: &'a Terms, variable: V) -> Self {
        Loading {
            terms,
            variable,
            loaded: Table::new(heap.ledger()),
            work: Stack::new(heap.ledger()),
            cells: Stack::new(heap.ledger()),
            loose: Stack::new(heap.ledger()),
        }
    }

    pub fn load(&mut self, heap: &mut Heap, root: TermId) -> Attempt<Cell> {
        let mut next = (root, false);
        loop {
            let built = match next {
                (term, false) => self.start(heap, term)?,
                (term, true) => Some(self.finish(heap, term)?),
            };
            if let Some((cell, loose)) = built {
                if self.work.is_empty() {
                    return Ok(cell);
                }
                self.cells.push(cell)?;
                self.loose.push(loose)?;
            }
            next = self.work.pop().unwrap_or(next);
        }
    }

    /// Loads an atom, or else schedules the parts of the term.
    fn start(&mut self, heap: &mut Heap, term: TermId) -> Attempt<Option<(Cell, u32)>> {
        let (first, others) = match self.terms.node(term) {
            Node::Const(constant) => return Ok(Some((heap.symbols.bare(constant), 0))),
            Node::Var(var) => return Ok(Some(((self.variable)(heap, var)?, 0))),
            Node::Int(value) => return Ok(Some((heap.new_int(value)?, 0))),
            Node::Real(value) => return Ok(Some((heap.new_real(value)?, 0))),
            Node::Str(run) => return Ok(Some((heap.strings.copy_of(self.terms.bytes(run))?, 0))),
            Node::Fresh(level) => return Ok(Some((Cell::fresh(Level(level)), 0))),
            Node::Stream(id) => return Ok(Some((Cell::stream(id), 0))),
            Node::Bound(index) => return Ok(Some((Cell::index(index), index))),
            Node::App(head, args) => (head, self.terms.list(args)),
            Node::Lam(body) => (body, &[][..]),
        };
        if let Some(&known) = self.loaded.get(&term) {
            return Ok(Some(known));
        }
        self.work.push((term, true))?;
        let parts = others.iter().rev().chain([&first]);
        self.work.extend(parts.map(|&part| (part, false)))?;
        Ok(None)
    }

    /// Builds a compound term from the latest parts.
    fn finish(&mut self, heap: &mut Heap, term: TermId) -> Attempt<(Cell, u32)> {
        let base = self.cells.len() - 1 - self.terms.spine(term).1.len();
        let (first, others) = (self.cells[base], &self.cells[base + 1..]);
        let loose = self.loose[base..].iter().copied().max().unwrap_or(0);
        let built = match self.terms.node(term) {
            Node::Lam(_) => (
                heap.new_lam(Phase::Building, 1, first, loose <= 1)?,
                loose.saturating_sub(1),
            ),
            _ => (heap.apply(Phase::Building, first, others)?, loose),
        };
        self.cells.truncate(base);
        self.loose.truncate(base);
        self.loaded.insert(term, built)?;
        Ok(built)
    }
}
