//! Type inference, which gives each constant the types that it carries.

use super::store::{Step, Stop};
use super::term::{Local, Term};
use super::types::Types;
use crate::oracle::signature::{self, Owner};
use crate::oracle::syntax::{Expr, Name, is_variable};

/// Quantifies a clause over a type variable, as `pi` does over a term variable.
pub const FOR_ALL_TYPES: &str = "for all types";

/// A term whose free variables are still to be made.
pub struct Typed {
    pub term: Term,
    pub variables: Vec<(Name, Local)>,
    pub type_variables: Vec<Local>,
}

struct Binding {
    name: Name,
    local: Local,
    ty: Term,
}

#[derive(Default)]
struct Inference {
    types: Types,
    /// The binders that have been passed, outermost first, and their types.
    bound: Vec<(Name, Term)>,
    free: Vec<Binding>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Goal,
    Clause,
    Term,
}

/// Gives nothing for an expression that is ill-typed or names something unknown.
pub fn infer(expr: &Expr, role: Role) -> Option<Typed> {
    Inference::default().statement(expr, role).ok()
}

/// The constant that stands for a hidden one of the signature.
pub fn hidden(name: &str) -> Option<Local> {
    let id = signature::number(name)?;
    let constant = &signature::constants()[id];
    let is_hidden = matches!(constant.owner, Owner::HiddenInMain | Owner::HiddenInLibrary);
    is_hidden.then_some(Local {
        id,
        level: 1,
        types: constant.carried.len() as u8,
    })
}

/// Drops the carried types from a β-normal term.
pub fn erase(term: &Term) -> Term {
    term.rebuild(&|head, arguments| {
        let carried = match head {
            Term::Local(local) => local.types.into(),
            _ => signature::lookup(head.head_name()).map_or(0, |found| found.carried.len()),
        };
        head.clone().apply(arguments.into_iter().skip(carried))
    })
}

impl Inference {
    fn statement(&mut self, expr: &Expr, role: Role) -> Step<Typed> {
        let (term, ty) = self.infer(expr)?;
        if role != Role::Term {
            self.types.unify(&ty, &Term::constant("o"))?;
        }
        let mut term = contract(&self.types.resolve(&term));
        if term.has_variables() {
            let shared = self.free.iter().map(|free| self.types.resolve(&free.ty));
            term = generalise(&term, role, &term.clone().apply(shared).leaves());
        }
        let renaming = Vec::from_iter(
            unknowns(&term)
                .into_iter()
                .map(|old| (old, Local::binder())),
        );
        let rename = |leaf: &Term| renaming.iter().find(|(old, _)| old == leaf);
        Ok(Typed {
            term: term.replace(&mut |leaf, _| rename(leaf).map(|&(_, new)| new.into())),
            variables: self
                .free
                .iter()
                .map(|free| (free.name.clone(), free.local))
                .collect(),
            type_variables: renaming.iter().map(|&(_, new)| new).collect(),
        })
    }

    /// The term and its type.
    fn infer(&mut self, expr: &Expr) -> Step<(Term, Term)> {
        match expr {
            Expr::Name(name) => self.name(name),
            Expr::Annotated(name, stated) => {
                let (term, ty) = self.name(name)?;
                let stated = self.types.instance(stated, &mut Vec::new());
                self.types.unify(&ty, &stated)?;
                Ok((term, ty))
            }
            Expr::Lam(name, body) => {
                let from = self.types.variable();
                self.bound.push((name.clone(), from.clone()));
                let (body, to) = self.infer(body)?;
                self.bound.pop();
                Ok((Term::Lam(body.into()), Types::arrow(from, to)))
            }
            Expr::App(function, argument) => {
                let ((function, ty), (argument, from)) =
                    (self.infer(function)?, self.infer(argument)?);
                Ok((function.apply([argument]), self.types.applied(&ty, from)?))
            }
        }
    }

