//! Queries that are piped in, which may have been saved in any way that a source may.
//!
//! The program reads the same stream, so bytes that are plainly UTF-8 or the like, with LF or CRLF,
//! pass as they are. Anything else is turned into that as it arrives.

use std::collections::VecDeque;
use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::interrupt::StandardInput;
use super::{Failure, flags};
use crate::{Engine, Error, tooling};

/// The lines of standard input, as text.
pub(super) struct Script {
    has_begun: Arc<AtomicBool>,
}

impl Script {
    pub fn new(engine: &mut Engine) -> Script {
        let has_begun = Arc::<AtomicBool>::default();
        engine.set_input(Decoder::new(StandardInput, has_begun.clone()));
        Script { has_begun }
    }

    /// The line that `read` takes from the engine, without its end.
    pub fn line(
        &self,
        read: impl FnOnce() -> Result<Vec<u8>, Error>,
    ) -> Result<Option<String>, Failure> {
        self.has_begun.store(true, Ordering::Relaxed);
        let line = read().map_err(|error| Failure::from(error).made_final())?;
        let text = flags::decode(&line);
        Ok((!line.is_empty()).then(|| text.trim_end_matches(['\n', '\r']).to_owned()))
    }

    /// The queries on as many lines as it takes to end one. There are none at the end.
    pub fn queries(&self, engine: &mut Engine) -> Result<Vec<String>, Failure> {
        let mut text = String::new();
        while let Some(line) = self.line(|| tooling::read_line(engine))? {
            text.extend([&line, "\n"]);
            if ends_query(&text, &line) {
                break;
            }
        }
        let (queries, unfinished) = tooling::split_queries(&text);
        let queries = queries.into_iter().chain(unfinished);
        Ok(queries.map(|query| query.trim().to_owned()).collect())
    }
}

