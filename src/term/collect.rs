//! A sliding garbage collector, which also tidies the trail.
//!
//! Live words are marked in a bitmap, and a word's new address is the number of marks below it.
//! Order is kept, so a choice point's heap top still parts old words from new.
//!
//! A binding or overwrite that is not on the trail can never be undone while anything sees it,
//! so marking points cells straight at the result. That is what frees spent environments.
//!
//! The strings, scopes and symbols that no live cell names are freed too. If the ledger refuses the
//! collector's working space, the heap is left unusable, and the run ends.

use super::heap::BOTTOM;
use super::{Addr, Attempt, Cell, Flags, Heap, Tag};
use crate::ledger::{Bitmap, Stack};

/// The state of the heap and trail that a choice point returns to.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Checkpoint {
    pub heap_top: Addr,
    pub trail_len: u32,
}

/// Everything outside the heap that refers into it.
pub(crate) trait Roots {
    /// Visits each root exactly once.
    fn for_each_cell(&mut self, visit: impl FnMut(&mut Cell));
    /// Visits the checkpoints, oldest first.
    fn for_each_checkpoint(&mut self, visit: impl FnMut(&mut Checkpoint));
}

struct Marker<'a> {
    heap: &'a mut Heap,
    live: Bitmap,
    trailed: Bitmap,
    /// Marked words whose contents are still to be looked at.
    work: Stack<Addr>,
}

impl Marker<'_> {
    /// Marks the words that `cell` points to, and returns what should stand in its place.
    #[inline(always)]
    fn reach(&mut self, mut cell: Cell) -> Attempt<Cell> {
        while !cell.is_value()
            && self.heap.holds(cell.addr())
            && !self.trailed.has(cell.addr().index())
        {
            let result = self.heap.get(cell.addr());
            if result == cell || result.tag() >= Tag::Env {
                break;
            }
            cell = result;
        }
        match cell.tag() {
            Tag::Struct => self.heap.symbols.mark(cell.symbol()),
            Tag::Var | Tag::Pending => self.heap.scopes.mark(cell.scope()),
            Tag::Str => self.heap.strings.mark(cell),
            _ => {}
        }
        if self.heap.holds(cell.addr()) {
            // The first part is looked at first, which keeps the work list short on a long list.
            for offset in (0..self.heap.extent(cell)).rev() {
                self.keep(cell.addr() + offset)?;
            }
        }
        Ok(cell)
    }

    #[inline(always)]
    fn keep(&mut self, addr: Addr) -> Attempt {
        if self.live.insert(addr.index()) {
            self.work.push(addr)?;
        }
        Ok(())
    }

    fn reach_all(&mut self, root: Cell) -> Attempt<Cell> {
        let root = self.reach(root)?;
        while let Some(addr) = self.work.pop() {
            let cell = self.reach(self.heap.get(addr))?;
            self.heap.init(addr, cell);
        }
        Ok(root)
    }

    /// What backtracking would put back into a live word is live too. Entries for other words
    /// are kept apart until something reaches them, which the pass over them repeats for.
    fn mark_trail(&mut self) -> Attempt {
        const PATIENCE: u32 = 3;
        let mut done = Bitmap::new(self.heap.ledger(), self.heap.trail.len())?;
        for round in 0.. {
            let mut has_progressed = false;
            for position in (0..self.heap.trail.len()).rev() {
                let entry = self.heap.trail[position];
                if round >= PATIENCE {
                    self.keep(entry.addr)?;
                }
                if self.live.has(entry.addr.index()) && done.insert(position) {
                    self.heap.trail[position].old = self.reach_all(entry.old)?;
                    has_progressed = true;
                }
            }
            if !has_progressed {
                break;
            }
        }
        Ok(())
    }
}

/// Where each live word goes.
struct Forwarding {
    live: Bitmap,
    /// How many words are live below each block of the bitmap.
    below: Stack<u32>,
    top: Addr,
}

impl Forwarding {
    fn new(heap: &Heap, live: Bitmap) -> Attempt<Forwarding> {
        let mut total = 0;
        let counts = live.blocks().iter().map(|block| {
            total += block.count_ones();
            total - block.count_ones()
        });
        Ok(Forwarding {
            below: Stack::collect(heap.ledger(), counts)?,
            live,
            top: heap.top,
        })
    }

    #[inline(always)]
    fn address(&self, addr: Addr) -> Addr {
        let (block, bit) = Bitmap::locate(addr.index());
        BOTTOM + self.below[block] + (self.live.blocks()[block] & (bit - 1)).count_ones()
    }

