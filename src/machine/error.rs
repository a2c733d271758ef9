//! Why a run ended early.

use super::callers::{Caller, chain};
use super::frames::{Point, Window};
use crate::compile::Compiler;
use crate::ledger::Refused;
use crate::term::{Fail, Limit};
use crate::typed::ConstId;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    Message(String),
    /// The memory limit was reached.
    Memory,
    /// The system refused memory that the limit allows.
    SystemMemory,
    Steps,
    Interrupted,
    Halted,
    ClosedPipe,
}

impl From<Refused> for Cause {
    fn from(_: Refused) -> Cause {
        Cause::Memory
    }
}

impl From<Limit> for Cause {
    fn from(limit: Limit) -> Cause {
        Cause::Message(String::from(match limit {
            Limit::Steps => return Cause::Steps,
            Limit::Interrupted => return Cause::Interrupted,
            Limit::Memory | Limit::Error | Limit::Pause => return Cause::Memory,
            Limit::Depth => "binders or `pi` goals are nested beyond the limit of 12 million",
            Limit::Code => {
                "a clause needs over 65,000 values at once, or the program's code over 256 MB"
            }
            Limit::Arguments => "a predicate has more than the limit of 16,383 arguments",
            Limit::Numbering => {
                "the run needs more symbols or scopes at once, or a term more arguments, than can be numbered"
            }
        }))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct RunError {
    pub cause: Cause,
    /// The built-in that refused its arguments.
    pub builtin: Option<ConstId>,
    /// The goals that were running, innermost first.
    pub callers: Vec<Caller>,
}

impl From<Cause> for RunError {
    fn from(cause: Cause) -> RunError {
        RunError {
            cause,
            builtin: None,
            callers: Vec::new(),
        }
    }
}

impl RunError {
    pub(super) fn in_builtin(builtin: ConstId, cause: Cause) -> RunError {
        RunError {
            builtin: Some(builtin),
            ..cause.into()
        }
    }

    /// Places the error at the goals that were running before `next`, unless it has a place.
    pub(super) fn placed(mut self, compiler: &Compiler, frames: Window, next: Point) -> RunError {
        if self.callers.is_empty() {
            self.callers = chain(compiler, frames, next);
        }
        self
    }
}

/// Why a step outside the run loop did not go through.
pub(super) enum Stop {
    /// It failed, or the budget has stopped the run.
    Failed,
    Error(Box<RunError>),
}

impl From<Fail> for Stop {
    fn from(_: Fail) -> Stop {
        Stop::Failed
    }
}

impl From<Refused> for Stop {
    fn from(_: Refused) -> Stop {
        Stop::Failed
    }
}

impl From<RunError> for Stop {
    fn from(error: RunError) -> Stop {
        Stop::Error(error.into())
    }
}

impl From<Cause> for Stop {
    fn from(cause: Cause) -> Stop {
        RunError::from(cause).into()
    }
}
