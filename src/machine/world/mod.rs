//! All that a program can touch outside the machine: streams, the system and host predicates.
//!
//! The world never sees the heap. A built-in's arguments arrive as a [`Snapshot`], and its results
//! go back as an [`Effect`].

mod call;
mod input;
mod output;
mod reading;
mod shell;
mod streams;
mod system;
mod trace;
mod writing;

use std::io::{Read, Write};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use call::Call;
use input::Input;
use output::Output;
use streams::Streams;

use super::Cause;
use crate::check::{Checked, HostCall};
use crate::ledger::{Ledger, Stack};
use crate::typed::{Builtin, ConstId, Provenance, Role, Snapshot, TermId, Terms};

/// What a built-in asks of the machine.
pub(crate) enum Effect {
    Fail,
    Succeed,
    /// Unifies a string with the root of the call that has this index.
    Text {
        root: usize,
        bytes: Stack<u8>,
    },
    /// Unifies each term, in order, with the root of the call that has that index. A variable
    /// numbered below the call's count of variables is that variable; the others are new. The
    /// indices after those of the roots stand for the call's variables.
    Unify {
        terms: Terms,
        results: Vec<(usize, TermId)>,
    },
    /// Has one effect now, and asks for another on backtracking.
    Choice {
        now: Box<Effect>,
        later: Retry,
    },
}

/// A predicate written in Rust. Engines may share it.
pub(crate) type Host = Arc<dyn Fn(HostCall) -> Result<Effect, Cause> + Send + Sync>;

/// Gives the next answer of a call of one.
pub(crate) type Retry = Box<dyn FnOnce(&Checked, &Ledger) -> Result<Effect, Cause> + Send>;

/// What stops a built-in that would not end by itself, such as reading a line of endless zeros.
#[derive(Clone)]
pub(crate) struct Bounds {
    pub ledger: Ledger,
    pub interrupt: Arc<AtomicBool>,
}

impl Bounds {
    /// Checks whether work may go on, and take `bytes` more for a moment.
    fn allow(&self, bytes: usize) -> Result<(), Cause> {
        if self.interrupt.load(std::sync::atomic::Ordering::Relaxed) {
            Err(Cause::Interrupted)
        } else if bytes > self.ledger.room() {
            Err(Cause::Memory)
        } else {
            Ok(())
        }
    }
}

pub(crate) struct World {
    streams: Streams,
    pub sandbox: bool,
    pub bounds: Bounds,
    /// By the number in [`Role::Host`].
    pub hosts: Vec<Host>,
}

impl Default for World {
    /// A world on the standard streams of the process.
    fn default() -> World {
        World {
            streams: Streams::default(),
            sandbox: false,
            bounds: Bounds {
                ledger: Ledger::unlimited(),
                interrupt: Arc::default(),
            },
            hosts: Vec::new(),
        }
    }
}

impl World {
    /// Runs a built-in from `print` to `open_socket`, or a host predicate. The roots of `snapshot`
    /// are the types that it carries, then its arguments.
    pub fn perform(
        &mut self,
        checked: &Checked,
        predicate: ConstId,
        snapshot: &Snapshot,
    ) -> Result<Effect, Cause> {
        let call = &Call::new(checked, predicate, snapshot, self.bounds.ledger.clone());
        match checked.program.constant(predicate).role {
            Role::Builtin(builtin) => self.builtin(builtin, call),
            Role::Host(number) => self.hosts[number as usize](HostCall {
                checked,
                predicate,
                snapshot,
                provenance: Provenance::unique(),
                ledger: &call.ledger,
            }),
            Role::Declared | Role::Kind => Err(refusal("it is not a built-in predicate")),
        }
    }

    fn builtin(&mut self, builtin: Builtin, call: &Call) -> Result<Effect, Cause> {
        use Builtin as B;
        match builtin {
            B::OpenIn | B::OpenOut | B::OpenAppend | B::GetEnv | B::System if self.sandbox => {
                Err(refusal("the sandbox does not allow it"))
            }
            B::Print => self.output(streams::STD_OUT, call.string(0)?),
            B::Output => self.output(call.stream(0)?, call.string(1)?),
            B::PrintTerm => self.print_term(call),
            B::TermToString => self.term_to_string(call),
            B::Flush => self.flush_stream(call),
            B::OpenIn => self.open_in(call),
            B::OpenOut => self.open_out(call, false),
            B::OpenAppend => self.open_out(call, true),
            B::OpenString => self.open_string(call),
            B::CloseIn | B::CloseOut => self.close(call),
            B::Input => self.input(call),
            B::InputLine => self.input_line(call),
            B::Lookahead => self.lookahead(call),
            B::Eof => self.eof(call),
            B::StringToTerm => self.parse(call, call.string(0)?, 1),
            B::ReadTerm => self.read_term(call, call.stream(0)?, 1),
            B::Read => self.read_term(call, streams::STD_IN, 0),
            B::GetEnv => system::getenv(call),
            B::System => self.system(call),
            B::Time => system::time(call),
            _ => Err(refusal("it is not supported")),
        }
    }

    pub fn set_input(&mut self, source: Box<dyn Read + Send>) {
        self.streams.std_in = Input::standard(source);
    }

    pub fn set_output(&mut self, sink: Box<dyn Write + Send>) {
        self.streams.std_out = Output::redirected(output::STD_OUT_NAME, sink);
    }

    /// Has each write to standard output flushed, as it is on a terminal.
    pub fn watch_output(&mut self) {
        self.streams.std_out.is_watched = true;
    }

    pub fn set_error_output(&mut self, sink: Box<dyn Write + Send>) {
        self.streams.std_err = Output::redirected(output::STD_ERR_NAME, sink);
    }

    /// Takes a line from the buffer that programs read, so that a piped prompt can share it. The
    /// line is empty at the end of the input.
    pub fn read_standard_line(&mut self) -> Result<Vec<u8>, Cause> {
        self.line(streams::STD_IN).map(<[u8]>::to_vec)
    }

    /// Whether the program's last write to standard output left a line open. Asking clears it.
    pub fn take_open_line(&mut self) -> bool {
        std::mem::take(&mut self.streams.std_out.line_is_open)
    }

    /// Writes out every buffer, and gives the first error.
    pub fn flush(&mut self) -> Result<(), Cause> {
        self.streams.flush()
    }

    /// Closes the flushed streams that a query left open, which no later query can name.
    pub fn close_streams(&mut self) {
        self.streams.close_all();
        self.bounds.ledger = Ledger::unlimited();
    }
}

fn refusal(message: impl Into<String>) -> Cause {
    Cause::Message(message.into())
}

/// The system's words for an error, without its number.
pub(crate) fn reason(error: &std::io::Error) -> String {
    let text = error.to_string();
    let words = text.split(" (os error").next().unwrap_or(&text);
    let mut letters = words.chars();
    let first = letters.next().into_iter().flat_map(char::to_lowercase);
    first.chain(letters).collect()
}

/// A user's string as a message quotes it.
fn quoted(text: &[u8]) -> String {
    format!("{:?}", super::print::excerpt(text, 200))
}
