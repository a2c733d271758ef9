//! The collector's roots: finding the live slots of the frames, and running a collection.

use super::assumptions::Assumptions;
use super::choices::Choices;
use super::error::{Cause, Stop};
use super::frames::{FrameId, Point, Window};
use super::solver::Solver;
use super::watch::Watch;
use crate::compile::{Code, Slot};
use crate::ledger::{Bitmap, Stack};
use crate::term::{Attempt, Cell, Checkpoint, Roots};

/// What is running when a collection starts.
#[derive(Clone, Copy)]
pub(super) enum Running {
    /// A call that has put this many arguments in its frame.
    Call(FrameId, usize),
    /// The code that goes on at this point.
    At(Point),
}

impl Running {
    pub fn frame(self) -> FrameId {
        match self {
            Running::Call(frame, _) | Running::At(Point { frame, .. }) => frame,
        }
    }
}

struct SearchRoots<'a> {
    frames: Window<'a>,
    /// The words of the stack that are live slots.
    live: Bitmap,
    choices: &'a mut Choices,
    assumptions: &'a mut Assumptions,
    pushed: &'a mut [Cell],
    watch: &'a mut Watch,
}

impl Roots for SearchRoots<'_> {
    fn for_each_cell(&mut self, mut visit: impl FnMut(&mut Cell)) {
        self.live.for_each(|index| {
            let mut cell = self.frames.word(index).get();
            visit(&mut cell);
            self.frames.word(index).set(cell);
        });
        self.assumptions.cells_mut().iter_mut().for_each(&mut visit);
        self.pushed.iter_mut().for_each(&mut visit);
        self.watch.cells_mut().for_each(&mut visit);
        self.choices.for_each_root(|pairs, _| visit(pairs));
    }

    fn for_each_checkpoint(&mut self, mut visit: impl FnMut(&mut Checkpoint)) {
        self.choices
            .for_each_root(|_, checkpoint| visit(checkpoint));
    }
}

pub(super) fn collect(
    solver: &mut Solver,
    code: &Code,
    frames: Window,
    running: Running,
    watch: &mut Watch,
) -> Result<(), Stop> {
    watch.drop_undone(solver.unifier.heap());
    solver.assumptions.trim(solver.choices.assumption_floor());
    solver.assumptions.release_spare();
    solver.choices.release_spare();
    solver.evaluator.release_spare();
    let mut roots = SearchRoots {
        frames,
        live: live_slots(solver, code, frames, running)?,
        choices: &mut solver.choices,
        assumptions: &mut solver.assumptions,
        pushed: &mut solver.pushed,
        watch,
    };
    let verdict = solver.unifier.collect(&mut roots)?;
    solver.choices.protect(&mut solver.unifier);
    verdict.map_err(|fault| Cause::Message(format!("the heap is corrupt: {fault}")).into())
}

/// The slots that the running code, its callers or a choice point may read.
fn live_slots(solver: &Solver, code: &Code, frames: Window, running: Running) -> Attempt<Bitmap> {
    let ledger = solver.unifier.heap().ledger();
    let (frame, mut slots) = (running.frame(), Stack::new(ledger));
    let innermost = match running {
        Running::Call(_, arity) => {
            slots.extend((0..arity).map(Slot::argument))?;
            frames.frame(frame).continuation()
        }
        Running::At(point) => {
            slots.extend(code.live_at(point.pc))?;
            point
        }
    };
    let highest = slots
        .iter()
        .map(|&slot| frame.word(slot))
        .max()
        .unwrap_or(0);
    let words = highest.max(frame.max(solver.choices.frame_floor()).word(Slot::FRAME)) + 1;
    let (mut live, mut linked) = (Bitmap::new(ledger, words)?, Bitmap::new(ledger, words)?);
    for &slot in slots.iter() {
        live.insert(frame.word(slot));
    }
    // Deep recursion returns to one place over and over.
    let mut last_pc = None;
    for start in solver.choices.alternatives().chain([innermost]) {
        for Point { pc, frame } in frames.callers(start) {
            if last_pc.replace(pc) != Some(pc) {
                slots.clear();
                slots.extend(code.live_at(pc))?;
            }
            for &slot in slots.iter() {
                live.insert(frame.word(slot));
            }
            if !linked.insert(frame.word(Slot::FRAME)) {
                break;
            }
        }
    }
    Ok(live)
}
