//! Tokens to statements: the runs that end in a full stop.

use super::token::Keyword;
use super::{Diagnostic, Fix, Kind, Lexer, Source, Span, Token, pasted, slips};

/// The most tokens in one statement.
const MAX_TOKENS: usize = 5_000_000;

pub(crate) struct Statements<'a> {
    source: &'a Source,
    lexer: Lexer<'a>,
}

/// Whether a statement that runs to the end of the text needs its full stop.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ending {
    FullStop,
    Optional,
}

impl<'a> Statements<'a> {
    pub fn new(source: &'a Source) -> Statements<'a> {
        let lexer = Lexer::new(source.file, &source.text);
        Statements { source, lexer }
    }

    pub fn peek(&self) -> Option<Token> {
        self.lexer.clone().next()
    }

    /// Passes over the statement that starts with the next token, `first`, if it is a clause in
    /// which [`Statements::read`] would plainly find no fault. That takes a third of the time.
    pub(super) fn skip_clause(&mut self, first: Token) -> bool {
        let rest = self.lexer.clone().skip_to(first.span.end as usize);
        let is_plain = first.kind.is_ordinary() && self.source.restarts.is_empty();
        let end = is_plain.then(|| rest.past_full_stop());
        let Some(end) = end
            .flatten()
            .filter(|end| end - (first.span.start as usize) <= MAX_TOKENS)
        else {
            return false;
        };
        self.lexer = self.lexer.clone().skip_to(end);
        true
    }

    /// Appends the next statement to `tokens`, with its full stop. A faulty one is skipped whole.
    pub fn read(&mut self, tokens: &mut Vec<Token>, ending: Ending) -> Result<(), Diagnostic> {
        let Some((start, restart)) = self.next_restart() else {
            return self.read_all(tokens, ending);
        };
        let Source { file, text, .. } = self.source;
        self.lexer = Lexer::new(*file, &text[..restart]).skip_to(start);
        let read = self.read_all(tokens, ending);
        let next = self
            .peek()
            .map_or(restart, |token| token.span.start as usize);
        self.lexer = Lexer::new(*file, text).skip_to(next);
        read
    }

    /// The offset of the next token, and of the first of the source's restarts after it.
    fn next_restart(&self) -> Option<(usize, usize)> {
        let Source { restarts, text, .. } = self.source;
        let start = restarts.first().and_then(|_| self.peek())?.span.start;
        let restart = *restarts.get(restarts.partition_point(|&offset| offset <= start))? as usize;
        // The file may have changed since the restarts were found.
        text.is_char_boundary(restart)
            .then_some((start as usize, restart))
    }

    fn read_all(&mut self, tokens: &mut Vec<Token>, ending: Ending) -> Result<(), Diagnostic> {
        let first = tokens.len();
        let mut fault = None;
        let mut lexer = self.lexer.clone();
        let is_closed = loop {
            let Some(token) = lexer.next() else {
                break false;
            };
            let is_full = tokens.len() - first >= MAX_TOKENS;
            if token.kind.is_ordinary() && !is_full {
                tokens.push(token);
                continue;
            }
            if self.starts_another(token, &tokens[first..]) {
                lexer = lexer.skip_to(token.span.start as usize);
                break false;
            }
            fault = fault.or_else(|| self.fault_of(token, &tokens[first..]));
            if !is_full {
                tokens.push(token);
            }
            if self.is_last(token) {
                break true;
            }
        };
        self.lexer = lexer;
        let read = match fault {
            Some(fault) => Err(fault),
            None if is_closed => Ok(()),
            None => self.close(tokens, first, ending),
        };
        read.map_err(|error| {
            slips::find_in_text(self.source, &tokens[first..]).map_or(error, |slip| slip.error)
        })
    }

    /// Whether `token` plainly belongs to the statement after this one.
    #[inline]
    fn starts_another(&self, token: Token, statement: &[Token]) -> bool {
        let Some(first) = statement.first() else {
            return false;
        };
        let is_in_kind = matches!(
            first.kind,
            Kind::Keyword(Keyword::Kind | Keyword::LocalKind)
        );
        match token.kind {
            Kind::Keyword(Keyword::Arrow) => false,
            Kind::Keyword(Keyword::Type) if is_in_kind => false,
            Kind::Keyword(_) => self.source.starts_line(token.span),
            kind => kind == Kind::UnclosedComment,
        }
    }

    #[inline]
    fn is_last(&self, token: Token) -> bool {
        match token.kind {
            Kind::FullStop => !self.is_in_univ(token),
            Kind::UnclosedString => self.source.slice(token.span).trim_end().ends_with('.'),
            _ => false,
        }
    }

    /// Whether a dot is part of Prolog's `=..`, which would otherwise be three faulty statements.
    #[inline]
    fn is_in_univ(&self, dot: Token) -> bool {
        let around = self
            .source
            .text
            .as_bytes()
            .split_at(dot.span.start as usize);
        matches!(
            around,
            ([.., b' ', b'='], [b'.', b'.', ..]) | ([.., b' ', b'=', b'.'], _)
        )
    }

    #[inline]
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
            Kind::FullStop if self.is_in_univ(token) => {
                Some(Diagnostic::error(token.span, "unexpected `.`"))
            }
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

/// Appends the tokens of the sound statement that starts at `offset`.
pub(crate) fn statement_at(source: &Source, offset: u32, tokens: &mut Vec<Token>) {
    for token in Lexer::new(source.file, &source.text).skip_to(offset as usize) {
        tokens.push(token);
        if token.kind == Kind::FullStop {
            break;
        }
    }
}
