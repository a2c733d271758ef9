//! Frames, calls and returns.

use super::Machine;
use crate::compile::{Call, Instr, Operands, Pc, PredId, Slot};
use crate::term::{Attempt, Cell, Place};

/// A frame's first word links it to its caller: it holds the return address, in bytes from the
/// start of the code, and the distance to the caller's frame, in words. The query's is 0 away.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) struct Frame(pub Place<Cell>);

impl Frame {
    #[inline(always)]
    pub fn get(self, slot: Slot) -> Cell {
        *self.above(slot.0.into()).0.item()
    }

    #[inline(always)]
    pub fn set(self, slot: Slot, cell: Cell) {
        self.above(slot.0.into()).0.write(cell);
    }

    #[inline(always)]
    pub fn above(self, words: usize) -> Frame {
        Frame(self.0.offset(words as isize))
    }

    #[inline(always)]
    fn words_above(self, lower: Frame) -> u32 {
        (self.0.bytes_above(lower.0) / size_of::<Cell>()) as u32
    }
}

/// What the run loop keeps out of memory.
#[derive(Clone, Copy)]
pub(super) struct Registers {
    /// The next instruction.
    pub next: Place<Instr>,
    pub frame: Frame,
}

impl Machine {
    #[inline(always)]
    pub(super) fn at(&self, pc: Pc, frame: Frame) -> Registers {
        Registers {
            next: self.compiler.code.place(pc),
            frame,
        }
    }

    /// The query's frame. The one below it belongs to the oldest choice point.
    pub(super) fn first_frame(&self) -> Frame {
        Frame(self.stack.place(1))
    }

    /// The slot's term, with bindings followed.
    #[inline(always)]
    pub(super) fn value(&self, frame: Frame, slot: Slot) -> Cell {
        self.heap().deref(frame.get(slot))
    }

    #[inline(never)]
    pub(super) fn push_operands(&mut self, frame: Frame, operands: &Operands) {
        for slot in operands.iter() {
            self.pushed.push(self.value(frame, slot));
        }
    }

    /// Where the clause running in `frame` returns to.
    #[inline(always)]
    pub(super) fn continuation(&self, frame: Frame) -> Registers {
        let (address, distance) = frame.get(Slot::FRAME).unlink();
        Registers {
            next: self
                .compiler
                .code
                .place(Pc(0))
                .offset_bytes(address as usize),
            frame: Frame(frame.0.offset(-(distance as isize))),
        }
    }

    /// `registers`, then each of the places that it returns to.
    pub(super) fn callers(&self, registers: Registers) -> impl Iterator<Item = (Pc, Frame)> {
        let outer = |inner: &Registers| {
            (inner.frame > self.first_frame()).then(|| self.continuation(inner.frame))
        };
        std::iter::successors(Some(registers), outer)
            .map(|at| (self.compiler.code.pc_of(at.next), at.frame))
    }

    /// Links a frame for a call that keeps `keep` slots of the current one.
    #[inline(always)]
    pub(super) fn open_frame(&self, Registers { next, frame }: Registers, keep: u16) -> Frame {
        let mut opened = frame.above(keep.into());
        if opened < self.stack_floor {
            opened = self.stack_floor;
        } else if keep == 0 {
            return frame;
        }
        let (address, distance) = match keep {
            0 => frame.get(Slot::FRAME).unlink(),
            _ => (next.bytes_above(self.compiler.code.place(Pc(0))) as u32, 0),
        };
        opened.set(
            Slot::FRAME,
            Cell::link(address, distance + opened.words_above(frame)),
        );
        opened
    }

    #[inline(always)]
    pub(super) fn call<const ARITY: usize>(
        &mut self,
        registers: Registers,
        call: &Call,
    ) -> Attempt<Registers> {
        // The new frame may overlap the old one, so everything is read before anything is written.
        let args: [Cell; ARITY] =
            std::array::from_fn(|at| registers.frame.get(call.args.slots[at]));
        let frame = self.open_frame(registers, call.keep);
        for (position, arg) in args.into_iter().enumerate() {
            frame.set(Slot::argument(position), arg);
        }
        self.enter(frame, call.pred)
    }

    /// Calls `pred` with the pushed cells.
    #[inline(always)]
    pub(super) fn call_pushed(
        &mut self,
        registers: Registers,
        pred: PredId,
        keep: u16,
    ) -> Attempt<Registers> {
        let frame = self.open_frame(registers, keep);
        for (position, &arg) in self.pushed.iter().enumerate() {
            frame.set(Slot::argument(position), arg);
        }
        self.pushed.clear();
        self.enter(frame, pred)
    }

    #[inline(always)]
    pub(super) fn enter(&mut self, frame: Frame, pred: PredId) -> Attempt<Registers> {
        self.fuel -= 1;
        if self.fuel == 0 {
            self.poll(frame, pred)?;
        }
        self.settle()?;
        Ok(Registers {
            next: self.compiler.entry(pred),
            frame,
        })
    }
}
