//! Terms and substitution.
//!
//! A binder is entered by putting a new [`Local`] in place of its index. So every term that is
//! handled is closed, and no index is ever renumbered.

use std::rc::Rc;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::oracle::syntax::Name;

/// The types that a constant carries are its first arguments.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Term {
    /// An exported or built-in constant, a literal, or a type constructor.
    Const(Name),
    Local(Local),
    Var(usize),
    /// A de Bruijn index, counted from 0.
    Bound(usize),
    Lam(Rc<Term>),
    App(Rc<Term>, Rc<Term>),
}

/// A hidden constant, a constant made by `pi`, or the variable of a binder that was entered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Local {
    pub id: usize,
    pub level: u32,
    /// How many types it carries. Only a hidden constant can have any.
    pub types: u8,
}

impl Local {
    pub fn new(level: u32) -> Local {
        // The numbers below are those of the signature's constants.
        static NEXT: AtomicUsize = AtomicUsize::new(1000);
        let id = NEXT.fetch_add(1, Ordering::Relaxed);
        Local {
            id,
            level,
            types: 0,
        }
    }

    /// A λ-bound variable is a constant newer than every logic variable.
    pub fn binder() -> Local {
        Local::new(u32::MAX)
    }
}

impl From<Local> for Term {
    fn from(local: Local) -> Term {
        Term::Local(local)
    }
}

impl Term {
    pub fn constant(name: &str) -> Term {
        Term::Const(name.into())
    }

    pub fn apply(self, arguments: impl IntoIterator<Item = impl Into<Term>>) -> Term {
        arguments.into_iter().fold(self, |function, argument| {
            Term::App(Rc::new(function), Rc::new(argument.into()))
        })
    }

    /// The head and its arguments.
    pub fn spine(&self) -> (&Term, Vec<Term>) {
        let (mut head, mut arguments) = (self, Vec::new());
        while let Term::App(function, argument) = head {
            arguments.push(Term::clone(argument));
            head = function;
        }
        arguments.reverse();
        (head, arguments)
    }

    pub fn head(&self) -> &Term {
        match self {
            Term::App(function, _) => function.head(),
            _ => self,
        }
    }

    /// The name of the head, or nothing if it has none.
    pub fn head_name(&self) -> &str {
        match self.head() {
            Term::Const(name) => name,
            _ => "",
        }
    }

    /// Applies the term to a closed one, contracting the redex if that makes one.
    pub fn open(&self, argument: impl Into<Term>) -> Term {
        let argument = argument.into();
        match self {
            Term::Lam(body) => body.replace(&mut |part, depth| {
                matches!(*part, Term::Bound(index) if index == depth).then(|| argument.clone())
            }),
            _ => self.clone().apply([argument]),
        }
    }

    /// Abstracts over the parts, the first one outermost.
    pub fn close(self, parts: &[impl Into<Term> + Clone]) -> Term {
        parts.iter().rfold(self, |body, bound| {
            let bound = bound.clone().into();
            let body =
                body.replace(&mut |part, depth| (*part == bound).then_some(Term::Bound(depth)));
            Term::Lam(Rc::new(body))
        })
    }

    pub fn substitute(&self, values: &[(Local, Term)]) -> Term {
        self.replace(&mut |part, _| {
            let Term::Local(part) = part else {
                return None;
            };
            let found = values.iter().find(|(local, _)| local == part);
            found.map(|(_, value)| value.clone())
        })
    }

    /// Replaces parts, outermost first. `new` is told how many binders each stands under.
    pub fn replace(&self, new: &mut impl FnMut(&Term, usize) -> Option<Term>) -> Term {
        self.replaced(0, new).unwrap_or_else(|| self.clone())
    }

    /// Gives nothing if no part is replaced.
    fn replaced(
        &self,
        depth: usize,
        new: &mut impl FnMut(&Term, usize) -> Option<Term>,
    ) -> Option<Term> {
        new(self, depth).or_else(|| match self {
            Term::Lam(body) => Some(Term::Lam(body.replaced(depth + 1, new)?.into())),
            Term::App(function, argument) => {
                match (function.replaced(depth, new), argument.replaced(depth, new)) {
                    (None, None) => None,
                    (new_function, new_argument) => Some(Term::App(
                        new_function.map_or_else(|| function.clone(), Rc::new),
                        new_argument.map_or_else(|| argument.clone(), Rc::new),
                    )),
                }
            }
            _ => None,
        })
    }

    pub fn has_variables(&self) -> bool {
        self.leaves()
            .iter()
            .any(|leaf| matches!(leaf, Term::Var(_)))
    }

    pub fn leaves(&self) -> Vec<&Term> {
        let (mut leaves, mut parts) = (Vec::new(), vec![self]);
        while let Some(part) = parts.pop() {
            match part {
                Term::Lam(body) => parts.push(body),
                Term::App(function, argument) => parts.extend([&**argument, &**function]),
                leaf => leaves.push(leaf),
            }
        }
        leaves
    }

    /// Rebuilds a β-normal term, with each head and its rebuilt arguments given to `join`.
    pub fn rebuild(&self, join: &impl Fn(&Term, Vec<Term>) -> Term) -> Term {
        if let Term::Lam(body) = self {
            return Term::Lam(Rc::new(body.rebuild(join)));
        }
        let (head, arguments) = self.spine();
        join(
            head,
            arguments
                .iter()
                .map(|argument| argument.rebuild(join))
                .collect(),
        )
    }

    /// Contracts every η-redex of a β-normal term.
    pub fn eta_short(&self) -> Term {
        match self {
            Term::App(function, argument) => function.eta_short().apply([argument.eta_short()]),
            Term::Lam(_) => {
                let x = Term::from(Local::binder());
                match self.open(x.clone()).eta_short() {
                    Term::App(function, last) if *last == x && !function.leaves().contains(&&x) => {
                        Term::clone(&function)
                    }
                    body => body.close(&[x]),
                }
            }
            leaf => leaf.clone(),
        }
    }
}
