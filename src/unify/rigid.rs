//! The main loop: taking rigid terms apart, left to right, with no recursion.
//!
//! Two things keep a long unification cheap. It remembers the pairs of nodes that it has met, so
//! terms that share their parts are not unfolded. And it can pause for the collector, holding on
//! only to the pairs that are still to be unified.

use super::{Unifier, require};
use crate::reduce::{is_abstraction, is_stuck};
use crate::term::{Addr, Attempt, Cell, Fail, Limit, Phase, Sighting, Tag};

/// Arguments that are still to be unified, pairwise.
#[derive(Clone, Copy)]
pub(super) struct Siblings {
    left: Addr,
    right: Addr,
    count: u32,
}

impl Siblings {
    const NONE: Siblings = Siblings {
        left: Addr(0),
        right: Addr(0),
        count: 0,
    };
}

/// What is left of a pair after one look at it.
pub(super) enum Rest {
    Nothing,
    Pair(Cell, Cell),
    Arguments(Siblings),
}

impl Unifier {
    #[inline(never)]
    pub fn unify_terms(&mut self, left: Cell, right: Cell, may_pause: bool) -> Attempt {
        // From here on either side may become a part of a new term.
        let (left, right) = (
            self.heap_mut().enclose(left),
            self.heap_mut().enclose(right),
        );
        let base = self.agenda.len();
        self.loose_bound = if left.is_closed() && right.is_closed() {
            0
        } else {
            u32::MAX
        };
        self.met.restart();
        let outcome = self.work_through(left, right, base, may_pause);
        if outcome.is_err() && self.heap().budget.is_stopped() && may_pause {
            self.set_agenda_aside(base)?;
        }
        self.agenda.truncate(base);
        outcome
    }

    /// Puts the agenda under the pair at which the unification paused.
    #[cold]
    fn set_agenda_aside(&mut self, base: usize) -> Attempt {
        let paused = self.unfinished.pop();
        let heap = &self.reducer.heap;
        for &Siblings { left, right, count } in &self.agenda[base..] {
            let pair = |at| (heap.get(left + at), heap.get(right + at));
            self.unfinished.extend((0..count).rev().map(pair))?;
        }
        Ok(self.unfinished.extend(paused)?)
    }

    /// Whether it was a unification that paused, and not a reduction alone.
    pub fn is_unfinished(&self) -> bool {
        !self.unfinished.is_empty()
    }

    /// Goes on with the unification that paused. It may pause again.
    pub fn finish(&mut self) -> Attempt {
        while let Some((left, right)) = self.unfinished.pop() {
            self.unify_or_pause(left, right).inspect_err(|_| {
                if !self.reducer.heap.budget.is_stopped() {
                    self.unfinished.clear();
                }
            })?;
        }
        Ok(())
    }

    /// Whether this unification has been through the pair before. If anything was delayed since,
    /// the pair is unified again, as an answer lists a delayed pair once for each occurrence.
    #[inline(always)]
    fn has_met(&mut self, left: Cell, right: Cell) -> Attempt<bool> {
        let heap = &self.reducer.heap;
        let key = || (heap.identity(left), heap.identity(right));
        match self.met.sight(key) {
            Sighting::Unwatched => Ok(false),
            Sighting::Again(delays) if delays == self.waking.delays => Ok(true),
            _ => self.met.record(key(), self.waking.delays).map(|()| false),
        }
    }

    #[inline(always)]
    fn work_through(&mut self, left: Cell, right: Cell, base: usize, may_pause: bool) -> Attempt {
        let mut siblings = self.take_apart(left, right, may_pause)?;
        loop {
            while siblings.count > 0 {
                let heap = &self.reducer.heap;
                let (left, right) = (
                    heap.deref(heap.get(siblings.left)),
                    heap.deref(heap.get(siblings.right)),
                );
                siblings = Siblings {
                    left: siblings.left + 1,
                    right: siblings.right + 1,
                    count: siblings.count - 1,
                };
                if let Some(outcome) = self.unify_at_once(left, right) {
                    outcome?;
                    continue;
                }
                self.reducer.heap.pulse()?;
                if self.has_met(left, right)? {
                    continue;
                }
                if siblings.count > 0 {
                    self.agenda.push(siblings)?;
                }
                siblings = self.take_apart(left, right, may_pause)?;
            }
            match self.agenda.len() > base {
                true => siblings = self.agenda.pop().unwrap_or(Siblings::NONE),
                false => return Ok(()),
            }
        }
    }

    /// Unifies two terms but for the arguments of a rigid head that they share.
    #[inline(always)]
    fn take_apart(&mut self, left: Cell, right: Cell, may_pause: bool) -> Attempt<Siblings> {
        if left.is(Tag::Struct) && left.key() == right.key() && left != right {
            let count = self.reducer.heap.arity(left);
            return Ok(Siblings {
                left: left.addr(),
                right: right.addr(),
                count,
            });
        }
        self.take_apart_by_steps(left, right, may_pause)
    }

    #[inline(never)]
    fn take_apart_by_steps(
        &mut self,
        mut left: Cell,
        mut right: Cell,
        may_pause: bool,
    ) -> Attempt<Siblings> {
        loop {
            match self.step(left, right, may_pause)? {
                Rest::Nothing => return Ok(Siblings::NONE),
                Rest::Arguments(siblings) => return Ok(siblings),
                Rest::Pair(new_left, new_right) => (left, right) = (new_left, new_right),
            }
        }
    }

