//! Large arrays of cells that cost nothing until they are touched, and that grow without a copy.
//!
//! Every function here is sound for any arguments. A wrong address gives a wrong cell, and never
//! reaches memory outside the array.

use super::{Addr, Cell};
use crate::offsets::offsets;

/// A cell that can be changed through a shared reference.
pub(crate) type SharedCell = std::cell::Cell<Cell>;

/// Zeroed memory. Its owner tells the ledger how much of it is touched.
pub(crate) struct Pages(system::Memory);

impl Pages {
    /// `None` if the system refuses.
    pub fn new(words: usize) -> Option<Pages> {
        system::Memory::new(words).map(Pages)
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.0.words()
    }

    #[inline(always)]
    pub fn as_slice(&self) -> &[Cell] {
        // SAFETY: the memory is aligned, initialised and this long, and any 64 bits are a `Cell`.
        unsafe { std::slice::from_raw_parts(self.0.start(), self.len()) }
    }

    #[inline(always)]
    pub fn as_mut_slice(&mut self) -> &mut [Cell] {
        // SAFETY: as above, and `self` is borrowed for as long as the slice is.
        unsafe { std::slice::from_raw_parts_mut(self.0.start_mut(), self.len()) }
    }

    #[inline(always)]
    pub fn share(&mut self) -> &[SharedCell] {
        std::cell::Cell::from_mut(self.as_mut_slice()).as_slice_of_cells()
    }

    /// Lengthens the array, keeping its contents. `None` if the system refuses.
    pub fn grow(&mut self, words: usize) -> Option<()> {
        assert!(words >= self.len());
        self.0.grow(words)
    }

    /// Lets the system have the memory of these words back. Their contents may be lost.
    pub fn release(&mut self, words: std::ops::Range<usize>) {
        self.0.release(words.start, words.end.min(self.len()));
    }

    /// Makes first touches several times cheaper, and the least that one takes 2 MiB.
    pub fn prefer_large_pages(&self) {
        self.0.prefer_large_pages();
    }
}

/// An array whose length is a power of two, and whose addresses wrap round. Masking an address is
/// cheaper than checking it. It also lets two areas grow apart: the heap upwards from address 0,
/// and the static area downwards from 2³², which wraps to the end of the array.
pub(crate) struct Ring {
    /// Invariant: it has at least `mask + 1 + OVERHANG` words.
    pages: Pages,
    mask: u32,
    /// The address of the pages, for native code.
    start: usize,
}

offsets!(Ring {
    MASK = mask,
    START = start,
});

/// Words after the end, so that a small offset needs no mask of its own.
const OVERHANG: usize = 1 << u8::BITS;

impl Ring {
    pub fn new(words: usize) -> Option<Ring> {
        let words = words.checked_next_power_of_two()?;
        let (mask, mut pages) = (
            u32::try_from(words - 1).ok()?,
            Pages::new(words + OVERHANG)?,
        );
        let start = pages.as_mut_slice().as_mut_ptr().expose_provenance();
        Some(Ring { pages, mask, start })
    }

    pub fn len(&self) -> usize {
        self.mask as usize + 1
    }

    #[inline(always)]
    fn index(&self, addr: Addr, offset: u8) -> usize {
        debug_assert!(self.mask as usize + OVERHANG < self.pages.len());
        (addr.0 & self.mask) as usize + usize::from(offset)
    }

    #[inline(always)]
    pub fn get(&self, addr: Addr, offset: u8) -> Cell {
        // SAFETY: the index is below `mask + OVERHANG`, which the invariant covers.
        unsafe {
            *self
                .pages
                .as_slice()
                .get_unchecked(self.index(addr, offset))
        }
    }

    #[inline(always)]
    pub fn set(&mut self, addr: Addr, offset: u8, cell: Cell) {
        let index = self.index(addr, offset);
        // SAFETY: as for `get`.
        unsafe { *self.pages.as_mut_slice().get_unchecked_mut(index) = cell };
    }

    /// Grows to at least `words`, if it is shorter. The last `at_end` words move to the new end.
    pub fn grow(&mut self, words: usize, at_end: usize) -> Option<()> {
        let (old, new) = (self.len(), words.checked_next_power_of_two()?);
        if new > old {
            let mask = u32::try_from(new - 1).ok()?;
            self.pages.grow(new + OVERHANG)?;
            self.mask = mask;
            let cells = self.pages.as_mut_slice();
            self.start = cells.as_mut_ptr().expose_provenance();
            cells.copy_within(old - at_end..old, new - at_end);
            self.pages.release(old - at_end..old);
        }
        Some(())
    }

