//! The tokens of a clause or query to a tree, given the operators in scope.

use super::operator::{Operand, Operator, Resolver};
use super::token::{Fault, Keyword, Tokens};
use super::tree::Variable;
use super::types::TypeParser;
use super::words::Words;
use super::{
    Binder, Diagnostic, Expr, ExprId, Kind, MAX_NESTING, Source, Span, Token, Tree, TypeExprId,
    is_reserved, quoted, string, too_deep,
};
use crate::stack::deeper;
use crate::typed::Fixity;

/// The most named variables in one clause or query.
const MAX_VARIABLES: usize = 30_000;

/// Parses one statement as a term. `fixity` tells which constants are operators.
pub(crate) fn parse_term(
    source: &Source,
    tokens: &[Token],
    fixity: &dyn Fn(&str) -> Option<Fixity>,
) -> Result<(Tree, ExprId), Diagnostic> {
    let mut tree = Box::default();
    let root = TermReader::new(source).read(tokens, fixity, &mut tree)?;
    Ok((*tree, root))
}

/// Parses the statements of one text in turn. A name costs one look-up, in a table of the words
/// that the text has used so far.
pub(crate) struct TermReader<'a> {
    source: &'a Source,
    resolver: Resolver<'a>,
    words: Words<'a>,
    /// The words that the current statement has made a variable or a binder.
    locals: Vec<u32>,
}

impl<'a> TermReader<'a> {
    pub fn new(source: &'a Source) -> TermReader<'a> {
        TermReader {
            source,
            resolver: Resolver::new(source),
            words: Words::new(source),
            locals: Vec::new(),
        }
    }

    /// The word with this number. Numbers are given out in order, from 0.
    pub fn spelling(&self, word: u32) -> Option<&'a str> {
        self.words.spelling(word)
    }

