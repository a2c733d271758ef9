//! The MATCH step of Huet's "A Unification Algorithm for Typed λ-Calculus".
//!
//! For a delayed pair `F ts = c us`, with `F : T1 → … → Tm → B`, the candidates are
//!
//! ```text
//! 0      imitation    F := λx1…xm. c  (H1 xs) … (Hr xs)     if F may hold c
//! 1..m   projection   F := λx1…xm. xi (H1 xs) … (Hp xs)     if Ti ends in B
//! ```
//!
//! The machine tries them in turn from a choice point. Waking the pair is the SIMPL step.

use super::{Unifier, require};
use crate::ledger::Stack;
use crate::term::{Attempt, Cell, Fail, Phase, Tag};
use crate::typed::Program;

/// A flexible-rigid pair, ready for its candidates to be tried.
pub(crate) struct Problem {
    var: Cell,
    arg_types: Stack<Cell>,
    result_type: Cell,
    /// The rigid side, under its binders.
    rigid: Cell,
    /// How many arguments η-expansion adds to the rigid side.
    missing: usize,
}

impl Problem {
    pub fn candidates(&self) -> u32 {
        self.arg_types.len() as u32 + 1
    }
}

impl Unifier {
    /// The oldest delayed pair that has a rigid side. Both sides are in weak head normal form.
    pub fn flexible_rigid_pair(&mut self) -> Attempt<Option<(Cell, Cell)>> {
        for &(flexible, other) in self.delayed()?.iter().rev() {
            let other = self.reducer.whnf(other)?;
            if self.head_under_binders(other)?.is_none() {
                return Ok(Some((self.reducer.whnf(flexible)?, other)));
            }
        }
        Ok(None)
    }

    /// The next pair to search on, if any. The pairs must be settled.
    pub fn next_problem(&mut self, program: &Program) -> Attempt<Option<Problem>> {
        let Some((flexible, other)) = self.flexible_rigid_pair()? else {
            return Ok(None);
        };
        let var = self.flexible_head(flexible).ok_or(Fail)?;
        let ty = self.type_of(var)?;
        let given = self.reducer.heap.arguments(flexible).1 as usize;
        if self.reducer.heap.grounded(ty).is_none() {
            let (_, pair_type) = self.split_type(ty, given)?;
            self.infer(program, [flexible, other], pair_type)?;
        }
        let (binders, rigid) = self.strip_binders(other)?;
        let known = given + binders as usize;
        let arity = self.arrows(ty)?.max(known);
        let (arg_types, result_type) = self.split_type(ty, arity)?;
        Ok(Some(Problem {
            var,
            arg_types,
            result_type,
            rigid,
            missing: arity - known,
        }))
    }

    /// Binds the problem's variable to a candidate, or fails if that one does not fit.
    pub fn try_candidate(
        &mut self,
        program: &Program,
        problem: &Problem,
        candidate: u32,
    ) -> Attempt {
        let arity = problem.arg_types.len() as u32;
        let (head, head_type, count) = match candidate.checked_sub(1) {
            None => self.imitated(program, problem)?,
            Some(position) => {
                let ty = problem.arg_types[position as usize];
                (Cell::index(arity - position), ty, self.arrows(ty)?)
            }
        };
        let (arg_types, result) = self.split_type(head_type, count)?;
        self.unify(result, problem.result_type)?;

        let bound = self.list((1..=arity).rev().map(Cell::index))?;
        let mut args = self.list([])?;
        for &arg_type in arg_types.iter() {
            let ty = self.function_type(&problem.arg_types, arg_type)?;
            let function = self.new_var(problem.var.scope(), Some(ty))?;
            args.push(
                self.reducer
                    .heap
                    .apply(Phase::Unification, function, &bound)?,
            )?;
        }
        let heap = &mut self.reducer.heap;
        let body = heap.apply(Phase::Unification, head, &args)?;
        let value = heap.new_lam(Phase::Unification, arity, body, true)?;
        heap.bind(problem.var, value);
        Ok(())
    }

    /// The rigid head with its carried types, its type, and how many arguments it takes.
    fn imitated(&mut self, program: &Program, problem: &Problem) -> Attempt<(Cell, Cell, usize)> {
        let atom = self.head_atom(problem.rigid);
        require(!atom.is(Tag::Index) && self.in_scope(problem.var.scope(), atom))?;
        let (ty, carried) = self.head_type(program, problem.rigid)?;
        let heap = &mut self.reducer.heap;
        let (args, count) = heap.arguments(problem.rigid);
        let types = Stack::collect(
            heap.ledger(),
            (0..carried).map(|position| heap.get(args + position)),
        )?;
        let head = heap.apply(Phase::Unification, atom, &types)?;
        Ok((head, ty, (count - carried) as usize + problem.missing))
    }
}
