//! The ledger: the one account of the memory that a query holds.
//!
//! Whatever a query can make grow lives in a [`Stack`] or a [`Table`], which ask the ledger before
//! they ask the system, and give their bytes back when they shrink or are dropped. Memory that has
//! another shape, such as the heap, is covered by a [`Charge`].
//!
//! A request that the limit or the system refuses is remembered. The caller needs only to give up:
//! whoever runs the query then finds out why from [`Ledger::has_refused`].

mod bitmap;
mod stack;
mod table;

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};

pub(crate) use bitmap::Bitmap;
pub(crate) use stack::Stack;
pub(crate) use table::Table;

/// The memory could not be had.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Refused;

/// A handle on one account. Clones share it.
#[derive(Clone, Debug)]
pub(crate) struct Ledger(Arc<Account>);

/// One thread uses an account at a time. The fields are atomic so that it can move to another.
#[derive(Debug)]
struct Account {
    limit: AtomicUsize,
    /// What earlier queries have left, which the limit does not count.
    inherited: AtomicUsize,
    used: AtomicUsize,
    has_refused: AtomicBool,
    system_has_refused: AtomicBool,
    /// How many more requests may be granted. Only tests set a number that can be reached.
    grants_left: AtomicU64,
}

impl Ledger {
    pub fn new(limit: usize) -> Ledger {
        Ledger(Arc::new(Account {
            limit: limit.into(),
            inherited: 0.into(),
            used: 0.into(),
            has_refused: false.into(),
            system_has_refused: false.into(),
            grants_left: u64::MAX.into(),
        }))
    }

    /// For work that is no part of a query. Only the system can refuse it.
    pub fn unlimited() -> Ledger {
        Ledger::new(usize::MAX)
    }

    /// Starts a new query with this limit. What is still held does not count towards it. If `grants` is
    /// given, the request after that many is refused, whatever its size.
    pub fn reopen(&self, limit: usize, grants: Option<u64>) {
        self.0.limit.store(limit, Relaxed);
        self.0.inherited.store(self.used(), Relaxed);
        self.0.has_refused.store(false, Relaxed);
        self.0.system_has_refused.store(false, Relaxed);
        let grants = grants.unwrap_or(u64::MAX);
        self.0.grants_left.store(grants, Relaxed);
    }

    pub fn limit(&self) -> usize {
        self.0.limit.load(Relaxed)
    }

    pub fn used(&self) -> usize {
        self.0.used.load(Relaxed)
    }

    /// The bytes that can still be granted.
    pub fn room(&self) -> usize {
        let ceiling = self.limit().saturating_add(self.0.inherited.load(Relaxed));
        ceiling.saturating_sub(self.used())
    }

    #[inline(always)]
    pub fn has_refused(&self) -> bool {
        self.0.has_refused.load(Relaxed)
    }

    /// Records that memory could not be had.
    #[cold]
    pub fn refuse(&self) -> Refused {
        self.0.has_refused.store(true, Relaxed);
        Refused
    }

    /// Records that the system would not give memory which the limit allows.
    #[cold]
    pub fn system_refuses(&self) -> Refused {
        self.0.system_has_refused.store(true, Relaxed);
        self.refuse()
    }

    pub fn system_has_refused(&self) -> bool {
        self.0.system_has_refused.load(Relaxed)
    }

    fn take(&self, bytes: usize) -> Result<(), Refused> {
        let grants_left = self.0.grants_left.load(Relaxed);
        let after = grants_left.wrapping_sub(1);
        self.0.grants_left.store(after, Relaxed);
        if bytes > self.room() || grants_left == 0 {
            return Err(self.refuse());
        }
        self.0.used.store(self.used() + bytes, Relaxed);
        Ok(())
    }

    fn give_back(&self, bytes: usize) {
        self.0.used.store(self.used() - bytes, Relaxed);
    }
}

/// A number of bytes that is held on a ledger until this is dropped.
#[derive(Debug)]
pub(crate) struct Charge {
    ledger: Ledger,
    bytes: usize,
}

impl Charge {
    pub fn new(ledger: &Ledger) -> Charge {
        Charge {
            ledger: ledger.clone(),
            bytes: 0,
        }
    }

    pub fn ledger(&self) -> &Ledger {
        &self.ledger
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// Holds just `bytes` from now on. Call it before the memory is taken from the system.
    pub fn set(&mut self, bytes: usize) -> Result<(), Refused> {
        if bytes > self.bytes {
            self.ledger.take(bytes - self.bytes)?;
            self.bytes = bytes;
        }
        self.lower_to(bytes);
        Ok(())
    }

    pub fn add(&mut self, bytes: usize) -> Result<(), Refused> {
        self.set(self.bytes.saturating_add(bytes))
    }

    /// Holds at most `bytes` from now on.
    pub fn lower_to(&mut self, bytes: usize) {
        self.ledger.give_back(self.bytes.saturating_sub(bytes));
        self.bytes = self.bytes.min(bytes);
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.lower_to(0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stack_can_use_nearly_all_of_the_limit_and_gives_it_back() {
        let ledger = Ledger::new(100_000);
        let mut stack = Stack::new(&ledger);
        while stack.push(0u64).is_ok() {}
        assert!(ledger.has_refused());
        assert!((12_000..=12_500).contains(&stack.len()));
        stack.clear();
        stack.release_spare();
        assert!(ledger.used() < 10_000);
        drop(stack);
        assert_eq!(ledger.used(), 0);
    }

    #[test]
    fn a_table_stays_within_the_limit_while_it_grows() {
        let ledger = Ledger::new(100_000);
        let mut table = Table::new(&ledger);
        let added = (0u64..).take_while(|&key| table.insert(key, key).is_ok());
        let count = added.count() as u64;
        assert!((1_000..6_250).contains(&count));
        assert!((0..count).all(|key| table.get(&key) == Some(&key)));
        drop(table);
        assert_eq!(ledger.used(), 0);
    }

    #[test]
    fn the_request_after_the_grants_is_refused() {
        let ledger = Ledger::unlimited();
        ledger.reopen(usize::MAX, Some(2));
        let mut charge = Charge::new(&ledger);
        let outcomes = [1, 1, 1].map(|bytes| charge.add(bytes));
        assert_eq!(outcomes, [Ok(()), Ok(()), Err(Refused)]);
    }
}
