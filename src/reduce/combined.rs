//! Qi's combined procedure (chapter 5): the suspension being reduced lives in local variables,
//! and only the arguments of the result are suspended on the heap.
//!
//! Her `hn_co` recurses; this loop keeps waiting arguments and nodes to overwrite on two stacks.
//! It stops at an abstraction and leaves it a closure, so that applying it later extends the
//! environment in one step. An argument that is an index or a constant is looked up at once,
//! which is cheaper than suspending it.
//!
//! A long reduction can *pause* for the collector. It writes each half-reduced term over the node
//! that waits for it and gives up, so that starting again from the top loses no work.

use super::{Reducer, is_inert, is_stuck};
use crate::term::{Attempt, Cell, Context, Fail, Flags, Limit, Meaning, Phase, Tag};

/// A shared node whose result is being computed.
#[derive(Clone, Copy)]
pub(super) struct Update {
    node: Cell,
    /// The substitution that waits for the result.
    outer: Context,
    /// Where the arguments that wait for the result start.
    outer_base: u32,
}

impl Reducer {
    #[inline(never)]
    pub(super) fn combined<const ANNOTATED: bool>(
        &mut self,
        term: Cell,
        may_pause: bool,
    ) -> Attempt<Cell> {
        if term.is(Tag::Susp) {
            let (skeleton, context) = self.heap.suspension_parts(term);
            // The commonest case by far: one layer of a data structure under a substitution.
            if skeleton.is(Tag::Struct) {
                let result = self.push_inwards::<ANNOTATED>(skeleton, context)?;
                return Ok(self.heap.overwrite(term, result));
            }
        }
        self.combined_node::<ANNOTATED>(term, may_pause)
    }

    #[inline(never)]
    fn combined_node<const ANNOTATED: bool>(
        &mut self,
        node: Cell,
        may_pause: bool,
    ) -> Attempt<Cell> {
        let base = self.scratch.len();
        let (term, context) = match node.tag() {
            Tag::Pending => return self.expose_pending(node),
            Tag::App if is_stuck(self.heap.app_head(node)) => return Ok(node),
            Tag::App => self.enter_application::<ANNOTATED>(node, Context::NONE)?,
            _ => match self.heap.suspension_parts(node) {
                (skeleton, _) if skeleton.is(Tag::Lam) => return Ok(node),
                parts => parts,
            },
        };
        let result = self.head_normalise::<ANNOTATED>(node, may_pause, term, context, base)?;
        Ok(self.heap.overwrite(node, result))
    }

    /// Finishes the reduction of `root`, which native code has brought to `term`, in the environment
    /// that it has left in `handed_environment`.
    #[cfg(native)]
    pub fn go_on_reducing(&mut self, root: Cell, term: Cell, may_pause: bool) -> Attempt<Cell> {
        if term == root {
            return self.combined_node::<true>(root, may_pause);
        }
        let (context, base) = (
            Context {
                env: self.handed_environment,
                new_level: 0,
            },
            self.scratch.len(),
        );
        let result = self.head_normalise::<true>(root, may_pause, term, context, base)?;
        Ok(self.heap.overwrite(root, result))
    }

    /// Goes on reducing `root`. The arguments that `term` is applied to are in `scratch` from `base` on, last first.
    #[inline(always)]
    fn head_normalise<const ANNOTATED: bool>(
        &mut self,
        root: Cell,
        may_pause: bool,
        mut term: Cell,
        mut context: Context,
        mut base: usize,
    ) -> Attempt<Cell> {
        let outermost = self.updates.len();
        loop {
            term = self.heap.follow(term);
            if ANNOTATED && term.is_closed() {
                context = Context::NONE;
            }
            let applied = self.scratch.len() > base;
            let value = match term.tag() {
                Tag::Index if !context.is_none() => match self.heap.look_up(context, term.id()) {
                    Meaning::Index(index) => Cell::index(index),
                    Meaning::Term { term: found, shift } => {
                        (term, context) = (found, Context::shift(shift));
                        continue;
                    }
                },
                Tag::Struct if !context.is_none() && (ANNOTATED || !is_inert(&self.heap, term)) => {
                    self.push_inwards::<ANNOTATED>(term, context)?
                }
                Tag::Lam if applied => {
                    (term, context) = self.contract(term, context, base)?;
                    continue;
                }
                Tag::Lam if !context.is_none() => self.heap.new_suspension(term, context)?,
                Tag::App => {
                    let is_redex = context.is_none() && !is_stuck(self.heap.app_head(term));
                    if is_redex {
                        base = self.await_result(term, context, base)?;
                    }
                    if is_redex || applied || !context.is_none() {
                        (term, context) = self.enter_application::<ANNOTATED>(term, context)?;
                        continue;
                    }
                    term
                }
                Tag::Susp => {
                    let (skeleton, inner) = self.heap.suspension_parts(term);
                    if !skeleton.is(Tag::Lam) {
                        if self.heap.wants_pause() && may_pause {
                            return Err(self.pause(root, outermost, (term, context, base)));
                        }
                        let is_last = may_pause && !applied && context.is_none();
                        if !is_last || !self.share_result(term, root, outermost) {
                            base = self.await_result(term, context, base)?;
                        }
                        (term, context) = (skeleton, inner);
                        continue;
                    } else if !context.is_none() {
                        (term, context) = self.nested_closure(term, context)?;
                        continue;
                    } else if applied {
                        (term, context) = self.contract(skeleton, inner, base)?;
                        continue;
                    }
                    term
                }
                Tag::Pending => {
                    term = self.enter_pending(term, base)?;
                    context = Context::NONE;
                    continue;
                }
                _ => term,
            };

            let result = if applied {
                self.apply_waiting(value, base)?
            } else {
                value
            };
            let update = if self.updates.len() > outermost {
                self.updates.pop()
            } else {
                None
            };
            let Some(Update {
                node,
                outer,
                outer_base,
            }) = update
            else {
                return Ok(result);
            };
            term = self.heap.overwrite(node, result);
            (context, base) = (outer, outer_base as usize);
        }
    }

