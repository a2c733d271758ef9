//! Qi's combined procedure (chapter 5): the suspension being reduced lives in local variables,
//! and only the arguments of the result are suspended on the heap.
//!
//! Her `hn_co` recurses; this loop keeps waiting arguments and nodes to overwrite on two stacks.
//! It stops at an abstraction and leaves it a closure, so that applying it later extends the
//! environment in one step. An argument that is an index or a constant is looked up at once,
//! which is cheaper than suspending it.

use super::{Reducer, is_inert, is_stuck};
use crate::term::{Attempt, Cell, Context, Flags, Meaning, Phase, Tag};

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
    pub(super) fn combined<const ANNOTATED: bool>(&mut self, term: Cell) -> Attempt<Cell> {
        // The commonest case by far: one layer of a data structure under a substitution.
        if term.is(Tag::Susp) {
            let (skeleton, context) = self.heap.suspension_parts(term);
            if skeleton.is(Tag::Struct) {
                let result = self.push_inwards::<ANNOTATED>(skeleton, context)?;
                return Ok(self.heap.overwrite(term, result));
            }
        }
        self.head_normalise::<ANNOTATED>(term)
    }

    #[inline(never)]
    fn head_normalise<const ANNOTATED: bool>(&mut self, mut term: Cell) -> Attempt<Cell> {
        let outermost = self.updates.len();
        // The arguments that `term` is applied to are in `scratch` from here on, last first.
        let mut base = self.scratch.len();
        let mut context = Context::NONE;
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
                    let head = self.heap.app_head(term);
                    let is_shared = context.is_none();
                    if is_shared && !applied && is_stuck(head) {
                        term
                    } else {
                        if is_shared && !is_stuck(head) {
                            base = self.await_result(term, context, base);
                        }
                        self.push_arguments::<ANNOTATED>(term, context)?;
                        term = head;
                        continue;
                    }
                }
                Tag::Susp => {
                    let (skeleton, inner) = self.heap.suspension_parts(term);
                    if !skeleton.is(Tag::Lam) {
                        base = self.await_result(term, context, base);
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
                    term = self.enter_pending(term, applied)?;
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
            if self.updates.len() == outermost && self.scratch.len() == base && outer.is_none() {
                return Ok(term);
            }
        }
    }

    /// Sets aside what waits for `node`, and returns the new base of the arguments.
    #[inline(always)]
    fn await_result(&mut self, node: Cell, outer: Context, base: usize) -> usize {
        self.updates.push(Update {
            node,
            outer,
            outer_base: base as u32,
        });
        self.scratch.len()
    }

    #[inline(always)]
    fn push_arguments<const ANNOTATED: bool>(&mut self, app: Cell, context: Context) -> Attempt {
        for position in (0..app.arg_count()).rev() {
            let mut arg = self.heap.app_arg(app, position);
            if !context.is_none() {
                arg = self.suspend::<ANNOTATED>(arg, context)?;
            }
            self.scratch.push(arg);
        }
        Ok(())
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
        let mut flags = self.heap.symbols.cell(term.symbol()).flags();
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

    /// The body of a `Pending` that is applied to its own constant, or else a real abstraction.
    fn enter_pending(&mut self, pending: Cell, applied: bool) -> Attempt<Cell> {
        let (level, body) = self.heap.pending_parts(pending);
        let arg = self.scratch.last().map(|&arg| self.heap.follow(arg));
        if applied && arg == Some(Cell::fresh(level)) {
            self.scratch.pop();
            self.heap.count_beta(1)?;
            return Ok(body);
        }
        self.carry_out(pending)
    }
}
