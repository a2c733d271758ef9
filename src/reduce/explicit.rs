//! Qi's explicit procedure (chapter 4): each rule's right-hand side is built on the heap and
//! overwrites its left-hand side. The functions are her `hn_ex`, `lazy_read` and `beta_contract`.

use super::{Reducer, is_inert, is_stuck};
use crate::term::{Attempt, Cell, Context, Meaning, Phase, Tag};

/// A contraction copies the arguments after the first, so a redex with more is halved first.
const LONGEST_SPINE: u32 = 64;

impl Reducer {
    pub(super) fn explicit(&mut self, start: Cell) -> Attempt<Cell> {
        let floor = self.unfinished.len();
        let (mut start, mut term) = (start, start);
        loop {
            let next = match term.tag() {
                Tag::Susp => self.lazy_read(term)?,
                Tag::Pending => self.carry_out(term)?,
                Tag::App if !is_stuck(self.heap.app_head(term)) => {
                    self.unfinished.extend([start, term])?;
                    start = self.heap.follow(self.heap.app_head(term));
                    start
                }
                _ => {
                    // Spare the next reader the chain of intermediate results.
                    if term != start && self.heap.get(start.addr()) != term {
                        term = self.heap.overwrite(start, term);
                    }
                    let [.., outer, app] = self.unfinished[floor..] else {
                        return Ok(term);
                    };
                    self.unfinished.truncate(self.unfinished.len() - 2);
                    start = outer;
                    self.rewrite_application(app, term)?
                }
            };
            term = self.heap.follow(next);
        }
    }

    /// Contracts one redex or flattens the application, given the weak head normal form of its
    /// function.
    fn rewrite_application(&mut self, app: Cell, mut function: Cell) -> Attempt<Cell> {
        let base = self.scratch.len();
        let mut first = 0;
        if function.is(Tag::Lam) && app.arg_count() > LONGEST_SPINE {
            first = app.arg_count() / 2;
            self.scratch
                .extend((0..first).map(|at| self.heap.app_arg(app, at)))?;
            function = self.apply_scratch(Phase::Reduction, function, base)?;
        } else if function.is(Tag::Lam) {
            function = self.beta_contract(function, self.heap.app_arg(app, 0))?;
            first = 1;
        } else if function.is(Tag::App) {
            let earlier = (0..function.arg_count()).map(|at| self.heap.app_arg(function, at));
            self.scratch.extend(earlier)?;
            function = self.heap.app_head(function);
        }
        self.scratch
            .extend((first..app.arg_count()).map(|at| self.heap.app_arg(app, at)))?;
        let result = self.apply_scratch(Phase::Reduction, function, base)?;
        Ok(self.heap.overwrite(app, result))
    }

    /// Rule β's where it fits, and otherwise βs.
    fn beta_contract(&mut self, lam: Cell, arg: Cell) -> Attempt<Cell> {
        self.heap.count_beta(1)?;
        if self.observer.is_some() {
            self.show_redex(|_| Ok((lam, arg)))?;
        }
        let body = self.heap.under(lam, 1);
        if self.annotations && body.is_closed() {
            return Ok(body);
        }
        let merged = if body.is(Tag::Susp) {
            self.merge_with_body(body)
        } else {
            None
        };
        let (skeleton, context) = merged.unwrap_or((body, Context::entering(lam)));
        let context = self.heap.push_term(context, arg)?;
        self.suspension(skeleton, context)
    }

    /// Overwrites a suspension by one reading rule. The rules do not apply to a suspension of a
    /// suspension, so the inner one is read first.
    pub(super) fn lazy_read(&mut self, mut susp: Cell) -> Attempt<Cell> {
        let floor = self.unfinished.len();
        loop {
            let (skeleton, context) = self.heap.suspension_parts(susp);
            let skeleton = self.heap.follow(skeleton);
            if skeleton.is(Tag::Susp) && !self.skips(skeleton) {
                self.unfinished.push(susp)?;
                susp = skeleton;
                continue;
            }
            let result = self.read_suspension(susp, skeleton, context)?;
            let [.., outer] = self.unfinished[floor..] else {
                return Ok(result);
            };
            self.unfinished.pop();
            susp = outer;
        }
    }

    fn read_suspension(&mut self, susp: Cell, skeleton: Cell, context: Context) -> Attempt<Cell> {
        if skeleton.stored_node().is_some() {
            return self.read_handle(susp);
        }
        let result = match skeleton.tag() {
            _ if self.skips(skeleton) || is_inert(&self.heap, skeleton) => skeleton,
            Tag::Index => match self.meaning(context, skeleton.id()) {
                Meaning::Index(index) => Cell::index(index),
                Meaning::Term { term, shift: 0 } => self.heap.follow(term),
                Meaning::Term { term, shift } => self.shift_lazily(term, shift)?,
            },
            Tag::Lam => {
                let inner = self.heap.push_binder(context)?;
                let body = self.wrap(self.heap.under(skeleton, 1), inner)?;
                self.heap
                    .new_lam(Phase::Reduction, 1, body, susp.is_closed())?
            }
            _ => self.read_application(skeleton, context)?,
        };
        Ok(self.heap.overwrite(susp, result))
    }

    /// Rule r6.
    fn read_application(&mut self, term: Cell, context: Context) -> Attempt<Cell> {
        let head = match term.tag() {
            Tag::App => self.wrap(self.heap.app_head(term), context)?,
            _ => term,
        };
        let base = self.scratch.len();
        let (args, count) = self.heap.arguments(term);
        for position in 0..count {
            let arg = self.wrap(self.heap.get(args + position), context)?;
            self.scratch.push(arg)?;
        }
        self.rebuild(Phase::Reduction, term, head, base)
    }

    fn wrap(&mut self, term: Cell, context: Context) -> Attempt<Cell> {
        if self.skips(term) {
            Ok(term)
        } else {
            self.suspension(term, context)
        }
    }

    /// Whether the annotations show that no substitution changes `term`.
    pub(super) fn skips(&self, term: Cell) -> bool {
        self.annotations && term.is_closed()
    }
}