    #[inline(always)]
    fn cell(&self, cell: Cell) -> Cell {
        let is_immediate = matches!(
            cell.tag(),
            Tag::Int | Tag::Index | Tag::Str | Tag::Stream | Tag::Header
        );
        if is_immediate || !(BOTTOM..self.top).contains(&cell.addr()) {
            return cell;
        }
        cell.moved_to(self.address(cell.addr()))
    }
}

impl Heap {
    /// How many words at its address a cell refers to.
    #[inline(always)]
    pub(super) fn extent(&self, cell: Cell) -> u32 {
        match cell.tag() {
            Tag::Var => 1 + 2 * u32::from(cell.has(Flags::ATTRIBUTED)),
            Tag::Struct => self.arity(cell),
            Tag::App => cell.arg_count() + 2,
            Tag::Lam | Tag::Fresh => 1,
            Tag::Susp | Tag::Pending | Tag::Real | Tag::BigInt => 2,
            Tag::Env => 3,
            Tag::Int | Tag::Index | Tag::Str | Tag::Stream | Tag::Header | Tag::Marker => 0,
        }
    }

    /// Frees what the roots cannot reach. The caller then sets `trail_below` anew.
    pub fn collect(&mut self, roots: &mut impl Roots) -> Attempt {
        self.meter.collections += 1;
        self.notes.clear();
        let mut marker = Marker {
            trailed: self.tidy_trail(roots)?,
            live: self.new_bitmap()?,
            work: Stack::new(self.ledger()),
            heap: self,
        };
        let mut marked = Ok(());
        roots.for_each_cell(|cell| {
            marked = marked.and_then(|()| marker.reach_all(*cell).map(|root| *cell = root));
        });
        marked.and_then(|()| marker.mark_trail())?;
        let Marker { live, .. } = marker;
        let forwarding = Forwarding::new(self, live)?;

        self.strings.sweep();
        self.scopes.sweep();
        self.symbols.sweep();
        let is_live = |addr: Addr| forwarding.live.has(addr.index());
        self.serials
            .relocate(|addr| is_live(addr).then(|| forwarding.address(addr)));
        self.filter_trail(roots, |addr, _| is_live(addr));
        for entry in self.trail.iter_mut() {
            entry.addr = forwarding.address(entry.addr);
            entry.old = forwarding.cell(entry.old);
        }
        roots.for_each_cell(|cell| *cell = forwarding.cell(*cell));
        roots.for_each_checkpoint(|point| point.heap_top = forwarding.address(point.heap_top));
        self.slide(&forwarding);
        Ok(())
    }

    /// A bit for each word, and one for the address after the last.
    fn new_bitmap(&self) -> Attempt<Bitmap> {
        Ok(Bitmap::new(self.ledger(), self.top.index() + 1)?)
    }

    /// Drops the stamps of notes, and the entries for words that backtracking would free anyway.
    /// Returns the addresses of the others.
    fn tidy_trail(&mut self, roots: &mut impl Roots) -> Attempt<Bitmap> {
        let mut trailed = self.new_bitmap()?;
        self.filter_trail(roots, |addr, heap_top| {
            let is_needed = (BOTTOM..heap_top).contains(&addr);
            if is_needed {
                trailed.insert(addr.index());
            }
            is_needed
        });
        Ok(trailed)
    }

    /// `keep` gets each entry's address, and the heap top of the choice point that would undo it.
    fn filter_trail(&mut self, roots: &mut impl Roots, mut keep: impl FnMut(Addr, Addr) -> bool) {
        let total = self.trail.len() as u32;
        let (mut read, mut kept, mut heap_top) = (0, 0, BOTTOM);
        let mut filter_up_to = |point: &mut Checkpoint| {
            for position in read..point.trail_len {
                let entry = self.trail[position as usize];
                if keep(entry.addr, heap_top) {
                    self.trail[kept as usize] = entry;
                    kept += 1;
                }
            }
            (read, heap_top) = (point.trail_len, point.heap_top);
            point.trail_len = kept;
        };
        roots.for_each_checkpoint(&mut filter_up_to);
        filter_up_to(&mut Checkpoint {
            heap_top: BOTTOM,
            trail_len: total,
        });
        self.trail.truncate(kept as usize);
    }

    fn slide(&mut self, forwarding: &Forwarding) {
        let mut to = BOTTOM;
        forwarding.live.for_each(|from| {
            self.init(to, forwarding.cell(self.get(Addr(from as u32))));
            to = to + 1;
        });
        self.truncate(to);
    }
}
