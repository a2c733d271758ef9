//! How a command ends.

use std::process::ExitCode;

use super::{console, interrupt};
use crate::platform::console::die_of_typed_interrupt;
use crate::{Error, ErrorKind, Location, Severity, tooling};

/// The exit statuses, from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Status {
    Done = 0,
    /// Fewer answers than `-e` asks for.
    TooFew = 1,
    /// A wrong call, module or query.
    Wrong = 2,
    /// A run-time error or a limit.
    Aborted = 3,
    Interrupted = 130,
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> ExitCode {
        ExitCode::from(status as u8)
    }
}

impl Status {
    /// Ends the process, whose output has all been flushed.
    pub fn exit(self) -> ! {
        // A Ctrl-C that came too late to stop this run should still stop the shell's loop.
        if self == Status::Interrupted || interrupt::is_pending() {
            die_of_typed_interrupt();
        }
        std::process::exit(self as i32)
    }
}

/// An early end to a command or a query, and what to say about it.
#[derive(Debug)]
pub(super) struct Failure {
    pub status: Status,
    /// As it will appear.
    text: Option<String>,
    /// Whether it ends the process, even at the prompt.
    pub is_final: bool,
    /// The places that its errors point to.
    pub locations: Vec<Location>,
}

impl Failure {
    pub fn new(status: Status, message: impl std::fmt::Display) -> Failure {
        let label = console::paint_error(console::RED, "error");
        Failure::rendered(status, format!("{label}: {message}"))
    }

    /// A failure whose text is a whole message already.
    pub fn rendered(status: Status, text: String) -> Failure {
        Failure {
            status,
            text: Some(text),
            is_final: false,
            locations: Vec::new(),
        }
    }

    pub fn silent(status: Status) -> Failure {
        Failure {
            status,
            text: None,
            is_final: true,
            locations: Vec::new(),
        }
    }

    pub fn interrupted() -> Failure {
        Failure::rendered(Status::Interrupted, "interrupted".into())
    }

    pub fn made_final(self) -> Failure {
        Failure {
            is_final: true,
            ..self
        }
    }

    /// Adds a line of advice, if there is any.
    pub fn with_help(mut self, help: Option<String>) -> Failure {
        if let Some((text, help)) = self.text.as_mut().zip(help) {
            let label = console::paint_error(console::BOLD, "help");
            *text = format!("{}\n{label}: {help}", text.trim_end());
        }
        self
    }

    /// Writes the message to standard error.
    pub fn report(self) -> Status {
        if let Some(text) = self.text {
            console::note(text.trim_end());
        }
        self.status
    }
}

/// Whether an error came from a running query, and so has a chain of calls to show.
fn is_placed(error: &Error) -> bool {
    let mut diagnostics = error.diagnostics().into_iter();
    diagnostics.any(|diagnostic| diagnostic.location.is_some())
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        let status = match error.kind() {
            ErrorKind::Halted | ErrorKind::ClosedPipe => return Failure::silent(Status::Done),
            ErrorKind::Interrupted if is_placed(&error) => Status::Interrupted,
            ErrorKind::Interrupted => return Failure::interrupted(),
            ErrorKind::Source => Status::Wrong,
            ErrorKind::Runtime | ErrorKind::MemoryLimit | ErrorKind::StepLimit => Status::Aborted,
        };
        let text = tooling::render_error(&error, console::errors_have_colour());
        let diagnostics = error.diagnostics().into_iter();
        let errors = diagnostics.filter(|diagnostic| diagnostic.severity == Severity::Error);
        Failure {
            locations: errors.filter_map(|error| error.location).collect(),
            ..Failure::rendered(status, text)
        }
    }
}
