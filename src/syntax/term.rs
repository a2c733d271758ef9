//! The tokens of a clause or query to a tree, given the operators in scope.

use hashbrown::HashMap;

use super::operator::{Operand, Operator, Resolver};
use super::token::{Fault, Keyword, Tokens};
use super::tree::Variable;
use super::types::TypeParser;
use super::{
    Binder, BinderId, Diagnostic, Expr, ExprId, Kind, MAX_NESTING, Source, Span, Token, Tree,
    TypeExprId, is_reserved, quoted, string,
};
use crate::stack::guarded;
use crate::typed::Fixity;

/// The most named variables in one clause or query.
const MAX_VARIABLES: usize = 30_000;

/// Parses a statement as a term. `fixity` tells which constants are operators.
pub(crate) fn parse_term(
    source: &Source,
    tokens: &[Token],
    fixity: &dyn Fn(&str) -> Option<Fixity>,
) -> Result<(Tree, ExprId), Diagnostic> {
    let mut parser = TermParser {
        source,
        rest: tokens,
        fixity,
        types: TypeParser::new(source),
        resolver: Resolver::new(source, Tree::with_capacity(tokens.len() + tokens.len() / 2)),
        variables: HashMap::new(),
        binders: HashMap::new(),
        binder_depth: 0,
        nesting: 0,
    };
    let root = parser.term(Comma::Joins)?.expr;
    if parser.peek(0) != Kind::FullStop {
        return Err(parser.unexpected(parser.rest[0]));
    }
    let mut tree = parser.resolver.tree;
    tree.types = parser.types.finish();
    Ok((tree, root))
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Comma {
    Joins,
    /// Directly inside list brackets.
    Separates,
}

enum Item {
    Operand(Operand),
    Operator(Operator),
}

struct TermParser<'a> {
    source: &'a Source,
    /// Never empty: the full stop is not consumed.
    rest: &'a [Token],
    fixity: &'a dyn Fn(&str) -> Option<Fixity>,
    types: TypeParser<'a>,
    resolver: Resolver<'a>,
    variables: HashMap<&'a str, u32>,
    binders: HashMap<&'a str, BinderId>,
    binder_depth: u32,
    nesting: u32,
}

impl<'a> TermParser<'a> {
    fn peek(&self, ahead: usize) -> Kind {
        self.rest
            .get(ahead)
            .map_or(Kind::FullStop, |token| token.kind)
    }

    fn advance(&mut self) -> Token {
        let token = self.rest[0];
        self.rest = &self.rest[1..];
        token
    }

    fn eat(&mut self, kind: Kind) -> bool {
        let found = self.peek(0) == kind;
        if found {
            self.advance();
        }
        found
    }

    fn node(&mut self, expr: Expr, span: Span, height: u32) -> Operand {
        let expr = self.resolver.tree.add(expr, span);
        Operand { expr, span, height }
    }

    /// Parses a run of items, up to a token that no item starts with.
    fn term(&mut self, comma: Comma) -> Result<Operand, Diagnostic> {
        let mut run = self.resolver.start();
        loop {
            match self.peek(0) {
                Kind::FullStop | Kind::CloseParen | Kind::CloseBracket | Kind::Bar => break,
                Kind::Comma if comma == Comma::Separates => break,
                _ => match self.item()? {
                    Item::Operand(operand) => self.resolver.operand(&mut run, operand)?,
                    Item::Operator(operator) => self.resolver.operator(&mut run, operator)?,
                },
            }
        }
        let empty = Fault::Expected("a term", self.rest[0]);
        self.resolver
            .finish(run)?
            .ok_or_else(|| empty.describe(self.source))
    }

    fn nested_term(&mut self, opener: Token, comma: Comma) -> Result<Operand, Diagnostic> {
        if self.nesting == MAX_NESTING {
            return Err(Fault::TooDeep(opener).describe(self.source));
        }
        self.nesting += 1;
        let term = guarded(|| self.term(comma));
        self.nesting -= 1;
        term
    }

