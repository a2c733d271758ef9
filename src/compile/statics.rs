//! Putting the program's ground terms into the heap's static area.

use super::Compiler;
use super::source::View;
use crate::stack::guarded;
use crate::term::{Attempt, Cell, Heap};
use crate::typed::{Node, TermId};

impl Compiler {
    /// The cell of a term without variables.
    pub(super) fn static_term(
        &mut self,
        heap: &mut Heap,
        view: View,
        term: TermId,
    ) -> Attempt<Cell> {
        let key = view.id.map(|unit| (unit, term));
        match view.node(term) {
            Node::Const(constant) => Ok(heap.symbols.shape(constant, 0)),
            Node::Bound(index) => Ok(Cell::index(index)),
            Node::Int(value) => heap.static_int(value),
            Node::Real(value) => heap.static_real(value),
            Node::Str(run) => Ok(heap.strings.pinned(view.unit.terms.bytes(run))),
            _ => {
                if let Some(&known) = key.and_then(|key| self.statics.get(&key)) {
                    return Ok(known);
                }
                let cell = guarded(|| self.static_compound(heap, view, term))?;
                self.statics.extend(key.map(|key| (key, cell)));
                Ok(cell)
            }
        }
    }

    fn static_compound(&mut self, heap: &mut Heap, view: View, term: TermId) -> Attempt<Cell> {
        if let Node::Lam(body) = view.node(term) {
            let body = self.static_term(heap, view, body)?;
            return heap.static_lam(body, view.summary(term).loose == 0);
        }
        let (head, args) = view.spine(term);
        let args = args
            .iter()
            .map(|&arg| self.static_term(heap, view, arg))
            .collect::<Attempt<Vec<_>>>()?;
        match head {
            Node::Const(constant) => {
                let shape = heap.symbols.shape(constant, args.len() as u32);
                heap.static_struct(shape, &args)
            }
            Node::Bound(index) => heap.static_app(Cell::index(index), &args),
            _ => unreachable!("a ground normal term is headed by a constant or an index"),
        }
    }
}
