//! Code that unifies a slot with a term written in the clause.

use hashbrown::HashSet;

use super::Instr;
use super::clause::{ClauseCompiler, Value};
use super::instr::{Get, Operands, WIDTH};
use super::statics::static_term;
use crate::term::Attempt;
use crate::typed::{ConstId, Node, TermId, VarId};

impl ClauseCompiler<'_> {
    /// Unifies `value` with `term`, or postpones that until [`ClauseCompiler::end_unification`].
    pub fn get(&mut self, value: Value, term: TermId) -> Attempt {
        // Taken apart, `F x = f (F a)` would bind `F` before it is found to be no pattern.
        if self.applies_old_variable(term) {
            self.postponed.push((value, term));
            return Ok(());
        }
        let (mut next, mut parts) = (Some((value, term)), Vec::new());
        while let Some((value, term)) = next {
            self.get_top(value, term, &mut parts)?;
            next = parts.pop();
        }
        Ok(())
    }

    fn applies_old_variable(&self, term: TermId) -> bool {
        let mut work = Vec::new();
        let mut next = Some(term);
        while let Some(term) = next {
            match (self.view.node(term), self.view.spine(term)) {
                _ if !self.view.summary(term).has_vars => {}
                (Node::Lam(body), _) => work.push(body),
                (_, (Node::Var(var), [_, ..])) if self.slot_of(var).is_some() => return true,
                (_, (_, args)) => work.extend(args),
            }
            next = work.pop();
        }
        false
    }

    /// Matches the top of a term, and adds the parts that are left to match, last first.
    fn get_top(&mut self, value: Value, term: TermId, parts: &mut Vec<(Value, TermId)>) -> Attempt {
        if !self.view.summary(term).has_vars {
            let cell = static_term(self.heap, self.view, term)?;
            let slot = self.consume(value);
            self.asm.emit(Instr::GetConst { slot, value: cell });
            return Ok(());
        }
        match self.view.spine(term) {
            (Node::Var(var), []) if self.slot_of(var).is_some() => self.unify_built(value, term)?,
            (Node::Var(var), []) if self.is_single(var) => drop(self.consume(value)),
            (Node::Var(var), []) => self.name(var, value.slot),
            (Node::Const(constant), args) if args.len() <= WIDTH => {
                parts.extend(self.get_structure(value, constant, args)?.into_iter().rev());
            }
            _ => match self.expanded_variable(term) {
                Some(var) => {
                    let slot = self.consume(value);
                    let function = self.asm.define(|to| Instr::GetExpanded { slot, to });
                    self.name(var, function);
                }
                None => self.postponed.push((value, term)),
            },
        }
        Ok(())
    }

    /// `F`, if `term` is `x\ F x` and the first occurrence of it.
    fn expanded_variable(&self, term: TermId) -> Option<VarId> {
        let Node::Lam(body) = self.view.node(term) else {
            return None;
        };
        let (Node::Var(var), &[arg]) = self.view.spine(body) else {
            return None;
        };
        let is_new = self.slot_of(var).is_none() && self.scan.type_of(var).is_none();
        (is_new && self.view.node(arg) == Node::Bound(1)).then_some(var)
    }

    fn get_structure(
        &mut self,
        value: Value,
        constant: ConstId,
        args: &[TermId],
    ) -> Attempt<Vec<(Value, TermId)>> {
        let mut parts = Vec::with_capacity(args.len());
        let carried = self.inputs.program().constant(constant).carried as usize;
        for (position, &arg) in args.iter().enumerate() {
            let is_known = match self.view.node(arg) {
                // The instruction would give a type variable the scope of a term.
                _ if position < carried => true,
                // A variable made by the instruction itself could not be given its type.
                Node::Var(var) => self.slot_of(var).is_some() || self.scan.type_of(var).is_some(),
                _ => !self.view.summary(arg).has_vars,
            };
            parts.push(if is_known { Some(self.put(arg)?) } else { None });
        }
        let known = parts
            .iter()
            .rev()
            .fold(0, |bits, part| bits << 1 | u8::from(part.is_some()));
        let slots: Vec<_> = parts
            .iter()
            .map(|part| part.map_or_else(|| self.asm.allocate(), |part| part.slot))
            .collect();
        let get = Get {
            shape: self.heap.shape(constant, args.len() as u32)?.shape(),
            slot: self.consume(value),
            known,
            parts: Operands::new(&slots),
        };
        for &part in parts.iter().flatten() {
            self.consume(part);
        }
        self.asm.emit(Instr::get(get));

        // Variables are named first, so that the structures among their siblings can use them.
        let new = args
            .iter()
            .zip(slots)
            .zip(parts)
            .filter(|(_, known)| known.is_none());
        let mut new: Vec<_> = new
            .map(|((&arg, slot), _)| (Value::spare(slot), arg))
            .collect();
        new.sort_by_key(|&(_, arg)| !matches!(self.view.node(arg), Node::Var(_)));
        Ok(new)
    }

    fn unify_built(&mut self, value: Value, term: TermId) -> Attempt {
        let built = self.put(term)?;
        let (left, right) = (self.consume(value), self.consume(built));
        self.asm.emit(Instr::GetValue { left, right });
        Ok(())
    }

    /// Ends a head, an `=` or anything else that may have bound variables.
    pub fn end_unification(&mut self) -> Attempt {
        for (value, term) in std::mem::take(&mut self.postponed) {
            self.unify_built(value, term)?;
        }
        self.compiler.search_if_wanted(self.heap, &mut self.asm)
    }

    /// The goal `left = right`.
    pub fn equate(&mut self, left: TermId, right: TermId) -> Attempt {
        let is_old_variable =
            |term| matches!(self.view.node(term), Node::Var(var) if self.slot_of(var).is_some());
        let is_variable = |term| matches!(self.view.node(term), Node::Var(_));
        let builds_right = is_variable(left) && !is_old_variable(left)
            || is_old_variable(right) && !is_variable(left);
        let (built, matched) = if builds_right {
            (right, left)
        } else {
            (left, right)
        };
        self.asm.emit(Instr::Settle);
        let value = self.put(built)?;
        if self.inputs.mode.textbook || self.is_recursive(built, matched) {
            self.unify_built(value, matched)?;
        } else {
            self.get(value, matched)?;
        }
        self.end_unification()
    }

    /// Whether `matched` mentions a variable of `built`. Matching binds a layer at a
    /// time, and `F x = f (F a)` must be delayed with nothing bound.
    fn is_recursive(&self, built: TermId, matched: TermId) -> bool {
        let (mut shared, mut mentioned) = (Vec::new(), Vec::new());
        self.scan.in_term(built, &mut shared);
        self.scan.in_term(matched, &mut mentioned);
        let mentioned: HashSet<VarId> = mentioned.into_iter().collect();
        shared.iter().any(|var| mentioned.contains(var))
    }
}
