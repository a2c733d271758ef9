//! Tokens to statements: the runs that end in a full stop.

use std::iter::Peekable;

use super::token::Keyword;
use super::{Diagnostic, Fix, Kind, Lexer, Source, Span, Token, pasted};

/// The most tokens in one statement.
const MAX_TOKENS: usize = 5_000_000;

pub(crate) struct Statements<'a> {
    source: &'a Source,
    lexer: Peekable<Lexer<'a>>,
}

/// Whether a statement that runs to the end of the text needs its full stop.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ending {
    FullStop,
    Optional,
}

impl<'a> Statements<'a> {
    pub fn new(source: &'a Source) -> Statements<'a> {
        let lexer = Lexer::new(source.file, &source.text).peekable();
        Statements { source, lexer }
    }

    pub fn peek(&mut self) -> Option<Token> {
        self.lexer.peek().copied()
    }

    /// Appends the next statement to `tokens`, with its full stop. A faulty one is skipped whole.
    pub fn read(&mut self, tokens: &mut Vec<Token>, ending: Ending) -> Result<(), Diagnostic> {
        let first = tokens.len();
        let mut fault = None;
        while let Some(token) = self.next_in(&tokens[first..]) {
            if fault.is_none() {
                fault = self.fault_of(token, &tokens[first..]);
            }
            if tokens.len() - first <= MAX_TOKENS {
                tokens.push(token);
            }
            let swallowed_full_stop = token.kind == Kind::UnclosedString
                && self.source.slice(token.span).trim_end().ends_with('.');
            if token.kind == Kind::FullStop || swallowed_full_stop {
                return fault.map_or(Ok(()), Err);
            }
        }
        fault.map_or_else(|| self.close(tokens, first, ending), Err)
    }

    /// The next token, unless it plainly starts another statement.
    fn next_in(&mut self, statement: &[Token]) -> Option<Token> {
        let text = &self.source.text;
        let starts_line = |token: &Token| {
            text[..token.span.start as usize]
                .trim_end_matches([' ', '\t'])
                .ends_with('\n')
        };
        let is_in_kind = || {
            matches!(
                statement[0].kind,
                Kind::Keyword(Keyword::Kind | Keyword::LocalKind)
            )
        };
        self.lexer.next_if(|token| match token.kind {
            _ if statement.is_empty() => true,
            Kind::Keyword(Keyword::Arrow) => true,
            Kind::Keyword(Keyword::Type) if is_in_kind() => true,
            Kind::Keyword(_) => !starts_line(token),
            kind => kind != Kind::UnclosedComment,
        })
    }

    fn fault_of(&self, token: Token, earlier: &[Token]) -> Option<Diagnostic> {
        let text = || self.source.slice(token.span);
        match token.kind {
            Kind::Stray => text().chars().next().map(|c| pasted::stray(c, token.span)),
            Kind::UnclosedString => {
                let advice = match text().contains(['“', '”']) {
                    true => "a string that opens with `\"` is not closed by a curly quote",
                    false => {
                        "a string ends on the line where it starts; write a line break as `\\n`"
                    }
                };
                Some(Diagnostic::error(token.span, "this string is never closed").advise(advice))
            }
            Kind::UnclosedComment => Some(Diagnostic::error(
                token.span,
                "this comment is never closed",
            )),
            _ if earlier.len() == MAX_TOKENS => {
                let error = Diagnostic::error(earlier[0].span, "this statement is too long");
                Some(error.note(format!("the limit is {MAX_TOKENS} tokens")))
            }
            _ => None,
        }
    }

    /// Ends a statement that has no full stop.
    fn close(
        &mut self,
        tokens: &mut Vec<Token>,
        first: usize,
        ending: Ending,
    ) -> Result<(), Diagnostic> {
        let ([start, .., last] | [start @ last]) = tokens[first..] else {
            let nowhere = Span::new(self.source.file, 0..0);
            return Err(Diagnostic::error(nowhere, "expected a term, found no text"));
        };
        if ending == Ending::FullStop {
            return Err(missing_full_stop(start.span, last.span));
        }
        tokens.push(Token {
            kind: Kind::FullStop,
            span: just_after(last.span),
        });
        Ok(())
    }
}

fn just_after(span: Span) -> Span {
    Span {
        start: span.end,
        ..span
    }
}

/// The error for a statement that runs from `first` to `last` and is not closed there.
pub(super) fn missing_full_stop(first: Span, last: Span) -> Diagnostic {
    Diagnostic::error(first, "this has no final full stop")
        .label("it starts here")
        .related(just_after(last), "expected `.`")
        .fix(Fix::new(just_after(last), "."))
}

/// The tokens of a text that holds one statement.
pub(crate) fn lone_statement(source: &Source, ending: Ending) -> Result<Vec<Token>, Diagnostic> {
    if source.text.len() > Source::MAX_BYTES {
        let message = format!("the text is longer than {} MiB", Source::MAX_BYTES >> 20);
        return Err(Diagnostic::error(None, message));
    }
    let mut statements = Statements::new(source);
    let mut tokens = Vec::new();
    statements.read(&mut tokens, ending)?;
    match statements.lexer.find(|token| token.kind != Kind::FullStop) {
        Some(extra) if extra.kind != Kind::UnclosedComment => {
            let error = Diagnostic::error(extra.span, "unexpected text after the final full stop");
            Err(error.advise("join goals with `,`"))
        }
        _ => Ok(tokens),
    }
}
