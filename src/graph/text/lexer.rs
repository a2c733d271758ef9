//! The tokens of a `.lam` file.

use std::ops::Range;

use crate::syntax::plain_spelling;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Name,
    Lambda,
    Dot,
    Open,
    Close,
    Let,
    Equals,
    Semicolon,
    In,
    /// A character that the syntax has no use for.
    Stray(char),
    End,
}

#[derive(Clone, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    pub span: Range<usize>,
    /// If it is the first on its line, how many blanks are before it.
    pub indent: Option<usize>,
}

#[derive(Clone)]
pub(super) struct Lexer<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Lexer { text, at: 0 }
    }

    pub fn next(&mut self) -> Token {
        let after_last = self.at;
        let indent = self.skip_blanks();
        let start = self.at;
        let rest = &self.text[start..];
        let Some(first) = rest.chars().next() else {
            return Token {
                kind: Kind::End,
                span: after_last..after_last,
                indent,
            };
        };
        let name = &rest[..rest.find(|c| !is_name_part(c)).unwrap_or(rest.len())];
        let kind = match (first, name) {
            (_, "let") => Kind::Let,
            (_, "in") => Kind::In,
            _ if !name.is_empty() => Kind::Name,
            _ if is_lambda(first) => Kind::Lambda,
            ('.', _) => Kind::Dot,
            ('(', _) => Kind::Open,
            (')', _) => Kind::Close,
            ('=', _) => Kind::Equals,
            (';', _) => Kind::Semicolon,
            _ => Kind::Stray(first),
        };
        self.at += name.len().max(first.len_utf8());
        Token {
            kind,
            span: start..self.at,
            indent,
        }
    }

    fn skip_blanks(&mut self) -> Option<usize> {
        let mut indent = (self.at == 0).then_some(0);
        loop {
            let rest = &self.text[self.at..];
            self.at += match rest.chars().next() {
                _ if rest.starts_with("--") => rest.find(is_line_end).unwrap_or(rest.len()),
                Some(blank) if is_line_end(blank) => {
                    indent = Some(0);
                    blank.len_utf8()
                }
                Some(blank) if blank.is_whitespace() || plain_spelling(blank) == Some("") => {
                    indent = indent.map(|width| width + 1);
                    blank.len_utf8()
                }
                _ => return indent,
            };
        }
    }
}

fn is_line_end(c: char) -> bool {
    c == '\n' || plain_spelling(c) == Some("\n")
}

/// The letter has five more forms in mathematical type, which is what a PDF gives.
fn is_lambda(c: char) -> bool {
    matches!(c, '\\' | 'λ' | '𝛌' | '𝜆' | '𝝀' | '𝝺' | '𝞴')
}

/// A ligature or a typeset prime counts as what it stands for.
fn is_name_part(c: char) -> bool {
    match plain_spelling(c) {
        Some(plain) => plain.starts_with(is_name_part),
        None => (c.is_alphanumeric() && !is_lambda(c)) || c == '_' || c == '\'',
    }
}
