//! Why a load or a query did not finish.

use std::fmt;

use super::diagnostic::as_data;
use super::whereabouts::whereabouts;
use super::{Diagnostic, Options, format_size};
use crate::check::Checked;
use crate::machine::{Cause, RunError, Settings};
use crate::syntax::{self, Diagnostics};

const INTERRUPTED: &str = "the query was interrupted";

/// A wrong module or query, or the early end of a run. It displays as the command line's message,
/// with the source line where there is one.
#[derive(Clone)]
pub struct Error {
    kind: ErrorKind,
    /// More than one if output was lost on the way out.
    reports: Vec<Diagnostics>,
}

/// What sort of [`Error`] it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A module, query or parameter is missing, does not parse or is not well typed.
    Source,
    /// A goal could not be run: division by zero, overflow, a full disk, the sandbox and the like.
    Runtime,
    /// The query needed more than [`Options::max_memory`], or than the system would give.
    MemoryLimit,
    /// The query needed more than [`Options::max_steps`].
    StepLimit,
    /// The flag given to [`Engine::set_interrupt`](crate::Engine::set_interrupt) was set.
    Interrupted,
    /// The program called `halt`. Whether to end the process is up to the embedding program.
    Halted,
    /// Whoever was reading `std_out` or `std_err` has gone.
    ClosedPipe,
}

impl Error {
    /// What sort of error this is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The messages that it displays, as data. There is at least one error, and at most a hundred.
    /// A warning is among them only if it may explain an error.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        self.reports.iter().flat_map(as_data).collect()
    }

    pub(super) fn from_run(
        error: RunError,
        checked: &Checked,
        query: &str,
        options: &Options,
    ) -> Error {
        let name = |id| &checked.program.constant(id).name;
        let (kind, message) = match error.cause {
            Cause::Message(message) => match error.builtin {
                Some(builtin) => (
                    ErrorKind::Runtime,
                    format!("`{}`: {message}", name(builtin)),
                ),
                None => (ErrorKind::Runtime, message),
            },
            Cause::Memory => {
                let limit = format_size(options.max_memory.min(Settings::MOST_MEMORY));
                (
                    ErrorKind::MemoryLimit,
                    format!("the memory limit of {limit} was reached (--max-memory)"),
                )
            }
            Cause::SystemMemory => {
                let limit = format_size(options.max_memory);
                let message = format!(
                    "the system's memory limit was reached, before that of {limit} (--max-memory)"
                );
                (ErrorKind::MemoryLimit, message)
            }
            Cause::Steps => {
                let limit = options.max_steps.unwrap_or(u64::MAX);
                (
                    ErrorKind::StepLimit,
                    format!("the limit of {limit} steps was reached (--max-steps)"),
                )
            }
            Cause::Interrupted => (ErrorKind::Interrupted, INTERRUPTED.into()),
            Cause::Halted => (ErrorKind::Halted, "the program called `halt`".into()),
            Cause::ClosedPipe => (ErrorKind::ClosedPipe, "the output is a closed pipe".into()),
        };
        let (at, notes) = whereabouts(checked, &error.callers);
        let report = checked.report(message, at, query, notes);
        Error {
            kind,
            reports: vec![report],
        }
    }

    /// A wrong request, at no place in any text.
    pub(super) fn mistake(checked: &Checked, message: String) -> Error {
        source_error(checked.report(message, None, "", Vec::new()))
    }

    /// An interrupt that came between two answers, and so at no place in the program.
    pub(super) fn interrupted() -> Error {
        let report = syntax::Diagnostic::error(None, INTERRUPTED);
        Error {
            kind: ErrorKind::Interrupted,
            reports: vec![Diagnostics::one(report, Default::default())],
        }
    }

    /// Adds the failure to flush that came after this error. Lost output outweighs a quiet end.
    pub(super) fn followed_by(mut self, lost: Error) -> Error {
        match (self.kind, lost.kind) {
            (_, ErrorKind::ClosedPipe) => {}
            (ErrorKind::Halted | ErrorKind::ClosedPipe | ErrorKind::Interrupted, _) => return lost,
            _ => self.reports.extend(lost.reports),
        }
        self
    }

    pub(crate) fn render(&self, colour: bool) -> String {
        let texts: Vec<_> = self
            .reports
            .iter()
            .map(|report| report.render(colour))
            .collect();
        texts.join("\n").trim_end().to_owned()
    }
}

/// Not a `From`, which would make the front end's type part of the public interface.
pub(crate) fn source_error(diagnostics: Diagnostics) -> Error {
    Error {
        kind: ErrorKind::Source,
        reports: vec![diagnostics],
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

/// Shows the message, since this is what `unwrap` and a failing `main` print.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:?}\n{self}", self.kind)
    }
}

impl std::error::Error for Error {}
