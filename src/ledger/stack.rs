//! A growable array whose capacity is on the ledger.

use std::ops::{Deref, DerefMut};

use super::{Charge, Ledger, Refused};
use crate::offsets::offsets;

/// A stack keeps this much when it is asked to release what it does not use.
const KEPT_BYTES: usize = 4096;

/// A `Vec` that asks before it grows. It reads and sorts as a slice.
#[derive(Debug)]
pub(crate) struct Stack<T> {
    items: Vec<T>,
    charge: Charge,
}

offsets!(<T> Stack<T> {
    ITEMS = items,
});

impl<T> Stack<T> {
    pub fn new(ledger: &Ledger) -> Stack<T> {
        Stack {
            items: Vec::new(),
            charge: Charge::new(ledger),
        }
    }

    pub fn collect(
        ledger: &Ledger,
        items: impl IntoIterator<Item = T>,
    ) -> Result<Stack<T>, Refused> {
        let mut stack = Stack::new(ledger);
        stack.extend(items)?;
        Ok(stack)
    }

    pub fn ledger(&self) -> &Ledger {
        self.charge.ledger()
    }

    /// What it holds on the ledger, spare capacity included.
    pub fn bytes(&self) -> usize {
        self.charge.bytes()
    }

    #[inline(always)]
    pub fn push(&mut self, item: T) -> Result<(), Refused> {
        if self.items.len() == self.items.capacity() {
            self.grow(1)?;
            self.items.push(item);
        } else {
            // In a branch of its own, so that the compiler drops the vector's second test.
            self.items.push(item);
        }
        Ok(())
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<T> {
        self.items.pop()
    }

    #[inline(always)]
    pub fn truncate(&mut self, len: usize) {
        self.items.truncate(len);
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        self.items.clear();
    }

    pub fn retain(&mut self, keep: impl FnMut(&T) -> bool) {
        self.items.retain(keep);
    }

    #[inline]
    pub fn extend(&mut self, items: impl IntoIterator<Item = T>) -> Result<(), Refused> {
        let mut items = items.into_iter();
        self.reserve(items.size_hint().0)?;
        items.try_for_each(|item| self.push(item))
    }

    /// Lengthens the stack to `len`, if it is shorter.
    #[inline]
    pub fn pad_to(&mut self, len: usize, item: impl FnMut() -> T) -> Result<(), Refused> {
        if len > self.items.len() {
            self.reserve(len - self.items.len())?;
            self.items.resize_with(len, item);
        }
        Ok(())
    }

    /// Makes room for `more` items.
    #[inline(always)]
    pub fn reserve(&mut self, more: usize) -> Result<(), Refused> {
        if self.items.capacity() - self.items.len() < more {
            self.grow(more)?;
        }
        Ok(())
    }

    /// Doubles, but near the limit takes only a part of what is left, so that others get some too.
    #[cold]
    fn grow(&mut self, more: usize) -> Result<(), Refused> {
        let (len, size) = (self.items.len(), size_of::<T>().max(1));
        let spare = len.max(8).min(self.ledger().room() / 4 / size);
        let capacity = len.saturating_add(more.max(spare));
        self.charge.set(capacity.saturating_mul(size))?;
        let reserved = self.items.try_reserve_exact(capacity - len);
        self.charge.lower_to(self.items.capacity() * size);
        reserved.map_err(|_| self.ledger().system_refuses())
    }

    /// Gives back the capacity beyond the length, if that is most of it.
    #[inline]
    pub fn release_spare(&mut self) {
        if self.bytes() > KEPT_BYTES && self.items.len() < self.items.capacity() / 2 {
            self.items.shrink_to(self.items.len() / 4 * 5);
            self.charge.lower_to(self.items.capacity() * size_of::<T>());
        }
    }
}

impl<T: Copy> Stack<T> {
    #[inline]
    pub fn extend_from_slice(&mut self, items: &[T]) -> Result<(), Refused> {
        self.reserve(items.len())?;
        self.items.extend_from_slice(items);
        Ok(())
    }
}

impl<T> Deref for Stack<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.items
    }
}

impl<T> DerefMut for Stack<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.items
    }
}
