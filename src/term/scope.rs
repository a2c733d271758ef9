//! Which constants a variable may hold.
//!
//! A *plain* scope is a universe: every constant up to some level. A *raised* scope is a plain
//! one with some later `pi` constants added. A variable in it stands for what the textbook
//! unifier writes `H c1 … cn`, but costs the same at any depth.
//!
//! Raised scopes form a tree, interned by their levels, so they need no undoing.

use hashbrown::HashMap;

use super::{Cell, Level};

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
}

#[derive(Default)]
pub(crate) struct Scopes {
    raised: Vec<Raised>,
    children: HashMap<(Scope, Level), Scope>,
}

impl Scopes {
    pub fn bytes(&self) -> usize {
        self.raised.len() * (size_of::<Raised>() + 16)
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

    /// Adds a constant newer than all in `scope`. `None` if the table is full.
    #[inline]
    pub fn raise(&mut self, scope: Scope, level: Level) -> Option<Scope> {
        if let Some(&known) = self.children.get(&(scope, level)) {
            return Some(known);
        }
        let raised = Scope(FIRST_RAISED + self.raised.len() as u32);
        if raised.0 > Cell::MAX_PAYLOAD {
            return None;
        }
        let parent = self.entry(scope);
        let first = self.entry(parent.skip);
        let even = parent.depth - first.depth == first.depth - self.entry(first.skip).depth;
        self.raised.push(Raised {
            parent: scope,
            skip: if even { first.skip } else { scope },
            depth: parent.depth + 1,
            top: level,
            base: parent.base,
            prefix: if parent.prefix.0 + 1 == level.0 {
                level
            } else {
                parent.prefix
            },
        });
        self.children.insert((scope, level), raised);
        Some(raised)
    }

    /// The constants added to the scope's base that are above `level`, newest first.
    pub fn added_above(&self, scope: Scope, level: Level) -> impl Iterator<Item = Level> {
        std::iter::successors(Some(scope), |&scope| Some(self.entry(scope).parent))
            .take_while(|scope| !scope.is_plain())
            .map(|scope| self.top(scope))
            .take_while(move |&top| top > level)
    }

    /// The constants that both scopes have, over the lower base. `None` if the table is full.
    #[inline(always)]
    pub fn meet(&mut self, left: Scope, right: Scope) -> Option<Scope> {
        if left == right {
            Some(left)
        } else if left.is_plain() && right.is_plain() {
            Some(Scope(left.0.min(right.0)))
        } else {
            self.meet_raised(left, right)
        }
    }

    fn meet_raised(&mut self, left: Scope, right: Scope) -> Option<Scope> {
        if left.is_plain() && self.top(left) <= self.base(right) {
            return Some(left);
        }
        let top = self.top(left).min(self.top(right));
        let (mut lower, mut upper) = (self.up_to(left, top), self.up_to(right, top));
        if self.base(lower) > self.base(upper) {
            (lower, upper) = (upper, lower);
        }
        // Keep the longest ancestor of `lower` that `upper` covers, then add back what they share.
        let mut shared = Vec::new();
        while self.top(lower) > self.prefix(upper) && self.up_to(upper, self.top(lower)) != lower {
            let entry = self.entry(lower);
            if self.holds(upper, entry.top) {
                shared.push(entry.top);
            }
            lower = entry.parent;
        }
        shared
            .into_iter()
            .rev()
            .try_fold(lower, |scope, level| self.raise(scope, level))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Every scope over levels 0 to 5.
    fn all_scopes(scopes: &mut Scopes) -> Vec<Scope> {
        let mut all: Vec<Scope> = (0..=5).map(|level| Scope::plain(Level(level))).collect();
        let mut next = 0;
        while let Some(&scope) = all.get(next) {
            for level in scopes.top(scope).0 + 1..=5 {
                all.push(scopes.raise(scope, Level(level)).unwrap());
            }
            next += 1;
        }
        all
    }

    #[test]
    fn meet_is_intersection_over_the_lower_base() {
        let mut scopes = Scopes::default();
        let all = all_scopes(&mut scopes);
        for &left in &all {
            for &right in &all {
                let meet = scopes.meet(left, right).unwrap();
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
        let mut scopes = Scopes::default();
        let evens = (1..500).map(|half| Level(2 * half));
        let scope = evens.fold(Scope::default(), |scope, level| {
            scopes.raise(scope, level).unwrap()
        });
        for level in 0..1100 {
            assert_eq!(
                scopes.holds(scope, Level(level)),
                level % 2 == 0 && level < 1000
            );
        }
    }
}
