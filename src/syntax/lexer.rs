//! Text to tokens. The lexer never fails: what is wrong becomes a token that says so.

use std::borrow::Cow;

use nom::branch::alt;
use nom::bytes::complete::{tag, take_till};
use nom::character::complete::anychar;
use nom::combinator::value;
use nom::{IResult, Parser};

use super::token::Keyword;
use super::{Kind, Promise, Relation, Span, Token, string};
use crate::typed::Form;

pub(super) type Lexed<'a, T> = IResult<&'a str, T, ()>;

pub(crate) const fn is_sign(c: char) -> bool {
    matches!(c, '!' | '#' | '$' | '&' | '\'' | '*' | '+' | '-' | '/' | '<'..='@' | '^'..='`' | '~')
}

/// Whether each byte is a letter, a digit or a sign.
static IS_IN_NAMES: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0u8);
    while byte.is_ascii() {
        table[byte as usize] = byte.is_ascii_alphanumeric() || is_sign(byte as char);
        byte += 1;
    }
    table
};

/// Whether each byte is a blank within a line or part of a token, and can be passed over by
/// [`Lexer::past_full_stop`] without a second look.
static IS_DULL: [bool; 256] = {
    let (mut table, mut others) = (IS_IN_NAMES, b" \t()[]|,;:\\".as_slice());
    while let [byte, rest @ ..] = others {
        table[*byte as usize] = true;
        others = rest;
    }
    table[b'/' as usize] = false;
    table
};

pub(super) fn is_white(c: char) -> bool {
    matches!(c, ' ' | '\t'..='\r')
}

/// Whether `name` is a constant that can be neither declared nor bound.
pub(crate) fn is_reserved(name: &str) -> bool {
    matches!(
        name,
        "pi" | "sigma"
            | "nil"
            | "::"
            | ":-"
            | "=>"
            | "!"
            | ","
            | ";"
            | "&"
            | "="
            | "+"
            | "-"
            | "*"
            | "/"
            | "<"
            | ">"
            | "=<"
            | ">="
            | "~"
    )
}

/// The tokens of a text, made on demand, so that nothing after `end` is read.
#[derive(Clone)]
pub(crate) struct Lexer<'a> {
    file: u32,
    text: &'a str,
    offset: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(file: u32, text: &'a str) -> Lexer<'a> {
        Lexer {
            file,
            text,
            offset: 0,
        }
    }

    /// Goes on from the byte `offset` of the text.
    pub fn skip_to(self, offset: usize) -> Lexer<'a> {
        let is_valid = self.text.is_char_boundary(offset);
        let offset = if is_valid { offset } else { self.text.len() };
        Lexer { offset, ..self }
    }

    /// The offset after the next full stop, found without making the tokens before it. It is none
    /// if any of those may be faulty, or may start another statement.
    pub(super) fn past_full_stop(mut self) -> Option<usize> {
        loop {
            let at = self.run(self.offset, |byte| IS_DULL[byte as usize]);
            self.offset = at + 1;
            match (self.byte(at), self.byte(at + 1)) {
                (b'/', b'*') | (b'.', b'.') => return None,
                (b'/', _) | (b'.', b'0'..=b'9') => {}
                (b'.', _) => return Some(self.offset),
                _ => {
                    self.offset = at;
                    let token = self.next()?;
                    match token.kind {
                        Kind::FullStop => self.offset = token.span.start as usize,
                        kind if kind.is_ordinary() => {}
                        _ => return None,
                    }
                }
            }
        }
    }

    /// The end of the run of bytes from `start` on that pass `test`.
    #[inline(always)]
    fn run(&self, start: usize, test: impl Fn(u8) -> bool) -> usize {
        let (bytes, mut end) = (self.text.as_bytes(), start);
        while end < bytes.len() && test(bytes[end]) {
            end += 1;
        }
        end
    }

    fn byte(&self, offset: usize) -> u8 {
        self.text.as_bytes().get(offset).copied().unwrap_or(0)
    }

    fn number_or_full_stop(&self, start: usize) -> (Kind, usize) {
        let digits = |from| self.run(from, |byte| byte.is_ascii_digit());
        let dot = digits(start);
        if self.byte(dot) == b'.' && self.byte(dot + 1).is_ascii_digit() {
            (Kind::Real, digits(dot + 1))
        } else if dot > start {
            (Kind::Int, dot)
        } else {
            (Kind::FullStop, start + 1)
        }
    }

    #[inline(always)]
    fn name_end(&self, start: usize) -> usize {
        self.run(start + 1, |byte| IS_IN_NAMES[byte as usize])
    }

    /// A string, or else one character that no token may hold.
    fn string_or_stray(&self, start: usize) -> (Kind, usize) {
        if self.byte(start) == b'"' {
            let plain = self.run(start + 1, |byte| !matches!(byte, b'"' | b'\\' | b'\n'));
            if self.byte(plain) == b'"' && self.byte(plain + 1) != b'"' {
                return (Kind::String, plain + 1);
            }
        }
        let rest = &self.text[start..];
        let mut characters = rest.chars();
        let (rest, kind) = match characters.next().is_some_and(string::is_quote) {
            true => string::extent(rest),
            false => (characters.as_str(), Kind::Stray),
        };
        (kind, self.text.len() - rest.len())
    }
}

