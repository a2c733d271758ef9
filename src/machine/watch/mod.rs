//! Watching a run: the trace, explanations and the stepper.
//!
//! In watched code each predicate is called through a wrapper, which reports the four ports of the
//! call, and a clause reports a few [`Event`]s of its own. This file hands those on.
//!
//! | File | Job |
//! |---|---|
//! | `scene` | reads goals, callers and variables out of the machine |
//! | `binders` | names the `pi` constants in scope |
//! | `sketch` | copies terms off the heap, cut to a bounded size |
//! | `explainer` | follows the calls, to keep a `derivation` and the `blame` for a failure |
//! | `tree` | lays a derivation out as text |
//! | `clash`, `verdict` | say why each clause did not solve a goal |
//! | `stepper` | pauses the run |

mod binders;
mod blame;
mod clash;
mod derivation;
mod explainer;
mod progress;
mod scene;
mod sketch;
mod stepper;
mod tree;
mod verdict;

use std::fmt::Debug;

pub(super) use scene::Scene;
pub(crate) use stepper::Breakpoint;
pub use stepper::{Motion, Topic};

use super::error::Stop;
use super::frames::Point;
use super::print::Names;
use super::snapshot::Camera;
use super::world::World;
use super::{Machine, Next, RunError};
use crate::compile::{Event, Port, PredId, Subject};
use crate::term::{Attempt, Audience, Cell, Heap};
use crate::typed::ConstId;
use binders::Binders;
use explainer::Explainer;
use scene::Call;
use stepper::Stepper;

/// What is wanted of a run beside its answers.
#[derive(Clone, Debug, Default)]
pub(crate) struct Wishes {
    pub trace: bool,
    /// If there are any, the trace shows these predicates alone.
    pub spied: Vec<ConstId>,
    pub why: bool,
    /// How many levels an explanation shows, if it need not fit a screen.
    pub depth: Option<u32>,
    pub steps: bool,
}

impl Wishes {
    pub fn need_watching(&self) -> bool {
        self.trace || self.why || self.steps
    }
}

/// What an explanation needs to know of a tabled call. Answers are numbered through all tables.
#[derive(Clone, Copy)]
pub(super) enum TableEvent {
    /// It has a table already, and will run no clause.
    Lookup,
    /// Its clauses are about to run, and have then run to the end.
    StartRound,
    EndRound,
    /// They have found a new answer.
    Added(u32),
    /// It is about to exit with this answer.
    Taken(u32),
}

pub(super) struct Watch {
    wishes: Wishes,
    binders: Binders,
    explainer: Option<Explainer>,
    stepper: Option<Stepper>,
    /// That of the last answer, or of the failure to find any.
    explanation: Option<String>,
}

impl Watch {
    pub fn new(wishes: &Wishes, heap: &mut Heap) -> Attempt<Watch> {
        let explainer = wishes.why.then(|| Explainer::new(wishes.depth, heap));
        Ok(Watch {
            wishes: wishes.clone(),
            binders: Binders::new(heap.ledger()),
            explainer: explainer.transpose()?,
            stepper: wishes.steps.then(Stepper::default),
            explanation: None,
        })
    }

    /// Takes note of the event just before `next`.
    pub fn observe(
        &mut self,
        scene: &mut Scene,
        (camera, world): (&mut Camera, &mut World),
        event: Event,
        next: Point,
    ) -> Result<Next, Stop> {
        scene.solver.settle()?;
        if let Event::Port(port, pred) = event {
            return self.pass_port(scene, (camera, world), port, pred, next);
        }
        if let Event::Negated(_) | Event::Refuted(_) = event {
            self.binders.follow(scene, next)?;
        }
        if let Some(explainer) = &mut self.explainer {
            explainer.observe(scene, &self.binders, event, next)?;
        }
        if let (Event::Match(_), Some(stepper)) = (event, &mut self.stepper)
            && stepper.stops_at_clause(scene, next)
        {
            return Ok(Next::Pause(next));
        }
        Ok(Next::Run(next))
    }

