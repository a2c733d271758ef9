//! The stack of frames.
//!
//! A frame holds the arguments and variables of one call. Its first word links it to its caller: it
//! holds the instruction and the frame to return to. Frames form a tree that is laid out as a stack,
//! since a new one goes above both its caller and everything that a choice point may return to.

use crate::compile::{Pc, Slot};
use crate::ledger::{Charge, Ledger};
use crate::term::{Attempt, Cell, Pages, SharedCell};

/// As many words as a [`Slot`] can name.
const SLOTS: usize = 1 << u16::BITS;
/// Room for the largest frame, opened above the largest frame.
const MARGIN: usize = 2 * SLOTS;
const LEAST_WORDS: usize = 256;
/// A deep recursion gains from large pages, and a shallow one would pay for clearing one.
const SMALL_PAGE_WORDS: usize = 1 << 16;

/// The index of a frame's first word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(transparent)]
pub(crate) struct FrameId(u32);

impl FrameId {
    /// Below every frame. It belongs to the oldest choice point.
    pub const BOTTOM: FrameId = FrameId(0);
    pub const QUERY: FrameId = FrameId(1);

    #[inline(always)]
    pub fn above(self, words: u16) -> FrameId {
        FrameId(self.0 + u32::from(words))
    }

    #[cfg(native)]
    pub fn index(self) -> u32 {
        self.0
    }

    /// The index of one of the frame's words.
    pub fn word(self, slot: Slot) -> usize {
        self.0 as usize + usize::from(slot.0)
    }
}

/// An instruction, and the frame to run it in.
#[derive(Clone, Copy)]
pub(crate) struct Point {
    pub pc: Pc,
    pub frame: FrameId,
}

impl Point {
    /// In the query's frame.
    pub const START: Point = Point {
        pc: Pc::FAIL,
        frame: FrameId::QUERY,
    };

    #[inline(always)]
    pub fn at(self, pc: Pc) -> Point {
        Point { pc, ..self }
    }

    /// As the first word of a frame holds it.
    #[inline(always)]
    pub fn link(self) -> Cell {
        Cell::link(self.pc.0, self.frame.0)
    }

    #[inline(always)]
    pub fn from_link(link: Cell) -> Point {
        let (pc, frame) = link.unlink();
        Point {
            pc: Pc(pc),
            frame: FrameId(frame),
        }
    }
}

/// Invariant: `pages` has [`MARGIN`] words beyond `usable`. A call may open one frame in that margin,
/// and must then have [`Frames::cover`] called before the next.
pub(super) struct Frames {
    pages: Pages,
    /// Frames may start at up to this word, which is how much the ledger has been asked for.
    usable: usize,
    charge: Charge,
}

impl Frames {
    pub fn new(ledger: &Ledger) -> Attempt<Frames> {
        Ok(Frames {
            pages: Pages::new(2 * MARGIN).ok_or_else(|| ledger.system_refuses())?,
            usable: 0,
            charge: Charge::new(ledger),
        })
    }

    /// Makes the stack reach past `top`.
    #[inline]
    pub fn cover(&mut self, top: FrameId) -> Attempt {
        let (top, ledger) = (top.0 as usize, self.charge.ledger());
        if top <= self.usable {
            return Ok(());
        }
        let spare = (top / 4).min(ledger.room() / size_of::<Cell>() / 4);
        let usable = top + spare.max(LEAST_WORDS);
        u32::try_from(usable + MARGIN).map_err(|_| ledger.refuse())?;
        self.charge.set(usable.saturating_mul(size_of::<Cell>()))?;
        if usable + MARGIN > self.pages.len() {
            let grown = self.pages.grow(usable + usable / 2 + MARGIN);
            grown.ok_or_else(|| self.charge.ledger().system_refuses())?;
        }
        if (self.usable..usable).contains(&SMALL_PAGE_WORDS) {
            self.pages.prefer_large_pages();
        }
        self.usable = usable;
        Ok(())
    }

    /// Gives back what a deeper recursion left behind. No frame starts above `top`.
    pub fn release_above(&mut self, top: FrameId) {
        let needed = top.0 as usize + top.0 as usize / 4;
        if needed < self.usable / 2 {
            if needed + MARGIN < self.usable {
                self.pages.release(needed + MARGIN..self.pages.len());
            }
            self.usable = needed;
            self.charge.lower_to(needed * size_of::<Cell>());
        }
    }

    #[inline(always)]
    pub fn window(&mut self) -> Window<'_> {
        let words = self.pages.share();
        Window {
            words,
            usable: &words[..self.usable + SLOTS],
        }
    }
}

/// The stack, lent out for as long as it need not grow.
#[derive(Clone, Copy)]
pub(crate) struct Window<'a> {
    words: &'a [SharedCell],
    usable: &'a [SharedCell],
}

impl<'a> Window<'a> {
    #[inline(always)]
    fn within(words: &'a [SharedCell], id: FrameId) -> Option<Frame<'a>> {
        let start = id.0 as usize;
        let slots = words.get(start..start + SLOTS)?.try_into().ok()?;
        Some(Frame { slots, id })
    }

    #[inline(always)]
    pub fn frame(self, id: FrameId) -> Frame<'a> {
        Window::within(self.words, id).expect("every frame is within the stack's margin")
    }

    /// `None` if the frame is in the margin.
    #[inline(always)]
    pub fn covered_frame(self, id: FrameId) -> Option<Frame<'a>> {
        Window::within(self.usable, id)
    }

    /// All the words, and the index of the last frame that is not in the margin.
    #[cfg(native)]
    pub fn bounds(self) -> (&'a [SharedCell], usize) {
        (self.words, self.usable.len() - SLOTS)
    }

    pub fn word(self, index: usize) -> &'a SharedCell {
        &self.words[index]
    }

    /// `point`, then each of the points that it returns to.
    pub fn callers(self, point: Point) -> impl Iterator<Item = Point> {
        let outer = move |inner: &Point| {
            (inner.frame > FrameId::QUERY).then(|| self.frame(inner.frame).continuation())
        };
        std::iter::successors(Some(point), outer)
    }
}

/// It is as long as the largest frame, so no slot needs a check.
#[derive(Clone, Copy)]
pub(crate) struct Frame<'a> {
    slots: &'a [SharedCell; SLOTS],
    id: FrameId,
}

impl Frame<'_> {
    #[inline(always)]
    pub fn id(self) -> FrameId {
        self.id
    }

    #[inline(always)]
    pub fn at(self, pc: Pc) -> Point {
        Point { pc, frame: self.id }
    }

    #[inline(always)]
    pub fn get(self, slot: Slot) -> Cell {
        self.slots[usize::from(slot.0)].get()
    }

    #[inline(always)]
    pub fn set(self, slot: Slot, cell: Cell) {
        self.slots[usize::from(slot.0)].set(cell);
    }

    /// Where the clause running in this frame returns to.
    #[inline(always)]
    pub fn continuation(self) -> Point {
        Point::from_link(self.get(Slot::FRAME))
    }

    #[inline(always)]
    pub fn set_continuation(self, point: Point) {
        self.set(Slot::FRAME, point.link());
    }
}
