//! Code that builds a term.

use super::clause::{ClauseCompiler, Value};
use super::instr::{Put, WIDTH};
use super::{Instr, Slot};
use crate::stack::guarded;
use crate::term::{Attempt, Cell};
use crate::typed::{Goal, Node, TermId, VarId};

impl ClauseCompiler<'_> {
    pub fn load(&mut self, value: Cell) -> Value {
        Value::spare(self.asm.define(|to| Instr::Load { to, value }))
    }

    pub fn put(&mut self, term: TermId) -> Attempt<Value> {
        if !self.view.summary(term).has_vars {
            let cell = self.compiler.static_term(self.heap, self.view, term)?;
            return Ok(self.load(cell));
        }
        guarded(|| match self.view.node(term) {
            Node::Var(var) if self.slot_of(var).is_none() && self.is_single(var) => {
                self.new_variable(var).map(Value::spare)
            }
            Node::Var(var) => self.lasting_variable(var).map(Value::lasting),
            Node::App(head, args) => self.put_application(head, self.view.unit.terms.list(args)),
            _ => self.put_abstraction(term),
        })
    }

    /// Builds the larger terms first, from the right, so that a long list needs few slots.
    pub fn put_all(&mut self, terms: &[TermId]) -> Attempt<Vec<Value>> {
        let mut values = vec![None; terms.len()];
        for (value, &term) in values.iter_mut().zip(terms).rev() {
            if self.view.summary(term).has_vars && !matches!(self.view.node(term), Node::Var(_)) {
                *value = Some(self.put(term)?);
            }
        }
        values
            .into_iter()
            .zip(terms)
            .map(|(value, &term)| value.map_or_else(|| self.put(term), Ok))
            .collect()
    }

    pub fn put_application(&mut self, head: TermId, args: &[TermId]) -> Attempt<Value> {
        let values = self.put_all(args)?;
        if let (Node::Const(constant), true) = (self.view.node(head), args.len() <= WIDTH) {
            let shape = self.heap.symbols.shape(constant, args.len() as u32).shape();
            let slots = self.consume_all(&values);
            let parts = self.asm.operands(&slots);
            return Ok(Value::spare(
                self.asm.define(|to| Instr::put(Put { shape, to, parts })),
            ));
        }
        let head = self.put(head)?;
        let slots = self.consume_all(&values);
        if let [arg] = slots[..] {
            let head = self.consume(head);
            return Ok(Value::spare(self.asm.define(|to| Instr::PutApp1 {
                to,
                head,
                arg,
            })));
        }
        let args = self.asm.operands(&slots);
        let head = self.consume(head);
        Ok(Value::spare(self.asm.define(|to| Instr::PutApp {
            to,
            head,
            args,
        })))
    }

    fn put_abstraction(&mut self, term: TermId) -> Attempt<Value> {
        let (mut binders, mut inner) = (0, term);
        while let Node::Lam(body) = self.view.node(inner) {
            (binders, inner) = (binders + 1, body);
        }
        let closed = self.view.summary(term).loose == 0;
        let body = self.put(inner)?;
        let body = self.consume(body);
        Ok(Value::spare(self.asm.define(|to| Instr::PutLam {
            to,
            body,
            binders,
            closed,
        })))
    }

    /// The slot of `var`, which is made here if this is its first occurrence.
    pub fn lasting_variable(&mut self, var: VarId) -> Attempt<Slot> {
        if let Some(slot) = self.slot_of(var) {
            return Ok(slot);
        }
        let slot = self.new_variable(var)?;
        self.name(var, slot);
        Ok(slot)
    }

    fn new_variable(&mut self, var: VarId) -> Attempt<Slot> {
        Ok(match self.put_type(var)? {
            Some(ty) => self.asm.define(|to| Instr::NewTypedVar { to, ty }),
            None if self.scan.is_type(var) => self.asm.define(|to| Instr::NewTypeVar { to }),
            None => self.asm.define(|to| Instr::NewVar { to }),
        })
    }

    /// The type of `var`, for the next instruction, if variables have types.
    pub fn put_type(&mut self, var: VarId) -> Attempt<Option<Slot>> {
        let ty = self.scan.type_of(var).map(|ty| self.put(ty)).transpose()?;
        Ok(ty.map(|ty| self.consume(ty)))
    }

    /// Makes the free variables of `goals` that do not exist yet, at the current level.
    pub fn make_variables(&mut self, goals: &[Goal]) -> Attempt {
        self.scan
            .free_in(None, goals)
            .into_iter()
            .try_for_each(|var| self.lasting_variable(var).map(drop))
    }
}
