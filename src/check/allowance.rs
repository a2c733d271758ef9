//! The memory that checking one term may take.
//!
//! The checker's arrays are plain vectors, since loading is on no ledger and must be fast. When a
//! query reads a term, each stage instead pays beforehand for what it is about to build, at a price
//! that covers every array in which the item turns up, and their spare capacity.

use crate::ledger::{Charge, Ledger, Refused};

/// A byte of text: the text, the strings in the tree and in the term, and the index of lines.
pub(super) const TEXT_BYTE: usize = 8;
/// A token, with its part of the tree and of the parser's tables.
pub(super) const TOKEN: usize = 256;
/// A node of a type that is being inferred, or an argument of one.
pub(super) const TYPE_NODE: usize = 48;
/// A step of β-normalisation.
pub(super) const STEP: usize = 32;
/// A node of the finished term or of its types.
pub(super) const TERM_NODE: usize = 128;

/// The ledger is asked for at least this much at a time.
const LUMP: usize = 16 << 10;

#[derive(Debug)]
pub(super) struct Allowance {
    charge: Option<Charge>,
    /// What has been charged and not yet spent.
    credit: usize,
}

impl Allowance {
    pub fn unlimited() -> Allowance {
        Allowance {
            charge: None,
            credit: 0,
        }
    }

    pub fn on(ledger: &Ledger) -> Allowance {
        Allowance {
            charge: Some(Charge::new(ledger)),
            credit: 0,
        }
    }

    /// Pays for `count` items at `price` bytes each.
    #[inline]
    pub fn pay(&mut self, count: usize, price: usize) -> Result<(), Refused> {
        let Some(charge) = &mut self.charge else {
            return Ok(());
        };
        let bytes = count.saturating_mul(price);
        if bytes > self.credit {
            let lump = (bytes - self.credit).max(LUMP);
            charge.add(lump)?;
            self.credit += lump;
        }
        self.credit -= bytes;
        Ok(())
    }
}
