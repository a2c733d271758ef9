//! Following the calls of a run, to say afterwards why it gave an answer or none.
//!
//! The explainer keeps a stack of the calls that are running. Backtracking is not reported as such,
//! but wherever it can resume, the code first reports an event whose frame holds the [`Progress`] to
//! go back to.

use super::binders::Binders;
use super::blame::{Blame, Failed, Reach, Trials};
use super::derivation::{Derivation, Reason};
use super::scene::{Assumed, AssumedSource, Author, Call, Scene};
use super::verdict;
use crate::compile::{Event, Instr, Negation, Port, PredId, Slot, WatcherSlot};
use crate::ledger::{Ledger, Stack};
use crate::machine::frames::{FrameId, Point};
use crate::term::{Attempt, Cell};
use crate::typed::Position;

/// How many calls a chain shows at each of its ends, by default.
const CHAIN_END: usize = 4;
/// The most calls that one round of a loop is sought in.
const LONGEST_ROUND: usize = 16;

/// All that backtracking takes back.
#[derive(Clone, Copy, Default)]
struct Progress {
    /// The length of the derivation.
    entries: u32,
    /// How many calls have exited.
    solved: u32,
    /// Whether the run is under a `not`, where failing is no fault.
    is_negated: bool,
    /// In a call's `Inside` slot: whether the newest entry is that call's.
    is_listed: bool,
}

impl Progress {
    const ENTRY_BITS: u32 = 20;

    fn pack(self) -> Cell {
        let counts = i64::from(self.solved) << Progress::ENTRY_BITS | i64::from(self.entries);
        let bits = counts << 2 | i64::from(self.is_negated) << 1 | i64::from(self.is_listed);
        Cell::small_int(bits).expect("54 bits fit in a cell")
    }

    fn unpack(cell: Cell) -> Progress {
        let bits = cell.int_value();
        Progress {
            entries: (bits >> 2) as u32 & ((1 << Progress::ENTRY_BITS) - 1),
            solved: (bits >> (2 + Progress::ENTRY_BITS)) as u32,
            is_negated: bits & 2 != 0,
            is_listed: bits & 1 != 0,
        }
    }
}

/// A call that is running, or the query.
struct Running {
    at: Option<Position>,
    author: Author,
    /// Whether it is part of the library's own work, which is not shown.
    is_folded: bool,
    /// What each of its clauses starts from.
    inside: Progress,
    /// Its depth in the derivation, if the goals that it calls belong there.
    listed_depth: Option<u32>,
    /// Whether a failure in it is no cause of a `no`: it, or a call round it, has had an answer.
    is_excused: bool,
    /// How many calls lead to it, itself included, that are the user's own.
    user_depth: u32,
    /// How many choice points there were before it.
    choices: u32,
    /// How many earlier rounds of a loop it has taken the place of.
    replaced: u64,
    trials: Trials,
}

pub(super) struct Explainer {
    /// The query, then each call by its depth.
    running: Stack<Running>,
    progress: Progress,
    derivation: Derivation,
    folds_library: bool,
    chain_end: usize,
}

impl Explainer {
    pub fn new(depth: Option<u32>, ledger: &Ledger) -> Attempt<Explainer> {
        let query = Running {
            at: None,
            author: Author::User,
            is_folded: false,
            inside: Progress::default(),
            listed_depth: Some(0),
            is_excused: false,
            user_depth: 0,
            choices: 0,
            replaced: 0,
            trials: Trials::new(ledger),
        };
        Ok(Explainer {
            running: Stack::collect(ledger, [query])?,
            progress: Progress::default(),
            derivation: Derivation::new(depth, ledger),
            folds_library: depth.is_none(),
            chain_end: depth.map_or(CHAIN_END, |depth| depth.max(2) as usize),
        })
    }

    pub fn cells_mut(&mut self) -> &mut [Cell] {
        self.derivation.cells_mut()
    }

    fn innermost(&mut self) -> &mut Running {
        self.running.last_mut().expect("the query stays")
    }

    fn go_back_to(&mut self, progress: Progress) {
        self.progress = progress;
        self.derivation.truncate(progress.entries as usize);
    }

    /// The record of a call, given the progress inside it.
    fn start(&mut self, scene: &Scene, call: Call, inside: Progress) -> Running {
        self.running.truncate(call.depth() as usize);
        let (at, folds_library) = (scene.place_of(call), self.folds_library);
        let author = match scene.author(call.pred) {
            Author::Library if !folds_library => Author::User,
            author => author,
        };
        let is_library_goal = at.is_some_and(|at| scene.checked().is_in_library(at));
        let is_folded = folds_library && is_library_goal && author != Author::User;
        let ledger = self.running.ledger().clone();
        let caller = self.innermost();
        Running {
            at,
            author,
            is_folded,
            inside,
            listed_depth: caller.listed_depth,
            is_excused: caller.is_excused || caller.author == Author::System || inside.is_negated,
            user_depth: caller.user_depth + u32::from(author == Author::User),
            choices: scene.solver.choices.mark().id(),
            replaced: 0,
            trials: Trials::new(&ledger),
        }
    }

