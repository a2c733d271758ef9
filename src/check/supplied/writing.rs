//! Supplied terms, once they are typed, into the typed core.

use super::Rejection;
use super::types::{Types, too_large};
use super::typing::{Step, Typing};
use crate::check::catalogue::overloads;
use crate::check::store::Ty;
use crate::ledger::{Charge, Stack, Table};
use crate::stack::deeper;
use crate::typed::{Builtin, Node, TermId, Terms, VarId};

pub(super) struct Writing<'a> {
    types: Types<'a>,
    steps: Stack<Step<'a>>,
    terms: Terms,
    charge: Charge,
    written: Table<Ty, TermId>,
    /// The numbers of the first new term variable, and of the next new type variable.
    first_variable: u32,
    next_type_variable: u32,
}

impl<'a> Writing<'a> {
    /// Ends inference, to add to `terms`. New variables are numbered from `first_variable` on.
    pub fn new(typing: Typing<'a>, terms: Terms, first_variable: u32) -> Result<Self, Rejection> {
        let next_type_variable = first_variable + typing.variable_count();
        let (mut types, mut steps) = (typing.types, typing.steps);
        for step in steps.iter_mut() {
            let Step::Overloaded(on_ints, operand) = *step else {
                continue;
            };
            let mut choices = overloads(on_ints).zip([Ty::INT, Ty::REAL, Ty::STRING]);
            let fitting = choices.find(|&(_, ty)| types.store.unify(operand, ty).is_ok());
            let Some((chosen, _)) = fitting else {
                let (name, [ty]) = (&types.program.constant(on_ints).name, types.show([operand]));
                let message = format!("`{name}` does not take operands of type `{ty}`");
                return Err(Rejection::Faulty(message));
            };
            *step = Step::Atom(Node::Const(chosen.id()));
        }
        if types.store.has_cycle() {
            let message = "a type in the terms would have to contain itself";
            return Err(Rejection::Faulty(message.into()));
        }
        types.has_room()?;
        Ok(Writing {
            charge: Charge::new(types.ledger),
            written: Table::new(types.ledger),
            types,
            steps,
            terms,
            first_variable,
            next_type_variable,
        })
    }

    /// Writes the terms, and gives them in the order in which they were checked.
    pub fn follow_steps(&mut self) -> Result<Vec<TermId>, Rejection> {
        let [mut done, mut kept] = [(); 2].map(|()| Stack::<TermId>::new(self.types.ledger));
        for index in 0..self.steps.len() {
            let (taken, term) = match self.steps[index] {
                Step::Atom(node) => (0, self.add(node)?),
                Step::String(bytes) => {
                    self.terms.reserve(0, bytes.len(), &mut self.charge)?;
                    (0, self.terms.add_string(bytes))
                }
                Step::Variable(number) => {
                    (0, self.add(Node::Var(VarId(self.first_variable + number)))?)
                }
                Step::Type(ty) => (0, self.ty(ty)?),
                Step::Apply(count) => {
                    let head = done.len() - count - 1;
                    (count + 1, self.apply(done[head], &done[head + 1..])?)
                }
                Step::List(count) => (count, self.list(&done[done.len() - count..])?),
                Step::Abstract => (1, self.add(Node::Lam(done[done.len() - 1]))?),
                Step::Keep => {
                    kept.push(done[done.len() - 1])?;
                    continue;
                }
                Step::Again(number) => (0, kept[number]),
                Step::Overloaded(..) => unreachable!("each has been chosen"),
            };
            done.truncate(done.len() - taken);
            done.push(term)?;
        }
        Ok(done.to_vec())
    }

    /// What an outer type variable has become.
    pub fn outer_variable(&mut self, var: VarId) -> Result<TermId, Rejection> {
        self.ty(self.types.of_outer(var))
    }

    /// The outer type variables that the terms have narrowed, each with what it has become. The others
    /// are written as themselves from now on.
    pub fn narrowed_variables(&mut self) -> Result<Vec<(VarId, TermId)>, Rejection> {
        let mut variables = self.types.outer_variables.to_vec();
        variables.sort_unstable();
        variables.dedup();
        let mut narrowed = Vec::new();
        for var in variables {
            let ty = self.types.store.find(self.types.of_outer(var));
            if self.types.store.view(ty).is_some() || self.written.contains_key(&ty) {
                narrowed.push(var);
            } else {
                let itself = self.add(Node::Var(var))?;
                self.written.insert(ty, itself)?;
            }
        }
        let with_type = |var| Ok((var, self.outer_variable(var)?));
        narrowed.into_iter().map(with_type).collect()
    }

    pub fn into_terms(self) -> Terms {
        self.terms
    }

    fn add(&mut self, node: Node) -> Result<TermId, Rejection> {
        self.terms.reserve(0, 0, &mut self.charge)?;
        Ok(self.terms.add(node))
    }

    fn apply(&mut self, head: TermId, arguments: &[TermId]) -> Result<TermId, Rejection> {
        self.terms.reserve(arguments.len(), 0, &mut self.charge)?;
        Ok(self.terms.apply(head, arguments))
    }

    fn list(&mut self, elements: &[TermId]) -> Result<TermId, Rejection> {
        let cons = self.add(Node::Const(Builtin::Cons.id()))?;
        let nil = self.add(Node::Const(Builtin::Nil.id()))?;
        let mut backwards = elements.iter().rev();
        backwards.try_fold(nil, |tail, &element| self.apply(cons, &[element, tail]))
    }

    fn ty(&mut self, ty: Ty) -> Result<TermId, Rejection> {
        let ty = self.types.store.find(ty);
        if let Some(&known) = self.written.get(&ty) {
            return Ok(known);
        }
        let made = self.types.store.view(ty);
        let written = match made.filter(|made| !self.types.is_frozen(made.kind)) {
            Some(made) => {
                let part = |index| self.ty(self.types.store.argument(made, index));
                let parts = deeper(|| (0..made.arity).map(part).collect::<Result<Vec<_>, _>>());
                let parts = parts.map_err(|_| too_large())??;
                let kind = self.add(Node::Const(made.kind))?;
                self.apply(kind, &parts)?
            }
            None => {
                self.next_type_variable += 1;
                self.add(Node::Var(VarId(self.next_type_variable - 1)))?
            }
        };
        self.written.insert(ty, written)?;
        Ok(written)
    }
}
