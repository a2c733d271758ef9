//! One input, read from its start by each trial.

use std::io::{self, Read};
use std::sync::{Arc, Mutex, PoisonError};

/// Reads its source only as far as some trial asks, so a query that reads nothing never waits.
pub(super) struct Replay {
    recording: Arc<Mutex<Recording>>,
    position: usize,
    /// The most bytes that may be kept for the other trials.
    limit: usize,
}

struct Recording {
    /// Gone once it has ended, because a terminal can be read again after its end.
    source: Option<Box<dyn Read + Send>>,
    bytes: Vec<u8>,
}

impl Replay {
    pub fn new(source: Box<dyn Read + Send>) -> Replay {
        let recording = Recording {
            source: Some(source),
            bytes: Vec::new(),
        };
        Replay {
            recording: Arc::new(Mutex::new(recording)),
            position: 0,
            limit: usize::MAX,
        }
    }

    /// The same input from its start. Reading more than `limit` bytes of it is an error.
    pub fn rewound(&self, limit: usize) -> Replay {
        Replay {
            recording: self.recording.clone(),
            position: 0,
            limit,
        }
    }
}

impl Read for Replay {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.position > self.limit {
            let reason = "the input is too long to keep for each strategy (--max-memory)";
            return Err(io::Error::other(reason));
        }
        let mut recording = self
            .recording
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        if self.position == recording.bytes.len()
            && !buffer.is_empty()
            && let Some(source) = &mut recording.source
        {
            match source.read(buffer)? {
                0 => recording.source = None,
                length => recording.bytes.extend(&buffer[..length]),
            }
        }
        let length = (&recording.bytes[self.position..]).read(buffer)?;
        self.position += length;
        Ok(length)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_endless_input_ends_at_the_limit() {
        let mut replay = Replay::new(Box::new(io::repeat(b'y'))).rewound(1000);
        let error = io::copy(&mut replay, &mut io::sink()).unwrap_err();
        assert!(error.to_string().contains("--max-memory"));
    }
}
