//! The tracer and the profiler. Their instructions exist only in code compiled for them.

use super::assumptions::Assumptions;
use super::error::{Stop, running_goal};
use super::frames::{Frame, Point};
use super::snapshot::Camera;
use super::solver::{Lent, Solver};
use super::world::World;
use crate::compile::{Compiler, Origin, Port, PredId, Slot, Subject};
use crate::ledger::{Ledger, Stack};
use crate::term::{Attempt, Audience, Cell, Heap, Phase};
use crate::typed::ConstId;

#[derive(Clone, Copy, Default)]
pub(crate) struct Counts {
    pub calls: u64,
    pub choice_points: u64,
    pub heap_bytes: u64,
}

pub(super) struct Profile {
    /// By predicate.
    rows: Stack<Counts>,
    /// The predicate whose clause is running, and the bytes allocated before it took over.
    owner: Option<PredId>,
    charged_bytes: u64,
}

fn allocated_bytes(heap: &Heap) -> u64 {
    let meter = heap.reading();
    Phase::ALL
        .iter()
        .map(|&phase| meter.total(phase).bytes)
        .sum()
}

impl Profile {
    pub fn new(ledger: &Ledger) -> Profile {
        Profile {
            rows: Stack::new(ledger),
            owner: None,
            charged_bytes: 0,
        }
    }

    pub fn row(&mut self, pred: PredId) -> Attempt<&mut Counts> {
        self.rows.pad_to(pred.0 as usize + 1, Counts::default)?;
        Ok(&mut self.rows[pred.0 as usize])
    }

    /// Charges allocations to this predicate from now on.
    pub fn hand_to(&mut self, heap: &Heap, pred: PredId) -> Attempt {
        let allocated = allocated_bytes(heap);
        if let Some(owner) = self.owner.replace(pred) {
            self.row(owner)?.heap_bytes += allocated - self.charged_bytes;
        }
        self.charged_bytes = allocated;
        Ok(())
    }

    /// The counts of each of the program's predicates that was called.
    pub fn report(
        &self,
        heap: &Heap,
        compiler: &Compiler,
        assumptions: &Assumptions,
    ) -> Vec<(ConstId, Counts)> {
        let called = (0..)
            .map(PredId)
            .zip(self.rows.iter().copied())
            .filter(|(_, counts)| counts.calls > 0);
        let named = called.filter_map(|(pred, mut counts)| {
            counts.choice_points += assumptions.choices_made(pred);
            if self.owner == Some(pred) {
                counts.heap_bytes += allocated_bytes(heap) - self.charged_bytes;
            }
            match compiler.predicate(pred).subject {
                Subject::Constant(constant, _) => Some((constant, counts)),
                _ => None,
            }
        });
        named.collect()
    }
}

/// Shows a port of the call whose arguments are in the frame of `next`, and returns where to go on.
pub(super) fn trace(
    solver: &mut Solver,
    lent: &Lent,
    camera: &mut Camera,
    world: &mut World,
    (port, pred): (Port, PredId),
    next: Point,
) -> Result<Point, Stop> {
    let (compiler, frame) = (lent.compiler, lent.frames.frame(next.frame));
    solver.settle()?;
    if port == Port::Call {
        frame.set(
            depth_slot(compiler, pred),
            Cell::number(enclosing_depth(lent, frame) + 1),
        );
    }
    let goal = traced_goal(solver.unifier.heap_mut(), compiler, frame, pred)?;
    let goal = camera.take(
        solver.unifier.reducer(),
        &[goal],
        Some(Audience::Trace),
        false,
    )?;
    let at = running_goal(compiler.code(), lent.frames, next).map(|(_, at)| at);
    let depth = frame.get(depth_slot(compiler, pred)).id();
    world.trace(compiler.inputs().checked(), port, depth, at, goal)?;
    if port == Port::Exit && solver.choices.newest_frame() == frame.id() {
        solver.choices.cut(&mut solver.unifier, frame.id())?;
        return Ok(frame.continuation());
    }
    Ok(next)
}

fn depth_slot(compiler: &Compiler, pred: PredId) -> Slot {
    Slot::argument(compiler.predicate(pred).arity)
}

fn enclosing_depth(lent: &Lent, frame: Frame) -> u32 {
    let depth_of = |caller: Point| match lent.compiler.code().origin(caller.pc) {
        Origin::Tracer(pred) => Some(
            lent.frames
                .frame(caller.frame)
                .get(depth_slot(lent.compiler, pred))
                .id(),
        ),
        _ => None,
    };
    lent.frames
        .callers(frame.continuation())
        .find_map(depth_of)
        .unwrap_or(0)
}

fn traced_goal(heap: &mut Heap, compiler: &Compiler, frame: Frame, pred: PredId) -> Attempt<Cell> {
    let (predicate, mut args) = (compiler.predicate(pred), Stack::new(heap.ledger()));
    if let Subject::Constant(constant, _) = predicate.subject {
        args.push(heap.symbols.bare(constant))?;
    }
    args.extend((0..predicate.arity).map(|at| heap.enclose(frame.get(Slot::argument(at)))))?;
    heap.apply(Phase::Building, args[0], &args[1..])
}
