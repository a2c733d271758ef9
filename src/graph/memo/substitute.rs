//! Substitution on unique terms. It skips closed subterms, and visits a shared one once for each
//! depth at which it occurs.

use hashbrown::HashMap;

use super::{Key, Memo};
use crate::graph::{Id, Stop};
use crate::stack::guarded;

/// What becomes of the indices that are loose in a term.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Change {
    /// The lowest is replaced by this term, and the others go down by one.
    Replace(Id),
    Raise(u32),
}

/// What one contraction has made of each term, under so many binders.
#[derive(Default)]
pub(super) struct Cache(HashMap<(Id, u32, Change), Id>);

impl Memo {
    /// The contractum of `(λ body) argument`.
    pub(super) fn instantiate(&mut self, body: Id, argument: Id) -> Result<Id, Stop> {
        let result = self.rewrite(body, 0, Change::Replace(argument));
        // Clearing takes time in the capacity, which one large contraction must not leave behind.
        let cache = &mut self.rewritten.0;
        let used = cache.len();
        cache.clear();
        cache.shrink_to(4 * used + 200);
        result
    }

    #[inline]
    fn rewrite(&mut self, term: Id, depth: u32, change: Change) -> Result<Id, Stop> {
        if self.nodes[term].reach <= depth || change == Change::Raise(0) {
            return Ok(term);
        }
        guarded(|| self.rewrite_open(term, depth, change))
    }

    fn rewrite_open(&mut self, term: Id, depth: u32, change: Change) -> Result<Id, Stop> {
        let key = self.nodes[term].key;
        if let Key::Index(index) = key {
            return match change {
                Change::Replace(argument) if index == depth => {
                    self.rewrite(argument, 0, Change::Raise(depth))
                }
                Change::Replace(_) => self.intern(Key::Index(index - 1)),
                Change::Raise(amount) => self.intern(Key::Index(index + amount)),
            };
        }
        if let Some(&known) = self.rewritten.0.get(&(term, depth, change)) {
            return Ok(known);
        }
        let key = match key {
            Key::Leaf(_) | Key::Index(_) => key,
            Key::Lam(body) => Key::Lam(self.rewrite(body, depth + 1, change)?),
            Key::App(function, argument) => Key::App(
                self.rewrite(function, depth, change)?,
                self.rewrite(argument, depth, change)?,
            ),
        };
        let result = self.intern(key)?;
        self.rewritten.0.insert((term, depth, change), result);
        Ok(result)
    }
}
