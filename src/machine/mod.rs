//! The machine that runs one query.
//!
//! Its parts each keep their own state and invariant, and none of them knows the machine.
//!
//! | Part | Holds |
//! |---|---|
//! | [`Solver`] | the run loop, with the terms, choice points and assumptions that it changes |
//! | [`Compiler`] | the code |
//! | [`Frames`] | the arguments and variables of calls |
//! | [`Bags`] | the answers that `all_answers` has found |
//! | [`Retries`] | the calls of Rust predicates that have more answers |
//! | [`Watch`] | what a trace, an explanation or the stepper keeps |
//! | [`Tabling`] | the tables of tabled predicates, once one has been called |
//! | [`World`] | the streams, and all else outside |
//!
//! This file starts the loop again each time that it stops, and `rare.rs` runs the instructions that
//! the loop leaves to it.

mod arithmetic;
mod assumptions;
mod bags;
mod callers;
mod carryover;
mod choices;
mod effects;
mod error;
mod evaluate;
mod formulas;
mod frames;
mod observe;
mod pacing;
pub(crate) mod print;
mod rare;
mod retries;
mod roots;
mod settings;
mod sifting;
mod snapshot;
mod solver;
mod structures;
mod switches;
mod tabling;
mod watch;
pub(crate) mod world;

use std::sync::Arc;

pub(crate) use callers::Caller;
pub(crate) use carryover::Carryover;
pub(crate) use error::{Cause, RunError};
pub(crate) use observe::Counts;
pub(crate) use settings::Settings;
pub(crate) use solver::Accelerator;
pub(crate) use watch::{Breakpoint, Wishes};
pub use watch::{Motion, Topic};
#[cfg(native)]
pub(crate) use {
    assumptions::{Assumptions, Chain, Member, Record},
    choices::{Choice, Choices, LONG_UNDO},
    pacing::Fuel,
    structures::{get_expanded, get_higher_order},
};

use crate::compile::{Analysis, Compiler, Inputs, Pc, Slot};
use crate::ledger::{Ledger, Stack};
use crate::reduce::Reducer;
use crate::term::{Attempt, Audience, Budget, Cell, Meter};
use crate::typed::{ConstId, Query, Snapshot};
use crate::unify::Unifier;
use bags::Bags;
use error::Stop;
use evaluate::Fault;
use frames::Frames;
pub(crate) use frames::{FrameId, Point};
use pacing::Pacing;
use print::{Names, Printer};
use retries::Retries;
use roots::Running;
use snapshot::Camera;
pub(crate) use solver::{Exit, Lent, Solver};
use tabling::Tabling;
use watch::{Scene, Watch};
use world::World;

/// How many bytes of a term a message shows.
const EXCERPT_WIDTH: usize = 80;

pub(crate) struct Machine {
    solver: Solver,
    compiler: Compiler,
    frames: Frames,
    accelerator: Option<Box<dyn Accelerator>>,
    /// One for each of the compiler's sieves that has been used.
    sieve_trees: Stack<assumptions::ClauseTree>,
    bags: Bags,
    retries: Retries,
    tabling: Option<Box<Tabling>>,
    camera: Camera,
    pacing: Pacing,
    profile: observe::Profile,
    watch: Watch,
    /// Where to go on when the next answer is asked for, if one is possible.
    resume_at: Option<Point>,
    first_bytes: Option<usize>,
}

pub(crate) struct Solution {
    /// The values of the query's named variables, then the two sides of each delayed pair.
    pub snapshot: Snapshot,
    /// Whether Huet's search could go on with one of the pairs.
    pub flexible_rigid: bool,
}

/// What follows a step outside the run loop.
enum Next {
    Run(Point),
    /// The stepper has paused the run, which is to go on here.
    Pause(Point),
    Answer(Solution),
    Finished,
}

impl Machine {
    pub fn new(
        analysis: Arc<Analysis>,
        query: Arc<Query>,
        settings: &Settings,
        earlier: Option<Carryover>,
    ) -> Result<Machine, RunError> {
        let (mode, mut ledger) = (settings.mode(), Ledger::unlimited());
        let inputs = earlier
            .as_ref()
            .and_then(|earlier| earlier.compiler.prepared_inputs(&query, mode))
            .unwrap_or_else(|| Inputs::new(analysis, query, mode).into());
        let carryover = Carryover::for_query(earlier, inputs, settings, &mut ledger);
        let machine = carryover.and_then(|carryover| Machine::with_carryover(carryover, settings));
        let mut machine = machine.map_err(|_| match ledger.has_refused() {
            true => memory_cause(&ledger),
            false => crate::term::Limit::Numbering.into(),
        })?;
        match machine
            .compiler
            .query_entry(machine.solver.unifier.heap_mut())
        {
            Ok(entry) => machine.resume_at = Some(Point::START.at(entry)),
            Err(_) => return Err(machine.limit_error()),
        }
        Ok(machine)
    }

