//! Terms, as the embedding program reads them.

use std::fmt;
use std::io::{self, Write};

use hashbrown::HashMap;

use crate::machine::print::{self, Printer};
use crate::typed::{BufHead, Builtin, CopiedHead, Node, Provenance, TermBuf, TermId, Visibility};

/// A β-normal term in an [`Answer`](crate::Answer) or a [`Call`](crate::Call). It displays as
/// answers show it.
#[derive(Clone, Copy)]
pub struct Term<'a> {
    printer: Printer<'a>,
    provenance: Provenance,
    id: TermId,
    /// How many abstractions it stands under.
    depth: u32,
}

/// The outermost layer of a [`Term`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum View<'a> {
    /// An integer.
    Int(i64),
    /// A real number.
    Real(f64),
    /// The bytes of a string.
    String(&'a [u8]),
    /// A declared or built-in constant, by name, and its arguments if it has any.
    Constant(&'a str, Vec<Term<'a>>),
    /// An unbound logic variable, by the name under which it prints, and its arguments.
    Variable(&'a str, Vec<Term<'a>>),
    /// A bound variable, by its de Bruijn index counted from 1, and its arguments.
    Bound(u32, Vec<Term<'a>>),
    /// A constant that `pi` made, by its level, and its arguments.
    Fresh(u32, Vec<Term<'a>>),
    /// An abstraction, by its body.
    Abstraction(Term<'a>),
    /// A stream that the program opened.
    Stream,
}

impl<'a> Term<'a> {
    pub(super) fn new(printer: Printer<'a>, provenance: Provenance, id: TermId) -> Term<'a> {
        Term {
            printer,
            provenance,
            id,
            depth: 0,
        }
    }

    /// Takes the term apart.
    pub fn view(self) -> View<'a> {
        let Printer {
            program,
            terms,
            names,
        } = self.printer;
        let args = self
            .arguments()
            .iter()
            .map(|&id| Term { id, ..self })
            .collect();
        match self.head() {
            Node::Int(value) => View::Int(value),
            Node::Real(value) => View::Real(value),
            Node::Str(run) => View::String(terms.bytes(run)),
            Node::Const(id) => View::Constant(&program.constant(id).name, args),
            Node::Var(var) => View::Variable(names.variable(var), args),
            Node::Bound(index) => View::Bound(index, args),
            Node::Fresh(level) => View::Fresh(level, args),
            Node::Lam(id) => View::Abstraction(Term {
                id,
                depth: self.depth + 1,
                ..self
            }),
            Node::Stream(_) => View::Stream,
            Node::App(..) => unreachable!("the head of an application is no application"),
        }
    }

    /// The value, if the term is an integer.
    pub fn as_int(self) -> Option<i64> {
        match self.head() {
            Node::Int(value) => Some(value),
            _ => None,
        }
    }

    /// The value, if the term is a real number.
    pub fn as_real(self) -> Option<f64> {
        match self.head() {
            Node::Real(value) => Some(value),
            _ => None,
        }
    }

    /// The text, if the term is a string in UTF-8.
    pub fn as_str(self) -> Option<&'a str> {
        match self.head() {
            Node::Str(run) => str::from_utf8(self.printer.terms.bytes(run)).ok(),
            _ => None,
        }
    }

    /// The elements, if the term is a list that ends in `nil`.
    pub fn as_list(self) -> Option<Vec<Term<'a>>> {
        let (mut elements, mut rest) = (Vec::new(), self);
        while let &[id, tail] = rest.arguments()
            && rest.head() == Node::Const(Builtin::Cons.id())
        {
            elements.push(Term { id, ..self });
            rest.id = tail;
        }
        (rest.head() == Node::Const(Builtin::Nil.id())).then_some(elements)
    }

    pub(super) fn write_to(self, out: &mut dyn Write) -> io::Result<()> {
        self.printer.write(self.id, self.depth, out)
    }

    fn head(self) -> Node {
        self.printer.terms.spine(self.id).0
    }

    fn arguments(self) -> &'a [TermId] {
        print::arguments(self.printer.program, self.printer.terms, self.id)
    }

    fn copied_head(self) -> BufHead {
        let Printer { program, terms, .. } = self.printer;
        let elsewhere = match self.head() {
            Node::Int(value) => return BufHead::Int(value),
            Node::Real(value) => return BufHead::Real(value),
            Node::Str(run) => return BufHead::String(terms.bytes(run).into()),
            Node::Bound(index) => return BufHead::Index(index),
            Node::Lam(_) => return BufHead::Abstraction(None),
            Node::Const(id) if program.constant(id).visibility == Visibility::Exported => {
                CopiedHead::Constant(program.constant(id).name.clone())
            }
            Node::Const(_) => CopiedHead::Local("a hidden constant"),
            Node::Var(var) => CopiedHead::Variable(var),
            Node::Fresh(_) => CopiedHead::Local("a constant made by `pi`"),
            Node::Stream(_) => CopiedHead::Local("a stream"),
            Node::App(..) => unreachable!("the head of an application is no application"),
        };
        BufHead::Copied(self.provenance, self.id, elsewhere)
    }
}

/// Copies the term. As a result of the call that it is from, it is that very term. Anywhere else its
/// constants go by name and its variables are new, and it is refused if it has a hidden constant, a
/// constant made by `pi` or a stream.
impl From<Term<'_>> for TermBuf {
    fn from(whole: Term) -> TermBuf {
        let (mut copies, mut work) = (HashMap::<TermId, TermBuf>::new(), vec![whole.id]);
        while let Some(&id) = work.last() {
            let (term, waiting) = (Term { id, ..whole }, work.len());
            let parts = match term.head() {
                Node::Lam(body) => &[body],
                _ => term.arguments(),
            };
            work.extend(parts.iter().filter(|&part| !copies.contains_key(part)));
            if work.len() == waiting {
                let parts = parts.iter().map(|part| copies[part].clone());
                let copy = TermBuf::new(term.copied_head(), parts);
                copies.entry(id).or_insert(copy);
                work.pop();
            }
        }
        copies[&whole.id].clone()
    }
}

impl fmt::Display for Term<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        display(f, |text| self.write_to(text))
    }
}

impl fmt::Debug for Term<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Displays bytes, replacing those that are not UTF-8.
pub(super) fn display(
    f: &mut fmt::Formatter,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> fmt::Result {
    let mut text = Vec::new();
    write(&mut text).map_err(|_| fmt::Error)?;
    f.pad(&String::from_utf8_lossy(&text))
}