    /// What to go on with after an `App`. If its function is already an abstraction with binders
    /// enough, the arguments go straight into the environment; otherwise they wait.
    #[inline(always)]
    fn enter_application<const ANNOTATED: bool>(
        &mut self,
        app: Cell,
        outer: Context,
    ) -> Attempt<(Cell, Context)> {
        let (mut function, mut context) = (self.heap.get(app.addr() + 1), outer);
        if function.is(Tag::Index)
            && !outer.is_none()
            && let Meaning::Term { term, shift } = self.heap.look_up(outer, function.id())
        {
            (function, context) = (term, Context::shift(shift));
        }
        function = self.heap.follow(function);
        let count = app.arg_count();
        if context.is_none()
            && let Some((lam, mut inner)) = self.ready_abstraction(function)
            && lam.binders() >= count
        {
            self.heap.count_beta(count)?;
            for position in 0..count {
                let arg = self.argument::<ANNOTATED>(app, position, outer)?;
                inner = self.heap.push_term(inner, self.heap.deref(arg))?;
            }
            return Ok((self.heap.under(lam, count), inner));
        }
        for position in (0..count).rev() {
            let arg = self.argument::<ANNOTATED>(app, position, outer)?;
            self.scratch.push(arg)?;
        }
        Ok((function, context))
    }

    /// The `Lam` and context of a closure, or of an abstraction that needs neither rule β's nor
    /// to be shown.
    #[inline(always)]
    fn ready_abstraction(&self, function: Cell) -> Option<(Cell, Context)> {
        match function.tag() {
            _ if self.observer.is_some() => None,
            Tag::Susp => Some(self.heap.suspension_parts(function))
                .filter(|(skeleton, _)| skeleton.is(Tag::Lam)),
            Tag::Lam if !self.heap.get(function.addr()).is(Tag::Susp) => {
                Some((function, Context::entering(function)))
            }
            _ => None,
        }
    }

    #[inline(always)]
    fn argument<const ANNOTATED: bool>(
        &mut self,
        app: Cell,
        position: u32,
        context: Context,
    ) -> Attempt<Cell> {
        let arg = self.heap.app_arg(app, position);
        if context.is_none() {
            Ok(arg)
        } else {
            self.suspend::<ANNOTATED>(arg, context)
        }
    }

    /// Sets aside what waits for `node`, and returns the new base of the arguments.
    #[inline(always)]
    fn await_result(&mut self, node: Cell, outer: Context, base: usize) -> Attempt<usize> {
        self.updates.push(Update {
            node,
            outer,
            outer_base: base as u32,
        })?;
        Ok(self.scratch.len())
    }

    /// `node` will have the same result as the node that waits for it, so it can point to that and
    /// need not wait itself. In `id (id (id …))` the waiting nodes would otherwise pile up. Only a
    /// reduction that will end or pause may do this, and not one that may be given up.
    #[inline(always)]
    fn share_result(&mut self, node: Cell, root: Cell, outermost: usize) -> bool {
        let waiting = self.updates[outermost..]
            .last()
            .map_or(root, |update| update.node);
        let fits = waiting.is_closed() || !node.is_closed();
        if fits {
            self.heap.update(node.addr(), waiting);
        }
        fits
    }

    /// Overwrites each waiting node with what it has been reduced to so far.
    #[cold]
    fn pause(&mut self, root: Cell, outermost: usize, state: (Cell, Context, usize)) -> Fail {
        // These nodes are the collector's doing, and no part of what the strategy costs.
        let meter = self.heap.meter.clone();
        let (mut term, mut context, mut base) = state;
        let mut save = || loop {
            if !context.is_none() {
                term = self.heap.new_suspension(term, context)?;
            }
            if self.scratch.len() > base {
                term = self.apply_waiting(term, base)?;
            }
            let Some(&Update {
                node,
                outer,
                outer_base,
            }) = self.updates[outermost..].last()
            else {
                return Ok::<Cell, Fail>(self.heap.overwrite(root, term));
            };
            self.updates.pop();
            (term, context, base) = (self.heap.overwrite(node, term), outer, outer_base as usize);
        };
        let saved = save();
        self.heap.meter = meter;
        saved
            .err()
            .unwrap_or_else(|| self.heap.budget.stop(Limit::Pause))
    }

