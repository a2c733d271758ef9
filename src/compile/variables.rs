//! Which variables the code of a term or goal refers to.

use super::Inputs;
use super::inputs::UnitView;
use crate::typed::{Assumption, Clause, Goal, Node, TermId, VarId};

#[derive(Clone, Copy)]
pub(super) struct Variables<'a> {
    pub inputs: &'a Inputs,
    pub view: UnitView<'a>,
    /// The type of each variable.
    pub types: &'a [TermId],
}

impl Variables<'_> {
    pub fn is_type(self, var: VarId) -> bool {
        let ty = self.types.get(var.0 as usize);
        ty.is_some_and(|&ty| self.view.node(ty) == Node::Var(var))
    }

    /// The type that `var` is made with: none unless Huet's search is on, or for a type variable.
    pub fn type_of(self, var: VarId) -> Option<TermId> {
        let ty = *self
            .types
            .get(var.0 as usize)
            .filter(|_| self.inputs.mode.huet)?;
        (self.view.node(ty) != Node::Var(var)).then_some(ty)
    }

    /// The arguments of an atom that exist at run time. A `pi` constant counts as the first.
    pub fn arguments(self, atom: TermId) -> Vec<TermId> {
        let terms = &self.view.unit.terms;
        match (terms.node(atom), terms.spine(atom)) {
            (_, (Node::Const(id), args)) => {
                let is_whole = self.view.id.is_none();
                let is_kept = |&(at, _): &(usize, &TermId)| is_whole || self.inputs.keeps(id, at);
                args.iter()
                    .enumerate()
                    .filter(is_kept)
                    .map(|(_, &arg)| arg)
                    .collect()
            }
            (Node::App(head, _), (_, args)) => [&[head], args].concat(),
            _ => vec![atom],
        }
    }

    /// Adds each occurrence of a variable in `term` to `found`, after those in its type.
    pub fn in_term(self, term: TermId, found: &mut Vec<VarId>) {
        let (mut next, mut work) = (Some(term), Vec::new());
        while let Some(term) = next {
            match self.view.node(term) {
                _ if !self.view.summary(term).has_vars => {}
                // A type's variables have no types of their own, so this goes only one call deep.
                Node::Var(var) => self.with_type(var, found),
                Node::Lam(body) => work.push(body),
                Node::App(head, args) => {
                    work.extend(self.view.unit.terms.list(args).iter().rev().chain([&head]));
                }
                _ => {}
            }
            next = work.pop();
        }
    }

    fn with_type(self, var: VarId, found: &mut Vec<VarId>) {
        if let Some(ty) = self.type_of(var) {
            self.in_term(ty, found);
        }
        found.push(var);
    }

    pub fn in_atom(self, atom: TermId, found: &mut Vec<VarId>) {
        if self.view.summary(atom).has_vars {
            self.arguments(atom)
                .into_iter()
                .for_each(|arg| self.in_term(arg, found));
        }
    }

    /// Adds the occurrences in `goals` to `found`, and the variables that they bind to `bound`.
    /// That includes those of the clauses that they assume.
    pub fn in_goals(self, goals: &[Goal], found: &mut Vec<VarId>, bound: &mut Vec<VarId>) {
        let (mut next, mut bodies) = (Some(goals), Vec::new());
        while let Some(goals) = next {
            for goal in goals {
                match goal {
                    &Goal::Call(atom, _) => self.in_atom(atom, found),
                    &(Goal::Pi(var) | Goal::Sigma(var)) => {
                        self.with_type(var, found);
                        bound.push(var);
                    }
                    Goal::Assume(assumptions) => {
                        assumptions.iter().for_each(|assumption| match *assumption {
                            Assumption::Formula(formula) => self.in_term(formula, found),
                            Assumption::Clause(id) => {
                                let clause = &self.view.unit.clauses[id.0 as usize];
                                self.in_atom(clause.head, found);
                                bound.extend(&clause.locals);
                                bodies.push(&clause.body[..]);
                            }
                        })
                    }
                    _ => {}
                }
            }
            next = bodies.pop();
        }
    }

    /// The variables of `goals`, and of the head of `clause`, that neither binds: each once.
    pub fn free_in(self, clause: Option<&Clause>, goals: &[Goal]) -> Vec<VarId> {
        let (mut found, mut bound) = (Vec::new(), Vec::new());
        if let Some(clause) = clause {
            self.in_atom(clause.head, &mut found);
            bound.extend(&clause.locals);
        }
        self.in_goals(goals, &mut found, &mut bound);
        let mut seen: hashbrown::HashSet<VarId> = bound.into_iter().collect();
        found.retain(|&var| seen.insert(var));
        found
    }
}
