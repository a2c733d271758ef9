//! A hash map whose capacity is on the ledger.

use std::hash::Hash;
use std::ops::Deref;

use hashbrown::HashMap;

use super::{Charge, Ledger, Refused};

/// Clearing takes time in the capacity, so a table larger than this is freed instead.
const KEPT_BYTES: usize = 4096;

/// A `HashMap` that asks before it grows. With `()` for `V` it is a set.
#[derive(Debug)]
pub(crate) struct Table<K, V> {
    entries: HashMap<K, V>,
    charge: Charge,
}

impl<K: Hash + Eq, V> Table<K, V> {
    pub fn new(ledger: &Ledger) -> Table<K, V> {
        Table {
            entries: HashMap::new(),
            charge: Charge::new(ledger),
        }
    }

    /// What it holds on the ledger.
    pub fn bytes(&self) -> usize {
        self.charge.bytes()
    }

    /// Returns the value that the key had.
    #[inline]
    pub fn insert(&mut self, key: K, value: V) -> Result<Option<V>, Refused> {
        if self.entries.len() == self.entries.capacity() {
            self.grow()?;
        }
        Ok(self.entries.insert(key, value))
    }

    #[inline]
    pub fn get_mut(&mut self, key: &K) -> Option<&mut V> {
        self.entries.get_mut(key)
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut V> {
        self.entries.values_mut()
    }

    #[inline]
    pub fn remove(&mut self, key: &K) -> Option<V> {
        self.entries.remove(key)
    }

    #[inline]
    pub fn clear(&mut self) {
        if self.bytes() > KEPT_BYTES {
            self.entries = HashMap::new();
            self.charge.lower_to(0);
        } else {
            self.entries.clear();
        }
    }

    /// The old table and one of twice its size both exist while the entries move.
    #[cold]
    fn grow(&mut self) -> Result<(), Refused> {
        let least = 8 * size_of::<(K, V)>() + 32;
        self.charge.add((2 * self.bytes()).max(least))?;
        let reserved = self.entries.try_reserve(1);
        self.charge.lower_to(self.entries.allocation_size());
        reserved.map_err(|_| self.charge.ledger().system_refuses())
    }
}

impl<K, V> Deref for Table<K, V> {
    type Target = HashMap<K, V>;

    #[inline(always)]
    fn deref(&self) -> &HashMap<K, V> {
        &self.entries
    }
}
