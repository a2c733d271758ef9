//! Frames, calls and returns.

use super::Machine;
use crate::compile::{Call, Operands, Pc, PredId, Slot};
use crate::term::{Attempt, Cell};

/// The index of a frame's first word, which links it to its caller.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Frame(pub usize);

impl Frame {
    /// The query's. Its parent is frame 0, which does not exist.
    pub const FIRST: Frame = Frame(1);

    #[inline(always)]
    pub fn word(self, slot: Slot) -> usize {
        self.0 + usize::from(slot.0)
    }
}

/// What the run loop keeps out of memory.
#[derive(Clone, Copy)]
pub(super) struct Registers {
    /// The next instruction.
    pub pc: Pc,
    pub frame: Frame,
}

impl Machine {
    #[inline(always)]
    pub(super) fn slot(&self, frame: Frame, slot: Slot) -> Cell {
        self.stack.get(frame.word(slot))
    }

    /// The slot's term, with bindings followed.
    #[inline(always)]
    pub(super) fn value(&self, frame: Frame, slot: Slot) -> Cell {
        self.heap().deref(self.slot(frame, slot))
    }

    #[inline(always)]
    pub(super) fn set_slot(&mut self, frame: Frame, slot: Slot, cell: Cell) {
        self.stack.set(frame.word(slot), cell);
    }

    #[inline(always)]
    pub(super) fn push_operands(&mut self, frame: Frame, operands: &Operands) {
        for slot in operands.iter() {
            self.pushed.push(self.value(frame, slot));
        }
    }

    /// Where the clause running in `frame` returns to.
    #[inline(always)]
    pub(super) fn continuation(&self, frame: Frame) -> Registers {
        let (pc, parent) = self.stack.get(frame.0).unlink();
        Registers {
            pc: Pc(pc),
            frame: Frame(parent as usize),
        }
    }

    /// `registers`, then each of the places that it returns to.
    pub(super) fn callers(&self, registers: Registers) -> impl Iterator<Item = Registers> {
        std::iter::successors(Some(registers), |inner| {
            (inner.frame > Frame::FIRST).then(|| self.continuation(inner.frame))
        })
    }

    /// Links a frame for a call that keeps `keep` slots of the current one.
    #[inline(always)]
    pub(super) fn open_frame(&mut self, registers: Registers, keep: u16) -> Frame {
        let link = match keep {
            0 => self.stack.get(registers.frame.0),
            _ => Cell::link(registers.pc.0, registers.frame.0 as u32),
        };
        let frame = Frame(registers.frame.0 + usize::from(keep)).max(self.stack_floor);
        self.stack.set(frame.0, link);
        frame
    }

    #[inline(always)]
    pub(super) fn call<const ARITY: usize>(
        &mut self,
        registers: &mut Registers,
        call: Call,
    ) -> Attempt {
        // The new frame may overlap the old one, so everything is read before anything is written.
        let args: [Cell; ARITY] =
            std::array::from_fn(|at| self.slot(registers.frame, call.args.slots[at]));
        let frame = self.open_frame(*registers, call.keep);
        for (position, arg) in args.into_iter().enumerate() {
            self.stack.set(frame.0 + 1 + position, arg);
        }
        self.enter(registers, frame, call.pred)
    }

    /// Calls `pred` with the pushed cells.
    #[inline(always)]
    pub(super) fn call_pushed(
        &mut self,
        registers: &mut Registers,
        pred: PredId,
        keep: u16,
    ) -> Attempt {
        let frame = self.open_frame(*registers, keep);
        for (position, &arg) in self.pushed.iter().enumerate() {
            self.stack.set(frame.0 + 1 + position, arg);
        }
        self.pushed.clear();
        self.enter(registers, frame, pred)
    }

    #[inline(always)]
    fn enter(&mut self, registers: &mut Registers, frame: Frame, pred: PredId) -> Attempt {
        self.fuel -= 1;
        if self.fuel == 0 || !self.unifier.pairs.is_empty() {
            self.poll(frame, pred)?;
        }
        *registers = Registers {
            pc: self.compiler.entries[pred.0 as usize],
            frame,
        };
        Ok(())
    }
}
