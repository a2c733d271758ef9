//! Putting the program's ground terms into the heap's static area.

use hashbrown::HashMap;

use super::inputs::UnitView;
use crate::term::{Attempt, Cell, Heap};
use crate::typed::{Node, TermId};

/// The cell of a term. A part with a variable at its head becomes `Cell::NOTHING`, so the cell of a
/// term with variables serves only as a key.
pub(super) fn static_term(heap: &mut Heap, view: UnitView, term: TermId) -> Attempt<Cell> {
    if let Some(atom) = static_atom(heap, view, term)? {
        return Ok(atom);
    }
    // Each compound term is visited twice: to schedule its parts, and then to use them.
    let (mut work, mut cells) = (vec![(term, false)], Vec::new());
    let mut made = HashMap::<TermId, Cell>::new();
    while let Some((term, has_parts)) = work.pop() {
        if let Some(cell) = static_atom(heap, view, term)?.or(made.get(&term).copied()) {
            cells.push(cell);
            continue;
        }
        let (head, args) = view.spine(term);
        let parts = if let Node::Lam(body) = &head {
            std::slice::from_ref(body)
        } else {
            args
        };
        if !has_parts {
            work.push((term, true));
            work.extend(parts.iter().rev().map(|&part| (part, false)));
            continue;
        }
        let first = cells.len() - parts.len();
        let cell = match head {
            Node::Const(constant) => {
                let shape = heap.shape(constant, args.len() as u32)?;
                heap.static_struct(shape, &cells[first..])?
            }
            Node::Bound(index) => heap.static_app(Cell::index(index), &cells[first..])?,
            _ if cells[first] == Cell::NOTHING => Cell::NOTHING,
            _ => heap.static_lam(cells[first], view.summary(term).loose == 0)?,
        };
        cells.truncate(first);
        cells.push(cell);
        if !work.is_empty() {
            made.insert(term, cell);
        }
    }
    Ok(cells[0])
}

fn static_atom(heap: &mut Heap, view: UnitView, term: TermId) -> Attempt<Option<Cell>> {
    Ok(Some(match view.node(term) {
        Node::Const(constant) => heap.symbols.bare(constant),
        Node::Bound(index) => Cell::index(index),
        Node::Int(value) => heap.static_int(value)?,
        Node::Real(value) => heap.static_real(value)?,
        Node::Str(run) => heap.strings.pinned(view.unit.terms.bytes(run))?,
        _ if matches!(view.spine(term), (Node::Var(_), _)) => Cell::NOTHING,
        _ => return Ok(None),
    }))
}
