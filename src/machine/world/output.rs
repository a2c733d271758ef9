//! A buffered output stream that reports each lost write once.

use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::{Cause, reason, refusal};

pub(super) const STD_OUT_NAME: &str = "standard output";
pub(super) const STD_ERR_NAME: &str = "standard error";
const CAPACITY: usize = 8 << 10;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Target {
    /// The process's own standard output or error.
    Process,
    /// The embedding program's replacement for one of those.
    Redirected,
    File,
}

pub(super) struct Output {
    name: String,
    target: Target,
    sink: Box<dyn Write + Send>,
    /// What ends a write that waits, as one to a named pipe may.
    interrupt: Option<Arc<AtomicBool>>,
    buffer: Vec<u8>,
    /// Whether a person may be waiting for each write.
    pub is_watched: bool,
    pub line_is_open: bool,
}

impl Output {
    /// The most that a stream holds.
    pub const MOST_BYTES: usize = size_of::<Output>() + CAPACITY;

    pub fn process_output() -> Output {
        let mut output = Output::new(STD_OUT_NAME, Target::Process, Box::new(io::stdout()));
        output.is_watched = io::stdout().is_terminal();
        output
    }

    pub fn process_error() -> Output {
        Output::new(STD_ERR_NAME, Target::Process, Box::new(io::stderr()))
    }

    pub fn redirected(name: &str, sink: Box<dyn Write + Send>) -> Output {
        Output::new(name, Target::Redirected, sink)
    }

    pub fn file(name: &str, file: File, interrupt: Arc<AtomicBool>) -> Output {
        let is_watched = file.is_terminal();
        let mut output = Output::new(name, Target::File, Box::new(file));
        output.is_watched = is_watched;
        output.interrupt = Some(interrupt);
        output
    }

    fn new(name: &str, target: Target, sink: Box<dyn Write + Send>) -> Output {
        Output {
            name: name.into(),
            target,
            sink,
            interrupt: None,
            buffer: Vec::new(),
            is_watched: false,
            line_is_open: false,
        }
    }

    pub fn is_redirected(&self) -> bool {
        self.target == Target::Redirected
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<(), Cause> {
        if let Some(&last) = bytes.last() {
            self.line_is_open = last != b'\n';
        }
        if self.buffer.len() + bytes.len() > CAPACITY {
            self.flush()?;
        }
        if bytes.len() > CAPACITY {
            return self.send(bytes);
        }
        self.buffer.extend_from_slice(bytes);
        Ok(())
    }

    pub fn flush(&mut self) -> Result<(), Cause> {
        if self.buffer.is_empty() {
            return Ok(());
        }
        let mut buffer = std::mem::take(&mut self.buffer);
        let sent = self.send(&buffer);
        buffer.clear();
        self.buffer = buffer;
        sent
    }

    /// Like `write_all`, but a wait that a signal breaks is not taken up again after an interrupt.
    fn send(&mut self, mut bytes: &[u8]) -> Result<(), Cause> {
        while !bytes.is_empty() {
            match self.sink.write(bytes) {
                Ok(0) => return Err(self.failure(&ErrorKind::WriteZero.into())),
                Ok(count) => bytes = &bytes[count..],
                Err(error) if error.kind() != ErrorKind::Interrupted => {
                    return Err(self.failure(&error));
                }
                Err(_) if self.is_interrupted() => return Err(Cause::Interrupted),
                Err(_) => {}
            }
        }
        self.sink.flush().map_err(|error| self.failure(&error))
    }

    fn is_interrupted(&self) -> bool {
        (self.interrupt.as_ref()).is_some_and(|flag| flag.load(Ordering::Relaxed))
    }

    fn failure(&self, error: &io::Error) -> Cause {
        if error.kind() == ErrorKind::BrokenPipe && self.target != Target::File {
            return Cause::ClosedPipe;
        }
        refusal(format!("cannot write to {}: {}", self.name, reason(error)))
    }
}
