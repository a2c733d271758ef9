//! Delayed pairs, and waking them.
//!
//! The pairs form a doubly linked list on the heap. Each also hangs on the variables that block it,
//! in their lists of *watchers*. While there are pairs every change is trailed, so the new part of
//! the trail shows which variables have changed, and thus which pairs are due for another try.
//! Without pairs, binding costs nothing extra.

use super::Unifier;
use crate::ledger::{Ledger, Stack, Table};
use crate::term::{Addr, Attempt, Cell, Flags, Heap, Level, Phase, Repeats, Tag};

/// The words of a pair's record, which is laid out as an `App`. The levels of the imported modules
/// follow, as they were when the pair was made.
#[derive(Clone, Copy)]
enum Field {
    Older = 1,
    Flexible,
    Other,
    Newer,
    State,
}

const NO_PAIR: Cell = Cell::number(0);
const DUE: Cell = Cell::number(1);
const BLOCKED: Cell = Cell::number(2);
/// The pair has been tried again, and whatever came of that has taken its place.
const GONE: Cell = Cell::number(3);

fn at(pair: Cell, field: Field) -> Addr {
    pair.addr() + field as u32
}

/// What a choice point must save of the delayed pairs: the newest.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Pairs(pub Cell);

impl Pairs {
    pub const NONE: Pairs = Pairs(NO_PAIR);

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self == Pairs::NONE
    }
}

pub(super) struct Waking {
    /// The pairs to try again.
    pub due: Stack<Cell>,
    /// How much of the trail has been searched for variables that pairs wait for.
    trail_seen: usize,
    /// New pairs go just below this one, or in front if it is `NO_PAIR`.
    gap: Cell,
    /// How many pairs have been delayed, in all.
    pub delays: u64,
    /// Whether a pair that was woken has put a variable in the place of a non-pattern.
    pub has_cascaded: bool,
    pub is_settling: bool,
}

impl Waking {
    pub fn new(ledger: &Ledger) -> Waking {
        Waking {
            due: Stack::new(ledger),
            trail_seen: 0,
            gap: NO_PAIR,
            delays: 0,
            has_cascaded: false,
            is_settling: false,
        }
    }
}

impl Unifier {
    fn field(&self, pair: Cell, field: Field) -> Cell {
        self.heap().get(at(pair, field))
    }

    /// Makes two pairs neighbours. Either may be `NO_PAIR`.
    fn link(&mut self, newer: Cell, older: Cell) {
        match newer {
            NO_PAIR => self.pairs = Pairs(older),
            _ => self.heap_mut().update(at(newer, Field::Older), older),
        }
        if older != NO_PAIR {
            self.heap_mut().update(at(older, Field::Newer), newer);
        }
    }

    pub fn delay(&mut self, flexible: Cell, other: Cell) -> Attempt {
        if self.pairs.is_empty() && !self.waking.is_settling {
            self.rest();
        }
        let newer = self.waking.gap;
        let older = match newer {
            NO_PAIR => self.pairs.0,
            _ => self.field(newer, Field::Older),
        };
        let base = self.reducer.scratch.len();
        self.reducer
            .scratch
            .extend([flexible, other, NO_PAIR, DUE])?;
        let levels = self.import_levels.iter().map(|level| Cell::number(level.0));
        self.reducer.scratch.extend(levels)?;
        let pair = self
            .reducer
            .apply_scratch(Phase::Unification, NO_PAIR, base)?;
        self.heap_mut().trail_below = Addr(u32::MAX);
        self.link(newer, pair);
        self.link(pair, older);
        self.waking.delays += 1;
        Ok(self.waking.due.push(pair)?)
    }

    /// The two sides of each pair, newest first.
    pub fn delayed(&self) -> Attempt<Stack<(Cell, Cell)>> {
        let (mut sides, mut pair) = (Stack::new(self.heap().ledger()), self.pairs.0);
        while pair != NO_PAIR {
            sides.push(self.sides(pair))?;
            pair = self.field(pair, Field::Older);
        }
        Ok(sides)
    }

    /// Takes pairs out of the list, by their places in [`Unifier::delayed`]. None may be due.
    pub fn withdraw_pairs(&mut self, is_chosen: impl Fn(usize) -> bool) {
        let (mut pair, mut place) = (self.pairs.0, 0);
        while pair != NO_PAIR {
            let older = self.field(pair, Field::Older);
            if is_chosen(place) {
                self.link(self.field(pair, Field::Newer), older);
                self.heap_mut().update(at(pair, Field::State), GONE);
            }
            (pair, place) = (older, place + 1);
        }
    }

