//! Handles: how the heap refers to a term that is kept in the store of `dag` or `memo`.
//!
//! A handle is a suspension whose skeleton is a node's number. The store holds no heap address.
//! Where the term has a part that lives on the heap, the store has a numbered *hole*, and the
//! suspension's environment fills it. To the collector and the trail it is a suspension like any
//! other.

use super::heap::BOTTOM;
use super::{Addr, Attempt, Cell, Context, Flags, Heap, Meaning, Phase, Tag};

/// Tells a node's number from a stream's, whose tag it borrows.
const STORED: u32 = 1 << 31;

impl Cell {
    /// The skeleton of a handle, with the flags of the constants that the store holds for it. It
    /// reads as having one binder, as the skeleton of a closure must.
    #[inline]
    pub fn stored(node: u32, flags: Flags) -> Cell {
        Cell::new(Tag::Stream, flags, 1, Addr(node | STORED))
    }

    /// The node's number, if this is the skeleton of a handle.
    #[inline]
    pub fn stored_node(self) -> Option<u32> {
        (self.is(Tag::Stream) && self.addr().0 & STORED != 0).then(|| self.addr().0 & !STORED)
    }
}

impl Context {
    /// How many holes this fills. They are numbered from the oldest item, so that adding an item
    /// renumbers none.
    #[inline]
    pub fn hole_count(self) -> u32 {
        self.env.payload()
    }
}

impl Heap {
    #[inline]
    pub fn fill_hole(&self, holes: Context, number: u32) -> Meaning {
        self.look_up(holes, holes.hole_count() - number)
    }

    /// Tells the meter that a strategy holds `bytes` beside the terms on the heap.
    #[inline]
    pub fn note_peak(&mut self, bytes: usize) {
        let held = (self.term_bytes() + bytes) as u64;
        self.meter.peak_bytes = self.meter.peak_bytes.max(held);
    }

    /// Whether `term` is a node of the static area, which never moves or changes.
    #[inline]
    pub fn is_static(&self, term: Cell) -> bool {
        matches!(term.tag(), Tag::Struct | Tag::Lam | Tag::App) && !self.holds(term.addr())
    }

    /// Shows `renumber` the node of each handle on the heap, live or not yet collected, and gives
    /// the handle the number that it returns.
    pub fn renumber_handles(&mut self, mut renumber: impl FnMut(u32) -> Attempt<u32>) -> Attempt {
        for addr in (BOTTOM.0..self.top().0).map(Addr) {
            let word = self.get(addr);
            if let Some(node) = word.stored_node() {
                self.init(addr, Cell::stored(renumber(node)?, word.flags()));
            }
        }
        Ok(())
    }

    /// Notes on an abstraction, which is not static, that `handle` stands for it.
    ///
    /// The note takes the place of the body. It is the application of the number of binders to the
    /// handle, already overwritten with that body. So every reader passes through it, backtracking
    /// removes it, and a collection drops it.
    pub fn note_handle(&mut self, lam: Cell, handle: Cell) -> Attempt {
        let body = self.follow(self.get(lam.addr()));
        let note = self.apply(Phase::Reduction, Cell::number(lam.binders()), &[handle])?;
        self.init(note.addr(), body);
        self.update(lam.addr(), note.with_only(body.flags()));
        Ok(())
    }

    /// What [`Heap::note_handle`] noted on this abstraction, if it is still there.
    #[inline]
    pub fn noted_handle(&self, lam: Cell) -> Option<Cell> {
        let note = self.get(lam.addr());
        let is_note = note.is(Tag::App) && self.app_head(note) == Cell::number(lam.binders());
        is_note.then(|| self.app_arg(note, 0))
    }
}
