//! Weak head normalisation on the heap, by one of six strategies.
//!
//! The calculus is the suspension notation, as in Qi's "Reduction Strategies in Lambda Term
//! Normalization and their Effects on Heap Usage". In `[t, ol, nl, e]`, an item of `e` is `@l`, a
//! binder that stays, or `(t, l)`, a substitution.
//!
//! ```text
//! βs   (λ t) u                        → [t, 1, 0, (u,0)::nil]
//! β's  (λ [t, ol+1, nl+1, @nl::e]) u  → [t, ol+1, nl, (u,nl)::e]
//! r1,2 [c, ol, nl, e]                 → c                   c a constant or logic variable
//! r3   [#i, ol, nl, e]                → #(i-ol+nl)          i > ol
//! r4   [#i, ol, nl, e]                → #(nl-l)             e[i] = @l
//! r5   [#i, ol, nl, e]                → [t, 0, nl-l, nil]   e[i] = (t,l)
//! r6   [t u, ol, nl, e]               → [t, ol, nl, e] [u, ol, nl, e]
//! r7   [λ t, ol, nl, e]               → λ [t, ol+1, nl+1, @nl::e]
//! r8   [[t, ol, nl, e], 0, k, nil]    → [t, ol, nl+k, e]
//! r9   [t, 0, 0, nil]                 → t
//! ```
//!
//! A term is in *weak head normal form* when it is an unbound `Var`, a cell for which
//! [`Cell::is_value`] holds, an `App` headed by an unbound variable, an index or a `pi` constant,
//! or a *closure*: a `Susp` over a `Lam`, which only `combined` returns. `dag` and `memo` return a
//! `Susp` too for an abstraction that is in their store.

mod abstraction;
mod combined;
mod explicit;
mod implicit;
mod pending;
mod plain;
mod stored;
mod strategy;
mod textbook;
mod transfer;

pub(crate) use plain::Plain;
pub use strategy::Strategy;

use crate::ledger::Stack;
use crate::offsets::offsets;
use crate::term::{Attempt, Cell, Context, Flags, Heap, Phase, Tag};

pub(crate) struct Reducer {
    pub heap: Heap,
    strategy: Strategy,
    /// Whether a substitution skips the terms that are known to be closed.
    annotations: bool,
    /// Whether this is `combined` with annotations and every short cut.
    is_default: bool,
    /// Set for terms that may have no head normal form. `implicit` and `eager` then stop at an
    /// abstraction, where they would go on to normalise its head.
    pub stop_at_binders: bool,
    /// Rises when reducing binds a variable, which only carrying out a `Pending` does.
    pub raisings: u64,
    /// Arguments that wait for their function, and parts of nodes being built. Each user leaves
    /// it as long as it was.
    pub scratch: Stack<Cell>,
    updates: Stack<combined::Update>,
    abstraction: abstraction::Abstraction,
    patience: pending::Patience,
    call: implicit::CallState,
    /// Nodes that wait for the result of a part, under the strategies of the study.
    unfinished: Stack<Cell>,
    sequels: Stack<textbook::Sequel>,
    #[cfg(native)]
    handed_environment: Cell,
    store: Box<stored::Store>,
    /// Sees each redex of a plain term.
    observer: Option<crate::graph::Observer>,
}

offsets!(Reducer {
    IS_DEFAULT = is_default,
    HANDED_ENVIRONMENT = handed_environment,
});

/// The lengths of all the reducer's stacks.
#[derive(Clone, Copy)]
struct Heights {
    scratch: usize,
    updates: usize,
    unfinished: usize,
    call: [usize; 4],
    store: usize,
}