    /// Goes on without the pairs until the newest choice point brings them back. Their variables
    /// must be left alone meanwhile.
    pub fn set_pairs_aside(&mut self) {
        self.pairs = Pairs::NONE;
    }

    fn sides(&self, pair: Cell) -> (Cell, Cell) {
        (
            self.field(pair, Field::Flexible),
            self.field(pair, Field::Other),
        )
    }

    #[inline(always)]
    pub fn pairs(&self) -> Pairs {
        self.pairs
    }

    /// Makes `heap_top` that of the newest choice point.
    #[inline(always)]
    pub fn protect(&mut self, heap_top: Addr) {
        self.reducer.heap.trail_below = if self.pairs.is_empty() {
            heap_top
        } else {
            Addr(u32::MAX)
        };
    }

    /// Brings back the pairs of the choice point that has just been returned to.
    #[cold]
    pub fn restore(&mut self, pairs: Pairs, heap_top: Addr) {
        self.pairs = pairs;
        self.waking.due.clear();
        self.protect(heap_top);
        self.rest();
    }

    /// Declares that nothing on the trail can wake a pair: after backtracking or collecting.
    pub(super) fn rest(&mut self) {
        self.waking.trail_seen = self.heap().trail().len();
    }

    /// Marks as due the pairs that wait for a variable which has been bound or narrowed.
    pub(super) fn wake(&mut self) -> Attempt {
        for position in self.waking.trail_seen..self.heap().trail().len() {
            let entry = self.heap().trail()[position];
            let var = entry.old;
            if !var.is(Tag::Var) || var.addr() != entry.addr || !var.has(Flags::ATTRIBUTED) {
                continue;
            }
            let mut watchers = self.heap().get(Heap::watchers_at(var));
            while watchers.is(Tag::App) {
                let pair = self.heap().app_arg(watchers, 0);
                if self.field(pair, Field::State) == BLOCKED {
                    self.heap_mut().update(at(pair, Field::State), DUE);
                    self.waking.due.push(pair)?;
                }
                watchers = self.heap().app_head(watchers);
            }
        }
        self.rest();
        Ok(())
    }

    /// Retries the pairs that are new or no longer blocked, until nothing changes.
    #[cold]
    pub fn settle(&mut self) -> Attempt {
        // A pair may have outlived a `pi`, and so hold constants above the current level.
        let level = std::mem::replace(&mut self.level, Level::MAX);
        (self.waking.is_settling, self.waking.has_cascaded) = (true, false);
        let outcome = self.retry_in_rounds();
        (self.level, self.waking.is_settling, self.waking.gap) = (level, false, NO_PAIR);
        self.waking.has_cascaded = false;
        if outcome.is_err() {
            self.waking.due.clear();
        }
        outcome
    }

    fn retry_in_rounds(&mut self) -> Attempt {
        self.wake()?;
        while !self.waking.due.is_empty() {
            let round = self.waking.due.len();
            // Records are made in order, so this is newest first.
            self.waking
                .due
                .sort_unstable_by_key(|pair| std::cmp::Reverse(pair.addr()));
            for position in 0..round {
                self.retry_as_imported(self.waking.due[position])?;
                self.wake()?;
            }
            let due = &mut self.waking.due;
            due.copy_within(round.., 0);
            due.truncate(due.len() - round);
        }
        Ok(())
    }

    /// A pair may outlive an import, and the module may since have come back at another level.
    fn retry_as_imported(&mut self, pair: Cell) -> Attempt {
        let base = self.reducer.scratch.len();
        for (module, level) in (1..).zip(self.import_levels.iter_mut()) {
            self.reducer.scratch.push(Cell::number(level.0))?;
            *level = Level(self.reducer.heap.get(at(pair, Field::State) + module).id());
        }
        let outcome = self.retry(pair);
        for (level, now) in self
            .import_levels
            .iter_mut()
            .zip(&self.reducer.scratch[base..])
        {
            *level = Level(now.id());
        }
        self.reducer.scratch.truncate(base);
        outcome
    }

