//! A sliding garbage collector, which also tidies the trail.
//!
//! Live words are marked in a bitmap, and a word's new address is the number of marks below it.
//! Order is kept, so a choice point's heap top still parts old words from new.
//!
//! A binding or overwrite that is not on the trail can never be undone while anything sees it,
//! so marking points cells straight at the result. That is what frees spent environments.

use super::heap::BOTTOM;
use super::{Addr, Cell, Flags, Heap, Tag};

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

/// One bit for each word above the static area.
struct Bitmap(Vec<u64>);

impl Bitmap {
    fn new(top: Addr) -> Bitmap {
        Bitmap(vec![0; (top.0 - BOTTOM.0) as usize / 64 + 1])
    }

    #[inline(always)]
    fn place(addr: Addr) -> (usize, u64) {
        let offset = addr.0 - BOTTOM.0;
        (offset as usize / 64, 1 << (offset % 64))
    }

    #[inline(always)]
    fn has(&self, addr: Addr) -> bool {
        let (word, bit) = Bitmap::place(addr);
        self.0[word] & bit != 0
    }

    /// Whether the bit was clear before.
    #[inline(always)]
    fn insert(&mut self, addr: Addr) -> bool {
        let (word, bit) = Bitmap::place(addr);
        let was_clear = self.0[word] & bit == 0;
        self.0[word] |= bit;
        was_clear
    }
}

struct Marker<'a> {
    heap: &'a mut Heap,
    live: Bitmap,
    trailed: Bitmap,
    /// Marked words whose contents are still to be looked at.
    work: Vec<Addr>,
}

impl Marker<'_> {
    /// Marks the words that `cell` points to, and returns what should stand in its place.
    #[inline(always)]
    fn reach(&mut self, mut cell: Cell) -> Cell {
        while !cell.is_value() && cell.addr() >= BOTTOM && !self.trailed.has(cell.addr()) {
            let result = self.heap.get(cell.addr());
            if result == cell || result.tag() >= Tag::Env {
                break;
            }
            cell = result;
        }
        if cell.is(Tag::Str) {
            self.heap.strings.mark(cell);
        }
        if cell.addr() >= BOTTOM {
            for offset in 0..self.heap.extent(cell) {
                let addr = cell.addr() + offset;
                if self.live.insert(addr) {
                    self.work.push(addr);
                }
            }
        }
        cell
    }

    fn drain(&mut self) {
        while let Some(addr) = self.work.pop() {
            let cell = self.reach(self.heap.get(addr));
            self.heap.init(addr, cell);
        }
    }

    /// What backtracking would put back into a live word is live too. Entries for other words
    /// are kept apart until something reaches them, which the pass over them repeats for.
    fn mark_trail(&mut self) {
        let mut waiting: Vec<usize> = (0..self.heap.trail.len()).rev().collect();
        for round in 0.. {
            const PATIENCE: u32 = 3;
            let before = waiting.len();
            waiting.retain(|&position| {
                let entry = self.heap.trail[position];
                if round >= PATIENCE && self.live.insert(entry.addr) {
                    self.work.push(entry.addr);
                }
                let is_live = self.live.has(entry.addr);
                if is_live {
                    self.heap.trail[position].old = self.reach(entry.old);
                    self.drain();
                }
                !is_live
            });
            if waiting.len() == before {
                break;
            }
        }
    }
}

/// Where each live word goes.
struct Forwarding {
    live: Bitmap,
    /// How many words are live below each word of the bitmap.
    below: Vec<u32>,
}

impl Forwarding {
    fn new(live: Bitmap) -> Forwarding {
        let counts = live.0.iter().scan(0, |total, word| {
            Some(std::mem::replace(total, *total + word.count_ones()))
        });
        Forwarding {
            below: counts.collect(),
            live,
        }
    }

    #[inline(always)]
    fn address(&self, addr: Addr) -> Addr {
        let (word, bit) = Bitmap::place(addr);
        BOTTOM + self.below[word] + (self.live.0[word] & (bit - 1)).count_ones()
    }

    #[inline(always)]
    fn cell(&self, cell: Cell) -> Cell {
        let is_immediate = matches!(cell.tag(), Tag::Int | Tag::Index | Tag::Str | Tag::Stream);
        if is_immediate || cell.addr() < BOTTOM {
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
            Tag::Var => 1 + u32::from(cell.has(Flags::TYPED)),
            Tag::Struct => self.arity(cell),
            Tag::App => cell.arg_count() + 2,
            Tag::Lam | Tag::Fresh => 1,
            Tag::Susp | Tag::Pending | Tag::Real | Tag::BigInt => 2,
            Tag::Env => 3,
            Tag::Int | Tag::Index | Tag::Str | Tag::Stream | Tag::Header | Tag::Marker => 0,
        }
    }

    /// Frees what the roots cannot reach. The caller then sets `trail_below` anew.
    pub fn collect(&mut self, roots: &mut impl Roots) {
        self.meter.collections += 1;
        self.notes.clear();
        let trailed = self.tidy_trail(roots);
        let mut marker = Marker {
            live: Bitmap::new(self.top),
            trailed,
            work: Vec::new(),
            heap: self,
        };
        roots.for_each_cell(|cell| {
            *cell = marker.reach(*cell);
            marker.drain();
        });
        marker.mark_trail();
        let forwarding = Forwarding::new(marker.live);

        self.strings.sweep();
        self.filter_trail(roots, |addr, _| forwarding.live.has(addr));
        for entry in &mut self.trail {
            entry.addr = forwarding.address(entry.addr);
            entry.old = forwarding.cell(entry.old);
        }
        roots.for_each_cell(|cell| *cell = forwarding.cell(*cell));
        roots.for_each_checkpoint(|point| point.heap_top = forwarding.address(point.heap_top));
        self.slide(&forwarding);
    }

    /// Drops the entries for words that backtracking would free anyway, and returns the addresses
    /// of the others.
    fn tidy_trail(&mut self, roots: &mut impl Roots) -> Bitmap {
        let mut trailed = Bitmap::new(self.top);
        self.filter_trail(roots, |addr, heap_top| {
            if addr < heap_top {
                trailed.insert(addr);
            }
            addr < heap_top
        });
        trailed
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
        for (index, &word) in (0..).zip(&forwarding.live.0) {
            let mut bits = word;
            while bits != 0 {
                let from = BOTTOM + index * 64 + bits.trailing_zeros();
                self.init(to, forwarding.cell(self.get(from)));
                to = to + 1;
                bits &= bits - 1;
            }
        }
        self.truncate(to);
    }
}
