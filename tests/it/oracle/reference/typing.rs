//! Type inference, which gives each constant the types that it carries.
//!
//! Types are first-order terms over variables of level 0, so the one unifier serves for both.

use super::store::{Step, Stop, Store};
use super::term::{Local, Term};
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

struct Inference {
    store: Store,
    bound: Vec<Binding>,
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
    let mut inference = Inference {
        store: Store::new(1_000_000),
        bound: Vec::new(),
        free: Vec::new(),
    };
    inference.statement(expr, role).ok()
}

/// The constant that stands for a hidden one of the signature.
pub fn hidden(name: &str) -> Option<Local> {
    let id = signature::number(name)?;
    let owner = signature::constants()[id].owner;
    matches!(owner, Owner::HiddenInMain | Owner::HiddenInLibrary).then_some(Local { id, level: 1 })
}

/// Drops the carried types from a β-normal term.
pub fn erase(term: &Term) -> Term {
    term.rebuild(&|head, arguments| {
        let carried = signature::lookup(head.head_name()).map_or(0, |found| found.carried.len());
        head.clone().apply(arguments.into_iter().skip(carried))
    })
}

fn arrow(from: Term, to: Term) -> Term {
    Term::constant("->").apply([from, to])
}

impl Inference {
    fn statement(&mut self, expr: &Expr, role: Role) -> Step<Typed> {
        let (term, ty) = self.infer(expr)?;
        if role != Role::Term {
            self.store.unify(&ty, &Term::constant("o"))?;
        }
        let term = self.store.normalise(&term)?;
        let shared = self.free.iter().map(|free| self.store.normalise(&free.ty));
        let whole = term.clone().apply(shared.collect::<Step<Vec<_>>>()?);
        let term = generalise(&term, role, &whole.leaves());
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
                let stated = self.instance(stated, &mut Vec::new());
                self.store.unify(&ty, &stated)?;
                Ok((term, ty))
            }
            Expr::Lam(name, body) => {
                let binding = self.binding(name);
                let (local, from) = (binding.local, binding.ty.clone());
                self.bound.push(binding);
                let (body, to) = self.infer(body)?;
                self.bound.pop();
                Ok((body.close(&[local]), arrow(from, to)))
            }
            Expr::App(function, argument) => {
                let ((function, ty), (argument, from)) =
                    (self.infer(function)?, self.infer(argument)?);
                let to = self.store.variable(0);
                self.store.unify(&ty, &arrow(from, to.clone()))?;
                Ok((function.apply([argument]), to))
            }
        }
    }

    fn binding(&mut self, name: &Name) -> Binding {
        Binding {
            name: name.clone(),
            local: Local::binder(),
            ty: self.store.variable(0),
        }
    }

    fn name(&mut self, name: &Name) -> Step<(Term, Term)> {
        let mut known = self.bound.iter().rev().chain(&self.free);
        if let Some(binding) = known.find(|binding| binding.name == *name) {
            return Ok((binding.local.into(), binding.ty.clone()));
        }
        if is_variable(name) {
            let binding = self.binding(name);
            self.free.push(binding);
            return self.name(name);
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
        let ty = self.instance(&constant.ty, &mut instances);
        instances.retain(|(parameter, _)| constant.carried.contains(parameter));
        Ok((head.apply(instances.into_iter().map(|(_, ty)| ty)), ty))
    }

    fn instance(&mut self, ty: &Expr, instances: &mut Vec<(Name, Term)>) -> Term {
        match ty {
            Expr::Name(name) if is_variable(name) => {
                if let Some((_, instance)) = instances.iter().find(|(known, _)| known == name) {
                    return instance.clone();
                }
                let instance = self.store.variable(0);
                instances.push((name.clone(), instance.clone()));
                instance
            }
            Expr::Name(name) => Term::Const(name.clone()),
            Expr::App(constructor, argument) => {
                let constructor = self.instance(constructor, instances);
                constructor.apply([self.instance(argument, instances)])
            }
            _ => panic!("{ty} is not a type"),
        }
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
