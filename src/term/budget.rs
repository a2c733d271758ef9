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
    /// A run-time error, whose details the machine keeps.
    Error,
}

pub(crate) struct Budget {
    pub max_memory: usize,
    ledger: Ledger,
    steps_left: u64,
    interrupt: Arc<AtomicBool>,
    reached: Option<Limit>,
}

impl Budget {
    pub fn new(max_memory: usize, max_steps: Option<u64>, interrupt: Arc<AtomicBool>) -> Budget {
        Budget {
            max_memory,
            ledger: Ledger::new(max_memory),
            steps_left: max_steps.unwrap_or(u64::MAX),
            interrupt,
            reached: None,
        }
    }

    /// Why the run must end, if it must.
    #[inline(always)]
    pub fn reached(&self) -> Option<Limit> {
        self.reached
            .or(self.ledger.has_refused().then_some(Limit::Memory))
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
        match self.steps_left.checked_sub(steps) {
            Some(left) => self.steps_left = left,
            None => return Err(self.stop(Limit::Steps)),
        }
        Ok(())
    }

    /// How many steps to take before the next [`Budget::spend`]: `usual`, or one too many.
    pub fn batch(&self, usual: u32) -> u32 {
        self.steps_left.saturating_add(1).min(usual.into()) as u32
    }
}
