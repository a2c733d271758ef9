//! A set of small numbers, on the ledger.

use super::{Ledger, Refused, Stack};

pub(crate) struct Bitmap(Stack<u64>);

impl Bitmap {
    /// An empty set with room for the numbers below `len`.
    pub fn new(ledger: &Ledger, len: usize) -> Result<Bitmap, Refused> {
        let mut blocks = Stack::new(ledger);
        blocks.pad_to(len.div_ceil(64), || 0)?;
        Ok(Bitmap(blocks))
    }

    /// The bits, 64 to a block, lowest first.
    #[inline(always)]
    pub fn blocks(&self) -> &[u64] {
        &self.0
    }

    /// The block that a number is in, and its bit there.
    #[inline(always)]
    pub fn locate(number: usize) -> (usize, u64) {
        (number / 64, 1 << (number % 64))
    }

    #[inline(always)]
    pub fn has(&self, number: usize) -> bool {
        let (block, bit) = Bitmap::locate(number);
        self.0[block] & bit != 0
    }

    /// Whether the number is new to the set.
    #[inline(always)]
    pub fn insert(&mut self, number: usize) -> bool {
        let (block, bit) = Bitmap::locate(number);
        let is_new = self.0[block] & bit == 0;
        self.0[block] |= bit;
        is_new
    }

    /// In rising order.
    #[inline(always)]
    pub fn for_each(&self, mut visit: impl FnMut(usize)) {
        for (at, &block) in self.0.iter().enumerate() {
            let mut bits = block;
            while bits != 0 {
                visit(at * 64 + bits.trailing_zeros() as usize);
                bits &= bits - 1;
            }
        }
    }
}
