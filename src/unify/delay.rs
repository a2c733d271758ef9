//! Delayed pairs, and waking them.
//!
//! The pairs form a list on the heap, newest first. Each names the variables that block it, and
//! those carry the `WATCHED` flag. While there are pairs every change is trailed, so the new part
//! of the trail shows whether any is due for another try. Without pairs, binding costs nothing extra.

use super::Unifier;
use crate::term::{Addr, Attempt, Cell, Flags, Level, Phase, Tag};

const NIL: Cell = Cell::number(0);

/// A list of pairs. Each link is an `App` of the next link to the pair's flexible side, its other
/// side, and its blockers, which are `NIL` until they have been worked out. The levels of the
/// imported modules follow, as they were when the pair was made.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Pairs(pub Cell);

impl Pairs {
    pub const NONE: Pairs = Pairs(NIL);

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.0 == NIL
    }

    fn next_slot(self) -> Addr {
        self.0.addr() + 1
    }

    fn blockers_slot(self) -> Addr {
        self.0.addr() + 4
    }
}

impl Unifier {
    pub(super) fn delay(&mut self, flexible: Cell, other: Cell) -> Attempt {
        let heap = &mut self.reducer.heap;
        self.trail_seen = self.trail_seen.min(heap.trail().len());
        heap.trail_below = Addr(u32::MAX);
        let levels = self.import_levels.iter().map(|level| Cell::number(level.0));
        let parts: Vec<Cell> = [flexible, other, NIL].into_iter().chain(levels).collect();
        self.pairs = Pairs(heap.apply(Phase::Unification, self.pairs.0, &parts)?);
        Ok(())
    }

    /// The two sides of each pair, newest first.
    pub fn delayed(&self) -> Vec<(Cell, Cell)> {
        let links = std::iter::successors(Some(self.pairs), |&link| {
            (!link.is_empty()).then(|| self.after(link))
        });
        links
            .take_while(|link| !link.is_empty())
            .map(|link| self.sides(link))
            .collect()
    }

    fn after(&self, link: Pairs) -> Pairs {
        Pairs(self.reducer.heap.get(link.next_slot()))
    }

    fn sides(&self, link: Pairs) -> (Cell, Cell) {
        (
            self.reducer.heap.app_arg(link.0, 0),
            self.reducer.heap.app_arg(link.0, 1),
        )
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
        self.protect(heap_top);
        self.rest();
    }

    /// Declares that nothing on the trail can wake a pair: after backtracking or collecting.
    #[inline(always)]
    pub fn rest(&mut self) {
        self.trail_seen = self.reducer.heap.trail().len();
    }

    /// Retries the pairs that are new or no longer blocked, until nothing changes.
    #[cold]
    pub fn settle(&mut self) -> Attempt {
        // A pair may have outlived a `pi`, and so hold constants above the current level.
        let level = std::mem::replace(&mut self.level, Level::MAX);
        let mut outcome = self.retry_pairs(false);
        while outcome == Ok(true) {
            outcome = self.retry_pairs(true);
        }
        self.level = level;
        outcome.map(drop)
    }

    /// One pass. It stops at the first blocked pair unless `thorough`, or a watched variable has
    /// changed. Returns whether it changed any variable.
    fn retry_pairs(&mut self, thorough: bool) -> Attempt<bool> {
        let thorough = thorough || self.has_changed(self.trail_seen, Flags::WATCHED);
        self.rest();
        let (mut first, mut link, mut previous) = (self.pairs, self.pairs, None::<Pairs>);
        let mut changed = false;
        while !link.is_empty() {
            let next = self.after(link);
            if self.is_blocked(link) {
                if !thorough {
                    break;
                }
                (previous, link) = (Some(link), next);
                continue;
            }
            // What comes of the pair takes its place in the list.
            self.pairs = next;
            changed |= self.retry_as_imported(link)?;
            match previous {
                Some(previous) => self.reducer.heap.update(previous.next_slot(), self.pairs.0),
                None => first = self.pairs,
            }
            link = self.pairs;
            while link != next {
                (previous, link) = (Some(link), self.after(link));
            }
        }
        self.pairs = first;
        Ok(changed)
    }

    /// A pair may outlive an import, and the module may since have come back at another level.
    fn retry_as_imported(&mut self, link: Pairs) -> Attempt<bool> {
        let heap = &self.reducer.heap;
        let then = (3..link.0.arg_count()).map(|at| Level(heap.app_arg(link.0, at).id()));
        let now = std::mem::replace(&mut self.import_levels, then.collect());
        let outcome = self.retry(link);
        self.import_levels = now;
        outcome
    }

    /// Returns whether a variable changed. If none did, what is left of the pair is blocked.
    fn retry(&mut self, link: Pairs) -> Attempt<bool> {
        let (older, trail_len) = (self.pairs, self.reducer.heap.trail().len());
        let (flexible, other) = self.sides(link);
        self.reducer.heap.budget.spend(1)?;
        self.unify(flexible, other)?;
        if self.has_changed(trail_len, Flags::VARS) {
            return Ok(true);
        }
        let raisings = self.reducer.raisings;
        let mut link = self.pairs;
        while link != older {
            self.watch(link)?;
            link = self.after(link);
        }
        Ok(raisings != self.reducer.raisings)
    }

    /// Whether a variable with this flag was bound or narrowed since the trail had this length.
    fn has_changed(&self, trail_len: usize, flag: Flags) -> bool {
        let trail = self.reducer.heap.trail();
        let recent = trail.get(trail_len..).unwrap_or_default();
        recent.iter().any(|entry| {
            entry.old.is(Tag::Var) && entry.old.addr() == entry.addr && entry.old.has(flag)
        })
    }

    fn is_blocked(&self, link: Pairs) -> bool {
        let heap = &self.reducer.heap;
        let blockers = heap.get(link.blockers_slot());
        blockers != NIL
            && (0..blockers.arg_count()).all(|at| heap.is_unbound(heap.app_arg(blockers, at)))
    }

    /// Records the variables of a pair. Those of a rigid side can matter only against a pattern.
    fn watch(&mut self, link: Pairs) -> Attempt {
        let (flexible, other) = self.sides(link);
        let (flexible, other) = (self.reducer.whnf(flexible)?, self.reducer.whnf(other)?);
        let mut work = vec![flexible];
        let is_pattern = match self.flexible_head(flexible) {
            Some(var) => self.pattern_arguments(var, flexible)?.is_some(),
            None => true,
        };
        if is_pattern || self.head_under_binders(other)?.is_some() {
            work.push(other);
        }
        let mut blockers = Vec::new();
        while let Some(term) = work.pop() {
            self.reducer.heap.pulse()?;
            let term = self.reducer.whnf(term)?;
            let (_, body) = self.strip_binders(term)?;
            let head = self.flexible_head(body);
            let heap = &mut self.reducer.heap;
            if let Some(var) = head {
                if !var.has(Flags::WATCHED) {
                    heap.update(var.addr(), var.with(Flags::WATCHED));
                }
                blockers.push(var.with(Flags::WATCHED));
            }
            let (args, count) = heap.arguments(body);
            work.extend(
                (0..count)
                    .map(|at| heap.get(args + at))
                    .filter(|arg| arg.has(Flags::VARS)),
            );
        }
        let blockers = self
            .reducer
            .heap
            .apply(Phase::Unification, NIL, &blockers)?;
        self.reducer.heap.update(link.blockers_slot(), blockers);
        Ok(())
    }
}
