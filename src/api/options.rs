//! How queries are run.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::machine::{Settings, Wishes};
use crate::reduce::Strategy;

/// What becomes of an equation outside the pattern fragment.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unification {
    /// It is delayed, and shown in the answer if nothing wakes it.
    #[default]
    Pattern,
    /// If one side is rigid, it is solved by Huet's search.
    Huet,
}

/// The strategy, limits and instruments of an [`Engine`](crate::Engine). A change holds from the
/// next query on.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// How terms are reduced. It never changes an answer.
    pub strategy: Strategy,
    /// Whether the suspension strategies skip terms known to be closed. On by default.
    pub annotations: bool,
    /// Turns off each short cut that changes what reduction has to do, so that the meter counts
    /// what the published procedures would. It never changes an answer.
    pub textbook: bool,
    /// How equations outside the pattern fragment are treated.
    pub unification: Unification,
    /// The bytes that one query may hold. The default is 4 GiB.
    pub max_memory: usize,
    /// The calls and β-steps that one query may make, together. By default there is no limit.
    pub max_steps: Option<u64>,
    /// Makes opening a file, `system` and `getenv` errors.
    pub sandbox: bool,
    /// Writes a line to the error output at each call, exit, redo and failure.
    pub trace: bool,
    /// Traces the predicates of these names, and no others, whether or not `trace` is set.
    pub spy: Vec<String>,
    /// Keeps what [`Answers::explanation`](crate::Answers::explanation) needs.
    pub why: bool,
    /// How many levels an explanation shows, the library's too. By default it fits a screen.
    pub why_depth: Option<u32>,
    /// Keeps the counts for [`Answers::profile`](crate::Answers::profile).
    pub profile: bool,
    /// Collects garbage at every chance and verifies the heap, to test the collector. It also has
    /// small terms take the short cuts that are meant for large ones.
    #[doc(hidden)]
    pub collect_always: bool,
    /// Refuses the request for memory that comes after this many, to test that a refusal is survived.
    #[doc(hidden)]
    pub grants: Option<u64>,
    /// Has a program run as machine code almost from its start, or else never, so that tests can
    /// try both ways. By default it does once it has run for a while.
    #[doc(hidden)]
    pub forces_native: Option<bool>,
}

impl Default for Options {
    fn default() -> Options {
        let Settings {
            strategy,
            annotations,
            max_memory,
            max_steps,
            ..
        } = Settings::default();
        Options {
            strategy,
            annotations,
            textbook: false,
            unification: Unification::default(),
            max_memory,
            max_steps,
            sandbox: false,
            trace: false,
            spy: Vec::new(),
            why: false,
            why_depth: None,
            profile: false,
            collect_always: false,
            grants: None,
            forces_native: None,
        }
    }
}

impl Options {
    pub(super) fn settings(&self, wishes: Wishes, interrupt: Arc<AtomicBool>) -> Settings {
        Settings {
            strategy: self.strategy,
            annotations: self.annotations,
            textbook: self.textbook,
            huet: self.unification == Unification::Huet,
            max_memory: self.max_memory,
            max_steps: self.max_steps,
            profile: self.profile,
            collect_always: self.collect_always,
            grants: self.grants,
            #[cfg(native)]
            accelerator: match self.forces_native {
                // These spend their time outside the loop.
                None if wishes.need_watching() || self.profile || self.textbook => None,
                None => Some(|| crate::native::accelerator(false)),
                Some(true) => Some(|| crate::native::accelerator(true)),
                Some(false) => None,
            },
            #[cfg(not(native))]
            accelerator: None,
            wishes,
            interrupt,
        }
    }
}

/// A size as `--max-memory` takes it, in the largest unit that divides it.
pub(crate) fn format_size(bytes: usize) -> String {
    let bytes = bytes as u64;
    [(40, 'T'), (30, 'G'), (20, 'M'), (10, 'K')]
        .into_iter()
        .find(|&(shift, _)| bytes != 0 && bytes.trailing_zeros() >= shift)
        .map_or_else(
            || format!("{bytes} bytes"),
            |(shift, unit)| format!("{}{unit}", bytes >> shift),
        )
}
