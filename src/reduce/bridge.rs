//! What `dag` and `memo` have in common: moving a redex from the heap to a store, and back.
//!
//! No substitution changes a closed subterm or an argument of the redex, so these travel as numbered
//! leaves, as constants and logic variables do. A leaf that comes to the head is brought in if it is
//! an abstraction. If it is a redex it gets a trip of its own, so that all who share it gain.

use hashbrown::HashMap;

use super::transfer::{Writer, read_node};
use super::{Reducer, is_stuck};
use crate::graph::nameless::{Nameless, NamelessSource};
use crate::graph::{Leaf, Run, Stop, Tally};
use crate::stack::guarded;
use crate::term::{Attempt, Cell, Heap, Limit, NodeKind, Phase, Tag};

/// A store in which heap terms are reduced.
pub(super) trait Bridge {
    const NODE_BYTES: usize;

    /// Reduces a redex whose head is an abstraction until its head is no longer one, or until
    /// nothing is applied to it.
    fn round_trip(&mut self, reader: &mut Reader, redex: Part, run: &mut Run)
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

/// The leaves of one trip, numbered in the order in which they are met.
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
}

impl Reader<'_> {
    fn trip<B: Bridge>(&mut self, store: &mut B, redex: Cell) -> Attempt<Cell> {
        let budget = &self.heap.budget;
        let (interrupt, max_memory) = (budget.interrupt(), budget.max_memory);
        let room = max_memory.saturating_sub(self.heap.term_bytes() + self.heap.table_bytes());
        let mut run = Run::new(budget.steps_left(), room, &interrupt);
        let outcome = store.round_trip(self, Part::Redex(redex), &mut run);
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

    /// The abstraction that a leaf stands for, if it stands for one.
    pub fn open(&self, leaf: Leaf) -> Option<Part> {
        let cell = self.leaves.cells[leaf.0 as usize];
        cell.is(Tag::Lam).then_some(Part::Node(cell))
    }

    pub fn writer(&mut self) -> Writer<'_> {
        Writer::new(self.heap, &self.leaves.cells)
    }
}

/// A heap term, and how it travels.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Part {
    /// The term to reduce.
    Redex(Cell),
    Node(Cell),
    Leaf(Cell),
}

impl NamelessSource for Reader<'_> {
    type Term = Part;

    fn read(&mut self, part: Part, arguments: &mut Vec<Part>) -> Result<Nameless<Part>, Stop> {
        let (Part::Redex(cell) | Part::Node(cell) | Part::Leaf(cell)) = part;
        let inside = |cell: Cell| {
            if cell.is_closed() {
                Part::Leaf(cell)
            } else {
                Part::Node(cell)
            }
        };
        let node = match part {
            Part::Redex(_) => read_node(self.heap, cell, arguments, Part::Leaf)
                .map(|_| Nameless::App(Part::Node(self.heap.follow(self.heap.app_head(cell))))),
            Part::Node(_) => read_node(self.heap, cell, arguments, inside),
            Part::Leaf(_) => None,
        };
        Ok(node.unwrap_or_else(|| Nameless::Leaf(self.leaves.number(cell))))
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
