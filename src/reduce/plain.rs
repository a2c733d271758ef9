//! The four suspension strategies on a plain λ-term, with no program around it.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::transfer::{Writer, read_node, reason};
use super::{Reducer, Strategy, is_abstraction};
use crate::graph::nameless::{Nameless, NamelessSource, from_term, to_term};
use crate::graph::{self, Form, Run, Stop, Term, View};
use crate::ledger::Ledger;
use crate::term::{Attempt, Budget, Cell, Checkpoint, Context, Fail, Heap, Phase, Roots, Tag};

/// The least that the heap grows by between collections, in bytes.
const LEAST_GROWTH: usize = 4 << 20;

pub(crate) struct Plain {
    /// Reading a term carries out its suspensions, which changes the heap but not the term.
    reducer: RefCell<Reducer>,
    root: Cell,
    /// The normal form, which is gathered as its parts are reached.
    normal: Option<Term>,
}

impl Plain {
    /// `interrupt` is the flag of `run`.
    pub fn load(
        term: &Term,
        strategy: Strategy,
        run: &Run,
        interrupt: Arc<AtomicBool>,
    ) -> Result<Plain, Stop> {
        let budget = Budget::new(Ledger::new(run.max_bytes), Some(run.max_steps), interrupt);
        let mut heap = Heap::new(budget).ok_or(Stop::Memory)?;
        let leaves = term
            .postorder(term.root())
            .into_iter()
            .map(|node| match term.layer(node) {
                graph::Layer::Leaf(graph::Leaf(number)) => number as usize + 1,
                _ => 0,
            });
        heap.declare_plain(leaves.max().unwrap_or(0))
            .map_err(|Fail| Stop::Memory)?;
        let root = from_term(term, &mut Writer { heap: &mut heap })?.cell;
        let reducer = RefCell::new(Reducer::new(heap, strategy, true));
        Ok(Plain {
            reducer,
            root,
            normal: None,
        })
    }

    fn reduce_to(&mut self, form: Form, run: &Run) -> Result<(), Stop> {
        let reducer = self.reducer.get_mut();
        reducer.stop_at_binders = form == Form::WeakHead;
        // Reading a normal form holds cells where the collector cannot see them, so the one strategy
        // that can collect inside a reduction finds the head first.
        if form != Form::Normal || reducer.is_default {
            let found = reducer.reduce_head(&mut self.root, form);
            found.map_err(|Fail| reason(&reducer.heap))?;
        }
        if form == Form::Normal {
            let reading = &mut Reading {
                reducer,
                reduces: true,
            };
            self.normal = Some(to_term(reading, self.root, run)?);
        }
        Ok(())
    }
}

impl graph::Reducer for Plain {
    fn reduce(&mut self, form: Form, run: &mut Run) -> Result<(), Stop> {
        self.reducer.get_mut().observer = run.observer.take();
        let outcome = self.reduce_to(form, run);
        run.steps = self
            .reducer
            .get_mut()
            .heap
            .meter
            .beta_steps()
            .min(run.max_steps);
        outcome
    }

    fn term(&self, run: &Run) -> Result<Term, Stop> {
        let reducer = &mut self.reducer.borrow_mut();
        self.normal
            .clone()
            .map_or_else(|| reducer.peek(|_| Ok(self.root), run), Ok)
    }

    fn nodes_made(&self) -> u64 {
        self.reducer
            .borrow()
            .heap
            .meter
            .total(Phase::Reduction)
            .nodes
    }
}

/// The whole term, and the part under its binders that is being reduced.
struct Held {
    root: Cell,
    part: Cell,
}

impl Roots for Held {
    fn for_each_cell(&mut self, mut visit: impl FnMut(&mut Cell)) {
        visit(&mut self.root);
        visit(&mut self.part);
    }

    fn for_each_checkpoint(&mut self, _: impl FnMut(&mut Checkpoint)) {}
}