    pub fn release(&mut self, words: std::ops::Range<usize>) {
        self.pages.release(words);
    }

    pub fn prefer_large_pages(&self) {
        self.pages.prefer_large_pages();
    }
}

#[cfg(target_os = "linux")]
mod system {
    use memmap2::{Advice, MmapMut, MmapOptions, RemapOptions, UncheckedAdvice};

    use super::Cell;

    /// No page is larger.
    const PAGE_BYTES: usize = 64 << 10;

    pub struct Memory(MmapMut);

    impl Memory {
        pub fn new(words: usize) -> Option<Memory> {
            let bytes = words.checked_mul(size_of::<Cell>())?;
            let map = MmapOptions::new().len(bytes).no_reserve_swap().map_anon();
            map.ok().map(Memory)
        }

        #[inline(always)]
        pub fn words(&self) -> usize {
            self.0.len() / size_of::<Cell>()
        }

        #[inline(always)]
        pub fn start(&self) -> *const Cell {
            self.0.as_ptr().cast()
        }

        #[inline(always)]
        pub fn start_mut(&mut self) -> *mut Cell {
            self.0.as_mut_ptr().cast()
        }

        pub fn grow(&mut self, words: usize) -> Option<()> {
            let bytes = words.checked_mul(size_of::<Cell>())?;
            // SAFETY: the mapping is anonymous, so there is no file to reach past the end of.
            unsafe { self.0.remap(bytes, RemapOptions::new().may_move(true)) }.ok()
        }

        pub fn release(&mut self, start: usize, end: usize) {
            let start = (start.min(end) * size_of::<Cell>()).next_multiple_of(PAGE_BYTES);
            let end = end * size_of::<Cell>() / PAGE_BYTES * PAGE_BYTES;
            if start < end && end <= self.0.len() {
                let advice = UncheckedAdvice::DontNeed;
                // SAFETY: the range is within the mapping, and no borrow sees it turn to zeros.
                let _ = unsafe { self.0.unchecked_advise_range(advice, start, end - start) };
            }
        }

        pub fn prefer_large_pages(&self) {
            // Only a hint: a kernel that refuses it is merely slower.
            let _ = self.0.advise(Advice::HugePage);
        }
    }
}

#[cfg(not(target_os = "linux"))]
mod system {
    use std::alloc::{Layout, alloc_zeroed};

    use super::Cell;

    pub struct Memory(Vec<Cell>);

    impl Memory {
        pub fn new(words: usize) -> Option<Memory> {
            let layout = Layout::array::<Cell>(words).ok().filter(|_| words > 0)?;
            // SAFETY: the layout's size is not 0.
            let start = unsafe { alloc_zeroed(layout) }.cast::<Cell>();
            // SAFETY: the global allocator gave room for just `words` cells, and zeros are cells.
            (!start.is_null()).then(|| Memory(unsafe { Vec::from_raw_parts(start, words, words) }))
        }

        #[inline(always)]
        pub fn words(&self) -> usize {
            self.0.len()
        }

        #[inline(always)]
        pub fn start(&self) -> *const Cell {
            self.0.as_ptr()
        }

        #[inline(always)]
        pub fn start_mut(&mut self) -> *mut Cell {
            self.0.as_mut_ptr()
        }

        pub fn grow(&mut self, words: usize) -> Option<()> {
            let mut grown = Memory::new(words)?;
            grown.0[..self.0.len()].copy_from_slice(&self.0);
            *self = grown;
            Some(())
        }

        /// The allocator has no way to take back a part of a block.
        pub fn release(&mut self, _start: usize, _end: usize) {}

        pub fn prefer_large_pages(&self) {}
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_ends_of_a_ring_keep_their_addresses_as_it_grows() {
        let mut ring = Ring::new(1 << 10).unwrap();
        let (low, high) = (Addr(5), Addr(u32::MAX - 5));
        ring.set(low, 1, Cell::number(1));
        ring.set(high, 1, Cell::number(2));
        ring.grow(1 << 20, 16).unwrap();
        let found = [low, high].map(|addr| ring.get(addr + 1, 0));
        assert_eq!(found, [Cell::number(1), Cell::number(2)]);
    }
}