    /// Parses a statement into `tree`. `fixity` tells which constants are operators, and must be
    /// the same at every call.
    pub fn read(
        &mut self,
        tokens: &[Token],
        fixity: &dyn Fn(&str) -> Option<Fixity>,
        tree: &mut Box<Tree>,
    ) -> Result<ExprId, Diagnostic> {
        for word in self.locals.drain(..) {
            let word = &mut self.words[word];
            (word.binder, word.variable) = (None, None);
        }
        std::mem::swap(tree, &mut self.resolver.tree);
        self.resolver.clear();
        let mut parser = TermParser {
            source: self.source,
            rest: tokens,
            fixity,
            types: TypeParser::new(self.source),
            reader: self,
            named_variables: 0,
            binder_depth: 0,
            nesting: 0,
        };
        let root = parser.term(Comma::Joins)?.expr;
        if parser.peek(0) != Kind::FullStop {
            return Err(parser.unexpected(parser.rest[0]));
        }
        self.resolver.tree.types = parser.types.finish();
        std::mem::swap(tree, &mut self.resolver.tree);
        Ok(root)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Comma {
    Joins,
    /// Directly inside list brackets.
    Separates,
}

struct TermParser<'a, 'r> {
    source: &'a Source,
    /// Never empty: the full stop is not consumed.
    rest: &'r [Token],
    fixity: &'r dyn Fn(&str) -> Option<Fixity>,
    types: TypeParser<'a>,
    reader: &'r mut TermReader<'a>,
    named_variables: usize,
    binder_depth: u32,
    nesting: u32,
}

impl<'a> TermParser<'a, '_> {
    #[inline]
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

    #[inline]
    fn node(&mut self, expr: Expr, span: Span, height: u32) -> Operand {
        let expr = self.reader.resolver.tree.add(expr, span);
        Operand { expr, span, height }
    }

    /// Parses a run of items, up to a token that no item starts with.
    fn term(&mut self, comma: Comma) -> Result<Operand, Diagnostic> {
        let mut run = self.reader.resolver.start();
        loop {
            let token = self.rest[0];
            match token.kind {
                Kind::FullStop | Kind::CloseParen | Kind::CloseBracket | Kind::Bar => break,
                Kind::Comma if comma == Comma::Separates => break,
                _ => {}
            }
            if let Some((name, ty)) = self.binder() {
                let abstraction = self.abstraction(name, ty)?;
                self.reader.resolver.operand(&mut run, abstraction)?;
                continue;
            }
            self.advance();
            let mut operand = match token.kind {
                Kind::OpenParen => self.parenthesised(token)?,
                Kind::OpenBracket => self.list(token)?,
                Kind::Constant | Kind::Comma | Kind::Variable => {
                    let (operand, fixity) = self.name(token)?;
                    if let Some(fixity) = fixity {
                        let Operand { expr, span, .. } = operand;
                        let operator = Operator { expr, span, fixity };
                        self.reader.resolver.operator(&mut run, operator)?;
                        continue;
                    }
                    operand
                }
                _ => {
                    let literal = self.literal(token)?;
                    self.node(literal, token.span, 0)
                }
            };
            if self.eat(Kind::Colon) {
                operand = self.annotated(operand)?;
            }
            self.reader.resolver.operand(&mut run, operand)?;
        }
        let term = self.reader.resolver.finish(run)?;
        term.ok_or_else(|| Fault::Expected("a term", self.rest[0]).describe(self.source))
    }

    #[inline]
    fn nested_term(&mut self, opener: Token, comma: Comma) -> Result<Operand, Diagnostic> {
        if self.nesting == MAX_NESTING {
            return Err(Fault::TooDeep(opener).describe(self.source));
        }
        self.nesting += 1;
        let term = deeper(|| self.term(comma)).map_err(|_| too_deep(opener.span))?;
        self.nesting -= 1;
        term
    }

    /// The node for a name, and its fixity if it is an operator here.
    #[inline(always)]
    fn name(&mut self, token: Token) -> Result<(Operand, Option<Fixity>), Diagnostic> {
        let (number, span) = (self.reader.words.number(token, self.fixity), token.span);
        let word = self.reader.words[number];
        let expr = match word.binder {
            Some(binder) => Expr::Bound(binder),
            None if token.kind == Kind::Variable => self.variable(number, span)?,
            None => {
                let expr = self.reader.resolver.tree.add_constant(number, span);
                return Ok((
                    Operand {
                        expr,
                        span,
                        height: 0,
                    },
                    word.fixity,
                ));
            }
        };
        Ok((self.node(expr, span, 0), None))
    }

    /// Consumes `x\`, `x : T\` or `(x : T)\`, if that is what comes next.
    #[inline(always)]
    fn binder(&mut self) -> Option<(Token, Option<TypeExprId>)> {
        let is_parenthesised = self.peek(0) == Kind::OpenParen;
        match (
            is_parenthesised,
            self.peek(1 + usize::from(is_parenthesised)),
        ) {
            (_, Kind::Colon) | (false, Kind::Backslash) | (true, Kind::CloseParen) => {
                self.likely_binder(is_parenthesised)
            }
            _ => None,
        }
    }

    #[inline(never)]
    fn likely_binder(&mut self, is_parenthesised: bool) -> Option<(Token, Option<TypeExprId>)> {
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

    #[inline(never)]
    fn abstraction(&mut self, token: Token, ty: Option<TypeExprId>) -> Result<Operand, Diagnostic> {
        let name = self.source.slice(token.span);
        if is_reserved(name) {
            let message = format!("{} is reserved and cannot be bound", quoted(name));
            return Err(Diagnostic::error(token.span, message));
        }
        let depth = self.binder_depth;
        let binder = self.reader.resolver.tree.add_binder(Binder { ty, depth });
        let word = self.reader.words.number(token, self.fixity);
        self.reader.locals.push(word);
        let meaning = &mut self.reader.words[word].binder;
        let hidden = std::mem::replace(meaning, (name != "_").then_some(binder));
        self.binder_depth += 1;
        let body = self.nested_term(token, Comma::Joins)?;
        self.binder_depth -= 1;
        self.reader.words[word].binder = hidden;
        Ok(self.node(
            Expr::Lambda(binder, body.expr),
            token.span.to(body.span),
            body.height + 1,
        ))
    }

    /// Parses the type after a colon.
    #[inline(never)]
    fn annotated(&mut self, operand: Operand) -> Result<Operand, Diagnostic> {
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

    #[inline(never)]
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
        let elements = self.reader.resolver.tree.add_list(elements);
        Ok(self.node(Expr::List(elements, tail), span, height))
    }

    /// Consumes the bracket that matches `opener`, and gives the span of the pair.
    #[inline]
    fn close(&mut self, opener: Token, closer: Kind) -> Result<Span, Diagnostic> {
        let found = self.rest[0];
        match found.kind {
            kind if kind == closer => Ok(opener.span.to(self.advance().span)),
            Kind::Bar => Err(self.unexpected(found)),
            _ => Err(self.unclosed(opener, found)),
        }
    }

    #[cold]
    fn unclosed(&self, opener: Token, found: Token) -> Diagnostic {
        let wanted = if opener.kind == Kind::OpenParen {
            ')'
        } else {
            ']'
        };
        let error = Fault::Unclosed(opener).describe(self.source);
        error.related(found.span, format!("expected `{wanted}` before this"))
    }

    #[inline(never)]
    fn literal(&mut self, token: Token) -> Result<Expr, Diagnostic> {
        let text = self.source.slice(token.span);
        let too_large = |what: &str, limit: String| {
            Diagnostic::error(token.span, format!("this {what} is too large"))
                .note(format!("the largest is {limit}"))
        };
        match token.kind {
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
                let bytes = &mut self.reader.resolver.tree.bytes;
                let start = bytes.len() as u32;
                string::unescape(self.source, token.span, bytes)?;
                Ok(Expr::String(start, bytes.len() as u32))
            }
            _ => Err(self.unexpected(token)),
        }
    }

    #[inline]
    fn variable(&mut self, number: u32, span: Span) -> Result<Expr, Diagnostic> {
        let word = &mut self.reader.words[number];
        let variables = &mut self.reader.resolver.tree.variables;
        if let Some(index) = word.variable {
            variables[index as usize].uses += 1;
            return Ok(Expr::Variable(index));
        }
        let index = variables.len() as u32;
        variables.push(Variable {
            first: span,
            uses: 1,
        });
        if word.text != "_" {
            word.variable = Some(index);
            self.reader.locals.push(number);
            self.named_variables += 1;
        }
        if self.named_variables > MAX_VARIABLES {
            let error = Diagnostic::error(span, "too many variables in one clause or query");
            return Err(error.note(format!("the limit is {MAX_VARIABLES} named variables")));
        }
        Ok(Expr::Variable(index))
    }

    #[cold]
    fn unexpected(&self, token: Token) -> Diagnostic {
        let text = quoted(self.source.slice(token.span));
        let advice = match token.kind {
            Kind::CloseParen | Kind::CloseBracket => {
                return Diagnostic::error(token.span, format!("this {text} closes nothing"));
            }
            Kind::Keyword(Keyword::Arrow) => {
                "`->` is for types. Implication is `=>`, and `if Condition Then Else` is in the `control` library"
            }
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