    fn name(&mut self, name: &Name) -> Step<(Term, Term)> {
        let mut binders = self.bound.iter().rev().enumerate();
        if let Some((index, (_, ty))) = binders.find(|(_, (bound, _))| bound == name) {
            return Ok((Term::Bound(index), ty.clone()));
        }
        if is_variable(name) {
            if let Some(binding) = self.free.iter().find(|binding| binding.name == *name) {
                return Ok((binding.local.into(), binding.ty.clone()));
            }
            let (local, ty) = (Local::binder(), self.types.variable());
            self.free.push(Binding {
                name: name.clone(),
                local,
                ty: ty.clone(),
            });
            return Ok((local.into(), ty));
        }
        let head = hidden(name).map_or(Term::Const(name.clone()), Term::from);
        let Some(constant) = signature::lookup(name) else {
            return match name.parse::<i64>() {
                Ok(_) => Ok((head, Term::constant("int"))),
                Err(_) if name.starts_with('"') => Ok((head, Term::constant("string"))),
                Err(_) => Err(Stop::Fail),
            };
        };
        let mut instances = Vec::new();
        let ty = self.types.instance(&constant.ty, &mut instances);
        instances.retain(|(parameter, _)| constant.carried.contains(parameter));
        Ok((head.apply(instances.into_iter().map(|(_, ty)| ty)), ty))
    }
}

/// The β-normal form. Most terms are normal as written, and most parts of the others.
fn contract(term: &Term) -> Term {
    match term {
        _ if !has_redex(term) => term.clone(),
        Term::App(function, argument) => match contract(function) {
            function @ Term::Lam(_) => contract(&function.open(Term::clone(argument))),
            function => function.apply([contract(argument)]),
        },
        _ => {
            let x = Local::binder();
            contract(&term.open(x)).close(&[x])
        }
    }
}

fn has_redex(term: &Term) -> bool {
    match term {
        Term::App(function, argument) => {
            matches!(**function, Term::Lam(_)) || has_redex(function) || has_redex(argument)
        }
        Term::Lam(body) => has_redex(body),
        _ => false,
    }
}

fn unknowns(term: &Term) -> Vec<Term> {
    let mut found = Vec::new();
    for leaf in term.leaves() {
        if matches!(leaf, Term::Var(_)) && !found.contains(leaf) {
            found.push(leaf.clone());
        }
    }
    found
}

/// Quantifies each assumed clause over the type variables that occur nowhere else in `whole`.
fn generalise(formula: &Term, role: Role, whole: &[&Term]) -> Term {
    if let Term::Lam(_) = formula {
        let x = Local::binder();
        return generalise(&formula.open(x), role, whole).close(&[x]);
    }
    let opposite = match role {
        Role::Goal => Role::Clause,
        _ => Role::Goal,
    };
    let roles: &[Role] = match formula.head_name() {
        _ if role == Role::Term => return formula.clone(),
        "," | "&" | ";" => &[role, role],
        "not" | "solve" => &[role],
        "pi" | "sigma" => &[Role::Term, role],
        "=>" => &[opposite, role],
        ":-" => &[role, opposite],
        _ => return formula.clone(),
    };
    let (head, parts) = formula.spine();
    let parts = parts.iter().zip(roles).map(|(part, &part_role)| {
        let part = generalise(part, part_role, whole);
        match (role, part_role) {
            (Role::Goal, Role::Clause) => quantify_own_types(part, whole),
            _ => part,
        }
    });
    head.clone().apply(parts)
}

fn quantify_own_types(clause: Term, whole: &[&Term]) -> Term {
    let count = |leaves: &[&Term], unknown| leaves.iter().filter(|leaf| **leaf == unknown).count();
    let mut quantified = clause.clone();
    for unknown in &unknowns(&clause) {
        if count(&clause.leaves(), unknown) == count(whole, unknown) {
            let body = quantified.close(std::slice::from_ref(unknown));
            quantified = Term::constant(FOR_ALL_TYPES).apply([body]);
        }
    }
    quantified
}
