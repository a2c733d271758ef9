//! Reads `.lam` files.
//!
//! ```text
//! term := atom* (\ name+ . term | let name = term (; name = term)* in term)?
//! atom := name | ( term )
//! ```
//!
//! The constructs that are open wait on a stack, so nesting is bounded by memory alone.

use std::borrow::Cow;
use std::ops::Range;

use hashbrown::HashMap;

use super::lexer::{Kind, Lexer, Token};
use super::{FreeNames, SyntaxError};
use crate::graph::{Graph, Id, Layer, Store, Term};
use crate::syntax::plain_spelling;

/// One term of a file.
#[derive(Debug)]
pub struct Parsed {
    /// The offset at which it starts.
    pub start: usize,
    pub term: Term,
    pub names: FreeNames,
}

/// The terms of a file. Each numbers its free names by itself, after those that are `known`.
pub fn parse(text: &str, known: &FreeNames) -> Result<Vec<Parsed>, SyntaxError> {
    let mut lexer = Lexer::new(text);
    let mut token = lexer.next();
    let mut terms = Vec::new();
    while token.kind != Kind::End {
        let start = token.span.start;
        let mut parser = Parser {
            text,
            lexer,
            indent: token.indent.unwrap_or(0),
            token,
            names: known.clone(),
            graph: Graph::default(),
            meanings: HashMap::new(),
            open: Vec::new(),
            unclosed: 0,
            so_far: None,
        };
        let root = parser.term()?;
        terms.push(Parsed {
            start,
            term: Term::new(parser.graph, root),
            names: parser.names,
        });
        (lexer, token) = (parser.lexer, parser.token);
    }
    Ok(terms)
}

type Name<'a> = Cow<'a, str>;

