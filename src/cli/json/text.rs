//! Strings of bytes in JSON, which has only strings of characters.

use std::io::{self, Write};
use std::sync::{Arc, Mutex, PoisonError};

use serde_json::{Map, Value};

use crate::tooling;

/// An object with `text` under `key`. If that loses something, it has the `bytes` as well.
pub(super) fn with_bytes(tag: (&str, &str), key: &str, text: &[u8]) -> Value {
    let mut object = Map::new();
    object.insert(tag.0.into(), tag.1.into());
    object.insert(key.into(), String::from_utf8_lossy(text).into());
    if str::from_utf8(text).is_err() {
        object.insert("bytes".into(), text.into());
    }
    object.into()
}

/// Bytes that come in pieces, which may cut a character in two.
#[derive(Default)]
struct Pieces {
    unfinished: Vec<u8>,
}

impl Pieces {
    /// All that has come, but for a character at the end that the next piece may finish.
    fn add(&mut self, piece: &[u8]) -> Vec<u8> {
        let mut bytes = std::mem::take(&mut self.unfinished);
        bytes.extend(piece);
        let last = bytes
            .utf8_chunks()
            .last()
            .map_or(&[][..], |it| it.invalid());
        if str::from_utf8(last).is_err_and(|error| error.error_len().is_none()) {
            self.unfinished = bytes.split_off(bytes.len() - last.len());
        }
        bytes
    }
}

/// Writes all that `write` does as one JSON string. A byte that is not UTF-8 becomes `\xff` or the
/// like, as in a source.
pub(super) fn write_string(
    out: &mut dyn Write,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    out.write_all(b"\"")?;
    let mut inside = InsideString(out, Pieces::default());
    write(&mut inside)?;
    let InsideString(out, pieces) = inside;
    write_escaped(out, &pieces.unfinished)?;
    out.write_all(b"\"")
}

struct InsideString<'a>(&'a mut dyn Write, Pieces);

impl Write for InsideString<'_> {
    fn write(&mut self, piece: &[u8]) -> io::Result<usize> {
        let is_plain = |byte: &u8| matches!(byte, b' '..=b'~') && !b"\"\\".contains(byte);
        match self.1.unfinished.is_empty() && piece.iter().all(is_plain) {
            true => self.0.write(piece),
            false => write_escaped(self.0, &self.1.add(piece)).map(|()| piece.len()),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn write_escaped(out: &mut dyn Write, bytes: &[u8]) -> io::Result<()> {
    let quoted = serde_json::to_vec(&tooling::escape_invalid(bytes))?;
    out.write_all(&quoted[1..quoted.len() - 1])
}

/// A program's `std_out`, which turns what is written into objects. Clones are the same stream.
#[derive(Clone, Default)]
pub(in crate::cli) struct ProgramOutput(Arc<Mutex<Pieces>>);

impl ProgramOutput {
    /// Prints what has been held back, before an object of another type.
    pub fn finish(&self) -> io::Result<()> {
        self.print(|pieces| std::mem::take(&mut pieces.unfinished))
    }

    fn print(&self, take: impl FnOnce(&mut Pieces) -> Vec<u8>) -> io::Result<()> {
        let bytes = take(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner));
        if bytes.is_empty() {
            return Ok(());
        }
        let object = with_bytes(("type", "output"), "text", &bytes);
        io::stdout().write_all(format!("{object}\n").as_bytes())
    }
}

impl Write for ProgramOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let piece = &bytes[..bytes.len().min(64 << 10)];
        self.print(|pieces| pieces.add(piece)).map(|()| piece.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}
