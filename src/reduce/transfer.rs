//! Moving plain λ-terms between the heap and the graphs of [`crate::graph`].

use crate::graph::nameless::{Nameless, NamelessSink};
use crate::graph::{Leaf, Stop};
use crate::term::{Cell, Fail, Heap, Limit, Phase, Tag};
use crate::typed::ConstId;

/// The top of a term that has not been overwritten, and is no suspension.
pub(super) fn read_node(heap: &mut Heap, term: Cell, arguments: &mut Vec<Cell>) -> Nameless<Cell> {
    let (first, count) = heap.arguments(term);
    arguments.extend((0..count).map(|offset| heap.follow(heap.get(first + offset))));
    match term.tag() {
        Tag::Index => Nameless::Index(term.id() - 1),
        Tag::Lam => Nameless::Lam(
            term.binders(),
            heap.follow(heap.under(term, term.binders())),
        ),
        Tag::App => Nameless::App(heap.follow(heap.app_head(term))),
        _ => match heap.symbols.constant(term.symbol()) {
            ConstId(number) if count == 0 => Nameless::Leaf(Leaf(number)),
            constant => Nameless::App(heap.symbols.bare(constant)),
        },
    }
}

/// Builds terms on the heap. A leaf becomes the constant of its number.
pub(super) struct Writer<'a> {
    pub heap: &'a mut Heap,
}

/// A term on the heap, and its highest loose index.
#[derive(Clone, Copy)]
pub(super) struct Written {
    pub cell: Cell,
    loose: u32,
}

impl NamelessSink for Writer<'_> {
    type Term = Written;

    fn leaf(&mut self, Leaf(number): Leaf) -> Result<Written, Stop> {
        Ok(Written {
            cell: self.heap.symbols.bare(ConstId(number)),
            loose: 0,
        })
    }

    fn index(&mut self, index: u32) -> Result<Written, Stop> {
        Ok(Written {
            cell: Cell::index(index + 1),
            loose: index + 1,
        })
    }

    fn lam(&mut self, binders: u32, body: Written) -> Result<Written, Stop> {
        let loose = body.loose.saturating_sub(binders);
        let cell = self
            .heap
            .new_lam(Phase::Reduction, binders, body.cell, loose == 0);
        Ok(Written {
            cell: cell.map_err(|Fail| reason(self.heap))?,
            loose,
        })
    }

    fn app(&mut self, mut head: Written, arguments: &[Written]) -> Result<Written, Stop> {
        for arguments in arguments.chunks(Cell::MAX_PAYLOAD as usize) {
            let started =
                self.heap
                    .start_apply(Phase::Reduction, head.cell, arguments.len() as u32);
            let (mut cell, first) = started.map_err(|Fail| reason(self.heap))?;
            for (offset, argument) in (0..).zip(arguments) {
                self.heap.init(first + offset, argument.cell);
                cell = cell.with(argument.cell.flags());
                head.loose = head.loose.max(argument.loose);
            }
            head.cell = cell;
        }
        Ok(head)
    }
}

/// Why an operation on the heap failed.
pub(super) fn reason(heap: &Heap) -> Stop {
    match heap.budget.reached() {
        Some(Limit::Steps) => Stop::Steps,
        Some(Limit::Interrupted) => Stop::Interrupted,
        _ => Stop::Memory,
    }
}

impl From<Stop> for Limit {
    fn from(stop: Stop) -> Limit {
        match stop {
            Stop::Steps => Limit::Steps,
            Stop::Memory => Limit::Memory,
            Stop::Interrupted => Limit::Interrupted,
        }
    }
}
