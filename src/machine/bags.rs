//! The answers that `all_answers` has collected.
//!
//! They are kept off the heap, where backtracking cannot undo them. Each is copied together with the
//! type that it was found at, and each variable's copy has the level of its original.

use super::snapshot::{Copier, Destination};
use crate::ledger::{Charge, Ledger, Stack};
use crate::term::{Attempt, Cell, Fail, Heap, Level, Loading, Phase, Scope};
use crate::typed::{Builtin, TermId, Terms, VarId};
use crate::unify::Unifier;

/// The answers of one call. They share no variable.
struct Bag {
    terms: Terms,
    charge: Charge,
    /// The type and the value of each.
    answers: Stack<[TermId; 2]>,
    /// By variable.
    levels: Stack<Level>,
}

/// A bag for each call that is running, innermost last.
pub(super) struct Bags(Stack<Bag>);

impl Bags {
    pub fn new(ledger: &Ledger) -> Bags {
        Bags(Stack::new(ledger))
    }

    pub fn start(&mut self) -> Attempt {
        let ledger = self.0.ledger();
        let bag = Bag {
            terms: Terms::default(),
            charge: Charge::new(ledger),
            answers: Stack::new(ledger),
            levels: Stack::new(ledger),
        };
        Ok(self.0.push(bag)?)
    }

    pub fn add(
        &mut self,
        unifier: &mut Unifier,
        copier: &mut Copier,
        ty: Cell,
        value: Cell,
    ) -> Attempt {
        let bag = self.0.last_mut().ok_or(Fail)?;
        let first_variable = bag.levels.len() as u32;
        let to = &mut Destination {
            terms: &mut bag.terms,
            charge: &mut bag.charge,
            first_variable,
        };
        loop {
            let copies = copier.copy(unifier.reducer(), &[ty, value], to, false)?;
            let answer = [copies[0], copies[1]];
            if !copier.spell_out(unifier.reducer())? {
                let scopes = &unifier.heap().scopes;
                let level = |var: &Cell| scopes.top(var.scope()).min(unifier.level());
                bag.levels.extend(copier.variables().iter().map(level))?;
                return Ok(bag.answers.push(answer)?);
            }
        }
    }

    /// The list of the newest bag's answers. It fails unless their types all unify with `ty`.
    pub fn close(&mut self, unifier: &mut Unifier, ty: Cell) -> Attempt<Cell> {
        let bag = self.0.pop().ok_or(Fail)?;
        let mut variables = Stack::new(self.0.ledger());
        for &level in bag.levels.iter() {
            variables.push(
                unifier
                    .heap_mut()
                    .new_var(Phase::Building, Scope::plain(level))?,
            )?;
        }
        let variable = |_: &mut Heap, var: VarId| Ok(variables[var.0 as usize]);
        let mut loading = Loading::new(unifier.heap(), &bag.terms, variable);
        let [mut list, cons] = [Builtin::Nil, Builtin::Cons]
            .map(|constant| unifier.heap().symbols.bare(constant.id()));
        for &[found_at, value] in bag.answers.iter().rev() {
            let found_at = loading.load(unifier.heap_mut(), found_at)?;
            unifier.unify(ty, found_at)?;
            let value = loading.load(unifier.heap_mut(), value)?;
            list = unifier
                .heap_mut()
                .apply(Phase::Building, cons, &[value, list])?;
        }
        Ok(list)
    }
}