    fn with_carryover(carryover: Carryover, settings: &Settings) -> Attempt<Machine> {
        let Carryover {
            mut heap,
            compiler,
            mut frames,
            accelerator,
            first_bytes,
        } = carryover;
        (heap.walks_are_steps, heap.is_under_test) = (true, settings.collect_always);
        heap.is_textbook = settings.textbook;
        let pacing = Pacing::new(&mut heap);
        frames.cover(FrameId::QUERY)?;
        let reducer = Reducer::new(heap, settings.strategy, settings.annotations);
        let mut unifier = Unifier::new(
            reducer,
            compiler.inputs().program().imports.len(),
            settings.huet,
        )?;
        Ok(Machine {
            sieve_trees: Stack::new(unifier.heap().ledger()),
            bags: Bags::new(unifier.heap().ledger()),
            retries: Retries::new(unifier.heap().ledger()),
            tabling: None,
            camera: Camera::new(unifier.heap()),
            profile: observe::Profile::new(unifier.heap().ledger()),
            watch: Watch::new(&settings.wishes, unifier.heap_mut())?,
            solver: Solver::new(unifier),
            compiler,
            frames,
            accelerator: settings
                .accelerator
                .map(|new| accelerator.unwrap_or_else(new)),
            pacing,
            resume_at: None,
            first_bytes,
        })
    }

    /// What a later query on the same program can use again.
    pub fn into_carryover(self) -> Option<Carryover> {
        // The other parts are dropped first, so that they are off the ledger.
        let Machine {
            solver,
            compiler,
            frames,
            accelerator,
            first_bytes,
            ..
        } = { self };
        let heap = { solver }.unifier.into_heap();
        Carryover {
            heap,
            compiler,
            frames,
            accelerator,
            first_bytes,
        }
        .tidied()
    }

    /// The next answer, if there is one and the stepper does not pause the run before it.
    pub fn next(&mut self, world: &mut World) -> Result<Option<Solution>, RunError> {
        self.watch.forget_explanation();
        let Some(mut start) = self.resume_at.take() else {
            return Ok(None);
        };
        world.bounds.ledger = self.ledger().clone();
        self.frames
            .window()
            .frame(FrameId::QUERY)
            .set_continuation(Point::START.at(Pc::FAIL));
        loop {
            let lent = &Lent::new(&self.compiler, self.frames.window());
            let (exit, next) = match &mut self.accelerator {
                Some(accelerator) => accelerator.run(&mut self.solver, lent, start),
                None => self.solver.run(lent, start),
            };
            let outcome = match exit {
                // A refusal may have gone unnoticed so far, and nothing must come of the run now.
                _ if self.budget().is_stopped() => Err(Stop::Failed),
                Exit::Poll => self.poll().map(Next::Run),
                Exit::Rare => self.rare_step(world, next),
                Exit::Failed => Err(Stop::Failed),
            };
            start = match outcome.or_else(|stop| self.recover(stop, next).map(Next::Run)) {
                Ok(Next::Run(point)) => point,
                Ok(Next::Answer(solution)) => {
                    self.resume_at = self.solver.choices.has_any().then_some(Point::START);
                    return Ok(Some(solution));
                }
                Ok(Next::Pause(point)) => {
                    self.resume_at = Some(point);
                    return Ok(None);
                }
                Ok(Next::Finished) => return Ok(None),
                Err(error) => {
                    return Err(error.placed(&self.compiler, self.frames.window(), next));
                }
            };
        }
    }

