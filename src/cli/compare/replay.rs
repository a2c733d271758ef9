//! One input, read from its start by each trial.

use std::io::{self, Read};
use std::sync::{Arc, Mutex, PoisonError};

/// Reads its source only as far as some trial asks, so a query that reads nothing never waits.
pub(super) struct Replay<R> {
    recording: Arc<Mutex<Recording<R>>>,
    position: usize,
}

struct Recording<R> {
    /// Gone once it has ended, because a terminal can be read again after its end.
    source: Option<R>,
    bytes: Vec<u8>,
}

impl<R> Replay<R> {
    pub fn new(source: R) -> Replay<R> {
        let recording = Recording {
            source: Some(source),
            bytes: Vec::new(),
        };
        Replay {
            recording: Arc::new(Mutex::new(recording)),
            position: 0,
        }
    }

    pub fn rewound(&self) -> Replay<R> {
        Replay {
            recording: self.recording.clone(),
            position: 0,
        }
    }
}

impl<R: Read> Read for Replay<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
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
