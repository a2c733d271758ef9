//! A buffered input stream that can look any distance ahead.

use std::io::{self, BufRead, ErrorKind, Read};

use super::{Bounds, Cause, reason, refusal};

const CHUNK: usize = 8 << 10;

pub(super) struct Input {
    pub name: String,
    /// A string stream has none.
    source: Option<Box<dyn Read + Send>>,
    buffer: Vec<u8>,
    consumed: usize,
}

impl Input {
    pub fn standard(source: Box<dyn Read + Send>) -> Input {
        Input::new("standard input".into(), source)
    }

    pub fn new(name: String, source: Box<dyn Read + Send>) -> Input {
        Input {
            name,
            source: Some(source),
            buffer: Vec::new(),
            consumed: 0,
        }
    }

    pub fn from_string(text: &[u8]) -> Input {
        Input {
            name: "the string stream".into(),
            source: None,
            buffer: text.to_vec(),
            consumed: 0,
        }
    }

    pub fn has_source(&self) -> bool {
        self.source.is_some()
    }

    pub fn held_bytes(&self) -> usize {
        // The table's nodes may be half empty, and the allocator rounds the name and buffer up.
        3 * size_of::<Input>() + self.name.len() + self.buffer.capacity()
    }

    /// What has been read and not yet taken.
    pub fn ahead(&self) -> &[u8] {
        &self.buffer[self.consumed..]
    }

    /// Takes at most `count` of the bytes ahead.
    pub fn take(&mut self, count: usize) -> Vec<u8> {
        let taken = self.ahead()[..count.min(self.ahead().len())].to_vec();
        self.consumed += taken.len();
        taken
    }

    /// Adds to what is ahead, waiting if need be. Gives `false` at the end of the stream.
    pub fn read_more(&mut self, bounds: &Bounds) -> Result<bool, Cause> {
        let Some(source) = &mut self.source else {
            return Ok(false);
        };
        self.buffer.drain(..std::mem::take(&mut self.consumed));
        let mut chunk = [0; CHUNK];
        loop {
            // What is taken is copied twice on its way to the heap.
            bounds.allow(self.buffer.len().saturating_mul(3))?;
            match source.read(&mut chunk) {
                Ok(count) => {
                    self.buffer.extend_from_slice(&chunk[..count]);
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