impl Iterator for Lexer<'_> {
    type Item = Token;

    #[inline(always)]
    fn next(&mut self) -> Option<Token> {
        let mut start = self.offset;
        let (kind, end) = loop {
            start = self.run(start, |byte| is_white(byte as char));
            let alone = |kind| (kind, start + 1);
            break match *self.text.as_bytes().get(start)? {
                b'A'..=b'Z' | b'_' => (Kind::Variable, self.name_end(start)),
                b'(' => alone(Kind::OpenParen),
                b')' => alone(Kind::CloseParen),
                b'[' => alone(Kind::OpenBracket),
                b']' => alone(Kind::CloseBracket),
                b'|' => alone(Kind::Bar),
                b',' => alone(Kind::Comma),
                b';' => alone(Kind::Constant),
                b'\\' => alone(Kind::Backslash),
                b':' if matches!(self.byte(start + 1), b':' | b'-') => (Kind::Constant, start + 2),
                b':' => alone(Kind::Colon),
                b'0'..=b'9' | b'.' => self.number_or_full_stop(start),
                b'%' => {
                    start = self.run(start, |byte| byte != b'\n' && byte != b'\r');
                    continue;
                }
                b'/' if self.byte(start + 1) == b'*' => match block_comment(&self.text[start..]) {
                    Ok((rest, ())) => {
                        start = self.text.len() - rest.len();
                        continue;
                    }
                    Err(_) => (Kind::UnclosedComment, self.text.len()),
                },
                first if IS_IN_NAMES[first as usize] => {
                    let end = self.name_end(start);
                    let keyword = keyword(&self.text.as_bytes()[start..end]);
                    (keyword.map_or(Kind::Constant, Kind::Keyword), end)
                }
                _ => self.string_or_stray(start),
            };
        };
        self.offset = end;
        let span = Span::new(self.file, start..end);
        Some(Token { kind, span })
    }
}

/// The offset just past the first full stop, if there is one outside strings and comments.
///
/// A string left open at the end of its line ends the term too, since no more text can mend it.
pub(crate) fn term_end(bytes: &[u8]) -> Option<usize> {
    // Offsets have 32 bits. A longer term is refused when it is read, wherever it ends.
    let bytes = &bytes[..bytes.len().min(u32::MAX as usize)];
    let text = std::str::from_utf8(bytes)
        .map(Cow::Borrowed)
        .unwrap_or_else(|_| {
            let mut text = String::with_capacity(bytes.len());
            for chunk in bytes.utf8_chunks() {
                text.push_str(chunk.valid());
                text.extend(chunk.invalid().iter().map(|_| '?'));
            }
            Cow::Owned(text)
        });
    let ends = |token: &Token| match token.kind {
        Kind::UnclosedString => text[token.span.end as usize..].starts_with('\n'),
        kind => kind == Kind::FullStop,
    };
    Lexer::new(0, &text)
        .find(ends)
        .map(|token| token.span.end as usize)
}

fn block_comment(mut input: &str) -> Lexed<'_, ()> {
    let mut depth = 0;
    loop {
        let mark = alt((value(1, tag("/*")), value(-1, tag("*/")), value(0, anychar)));
        let (rest, (_, change)) = (take_till(|c| c == '/' || c == '*'), mark).parse(input)?;
        (input, depth) = (rest, depth + change);
        if depth == 0 {
            return Ok((input, ()));
        }
    }
}

#[inline(always)]
fn keyword(name: &[u8]) -> Option<Keyword> {
    Some(match name {
        b"module" => Keyword::Module,
        b"sig" => Keyword::Sig,
        b"end" => Keyword::End,
        b"import" => Keyword::Preamble(Relation::Import),
        b"accumulate" => Keyword::Preamble(Relation::Accumulate),
        b"accum_sig" => Keyword::Preamble(Relation::AccumSig),
        b"use_sig" => Keyword::Preamble(Relation::UseSig),
        b"kind" => Keyword::Kind,
        b"type" => Keyword::Type,
        b"typeabbrev" => Keyword::TypeAbbrev,
        b"local" => Keyword::Local,
        b"localkind" => Keyword::LocalKind,
        b"closed" => Keyword::Closed,
        b"exportdef" => Keyword::Promise(Promise::ExportDef),
        b"useonly" => Keyword::Promise(Promise::UseOnly),
        b"infix" => Keyword::Fixity(Form::Infix),
        b"infixl" => Keyword::Fixity(Form::InfixLeft),
        b"infixr" => Keyword::Fixity(Form::InfixRight),
        b"prefix" => Keyword::Fixity(Form::Prefix),
        b"prefixr" => Keyword::Fixity(Form::PrefixRight),
        b"postfix" => Keyword::Fixity(Form::Postfix),
        b"postfixl" => Keyword::Fixity(Form::PostfixLeft),
        b"->" => Keyword::Arrow,
        _ => return None,
    })
}
