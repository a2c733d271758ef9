//! Building a term of the typed core on the heap.

use hashbrown::HashMap;

use super::{Attempt, Cell, Heap, Level, Phase};
use crate::stack::guarded;
use crate::typed::{Node, TermId, Terms, VarId};

/// Loads terms of one arena, keeping their sharing.
pub(crate) struct Loading<'a, V> {
    terms: &'a Terms,
    /// Gives the cell for a variable. It is asked again at each occurrence.
    variable: V,
    /// Each compound term that was loaded, with its highest loose index.
    loaded: HashMap<TermId, (Cell, u32)>,
}

impl<'a, V: FnMut(&mut Heap, VarId) -> Attempt<Cell>> Loading<'a, V> {
    pub fn new(terms: &'a Terms, variable: V) -> Self {
        Loading {
            terms,
            variable,
            loaded: HashMap::new(),
        }
    }

    pub fn load(&mut self, heap: &mut Heap, term: TermId) -> Attempt<Cell> {
        Ok(self.part(heap, term)?.0)
    }

    fn part(&mut self, heap: &mut Heap, term: TermId) -> Attempt<(Cell, u32)> {
        let closed = match self.terms.node(term) {
            Node::Const(constant) => heap.symbols.shape(constant, 0),
            Node::Var(var) => (self.variable)(heap, var)?,
            Node::Int(value) => heap.new_int(value)?,
            Node::Real(value) => heap.new_real(value)?,
            Node::Str(run) => heap.new_string(self.terms.bytes(run))?,
            Node::Fresh(level) => Cell::fresh(Level(level)),
            Node::Stream(id) => Cell::stream(id),
            Node::Bound(index) => return Ok((Cell::index(index), index)),
            Node::App(..) | Node::Lam(_) => {
                if let Some(&known) = self.loaded.get(&term) {
                    return Ok(known);
                }
                let built = guarded(|| self.compound(heap, term))?;
                self.loaded.insert(term, built);
                return Ok(built);
            }
        };
        Ok((closed, 0))
    }

    fn compound(&mut self, heap: &mut Heap, term: TermId) -> Attempt<(Cell, u32)> {
        match self.terms.node(term) {
            Node::Lam(body) => {
                let (body, loose) = self.part(heap, body)?;
                Ok((
                    heap.new_lam(Phase::Building, 1, body, loose <= 1)?,
                    loose.saturating_sub(1),
                ))
            }
            Node::App(head, args) => {
                let (head, mut loose) = self.part(heap, head)?;
                let mut cells = Vec::with_capacity(args.len());
                for &arg in self.terms.list(args) {
                    let (cell, arg_loose) = self.part(heap, arg)?;
                    loose = loose.max(arg_loose);
                    cells.push(cell);
                }
                Ok((heap.apply(Phase::Building, head, &cells)?, loose))
            }
            _ => self.part(heap, term),
        }
    }
}
