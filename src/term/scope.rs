//! Which constants a variable may hold.
//!
//! A *plain* scope has every constant up to some level. A *raised* scope is a plain one with some
//! later `pi` constants added.
//!
//! Take `pi x\ sigma Y\ F x = f Y`, where `F` is older than `x`. The textbook unifier *raises* `Y`:
//! it binds it to `H x`, for a new `H` as old as `F`, so that `x` can be abstracted from it. Under n
//! binders that makes n arguments for each variable. Here `Y` stays a bare variable, and gets the
//! scope "that of `F`, and `x`". It stands for the same `H x`, at the same cost at any depth.
//!
//! Raised scopes form a tree, in which a child adds one constant to its parent. Each is stored once,
//! so equal scopes have equal numbers. Backtracking leaves them alone, and the collector frees them.

use super::{Attempt, Budget, Cell, Level, Limit};
use crate::ledger::{Ledger, Stack, Table};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Scope(u32);

const FIRST_RAISED: u32 = Level::MAX.0 + 1;

impl Scope {
    /// That of every type variable. Being the outermost, it is never raised over a constant.
    pub const TYPES: Scope = Scope::plain(Level::QUERY);

    #[inline(always)]
    pub const fn plain(level: Level) -> Scope {
        Scope(level.0)
    }

    #[inline(always)]
    pub fn is_plain(self) -> bool {
        self.0 < FIRST_RAISED
    }

    #[inline(always)]
    pub(super) fn bits(self) -> u32 {
        self.0
    }

    #[inline(always)]
    pub(super) fn from_bits(bits: u32) -> Scope {
        Scope(bits)
    }
}

#[derive(Clone, Copy)]
struct Raised {
    parent: Scope,
    /// An ancestor, chosen so that searches are logarithmic.
    skip: Scope,
    depth: u32,
    /// The constant that this scope adds.
    top: Level,
    /// The level of the plain scope at the root.
    base: Level,
    /// Every constant up to this level is in the scope.
    prefix: Level,
    /// The child that was last asked for, which is nearly always the next one asked for.
    recent_child: Scope,
    state: State,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Free,
    Unmarked,
    Marked,
}

/// Stands for no raised scope.
const NO_CHILD: Scope = Scope(0);

pub(crate) struct Scopes {
    raised: Stack<Raised>,
    children: Table<(Scope, Level), Scope>,
    /// By level: the `recent_child` of each plain scope.
    recent_children: Stack<Scope>,
    /// Free entries are chained through `parent`.
    first_free: Scope,
    live: usize,
}

impl Scopes {
    pub fn new(ledger: &Ledger) -> Scopes {
        Scopes {
            raised: Stack::new(ledger),
            children: Table::new(ledger),
            recent_children: Stack::new(ledger),
            first_free: NO_CHILD,
            live: 0,
        }
    }

    /// About what the scopes that have not been freed take.
    pub fn bytes(&self) -> usize {
        self.live * (size_of::<Raised>() + 2 * size_of::<((Scope, Level), Scope)>())
    }

    /// Keeps a scope, and so its ancestors, through the next sweep.
    #[inline(always)]
    pub(super) fn mark(&mut self, mut scope: Scope) {
        while !scope.is_plain() {
            let entry = &mut self.raised[(scope.0 - FIRST_RAISED) as usize];
            if std::mem::replace(&mut entry.state, State::Marked) == State::Marked {
                break;
            }
            scope = entry.parent;
        }
    }

    /// Frees the scopes that were not marked since the last sweep.
    pub(super) fn sweep(&mut self) {
        self.recent_children.fill(NO_CHILD);
        for (at, entry) in self.raised.iter_mut().enumerate().rev() {
            entry.recent_child = NO_CHILD;
            if entry.state == State::Marked {
                entry.state = State::Unmarked;
            } else if entry.state == State::Unmarked {
                self.children.remove(&(entry.parent, entry.top));
                (entry.state, entry.parent) = (State::Free, self.first_free);
                self.first_free = Scope(FIRST_RAISED + at as u32);
                self.live -= 1;
            }
        }
    }

    pub(super) fn is_live(&self, scope: Scope) -> bool {
        scope.is_plain() || self.entry(scope).state != State::Free
    }

    #[inline(always)]
    fn entry(&self, scope: Scope) -> Raised {
        if scope.is_plain() {
            let level = Level(scope.0);
            Raised {
                parent: scope,
                skip: scope,
                depth: 0,
                top: level,
                base: level,
                prefix: level,
                recent_child: NO_CHILD,
                state: State::Unmarked,
            }
        } else {
            self.raised[(scope.0 - FIRST_RAISED) as usize]
        }
    }

