//! The part of an explanation's state that backtracking takes back. It fits in a slot of a frame.

use crate::term::Cell;

/// Enough for the longest derivation, with its marks.
const ENTRY_BITS: u32 = 20;

#[derive(Clone, Copy, Default)]
pub(super) struct Progress {
    /// The length of the derivation.
    pub entries: u32,
    /// How many calls have exited.
    pub solved: u32,
    /// Whether the run is under a `not`, where failing is no fault.
    pub is_negated: bool,
    /// In the progress inside a call: whether the newest entry is that call's.
    pub is_listed: bool,
}

impl Progress {
    pub fn pack(self) -> Cell {
        let counts = i64::from(self.solved) << ENTRY_BITS | i64::from(self.entries);
        let bits = counts << 2 | i64::from(self.is_negated) << 1 | i64::from(self.is_listed);
        Cell::small_int(bits).expect("54 bits fit in a cell")
    }

    pub fn unpack(cell: Cell) -> Progress {
        let bits = cell.int_value();
        Progress {
            entries: (bits >> 2) as u32 & ((1 << ENTRY_BITS) - 1),
            solved: (bits >> (2 + ENTRY_BITS)) as u32,
            is_negated: bits & 2 != 0,
            is_listed: bits & 1 != 0,
        }
    }
}