    /// Where to go on after the instruction before `next` has failed or paused.
    fn recover(&mut self, mut stop: Stop, next: Point) -> Result<Point, RunError> {
        while let Stop::Failed = stop {
            if !self.budget().is_stopped() {
                self.solver.pushed.clear();
                return Ok(next.at(Pc::FAIL));
            }
            if !self.solver.unifier.heap_mut().budget.resume() {
                return Err(self.limit_error());
            }
            // A unification goes on from where it paused, and any other instruction starts again.
            let is_unifying = self.solver.unifier.is_unfinished();
            let point = if is_unifying {
                next
            } else {
                next.at(Pc(next.pc.0 - 1))
            };
            match self
                .collect(Running::At(point))
                .and_then(|()| Ok(self.solver.unifier.finish()?))
            {
                Ok(()) => return Ok(point),
                Err(again) => stop = again,
            }
        }
        match stop {
            Stop::Error(error) if error.cause != Cause::Memory => Err(*error),
            _ => Err(memory_cause(self.ledger()).into()),
        }
    }

    /// Runs at a call when the fuel is spent.
    fn poll(&mut self) -> Result<Point, Stop> {
        let (callee, arity) = self.solver.polled_call;
        self.solver.fuel.refill(self.solver.unifier.heap_mut())?;
        self.frames.cover(callee.frame)?;
        self.solver.settle()?;
        if self.pacing.is_due(self.solver.unifier.heap_mut()) {
            self.collect(Running::Call(callee.frame, arity))?;
        }
        Ok(callee)
    }

    fn collect(&mut self, running: Running) -> Result<(), Stop> {
        let solver = &mut self.solver;
        let top = running.frame().max(solver.choices.frame_floor());
        self.frames.release_above(top);
        self.camera.copier.release_spare();
        let frames = self.frames.window();
        roots::collect(
            solver,
            self.compiler.code(),
            frames,
            running,
            &mut self.watch,
        )?;
        let control_bytes = top.word(Slot::FRAME) * size_of::<Cell>()
            + solver.choices.bytes()
            + solver.assumptions.bytes();
        Ok(self
            .pacing
            .after_collection(solver.unifier.heap_mut(), control_bytes)?)
    }

    /// The error for whatever has stopped the budget.
    fn limit_error(&mut self) -> RunError {
        let Some((builtin, fault)) = self.solver.evaluator.take_fault() else {
            return match self.budget().reached().map_or(Cause::Memory, Cause::from) {
                Cause::Memory => memory_cause(self.ledger()).into(),
                cause => cause.into(),
            };
        };
        let message = match fault {
            Fault::Message(message) => Ok(message),
            Fault::Foreign(term) => self
                .excerpt(term)
                .map(|text| format!("`{text}` is not an int, real or string expression")),
        };
        message.map_or_else(
            |_| self.limit_error(),
            |message| RunError::in_builtin(builtin.id(), Cause::Message(message)),
        )
    }

    fn excerpt(&mut self, term: Cell) -> Attempt<String> {
        let snapshot = self.camera.take(
            self.solver.unifier.reducer(),
            &[term],
            Some(Audience::Trace),
            false,
        )?;
        let (program, names) = (
            self.compiler.inputs().program(),
            &Names::for_trace(snapshot),
        );
        Ok(Printer {
            program,
            terms: &snapshot.terms,
            names,
        }
        .excerpt(snapshot.roots[0], EXCERPT_WIDTH))
    }

    fn with_watch<T>(&mut self, work: impl FnOnce(&mut Watch, &mut Scene) -> T) -> T {
        let scene = &mut Scene {
            solver: &mut self.solver,
            compiler: &self.compiler,
            frames: self.frames.window(),
        };
        work(&mut self.watch, scene)
    }

    /// Whether another answer is possible.
    pub fn has_choices(&self) -> bool {
        self.resume_at.is_some()
    }

    pub fn meter(&self) -> Meter {
        let mut meter = self.solver.unifier.heap().reading();
        self.tabling
            .iter()
            .for_each(|tabling| tabling.add_to(&mut meter));
        meter
    }

    /// The counts of each of the program's predicates that was called.
    pub fn profile(&self) -> Vec<(ConstId, Counts)> {
        self.profile.report(
            self.solver.unifier.heap(),
            &self.compiler,
            &self.solver.assumptions,
        )
    }

    fn budget(&self) -> &Budget {
        &self.solver.unifier.heap().budget
    }

    fn ledger(&self) -> &Ledger {
        self.budget().ledger()
    }
}

pub(crate) fn memory_cause(ledger: &Ledger) -> Cause {
    if ledger.system_has_refused() {
        Cause::SystemMemory
    } else {
        Cause::Memory
    }
}