    fn push(&mut self, mut running: Running) -> Attempt {
        if !running.is_folded {
            let is_listed = running.inside.is_listed;
            running.listed_depth = (running.listed_depth.filter(|_| is_listed)).map(|d| d + 1);
        }
        Ok(self.running.push(running)?)
    }

    /// Returns the frame in which the call goes on. If it `may_replace` an earlier round of the same
    /// loop, that is the frame of that round.
    pub fn call(
        &mut self,
        scene: &mut Scene,
        binders: &Binders,
        call: Call,
        may_replace: bool,
    ) -> Attempt<FrameId> {
        let (mut running, mut frame) = (self.start(scene, call, self.progress), call.frame.id());
        self.progress.is_listed = false;
        let is_shown = !running.is_folded && !self.progress.is_negated;
        if let Some(depth) = running.listed_depth.filter(|_| is_shown) {
            let place = (depth + 1, Reason::None);
            self.progress.is_listed = self.derivation.add(place, binders, || scene.goal(call))?;
            self.progress.entries = self.derivation.len() as u32;
        }
        running.inside = self.progress;
        if may_replace && let Some(earlier) = self.earlier_round(scene, call) {
            let solver = &mut *scene.solver;
            frame = earlier.frame.id();
            solver.choices.cut(&mut solver.unifier, frame)?;
            for slot in (0..call.arity).map(Slot::argument) {
                earlier.frame.set(slot, call.frame.get(slot));
            }
            let ended = &self.running[earlier.depth() as usize..];
            running.replaced = ended.iter().map(|round| round.replaced + 1).sum();
            running.choices = solver.choices.mark().id();
            self.running.truncate(earlier.depth() as usize);
        }
        let call = scene.call_in(frame, call.pred);
        call.set(WatcherSlot::Inside, running.inside.pack());
        self.push(running)?;
        Ok(frame)
    }

