//! Code that builds a term.

use super::clause::{ClauseCompiler, Value};
use super::instr::{Operands, Put, WIDTH};
use super::statics::static_term;
use super::{Instr, Slot};
use crate::term::{Attempt, Cell};
use crate::typed::{ConstId, Goal, Node, TermId, VarId};

impl ClauseCompiler<'_> {
    pub fn load(&mut self, value: Cell) -> Value {
        Value::spare(self.asm.define(|to| Instr::Load { to, value }))
    }

    /// Builds a term's compound parts first, from the right, so that a long list needs few slots.
    pub fn put(&mut self, term: TermId) -> Attempt<Value> {
        if !self.is_compound(term) {
            return self.put_simple(term);
        }
        // Each term is visited twice: to schedule its parts, and then to use them.
        let (mut work, mut built) = (vec![(term, false)], Vec::new());
        while let Some((term, has_parts)) = work.pop() {
            let (binders, body) = self.under_binders(term);
            let parts: &[TermId] = &match self.view.node(term) {
                Node::App(head, _) => [&[head], self.view.spine(term).1].concat(),
                _ => vec![body],
            };
            if !has_parts {
                work.push((term, true));
                work.extend(
                    parts
                        .iter()
                        .filter(|&&part| self.is_compound(part))
                        .map(|&part| (part, false)),
                );
                continue;
            }
            let values = parts.iter().map(|&part| {
                if self.is_compound(part) {
                    built.pop()
                } else {
                    None
                }
            });
            let mut values: Vec<_> = values.collect();
            built.push(match self.view.node(term) {
                Node::App(head, _) => {
                    let head = (head, values.remove(0));
                    self.put_application(head, &parts[1..], values)?
                }
                _ => {
                    let body = self.put_rest(parts, values)?[0];
                    let (body, closed) = (self.consume(body), self.view.summary(term).loose == 0);
                    Value::spare(self.asm.define(|to| Instr::PutLam {
                        to,
                        body,
                        binders,
                        closed,
                    }))
                }
            });
        }
        Ok(built[0])
    }

    /// Whether the term must be built from parts each time that the code runs.
    fn is_compound(&self, term: TermId) -> bool {
        self.view.summary(term).has_vars && !matches!(self.view.node(term), Node::Var(_))
    }

    fn under_binders(&self, mut term: TermId) -> (u32, TermId) {
        let mut binders = 0;
        while let Node::Lam(body) = self.view.node(term) {
            (binders, term) = (binders + 1, body);
        }
        (binders, term)
    }

    fn put_simple(&mut self, term: TermId) -> Attempt<Value> {
        match self.view.node(term) {
            Node::Var(var) if self.slot_of(var).is_none() && self.is_single(var) => {
                self.new_variable(var).map(Value::spare)
            }
            Node::Var(var) => self.lasting_variable(var).map(Value::lasting),
            _ => static_term(self.heap, self.view, term).map(|cell| self.load(cell)),
        }
    }

    pub fn put_all(&mut self, terms: &[TermId]) -> Attempt<Vec<Value>> {
        let mut values = vec![None; terms.len()];
        for (value, &term) in values.iter_mut().zip(terms).rev() {
            if self.is_compound(term) {
                *value = Some(self.put(term)?);
            }
        }
        self.put_rest(terms, values)
    }

    /// Adds the values of the simple terms to those of the compound ones.
    fn put_rest(&mut self, terms: &[TermId], values: Vec<Option<Value>>) -> Attempt<Vec<Value>> {
        let pairs = values.into_iter().zip(terms);
        pairs
            .map(|(value, &term)| value.map_or_else(|| self.put_simple(term), Ok))
            .collect()
    }

    fn put_application(
        &mut self,
        (head, built_head): (TermId, Option<Value>),
        args: &[TermId],
        values: Vec<Option<Value>>,
    ) -> Attempt<Value> {
        if let (Node::Const(constant), true) = (self.view.node(head), args.len() <= WIDTH) {
            return self.put_structure(constant, args, values);
        }
        let values = self.put_rest(args, values)?;
        let may_be_redex = matches!(self.view.node(head), Node::Var(_) | Node::Lam(_));
        let head = built_head.map_or_else(|| self.put_simple(head), Ok)?;
        let slots = self.consume_all(&values);
        if may_be_redex && self.inputs.mode.textbook {
            let (args, head) = (self.asm.operands(&slots), self.consume(head));
            let put = |to| Instr::PutRedex { to, head, args };
            return Ok(Value::spare(self.asm.define(put)));
        }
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

    /// A variable that first occurs as an argument is made in its place there.
    fn put_structure(
        &mut self,
        constant: ConstId,
        args: &[TermId],
        mut values: Vec<Option<Value>>,
    ) -> Attempt<Value> {
        for (value, &arg) in values.iter_mut().zip(args) {
            if value.is_none() && self.plain_new_variable(arg).is_none() {
                *value = Some(self.put_simple(arg)?);
            }
        }
        let (mut parts, mut new) = (Vec::new(), 0);
        for (position, (value, &arg)) in values.into_iter().zip(args).enumerate() {
            parts.push(match (value, self.plain_new_variable(arg)) {
                (Some(value), _) => value,
                (None, None) => self.put_simple(arg)?,
                (None, Some(var)) => {
                    let slot = self.asm.allocate();
                    self.name(var, slot);
                    new |= 1 << position;
                    Value {
                        slot,
                        is_spare: self.is_single(var),
                    }
                }
            });
        }
        let shape = self.heap.shape(constant, args.len() as u32)?.shape();
        let parts = Operands::new(&self.consume_all(&parts));
        Ok(Value::spare(self.asm.define(|to| {
            Instr::put(Put {
                shape,
                to,
                new,
                parts,
            })
        })))
    }

    /// The variable that `term` is, if this is its first occurrence, and it is no type and has none.
    fn plain_new_variable(&self, term: TermId) -> Option<VarId> {
        let Node::Var(var) = self.view.node(term) else {
            return None;
        };
        let is_plain = !self.scan.is_type(var) && self.scan.type_of(var).is_none();
        (is_plain && self.slot_of(var).is_none()).then_some(var)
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
            None if self.inputs.mode.textbook => self.asm.define(|to| Instr::NewCheckedVar { to }),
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