impl Reducer {
    pub fn new(heap: Heap, strategy: Strategy, annotations: bool) -> Reducer {
        Reducer {
            strategy,
            annotations: annotations || strategy.has_store(),
            is_default: strategy == Strategy::Combined && annotations && !heap.is_textbook,
            stop_at_binders: false,
            raisings: 0,
            scratch: Stack::new(heap.ledger()),
            updates: Stack::new(heap.ledger()),
            abstraction: abstraction::Abstraction::new(&heap),
            patience: pending::Patience::AT_FIRST,
            call: implicit::CallState::new(heap.ledger()),
            unfinished: Stack::new(heap.ledger()),
            sequels: Stack::new(heap.ledger()),
            store: Box::new(stored::Store::new(strategy, &heap)),
            #[cfg(native)]
            handed_environment: Cell::NOTHING,
            observer: None,
            heap,
        }
    }

    /// Gives back the working space of past reductions, and what a collection has freed in the store.
    pub fn release_spare(&mut self) -> Attempt {
        self.scratch.release_spare();
        self.updates.release_spare();
        self.unfinished.release_spare();
        self.sequels.release_spare();
        self.abstraction.release_spare();
        self.store.after_collection(&mut self.heap)
    }

    fn heights(&self) -> Heights {
        Heights {
            scratch: self.scratch.len(),
            updates: self.updates.len(),
            unfinished: self.unfinished.len(),
            call: self.call.heights(),
            store: self.store.height(),
        }
    }

    /// Drops what the reductions that were given up have left on the stacks.
    fn unwind_to(&mut self, heights: Heights) {
        self.scratch.truncate(heights.scratch);
        self.updates.truncate(heights.updates);
        self.unfinished.truncate(heights.unfinished);
        self.call.unwind_to(heights.call);
        self.store.unwind_to(heights.store);
    }

    /// The weak head normal form of `term`, which also overwrites it. Fails only at a limit.
    #[inline(always)]
    pub fn whnf(&mut self, term: Cell) -> Attempt<Cell> {
        self.whnf_or_pause(term, false)
    }

    /// The same. If `may_pause`, a long reduction may fail with `Limit::Pause`, and the caller must
    /// then be safe to start again after a collection.
    #[inline(always)]
    pub fn whnf_or_pause(&mut self, term: Cell, may_pause: bool) -> Attempt<Cell> {
        let term = self.heap.follow(term);
        if term.is_value() || term.is(Tag::Var) {
            Ok(term)
        } else {
            self.reduce(term, may_pause)
        }
    }

    /// As [`Reducer::whnf_or_pause`], for an `App`, `Susp` or `Pending` that has not been overwritten.
    #[inline(always)]
    pub fn reduce(&mut self, term: Cell, may_pause: bool) -> Attempt<Cell> {
        if self.is_default {
            self.combined::<true>(term, may_pause)
        } else {
            self.reduce_for_study(term)
        }
    }

    #[inline(never)]
    fn reduce_for_study(&mut self, mut term: Cell) -> Attempt<Cell> {
        let floor = self.unfinished.len();
        while let Some(body) = self.reopen(term)? {
            self.unfinished.push(term)?;
            term = self.heap.follow(body);
        }
        let mut result = match (term.tag(), self.strategy) {
            (Tag::Pending, _) => self.carry_out(term)?,
            (Tag::App, _) if is_stuck(self.heap.app_head(term)) => term,
            _ if term.is_value() || term.is(Tag::Var) => term,
            (_, Strategy::Combined) if self.heap.is_textbook => self.combined_by_the_book(term)?,
            (_, Strategy::Explicit) if self.heap.is_textbook => self.explicit_by_the_book(term)?,
            (_, Strategy::Combined) => self.combined::<false>(term, false)?,
            (_, Strategy::Explicit) => self.explicit(term)?,
            (_, Strategy::Implicit | Strategy::Eager) => self.implicit(term)?,
            (_, Strategy::Dag | Strategy::Memo) => self.in_store(term)?,
        };
        for &reopened in self.unfinished[floor..].iter().rev() {
            result = self.heap.overwrite(reopened, result);
        }
        self.unfinished.truncate(floor);
        Ok(result)
    }