    /// A running call of the same predicate that has nothing left to do but to exit when this one
    /// does, and to fail when it fails. Replacing that keeps a loop in constant space, as a last call
    /// does in ordinary code.
    fn earlier_round<'a>(&self, scene: &Scene<'a>, call: Call) -> Option<Call<'a>> {
        let (mut point, choices) = (call.frame.continuation(), scene.solver.choices.mark().id());
        let candidates = self.running.iter().skip(self.chain_end + 1).rev();
        for (distance, running) in (1..).zip(candidates.take(LONGEST_ROUND)) {
            let pred = loop {
                match *scene.compiler.code().at(point.pc) {
                    Instr::Proceed => point = scene.frames.frame(point.frame).continuation(),
                    Instr::Jump(target) => point.pc = target,
                    Instr::Trace(Event::Port(Port::Exit, pred)) => break pred,
                    _ => return None,
                }
            };
            // Each running call has a choice point for its own failure.
            if running.inside.is_listed || running.choices + distance != choices {
                return None;
            }
            if pred == call.pred {
                return Some(scene.call_in(point.frame, pred));
            }
            point = scene.frames.frame(point.frame).continuation();
        }
        None
    }

    pub fn exit(&mut self, call: Call) {
        self.running.truncate(call.depth() as usize + 1);
        if self.running.len() > 1
            && let Some(running) = self.running.pop()
        {
            if running.author == Author::System {
                self.go_back_to(running.inside);
            }
            let solved = u32::from(!running.is_folded);
            self.progress.solved = self.progress.solved.saturating_add(solved);
        }
        call.set(WatcherSlot::AtExit, self.progress.pack());
    }

    pub fn redo(&mut self, scene: &Scene, call: Call) -> Attempt {
        self.go_back_to(Progress::unpack(call.get(WatcherSlot::AtExit)));
        let mut running = self.start(scene, call, Progress::unpack(call.get(WatcherSlot::Inside)));
        // How many choice points there were before it is not known, so it is never replaced.
        (running.is_excused, running.choices) = (true, u32::MAX - LONGEST_ROUND as u32);
        self.push(running)
    }

    pub fn fail(&mut self, scene: &mut Scene, binders: &Binders, call: Call) -> Attempt {
        self.running.truncate(call.depth() as usize + 1);
        let Some(running) = (self.running.len() > 1)
            .then(|| self.running.pop())
            .flatten()
        else {
            return Ok(());
        };
        self.go_back_to(running.inside);
        let (trials, inner) = running.trials.finish();
        let own_reach = Reach {
            solved: running.inside.solved,
            depth: running.user_depth,
        };
        let reach = inner.as_ref().map_or(own_reach, |blame| blame.reach);
        let (chain_end, is_outer) = (self.chain_end, self.running.len() <= self.chain_end);
        let caller = &mut self.innermost().trials;
        if running.is_excused || running.is_folded && inner.is_none() || !caller.wants(reach) {
            return Ok(());
        }
        let mut blame = inner.unwrap_or_else(|| Blame::new(reach, scene.heap().ledger()));
        if running.is_folded {
            // It stands for the user's goal that it called.
        } else if is_outer || blame.len() < chain_end {
            let failed = Failed::of_call(scene, binders, call, running.author, running.at)?;
            blame.add(failed, trials)?;
            blame.leave_out(running.replaced);
        } else {
            blame.leave_out(running.replaced + 1);
        }
        caller.offer(blame);
        Ok(())
    }

    /// Takes note of an event in a clause.
    pub fn observe(
        &mut self,
        scene: &mut Scene,
        binders: &Binders,
        event: Event,
        next: Point,
    ) -> Attempt {
        let frame = scene.frames.frame(next.frame);
        match event {
            Event::Match(pred) | Event::MatchFormula(pred) => self.enter(scene, pred, next)?,
            Event::Cut => self.innermost().trials.cut(),
            Event::FirstSide(saved) => frame.set(saved, self.progress.pack()),
            Event::NextSide(saved) => self.go_back_to(Progress::unpack(frame.get(saved))),
            Event::Negate(Negation { saved, .. }) => {
                frame.set(saved, self.progress.pack());
                self.progress.is_negated = true;
            }
            Event::Negated(Negation { goal, saved }) => {
                self.go_back_to(Progress::unpack(frame.get(saved)));
                if self.shows_negation(scene, next)
                    && let Some(depth) = self.innermost().listed_depth
                {
                    let goal = || Ok(scene.heap().enclose(frame.get(goal)));
                    let place = (depth + 1, Reason::Negation);
                    self.derivation.add(place, binders, goal)?;
                    self.progress.entries = self.derivation.len() as u32;
                }
            }
            Event::Refuted(Negation { goal, saved }) => {
                self.go_back_to(Progress::unpack(frame.get(saved)));
                let (solved, is_shown) = (self.progress.solved, self.shows_negation(scene, next));
                let caller = self.innermost();
                let depth = caller.user_depth;
                let reach = Reach { solved, depth };
                if is_shown && !caller.is_excused && caller.trials.wants(reach) {
                    let mut blame = Blame::new(reach, scene.heap().ledger());
                    let failed = Failed::of_negation(scene, binders, frame.get(goal), next)?;
                    blame.add(failed, Stack::new(scene.heap().ledger()))?;
                    caller.trials.offer(blame);
                }
            }
            Event::Port(..) => {}
        }
        Ok(())
    }

    fn shows_negation(&self, scene: &Scene, point: Point) -> bool {
        let at = scene.site(point).map(|(_, at)| at);
        let is_library_goal = at.is_some_and(|at| scene.checked().is_in_library(at));
        !(self.progress.is_negated || self.folds_library && is_library_goal)
    }

    /// Starts on the body of the clause whose head has matched just before `next`.
    fn enter(&mut self, scene: &mut Scene, pred: PredId, next: Point) -> Attempt {
        let (frame, arity) = (
            scene.frames.frame(next.frame),
            scene.compiler.predicate(pred).arity,
        );
        let note = scene.compiler.note_at(next.pc);
        let source = match note {
            Some(note) if !note.is_assumed => Reason::Clause(note.at),
            note => Reason::Assumption(note.map_or(AssumedSource::Formula, AssumedSource::of)),
        };
        let running = self.innermost();
        if !running.is_excused {
            running.trials.start(source)?;
        }
        let inside = running.inside;
        self.go_back_to(inside);
        match source {
            Reason::Clause(at) if inside.is_listed => self.derivation.use_clause(at),
            Reason::Assumption(source) if inside.is_listed => {
                let held = |position| frame.get(Slot::argument(position));
                let term = match source {
                    AssumedSource::Formula => held(2 * arity),
                    _ => scene.atom(pred, (arity..2 * arity).map(held))?,
                };
                self.derivation.use_assumption(Assumed { term, source });
            }
            _ => {}
        }
        Ok(())
    }

    /// The derivation of the answer that has been found at `answer`.
    pub fn derivation(&mut self, scene: &mut Scene, answer: Point) -> Attempt<String> {
        let query = &mut self.running[0];
        (query.is_excused, query.trials) = (true, Trials::new(scene.heap().ledger()));
        self.derivation.text(scene, answer)
    }

    /// Why the search, which has ended, found no answer. It is `None` if it did find one.
    pub fn blame(&self, scene: &Scene) -> Option<String> {
        let blame = self.running[0].trials.blame()?;
        Some(verdict::explain(scene.compiler.inputs(), blame))
    }
}
