//! Stores that keep terms for a running query, and the numbered nodes that they are made of.
//!
//! The query holds node numbers, and may come back to any of them after it backtracks. So what a
//! number stands for never changes. All that such a store holds is on the ledger.

use std::ops::{Index, IndexMut};

use super::{Id, Leaf, Run, Stop, Tally};
use crate::ledger::{Ledger, Refused, Stack};

/// The top of a term that has no loose variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Top {
    Leaf(Leaf),
    Lam,
    App(Id, Id),
}

/// A store of terms that outlive each reduction. Leaves are numbered below 2³¹ - 1.
pub(crate) trait KeptTerms: Send {
    fn top(&self, term: Id) -> Top;

    fn leaf(&mut self, leaf: Leaf) -> Result<Id, Stop>;

    fn app(&mut self, function: Id, argument: Id) -> Result<Id, Stop>;

    /// Starts an abstraction, whose body is built next.
    fn open_binder(&mut self) -> Result<(), Stop>;

    /// The variable of an open binder. The innermost is 0.
    fn variable(&mut self, index: u32) -> Result<Id, Stop>;

    /// Finishes the innermost open abstraction.
    fn close_binder(&mut self, body: Id) -> Result<Id, Stop>;

    /// The body of an abstraction, with a leaf or another abstraction in place of its variable.
    fn substitute(&mut self, lam: Id, value: Id) -> Result<Id, Stop>;

    /// As `substitute`, but as a step of `run`. The store may reduce the result further.
    fn contract(&mut self, lam: Id, value: Id, run: &mut Run) -> Result<Id, Stop>;

    /// Frees what `survivors` do not reach, and renumbers the rest.
    fn compact(&mut self, survivors: &mut Survivors) -> Result<(), Refused>;

    fn node_count(&self) -> usize;

    /// What each node takes, with its share of any index.
    fn node_bytes(&self) -> usize;

    /// All that the store holds on the ledger.
    fn bytes(&self) -> usize;

    /// The work done since the last call.
    fn take_tally(&mut self) -> Tally;
}

/// Nodes that are numbered in the order in which they were made.
pub(super) struct Nodes<N>(Stack<N>);

impl<N: Copy> Nodes<N> {
    /// Leaves two bits of a number free for a store's own use.
    const MOST: usize = 1 << 30;

    pub fn new(ledger: &Ledger) -> Self {
        Nodes(Stack::new(ledger))
    }

    #[inline]
    pub fn add(&mut self, node: N) -> Result<Id, Refused> {
        let number = self.0.len();
        if number == Self::MOST {
            return Err(self.0.ledger().refuse());
        }
        self.0.push(node)?;
        Ok(Id(number as u32))
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn bytes(&self) -> usize {
        self.0.bytes()
    }

    /// Keeps the survivors and all that they reach through `parts`. `renumbered` gives a node's
    /// contents with the new numbers.
    pub fn compact(
        &mut self,
        survivors: &mut Survivors,
        parts: impl Fn(&N) -> [Id; 2],
        renumbered: impl Fn(N, &Survivors) -> N,
    ) -> Result<(), Refused> {
        while let Some(id) = survivors.unvisited.pop() {
            for part in parts(&self[id]) {
                survivors.keep(part)?;
            }
        }
        let mut count = 0;
        for number in survivors.numbers.iter_mut().filter(|id| **id != Id::NONE) {
            *number = Id(count);
            count += 1;
        }
        for (old, &new) in survivors.numbers.iter().enumerate() {
            if new != Id::NONE {
                self[new] = renumbered(self.0[old], survivors);
            }
        }
        self.0.truncate(count as usize);
        self.0.release_spare();
        Ok(())
    }
}

impl<N> Index<Id> for Nodes<N> {
    type Output = N;

    #[inline]
    fn index(&self, id: Id) -> &N {
        &self.0[id.index()]
    }
}

impl<N> IndexMut<Id> for Nodes<N> {
    #[inline]
    fn index_mut(&mut self, id: Id) -> &mut N {
        &mut self.0[id.index()]
    }
}

/// The nodes that a compaction keeps, and afterwards their new numbers.
pub(crate) struct Survivors {
    /// By old number. `Id::NONE` for a node that is not kept.
    numbers: Stack<Id>,
    unvisited: Stack<Id>,
}

impl Survivors {
    /// None yet, out of `count` nodes.
    pub fn new(ledger: &Ledger, count: usize) -> Result<Survivors, Refused> {
        Ok(Survivors {
            numbers: Stack::collect(ledger, std::iter::repeat_n(Id::NONE, count))?,
            unvisited: Stack::new(ledger),
        })
    }

    /// A number that is no node's is passed over, here and in [`Survivors::renumbered`].
    pub fn keep(&mut self, id: Id) -> Result<(), Refused> {
        if self.numbers.get(id.index()) == Some(&Id::NONE) {
            self.numbers[id.index()] = id;
            self.unvisited.push(id)?;
        }
        Ok(())
    }

    pub fn renumbered(&self, id: Id) -> Id {
        self.numbers.get(id.index()).copied().unwrap_or(id)
    }
}
