//! The names of the strategies.

/// How the engine reduces terms. It changes what a query costs, and never what it answers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Strategy {
    /// Environments live in the call, and arguments are substituted before it returns.
    Implicit,
    /// The right-hand side of every rule of the suspension notation is built on the heap.
    Explicit,
    /// Only the head is substituted; arguments are left suspended.
    #[default]
    Combined,
    /// As `Implicit`, but arguments under a substitution are fully normalised.
    Eager,
    /// Bottom-up reduction on an uplinked DAG.
    Dag,
    /// Hash-consed terms that remember their results.
    Memo,
}

impl Strategy {
    /// Every strategy.
    pub const ALL: &[Strategy] = &[
        Strategy::Implicit,
        Strategy::Explicit,
        Strategy::Combined,
        Strategy::Eager,
        Strategy::Dag,
        Strategy::Memo,
    ];

    /// The name that `--strategy` takes.
    pub fn name(self) -> &'static str {
        match self {
            Strategy::Implicit => "implicit",
            Strategy::Explicit => "explicit",
            Strategy::Combined => "combined",
            Strategy::Eager => "eager",
            Strategy::Dag => "dag",
            Strategy::Memo => "memo",
        }
    }

    /// Whether it keeps terms in a store of its own, off the heap.
    pub(crate) fn has_store(self) -> bool {
        matches!(self, Strategy::Dag | Strategy::Memo)
    }

    /// The strategy of this name.
    pub fn from_name(name: &str) -> Option<Strategy> {
        Strategy::ALL
            .iter()
            .copied()
            .find(|strategy| strategy.name() == name)
    }
}

impl std::fmt::Display for Strategy {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(self.name())
    }
}
