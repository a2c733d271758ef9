//! Counts of what a run allocates, taken where it is allocated.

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

/// What a query has allocated so far. Neither backtracking nor collection lowers a count.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Meter {
    counts: [[Count; NodeKind::ALL.len()]; Phase::ALL.len()],
    pub(crate) beta: u64,
    pub(crate) peak_bytes: u64,
    pub(crate) collections: u64,
}

impl Meter {
    #[inline(always)]
    pub(crate) fn record(&mut self, phase: Phase, kind: NodeKind, nodes: u64, bytes: u64) {
        let count = &mut self.counts[phase as usize][kind as usize];
        count.nodes += nodes;
        count.bytes += bytes;
    }

    /// What one phase made of one kind.
    pub fn count(&self, phase: Phase, kind: NodeKind) -> Count {
        self.counts[phase as usize][kind as usize]
    }

    /// What one phase made in all.
    pub fn total(&self, phase: Phase) -> Count {
        let counts = &self.counts[phase as usize];
        Count {
            nodes: counts.iter().map(|count| count.nodes).sum(),
            bytes: counts.iter().map(|count| count.bytes).sum(),
        }
    }

    /// The number of β-contractions.
    pub fn beta_steps(&self) -> u64 {
        self.beta
    }

    /// The most that the heap and the stores of `dag` and `memo` held at once, in bytes.
    pub fn peak_bytes(&self) -> u64 {
        self.peak_bytes
    }

    /// How often the garbage collector ran.
    pub fn collections(&self) -> u64 {
        self.collections
    }
}
