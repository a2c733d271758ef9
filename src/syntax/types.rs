//! Type expressions.

use std::cell::RefCell;
use std::ops::Index;

use nom::Parser;
use nom::combinator::cut;
use nom::multi::many0;
use nom::sequence::preceded;

use super::token::{Fault, Keyword, Parsed, Tokens, nested, token, token_if};
use super::{Diagnostic, Ending, Kind, Source, Span, Token, is_reserved, is_sign, lone_statement};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TypeExprId(u32);

#[derive(Clone, Debug)]
pub(crate) enum TypeExpr {
    Variable(Span),
    /// A kind or an abbreviation, with its arguments.
    Named(Span, Vec<TypeExprId>),
    /// The argument types of a function, and its result.
    Arrows(Vec<TypeExprId>, TypeExprId),
}

/// An arena of type expressions.
#[derive(Debug, Default)]
pub(crate) struct TypeExprs(Vec<TypeExpr>);

impl TypeExprs {
    /// The name that the type `id` starts with.
    pub fn first_name(&self, mut id: TypeExprId) -> Span {
        loop {
            match &self[id] {
                &TypeExpr::Variable(name) | &TypeExpr::Named(name, _) => return name,
                TypeExpr::Arrows(args, _) => id = args[0],
            }
        }
    }
}

impl Index<TypeExprId> for TypeExprs {
    type Output = TypeExpr;

    fn index(&self, id: TypeExprId) -> &TypeExpr {
        &self.0[id.0 as usize]
    }
}

/// Parses a source that holds one type and nothing else.
pub(crate) fn parse_type(source: &Source) -> Result<(TypeExprs, TypeExprId), Diagnostic> {
    let tokens = lone_statement(source, Ending::Optional)?;
    let parser = TypeParser::new(source);
    let whole = (|input| parser.ty(input), token("`->`", Kind::FullStop)).parse(Tokens(&tokens));
    let (_, (ty, _)) = Fault::settle(whole, source)?;
    Ok((parser.finish(), ty))
}

pub(super) struct TypeParser<'s> {
    pub source: &'s Source,
    arena: RefCell<TypeExprs>,
}

impl<'s> TypeParser<'s> {
    pub fn new(source: &'s Source) -> TypeParser<'s> {
        TypeParser {
            source,
            arena: RefCell::default(),
        }
    }

    pub fn finish(self) -> TypeExprs {
        self.arena.into_inner()
    }

    /// Parses the longest type at the start of `input`.
    pub fn ty<'a>(&self, input: Tokens<'a>) -> Parsed<'a, TypeExprId> {
        self.arrows(input, 0)
    }

    /// Whether `token` can name a kind. A reserved operator cannot: it ends an annotation.
    pub fn is_name(&self, token: Token) -> bool {
        let name = self.source.slice(token.span);
        let is_operator =
            name.starts_with(|c| is_sign(c) || c == ':' || c == ';') && is_reserved(name);
        token.kind == Kind::Constant && !is_operator
    }

    fn add(&self, ty: TypeExpr) -> TypeExprId {
        let types = &mut self.arena.borrow_mut().0;
        types.push(ty);
        TypeExprId(types.len() as u32 - 1)
    }

    fn arrows<'a>(&self, input: Tokens<'a>, depth: u32) -> Parsed<'a, TypeExprId> {
        let applied = |input| self.applied(input, depth);
        let arrow = token("`->`", Kind::Keyword(Keyword::Arrow));
        let (rest, (first, mut others)) =
            (applied, many0(preceded(arrow, cut(applied)))).parse(input)?;
        let Some(result) = others.pop() else {
            return Ok((rest, first));
        };
        others.insert(0, first);
        Ok((rest, self.add(TypeExpr::Arrows(others, result))))
    }

    fn applied<'a>(&self, input: Tokens<'a>, depth: u32) -> Parsed<'a, TypeExprId> {
        let primary = |input| self.primary(input, depth);
        let name = token_if("a type", |token| self.is_name(token));
        let named =
            (name, many0(primary)).map(|(name, args)| self.add(TypeExpr::Named(name, args)));
        named.or(primary).parse(input)
    }

    fn primary<'a>(&self, input: Tokens<'a>, depth: u32) -> Parsed<'a, TypeExprId> {
        let (first, rest) = (input.0[0], Tokens(&input.0[1..]));
        match first.kind {
            Kind::Variable => Ok((rest, self.add(TypeExpr::Variable(first.span)))),
            _ if self.is_name(first) => {
                Ok((rest, self.add(TypeExpr::Named(first.span, Vec::new()))))
            }
            Kind::OpenParen => {
                let inner = |input| nested(first, depth, || self.arrows(input, depth + 1));
                let (rest, ty) = cut(inner).parse(rest)?;
                Ok((close_paren(first, rest)?.0, ty))
            }
            _ => Err(nom::Err::Error(Fault::Expected("a type", first))),
        }
    }
}

/// Parses the `)` that matches `opener`.
pub(super) fn close_paren(opener: Token, input: Tokens) -> Parsed<Span> {
    match input.0[0].kind {
        Kind::FullStop => Err(nom::Err::Failure(Fault::Unclosed(opener))),
        _ => cut(token("`)`", Kind::CloseParen)).parse(input),
    }
}
