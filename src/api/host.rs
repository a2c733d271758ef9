//! Predicates written in Rust.

use std::fmt;

use super::Term;
use crate::check::Checked;
use crate::machine::Cause;
use crate::machine::print::{Names, Printer};
use crate::machine::world::{Effect, Host};
use crate::typed::{Builtin, Constant, Node, Snapshot, TermId, Terms};

type Outcome = Result<bool, Box<dyn std::error::Error + Send + Sync>>;

/// One call of a predicate given to [`Engine::define`](crate::Engine::define). Its arguments are
/// numbered from 0.
pub struct Call<'a> {
    printer: Printer<'a>,
    predicate: &'a Constant,
    arguments: &'a [TermId],
    made: Terms,
    /// Each is to be unified with the carried type or argument that has that index.
    results: Vec<(usize, TermId)>,
    misuse: Option<String>,
}

impl<'a> Call<'a> {
    /// An argument, as it was when the call began.
    ///
    /// # Panics
    ///
    /// If the predicate's type has no such argument.
    pub fn argument(&self, index: usize) -> Term<'a> {
        Term::new(self.printer, self.arguments[index])
    }

    /// Unifies an argument with a value once the predicate has returned `Ok(true)`; the call fails
    /// if they do not unify. A value that the argument's declared type rules out is a run-time
    /// error.
    pub fn unify<V: Value>(&mut self, index: usize, value: V) {
        if self.unify_types(index, V::LISTS, V::ELEMENT.0).is_none() {
            let message = format!("its type has no argument at index {index} for such a value");
            self.misuse.get_or_insert(message);
        }
        let root = self.predicate.carried as usize + index;
        self.results
            .push((root, value.build(&mut sealed::Arena(&mut self.made)).0));
    }

    /// Matches an argument's declared type with `element` inside that many `list`s.
    fn unify_types(&mut self, index: usize, mut lists: usize, element: Builtin) -> Option<()> {
        let types = &self.printer.program.unit.terms;
        let sides = |ty| match types.spine(ty) {
            (Node::Const(id), &[from, to]) if id == Builtin::TypeArrow.id() => Some((from, to)),
            _ => None,
        };
        let rest = (0..index).try_fold(self.predicate.ty?, |ty, _| Some(sides(ty)?.1))?;
        let (mut declared, _) = sides(rest)?;
        loop {
            match types.spine(declared) {
                (Node::Const(id), &[inner]) if id == Builtin::TypeList.id() && lists > 0 => {
                    (declared, lists) = (inner, lists - 1);
                }
                (Node::Var(var), _) => {
                    let list = self.made.add(Node::Const(Builtin::TypeList.id()));
                    let element = self.made.add(Node::Const(element.id()));
                    let ty = (0..lists).fold(element, |ty, _| self.made.apply(list, &[ty]));
                    self.results.push((var.0 as usize, ty));
                    return Some(());
                }
                (head, _) => {
                    return (lists == 0 && head == Node::Const(element.id())).then_some(());
                }
            }
        }
    }
}

impl fmt::Debug for Call<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut call = f.debug_tuple(&self.predicate.name);
        for index in 0..self.arguments.len() {
            call.field(&self.argument(index));
        }
        call.finish()
    }
}

/// Gives a user's function the form in which the world calls it.
pub(super) fn wrap(mut body: impl FnMut(&mut Call) -> Outcome + Send + 'static) -> Host {
    Box::new(move |checked: &Checked, predicate, snapshot: &Snapshot| {
        let predicate = checked.program.constant(predicate);
        let mut call = Call {
            printer: Printer {
                program: &checked.program,
                terms: &snapshot.terms,
                names: &Names::for_writing(snapshot),
            },
            predicate,
            arguments: &snapshot.roots[predicate.carried as usize..],
            made: Terms::default(),
            results: Vec::new(),
            misuse: None,
        };
        let holds = body(&mut call).map_err(|error| Cause::Message(error.to_string()))?;
        match call.misuse {
            Some(message) => Err(Cause::Message(message)),
            None if holds => Ok(Effect::Unify {
                terms: call.made,
                results: call.results,
            }),
            None => Ok(Effect::Fail),
        }
    })
}

/// What [`Call::unify`] takes: `i64`, `f64`, `&str`, `String`, `&[u8]` as a string, and a `Vec` of
/// any of these as a list.
pub trait Value: sealed::Build {}

impl<T: sealed::Build> Value for T {}

mod sealed {
    use crate::typed::{Builtin, Node, TermId, Terms};

    pub struct Arena<'a>(pub(super) &'a mut Terms);
    pub struct Built(pub(super) TermId);
    pub struct Kind(pub(super) Builtin);

    pub trait Build {
        /// The value's type is `ELEMENT` inside this many `list`s.
        const LISTS: usize = 0;
        const ELEMENT: Kind = Kind(Builtin::TypeString);
        fn build(&self, arena: &mut Arena) -> Built;
    }

    impl Build for i64 {
        const ELEMENT: Kind = Kind(Builtin::TypeInt);
        fn build(&self, arena: &mut Arena) -> Built {
            Built(arena.0.add(Node::Int(*self)))
        }
    }

    impl Build for f64 {
        const ELEMENT: Kind = Kind(Builtin::TypeReal);
        fn build(&self, arena: &mut Arena) -> Built {
            Built(arena.0.add(Node::Real(*self)))
        }
    }

    impl Build for &[u8] {
        fn build(&self, arena: &mut Arena) -> Built {
            Built(arena.0.add_string(self))
        }
    }

    impl Build for &str {
        fn build(&self, arena: &mut Arena) -> Built {
            self.as_bytes().build(arena)
        }
    }

    impl Build for String {
        fn build(&self, arena: &mut Arena) -> Built {
            self.as_bytes().build(arena)
        }
    }

    impl<T: Build> Build for Vec<T> {
        const LISTS: usize = T::LISTS + 1;
        const ELEMENT: Kind = T::ELEMENT;
        fn build(&self, arena: &mut Arena) -> Built {
            let cons = arena.0.add(Node::Const(Builtin::Cons.id()));
            let nil = arena.0.add(Node::Const(Builtin::Nil.id()));
            Built(self.iter().rev().fold(nil, |tail, element| {
                let Built(head) = element.build(arena);
                arena.0.apply(cons, &[head, tail])
            }))
        }
    }
}
