//! Why a run ended early.

use crate::typed::{ConstId, Position};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    Message(String),
    Memory,
    Steps,
    Interrupted,
    Halted,
    ClosedPipe,
}

#[derive(Clone, Debug)]
pub(crate) struct RunError {
    pub cause: Cause,
    /// The built-in that refused its arguments.
    pub builtin: Option<ConstId>,
    /// The goal that was running.
    pub at: Option<Position>,
    /// The predicate whose clause holds that goal; `None` in a query.
    pub predicate: Option<ConstId>,
}

impl From<Cause> for RunError {
    fn from(cause: Cause) -> RunError {
        RunError {
            cause,
            builtin: None,
            at: None,
            predicate: None,
        }
    }
}
