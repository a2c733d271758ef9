//! Bytes as people save them, to UTF-8 with LF line ends.

use std::borrow::Cow;
use std::fmt::{self, Write};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// How much of a file is looked at to tell what it is.
const SAMPLE: usize = 4096;

/// The bytes are not text in any encoding that is understood.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct BinaryText;

impl fmt::Display for BinaryText {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("it is a binary file, not text")
    }
}

/// Reads UTF-8, UTF-16 and UTF-32, with or without a byte-order mark, and else Windows-1252.
pub(crate) fn decode(bytes: &[u8]) -> Result<String, BinaryText> {
    let text = utf32(bytes).map_or_else(|| narrower(bytes), Cow::Owned);
    // Old editors pad a file with NULs, or end it with Ctrl-Z.
    let text = text
        .trim_start_matches('\u{feff}')
        .trim_end_matches(['\0', '\u{1a}']);
    if is_binary(text) {
        return Err(BinaryText);
    }
    if !text.contains('\r') {
        return Ok(text.to_owned());
    }
    // CR CR LF is what a CRLF file becomes when its line ends are converted once more.
    Ok(text
        .replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace('\r', "\n"))
}

fn narrower(bytes: &[u8]) -> Cow<'_, str> {
    let marked = Encoding::for_bom(bytes).map(|(encoding, _)| encoding);
    match marked.or_else(|| unmarked_utf16(bytes)) {
        Some(encoding) if encoding != UTF_8 => encoding.decode_without_bom_handling(bytes).0,
        _ => std::str::from_utf8(bytes).map_or_else(|_| legacy(bytes), Cow::Borrowed),
    }
}

/// Source text is mostly ASCII, so in UTF-16 every other byte is mostly zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    if !bytes[..bytes.len().min(2 * SAMPLE)].contains(&0) {
        return None;
    }
    let units = || bytes.chunks_exact(2).take(SAMPLE);
    let is_ascii_at = |side: usize| {
        let ascii = units().filter(|unit| unit[side] != 0 && unit[1 - side] == 0);
        3 * ascii.count() > units().len()
    };
    let sides = [(0, UTF_16LE), (1, UTF_16BE)];
    sides
        .into_iter()
        .find(|&(side, _)| is_ascii_at(side))
        .map(|(_, encoding)| encoding)
}

fn utf32(bytes: &[u8]) -> Option<String> {
    let number = match bytes {
        [_, _, 0, 0, _, _, 0, 0, ..] => u32::from_le_bytes,
        [0, 0, _, _, 0, 0, _, _, ..] => u32::from_be_bytes,
        _ => return None,
    };
    let units = bytes
        .chunks(4)
        .map(|unit| char::from_u32(number(unit.try_into().ok()?)));
    units.collect()
}

/// Text that is not valid UTF-8: Windows-1252 throughout, or UTF-8 with some of it pasted in.
fn legacy(bytes: &[u8]) -> Cow<'_, str> {
    let western = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    let (mut valid, mut invalid) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        valid += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        invalid += chunk.invalid().len();
    }
    if valid < invalid && !bytes.starts_with("\u{feff}".as_bytes()) {
        return western(bytes);
    }
    let pieces = bytes
        .utf8_chunks()
        .flat_map(|chunk| [chunk.valid().into(), western(chunk.invalid())]);
    Cow::Owned(pieces.collect())
}

fn is_binary(text: &str) -> bool {
    let sample = &text.as_bytes()[..text.len().min(SAMPLE)];
    let is_odd = |byte: &u8| byte.is_ascii_control() & !byte.is_ascii_whitespace();
    let odd: u16 = sample.iter().map(|byte| u16::from(is_odd(byte))).sum();
    let odd = usize::from(odd);
    odd > 2 && 20 * odd > sample.len()
}

/// Writes each byte that is not UTF-8 as an escape, so that a string read at run time keeps it.
pub(crate) fn escape_invalid(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        for byte in chunk.invalid() {
            let _ = write!(text, "\\x{byte:02x}");
        }
    }
    text
}
