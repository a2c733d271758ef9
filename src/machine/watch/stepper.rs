//! Pausing a run at its ports, and showing the place where it is paused.

use super::binders::Binders;
use super::scene::{Call, Scene};
use super::sketch::Sketch;
use crate::compile::{Port, PredId, Subject};
use crate::machine::frames::{FrameId, Point};
use crate::term::{Attempt, Cell};
use crate::typed::{ConstId, Position};

const WIDTH: usize = 200;
/// How many calls, or assumptions, are listed.
const MOST_LINES: usize = 20;

/// Where a stepped query is to pause next, unless it comes to a breakpoint first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Motion {
    /// At the next port.
    #[default]
    In,
    /// At the next port that is not inside this call.
    Over,
    /// When the call that made this one exits or fails.
    Out,
    /// Nowhere.
    Continue,
}

/// What can be asked about a paused query.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topic {
    /// The port and the goal, on one line.
    Port,
    /// The calls that are running, outermost first.
    Calls,
    /// The variables of the clause that holds the goal.
    Variables,
    /// The assumptions in force, newest first.
    Assumptions,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Breakpoint {
    /// Each call of it.
    Predicate(ConstId),
    /// The call of the goal that starts here, or the clause once its head has matched.
    At(Position),
}

#[derive(Clone, Copy)]
struct Pause {
    /// `None` if the head of a clause has just matched.
    port: Option<Port>,
    call: (FrameId, PredId),
    depth: u32,
    /// In the clause whose variables are of interest.
    point: Point,
}

#[derive(Default)]
pub(super) struct Stepper {
    /// The run pauses at a port of this depth or less.
    deepest: u32,
    breakpoints: Vec<Breakpoint>,
    pause: Option<Pause>,
}

impl Stepper {
    pub fn aim(&mut self, motion: Motion, breakpoints: &[Breakpoint]) {
        let depth = self.pause.take().map_or(1, |pause| pause.depth);
        self.deepest = match motion {
            Motion::In => u32::MAX,
            Motion::Over => depth,
            Motion::Out => depth - 1,
            Motion::Continue => 0,
        };
        breakpoints.clone_into(&mut self.breakpoints);
    }

    pub fn is_paused(&self) -> bool {
        self.pause.is_some()
    }

    pub fn stops_at_port(&mut self, scene: &Scene, port: Port, call: Call) -> bool {
        let subject = scene.compiler.predicate(call.pred).subject;
        let is_here = |breakpoint: &Breakpoint| match *breakpoint {
            Breakpoint::Predicate(id) => matches!(subject, Subject::Constant(own, _) if own == id),
            Breakpoint::At(at) => scene.place_of(call) == Some(at),
        };
        if call.depth() <= self.deepest
            || port == Port::Call && self.breakpoints.iter().any(is_here)
        {
            self.stop(Some(port), call, call.frame.continuation());
        }
        self.is_paused()
    }

    /// Whether to pause in the clause whose head has matched just before `next`.
    pub fn stops_at_clause(&mut self, scene: &Scene, next: Point) -> bool {
        if let Some(note) = scene.compiler.note_at(next.pc)
            && self.breakpoints.contains(&Breakpoint::At(note.at))
            && let Some(call) = scene.calls_round(next).next()
        {
            self.stop(None, call, next);
        }
        self.is_paused()
    }

    fn stop(&mut self, port: Option<Port>, call: Call, point: Point) {
        self.pause = Some(Pause {
            port,
            call: (call.frame.id(), call.pred),
            depth: call.depth(),
            point,
        });
    }

    pub fn describe(
        &self,
        scene: &mut Scene,
        binders: &Binders,
        topic: Topic,
    ) -> Attempt<Vec<String>> {
        let Some(pause) = self.pause else {
            return Ok(Vec::new());
        };
        let call = scene.call_in(pause.call.0, pause.call.1);
        let mut view = View { scene, binders };
        match topic {
            Topic::Port => {
                let clause = view.scene.compiler.note_at(pause.point.pc);
                Ok(vec![match pause.port {
                    Some(port) => format!("{port:?} {}", view.call(call, None)?),
                    None => format!("Match {}", view.call(call, clause.map(|note| note.at))?),
                }])
            }
            Topic::Calls => view.calls(call),
            Topic::Variables => view.variables(pause.point),
            Topic::Assumptions => view.assumptions(),
        }
    }
}

struct View<'v, 'a> {
    scene: &'v mut Scene<'a>,
    binders: &'v Binders,
}

impl<'a> View<'_, 'a> {
    fn text(&mut self, term: Cell) -> Attempt<String> {
        let mut sketch = Sketch::default();
        let term = sketch.draw(self.scene, term)?;
        sketch.name_constants(|level| self.binders.at(level).cloned());
        Ok(sketch.text(&self.scene.checked().program, term, WIDTH))
    }

    /// A call, with the place that made it unless another is given.
    fn call(&mut self, call: Call, at: Option<Position>) -> Attempt<String> {
        let (goal, checked) = (self.scene.goal(call)?, self.scene.checked());
        let at = at.or(self.scene.place_of(call));
        let place = at.map(|at| format!("  % {}", checked.locate(at)));
        let (depth, goal) = (call.depth(), self.text(goal)?);
        Ok(format!("({depth}) {goal}{}", place.unwrap_or_default()))
    }

    fn calls(&mut self, innermost: Call<'a>) -> Attempt<Vec<String>> {
        let (depth, end) = (innermost.depth(), MOST_LINES as u32 / 2);
        let outer = self.scene.calls_round(innermost.frame.continuation());
        let ends = outer.filter(|call| call.depth() <= end || call.depth() + end > depth);
        let mut lines = Vec::new();
        for call in Vec::from_iter(ends).into_iter().rev().chain([innermost]) {
            lines.push(self.call(call, None)?);
        }
        if let left_out @ 1.. = depth as usize - lines.len() {
            lines.insert(end as usize, format!("… {left_out} more …"));
        }
        Ok(lines)
    }

    fn variables(&mut self, point: Point) -> Attempt<Vec<String>> {
        let variables = self.scene.variables(point);
        let lines = variables
            .map(|(named, value, _)| Ok(format!("{} = {}", named.name, self.text(value)?)));
        lines.collect()
    }

    fn assumptions(&mut self) -> Attempt<Vec<String>> {
        let mut lines = Vec::new();
        // A predicate's own assumptions come in the same order, newest first.
        let mut seen = hashbrown::HashMap::<PredId, u32>::new();
        let newest = Vec::from_iter(self.scene.solver.assumptions.in_force().take(MOST_LINES));
        for &pred in &newest {
            let newer = seen.entry(pred).or_default();
            let position = self.scene.solver.assumptions.count(pred) - *newer;
            *newer += 1;
            if let Some(assumed) = self.scene.assumed(pred, position)? {
                let clause = assumed.source.clause(&self.text(assumed.term)?);
                let origin = assumed.source.origin(self.scene.checked());
                lines.push(format!("{clause}  % {origin}"));
            }
        }
        if let older @ 1.. = self.scene.solver.assumptions.in_force().count() - newest.len() {
            lines.push(format!("… {older} more …"));
        }
        Ok(lines)
    }
}
