//! The tracer and the profiler. Their instructions exist only in code compiled for them.

use super::Machine;
use super::frames::{Frame, Registers};
use super::world::World;
use crate::compile::{Origin, Pc, Port, PredId, Slot, Subject};
use crate::term::{Attempt, Cell, Phase};
use crate::typed::ConstId;

pub(crate) struct ProfileRow {
    pub predicate: ConstId,
    pub calls: u64,
    pub choice_points: u64,
    pub heap_bytes: u64,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Counts {
    pub calls: u64,
    pub choice_points: u64,
    heap_bytes: u64,
}

#[derive(Clone, Default)]
pub(super) struct Profile {
    /// By predicate.
    rows: Vec<Counts>,
    /// The predicate whose clause is running, and the bytes allocated before it took over.
    owner: Option<PredId>,
    charged_bytes: u64,
}

impl Profile {
    pub fn row(&mut self, pred: PredId) -> &mut Counts {
        let position = pred.0 as usize;
        self.rows
            .resize(self.rows.len().max(position + 1), Counts::default());
        &mut self.rows[position]
    }

    fn charge(&mut self, allocated_bytes: u64) {
        if let Some(owner) = self.owner {
            self.row(owner).heap_bytes += allocated_bytes - self.charged_bytes;
        }
        self.charged_bytes = allocated_bytes;
    }
}

impl Machine {
    fn allocated_bytes(&self) -> u64 {
        Phase::ALL
            .iter()
            .map(|&phase| self.heap().meter.total(phase).bytes)
            .sum()
    }

    #[cold]
    pub(super) fn charge(&mut self, pred: PredId) {
        self.profile.charge(self.allocated_bytes());
        self.profile.owner = Some(pred);
    }

    /// A row for each of the program's predicates that was called.
    pub fn profile(&self) -> Vec<ProfileRow> {
        let mut profile = self.profile.clone();
        profile.charge(self.allocated_bytes());
        let called = (0..)
            .map(PredId)
            .zip(profile.rows)
            .filter(|(_, counts)| counts.calls > 0);
        called
            .filter_map(
                |(
                    pred,
                    Counts {
                        calls,
                        choice_points,
                        heap_bytes,
                    },
                )| {
                    let Subject::Constant(predicate, _) = self.compiler.predicate(pred).subject
                    else {
                        return None;
                    };
                    Some(ProfileRow {
                        predicate,
                        calls,
                        choice_points,
                        heap_bytes,
                    })
                },
            )
            .collect()
    }

    /// Shows a port of the call whose arguments are in the current frame.
    pub(super) fn trace(
        &mut self,
        world: &mut World,
        port: Port,
        pred: PredId,
        registers: &mut Registers,
    ) -> Attempt {
        let frame = registers.frame;
        self.settle()?;
        let depth_slot = self.depth_slot(pred);
        if port == Port::Call {
            frame.set(depth_slot, Cell::number(self.enclosing_depth(frame) + 1));
        }
        let goal = self.traced_goal(frame, pred)?;
        let goal = self.snapshot(&[goal])?;
        let at = self.running_goal(*registers).map(|(_, at)| at);
        let depth = frame.get(depth_slot).id();
        let shown = world.trace(&self.compiler.source.checked, port, depth, at, &goal);
        shown.map_err(|cause| self.raise(None, cause))?;
        if port == Port::Exit && self.choices.newest().frame == frame {
            self.cut(frame)?;
            *registers = self.continuation(frame);
        }
        Ok(())
    }

    fn depth_slot(&self, pred: PredId) -> Slot {
        Slot::argument(self.compiler.predicate(pred).arity)
    }

    fn enclosing_depth(&self, frame: Frame) -> u32 {
        let depth_of = |(pc, caller): (Pc, Frame)| match self.compiler.code.chunk(pc).origin {
            Origin::Tracer(pred) => Some(caller.get(self.depth_slot(pred)).id()),
            _ => None,
        };
        self.callers(self.continuation(frame))
            .find_map(depth_of)
            .unwrap_or(0)
    }

    fn traced_goal(&mut self, frame: Frame, pred: PredId) -> Attempt<Cell> {
        let predicate = self.compiler.predicate(pred);
        let mut args: Vec<Cell> = (0..predicate.arity)
            .map(|at| self.value(frame, Slot::argument(at)))
            .collect();
        let head = match predicate.subject {
            Subject::Constant(constant, _) => self.heap_mut().symbols.shape(constant, 0),
            _ => args.remove(0),
        };
        self.heap_mut().apply(Phase::Building, head, &args)
    }
}