    /// What comes of the pair takes its place. If no variable changed, that is blocked.
    fn retry(&mut self, pair: Cell) -> Attempt {
        self.heap_mut().budget.spend(1)?;
        self.waking.gap = self.field(pair, Field::Newer);
        self.link(self.waking.gap, self.field(pair, Field::Older));
        self.heap_mut().update(at(pair, Field::State), GONE);
        let (first, trail_len) = (self.waking.due.len(), self.heap().trail().len());
        let (flexible, other) = self.sides(pair);
        self.unify(flexible, other)?;
        let changed = self.heap().trail()[trail_len..].iter();
        if changed
            .into_iter()
            .any(|entry| entry.old.is(Tag::Var) && entry.old.addr() == entry.addr)
        {
            return Ok(());
        }
        let raisings = self.reducer.raisings;
        for position in first..self.waking.due.len() {
            self.watch(self.waking.due[position])?;
        }
        if raisings == self.reducer.raisings {
            while self.waking.due.len() > first
                && let Some(pair) = self.waking.due.pop()
            {
                self.heap_mut().update(at(pair, Field::State), BLOCKED);
            }
        }
        Ok(())
    }

    /// Hangs a pair on its variables. Those of a rigid side can matter only against a pattern.
    fn watch(&mut self, pair: Cell) -> Attempt {
        let (flexible, other) = self.sides(pair);
        let (flexible, other) = (self.reducer.whnf(flexible)?, self.reducer.whnf(other)?);
        let is_pattern = match self.flexible_head(flexible) {
            Some(var) => self.pattern_arguments(var, flexible)?.is_some(),
            None => true,
        };
        let both = [flexible, other];
        let count = if is_pattern || self.head_under_binders(other)?.is_some() {
            2
        } else {
            1
        };
        self.for_each_variable(&both[..count], |this, var| {
            let heap = &mut this.reducer.heap;
            let list = Heap::watchers_at(heap.attributed(var)?);
            let mut older = heap.get(list);
            while older.is(Tag::App) && heap.get(at(heap.app_arg(older, 0), Field::State)) == GONE {
                older = heap.app_head(older);
            }
            if !older.is(Tag::App) {
                older = NO_PAIR;
            } else if heap.app_arg(older, 0) == pair {
                return Ok(());
            }
            let watchers = heap.apply(Phase::Unification, older, &[pair])?;
            heap.update(list, watchers);
            Ok(())
        })
    }

    /// Visits the unbound variables of the terms' normal forms, each at least once.
    pub fn for_each_variable(
        &mut self,
        terms: &[Cell],
        mut visit: impl FnMut(&mut Unifier, Cell) -> Attempt,
    ) -> Attempt {
        let mut work = Stack::collect(self.heap().ledger(), terms.iter().copied())?;
        let mut seen = Repeats::new(self.heap());
        while let Some(term) = work.pop() {
            self.heap_mut().pulse()?;
            if seen.is_repeat(|| self.heap().identity(term))? {
                continue;
            }
            let term = self.reducer.whnf(term)?;
            let (_, body) = self.strip_binders(term)?;
            if let Some(var) = self.flexible_head(body) {
                visit(self, var)?;
            }
            let (args, count) = self.heap().arguments(body);
            let args = (0..count).map(|position| self.heap().get(args + position));
            work.extend(args.filter(|arg| arg.has(Flags::VARS)))?;
        }
        Ok(())
    }

    /// The variables that binding `var` would in turn bind, through the delayed pairs.
    ///
    /// The pair `<F a, G x>` waits for `F`, and then binds `G`. If `G`'s value calls `F` in turn,
    /// each would be unfolded into the other for ever.
    pub(super) fn driven_by(&mut self, var: Cell) -> Attempt<Table<Addr, ()>> {
        let ledger = self.heap().ledger().clone();
        let mut edges = Stack::new(&ledger);
        for &(left, right) in self.delayed()?.iter() {
            for (side, other) in [(left, right), (right, left)] {
                let side = self.reducer.whnf(side)?;
                let (_, side) = self.strip_binders(side)?;
                if let Some(head) = self.flexible_head(side)
                    && self.pattern_arguments(head, side)?.is_some()
                {
                    self.for_each_variable(&[other], |_, driver| {
                        Ok(edges.push((driver.addr(), head.addr()))?)
                    })?;
                }
            }
        }
        edges.sort_unstable();
        let (mut driven, mut work) = (Table::new(&ledger), Stack::collect(&ledger, [var.addr()])?);
        while let Some(driver) = work.pop() {
            let from = &edges[edges.partition_point(|edge| edge.0 < driver)..];
            for &(_, next) in from.iter().take_while(|edge| edge.0 == driver) {
                if driven.insert(next, ())?.is_none() {
                    work.push(next)?;
                }
            }
        }
        Ok(driven)
    }
}