impl Reducer {
    fn reduce_head(&mut self, root: &mut Cell, form: Form) -> Attempt {
        let mut held = Held {
            root: *root,
            part: *root,
        };
        self.plan_pause();
        loop {
            match self.whnf_or_pause(held.part, true) {
                Ok(term) if form != Form::WeakHead && is_abstraction(term) => {
                    held.part = self.body(term)?;
                }
                Ok(_) => return Ok(()),
                Err(Fail) if self.heap.budget.resume() => {
                    self.heap.collect(&mut held)?;
                    *root = held.root;
                    self.plan_pause();
                }
                Err(Fail) => return Err(Fail),
            }
        }
    }

    fn plan_pause(&mut self) {
        let (live, limit) = (self.heap.collectable_bytes(), self.heap.ledger().limit());
        let least = LEAST_GROWTH.min(limit / 4);
        self.heap.pause_after(live.max(least));
    }

    /// Builds a term and reads it, and then leaves the heap and the meter as they were.
    fn peek(
        &mut self,
        build: impl FnOnce(&mut Reducer) -> Attempt<Cell>,
        run: &Run,
    ) -> Result<Term, Stop> {
        let (meter, top, trail) = (
            self.heap.meter.clone(),
            self.heap.top(),
            self.heap.trail().len(),
        );
        let trail_below = std::mem::replace(&mut self.heap.trail_below, top);
        let built = build(self).map_err(|Fail| reason(&self.heap));
        let term = built.and_then(|root| {
            to_term(
                &mut Reading {
                    reducer: self,
                    reduces: false,
                },
                root,
                run,
            )
        });
        self.heap.undo(trail);
        self.heap.truncate(top);
        (self.heap.meter, self.heap.trail_below) = (meter, trail_below);
        term
    }

    /// Shows the observer a redex that is about to be contracted. These strategies hold the rest of
    /// the term in their calls and environments, where it is no term at all.
    #[cold]
    pub(super) fn show_redex(
        &mut self,
        parts: impl FnOnce(&mut Reducer) -> Attempt<(Cell, Cell)>,
    ) -> Attempt {
        let interrupt = self.heap.budget.interrupt();
        let run = Run::new(0, self.heap.ledger().limit(), &interrupt);
        let redex = |this: &mut Reducer| {
            let (function, argument) = parts(this)?;
            this.heap.apply(Phase::Reduction, function, &[argument])
        };
        let shown = self
            .peek(redex, &run)
            .and_then(|redex| match &mut self.observer {
                Some(observer) => observer(&redex),
                None => Ok(()),
            });
        shown.map_err(|stop| self.heap.budget.stop(stop.into()))
    }

    /// The same for the `count` contractions that `combined` makes at once, whose arguments are in
    /// `scratch`.
    #[cold]
    pub(super) fn show_redexes(&mut self, lam: Cell, outer: Context, count: u32) -> Attempt {
        (0..count).try_for_each(|taken| {
            self.show_redex(|this| {
                let argument =
                    |this: &Reducer, at: u32| this.scratch[this.scratch.len() - 1 - at as usize];
                let mut context = if outer.is_none() {
                    Context::entering(lam)
                } else {
                    outer
                };
                for at in 0..taken {
                    context = this.heap.push_term(context, argument(this, at))?;
                }
                let function = this
                    .heap
                    .new_suspension(this.heap.under(lam, taken), context)?;
                Ok((function, argument(this, taken)))
            })
        })
    }
}

/// Reads a term, with or without contracting the redexes that it meets.
struct Reading<'a> {
    reducer: &'a mut Reducer,
    reduces: bool,
}

impl Reading<'_> {
    fn expose(&mut self, mut term: Cell) -> Attempt<Cell> {
        if self.reduces {
            term = self.reducer.whnf(term)?;
        }
        loop {
            term = self.reducer.heap.follow(term);
            match term.tag() {
                Tag::Susp if self.reduces => self.reducer.body(term)?,
                Tag::Susp => self.reducer.lazy_read(term)?,
                _ => return Ok(term),
            };
        }
    }
}

impl NamelessSource for Reading<'_> {
    type Term = Cell;

    fn read(&mut self, term: Cell, arguments: &mut Vec<Cell>) -> Result<Nameless<Cell>, Stop> {
        let term = self
            .expose(term)
            .map_err(|Fail| reason(&self.reducer.heap))?;
        Ok(read_node(&mut self.reducer.heap, term, arguments))
    }
}