/// Whether `text` is one or more whole queries, now that `last_line` has been added to it.
pub(super) fn ends_query(text: &str, last_line: &str) -> bool {
    // Most lines of a long query are settled without reading all those before them again.
    (last_line.contains(['.', '"']) || last_line.contains("*/"))
        && matches!(tooling::split_queries(text), (queries, None) if !queries.is_empty())
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Encoding {
    /// To be passed on untouched.
    Plain,
    /// Units of this many bytes, in lines that may end in CR.
    Units { width: usize, is_big_endian: bool },
}

impl Encoding {
    /// There is no answer until enough has been seen, which is at most a line.
    fn of(start: &[u8]) -> Option<Encoding> {
        let units = |width, is_big_endian| Encoding::Units {
            width,
            is_big_endian,
        };
        Some(match start {
            [_, _, 0, 0, ..] => units(4, false),
            [0, 0, _, _, ..] => units(4, true),
            [0xff, 0xfe, _, _, ..] | [_, 0, _, _, ..] => units(2, false),
            [0xfe, 0xff, _, _, ..] | [0, _, _, _, ..] => units(2, true),
            _ if start.len() < 4 && start.contains(&0) => return None,
            _ => {
                let end = start.iter().position(|byte| b"\r\n".contains(byte))?;
                match start[end..].iter().find(|&&byte| byte != b'\r') {
                    Some(b'\n') => Encoding::Plain,
                    _ => units(1, false),
                }
            }
        })
    }
}

struct Decoder<R> {
    source: R,
    /// Whether a query has been asked for. If the program reads first, the stream is its data.
    is_script: Arc<AtomicBool>,
    encoding: Option<Encoding>,
    undecoded: Vec<u8>,
    decoded: VecDeque<u8>,
    is_after_cr: bool,
    /// The first half of a character of UTF-16.
    surrogate: Option<u16>,
}

impl<R: Read> Decoder<R> {
    fn new(source: R, is_script: Arc<AtomicBool>) -> Decoder<R> {
        Decoder {
            source,
            is_script,
            encoding: None,
            undecoded: Vec::new(),
            decoded: VecDeque::new(),
            is_after_cr: false,
            surrogate: None,
        }
    }

    /// Decodes what can be, of all that has been read.
    fn decode(&mut self, is_at_end: bool) {
        const LONGEST_WAIT: usize = 64 << 10;
        let is_data = !self.is_script.load(Ordering::Relaxed);
        let must_choose = is_data || is_at_end || self.undecoded.len() > LONGEST_WAIT;
        let seen = || Encoding::of(&self.undecoded).filter(|_| !is_data);
        self.encoding = (self.encoding.or_else(seen)).or(must_choose.then_some(Encoding::Plain));
        match self.encoding {
            None => {}
            Some(Encoding::Plain) => self.decoded.extend(self.undecoded.drain(..)),
            Some(Encoding::Units {
                width,
                is_big_endian,
            }) => {
                let mut bytes = std::mem::take(&mut self.undecoded);
                self.undecoded = bytes.split_off(bytes.len() / width * width);
                for unit in bytes.chunks_mut(width) {
                    if !is_big_endian {
                        unit.reverse();
                    }
                    let digits = unit.iter().map(|&byte| u32::from(byte));
                    self.put(digits.fold(0, |high, low| high << 8 | low), width);
                }
            }
        }
    }

    fn put(&mut self, unit: u32, width: usize) {
        let was_after_cr = std::mem::replace(&mut self.is_after_cr, unit == 0x0d);
        let character = match (self.surrogate.take(), unit) {
            (_, 0x0a) if was_after_cr => return,
            (_, 0x0d) => Some('\n'),
            _ if width == 1 => return self.decoded.push_back(unit as u8),
            (_, 0xd800..0xdc00) => return self.surrogate = Some(unit as u16),
            (Some(high), 0xdc00..0xe000) => {
                char::decode_utf16([high, unit as u16]).flatten().next()
            }
            _ => char::from_u32(unit),
        };
        let character = character.unwrap_or(char::REPLACEMENT_CHARACTER);
        self.decoded
            .extend(character.encode_utf8(&mut [0; 4]).bytes());
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.decoded.is_empty() {
            let count = self.source.read(buffer)?;
            if self.encoding == Some(Encoding::Plain) {
                return Ok(count);
            }
            self.undecoded.extend(&buffer[..count]);
            self.decode(count == 0);
            if count == 0 {
                break;
            }
        }
        self.decoded.read(buffer)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decoded(bytes: &[u8], piece: usize, is_script: bool) -> Vec<u8> {
        let mut decoder = Decoder::new(bytes, Arc::new(is_script.into()));
        let (mut buffer, mut all) = (vec![0; piece], Vec::new());
        while let count @ 1.. = decoder.read(&mut buffer).unwrap() {
            all.extend(&buffer[..count]);
        }
        all
    }

    #[test]
    fn wide_text_is_decoded_however_it_is_cut_up() {
        for text in ["p \"λ𝛌\".\r\nq.\r", "\u{feff}p.\nq."] {
            let expected = text.replace("\r\n", "\n").replace('\r', "\n");
            let saved: [Vec<u8>; 4] = [
                text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                text.chars()
                    .flat_map(|c| u32::from(c).to_le_bytes())
                    .collect(),
                text.chars()
                    .flat_map(|c| u32::from(c).to_be_bytes())
                    .collect(),
            ];
            for (bytes, piece) in saved.iter().flat_map(|it| [(it, 1), (it, 3), (it, 99)]) {
                assert_eq!(decoded(bytes, piece, true), expected.as_bytes());
            }
        }
    }

    #[test]
    fn a_programs_data_passes_untouched() {
        for (bytes, is_script) in [(&b"p.\r\n\r\0\xff"[..], true), (b"a\0b\0\r", false)] {
            assert_eq!(decoded(bytes, 99, is_script), bytes);
        }
    }
}
