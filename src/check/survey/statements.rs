//! A file as statements, the faulty ones included.

use crate::syntax::{Ending, Keyword, Kind, Source, Span, Statements, Token};

/// The tokens of each statement up to `end`, with its full stop if it has one.
pub(super) fn statements(source: &Source) -> impl Iterator<Item = Vec<Token>> {
    let mut reader = Statements::new(source);
    std::iter::from_fn(move || {
        if let Kind::Keyword(Keyword::End) | Kind::UnclosedComment = reader.peek()?.kind {
            return None;
        }
        let mut tokens = Vec::new();
        // A load reports the fault. The tokens are there all the same.
        let _ = reader.read(&mut tokens, Ending::FullStop);
        Some(tokens)
    })
}

pub(super) fn extent(tokens: &[Token]) -> Span {
    tokens[0].span.to(tokens[tokens.len() - 1].span)
}

pub(super) fn is_name(token: &Token) -> bool {
    matches!(token.kind, Kind::Constant | Kind::Variable)
}

/// The keyword of a statement that is not a clause.
pub(super) fn keyword(statement: &[Token]) -> Option<Keyword> {
    match statement[0].kind {
        Kind::Keyword(keyword) if keyword != Keyword::Arrow => Some(keyword),
        _ => None,
    }
}

/// The tokens of a statement, with a full stop even if it has yet to be typed.
pub(super) fn stopped(tokens: &[Token]) -> Vec<Token> {
    let last = tokens[tokens.len() - 1];
    let stop = Token {
        kind: Kind::FullStop,
        span: Span {
            start: last.span.end,
            ..last.span
        },
    };
    let missing = (last.kind != Kind::FullStop).then_some(stop);
    tokens.iter().copied().chain(missing).collect()
}
