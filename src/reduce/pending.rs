//! Pending abstractions.
//!
//! Solving `G x = f x a`, for a `pi` constant `x`, should bind `G` to `y\ f y a`: a copy of the right
//! side, with `x` replaced. A program that builds a term under n binders would copy it n times. So
//! the unifier binds `G` to a `Pending`, which says "`f x a`, with `x` still to be abstracted".
//!
//! | The `Pending` is | Then |
//! |---|---|
//! | applied to `x` again | it is just `f x a` |
//! | small | it is *carried out*: made a real abstraction, with all those nested in it, in one walk |
//! | large, and applied to `u` | only its top layer is made: `f u (P u)`, where `P` is pending on `a` |
//! | large, and looked into deeply or often | it is carried out |
//!
//! The third case is for a program that looks at the top of its result at each binder on the way
//! out. It leaves the nest as it was, so that one walk can still carry out all of it in the end.
//!
//! Invariant: the other `pi` constants that a `Pending` mentions, or that its variables may
//! hold, are older than its own.

use super::Reducer;
use crate::term::{Attempt, Cell, Flags, Level, Phase, Tag};

/// How often, or how many layers deep, a large `Pending` is looked into before it is carried out.
const MOST_LOOKS: u32 = 6;

/// The number of nodes from which a `Pending` counts as large. It falls while looking at one layer
/// proves enough, and rises when it does not.
#[derive(Clone, Copy)]
pub(super) struct Patience(u32);

impl Patience {
    pub const AT_FIRST: Patience = Patience(2048);
    const LEAST: u32 = 16;
}

impl Reducer {
    /// The `Lam` of a `Pending` that proves small, or that has been looked into enough.
    fn carry_out_unless_large(&mut self, pending: Cell) -> Attempt<Option<Cell>> {
        let looks = self.heap.looks(pending);
        if self.abstraction.is_running() {
            return self.carry_out(pending).map(Some);
        }
        if looks >= MOST_LOOKS {
            self.patience.0 = self.patience.0.saturating_mul(16).min(Patience::AT_FIRST.0);
            return self.carry_out(pending).map(Some);
        }
        let lam = self.carry_out_within(pending, self.heap.threshold(self.patience.0))?;
        if lam.is_none() {
            self.patience.0 = (self.patience.0 - self.patience.0 / 8).max(Patience::LEAST);
            self.heap.set_looks(pending, looks + 1);
        }
        Ok(lam)
    }

    /// Overwrites a `Pending` with a `Lam`. A large `P` becomes `y\ P y`.
    #[inline(never)]
    pub(super) fn expose_pending(&mut self, pending: Cell) -> Attempt<Cell> {
        if let Some(lam) = self.carry_out_unless_large(pending)? {
            return Ok(lam);
        }
        let (_, body) = self.heap.pending_parts(pending);
        let copy = self.pending_like(pending, body)?;
        let body = self
            .heap
            .apply(Phase::Unification, copy, &[Cell::index(1)])?;
        let lam = self.heap.new_lam(Phase::Unification, 1, body, true)?;
        Ok(self.heap.overwrite(pending, lam))
    }

    /// A `Pending` whose arguments are in `scratch` from `base` on, last first: either its `Lam`, or
    /// the top layer of its result, with the arguments that this took popped.
    #[inline(never)]
    pub(super) fn instantiate_pending(&mut self, pending: Cell, base: usize) -> Attempt<Cell> {
        if let Some(lam) = self.carry_out_unless_large(pending)? {
            return Ok(lam);
        }
        let (mut nest, mut count) = ([pending; MOST_LOOKS as usize], 0);
        let mut body = pending;
        while body.is(Tag::Pending) && count < nest.len().min(self.scratch.len() - base) {
            (nest[count], count) = (body, count + 1);
            body = self.heap.follow(self.heap.pending_parts(body).1);
            while let Some(reopened) = self.reopen(body)? {
                body = self.heap.follow(reopened);
            }
        }
        if !body.is(Tag::Struct) {
            return self.carry_out(pending);
        }
        self.heap.count_beta(count as u32)?;
        let mut args = nest;
        args[..count].fill_with(|| self.scratch.pop().unwrap_or(Cell::NOTHING));
        let start = self.scratch.len();
        for position in 0..self.heap.arity(body) {
            let part = self.heap.follow(self.heap.arg(body, position));
            let part = self.instantiate_later(part, &nest[..count], &args[..count])?;
            self.scratch.push(part)?;
        }
        self.rebuild(Phase::Reduction, body, body, start)
    }

    /// `part`, with `args` in the place of the constants that the `Pending`s of `nest` abstract.
    fn instantiate_later(&mut self, mut part: Cell, nest: &[Cell], args: &[Cell]) -> Attempt<Cell> {
        if part.is(Tag::Fresh) {
            let is_its_own = |&pending: &Cell| self.heap.pending_parts(pending).0 == part.level();
            return Ok(nest.iter().position(is_its_own).map_or(part, |at| args[at]));
        }
        if !part.has(Flags::VARS | Flags::FRESH) {
            return Ok(part);
        }
        for &pending in nest.iter().rev() {
            part = self.pending_like(pending, part)?;
        }
        self.heap.apply(Phase::Reduction, part, args)
    }

    fn pending_like(&mut self, model: Cell, body: Cell) -> Attempt<Cell> {
        let (level, _) = self.heap.pending_parts(model);
        let pending = self
            .heap
            .new_pending(model.scope(), level, body.without(Flags::OPEN))?;
        self.heap.set_looks(pending, self.heap.looks(model));
        Ok(pending)
    }

    /// What is left of an `App` of a `Pending` to its own constant, if `term` is one.
    pub(super) fn reopen(&mut self, term: Cell) -> Attempt<Option<Cell>> {
        if !term.is(Tag::App) {
            return Ok(None);
        }
        let mut head = self.heap.follow(self.heap.app_head(term));
        let mut taken = 0;
        while head.is(Tag::Pending) && taken < term.arg_count() {
            let (level, body) = self.heap.pending_parts(head);
            if self.heap.follow(self.heap.app_arg(term, taken)) != Cell::fresh(level) {
                break;
            }
            head = self.heap.follow(body);
            taken += 1;
        }
        if taken == 0 {
            return Ok(None);
        }
        self.heap.count_beta(taken)?;
        let base = self.scratch.len();
        self.scratch
            .extend((taken..term.arg_count()).map(|at| self.heap.app_arg(term, at)))?;
        self.apply_scratch(Phase::Reduction, head, base).map(Some)
    }

    /// Binds a variable of a raised scope to the application that it stands for, and says whether
    /// it had such a scope.
    pub fn spell_out(&mut self, var: Cell) -> Attempt<bool> {
        let base = self.heap.scopes.base(var.scope());
        self.raise(var, Level(base.0 + 1))
    }

    /// Makes the constants from `first` on explicit arguments of `var`, if it may hold any.
    pub(super) fn raise(&mut self, var: Cell, first: Level) -> Attempt<bool> {
        let older = Level(first.0 - 1);
        let base = self.scratch.len();
        let added = self.heap.scopes.added_above(var.scope(), older);
        self.scratch.extend(added.map(Cell::fresh))?;
        if self.scratch.len() == base {
            return Ok(false);
        }
        self.scratch[base..].reverse();
        let scope = self.heap.scopes.up_to(var.scope(), older);
        let function = self.heap.new_var(Phase::Unification, scope)?;
        let raised = self.apply_scratch(Phase::Unification, function, base)?;
        self.heap.bind(var, raised);
        self.raisings += 1;
        Ok(true)
    }
}
