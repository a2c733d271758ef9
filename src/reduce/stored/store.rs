//! The store of one query: its terms, when it frees them, and what it tells the meter.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::import::Import;
use super::{Stored, Update};
use crate::graph::dag::ReusableDag;
use crate::graph::kept::{KeptTerms, Survivors};
use crate::graph::memo::Memo;
use crate::graph::{Id, Run, Stop};
use crate::ledger::{Stack, Table};
use crate::reduce::Strategy;
use crate::term::{Attempt, Cell, Heap, NodeKind};

/// How far each store grows between compactions, at least. A node of `memo` that no handle reaches
/// may still be found again, so it keeps more.
const DAG_GROWTH: usize = 1 << 20;
const MEMO_GROWTH: usize = 16 << 20;
/// Under a small memory limit, the growth is this part of it.
const SHARE_OF_LIMIT: usize = 16;

pub(crate) struct Store {
    pub(super) terms: Box<dyn KeptTerms>,
    /// The closed parts of the program's text that are leaves, and the place of each in that list.
    literals: Stack<Cell>,
    places: Table<Cell, u32>,
    /// The abstractions of the program's text that are in the store.
    pub(super) abstractions: Table<Cell, Stored>,
    pub(super) import: Import,
    pub(super) updates: Stack<Update>,
    /// The least growth between compactions, in nodes.
    least_growth: usize,
    /// The count of nodes at which the next compaction is due.
    compact_at: usize,
    /// Whether the meter has yet to hear of a contraction.
    has_contracted: bool,
    interrupt: Arc<AtomicBool>,
}

impl Store {
    pub fn height(&self) -> usize {
        self.updates.len()
    }

    pub fn unwind_to(&mut self, height: usize) {
        self.updates.truncate(height);
    }

    /// It takes no memory until it is used.
    pub fn new(strategy: Strategy, heap: &Heap) -> Store {
        let ledger = heap.ledger();
        let (terms, growth): (Box<dyn KeptTerms>, _) = match strategy {
            Strategy::Memo => (Box::new(Memo::new(ledger)), MEMO_GROWTH),
            _ => (Box::new(ReusableDag::new(ledger)), DAG_GROWTH),
        };
        let least_growth = growth.min(ledger.limit() / SHARE_OF_LIMIT) / terms.node_bytes() + 1;
        Store {
            terms,
            literals: Stack::new(ledger),
            places: Table::new(ledger),
            abstractions: Table::new(ledger),
            import: Import::new(ledger),
            updates: Stack::new(ledger),
            least_growth,
            compact_at: least_growth,
            has_contracted: false,
            interrupt: heap.budget.interrupt(),
        }
    }

    fn bytes(&self) -> usize {
        let maps = self.literals.bytes() + self.places.bytes() + self.abstractions.bytes();
        self.terms.bytes() + maps + self.import.bytes() + self.updates.bytes()
    }

    pub(super) fn literal(&self, place: u32) -> Cell {
        self.literals[place as usize]
    }

    pub(super) fn place_of(&mut self, literal: Cell) -> Attempt<u32> {
        if let Some(&place) = self.places.get(&literal) {
            return Ok(place);
        }
        let place = self.literals.len() as u32;
        self.literals.push(literal)?;
        self.places.insert(literal, place)?;
        Ok(place)
    }

    /// The result of a redex, with the steps that it took counted.
    #[inline]
    pub(super) fn contract(&mut self, lam: Id, value: Id, heap: &mut Heap) -> Attempt<Id> {
        // A redex whose result is known takes no step, and a run of those must still see Ctrl-C.
        heap.pulse()?;
        let mut run = Run::new(heap.budget.steps_left(), usize::MAX, &self.interrupt);
        let result = self.terms.contract(lam, value, &mut run);
        self.has_contracted = true;
        heap.meter.beta += run.steps;
        let result = granted(result, heap)?;
        heap.count_beta(0).map(|()| result)
    }

    /// Most reductions only read a layer, and have nothing to report.
    #[inline]
    pub(super) fn report_if_contracted(&mut self, heap: &mut Heap) {
        if std::mem::take(&mut self.has_contracted) {
            self.report(heap);
        }
    }

    /// Tells the meter what has been done since the last time.
    pub(super) fn report(&mut self, heap: &mut Heap) {
        let (tally, size) = (self.terms.take_tally(), self.terms.node_bytes() as u64);
        for &kind in NodeKind::ALL {
            let nodes = tally.of(kind);
            heap.meter.record_off_heap(kind, nodes, nodes * size);
        }
        heap.meter.record_lookups(tally.lookups, tally.hits);
        heap.note_peak(self.bytes());
        heap.stored_bytes = self.terms.node_count() * self.terms.node_bytes();
    }

    /// Frees what only the collected handles reached, unless there is little of it and room to spare.
    pub fn after_collection(&mut self, heap: &mut Heap) -> Attempt {
        let is_cramped = heap.ledger().room() < heap.ledger().limit() / 2 || heap.is_under_test;
        let least = if is_cramped { 1 } else { self.least_growth };
        if self.terms.node_count() < least {
            return Ok(());
        }
        self.compact(heap)
    }

    /// No node number may be held but in handles.
    #[inline]
    pub(super) fn compact_if_due(&mut self, heap: &mut Heap) -> Attempt {
        if self.terms.node_count() < self.compact_at {
            return Ok(());
        }
        self.compact(heap)
    }

    /// Frees the nodes that neither a handle nor one of the program's abstractions reaches.
    #[cold]
    fn compact(&mut self, heap: &mut Heap) -> Attempt {
        self.report(heap);
        let mut survivors = Survivors::new(heap.ledger(), self.terms.node_count())?;
        heap.renumber_handles(|node| Ok(survivors.keep(Id(node)).map(|()| node)?))?;
        for stored in self.abstractions.values() {
            survivors.keep(stored.node)?;
        }
        self.updates.release_spare();
        self.terms.compact(&mut survivors)?;
        heap.renumber_handles(|node| Ok(survivors.renumbered(Id(node)).0))?;
        for stored in self.abstractions.values_mut() {
            stored.node = survivors.renumbered(stored.node);
        }
        // The next compaction will look at the survivors and the heap again.
        let count = self.terms.node_count();
        let cost = count + heap.term_bytes() / self.terms.node_bytes();
        self.compact_at = count + cost.max(self.least_growth);
        self.report(heap);
        Ok(())
    }
}

/// What a store has answered, with a stop passed on to the budget.
#[inline]
pub(super) fn granted<T>(outcome: Result<T, Stop>, heap: &mut Heap) -> Attempt<T> {
    outcome.map_err(|stop| heap.budget.stop(stop.into()))
}
