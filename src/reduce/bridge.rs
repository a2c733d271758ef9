//! What `dag` and `memo` have in common: moving a redex from the heap to a store, and back.
//!
//! No substitution changes a closed subterm, so it travels as a numbered leaf, as constants and
//! logic variables do. An abstraction is brought in when its leaf comes to the head of a redex. A
//! closed redex that comes to the head is reduced where it stands, so that all who share it gain.

use hashbrown::HashMap;

use super::{Reducer, is_stuck};
use crate::graph::nameless::{Nameless, Sink, Source};
use crate::graph::{Leaf, Run, Stop, Tally};
use crate::stack::guarded;
use crate::term::{Attempt, Cell, Fail, Heap, Limit, NodeKind, Phase, Tag};

/// A store in which heap terms are reduced.
pub(super) trait Bridge {
    const NODE_BYTES: usize;

    /// Reduces a redex whose head is an abstraction until its head is no longer one, or until
    /// nothing is applied to it.
    fn round_trip(&mut self, reader: &mut Reader, redex: Cell, run: &mut Run)
    -> Result<Cell, Stop>;

    fn bytes(&self) -> usize;

    /// Gives up what need not be kept, and tells what the trip made.
    fn finish(&mut self, max_memory: usize) -> Tally;
}

/// The stores, of which a run uses at most one.
#[derive(Default)]
pub(super) struct Stores {
    pub dag: crate::graph::dag::Dag,
    pub memo: crate::graph::memo::Memo,
    leaves: Leaves,
}

impl Reducer {
    /// The weak head normal form of an `App`, with every contraction made in `stores`.
    pub(super) fn in_store(&mut self, app: Cell) -> Attempt<Cell> {
        let mut term = app;
        while term.is(Tag::App) && !is_stuck(self.heap.app_head(term)) {
            term = match self.reopen(term)? {
                Some(body) => body,
                None => self.advance(term)?,
            };
            term = self.heap.follow(term);
        }
        let result = self.whnf(term)?;
        Ok(self.heap.overwrite(app, result))
    }

    /// Normalises the function, then reduces the redex or flattens the application.
    fn advance(&mut self, app: Cell) -> Attempt<Cell> {
        let head = self.heap.app_head(app);
        let mut function = guarded(|| self.whnf(head))?;
        if function.is(Tag::Lam) {
            let Stores { dag, memo, leaves } = &mut *self.stores;
            let mut reader = Reader {
                heap: &mut self.heap,
                leaves,
                opened: [app, function],
            };
            return match self.strategy {
                super::Strategy::Dag => reader.trip(dag, app),
                _ => reader.trip(memo, app),
            };
        }
        let base = self.scratch.len();
        if function.is(Tag::App) {
            let earlier = (0..function.arg_count()).map(|at| self.heap.app_arg(function, at));
            self.scratch.extend(earlier);
            function = self.heap.app_head(function);
        }
        self.scratch
            .extend((0..app.arg_count()).map(|at| self.heap.app_arg(app, at)));
        self.apply_scratch(Phase::Reduction, function, base)
    }
}

/// The closed terms of one trip, numbered in the order in which they are met.
#[derive(Default)]
struct Leaves {
    cells: Vec<Cell>,
    numbers: HashMap<Cell, Leaf>,
}

impl Leaves {
    fn number(&mut self, cell: Cell) -> Leaf {
        *self.numbers.entry(cell).or_insert_with(|| {
            self.cells.push(cell);
            Leaf(self.cells.len() as u32 - 1)
        })
    }

    fn clear(&mut self) {
        self.numbers.clear();
        // Clearing takes time in the capacity, which one large trip must not leave behind.
        self.numbers.shrink_to(4 * self.cells.len() + 100);
        self.cells.clear();
    }
}

/// Reads heap terms for one trip.
pub(super) struct Reader<'a> {
    heap: &'a mut Heap,
    leaves: &'a mut Leaves,
    /// The closed terms that are being brought in.
    opened: [Cell; 2],
}

impl Reader<'_> {
    fn trip<B: Bridge>(&mut self, store: &mut B, redex: Cell) -> Attempt<Cell> {
        let budget = &self.heap.budget;
        let (interrupt, max_memory) = (budget.interrupt(), budget.max_memory);
        let room = max_memory.saturating_sub(self.heap.term_bytes() + self.heap.table_bytes());
        let mut run = Run::new(budget.steps_left(), room, &interrupt);
        let outcome = store.round_trip(self, redex, &mut run);
        let (held, made) = (store.bytes(), store.finish(max_memory));
        self.leaves.clear();
        for &kind in NodeKind::ALL {
            let nodes = made.of(kind);
            self.heap
                .meter
                .record(Phase::Reduction, kind, nodes, nodes * B::NODE_BYTES as u64);
        }
        self.heap.meter.beta += run.steps;
        let result = outcome.map_err(|stop| self.heap.budget.stop(stop.into()))?;
        self.heap.note_store(held)?;
        self.heap.count_beta(0)?;
        Ok(result)
    }

    /// Prepares to bring in the abstraction that a leaf stands for, if it stands for one.
    pub fn open(&mut self, leaf: Leaf) -> Option<Cell> {
        let cell = self.leaves.cells[leaf.0 as usize];
        self.opened = [cell; 2];
        cell.is(Tag::Lam).then_some(cell)
    }

    pub fn writer(&mut self) -> Writer<'_> {
        Writer {
            heap: self.heap,
            leaves: &self.leaves.cells,
        }
    }
}

impl Source for Reader<'_> {
    type Term = Cell;

    fn read(&mut self, term: Cell, arguments: &mut Vec<Cell>) -> Result<Nameless<Cell>, Stop> {
        if term.is_closed() && !self.opened.contains(&term) {
            return Ok(Nameless::Leaf(self.leaves.number(term)));
        }
        Ok(read_node(self.heap, term, arguments)
            .unwrap_or_else(|| Nameless::Leaf(self.leaves.number(term))))
    }
}

/// The top of an index, abstraction or application that has not been overwritten.
pub(super) fn read_node(
    heap: &mut Heap,
    term: Cell,
    arguments: &mut Vec<Cell>,
) -> Option<Nameless<Cell>> {
    let (first, count) = heap.arguments(term);
    arguments.extend((0..count).map(|offset| heap.follow(heap.get(first + offset))));
    Some(match term.tag() {
        Tag::Index => Nameless::Index(term.id() - 1),
        Tag::Lam => Nameless::Lam(
            term.binders(),
            heap.follow(heap.under(term, term.binders())),
        ),
        Tag::App => Nameless::App(heap.follow(heap.app_head(term))),
        Tag::Struct if count > 0 => {
            let constant = heap.symbols.constant(term.symbol());
            Nameless::App(heap.symbols.shape(constant, 0))
        }
        _ => return None,
    })
}

/// Builds terms on the heap.
pub(super) struct Writer<'a> {
    pub heap: &'a mut Heap,
    pub leaves: &'a [Cell],
}

/// A term on the heap, and its highest loose index.
#[derive(Clone, Copy)]
pub(super) struct Written {
    pub cell: Cell,
    loose: u32,
}

impl Sink for Writer<'_> {
    type Term = Written;

    fn leaf(&mut self, leaf: Leaf) -> Result<Written, Stop> {
        Ok(Written {
            cell: self.leaves[leaf.0 as usize],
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