    fn pass_port(
        &mut self,
        scene: &mut Scene,
        outside: (&mut Camera, &mut World),
        port: Port,
        pred: PredId,
        mut next: Point,
    ) -> Result<Next, Stop> {
        let call = scene.call_in(next.frame, pred);
        if port == Port::Call {
            scene.open(call);
        }
        if let Port::Call | Port::Redo = port {
            self.binders.follow(scene, call.frame.continuation())?;
        }
        if self.is_traced(scene, pred) {
            self.trace(scene, outside, port, call)?;
        }
        if let Some(explainer) = &mut self.explainer {
            let shows_every_port = self.wishes.trace || self.wishes.steps;
            match port {
                Port::Call => {
                    next.frame = explainer.call(scene, &self.binders, call, !shows_every_port)?
                }
                Port::Exit => explainer.exit(call),
                Port::Redo => explainer.redo(scene, call)?,
                Port::Fail => explainer.fail(scene, &self.binders, call)?,
            }
        }
        // A call that has left no choice returns at once, with no other port to come.
        let solver = &mut *scene.solver;
        if port == Port::Exit && solver.choices.newest_frame() == next.frame {
            solver.choices.cut(&mut solver.unifier, next.frame)?;
            next = call.frame.continuation();
        }
        let stepper = self.stepper.as_mut();
        Ok(
            match stepper.is_some_and(|stepper| stepper.stops_at_port(scene, port, call)) {
                true => Next::Pause(next),
                false => Next::Run(next),
            },
        )
    }

    /// Shows what has become of the table of the innermost call that is running at `point`.
    pub fn trace_table(
        &self,
        scene: &mut Scene,
        outside: (&mut Camera, &mut World),
        event: impl Debug,
        point: Point,
    ) -> Result<(), Stop> {
        let call = scene.calls_round(point).next();
        match call.filter(|call| self.is_traced(scene, call.pred)) {
            Some(call) => self.trace(scene, outside, event, call),
            None => Ok(()),
        }
    }

    fn is_traced(&self, scene: &Scene, pred: PredId) -> bool {
        let Wishes { trace, spied, .. } = &self.wishes;
        match scene.compiler.predicate(pred).subject {
            Subject::Constant(constant, _) if spied.contains(&constant) => true,
            _ => *trace && spied.is_empty(),
        }
    }

    fn trace(
        &self,
        scene: &mut Scene,
        (camera, world): (&mut Camera, &mut World),
        port: impl Debug,
        call: Call,
    ) -> Result<(), Stop> {
        let (goal, at) = (scene.goal(call)?, scene.place_of(call));
        let reducer = scene.solver.unifier.reducer();
        let goal = camera.take(reducer, &[goal], Some(Audience::Trace), false)?;
        let names = Names::for_trace(goal).with_constants(self.binders.names_in(&goal.terms));
        Ok(world.trace(scene.checked(), (port, call.depth()), at, goal, &names)?)
    }

    /// Explains the answer that has just been found in the query's frame, or the lack of any.
    pub fn conclude(&mut self, scene: &mut Scene, answer: Option<Point>) -> Attempt {
        if let Some(explainer) = &mut self.explainer {
            self.explanation = match answer {
                Some(point) => Some(explainer.derivation(scene, point)?),
                None => explainer.blame(scene),
            };
        }
        Ok(())
    }

    pub fn forget_explanation(&mut self) {
        self.explanation = None;
    }

    /// Forgets what backtracking has freed, which must be done before a collection.
    pub fn drop_undone(&mut self, heap: &Heap) {
        if let Some(explainer) = &mut self.explainer {
            explainer.drop_undone(heap);
        }
    }

    /// The collector's roots.
    pub fn cells_mut(&mut self) -> impl Iterator<Item = &mut Cell> {
        self.explainer.iter_mut().flat_map(Explainer::cells_mut)
    }
}

impl Machine {
    /// Tells the explainer, if there is one, of the innermost call that is running at `point`.
    #[inline]
    pub(super) fn explain_table(&mut self, event: TableEvent, point: Point) -> Attempt {
        if self.watch.explainer.is_none() {
            return Ok(());
        }
        self.with_watch(|watch, scene| {
            let mut explainer = watch.explainer.iter_mut();
            explainer.try_for_each(|explainer| {
                explainer.observe_table(scene, &watch.binders, event, point)
            })
        })
    }

    /// Why the last answer holds, or why there was none.
    pub fn explanation(&self) -> Option<&str> {
        self.watch.explanation.as_deref()
    }

    /// Says where a stepped run is to pause next.
    pub fn aim(&mut self, motion: Motion, breakpoints: &[Breakpoint]) {
        if let Some(stepper) = &mut self.watch.stepper {
            stepper.aim(motion, breakpoints);
        }
    }

    pub fn is_paused(&self) -> bool {
        self.watch.stepper.as_ref().is_some_and(Stepper::is_paused)
    }

    /// Lines about the place where the run is paused.
    pub fn describe(&mut self, topic: Topic) -> Result<Vec<String>, RunError> {
        let lines = self.with_watch(|watch, scene| match &watch.stepper {
            Some(stepper) => stepper.describe(scene, &watch.binders, topic),
            None => Ok(Vec::new()),
        });
        lines.map_err(|_| self.limit_error())
    }
}
