//! Carrying out pending abstractions.
//!
//! The unifier solves `G x = t`, for a `pi` constant `x`, by binding `G` to a `Pending` of `x`
//! over `t`, without copying `t`. Applied to `x` again it is just `t`. Any other use turns it,
//! with all the `Pending`s nested in it, into real abstractions in one walk. That makes building
//! a term under n binders linear, where abstracting at each binder is quadratic.
//!
//! Invariant: the other `pi` constants that a `Pending` mentions, or that its variables may
//! hold, are older than its own.

use super::{Reducer, is_abstraction};
use crate::stack::guarded;
use crate::term::{Attempt, Cell, Flags, Level, Phase, Tag};

/// A constant being abstracted, and how many binders stand outside its own.
#[derive(Clone, Copy)]
struct Binder {
    level: Level,
    depth: u32,
}

/// A copied term, and the depth of the outermost binder that it refers to.
#[derive(Clone, Copy)]
struct Copied {
    term: Cell,
    outermost: u32,
}

impl Copied {
    fn closed(term: Cell) -> Copied {
        Copied {
            term,
            outermost: u32::MAX,
        }
    }
}

impl Reducer {
    /// Overwrites a `Pending` with a `Lam`.
    #[inline(never)]
    pub(super) fn carry_out(&mut self, pending: Cell) -> Attempt<Cell> {
        let lam = guarded(|| self.abstract_pending(pending, 0, &mut Vec::new()))?.term;
        Ok(self.heap.overwrite(pending, lam))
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
            .extend((taken..term.arg_count()).map(|at| self.heap.app_arg(term, at)));
        self.apply_scratch(Phase::Reduction, head, base).map(Some)
    }

    /// `binders` rise in level.
    fn abstract_pending(
        &mut self,
        pending: Cell,
        depth: u32,
        binders: &mut Vec<Binder>,
    ) -> Attempt<Copied> {
        let (level, body) = self.heap.pending_parts(pending);
        binders.push(Binder { level, depth });
        let body = self.abstract_in(body, depth + 1, binders)?;
        binders.pop();
        self.close_over(body, depth)
    }

    fn close_over(&mut self, body: Copied, depth: u32) -> Attempt<Copied> {
        let term = self
            .heap
            .new_lam(Phase::Unification, 1, body.term, body.outermost >= depth)?;
        Ok(if term.is_closed() {
            Copied::closed(term)
        } else {
            Copied { term, ..body }
        })
    }

    #[inline(always)]
    fn abstract_in(
        &mut self,
        term: Cell,
        depth: u32,
        binders: &mut Vec<Binder>,
    ) -> Attempt<Copied> {
        let term = self.heap.follow(term);
        if !term.has(Flags::VARS | Flags::FRESH | Flags::OPEN) {
            return Ok(Copied::closed(term));
        }
        match term.tag() {
            Tag::Index => Ok(Copied {
                term,
                outermost: depth - term.id(),
            }),
            Tag::Fresh => Ok(bound_variable(term, depth, binders)),
            _ => guarded(|| self.abstract_node(term, depth, binders)),
        }
    }

    fn abstract_node(
        &mut self,
        term: Cell,
        depth: u32,
        binders: &mut Vec<Binder>,
    ) -> Attempt<Copied> {
        self.heap.pulse()?;
        if term.is(Tag::Pending) {
            let (level, _) = self.heap.pending_parts(term);
            if level <= binders[0].level {
                return Ok(Copied::closed(term));
            }
            if level > binders[binders.len() - 1].level {
                return self.abstract_pending(term, depth, binders);
            }
        }
        if term.is(Tag::App) {
            let outer = binders.len();
            let body = self.bind_to_indices(term, depth, binders);
            let copied = body.map(|body| self.abstract_in(body, depth, binders));
            binders.truncate(outer);
            if let Some(copied) = copied {
                return copied;
            }
        }
        let term = self.whnf(term)?;
        if is_abstraction(term) {
            let old_body = self.body(term)?;
            let body = self.abstract_in(old_body, depth + 1, binders)?;
            return self.close_over(body, depth);
        }
        let head = if term.is(Tag::App) {
            self.heap.app_head(term)
        } else {
            term
        };
        if head.is(Tag::Var) && self.raise(head, binders[0].level)? {
            return self.abstract_in(term, depth, binders);
        }
        let Copied {
            term: new_head,
            mut outermost,
        } = match head.tag() {
            Tag::Index | Tag::Fresh => self.abstract_in(head, depth, binders)?,
            _ => Copied::closed(head),
        };
        let (args, count) = self.heap.arguments(term);
        if count == 0 {
            return Ok(Copied {
                term: new_head,
                outermost,
            });
        }
        let base = self.scratch.len();
        let mut is_same = new_head == head;
        for position in 0..count {
            let old = self.heap.get(args + position);
            let new = self.abstract_in(old, depth, binders)?;
            is_same &= new.term == old;
            outermost = outermost.min(new.outermost);
            self.scratch.push(new.term);
        }
        if is_same {
            self.scratch.truncate(base);
            return Ok(Copied { term, outermost });
        }
        Ok(Copied {
            term: self.rebuild(Phase::Unification, term, new_head, base)?,
            outermost,
        })
    }

    /// If `app` applies a nest of newer `Pending`s to indices, adds their constants to `binders` as
    /// names for those, and returns the body. Carrying the nest out first would copy it twice.
    fn bind_to_indices(&self, app: Cell, depth: u32, binders: &mut Vec<Binder>) -> Option<Cell> {
        (0..app.arg_count()).try_fold(self.heap.app_head(app), |function, position| {
            let function = Some(self.heap.follow(function)).filter(|cell| cell.is(Tag::Pending))?;
            let index =
                Some(self.heap.app_arg(app, position)).filter(|cell| cell.is(Tag::Index))?;
            let (level, body) = self.heap.pending_parts(function);
            (level > binders.last()?.level).then(|| {
                binders.push(Binder {
                    level,
                    depth: depth - index.id(),
                });
                body
            })
        })
    }

    /// Binds a variable of a raised scope to the application that it stands for, and says whether
    /// it had such a scope.
    pub fn spell_out(&mut self, var: Cell) -> Attempt<bool> {
        let base = self.heap.scopes.base(var.scope());
        self.raise(var, Level(base.0 + 1))
    }

    /// Makes the constants from `first` on explicit arguments of `var`, if it may hold any.
    fn raise(&mut self, var: Cell, first: Level) -> Attempt<bool> {
        let older = Level(first.0 - 1);
        let base = self.scratch.len();
        self.scratch.extend(
            self.heap
                .scopes
                .added_above(var.scope(), older)
                .map(Cell::fresh),
        );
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

/// The index that stands for a `pi` constant, or the constant if it is not being abstracted.
fn bound_variable(constant: Cell, depth: u32, binders: &[Binder]) -> Copied {
    match binders.binary_search_by_key(&constant.level(), |binder| binder.level) {
        Ok(found) => {
            let outermost = binders[found].depth;
            Copied {
                term: Cell::index(depth - outermost),
                outermost,
            }
        }
        Err(_) => Copied::closed(constant),
    }
}
