//! A whole `.mod` or `.sig` file.

use super::declaration::{declaration, module_names};
use super::slips;
use super::statement::{Statements, missing_full_stop, statement_at};
use super::token::{Fault, Keyword, Tokens};
use super::types::TypeParser;
use super::{
    Declaration, Diagnostic, Ending, Fix, Kind, Log, Relation, Source, Span, Token, TypeExprs,
    quoted,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum FileKind {
    Module,
    Signature,
}

impl FileKind {
    pub fn extension(self) -> &'static str {
        match self {
            FileKind::Module => "mod",
            FileKind::Signature => "sig",
        }
    }

    fn header(self) -> &'static str {
        match self {
            FileKind::Module => "module",
            FileKind::Signature => "sig",
        }
    }
}

#[derive(Debug, Default)]
pub(crate) struct File {
    pub preamble: Vec<(Relation, Span)>,
    pub declarations: Vec<Declaration>,
    pub types: TypeExprs,
    /// The names in the declarations and preamble lines that did not parse.
    pub spoilt: Vec<Span>,
    /// Whether a preamble line did not parse, so that any name may be missing.
    pub lacks_preamble: bool,
    /// Where each clause starts. Its tokens would take more memory than the clause, so they are
    /// made again when it is checked.
    pub clause_starts: Vec<u32>,
}

impl File {
    /// How many tokens the clauses have in all.
    pub fn count_tokens(&self, source: &Source) -> usize {
        let mut tokens = Vec::new();
        let counts = self.clause_starts.iter().map(|&start| {
            tokens.clear();
            statement_at(source, start, &mut tokens);
            tokens.len()
        });
        counts.sum()
    }
}

/// Parses the file of the module `name`, logging each faulty statement and going on after it.
pub(crate) fn parse_file(source: &Source, kind: FileKind, name: &str, log: &mut Log) -> File {
    let mut parser = FileParser {
        source,
        kind,
        name,
        types: TypeParser::new(source),
        file: File::default(),
        is_first: true,
        is_past_preamble: false,
    };
    let (mut statements, mut tokens) = (Statements::new(source), Vec::new());
    log.keep(parser.expect_header(statements.peek()));
    while let Some(first) = statements.peek().filter(|_| !log.is_full()) {
        match first.kind {
            Kind::Keyword(Keyword::End) => break,
            Kind::UnclosedComment => {
                log.add_possible_cause(Diagnostic::warning(
                    first.span,
                    "this comment is never closed",
                ));
                break;
            }
            _ if kind == FileKind::Module && statements.skip_clause(first) => {
                parser.add_clause(first)
            }
            _ => parser.statement(&mut statements, &mut tokens, log),
        }
    }
    File {
        types: parser.types.finish(),
        ..parser.file
    }
}

struct FileParser<'a> {
    source: &'a Source,
    kind: FileKind,
    name: &'a str,
    types: TypeParser<'a>,
    file: File,
    is_first: bool,
    is_past_preamble: bool,
}

