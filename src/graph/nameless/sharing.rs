//! When a subterm that has been converted once can be used again.
//!
//! A closed subterm converts the same way everywhere. An open one does so at the same depth under
//! the same binders, and it is enough to check the innermost binder that it refers to.

use std::hash::Hash;

use crate::ledger::{Ledger, Refused, Stack, Table};

/// The indices that are loose in a term.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Loose {
    /// One more than the highest, so 0 for a closed term.
    reach: u32,
    /// A bit for each that may be loose. The last stands for all that are higher.
    bits: u64,
}

impl Loose {
    const LAST: u32 = u64::BITS - 1;

    pub fn index(index: u32) -> Loose {
        Loose {
            reach: index + 1,
            bits: 1 << index.min(Self::LAST),
        }
    }

    pub fn with(self, other: Loose) -> Loose {
        Loose {
            reach: self.reach.max(other.reach),
            bits: self.bits | other.bits,
        }
    }

    /// What is left outside so many binders.
    pub fn outside(self, binders: u32) -> Loose {
        if self.reach <= binders {
            return Loose::default();
        }
        let bits = (self.bits.cast_signed() >> binders.min(Self::LAST)).cast_unsigned();
        Loose {
            reach: self.reach - binders,
            bits,
        }
    }
}

struct Entry<R> {
    result: R,
    loose: Loose,
    binder: Option<u64>,
}

/// The results so far of a walk over nodes `N`, and the binders that it is under.
pub(crate) struct Sharing<N, R> {
    results: Table<(N, Option<u32>), Entry<R>>,
    /// A new serial number for each time that the walk goes under a binder.
    binders: Stack<u64>,
    serial: u64,
    has_closed: bool,
}

impl<N: Copy + Eq + Hash, R: Copy> Sharing<N, R> {
    pub fn new(ledger: &Ledger) -> Self {
        Sharing {
            results: Table::new(ledger),
            binders: Stack::new(ledger),
            serial: 0,
            has_closed: false,
        }
    }

    /// Forgets the results of a walk that has ended.
    pub fn clear(&mut self) {
        self.results.clear();
        self.binders.release_spare();
        self.has_closed = false;
    }

    pub fn depth(&self) -> u32 {
        self.binders.len() as u32
    }

    pub fn enter(&mut self) -> Result<(), Refused> {
        self.serial += 1;
        self.binders.push(self.serial)
    }

    pub fn leave(&mut self, binders: u32) {
        self.binders.truncate(self.binders.len() - binders as usize);
    }

    pub fn get(&self, node: N) -> Option<(R, Loose)> {
        let open = self.results.get(&(node, Some(self.depth())));
        open.filter(|entry| entry.binder == self.innermost(entry.loose))
            .or_else(|| self.has_closed.then(|| self.results.get(&(node, None)))?)
            .map(|entry| (entry.result, entry.loose))
    }

    pub fn insert(&mut self, node: N, (result, loose): (R, Loose)) -> Result<(), Refused> {
        let depth = (loose.reach > 0).then(|| self.depth());
        self.has_closed |= depth.is_none();
        let binder = self.innermost(loose);
        let entry = Entry {
            result,
            loose,
            binder,
        };
        self.results.insert((node, depth), entry).map(drop)
    }

    pub fn bytes(&self) -> usize {
        self.results.bytes() + self.binders.bytes()
    }

    fn innermost(&self, loose: Loose) -> Option<u64> {
        let index = loose.bits.trailing_zeros() as usize;
        self.binders.iter().rev().nth(index).copied()
    }
}
