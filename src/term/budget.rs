//! Limits on a run, and how reaching one travels up the stack.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::ledger::{Ledger, Refused};

/// An operation did not go through. Either terms do not unify, or the run must end, in which case
/// the [`Budget`] says why. Sharing one exit keeps the second case off the hot paths.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Fail;

pub(crate) type Attempt<T = ()> = Result<T, Fail>;

impl From<Refused> for Fail {
    #[inline(always)]
    fn from(_: Refused) -> Fail {
        Fail
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Limit {
    Memory,
    Steps,
    Interrupted,
    /// More nested binders, or `pi` goals, than a cell can count.
    Depth,
    /// A clause with more values than a frame has slots, or more code than there is room for.
    Code,
    /// A predicate with more arguments than a frame can hold.
    Arguments,
    /// More symbols, or more scopes, at once than a cell can number.
    Numbering,
    /// A run-time error, whose details the machine keeps.
    Error,
    /// Not an end: a long step has saved its progress on the heap, and asks for a collection.
    Pause,
}

pub(crate) struct Budget {
    ledger: Ledger,
    steps_left: u64,
    interrupt: Arc<AtomicBool>,
    reached: Option<Limit>,
}

impl Budget {
    pub fn new(ledger: Ledger, max_steps: Option<u64>, interrupt: Arc<AtomicBool>) -> Budget {
        Budget {
            ledger,
            steps_left: max_steps.unwrap_or(u64::MAX),
            interrupt,
            reached: None,
        }
    }

    /// Whether a failure means that the run stops, and not that it backtracks.
    #[inline(always)]
    pub fn is_stopped(&self) -> bool {
        self.reached.is_some() || self.ledger.has_refused()
    }

    /// Lets the run go on, if it had only paused.
    pub fn resume(&mut self) -> bool {
        let is_paused = self.reached() == Some(Limit::Pause);
        self.reached.take_if(|_| is_paused).is_some()
    }

    /// Why the run must end, if it must.
    pub fn reached(&self) -> Option<Limit> {
        let refusal = self.ledger.has_refused().then_some(Limit::Memory);
        refusal.or(self.reached)
    }

    pub fn ledger(&self) -> &Ledger {
        &self.ledger
    }

    pub fn steps_left(&self) -> u64 {
        self.steps_left
    }

    pub fn interrupt(&self) -> Arc<AtomicBool> {
        Arc::clone(&self.interrupt)
    }

    #[cold]
    pub fn stop(&mut self, limit: Limit) -> Fail {
        self.reached.get_or_insert(limit);
        Fail
    }

    /// Accounts for steps already taken, and looks for an interrupt.
    pub fn spend(&mut self, steps: u64) -> Attempt {
        if self.interrupt.load(Ordering::Relaxed) {
            return Err(self.stop(Limit::Interrupted));
        }
        if self.ledger.has_refused() {
            return Err(Fail);
        }
        match self.steps_left.checked_sub(steps) {
            Some(left) => self.steps_left = left,
            None => return Err(self.stop(Limit::Steps)),
        }
        Ok(())
    }

    /// Allows for steps that are none of the program's.
    pub fn refund(&mut self, steps: u64) {
        self.steps_left = self.steps_left.saturating_add(steps);
    }

    /// How many steps to take before the next [`Budget::spend`]: `usual`, or one too many.
    pub fn batch(&self, usual: u32) -> u32 {
        self.steps_left.saturating_add(1).min(usual.into()) as u32
    }
}