    /// Rules βs and β's, for as many binders as there are arguments.
    #[inline(always)]
    fn contract(&mut self, lam: Cell, outer: Context, base: usize) -> Attempt<(Cell, Context)> {
        let count = lam.binders().min((self.scratch.len() - base) as u32);
        self.heap.count_beta(count)?;
        if self.observer.is_some() {
            self.show_redexes(lam, outer, count)?;
        }
        let (mut body, mut context) = (self.heap.under(lam, count), outer);
        if outer.is_none() {
            context = Context::entering(lam);
            if count == 1 && body.is(Tag::Susp) {
                (body, context) = self.merge_with_body(body).unwrap_or((body, context));
            }
        }
        for _ in 0..count {
            let arg = self.scratch.pop().unwrap_or(Cell::NOTHING);
            context = self.heap.push_term(context, self.heap.deref(arg))?;
        }
        Ok((body, context))
    }

    /// The left side of β's: the skeleton of `body`, and its context without the binder.
    pub(super) fn merge_with_body(&self, body: Cell) -> Option<(Cell, Context)> {
        let (skeleton, context) = self.heap.suspension_parts(body);
        if !context.env.is(Tag::Env) {
            return None;
        }
        Some((skeleton, self.heap.pop_binder(context)?))
    }

    /// A closure under a second substitution.
    #[cold]
    fn nested_closure(&mut self, closure: Cell, outer: Context) -> Attempt<(Cell, Context)> {
        if !outer.is_shift() {
            return Ok((self.open_closure(closure)?, outer));
        }
        let (lam, inner) = self.heap.suspension_parts(closure);
        let merged = inner.shifted(outer.new_level);
        self.heap.check_level(merged.new_level)?;
        Ok((lam, merged))
    }

    /// Rule r7: overwrites a closure with a `Lam`.
    pub(super) fn open_closure(&mut self, closure: Cell) -> Attempt<Cell> {
        let (lam, context) = self.heap.suspension_parts(closure);
        let inner = self.heap.push_binder(context)?;
        let body = self.heap.under(lam, 1);
        let body = match self.annotations {
            true => self.suspend::<true>(body, inner)?,
            false => self.suspend::<false>(body, inner)?,
        };
        let opened = self
            .heap
            .new_lam(Phase::Reduction, 1, body, closure.is_closed())?;
        Ok(self.heap.overwrite(closure, opened))
    }

    /// Rule r6 on a constant with arguments.
    #[inline(always)]
    fn push_inwards<const ANNOTATED: bool>(
        &mut self,
        term: Cell,
        context: Context,
    ) -> Attempt<Cell> {
        let arity = self.heap.arity(term);
        let mut flags = self.heap.head_flags(term);
        let args = self.heap.new_arguments(Phase::Reduction, arity)?;
        for position in 0..arity {
            let arg = self.suspend::<ANNOTATED>(self.heap.arg(term, position), context)?;
            self.heap.init(args + position, arg);
            flags |= arg.flags();
        }
        Ok(term.with_only(Flags::NONE).over(args, flags))
    }

    #[inline(always)]
    fn suspend<const ANNOTATED: bool>(&mut self, term: Cell, context: Context) -> Attempt<Cell> {
        let term = if ANNOTATED {
            term
        } else {
            self.heap.deref(term)
        };
        if if ANNOTATED {
            term.is_closed()
        } else {
            is_inert(&self.heap, term)
        } {
            return Ok(term);
        }
        if !term.is(Tag::Index) {
            return self.heap.new_suspension(term, context);
        }
        match self.heap.look_up(context, term.id()) {
            Meaning::Index(index) => Ok(Cell::index(index)),
            Meaning::Term { term, shift: 0 } => Ok(term),
            Meaning::Term { term, shift } => self.shift_lazily(term, shift),
        }
    }

    /// Applies an irreducible head to the arguments that wait for it.
    #[inline(always)]
    fn apply_waiting(&mut self, head: Cell, base: usize) -> Attempt<Cell> {
        let count = (self.scratch.len() - base) as u32;
        let (mut term, first) = self.heap.start_apply(Phase::Reduction, head, count)?;
        for offset in 0..count {
            let arg = self.scratch.pop().unwrap_or(Cell::NOTHING);
            self.heap.init(first + offset, arg);
            term = term.with(arg.flags());
        }
        Ok(term)
    }

    /// What to go on with after a `Pending`, whose arguments are in `scratch` from `base` on.
    pub(super) fn enter_pending(&mut self, pending: Cell, base: usize) -> Attempt<Cell> {
        let (level, body) = self.heap.pending_parts(pending);
        match self.scratch[base..]
            .last()
            .map(|&arg| self.heap.follow(arg))
        {
            None => self.expose_pending(pending),
            Some(arg) if arg != Cell::fresh(level) => self.instantiate_pending(pending, base),
            Some(_) => {
                self.scratch.pop();
                self.heap.count_beta(1)?;
                Ok(body)
            }
        }
    }
}
