//! Substitution on unique terms. It skips closed subterms, and visits a shared one once for each
//! depth at which it occurs.

use super::{Key, Memo};
use crate::graph::Id;
use crate::ledger::{Ledger, Refused, Stack, Table};

/// What becomes of the indices that are loose in a term.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Change {
    /// The lowest is replaced by this term, and the others go down by one.
    Replace(Id),
    Raise(u32),
}

/// A change to make in a term that lies under `depth` binders.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Rewrite {
    term: Id,
    depth: u32,
    change: Change,
}

/// The part that a rewrite waits for.
#[derive(Clone, Copy)]
enum Awaited {
    Body,
    /// With the argument that comes next.
    Function(Id),
    /// With the new function.
    Argument(Id),
}

/// The working space of one contraction.
pub(super) struct Substitution {
    done: Table<Rewrite, Id>,
    waiting: Stack<(Rewrite, Awaited)>,
}

impl Substitution {
    pub fn new(ledger: &Ledger) -> Substitution {
        Substitution {
            done: Table::new(ledger),
            waiting: Stack::new(ledger),
        }
    }

    pub fn bytes(&self) -> usize {
        self.done.bytes() + self.waiting.bytes()
    }
}

impl Memo {
    /// The contractum of `(λ body) argument`.
    pub(super) fn instantiate(&mut self, body: Id, argument: Id) -> Result<Id, Refused> {
        let result = self.rewrite(Rewrite {
            term: body,
            depth: 0,
            change: Change::Replace(argument),
        });
        self.substitution.done.clear();
        self.substitution.waiting.clear();
        self.substitution.waiting.release_spare();
        result
    }

    fn rewrite(&mut self, whole: Rewrite) -> Result<Id, Refused> {
        let mut part = self.rewrite_leftmost(whole)?;
        while let Some((rewrite, waiting)) = self.substitution.waiting.pop() {
            let key = match waiting {
                Awaited::Body => Key::Lam(part),
                Awaited::Argument(function) => Key::App(function, part),
                Awaited::Function(term) => {
                    let next = (rewrite, Awaited::Argument(part));
                    self.substitution.waiting.push(next)?;
                    part = self.rewrite_leftmost(Rewrite { term, ..rewrite })?;
                    continue;
                }
            };
            part = self.intern(key)?;
            self.substitution.done.insert(rewrite, part)?;
        }
        Ok(part)
    }

    /// Goes down to the leftmost part whose result is plain, and leaves the nodes above it waiting.
    #[inline]
    fn rewrite_leftmost(&mut self, mut rewrite: Rewrite) -> Result<Id, Refused> {
        loop {
            let Rewrite {
                term,
                depth,
                change,
            } = rewrite;
            let node = &self.nodes[term];
            if node.reach <= depth || change == Change::Raise(0) {
                return Ok(term);
            }
            let (part, binders, waiting) = match (node.key, change) {
                (Key::Leaf(_), _) => return Ok(term),
                (Key::Index(index), Change::Replace(argument)) if index == depth => {
                    rewrite = Rewrite {
                        term: argument,
                        depth: 0,
                        change: Change::Raise(depth),
                    };
                    continue;
                }
                (Key::Index(index), Change::Replace(_)) => {
                    return self.intern(Key::Index(index - 1));
                }
                (Key::Index(index), Change::Raise(by)) => {
                    return self.intern(Key::Index(index + by));
                }
                (Key::Lam(body), _) => (body, 1, Awaited::Body),
                (Key::App(function, argument), _) => (function, 0, Awaited::Function(argument)),
            };
            if let Some(&known) = self.substitution.done.get(&rewrite) {
                return Ok(known);
            }
            self.substitution.waiting.push((rewrite, waiting))?;
            (rewrite.term, rewrite.depth) = (part, depth + binders);
        }
    }
}
