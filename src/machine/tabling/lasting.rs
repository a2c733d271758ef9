//! What was learnt about the heap at a tabled call, kept for as long as that call is evaluated.
//!
//! An evaluation starts with a choice point, and never backtracks beyond it. So a term that was
//! ground at the call is still there, and still ground, at each call that the evaluation makes.

use std::hash::Hash;

use crate::ledger::{Ledger, Refused, Stack, Table};

pub(super) struct Lasting<K, V> {
    known: Table<K, V>,
    /// The keys of `known`, each with the number of evaluations that were running when it was added.
    added: Stack<(K, usize)>,
    /// What the latest call has learnt. Most calls find a table, and then this is of no use.
    offered: Stack<(K, V)>,
}

impl<K: Copy + Hash + Eq, V: Copy> Lasting<K, V> {
    pub fn new(ledger: &Ledger) -> Self {
        Lasting {
            known: Table::new(ledger),
            added: Stack::new(ledger),
            offered: Stack::new(ledger),
        }
    }

    #[inline]
    pub fn get(&self, key: &K) -> Option<V> {
        self.known.get(key).copied()
    }

    #[inline]
    pub fn offer(&mut self, key: K, value: V) -> Result<(), Refused> {
        self.offered.push((key, value))
    }

    /// For what stays true whatever is undone.
    pub fn keep(&mut self, key: K, value: V) -> Result<(), Refused> {
        self.known.insert(key, value).map(drop)
    }

    #[inline]
    pub fn decline_offers(&mut self) {
        self.offered.clear();
    }

    /// Keeps what was offered while at least `depth` evaluations are running.
    pub fn accept_offers(&mut self, depth: usize) -> Result<(), Refused> {
        while let Some((key, value)) = self.offered.pop() {
            if !self.known.contains_key(&key) {
                self.known.insert(key, value)?;
                self.added.push((key, depth))?;
            }
        }
        Ok(())
    }

    /// Only `depth` evaluations are still running.
    pub fn forget_beyond(&mut self, depth: usize) {
        while let Some(&(key, _)) = self.added.last().filter(|added| added.1 > depth) {
            self.known.remove(&key);
            self.added.pop();
        }
    }
}