    fn item(&mut self) -> Result<Item, Diagnostic> {
        if let Some((name, ty)) = self.binder() {
            return self.abstraction(name, ty).map(Item::Operand);
        }
        let token = self.advance();
        let operand = match token.kind {
            Kind::OpenParen => self.parenthesised(token)?,
            Kind::OpenBracket => self.list(token)?,
            _ => {
                let expr = self.leaf(token)?;
                self.node(expr, token.span, 0)
            }
        };
        if matches!(token.kind, Kind::Constant | Kind::Comma)
            && matches!(self.resolver.tree[operand.expr], Expr::Constant)
            && let Some(fixity) = (self.fixity)(self.source.slice(token.span))
        {
            let Operand { expr, span, .. } = operand;
            return Ok(Item::Operator(Operator { expr, span, fixity }));
        }
        self.annotated(operand).map(Item::Operand)
    }

    /// Consumes `x\`, `x : T\` or `(x : T)\`, if that is what comes next.
    fn binder(&mut self) -> Option<(Token, Option<TypeExprId>)> {
        let is_parenthesised = self.peek(0) == Kind::OpenParen;
        let (&name, mut rest) = self.rest[usize::from(is_parenthesised)..].split_first()?;
        let is_punctuation = || self.source.slice(name.span).starts_with([':', ';']);
        if !matches!(name.kind, Kind::Constant | Kind::Variable) || is_punctuation() {
            return None;
        }
        let mut ty = None;
        if rest[0].kind == Kind::Colon {
            let (after, written) = self.types.ty(Tokens(&rest[1..])).ok()?;
            (rest, ty) = (after.0, Some(written));
        }
        if is_parenthesised {
            rest = (rest[0].kind == Kind::CloseParen).then(|| &rest[1..])?;
        }
        self.rest = (rest[0].kind == Kind::Backslash).then(|| &rest[1..])?;
        Some((name, ty))
    }

    fn abstraction(&mut self, token: Token, ty: Option<TypeExprId>) -> Result<Operand, Diagnostic> {
        let name = self.source.slice(token.span);
        if is_reserved(name) {
            let message = format!("{} is reserved and cannot be bound", quoted(name));
            return Err(Diagnostic::error(token.span, message));
        }
        let depth = self.binder_depth;
        let binder = self.resolver.tree.add_binder(Binder { ty, depth });
        let hidden = self.binders.insert(name, binder);
        self.binder_depth += 1;
        let body = self.nested_term(token, Comma::Joins)?;
        self.binder_depth -= 1;
        match hidden {
            Some(outer) => self.binders.insert(name, outer),
            None => self.binders.remove(name),
        };
        Ok(self.node(
            Expr::Lambda(binder, body.expr),
            token.span.to(body.span),
            body.height + 1,
        ))
    }

    fn annotated(&mut self, operand: Operand) -> Result<Operand, Diagnostic> {
        if !self.eat(Kind::Colon) {
            return Ok(operand);
        }
        let (rest, ty) = Fault::settle(self.types.ty(Tokens(self.rest)), self.source)?;
        let last = self.rest[self.rest.len() - rest.0.len() - 1];
        self.rest = rest.0;
        Ok(self.node(
            Expr::Annotated(operand.expr, ty),
            operand.span.to(last.span),
            operand.height + 1,
        ))
    }

    fn parenthesised(&mut self, opener: Token) -> Result<Operand, Diagnostic> {
        let inner = self.nested_term(opener, Comma::Joins)?;
        let span = self.close(opener, Kind::CloseParen)?;
        Ok(Operand { span, ..inner })
    }

