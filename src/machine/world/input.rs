//! A buffered input stream that can look any distance ahead.

use std::io::{self, BufRead, ErrorKind, Read};

use super::{Bounds, Cause, reason, refusal};
use crate::ledger::{Charge, Ledger, Stack};

const CHUNK: usize = 8 << 10;

pub(super) struct Input {
    pub name: String,
    /// A string stream has none.
    source: Option<Box<dyn Read + Send>>,
    buffer: Stack<u8>,
    consumed: usize,
    /// For the stream itself, and its place in the table.
    charge: Charge,
}

impl Input {
    /// It outlasts each query, so its buffer is on no query's ledger.
    pub fn standard(source: Box<dyn Read + Send>) -> Input {
        Input::empty("standard input".into(), Some(source), &Ledger::unlimited())
    }

    fn empty(name: String, source: Option<Box<dyn Read + Send>>, ledger: &Ledger) -> Input {
        Input {
            name,
            source,
            buffer: Stack::new(ledger),
            consumed: 0,
            charge: Charge::new(ledger),
        }
    }

    /// A stream that yields `text`, and then what the source does.
    pub fn new(
        name: String,
        text: &[u8],
        source: Option<Box<dyn Read + Send>>,
        ledger: &Ledger,
    ) -> Result<Input, Cause> {
        let mut input = Input::empty(name, source, ledger);
        // The table's nodes may be half empty, and the allocator rounds the name and buffer up.
        input
            .charge
            .set(3 * size_of::<Input>() + input.name.len())?;
        input.buffer.extend_from_slice(text)?;
        Ok(input)
    }

    pub fn has_source(&self) -> bool {
        self.source.is_some()
    }

    /// What has been read and not yet taken.
    pub fn ahead(&self) -> &[u8] {
        &self.buffer[self.consumed..]
    }

    /// Takes at most `count` of the bytes ahead.
    pub fn take(&mut self, count: usize) -> &[u8] {
        let start = self.consumed;
        self.consumed += count.min(self.ahead().len());
        &self.buffer[start..self.consumed]
    }

    /// Adds to what is ahead, waiting if need be. Gives `false` at the end of the stream.
    pub fn read_more(&mut self, bounds: &Bounds) -> Result<bool, Cause> {
        let Some(source) = &mut self.source else {
            return Ok(false);
        };
        if self.consumed > 0 {
            self.buffer.copy_within(self.consumed.., 0);
            self.buffer
                .truncate(self.buffer.len() - std::mem::take(&mut self.consumed));
        }
        let mut chunk = [0; CHUNK];
        loop {
            // What is taken is copied twice on its way to the heap.
            bounds.allow(self.buffer.len().saturating_mul(2))?;
            match source.read(&mut chunk) {
                Ok(count) => {
                    self.buffer.extend_from_slice(&chunk[..count])?;
                    return Ok(count > 0);
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => {
                    let (name, reason) = (&self.name, reason(&error));
                    return Err(refusal(format!("cannot read {name}: {reason}")));
                }
            }
        }
    }
}

/// Standard input a line at a time, which leaves later lines to the embedding program.
pub(super) struct StandardLines;

impl Read for StandardLines {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut stdin = io::stdin().lock();
        let ready = stdin.fill_buf()?;
        let mut line = ready
            .split_inclusive(|&byte| byte == b'\n')
            .next()
            .unwrap_or_default();
        let count = line.read(buffer)?;
        stdin.consume(count);
        Ok(count)
    }
}