impl FileParser<'_> {
    fn expect_header(&self, first: Option<Token>) -> Result<(), Diagnostic> {
        let header = self.kind.header();
        let span = first.map_or(Span::new(self.source.file, 0..0), |token| token.span);
        if self.source.slice(span) == header {
            return Ok(());
        }
        let wanted = quoted(&format!("{header} {}.", self.name));
        Err(Diagnostic::error(
            span,
            format!("the file must start with {wanted}"),
        ))
    }

    fn statement(&mut self, statements: &mut Statements, tokens: &mut Vec<Token>, log: &mut Log) {
        tokens.clear();
        let read = statements.read(tokens, Ending::FullStop);
        match tokens[0].kind {
            Kind::Keyword(keyword) if keyword != Keyword::Arrow => {
                let parsed = read.and_then(|()| self.after_keyword(keyword, tokens, log));
                if log.keep(parsed).is_none() {
                    self.spoil(keyword, tokens);
                }
            }
            _ => {
                let admitted = read.and_then(|()| self.admit_clause(tokens));
                log.keep(admitted);
            }
        }
        self.is_first = false;
    }

    /// Notes what a faulty statement may have meant to declare, to spare follow-on errors.
    fn spoil(&mut self, keyword: Keyword, statement: &[Token]) {
        let names = statement
            .iter()
            .filter(|token| token.kind == Kind::Constant);
        self.file.spoilt.extend(names.map(|token| token.span));
        self.file.lacks_preamble |= matches!(keyword, Keyword::Preamble(_));
    }

    fn admit_clause(&mut self, statement: &[Token]) -> Result<(), Diagnostic> {
        self.is_past_preamble = true;
        let whole = statement[0].span.to(statement[statement.len() - 1].span);
        if let Err(error) = self.only_in_module(whole, "a clause") {
            let slip = slips::find_in_text(self.source, statement).ok_or(error)?;
            self.file.spoilt.extend(slip.meant_to_declare);
            return Err(slip.error);
        }
        self.add_clause(statement[0]);
        Ok(())
    }

    fn add_clause(&mut self, first: Token) {
        self.file.clause_starts.push(first.span.start);
        (self.is_first, self.is_past_preamble) = (false, true);
    }

    fn only_in_module(&self, span: Span, what: &str) -> Result<(), Diagnostic> {
        match self.kind {
            FileKind::Module => Ok(()),
            FileKind::Signature => {
                let error = Diagnostic::error(span, format!("a signature cannot hold {what}"));
                Err(error.help(format!(
                    "move it to {}",
                    quoted(&format!("{}.mod", self.name))
                )))
            }
        }
    }

    fn after_keyword(
        &mut self,
        keyword: Keyword,
        statement: &[Token],
        log: &mut Log,
    ) -> Result<(), Diagnostic> {
        let (at, rest) = (statement[0].span, Tokens(&statement[1..]));
        let word = || quoted(self.source.slice(at));
        match keyword {
            Keyword::Module | Keyword::Sig if self.is_first => return self.header(rest, log),
            Keyword::Module | Keyword::Sig => {
                return Err(Diagnostic::error(
                    at,
                    format!("{} can only start a file", word()),
                ));
            }
            Keyword::Preamble(relation) => return self.preamble(relation, at, rest, log),
            Keyword::Local | Keyword::LocalKind | Keyword::Closed => {
                self.only_in_module(at, &word())?
            }
            _ => {}
        }
        self.is_past_preamble = true;
        let parsed = Fault::settle(declaration(keyword, &self.types, rest), self.source);
        let (_, declaration) = parsed.map_err(|error| self.explain(error, keyword, statement))?;
        self.file.declarations.push(declaration);
        Ok(())
    }

    /// A declaration that goes wrong after running into an unindented line has lost its full stop.
    fn explain(&self, error: Diagnostic, keyword: Keyword, statement: &[Token]) -> Diagnostic {
        let fault = error.span.map_or(0, |span| span.start);
        let mut pairs = statement
            .windows(2)
            .take_while(|pair| pair[1].span.start <= fault);
        match pairs.find(|pair| self.source.text[..pair[1].span.start as usize].ends_with('\n')) {
            Some(pair) => missing_full_stop(statement[0].span, pair[0].span),
            None => match slips::in_declaration(self.source, statement) {
                Some((help, fix)) => error.help(help).fix(fix),
                None => error.help(self.advice(keyword, statement)),
            },
        }
    }

    fn advice(&self, keyword: Keyword, statement: &[Token]) -> Option<String> {
        let is_glued = |token: &Token| {
            matches!(token.kind, Kind::Constant | Kind::Variable)
                && self.source.slice(token.span).contains("->")
        };
        let advice = match keyword {
            _ if statement[1].kind == Kind::Variable => {
                "a declared name starts with a lower-case letter or a sign"
            }
            _ if statement.iter().any(is_glued) => "`->` needs a space on each side",
            Keyword::Kind | Keyword::LocalKind => "write `kind t type.` or `kind t type -> type.`",
            Keyword::TypeAbbrev => "write `typeabbrev t T.` or `typeabbrev (t A B) T.`",
            Keyword::Fixity(_) => "write the names and then a precedence, as in `infixl ++ 150.`",
            _ => "write the names and then a type, as in `type f, g int -> o.`",
        };
        Some(advice.to_owned())
    }

    fn header(&self, rest: Tokens, log: &mut Log) -> Result<(), Diagnostic> {
        let (_, names) = Fault::settle(module_names(rest), self.source)?;
        if let Some(&extra) = names.get(1) {
            return Err(Diagnostic::error(extra, "a header gives one name"));
        }
        let name = self.source.slice(names[0]);
        if name != self.name {
            let message = format!(
                "the header says {}, but the file is named {}",
                quoted(name),
                quoted(self.name)
            );
            log.add(Diagnostic::warning(names[0], message).fix(Fix::new(names[0], self.name)));
        }
        Ok(())
    }

    fn preamble(
        &mut self,
        relation: Relation,
        at: Span,
        rest: Tokens,
        log: &mut Log,
    ) -> Result<(), Diagnostic> {
        let word = quoted(self.source.slice(at));
        if relation.brings_clauses() {
            self.only_in_module(at, &word)?;
        }
        if self.is_past_preamble {
            let error = Diagnostic::error(
                at,
                format!("{word} must come before all declarations and clauses"),
            );
            log.add(error.advise("move it up to just after the header"));
        }
        let (_, names) = Fault::settle(module_names(rest), self.source)?;
        self.file
            .preamble
            .extend(names.into_iter().map(|name| (relation, name)));
        Ok(())
    }
}
