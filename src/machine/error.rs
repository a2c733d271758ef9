//! Why a run ended early.

use super::Machine;
use super::frames::Registers;
use crate::compile::{Origin, Pc};
use crate::term::{Fail, Limit};
use crate::typed::{Builtin, ConstId, Position};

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

impl Machine {
    /// Ends the run, once the failure that this returns reaches the top.
    #[cold]
    pub(super) fn raise(&mut self, builtin: Option<ConstId>, cause: Cause) -> Fail {
        self.error.get_or_insert(RunError {
            builtin,
            ..cause.into()
        });
        self.heap_mut().budget.stop(Limit::Error)
    }

    #[cold]
    pub(super) fn refuse(&mut self, builtin: Builtin, message: impl Into<String>) -> Fail {
        self.raise(Some(builtin.id()), Cause::Message(message.into()))
    }

    /// The error or limit that stopped the run, placed at the goal that was running.
    pub(super) fn take_error(&mut self, registers: Option<Registers>) -> RunError {
        let mut error = match (self.error.take(), self.heap().budget.reached()) {
            (Some(error), _) => error,
            (_, Some(Limit::Steps)) => Cause::Steps.into(),
            (_, Some(Limit::Interrupted)) => Cause::Interrupted.into(),
            (_, Some(Limit::Depth)) => Cause::Message(
                "binders or `pi` goals are nested beyond the limit of 12 million".into(),
            )
            .into(),
            (_, Some(Limit::Code)) => Cause::Message(
                "a clause needs over 65,000 values at once, or the program's code over 256 MB"
                    .into(),
            )
            .into(),
            _ => Cause::Memory.into(),
        };
        if let Some((origin, at)) = registers.and_then(|registers| self.running_goal(registers)) {
            error.at = Some(at);
            if let Origin::Clause(constant) = origin {
                error.predicate = Some(constant);
            }
        }
        error
    }

    /// The nearest goal in the source that is running, and the clause that holds it.
    pub(super) fn running_goal(&self, registers: Registers) -> Option<(Origin, Position)> {
        self.callers(registers).find_map(|(pc, _)| {
            let running = Pc(pc.0.checked_sub(1)?);
            let chunk = self.compiler.code.chunk(running);
            let is_source = matches!(chunk.origin, Origin::Clause(_) | Origin::Unnamed);
            Some((chunk.origin, chunk.goal_at(running).filter(|_| is_source)?))
        })
    }
}