    /// The level of the newest constant in the scope.
    #[inline(always)]
    pub fn top(&self, scope: Scope) -> Level {
        self.entry(scope).top
    }

    /// The level up to which the scope has every constant.
    #[inline(always)]
    pub fn prefix(&self, scope: Scope) -> Level {
        self.entry(scope).prefix
    }

    /// The level of the variable `H` that a variable of this scope is an application of.
    pub fn base(&self, scope: Scope) -> Level {
        self.entry(scope).base
    }

    #[inline(always)]
    pub fn holds(&self, scope: Scope, level: Level) -> bool {
        let entry = self.entry(scope);
        level <= entry.prefix || level <= entry.top && self.top(self.up_to(scope, level)) == level
    }

    /// What a raised scope was made from, and the constant that was added.
    #[inline(always)]
    pub fn split(&self, scope: Scope) -> (Scope, Level) {
        let entry = self.entry(scope);
        (entry.parent, entry.top)
    }

    /// The scope without its constants above `level`.
    pub fn up_to(&self, mut scope: Scope, level: Level) -> Scope {
        while !scope.is_plain() {
            let entry = self.entry(scope);
            if entry.top <= level {
                return scope;
            }
            scope = if self.top(entry.skip) > level {
                entry.skip
            } else {
                entry.parent
            };
        }
        Scope(scope.0.min(level.0))
    }

    /// Adds a constant newer than all in `scope`.
    #[inline(always)]
    pub fn raise(&mut self, scope: Scope, level: Level, budget: &mut Budget) -> Attempt<Scope> {
        let recent = match scope.is_plain() {
            true => self.recent_children.get(scope.0 as usize).copied(),
            false => Some(self.entry(scope).recent_child),
        };
        match recent {
            Some(child) if child != NO_CHILD && self.top(child) == level => Ok(child),
            _ => self.raise_anew(scope, level, budget),
        }
    }

    #[inline(never)]
    fn raise_anew(&mut self, scope: Scope, level: Level, budget: &mut Budget) -> Attempt<Scope> {
        let child = match self.children.get(&(scope, level)) {
            Some(&known) => known,
            None => self.add(scope, level, budget)?,
        };
        if scope.is_plain() {
            let at = scope.0 as usize;
            self.recent_children.pad_to(at + 1, || NO_CHILD)?;
            self.recent_children[at] = child;
        } else {
            self.raised[(scope.0 - FIRST_RAISED) as usize].recent_child = child;
        }
        Ok(child)
    }

    fn add(&mut self, scope: Scope, level: Level, budget: &mut Budget) -> Attempt<Scope> {
        let parent = self.entry(scope);
        let first = self.entry(parent.skip);
        let even = parent.depth - first.depth == first.depth - self.entry(first.skip).depth;
        let is_next = parent.prefix.0 + 1 == level.0;
        let entry = Raised {
            parent: scope,
            skip: if even { first.skip } else { scope },
            depth: parent.depth + 1,
            top: level,
            base: parent.base,
            prefix: if is_next { level } else { parent.prefix },
            recent_child: NO_CHILD,
            state: State::Unmarked,
        };
        let mut child = self.first_free;
        if child == NO_CHILD {
            child = Scope(FIRST_RAISED + self.raised.len() as u32);
            if child.0 > Cell::MAX_PAYLOAD {
                return Err(budget.stop(Limit::Numbering));
            }
            self.raised.push(entry)?;
        } else {
            let freed = &mut self.raised[(child.0 - FIRST_RAISED) as usize];
            self.first_free = std::mem::replace(freed, entry).parent;
        }
        self.live += 1;
        self.children.insert((scope, level), child)?;
        Ok(child)
    }

    /// The constants added to the scope's base that are above `level`, newest first.
    pub fn added_above(&self, scope: Scope, level: Level) -> impl Iterator<Item = Level> {
        std::iter::successors(Some(scope), |&scope| Some(self.entry(scope).parent))
            .take_while(|scope| !scope.is_plain())
            .map(|scope| self.top(scope))
            .take_while(move |&top| top > level)
    }

    /// The constants that both scopes have, over the lower base.
    #[inline(always)]
    pub fn meet(&mut self, left: Scope, right: Scope, budget: &mut Budget) -> Attempt<Scope> {
        if left == right {
            Ok(left)
        } else if left.is_plain() && right.is_plain() {
            Ok(Scope(left.0.min(right.0)))
        } else {
            self.meet_raised(left, right, budget)
        }
    }

