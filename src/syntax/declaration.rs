//! Headers, preamble lines and declarations.

use nom::Parser;
use nom::combinator::{cut, opt};
use nom::multi::{many0, many0_count};
use nom::sequence::{preceded, terminated};

use super::token::{Keyword, Parsed, Tokens, nested, token, token_if};
use super::types::{TypeParser, close_paren};
use super::{Kind, Span, Token, TypeExprId};
use crate::typed::Form;

/// How a preamble line brings in another file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    Accumulate,
    Import,
    AccumSig,
    UseSig,
}

impl Relation {
    pub fn brings_clauses(self) -> bool {
        matches!(self, Relation::Accumulate | Relation::Import)
    }
}

/// What a signature says about who defines a predicate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Promise {
    ExportDef,
    UseOnly,
}

impl Promise {
    pub fn keyword(self) -> &'static str {
        match self {
            Promise::ExportDef => "exportdef",
            Promise::UseOnly => "useonly",
        }
    }
}

#[derive(Debug)]
pub(crate) struct Declaration {
    pub names: Vec<Span>,
    pub meaning: Meaning,
}

#[derive(Debug)]
pub(crate) enum Meaning {
    /// A kind of this arity.
    Kind(u32),
    LocalKind(Option<u32>),
    /// Parameters and body.
    Abbreviation(Vec<Span>, TypeExprId),
    Type(TypeExprId),
    Local(Option<TypeExprId>),
    Closed(Option<TypeExprId>),
    Promise(Promise, Option<TypeExprId>),
    /// The span is that of the precedence.
    Fixity(Form, Span),
}

impl Meaning {
    /// The type that the declaration gives to its constants.
    pub fn ty(&self) -> Option<TypeExprId> {
        match *self {
            Meaning::Type(ty) => Some(ty),
            Meaning::Local(ty) | Meaning::Closed(ty) | Meaning::Promise(_, ty) => ty,
            _ => None,
        }
    }
}

/// Parses the names and the full stop after `module`, `sig` or a preamble keyword.
pub(super) fn module_names(input: Tokens) -> Parsed<Vec<Span>> {
    let is_name = |token: Token| matches!(token.kind, Kind::Constant | Kind::Variable);
    terminated(
        names(token_if("a module name", is_name)),
        token("`,` or `.`", Kind::FullStop),
    )
    .parse(input)
}

/// Parses the rest of the statement that `keyword` starts.
pub(super) fn declaration<'a>(
    keyword: Keyword,
    types: &TypeParser,
    input: Tokens<'a>,
) -> Parsed<'a, Declaration> {
    let constant = || token("the name of a constant", Kind::Constant);
    let kind_name = || token_if("the name of a kind", |token| types.is_name(token));
    let (input, (names, meaning)) = match keyword {
        Keyword::TypeAbbrev => abbreviation(types, input)?,
        Keyword::Kind => (names(kind_name()), arity.map(Meaning::Kind)).parse(input)?,
        Keyword::LocalKind => {
            (names(kind_name()), optional(arity).map(Meaning::LocalKind)).parse(input)?
        }
        _ => (names(constant()), |input| {
            about_constants(keyword, types, input)
        })
            .parse(input)?,
    };
    let (input, _) = token("`.`", Kind::FullStop)(input)?;
    Ok((input, Declaration { names, meaning }))
}

fn about_constants<'a>(
    keyword: Keyword,
    types: &TypeParser,
    input: Tokens<'a>,
) -> Parsed<'a, Meaning> {
    let ty = |input| types.ty(input);
    match keyword {
        Keyword::Local => optional(ty).map(Meaning::Local).parse(input),
        Keyword::Closed => optional(ty).map(Meaning::Closed).parse(input),
        Keyword::Promise(promise) => optional(ty)
            .map(|ty| Meaning::Promise(promise, ty))
            .parse(input),
        Keyword::Fixity(form) => token("a precedence", Kind::Int)
            .map(|at| Meaning::Fixity(form, at))
            .parse(input),
        _ => ty.map(Meaning::Type).parse(input),
    }
}

fn names<'a>(
    name: impl Fn(Tokens<'a>) -> Parsed<'a, Span>,
) -> impl Fn(Tokens<'a>) -> Parsed<'a, Vec<Span>> {
    move |input| {
        let others = many0(preceded(token("`,`", Kind::Comma), cut(&name)));
        let (input, (first, mut names)) = (&name, others).parse(input)?;
        names.insert(0, first);
        Ok((input, names))
    }
}

/// Runs `parser` unless the statement ends here.
fn optional<'a, T>(
    parser: impl Fn(Tokens<'a>) -> Parsed<'a, T>,
) -> impl Fn(Tokens<'a>) -> Parsed<'a, Option<T>> {
    move |input| match input.0[0].kind {
        Kind::FullStop => Ok((input, None)),
        _ => (&parser).map(Some).parse(input),
    }
}

fn abbreviation<'a>(types: &TypeParser, input: Tokens<'a>) -> Parsed<'a, (Vec<Span>, Meaning)> {
    let name = token_if("the name of an abbreviation", |token| types.is_name(token));
    let (input, opener) = opt(token("`(`", Kind::OpenParen)).parse(input)?;
    let (mut input, name) = name(input)?;
    let mut parameters = Vec::new();
    if opener.is_some() {
        let closer = token("a type variable or `)`", Kind::CloseParen);
        (input, parameters) =
            terminated(many0(token("a parameter", Kind::Variable)), closer).parse(input)?;
    }
    let (input, body) = types.ty(input)?;
    Ok((input, (vec![name], Meaning::Abbreviation(parameters, body))))
}

fn arity(input: Tokens) -> Parsed<u32> {
    nested_arity(input, 0)
}

/// Counts the arrows of a kind. Only its last part may hold arrows in parentheses.
fn nested_arity(input: Tokens, depth: u32) -> Parsed<u32> {
    let arrow = token("`->`", Kind::Keyword(Keyword::Arrow));
    let (input, arrows) = many0_count((bare_type, arrow)).parse(input)?;
    let first = input.0[0];
    let (input, more) = match first.kind {
        Kind::OpenParen if bare_type(input).is_err() => {
            let (input, more) = nested(first, depth, || {
                nested_arity(Tokens(&input.0[1..]), depth + 1)
            })?;
            (close_paren(first, input)?.0, more)
        }
        _ => (bare_type(input)?.0, 0),
    };
    Ok((input, arrows as u32 + more))
}

/// `type`, in any number of parentheses up to a sensible one.
fn bare_type(input: Tokens) -> Parsed<()> {
    const SPARE: usize = 100;
    let depth = input
        .0
        .iter()
        .take(SPARE)
        .take_while(|token| token.kind == Kind::OpenParen)
        .count();
    let word = token("`type`", Kind::Keyword(Keyword::Type));
    let closers = nom::multi::count(token("`)`", Kind::CloseParen), depth);
    (word, closers).map(|_| ()).parse(Tokens(&input.0[depth..]))
}
