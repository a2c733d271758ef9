//! Qi's `hn_co` (chapter 5), which is `combined` in textbook mode.
//!
//! It differs from the default `combined` in what becomes of an abstraction under a substitution.
//! The default leaves it a closure. Here, unless it is about to be applied, the substitution goes
//! under its binders and on to the head of its body:
//!
//! ```text
//! [λ f #1 #2, 1, 0, (a,0)::nil]   →   λ f #1 a
//! ```
//!
//! A later substitution cannot join the first, and is suspended over what the first has left.

use crate::reduce::{Reducer, is_inert, is_stuck};
use crate::term::{Attempt, Cell, Context, Meaning, Phase, Tag};

/// The suspension that is being reduced, and what it is applied to.
#[derive(Clone, Copy)]
struct Focus {
    term: Cell,
    context: Context,
    /// Its arguments are in `scratch` from here on, last first.
    base: usize,
    /// Whether arguments wait for it further out, so that an abstraction is result enough.
    is_weak: bool,
}

/// What her recursion has left to do with a result.
#[derive(Clone, Copy)]
pub(crate) struct Sequel(Step);

#[derive(Clone, Copy)]
enum Step {
    /// Overwrites the `App` or `Susp` in this focus, and goes on from there.
    Update(Focus),
    /// Her `build_lam`.
    Abstract { binders: u32, is_closed: bool },
}

impl Reducer {
    pub(in crate::reduce) fn combined_by_the_book(&mut self, term: Cell) -> Attempt<Cell> {
        let floor = self.sequels.len();
        let mut focus = Focus {
            term,
            context: Context::NONE,
            base: self.scratch.len(),
            is_weak: false,
        };
        loop {
            let Some(mut result) = self.rewrite_focus(&mut focus)? else {
                continue;
            };
            focus = loop {
                let [.., Sequel(step)] = self.sequels[floor..] else {
                    return Ok(result);
                };
                self.sequels.pop();
                match step {
                    Step::Abstract { binders, is_closed } => {
                        result = self
                            .heap
                            .new_lam(Phase::Reduction, binders, result, is_closed)?;
                    }
                    Step::Update(outer) => {
                        let term = self.heap.overwrite(outer.term, result);
                        break Focus { term, ..outer };
                    }
                }
            };
        }
    }

    /// Takes one step, and gives the result of the focus if that was the last.
    fn rewrite_focus(&mut self, focus: &mut Focus) -> Attempt<Option<Cell>> {
        let term = self.heap.follow(focus.term);
        if self.skips(term) || is_inert(&self.heap, term) {
            focus.context = Context::NONE;
        }
        focus.term = term;
        let (is_plain, is_applied) = (focus.context.is_none(), self.scratch.len() > focus.base);
        match term.tag() {
            Tag::Index if !is_plain => self.substitute_index(focus)?,
            Tag::Lam if is_applied => {
                (focus.term, focus.context) = self.bind_arguments(*focus)?;
            }
            Tag::Lam if !is_plain && focus.is_weak => self.return_closure(focus)?,
            Tag::Lam if !is_plain => {
                self.sequels.push(Sequel(Step::Abstract {
                    binders: term.binders(),
                    is_closed: focus.is_closed(),
                }))?;
                (focus.term, focus.context) = self.under_binders(*focus)?;
            }
            Tag::Susp => {
                self.await_focus(focus)?;
                (focus.term, focus.context) = self.heap.suspension_parts(term);
            }
            Tag::App if is_applied || !is_plain || !is_stuck(self.heap.app_head(term)) => {
                if is_plain && !is_stuck(self.heap.app_head(term)) {
                    self.await_focus(focus)?;
                }
                self.suspend_arguments(term, focus.context)?;
                focus.term = self.heap.app_head(term);
            }
            Tag::Struct if !is_plain => {
                let first = self.scratch.len();
                self.suspend_arguments(term, focus.context)?;
                self.scratch[first..].reverse();
                let head = self.rebuild(Phase::Reduction, term, term, first)?;
                return self.with_waiting(head, focus.base).map(Some);
            }
            _ => return self.with_waiting(term, focus.base).map(Some),
        }
        Ok(None)
    }

