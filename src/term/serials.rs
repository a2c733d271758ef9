//! The numbers by which unbound variables are printed.
//!
//! A variable gets the next number when it is first printed, and keeps it for as long as it exists.
//! So its name depends neither on its address nor on the strategy.

use std::collections::BTreeMap;

use super::{Addr, Attempt, Cell, Heap};
use crate::ledger::{Charge, Ledger};

/// An entry, with its share of a node of the tree that is half empty.
const ENTRY_BYTES: usize = 64;

/// Each has its own numbers, so that watching a program does not change what it prints.
#[derive(Clone, Copy)]
pub(crate) enum Audience {
    Program,
    Trace,
}

pub(super) struct Serials {
    /// By audience, and 0 where there is none yet.
    by_address: BTreeMap<Addr, [u64; 2]>,
    issued: [u64; 2],
    /// Every variable that has a number is below this.
    pub end: Addr,
    charge: Charge,
}

impl Serials {
    pub fn new(ledger: &Ledger) -> Serials {
        Serials {
            by_address: BTreeMap::new(),
            issued: [0; 2],
            end: Addr(0),
            charge: Charge::new(ledger),
        }
    }

    pub fn bytes(&self) -> usize {
        self.charge.bytes()
    }

    fn entry(&mut self, addr: Addr) -> Attempt<&mut [u64; 2]> {
        self.charge.set((self.by_address.len() + 1) * ENTRY_BYTES)?;
        self.end = self.end.max(addr + 1);
        Ok(self.by_address.entry(addr).or_default())
    }

    /// Gives a variable the numbers of the one that it takes the place of.
    pub fn share(&mut self, old: Addr, new: Addr) -> Attempt {
        if let Some(&numbers) = self.by_address.get(&old) {
            *self.entry(new)? = numbers;
        }
        Ok(())
    }

    /// Forgets the variables from `top` on, which backtracking has freed.
    #[cold]
    pub fn forget_from(&mut self, top: Addr) {
        self.by_address.split_off(&top);
        let last = self.by_address.last_key_value();
        self.end = last.map_or(Addr(0), |(&addr, _)| addr + 1);
        self.charge.lower_to(self.by_address.len() * ENTRY_BYTES);
    }

    /// Follows a collection. `moved` gives the new address of a word that is still live.
    pub fn relocate(&mut self, moved: impl Fn(Addr) -> Option<Addr>) {
        for (addr, numbers) in std::mem::take(&mut self.by_address) {
            self.by_address
                .extend(moved(addr).map(|addr| (addr, numbers)));
        }
        self.forget_from(Addr(u32::MAX));
    }
}

impl Heap {
    pub fn serial(&mut self, var: Cell, audience: Audience) -> Attempt<u64> {
        let next = self.serials.issued[audience as usize] + 1;
        let number = &mut self.serials.entry(var.addr())?[audience as usize];
        if *number != 0 {
            return Ok(*number);
        }
        *number = next;
        self.serials.issued[audience as usize] = next;
        Ok(next)
    }
}