    fn list(&mut self, opener: Token) -> Result<Operand, Diagnostic> {
        let (mut elements, mut tail, mut height) = (Vec::new(), None, 0);
        let mut part = |parser: &mut Self, comma| {
            let part = parser.nested_term(opener, comma)?;
            height = height.max(part.height + 1);
            Ok::<_, Diagnostic>(part.expr)
        };
        if self.peek(0) != Kind::CloseBracket {
            elements.push(part(self, Comma::Separates)?);
            while self.eat(Kind::Comma) {
                elements.push(part(self, Comma::Separates)?);
            }
            if self.eat(Kind::Bar) {
                tail = Some(part(self, Comma::Joins)?);
            }
        }
        let span = self.close(opener, Kind::CloseBracket)?;
        let elements = self.resolver.tree.add_list(&elements);
        Ok(self.node(Expr::List(elements, tail), span, height))
    }

    /// Consumes the bracket that matches `opener`, and gives the span of the pair.
    fn close(&mut self, opener: Token, closer: Kind) -> Result<Span, Diagnostic> {
        let found = self.rest[0];
        match found.kind {
            kind if kind == closer => Ok(opener.span.to(self.advance().span)),
            Kind::Bar => Err(self.unexpected(found)),
            _ => {
                let wanted = if closer == Kind::CloseParen { ')' } else { ']' };
                let error = Fault::Unclosed(opener).describe(self.source);
                Err(error.related(found.span, format!("expected `{wanted}` before this")))
            }
        }
    }

    fn leaf(&mut self, token: Token) -> Result<Expr, Diagnostic> {
        let text = self.source.slice(token.span);
        let too_large = |what: &str, limit: String| {
            Diagnostic::error(token.span, format!("this {what} is too large"))
                .note(format!("the largest is {limit}"))
        };
        match token.kind {
            Kind::Constant | Kind::Variable if text != "_" && self.binders.contains_key(text) => {
                Ok(Expr::Bound(self.binders[text]))
            }
            Kind::Constant | Kind::Comma => Ok(Expr::Constant),
            Kind::Variable => self.variable(text, token.span),
            Kind::Int => text
                .parse()
                .map(Expr::Int)
                .map_err(|_| too_large("integer", i64::MAX.to_string())),
            Kind::Real => {
                let real = text.parse().ok().filter(|real: &f64| real.is_finite());
                real.map(Expr::Real)
                    .ok_or_else(|| too_large("real", format!("about {:.1e}", f64::MAX)))
            }
            Kind::String => {
                let bytes = &mut self.resolver.tree.bytes;
                let start = bytes.len() as u32;
                string::unescape(self.source, token.span, bytes)?;
                Ok(Expr::String(start, bytes.len() as u32))
            }
            _ => Err(self.unexpected(token)),
        }
    }

    fn variable(&mut self, name: &'a str, span: Span) -> Result<Expr, Diagnostic> {
        let variables = &mut self.resolver.tree.variables;
        let next = variables.len() as u32;
        let index = if name == "_" {
            next
        } else {
            *self.variables.entry(name).or_insert(next)
        };
        if self.variables.len() > MAX_VARIABLES {
            let error = Diagnostic::error(span, "too many variables in one clause or query");
            return Err(error.note(format!("the limit is {MAX_VARIABLES} named variables")));
        }
        if index == next {
            variables.push(Variable {
                first: span,
                uses: 0,
            });
        }
        variables[index as usize].uses += 1;
        Ok(Expr::Variable(index))
    }

    fn unexpected(&self, token: Token) -> Diagnostic {
        let text = quoted(self.source.slice(token.span));
        let advice = match token.kind {
            Kind::CloseParen | Kind::CloseBracket => {
                return Diagnostic::error(token.span, format!("this {text} closes nothing"));
            }
            Kind::Keyword(Keyword::Arrow) => "`->` is for types; implication is `=>`",
            Kind::Keyword(_) => {
                "this is a keyword; if it starts a declaration, a full stop is missing before it"
            }
            Kind::Backslash => "an abstraction is written `x\\ body`, and negation `not G`",
            Kind::Bar => "`|` comes once in a list, before its tail, as in `[X | Rest]`",
            _ => "a type annotation follows a term, as in `(X : int)`",
        };
        Diagnostic::error(token.span, format!("unexpected {text}")).advise(advice)
    }
}