    /// Sets aside all that waits for the node in focus, which is shared.
    fn await_focus(&mut self, focus: &mut Focus) -> Attempt {
        self.sequels.push(Sequel(Step::Update(*focus)))?;
        focus.is_weak |= self.scratch.len() > focus.base;
        focus.base = self.scratch.len();
        Ok(())
    }

    /// Rules r3 to r5, and r8 if the index stands for a suspension.
    fn substitute_index(&mut self, focus: &mut Focus) -> Attempt {
        (focus.term, focus.context) = match self.meaning(focus.context, focus.term.id()) {
            Meaning::Index(index) => (Cell::index(index), Context::NONE),
            Meaning::Term { term, shift } => match self.heap.follow(term) {
                susp if susp.is(Tag::Susp) && shift > 0 => {
                    let (skeleton, context) = self.heap.suspension_parts(susp);
                    (skeleton, context.shifted(shift))
                }
                term => (term, Context::shift(shift)),
            },
        };
        self.heap.check_level(focus.context.new_level)
    }

    /// Contracts as many redexes as there are binders and arguments for.
    fn bind_arguments(&mut self, lam: Focus) -> Attempt<(Cell, Context)> {
        let count = lam
            .term
            .binders()
            .min((self.scratch.len() - lam.base) as u32);
        self.heap.count_beta(count)?;
        let mut context = match lam.context.is_none() {
            true => Context::entering(lam.term),
            false => lam.context,
        };
        for _ in 0..count {
            let arg = self.scratch.pop().unwrap_or(Cell::NOTHING);
            context = self.heap.push_term(context, self.heap.follow(arg))?;
        }
        Ok((self.heap.under(lam.term, count), context))
    }

    /// Rule r7, for all the binders of an abstraction.
    fn under_binders(&mut self, lam: Focus) -> Attempt<(Cell, Context)> {
        let binders = lam.term.binders();
        let context =
            (0..binders).try_fold(lam.context, |context, _| self.heap.push_binder(context))?;
        Ok((self.heap.under(lam.term, binders), context))
    }

    /// Her `update_app` and `mk_explicit`, for a shared node whose result is an abstraction under a
    /// substitution. That is built only if a second substitution waits for it.
    fn return_closure(&mut self, focus: &mut Focus) -> Attempt {
        let Some(Sequel(Step::Update(outer))) = self.sequels.pop() else {
            unreachable!("only a shared node makes the focus weak");
        };
        if outer.context.is_none() {
            (focus.base, focus.is_weak) = (outer.base, outer.is_weak);
            return Ok(());
        }
        let (body, context) = self.under_binders(*focus)?;
        let body = self.suspend_unless_atom(body, context)?;
        let (binders, is_closed) = (focus.term.binders(), focus.is_closed());
        let lam = self
            .heap
            .new_lam(Phase::Reduction, binders, body, is_closed)?;
        let term = self.heap.overwrite(outer.term, lam);
        *focus = Focus { term, ..outer };
        Ok(())
    }

    /// Rule r6: sets the arguments of an `App` or `Struct` waiting.
    fn suspend_arguments(&mut self, term: Cell, context: Context) -> Attempt {
        let (args, count) = self.heap.arguments(term);
        for position in (0..count).rev() {
            let arg = self.suspend_unless_atom(self.heap.get(args + position), context)?;
            self.scratch.push(arg)?;
        }
        Ok(())
    }

    /// Her `arg`. An atom is looked up at once, as in Teyjus, where she measured.
    fn suspend_unless_atom(&mut self, term: Cell, context: Context) -> Attempt<Cell> {
        let term = self.heap.follow(term);
        if context.is_none() || self.skips(term) || is_inert(&self.heap, term) {
            return Ok(term);
        }
        if !term.is(Tag::Index) {
            return self.suspension(term, context);
        }
        match self.meaning(context, term.id()) {
            Meaning::Index(index) => Ok(Cell::index(index)),
            Meaning::Term { term, shift: 0 } => Ok(term),
            Meaning::Term { term, shift } => self.shift_lazily(term, shift),
        }
    }
}

impl Focus {
    fn is_closed(self) -> bool {
        self.term.is_closed() || self.context.env.is_closed()
    }
}