    /// What is under the first binder of an abstraction in weak head normal form.
    #[inline]
    pub fn body(&mut self, abstraction: Cell) -> Attempt<Cell> {
        let mut lam = self.heap.follow(abstraction);
        if lam.is(Tag::Susp) {
            lam = match self.strategy.has_store() {
                true => self.read_handle(lam)?,
                false => self.open_closure(lam)?,
            };
        }
        Ok(self.heap.under(lam, 1))
    }

    /// `term`, moved under `by` more binders.
    pub fn lift(&mut self, term: Cell, by: u32) -> Attempt<Cell> {
        if term.is_closed() || by == 0 {
            return Ok(term);
        }
        match self.strategy {
            Strategy::Implicit | Strategy::Eager => self.shift_by_copying(term, by),
            _ => self.shift_lazily(term, by),
        }
    }

    /// `[term, 0, by, nil]` for a positive `by`, with rules r3 and r8 applied.
    fn shift_lazily(&mut self, term: Cell, by: u32) -> Attempt<Cell> {
        let term = self.heap.follow(term);
        let (skeleton, context) = match term.tag() {
            Tag::Index => return Ok(Cell::index(term.id() + by)),
            _ if term.is_closed() && (self.spares_closed_terms() || is_inert(&self.heap, term)) => {
                return Ok(term);
            }
            Tag::Susp => {
                let (skeleton, context) = self.heap.suspension_parts(term);
                (skeleton, context.shifted(by))
            }
            _ => (term, Context::shift(by)),
        };
        self.heap.check_level(context.new_level)?;
        let shifted = self.suspension(skeleton, context)?;
        Ok(shifted.without(Flags::OPEN.without(term.flags())))
    }

    /// Applies `head` to the arguments that wait for it in `scratch` from `base` on, last first.
    fn with_waiting(&mut self, head: Cell, base: usize) -> Attempt<Cell> {
        self.scratch[base..].reverse();
        self.apply_scratch(Phase::Reduction, head, base)
    }

    /// Applies `head` to the cells of `scratch` from `base` on, which it pops.
    pub fn apply_scratch(&mut self, phase: Phase, head: Cell, base: usize) -> Attempt<Cell> {
        let term = self.heap.apply(phase, head, &self.scratch[base..]);
        self.scratch.truncate(base);
        term
    }

    /// The head of a `Struct` or `App` in weak head normal form, with its arguments replaced by
    /// the cells of `scratch` from `base` on, which it pops.
    #[inline]
    pub fn rebuild(&mut self, phase: Phase, term: Cell, head: Cell, base: usize) -> Attempt<Cell> {
        if !term.is(Tag::Struct) {
            return self.apply_scratch(phase, head, base);
        }
        let args = self
            .heap
            .new_arguments(phase, (self.scratch.len() - base) as u32)?;
        let mut flags = self.heap.head_flags(term);
        for (offset, &arg) in (0..).zip(&self.scratch[base..]) {
            self.heap.init(args + offset, arg);
            flags |= arg.flags();
        }
        self.scratch.truncate(base);
        Ok(term.with_only(Flags::NONE).over(args, flags))
    }
}

/// Whether a term in weak head normal form is an abstraction.
#[inline(always)]
pub(crate) fn is_abstraction(term: Cell) -> bool {
    matches!(term.tag(), Tag::Lam | Tag::Susp)
}

/// Whether an `App` with this dereferenced head is in weak head normal form.
#[inline(always)]
pub(crate) fn is_stuck(head: Cell) -> bool {
    matches!(head.tag(), Tag::Var | Tag::Index | Tag::Fresh)
}

/// Whether no substitution changes this dereferenced term: rules r1 and r2.
#[inline(always)]
fn is_inert(heap: &Heap, term: Cell) -> bool {
    match term.tag() {
        Tag::App | Tag::Susp | Tag::Lam | Tag::Index => false,
        Tag::Struct => heap.arity(term) == 0,
        _ => true,
    }
}
