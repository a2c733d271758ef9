//! A buffered output stream that reports each lost write once.

use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, Write};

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

    pub fn file(name: &str, file: File) -> Output {
        let is_watched = file.is_terminal();
        let mut output = Output::new(name, Target::File, Box::new(file));
        output.is_watched = is_watched;
        output
    }

    fn new(name: &str, target: Target, sink: Box<dyn Write + Send>) -> Output {
        Output {
            name: name.into(),
            target,
            sink,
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
            return send(&mut self.sink, bytes).map_err(|error| self.failure(&error));
        }
        self.buffer.extend_from_slice(bytes);
        Ok(())
    }

    pub fn flush(&mut self) -> Result<(), Cause> {
        if self.buffer.is_empty() {
            return Ok(());
        }
        let sent = send(&mut self.sink, &self.buffer);
        self.buffer.clear();
        sent.map_err(|error| self.failure(&error))
    }

    fn failure(&self, error: &io::Error) -> Cause {
        if error.kind() == ErrorKind::BrokenPipe && self.target != Target::File {
            return Cause::ClosedPipe;
        }
        refusal(format!("cannot write to {}: {}", self.name, reason(error)))
    }
}

fn send(sink: &mut dyn Write, bytes: &[u8]) -> io::Result<()> {
    sink.write_all(bytes)?;
    sink.flush()
}