/// A construct whose last part is being read.
enum Open<'a> {
    Bracket(Range<usize>),
    Abstraction(Name<'a>, Id),
    /// The right side of `name =`, in the `let` at this span.
    Definition(Name<'a>, Range<usize>),
    /// All that follows a finished definition.
    Defined(Name<'a>),
}

struct Parser<'a> {
    text: &'a str,
    lexer: Lexer<'a>,
    token: Token,
    /// Of the term's first line.
    indent: usize,
    names: FreeNames,
    graph: Graph,
    /// What each name stands for, with the innermost meaning last.
    meanings: HashMap<Name<'a>, Vec<Id>>,
    /// Each with the application that it will be an argument of.
    open: Vec<(Open<'a>, Option<Id>)>,
    /// How many of them are brackets and definitions, which a new line cannot end.
    unclosed: usize,
    /// The application being read.
    so_far: Option<Id>,
}

impl<'a> Parser<'a> {
    fn term(&mut self) -> Result<Id, SyntaxError> {
        while !self.ends_here() {
            match self.token.kind {
                Kind::Name => self.variable()?,
                Kind::Lambda => self.binders()?,
                Kind::Open => {
                    let bracket = self.advance();
                    self.begin(Open::Bracket(bracket));
                }
                Kind::Close => self.close_bracket()?,
                Kind::Let => {
                    let keyword = self.advance();
                    self.begin_definition(keyword)?;
                }
                Kind::Semicolon | Kind::In => self.end_definition()?,
                Kind::Equals if self.unclosed > 0 => {
                    return Err(
                        self.error("unexpected `=`: is a `;` missing before this definition?")
                    );
                }
                Kind::Equals => {
                    return Err(self.error("unexpected `=`: definitions go after `let`"));
                }
                _ => return Err(self.expected("a term")),
            }
        }
        let term = self.finish_bodies()?;
        self.unfinished().map_or(Ok(term), Err)
    }

    /// A line ends a term that is whole, unless an indented line goes on with the body of a `let`.
    fn ends_here(&self) -> bool {
        let in_let = matches!(self.open.first(), Some((Open::Defined(_), _)));
        let is_new = self
            .token
            .indent
            .is_some_and(|indent| !in_let || indent <= self.indent);
        self.token.kind == Kind::End || (is_new && self.unclosed == 0 && self.so_far.is_some())
    }

    fn advance(&mut self) -> Range<usize> {
        std::mem::replace(&mut self.token, self.lexer.next()).span
    }

    fn name(&mut self, role: &str) -> Result<Name<'a>, SyntaxError> {
        if self.token.kind != Kind::Name {
            return Err(self.expected(role));
        }
        let name = &self.text[self.advance()];
        let respell = |c| plain_spelling(c).map_or_else(|| String::from(c), String::from);
        Ok(if name.is_ascii() {
            name.into()
        } else {
            Cow::Owned(name.chars().map(respell).collect())
        })
    }

    fn variable(&mut self) -> Result<(), SyntaxError> {
        let name = self.name("a name")?;
        let meanings = self.meanings.entry(name.clone()).or_default();
        if meanings.is_empty() {
            meanings.push(self.graph.add(Layer::Leaf(self.names.leaf(&name))));
        }
        let node = meanings[meanings.len() - 1];
        self.apply_to(node);
        Ok(())
    }

    fn apply_to(&mut self, argument: Id) {
        let applied = self
            .so_far
            .map(|function| self.graph.app(function, argument));
        self.so_far = applied.or(Some(argument));
    }

    fn begin(&mut self, construct: Open<'a>) {
        self.unclosed += usize::from(matches!(construct, Open::Bracket(_) | Open::Definition(..)));
        self.open.push((construct, self.so_far.take()));
    }

    fn bind(&mut self, name: &Name<'a>, node: Id) {
        self.meanings.entry(name.clone()).or_default().push(node);
    }

    fn binders(&mut self) -> Result<(), SyntaxError> {
        self.advance();
        loop {
            let name = self.name("the name of a variable")?;
            let var = self.graph.add(Layer::Var);
            self.bind(&name, var);
            self.begin(Open::Abstraction(name, var));
            match self.token.kind {
                Kind::Name => {}
                // `\x\y.e` is `\x.\y.e`.
                Kind::Lambda => return Ok(()),
                Kind::Dot => break,
                _ => return Err(self.expected("`.` after the variables")),
            }
        }
        self.advance();
        Ok(())
    }

    /// Ends the abstractions and `let` bodies that reach to here, and gives the term that they make.
    fn finish_bodies(&mut self) -> Result<Id, SyntaxError> {
        loop {
            let mut term = self.so_far.take().ok_or_else(|| self.expected("a term"))?;
            let is_body = |(open, _): &mut (Open, _)| {
                matches!(open, Open::Abstraction(..) | Open::Defined(_))
            };
            let Some((construct, before)) = self.open.pop_if(is_body) else {
                return Ok(term);
            };
            if let Open::Abstraction(_, var) = construct {
                term = self.graph.lam(var, term);
            }
            if let Open::Abstraction(name, _) | Open::Defined(name) = construct {
                self.meanings.entry(name).or_default().pop();
            }
            self.so_far = before;
            self.apply_to(term);
        }
    }

    fn close_bracket(&mut self) -> Result<(), SyntaxError> {
        let unmatched = |parser: &Self| parser.error("this `)` closes nothing");
        if self.open.is_empty() {
            return Err(unmatched(self));
        }
        let term = self.finish_bodies()?;
        let Some((_, before)) = self
            .open
            .pop_if(|(open, _)| matches!(open, Open::Bracket(_)))
        else {
            return Err(self.unfinished().unwrap_or_else(|| unmatched(self)));
        };
        self.advance();
        self.unclosed -= 1;
        self.so_far = before;
        self.apply_to(term);
        Ok(())
    }

    fn begin_definition(&mut self, keyword: Range<usize>) -> Result<(), SyntaxError> {
        let name = self.name("a name to define")?;
        if self.token.kind != Kind::Equals {
            return Err(self.expected("`=`"));
        }
        self.advance();
        self.begin(Open::Definition(name, keyword));
        Ok(())
    }

    fn end_definition(&mut self) -> Result<(), SyntaxError> {
        let term = self.finish_bodies()?;
        let is_definition = |(open, _): &mut (Open, _)| matches!(open, Open::Definition(..));
        let Some((Open::Definition(name, keyword), before)) = self.open.pop_if(is_definition)
        else {
            let stray = format!(
                "this `{}` belongs to no `let`",
                &self.text[self.token.span.clone()]
            );
            return Err(self.unfinished().unwrap_or_else(|| self.error(stray)));
        };
        self.unclosed -= 1;
        self.bind(&name, term);
        self.open.push((Open::Defined(name), before));
        if self.token.kind == Kind::Semicolon {
            self.advance();
            if self.token.kind != Kind::In {
                return self.begin_definition(keyword);
            }
        }
        self.advance();
        Ok(())
    }

    /// The complaint about the innermost construct, if it still needs closing.
    fn unfinished(&self) -> Option<SyntaxError> {
        let (span, message) = match &self.open.last()?.0 {
            Open::Bracket(span) => (span, "this `(` is never closed"),
            Open::Definition(_, span) => (span, "this `let` has no `in`"),
            Open::Abstraction(..) | Open::Defined(_) => return None,
        };
        Some(SyntaxError {
            span: span.clone(),
            message: message.to_owned(),
        })
    }

    fn expected(&self, what: &str) -> SyntaxError {
        self.error(match self.token.kind {
            Kind::End => format!("expected {what}, but the text ends here"),
            Kind::Name => format!("expected {what}, found a name"),
            Kind::Stray(stray) => describe(stray),
            _ => format!(
                "expected {what}, found `{}`",
                &self.text[self.token.span.clone()]
            ),
        })
    }

    fn error(&self, message: impl Into<String>) -> SyntaxError {
        SyntaxError {
            span: self.token.span.clone(),
            message: message.into(),
        }
    }
}

fn describe(stray: char) -> String {
    let hint = match stray {
        '-' | '–' | '—' | '−' | '%' | '#' => {
            "; a comment starts with `--`, and an abstraction is `\\x.e`"
        }
        _ => "",
    };
    match stray {
        '!'..='~' => format!("unexpected character `{stray}`{hint}"),
        _ => format!(
            "unexpected character `{}` (U+{:04X}){hint}",
            stray.escape_debug(),
            u32::from(stray)
        ),
    }
}
