//! Heap terms as a source and a sink for the stores of [`crate::graph`].

use hashbrown::HashMap;

use crate::graph::nameless::{Nameless, NamelessSink};
use crate::graph::{Leaf, Stop};
use crate::stack::guarded;
use crate::term::{Cell, Fail, Heap, Limit, Phase, Tag};

/// The top of an index, abstraction or application that has not been overwritten, with `part`
/// applied to what is below it.
pub(super) fn read_node<T>(
    heap: &mut Heap,
    term: Cell,
    arguments: &mut Vec<T>,
    part: impl Fn(Cell) -> T,
) -> Option<Nameless<T>> {
    let (first, count) = heap.arguments(term);
    let below = |cell| part(heap.follow(cell));
    arguments.extend((0..count).map(|offset| below(heap.get(first + offset))));
    Some(match term.tag() {
        Tag::Index => Nameless::Index(term.id() - 1),
        Tag::Lam => Nameless::Lam(term.binders(), below(heap.under(term, term.binders()))),
        Tag::App => Nameless::App(below(heap.app_head(term))),
        Tag::Struct if count > 0 => {
            let constant = heap.symbols.constant(term.symbol());
            Nameless::App(part(heap.symbols.shape(constant, 0)))
        }
        _ => return None,
    })
}

/// Builds terms on the heap.
pub(super) struct Writer<'a> {
    heap: &'a mut Heap,
    leaves: &'a [Cell],
    /// The parts of open leaves that have been moved under binders, by the arguments of `lift`.
    lifted: HashMap<(Cell, u32, u32), Written>,
}

/// A term on the heap, and its highest loose index.
#[derive(Clone, Copy)]
pub(super) struct Written {
    pub cell: Cell,
    loose: u32,
}

impl Written {
    fn old(cell: Cell) -> Written {
        const UNKNOWN: u32 = u32::MAX;
        Written {
            cell,
            loose: if cell.is_closed() { 0 } else { UNKNOWN },
        }
    }
}

impl<'a> Writer<'a> {
    pub fn new(heap: &'a mut Heap, leaves: &'a [Cell]) -> Self {
        Writer {
            heap,
            leaves,
            lifted: HashMap::new(),
        }
    }

    /// A copy of `term` whose indices from `cutoff` up are higher by `amount`.
    fn lift(&mut self, term: Cell, cutoff: u32, amount: u32) -> Result<Written, Stop> {
        if term.is_closed() || amount == 0 {
            return Ok(Written::old(term));
        }
        if let Some(&known) = self.lifted.get(&(term, cutoff, amount)) {
            return Ok(known);
        }
        let mut arguments = Vec::new();
        let lifted = guarded(
            || match read_node(self.heap, term, &mut arguments, |cell| cell) {
                Some(Nameless::Index(index)) => self.index(if index < cutoff {
                    index
                } else {
                    index + amount
                }),
                Some(Nameless::Lam(binders, body)) => {
                    let body = self.lift(body, cutoff + binders, amount)?;
                    self.lam(binders, body)
                }
                Some(Nameless::App(head)) => {
                    let head = self.lift(head, cutoff, amount)?;
                    let lifted = arguments
                        .iter()
                        .map(|&argument| self.lift(argument, cutoff, amount));
                    let arguments = lifted.collect::<Result<Vec<_>, _>>()?;
                    self.app(head, &arguments)
                }
                Some(Nameless::Leaf(_)) | None => Ok(Written::old(term)),
            },
        )?;
        self.lifted.insert((term, cutoff, amount), lifted);
        Ok(lifted)
    }
}

impl NamelessSink for Writer<'_> {
    type Term = Written;

    fn is_open(&self, leaf: Leaf) -> bool {
        !self.leaves[leaf.0 as usize].is_closed()
    }

    fn leaf(&mut self, leaf: Leaf, depth: u32) -> Result<Written, Stop> {
        self.lift(self.leaves[leaf.0 as usize], 0, depth)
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
