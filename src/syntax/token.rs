//! Tokens, and runs of them as input for `nom`.

use std::iter::{Copied, Enumerate};
use std::slice;

use nom::error::{ErrorKind, ParseError};
use nom::{Input, Needed};

use super::{Diagnostic, Promise, Relation, Source, Span, quoted};
use crate::stack::deeper;
use crate::typed::Form;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// A name that starts with a lower-case letter or a sign, or one of `;`, `::` and `:-`.
    Constant,
    Variable,
    Int,
    Real,
    String,
    Keyword(Keyword),
    OpenParen,
    CloseParen,
    OpenBracket,
    CloseBracket,
    Bar,
    Comma,
    Colon,
    Backslash,
    FullStop,
    UnclosedString,
    UnclosedComment,
    /// A character that no token may hold.
    Stray,
}

impl Kind {
    /// Whether it can only be in the middle of a statement, or start a clause.
    #[inline]
    pub fn is_ordinary(self) -> bool {
        !matches!(
            self,
            Kind::Keyword(_)
                | Kind::FullStop
                | Kind::UnclosedString
                | Kind::UnclosedComment
                | Kind::Stray
        )
    }

    /// By how much it changes the depth of brackets.
    pub fn nesting(self) -> i32 {
        match self {
            Kind::OpenParen | Kind::OpenBracket => 1,
            Kind::CloseParen | Kind::CloseBracket => -1,
            _ => 0,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Keyword {
    Module,
    Sig,
    End,
    Preamble(Relation),
    Kind,
    Type,
    TypeAbbrev,
    Local,
    LocalKind,
    Closed,
    Promise(Promise),
    Fixity(Form),
    Arrow,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Token {
    pub kind: Kind,
    pub span: Span,
}

/// What is left of a statement. A statement ends in a full stop token, which no parser consumes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tokens<'a>(pub &'a [Token]);

impl<'a> Input for Tokens<'a> {
    type Item = Token;
    type Iter = Copied<slice::Iter<'a, Token>>;
    type IterIndices = Enumerate<Self::Iter>;

    fn input_len(&self) -> usize {
        self.0.len()
    }

    fn take(&self, index: usize) -> Self {
        Tokens(&self.0[..index])
    }

    fn take_from(&self, index: usize) -> Self {
        Tokens(&self.0[index..])
    }

    fn take_split(&self, index: usize) -> (Self, Self) {
        (self.take_from(index), self.take(index))
    }

    fn position<P: Fn(Token) -> bool>(&self, predicate: P) -> Option<usize> {
        self.iter_elements().position(predicate)
    }

    fn iter_elements(&self) -> Self::Iter {
        self.0.iter().copied()
    }

    fn iter_indices(&self) -> Self::IterIndices {
        self.iter_elements().enumerate()
    }

    fn slice_index(&self, count: usize) -> Result<usize, Needed> {
        if count <= self.0.len() {
            Ok(count)
        } else {
            Err(Needed::new(count - self.0.len()))
        }
    }
}

/// Why a parser over tokens stopped.
#[derive(Clone, Copy, Debug)]
pub(super) enum Fault {
    Expected(&'static str, Token),
    Unclosed(Token),
    /// It is nested more deeply than any platform allows.
    TooDeep(Token),
    OutOfStack(Token),
}

pub(super) type Parsed<'a, T> = nom::IResult<Tokens<'a>, T, Fault>;

impl ParseError<Tokens<'_>> for Fault {
    fn from_error_kind(input: Tokens, _: ErrorKind) -> Fault {
        Fault::Expected("something else", input.0[0])
    }

    fn append(_: Tokens, _: ErrorKind, other: Fault) -> Fault {
        other
    }
}

impl Fault {
    pub fn describe(self, source: &Source) -> Diagnostic {
        match self {
            Fault::Expected(what, found) => {
                let text = quoted(source.slice(found.span));
                let text = match found.kind {
                    _ if found.span.range().is_empty() => "the end of the text".to_owned(),
                    Kind::Keyword(_) => format!("the keyword {text}"),
                    Kind::Variable => format!("the variable {text}"),
                    _ => text,
                };
                Diagnostic::error(found.span, format!("expected {what}, found {text}"))
            }
            Fault::Unclosed(opener) => {
                let bracket = source.slice(opener.span);
                Diagnostic::error(opener.span, format!("this `{bracket}` is never closed"))
            }
            Fault::TooDeep(at) => Diagnostic::error(at.span, "this is nested too deeply")
                .note(format!("the limit is {} levels", super::MAX_NESTING)),
            Fault::OutOfStack(at) => too_deep(at.span),
        }
    }

    /// The result of a parser that has been given a whole statement.
    pub fn settle<'a, T>(
        parsed: Parsed<'a, T>,
        source: &Source,
    ) -> Result<(Tokens<'a>, T), Diagnostic> {
        parsed.map_err(|error| match error {
            nom::Err::Error(fault) | nom::Err::Failure(fault) => fault.describe(source),
            nom::Err::Incomplete(_) => Diagnostic::error(None, "the statement is incomplete"),
        })
    }
}

/// The error for a recursion over what is `at` that could get no more stack.
pub(crate) fn too_deep(at: impl Into<Option<Span>>) -> Diagnostic {
    Diagnostic::error(at, "this is nested too deeply")
        .note("it is too deep for the stack that can be had here")
}

/// Runs the parser of what the bracket `opener` holds, at this `depth` of brackets.
pub(super) fn nested<'a, T>(
    opener: Token,
    depth: u32,
    parser: impl FnOnce() -> Parsed<'a, T>,
) -> Parsed<'a, T> {
    if depth == super::MAX_NESTING {
        return Err(nom::Err::Failure(Fault::TooDeep(opener)));
    }
    deeper(parser).unwrap_or(Err(nom::Err::Failure(Fault::OutOfStack(opener))))
}

/// Parses one token that passes `test`. `what` describes such a token.
pub(super) fn token_if<'a>(
    what: &'static str,
    test: impl Fn(Token) -> bool,
) -> impl Fn(Tokens<'a>) -> Parsed<'a, Span> {
    move |input| match input.0[0] {
        token if test(token) => Ok((input.take_from(1), token.span)),
        token => Err(nom::Err::Error(Fault::Expected(what, token))),
    }
}

pub(super) fn token<'a>(what: &'static str, kind: Kind) -> impl Fn(Tokens<'a>) -> Parsed<'a, Span> {
    token_if(what, move |token| token.kind == kind)
}
