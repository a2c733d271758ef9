//! What has been typed or pasted before it was asked for.
//!
//! The next query, the reply to "More solutions" and the program's own input all come from this one
//! queue, so they are taken in the order in which they were typed.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::Entered;
use crate::cli::flags;
use crate::cli::interrupt::StandardInput;

const CTRL_C: u8 = 0x03;
const CTRL_D: u8 = 0x04;
const CTRL_U: u8 = 0x15;
const ESCAPE: u8 = 0x1b;
const BACKSPACE: u8 = 0x7f;

/// Keys, as bytes, with LF for Enter. Clones are the same queue.
#[derive(Clone, Default)]
pub(super) struct Ahead(Arc<Mutex<VecDeque<u8>>>);

/// What the first keys say to "More solutions".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reply {
    Next,
    Stop,
    /// They are something else, such as the next query, and stay in the queue.
    Other {
        is_whole_line: bool,
    },
}

impl Ahead {
    fn keys(&self) -> MutexGuard<'_, VecDeque<u8>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn push(&self, typed: &[u8]) {
        let mut keys = self.keys();
        for &key in typed {
            let line_has_begun = keys.back().is_some_and(|&last| last != b'\n');
            match key {
                b'\r' => keys.push_back(b'\n'),
                // Linux stores a Ctrl-D that is typed during a query as NUL.
                0 | CTRL_D if !line_has_begun => keys.extend([CTRL_D, b'\n']),
                CTRL_C => keys.extend([CTRL_C, b'\n']),
                BACKSPACE if line_has_begun => {
                    let continues_character = |byte: u8| byte & 0xc0 == 0x80;
                    while keys.pop_back().is_some_and(continues_character) {}
                }
                CTRL_U => while keys.pop_back_if(|last| *last != b'\n').is_some() {},
                0 | CTRL_D | BACKSPACE => {}
                _ => keys.push_back(key),
            }
        }
    }

    pub fn put_back(&self, lines: &str) {
        let mut keys = self.keys();
        lines.bytes().rev().for_each(|byte| keys.push_front(byte));
    }

    pub fn clear(&self) {
        self.keys().clear();
    }

    /// Waits a little for the terminal, and adds what it has. Gives `false` at its end.
    pub fn wait(&self) -> bool {
        let mut typed = [0; 4096];
        match StandardInput.read(&mut typed) {
            Ok(count) => {
                self.push(&typed[..count]);
                count > 0
            }
            Err(error) => error.kind() == ErrorKind::Interrupted,
        }
    }

    /// Takes the first line, if it has been ended.
    pub fn take_line(&self) -> Option<Entered> {
        let mut keys = self.keys();
        let end = keys.iter().position(|&key| key == b'\n')?;
        let line = Vec::from_iter(keys.drain(..=end));
        Some(match &line[..end] {
            [.., CTRL_C] => Entered::Cancel,
            [CTRL_D] => Entered::End,
            text => Entered::Lines(flags::decode(text)),
        })
    }

    /// Takes one key, if any is waiting. An Enter straight after it is part of it.
    pub fn take_key(&self) -> Option<Entered> {
        let mut keys = self.keys();
        let key = keys.pop_front()?;
        if key == ESCAPE || !key.is_ascii() {
            // An arrow key, or a letter of another alphabet, is several bytes.
            keys.clear();
        } else if key != b'\n' {
            keys.pop_front_if(|next| *next == b'\n');
        }
        Some(match key {
            CTRL_C => Entered::Cancel,
            CTRL_D => Entered::End,
            _ => Entered::Lines(char::from(key).into()),
        })
    }

    /// Takes the start of a line that is still being typed.
    pub fn take_rest(&self) -> String {
        flags::decode(&Vec::from_iter(self.keys().drain(..)))
    }

    /// Takes a reply, if any key is waiting. An Enter straight after it is part of it.
    pub fn take_reply(&self) -> Option<Reply> {
        let mut keys = self.keys();
        let mut line = keys.iter().take_while(|&&key| key != b'\n');
        // A query may start with a letter or a space, but never with `;` or a full stop.
        let is_key = b";.".contains(keys.front()?) || line.all(|&key| meaning(key).is_some());
        let Some(reply) = meaning(keys[0]).filter(|_| is_key) else {
            let is_whole_line = keys.contains(&b'\n');
            return Some(Reply::Other { is_whole_line });
        };
        if keys.pop_front() != Some(b'\n') {
            keys.pop_front_if(|next| *next == b'\n');
        }
        Some(reply)
    }
}

fn meaning(key: u8) -> Option<Reply> {
    match key {
        b';' | b' ' | b'\t' | b'y' | b'Y' => Some(Reply::Next),
        b'\n' | b'.' | b'n' | b'N' | b'q' | CTRL_C | CTRL_D => Some(Reply::Stop),
        _ => None,
    }
}

/// The program's `std_in`. It gets a line at a time, which leaves the later ones to the prompt.
impl Read for Ahead {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut keys = self.keys();
        let end = keys.iter().position(|&key| key == b'\n');
        match keys.front() {
            None => StandardInput.read(buffer),
            Some(&CTRL_D) => {
                keys.drain(..2);
                Ok(0)
            }
            Some(_) => {
                let line = end.map_or(u64::MAX, |end| end as u64 + 1);
                (&mut *keys).take(line).read(buffer)
            }
        }
    }
}