    fn meet_raised(&mut self, left: Scope, right: Scope, budget: &mut Budget) -> Attempt<Scope> {
        if left.is_plain() && self.top(left) <= self.base(right) {
            return Ok(left);
        }
        let top = self.top(left).min(self.top(right));
        let (mut lower, mut upper) = (self.up_to(left, top), self.up_to(right, top));
        if self.base(lower) > self.base(upper) {
            (lower, upper) = (upper, lower);
        }
        // Keep the longest ancestor of `lower` that `upper` covers, then add back what they share.
        let mut shared = Stack::new(budget.ledger());
        while self.top(lower) > self.prefix(upper) && self.up_to(upper, self.top(lower)) != lower {
            let entry = self.entry(lower);
            if self.holds(upper, entry.top) {
                shared.push(entry.top)?;
            }
            lower = entry.parent;
        }
        shared
            .iter()
            .rev()
            .try_fold(lower, |scope, &level| self.raise(scope, level, budget))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn budget() -> Budget {
        Budget::new(Ledger::unlimited(), None, Default::default())
    }

    #[test]
    fn a_sweep_keeps_a_marked_scope_with_its_ancestors_and_reuses_the_rest() {
        let mut scopes = Scopes::new(&Ledger::unlimited());
        let mut raise = |scope, level| scopes.raise(scope, Level(level), &mut budget()).unwrap();
        let parent = raise(Scope::default(), 2);
        let (kept, lost) = (raise(parent, 4), raise(parent, 5));
        scopes.mark(kept);
        scopes.sweep();
        assert_eq!(
            [parent, kept, lost].map(|scope| scopes.is_live(scope)),
            [true, true, false]
        );
        assert_eq!(scopes.raise(parent, Level(4), &mut budget()), Ok(kept));
        assert_eq!(scopes.raise(kept, Level(9), &mut budget()), Ok(lost));
        assert!(scopes.holds(lost, Level(9)) && !scopes.holds(lost, Level(5)));
    }

    #[test]
    fn the_scope_after_the_last_number_is_refused() {
        let (mut scopes, mut budget) = (Scopes::new(&Ledger::unlimited()), budget());
        let (filler, taken) = (
            scopes.entry(Scope::default()),
            Cell::MAX_PAYLOAD - FIRST_RAISED,
        );
        scopes.raised.pad_to(taken as usize, || filler).unwrap();
        let last = scopes
            .raise(Scope::default(), Level(2), &mut budget)
            .unwrap();
        assert_eq!(Cell::variable(Default::default(), last).scope(), last);
        assert!(scopes.raise(last, Level(3), &mut budget).is_err());
        assert_eq!(budget.reached(), Some(Limit::Numbering));
    }

    /// Every scope over levels 0 to 5.
    fn all_scopes(scopes: &mut Scopes) -> Vec<Scope> {
        let mut all: Vec<Scope> = (0..=5).map(|level| Scope::plain(Level(level))).collect();
        let mut next = 0;
        while let Some(&scope) = all.get(next) {
            for level in scopes.top(scope).0 + 1..=5 {
                all.push(scopes.raise(scope, Level(level), &mut budget()).unwrap());
            }
            next += 1;
        }
        all
    }

    #[test]
    fn meet_is_intersection_over_the_lower_base() {
        let mut scopes = Scopes::new(&Ledger::unlimited());
        let all = all_scopes(&mut scopes);
        for &left in &all {
            for &right in &all {
                let meet = scopes.meet(left, right, &mut budget()).unwrap();
                assert_eq!(scopes.base(meet), scopes.base(left).min(scopes.base(right)));
                for level in (0..=6).map(Level) {
                    let in_both = scopes.holds(left, level) && scopes.holds(right, level);
                    assert_eq!(scopes.holds(meet, level), in_both);
                }
            }
        }
    }

    #[test]
    fn a_long_scope_holds_only_what_was_added() {
        let mut scopes = Scopes::new(&Ledger::unlimited());
        let evens = (1..500).map(|half| Level(2 * half));
        let scope = evens.fold(Scope::default(), |scope, level| {
            scopes.raise(scope, level, &mut budget()).unwrap()
        });
        for level in 0..1100 {
            assert_eq!(
                scopes.holds(scope, Level(level)),
                level % 2 == 0 && level < 1000
            );
        }
    }
}
