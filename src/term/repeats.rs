//! Noticing that a walk has come to a shared node again.
//!
//! After `T1 = f T0 T0`, `T2 = f T1 T1` and so on, `Tn` has n nodes and 2ⁿ paths, so a walk must
//! remember where it has been. But most terms share little, and a table look-up at each node would
//! cost more than the walk. So the walk remembers by turns, as in Adams and Dybvig's "Efficient
//! Nondestructive Equality Checking for Trees and Graphs": it skips many nodes, then watches a few.
//! Each turn adds new nodes to the table or meets an old one, and from then on it watches them all.
//! A walk thus takes at most a fixed multiple of the number of distinct nodes.

use std::hash::Hash;

use super::{Attempt, Cell, Heap, Tag};
use crate::ledger::Table;

const SKIPPED: i32 = 512;
const WATCHED: i32 = 16;

/// What tells one term from another. Two suspensions of one skeleton in one context are the same
/// term, and substitution makes such a pair for each node that is shared.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Identity(Cell, Cell);

pub(crate) enum Sighting<V> {
    Unwatched,
    /// The walk should record this node.
    First,
    Again(V),
}

pub(crate) struct Repeats<K, V> {
    seen: Table<K, V>,
    /// Nodes are watched while this is negative.
    countdown: i32,
    skipped: i32,
    has_met_one: bool,
}

impl<K: Hash + Eq, V: Copy> Repeats<K, V> {
    pub fn new(heap: &Heap) -> Repeats<K, V> {
        let skipped = heap.threshold(SKIPPED as u32) as i32;
        Repeats {
            seen: Table::new(heap.ledger()),
            countdown: skipped,
            skipped,
            has_met_one: false,
        }
    }

    /// Forgets all, for a new walk.
    #[inline(always)]
    pub fn restart(&mut self) {
        self.countdown = self.skipped;
        if !self.seen.is_empty() {
            self.forget();
        }
    }

    #[cold]
    fn forget(&mut self) {
        self.seen.clear();
        self.has_met_one = false;
    }

    #[inline(always)]
    pub fn sight(&mut self, key: impl FnOnce() -> K) -> Sighting<V> {
        self.countdown -= 1;
        if self.countdown >= 0 {
            return Sighting::Unwatched;
        }
        self.watch(key())
    }

    #[cold]
    fn watch(&mut self, key: K) -> Sighting<V> {
        let found = self.seen.get(&key).copied();
        self.has_met_one |= found.is_some();
        if self.has_met_one {
            self.countdown = 0;
        } else if self.countdown < -WATCHED {
            self.countdown = self.skipped;
        }
        found.map_or(Sighting::First, Sighting::Again)
    }

    #[cold]
    pub fn record(&mut self, key: K, value: V) -> Attempt {
        self.seen.insert(key, value)?;
        Ok(())
    }
}

impl<K: Hash + Eq> Repeats<K, ()> {
    /// Whether a walk that only looks has been here before.
    #[inline(always)]
    pub fn is_repeat(&mut self, key: impl Fn() -> K) -> Attempt<bool> {
        match self.sight(&key) {
            Sighting::Unwatched => Ok(false),
            Sighting::First => self.record(key(), ()).map(|()| false),
            Sighting::Again(()) => Ok(true),
        }
    }
}

impl Heap {
    pub fn identity(&self, term: Cell) -> Identity {
        let term = self.follow(term);
        if !term.is(Tag::Susp) {
            // Flags are cleared as a walk learns more, and so are no part of it.
            return Identity(term.with_only(super::Flags::NONE), Cell::NOTHING);
        }
        let (skeleton, context) = self.suspension_parts(term);
        Identity(
            skeleton,
            Cell::link(context.new_level, context.env.addr().0),
        )
    }
}
