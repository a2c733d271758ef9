//! Counts of what a run allocates, taken where it is allocated.

use crate::offsets::offsets;
/// The part of the engine that allocates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// Head normalisation, including the stores of `dag` and `memo`.
    Reduction,
    /// Bindings that the unifier builds, and delayed pairs.
    Unification,
    /// Terms that clauses and built-ins build.
    Building,
}

/// What an allocation holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NodeKind {
    /// An application, without its arguments.
    Application,
    /// One abstraction, or several in a row.
    Abstraction,
    /// A bound variable. On the heap these are immediate, so only `dag` and `memo` make any.
    Index,
    /// A suspension.
    Suspension,
    /// An item of a suspension's environment.
    EnvironmentItem,
    /// The arguments of one application. They add bytes but are not a node of their own.
    ArgumentVector,
    /// Logic variables, boxed numbers, and the constants in the stores of `dag` and `memo`.
    Other,
}

impl Phase {
    /// Every phase.
    pub const ALL: &[Phase] = &[Phase::Reduction, Phase::Unification, Phase::Building];
}

impl NodeKind {
    /// Every kind.
    pub const ALL: &[NodeKind] = &[
        NodeKind::Application,
        NodeKind::Abstraction,
        NodeKind::Index,
        NodeKind::Suspension,
        NodeKind::EnvironmentItem,
        NodeKind::ArgumentVector,
        NodeKind::Other,
    ];
}

/// A number of nodes and the bytes that they take.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Count {
    /// How many were made.
    pub nodes: u64,
    /// Their size in all.
    pub bytes: u64,
}

impl Count {
    #[inline(always)]
    fn add(&mut self, nodes: u64, bytes: u64) {
        self.nodes += nodes;
        self.bytes += bytes;
    }

    fn sum(counts: impl Iterator<Item = Count>) -> Count {
        let mut sum = Count::default();
        counts.for_each(|count| sum.add(count.nodes, count.bytes));
        sum
    }
}

/// What a query has allocated so far. Neither backtracking nor collection lowers a count.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Meter {
    counts: [[Count; NodeKind::ALL.len()]; Phase::ALL.len()],
    /// The part of reduction's counts that is not on the heap.
    off_heap: Count,
    lookups: u64,
    hits: u64,
    pub(crate) beta: u64,
    pub(crate) peak_bytes: u64,
    pub(crate) collections: u64,
    pub(crate) tables: u64,
    pub(crate) table_answers: u64,
    pub(crate) table_bytes: u64,
}

offsets!(Meter {
    COUNTS = counts,
});

impl Meter {
    #[inline(always)]
    pub(crate) fn record(&mut self, phase: Phase, kind: NodeKind, nodes: u64, bytes: u64) {
        self.counts[phase as usize][kind as usize].add(nodes, bytes);
    }

    /// Records nodes that a strategy has made in memory of its own.
    #[inline]
    pub(crate) fn record_off_heap(&mut self, kind: NodeKind, nodes: u64, bytes: u64) {
        self.record(Phase::Reduction, kind, nodes, bytes);
        self.off_heap.add(nodes, bytes);
    }

    pub(crate) fn record_lookups(&mut self, lookups: u64, hits: u64) {
        self.lookups += lookups;
        self.hits += hits;
    }

    /// What one phase made of one kind.
    pub fn count(&self, phase: Phase, kind: NodeKind) -> Count {
        self.counts[phase as usize][kind as usize]
    }

    /// What one phase made in all, on the heap and off it.
    pub fn total(&self, phase: Phase) -> Count {
        Count::sum(self.counts[phase as usize].iter().copied())
    }

    /// What all the phases made. One strategy may do in one phase what another does in another, so
    /// this is the fairest single figure.
    pub fn grand_total(&self) -> Count {
        Count::sum(Phase::ALL.iter().map(|&phase| self.total(phase)))
    }

    /// The part of [`Meter::total`] that never touches the heap: the environments of `implicit` and
    /// `eager`, and the stores of `dag` and `memo`.
    pub fn off_heap(&self, phase: Phase) -> Count {
        match phase {
            Phase::Reduction => self.off_heap,
            Phase::Unification | Phase::Building => Count::default(),
        }
    }

    /// The rest of [`Meter::total`].
    pub fn on_heap(&self, phase: Phase) -> Count {
        let (total, off_heap) = (self.total(phase), self.off_heap(phase));
        Count {
            nodes: total.nodes - off_heap.nodes,
            bytes: total.bytes - off_heap.bytes,
        }
    }

    /// How often `memo` has searched its table for a term, or a term for its result.
    pub fn lookups(&self) -> u64 {
        self.lookups
    }

    /// How many of [`Meter::lookups`] found what they sought, which then took no node or step.
    pub fn hits(&self) -> u64 {
        self.hits
    }

    /// The number of β-contractions.
    pub fn beta_steps(&self) -> u64 {
        self.beta
    }

    /// The most that the heap and a strategy's own memory held at once, in bytes. The second has
    /// all its tables and stacks in it, with their spare capacity.
    pub fn peak_bytes(&self) -> u64 {
        self.peak_bytes
    }

    /// How often the garbage collector ran.
    pub fn collections(&self) -> u64 {
        self.collections
    }

    /// How many tables the calls of tabled predicates have made.
    pub fn tables(&self) -> u64 {
        self.tables
    }

    /// How many answers those tables have.
    pub fn table_answers(&self) -> u64 {
        self.table_answers
    }

    /// The bytes that the tables and their terms hold, with their spare capacity. They are no part
    /// of any other figure.
    pub fn table_bytes(&self) -> u64 {
        self.table_bytes
    }
}
