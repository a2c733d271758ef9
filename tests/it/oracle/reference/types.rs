//! Types while they are inferred: first-order terms, and values for their variables.

use std::rc::Rc;

use super::store::{Step, Stop};
use super::term::Term;
use crate::oracle::syntax::{Expr, Name, is_variable};

#[derive(Default)]
pub struct Types {
    values: Vec<Option<Term>>,
}

impl Types {
    pub fn variable(&mut self) -> Term {
        self.values.push(None);
        Term::Var(self.values.len() - 1)
    }

    pub fn arrow(from: Term, to: Term) -> Term {
        Term::constant("->").apply([from, to])
    }

    /// A written type, with a new variable for each name that is not yet among the `instances`.
    pub fn instance(&mut self, ty: &Expr, instances: &mut Vec<(Name, Term)>) -> Term {
        match ty {
            Expr::Name(name) if is_variable(name) => {
                if let Some((_, instance)) = instances.iter().find(|(known, _)| known == name) {
                    return instance.clone();
                }
                let instance = self.variable();
                instances.push((name.clone(), instance.clone()));
                instance
            }
            Expr::Name(name) => Term::Const(name.clone()),
            Expr::App(constructor, argument) => Term::App(
                Rc::new(self.instance(constructor, instances)),
                Rc::new(self.instance(argument, instances)),
            ),
            _ => panic!("{ty} is not a type"),
        }
    }

    /// The type of a `function` when it is given an `argument`.
    pub fn applied(&mut self, function: &Term, argument: Term) -> Step<Term> {
        // Only an arrow has two parts.
        if let Term::App(first, to) = self.follow(function).clone()
            && let Term::App(_, from) = &*first
        {
            return self.unify(from, &argument).map(|()| Term::clone(&to));
        }
        let to = self.variable();
        self.unify(function, &Types::arrow(argument, to.clone()))?;
        Ok(to)
    }

    pub fn unify(&mut self, one: &Term, other: &Term) -> Step {
        match (self.follow(one).clone(), self.follow(other).clone()) {
            (Term::App(f, x), Term::App(g, y)) => self.unify(&f, &g).and(self.unify(&x, &y)),
            (one, other) if one == other => Ok(()),
            (Term::Var(variable), ty) | (ty, Term::Var(variable))
                if !self.occurs(variable, &ty) =>
            {
                self.values[variable] = Some(ty);
                Ok(())
            }
            _ => Err(Stop::Fail),
        }
    }

    /// The term with the value of each type variable put in.
    pub fn resolve(&self, term: &Term) -> Term {
        term.replace(&mut |part, _| match *part {
            Term::Var(variable) => Some(self.resolve(self.values[variable].as_ref()?)),
            _ => None,
        })
    }

    fn follow<'a>(&'a self, ty: &'a Term) -> &'a Term {
        match ty {
            Term::Var(variable) => self.values[*variable]
                .as_ref()
                .map_or(ty, |value| self.follow(value)),
            _ => ty,
        }
    }

    fn occurs(&self, variable: usize, ty: &Term) -> bool {
        match self.follow(ty) {
            Term::App(f, x) => self.occurs(variable, f) || self.occurs(variable, x),
            leaf => *leaf == Term::Var(variable),
        }
    }
}