    /// The first-order cases.
    #[inline(always)]
    fn step(&mut self, left: Cell, right: Cell, may_pause: bool) -> Attempt<Rest> {
        let (left, right) = (
            self.reducer.heap.deref(left),
            self.reducer.heap.deref(right),
        );
        // A term that is not ground may hold a non-pattern, which is delayed even against itself.
        if left == right && (left.is(Tag::Var) || self.reducer.heap.grounded(left).is_some()) {
            return Ok(Rest::Nothing);
        }
        if left.is(Tag::Var) {
            return self.bind_variable(left, right);
        }
        if right.is(Tag::Var) {
            return self.bind_variable(right, left);
        }
        if left.is(Tag::Struct) && right.is(Tag::Struct) {
            require(left.key() == right.key())?;
            return Ok(self.arguments_of(left, right));
        }
        require(!left.clashes_with(right))?;
        self.step_higher_order(left, right, may_pause)
    }

    #[inline(always)]
    fn arguments_of(&self, left: Cell, right: Cell) -> Rest {
        let heap = &self.reducer.heap;
        let ((left, count), (right, _)) = (heap.arguments(left), heap.arguments(right));
        Rest::Arguments(Siblings { left, right, count })
    }

    #[inline(always)]
    fn bind_variable(&mut self, var: Cell, term: Cell) -> Attempt<Rest> {
        if self.may_take(var, term.flags()) {
            self.reducer.heap.bind(var, term);
        } else if term.is(Tag::Var) {
            self.join(var, term)?;
        } else {
            return self.solve_bare(var, term);
        }
        Ok(Rest::Nothing)
    }

    /// Binds one of two distinct unbound variables to the other.
    #[inline(always)]
    pub(super) fn join(&mut self, left: Cell, right: Cell) -> Attempt {
        let (older, newer) = if left.addr() < right.addr() {
            (left, right)
        } else {
            (right, left)
        };
        let meet = self.meet(older.scope(), newer.scope())?;
        let heap = &mut self.reducer.heap;
        if meet == older.scope() {
            heap.bind(newer, older);
        } else if meet == newer.scope() {
            heap.bind(older, newer);
        } else {
            let narrowed = heap.narrow(older, meet);
            heap.bind(newer, narrowed);
        }
        Ok(())
    }

    #[inline(never)]
    fn step_higher_order(
        &mut self,
        old_left: Cell,
        old_right: Cell,
        may_pause: bool,
    ) -> Attempt<Rest> {
        let Ok((left, right)) = self.reduce_both(old_left, old_right, may_pause) else {
            if may_pause {
                self.unfinished.push((old_left, old_right))?;
            }
            return Err(Fail);
        };
        let heap = &self.reducer.heap;
        // Reducing the right side may have raised the variable that heads the left.
        let is_stale = left.is(Tag::App) && !is_stuck(heap.app_head(left));
        if is_stale || left.is(Tag::Var) || right.is(Tag::Var) {
            return Ok(Rest::Pair(left, right));
        }
        if self.take_whole(right, left)? || self.take_whole(left, right)? {
            return Ok(Rest::Nothing);
        }
        match (self.flexible_head(left), self.flexible_head(right)) {
            (Some(_), Some(var)) if self.is_only_raised(var, right) => {
                self.solve_applied(var, right, left)
            }
            (Some(var), _) => self.solve_applied(var, left, right),
            (_, Some(var)) => self.solve_applied(var, right, left),
            _ if is_abstraction(left) || is_abstraction(right) => self.under_binders(left, right),
            _ => self.match_heads(left, right),
        }
    }

    #[inline(always)]
    fn reduce_both(&mut self, left: Cell, right: Cell, may_pause: bool) -> Attempt<(Cell, Cell)> {
        if self.heap().wants_pause() && may_pause {
            return Err(self.heap_mut().budget.stop(Limit::Pause));
        }
        let left = self.reducer.whnf_or_pause(left, may_pause)?;
        Ok((left, self.reducer.whnf_or_pause(right, may_pause)?))
    }

    fn match_heads(&mut self, left: Cell, right: Cell) -> Attempt<Rest> {
        let heap = &self.reducer.heap;
        require(left.key() == right.key())?;
        let is_same = match left.tag() {
            Tag::Struct | Tag::Fresh => true,
            Tag::App => heap.app_head(left).key() == heap.app_head(right).key(),
            Tag::Real => heap.real_value(left) == heap.real_value(right),
            Tag::BigInt => heap.big_int_value(left) == heap.big_int_value(right),
            Tag::Str => heap.strings.text(left) == heap.strings.text(right),
            _ => left == right,
        };
        if is_same {
            Ok(self.arguments_of(left, right))
        } else {
            Err(Fail)
        }
    }

    /// The pair of the bodies of two terms, one of which is an abstraction.
    pub(super) fn under_binders(&mut self, left: Cell, right: Cell) -> Attempt<Rest> {
        self.loose_bound = self.loose_bound.saturating_add(1);
        Ok(Rest::Pair(
            self.under_binder(left)?,
            self.under_binder(right)?,
        ))
    }

    /// The body of a term in weak head normal form, after η-expanding it if it has no binder.
    pub fn under_binder(&mut self, term: Cell) -> Attempt<Cell> {
        if is_abstraction(term) {
            return self.reducer.body(term);
        }
        let term = self.heap_mut().enclose(term);
        let lifted = self.reducer.lift(term, 1)?;
        self.reducer
            .heap
            .apply(Phase::Unification, lifted, &[Cell::index(1)])
    }
}
