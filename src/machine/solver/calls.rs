//! Calls, of predicates that the code names and of goals that are held in terms.

use super::{Exit, Lent, Registers, Solver};
use crate::compile::{Call, Head, Pc, Slot, Solve, WIDTH};
use crate::machine::frames::{Frame, FrameId, Point};
use crate::machine::structures::application;
use crate::term::{Attempt, Cell, Tag};
use crate::unify::Unifier;

/// A goal in weak head normal form.
#[derive(Clone, Copy)]
pub(in crate::machine) struct Goal {
    pub term: Cell,
    /// How many operands of the instruction it is still to be applied to.
    extra: u8,
    /// `None` if it is an unbound variable.
    pub head: Option<Head>,
}

impl Goal {
    pub fn of(unifier: &Unifier, term: Cell) -> Goal {
        let head = match term.tag() {
            Tag::Struct => Some(Head::Symbol(term.symbol())),
            _ => unifier
                .is_rigid(term)
                .then(|| Head::Local(unifier.heap().arguments(term).1)),
        };
        Goal {
            term,
            extra: 0,
            head,
        }
    }

    /// The `pi` constant that heads it, if one does. A call passes that before the arguments.
    pub fn local_head(self, unifier: &Unifier) -> Option<Cell> {
        match self.term.tag() {
            Tag::Struct => None,
            Tag::App => Some(unifier.heap().app_head(self.term)),
            _ => Some(self.term),
        }
    }
}

impl Solver {
    /// Links a frame for a call that keeps `keep` slots of the current one, and returns to `next`.
    #[inline(always)]
    fn open_frame<'a>(
        &mut self,
        lent: &Lent<'a>,
        frame: Frame<'a>,
        keep: u16,
        next: impl FnOnce() -> Point,
    ) -> Frame<'a> {
        let floor = self.choices.frame_floor();
        if keep == 0 {
            if floor <= frame.id() {
                return frame;
            }
            let opened = self.new_frame(lent, floor);
            opened.set(Slot::FRAME, frame.get(Slot::FRAME));
            return opened;
        }
        let opened = self.new_frame(lent, frame.id().above(keep).max(floor));
        opened.set_continuation(next());
        opened
    }

    #[inline(always)]
    fn new_frame<'a>(&mut self, lent: &Lent<'a>, id: FrameId) -> Frame<'a> {
        lent.frames.covered_frame(id).unwrap_or_else(|| {
            // The stack grows at a poll.
            self.fuel.hasten_poll();
            lent.frames.frame(id)
        })
    }

    #[inline(always)]
    pub(super) fn call<'a, const ARITY: usize>(
        &mut self,
        lent: &Lent<'a>,
        registers: &mut Registers<'a>,
        call: &Call,
    ) -> Result<(), Exit> {
        // The new frame may overlap the old one, so everything is read before anything is written.
        let args: [Cell; ARITY] =
            std::array::from_fn(|at| registers.frame.get(call.args.slots[at]));
        let frame = self.open_frame(lent, registers.frame, call.keep, || lent.point(registers));
        for (position, arg) in args.into_iter().enumerate() {
            frame.set(Slot::argument(position), arg);
        }
        self.enter(frame.at(call.entry), ARITY)?;
        *registers = Registers {
            next: lent.from(call.entry),
            frame,
        };
        Ok(())
    }

    /// Calls the code at `entry` with the pushed cells.
    #[inline(never)]
    pub(super) fn call_pushed(
        &mut self,
        lent: &Lent,
        next: Point,
        entry: Pc,
        keep: u16,
    ) -> Result<Point, Exit> {
        let frame = self.open_frame(lent, lent.frames.frame(next.frame), keep, || next);
        for (position, &arg) in self.pushed.iter().enumerate() {
            frame.set(Slot::argument(position), arg);
        }
        let arity = self.pushed.len();
        self.pushed.clear();
        self.enter(frame.at(entry), arity)
    }

    #[inline(always)]
    fn enter(&mut self, callee: Point, arity: usize) -> Result<Point, Exit> {
        if self.fuel.burn() {
            self.polled_call = (callee, arity);
            return Err(Exit::Poll);
        }
        self.settle()?;
        Ok(callee)
    }

    /// A constant that is applied to the operands is called without building the goal.
    #[inline(always)]
    fn goal(&mut self, frame: Frame, solve: &Solve) -> Attempt<Goal> {
        self.settle()?;
        let (heap, extra) = (self.unifier.heap_mut(), solve.args.count);
        let mut term = heap.follow(frame.get(solve.head));
        if term.is(Tag::Struct) {
            let symbol = if extra > 0 {
                heap.widened(term.symbol(), extra.into())?
            } else {
                term.symbol()
            };
            return Ok(Goal {
                term,
                extra,
                head: Some(Head::Symbol(symbol)),
            });
        }
        if extra > 0 {
            term = application(heap, &mut self.pushed, frame, term, &solve.args)?;
        }
        let term = self.unifier.reducer().whnf(term)?;
        Ok(Goal::of(&self.unifier, term))
    }

    /// As [`Solver::solve`], where native code has already applied the term to the operands.
    #[cfg(native)]
    pub fn solve_goal(
        &mut self,
        lent: &Lent,
        next: Point,
        solve: &Solve,
        goal: Cell,
    ) -> Result<Point, Exit> {
        let goal = self.unifier.reducer().whnf(goal)?;
        self.undeclared = Some(Goal::of(&self.unifier, goal));
        self.solve(lent, next, solve)
    }

    /// Calls a term applied to some operands.
    #[inline(never)]
    pub fn solve(&mut self, lent: &Lent, next: Point, solve: &Solve) -> Result<Point, Exit> {
        let frame = lent.frames.frame(next.frame);
        let goal = self
            .undeclared
            .take()
            .map_or_else(|| self.goal(frame, solve), Ok)?;
        let Some(pred) = goal
            .head
            .and_then(|head| lent.compiler.known_callee_of(head))
        else {
            self.undeclared = Some(goal);
            return Err(Exit::Rare);
        };
        let predicate = lent.compiler.predicate(pred);

        // The new frame may overlap the old one, so that is read first.
        let mut operands = [Cell::NOTHING; WIDTH];
        for position in 0..goal.extra {
            operands[usize::from(position) % WIDTH] = frame.get(solve.args.slot(position));
        }
        let mark = predicate
            .takes_barrier
            .then(|| self.choices.barrier(frame, solve.barrier));
        let opened = self.open_frame(lent, frame, solve.keep, || next);
        let mut count = 0;
        let mut pass = |arg| {
            opened.set(Slot::argument(count), arg);
            count += 1;
        };
        goal.local_head(&self.unifier)
            .into_iter()
            .for_each(&mut pass);
        let heap = self.unifier.heap();
        let (args, given) = heap.arguments(goal.term);
        for &position in &predicate.kept {
            pass(match position.checked_sub(given) {
                Some(operand) => operands[operand as usize % WIDTH],
                None => heap.get(args + position),
            });
        }
        mark.into_iter().for_each(pass);
        self.enter(opened.at(predicate.entry), predicate.arity)
    }
}
