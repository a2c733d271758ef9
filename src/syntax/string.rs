//! String literals and their escapes.

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, take_till1, take_while, take_while_m_n, take_while1};
use nom::character::complete::{anychar, char, satisfy};
use nom::combinator::{eof, opt, recognize, value};
use nom::sequence::preceded;

use super::lexer::{Lexed, is_white};
use super::{Diagnostic, Kind, Source, Span, quoted};

#[derive(Clone, Copy)]
enum Piece<'a> {
    Text(&'a str),
    Byte(u8),
    /// A bad escape, with what is wrong with it.
    Bad(&'static str),
}

pub(super) fn is_quote(c: char) -> bool {
    matches!(c, '"' | '“' | '”' | '„')
}

/// Skips the string that starts `input`.
pub(super) fn extent(input: &str) -> (&str, Kind) {
    scan(input, |_, _, _| ())
}

/// Appends the bytes of the string token at `span`.
pub(super) fn unescape(source: &Source, span: Span, bytes: &mut Vec<u8>) -> Result<(), Diagnostic> {
    let plain = source
        .slice(span)
        .strip_prefix('"')
        .and_then(|text| text.strip_suffix('"'));
    if let Some(text) = plain.filter(|text| !text.bytes().any(|byte| byte == b'"' || byte == b'\\'))
    {
        bytes.extend_from_slice(text.as_bytes());
        return Ok(());
    }
    let mut result = Ok(());
    scan(source.slice(span), |piece, before, after| match piece {
        Piece::Text(text) => bytes.extend_from_slice(text.as_bytes()),
        Piece::Byte(byte) => bytes.push(byte),
        Piece::Bad(advice) if result.is_ok() => {
            let end = span.end as usize;
            let escape = Span::new(span.file, end - before.len()..end - after.len());
            let message = format!("{} is not a valid escape", quoted(source.slice(escape)));
            result = Err(Diagnostic::error(escape, message).advise(advice));
        }
        Piece::Bad(_) => {}
    });
    result
}

/// Visits each piece of the string that starts `input`, with the input before and after it.
///
/// Curly quotes are text in a string that opens with a straight one. Otherwise any quote closes.
fn scan<'a>(input: &'a str, mut visit: impl FnMut(Piece<'a>, &'a str, &'a str)) -> (&'a str, Kind) {
    let is_curly = !input.starts_with('"');
    let closes = |c: char| c == '"' || is_curly && is_quote(c);
    let mut piece = alt((
        take_till1(|c| c == '\\' || c == '\n' || closes(c)).map(Piece::Text),
        value(Piece::Byte(b'"'), tag("\"\"")),
        preceded(char('\\'), escape),
    ));
    let mut input = input.strip_prefix(is_quote).unwrap_or(input);
    while let Ok((rest, piece)) = piece.parse(input) {
        visit(piece, input, rest);
        input = rest;
    }
    match input.strip_prefix(closes) {
        Some(rest) => (rest, Kind::String),
        None => (input, Kind::UnclosedString),
    }
}

/// What follows a backslash. It always succeeds.
fn escape(input: &str) -> Lexed<'_, Piece<'_>> {
    const KNOWN: &str = r#"the escapes are \n \t \r \b \\ \" \^C \ooo \xhh and \c"#;
    let digits = |least, most, radix| {
        take_while_m_n(least, most, move |c: char| c.is_digit(radix)).map(move |digits| {
            let too_large = Piece::Bad(r"the largest byte is `\377`");
            u8::from_str_radix(digits, radix).map_or(too_large, Piece::Byte)
        })
    };
    let literal = preceded(take_while(|c| c == ' ' || c == '\t'), recognize(anychar));
    alt((
        value(Piece::Byte(b'\n'), char('n')),
        value(Piece::Byte(b'\t'), char('t')),
        value(Piece::Byte(b'\r'), char('r')),
        value(Piece::Byte(8), char('b')),
        value(Piece::Byte(b'\\'), char('\\')),
        value(Piece::Byte(b'"'), char('"')),
        preceded(char('^'), satisfy(|c| ('@'..='z').contains(&c)))
            .map(|c| Piece::Byte(c as u8 - 64)),
        digits(3, 3, 8),
        digits(1, 1, 8),
        preceded(char('x'), digits(1, 2, 16)),
        preceded(char('c'), literal).map(Piece::Text),
        value(
            Piece::Text(""),
            (take_while1(is_white), alt((tag("\\"), eof))),
        ),
        value(Piece::Bad(KNOWN), opt(satisfy(|c| c != '\n'))),
    ))
    .parse(input)
}
