//! Following the calls of a run, to say afterwards why it gave an answer or none.
//!
//! The explainer keeps a stack of the calls that are running. Backtracking is not reported as such,
//! but wherever it can resume, the code first reports an event whose frame holds the [`Progress`] to
//! go back to.

use super::binders::Binders;
use super::blame::{Blame, Failed, Nature, Reach, Trials};
use super::derivation::{Derivation, Reason};
use super::progress::Progress;
use super::scene::{Assumed, AssumedSource, Author, Call, Scene};
use super::tree::TabledTrees;
use super::{TableEvent, verdict};
use crate::compile::{Event, Instr, Negation, Port, PredId, Slot, WatcherSlot};
use crate::ledger::Stack;
use crate::machine::frames::{FrameId, Point};
use crate::term::{Attempt, Cell, Fail, Heap};
use crate::typed::Position;

/// How many calls a chain shows by default, at the query's end and at the failure's.
const OUTER_CALLS: usize = 3;
const INNER_CALLS: usize = 6;
/// The most calls that one round of a loop is sought in.
const LONGEST_ROUND: usize = 16;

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
    /// Whether it has gone to a table without running its clauses.
    is_lookup: bool,
    trials: Trials,
}

/// What a tabled call has set aside while its clauses run, with a derivation of their own.
struct SetAside {
    derivation: Derivation,
    inside: Progress,
    listed_depth: Option<u32>,
}

pub(super) struct Explainer {
    /// The query, then each call by its depth.
    running: Stack<Running>,
    progress: Progress,
    derivation: Derivation,
    set_aside: Stack<SetAside>,
    tabled: TabledTrees,
    asked_depth: Option<u32>,
}

impl Explainer {
    pub fn new(depth: Option<u32>, heap: &mut Heap) -> Attempt<Explainer> {
        let derivation = Derivation::new(depth, heap)?;
        let ledger = heap.ledger();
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
            is_lookup: false,
            trials: Trials::new(ledger),
        };
        Ok(Explainer {
            running: Stack::collect(ledger, [query])?,
            progress: Progress::default(),
            derivation,
            set_aside: Stack::new(ledger),
            tabled: TabledTrees::new(ledger),
            asked_depth: depth,
        })
    }

    pub fn drop_undone(&mut self, heap: &Heap) {
        self.derivation.drop_undone(heap);
    }

    pub fn cells_mut(&mut self) -> impl Iterator<Item = &mut Cell> {
        let outer = self.set_aside.iter_mut().map(|aside| &mut aside.derivation);
        outer
            .chain([&mut self.derivation])
            .flat_map(Derivation::cells_mut)
    }

    fn folds_library(&self) -> bool {
        self.asked_depth.is_none()
    }

    fn outer_calls(&self) -> usize {
        self.asked_depth.map_or(OUTER_CALLS, |depth| depth as usize)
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
        let (at, folds_library) = (scene.place_of(call), self.folds_library());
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
            is_lookup: false,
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
            self.progress.is_listed = self
                .derivation
                .add(scene, place, binders, |scene| scene.goal(call))?;
            self.progress.entries = self.derivation.len() as u32;
        }
        running.inside = self.progress;
        if may_replace && let Some(earlier) = self.earlier_round(scene, call, running.at) {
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

    /// A running call by the same goal that has nothing left to do but to exit when this one
    /// does, and to fail when it fails. Replacing that keeps a loop in constant space, as a last call
    /// does in ordinary code.
    fn earlier_round<'a>(
        &self,
        scene: &Scene<'a>,
        call: Call,
        at: Option<Position>,
    ) -> Option<Call<'a>> {
        let (mut point, choices) = (call.frame.continuation(), scene.solver.choices.mark().id());
        let candidates = self.running.iter().skip(self.outer_calls() + 1).rev();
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
            if pred == call.pred && running.at == at {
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
        let solved = running.inside.solved;
        let got_nowhere = inner
            .as_ref()
            .is_none_or(|blame| blame.reach.solved == solved);
        let nature = match running.author {
            Author::User if running.is_lookup => Nature::Lookup,
            Author::User if got_nowhere && scene.is_guard(call) => Nature::Guard,
            author => Nature::Call(author),
        };
        // An empty table or a failed guard says less than the goal whose clause it is in.
        let is_minor = matches!(nature, Nature::Lookup | Nature::Guard);
        let inner = inner.filter(|_| !is_minor);
        let depth = running.user_depth - u32::from(is_minor);
        let own_reach = Reach { solved, depth };
        let reach = inner.as_ref().map_or(own_reach, |blame| blame.reach);
        let is_wanted = self.running.len() <= self.outer_calls()
            || inner.as_ref().is_none_or(|blame| match self.asked_depth {
                Some(depth) => blame.len() <= depth as usize,
                // Recursion would otherwise crowd out the call that began it.
                None => blame.len() < INNER_CALLS && !blame.ends_at(running.at),
            });
        let caller = &mut self.innermost().trials;
        if running.is_excused || running.is_folded && inner.is_none() || !caller.wants(reach) {
            return Ok(());
        }
        let mut blame = inner.unwrap_or_else(|| Blame::new(reach, scene.heap().ledger()));
        if running.is_folded {
            // It stands for the user's goal that it called.
        } else if is_wanted {
            let failed = Failed::of_call(scene, binders, call, nature, running.at)?;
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
                    let goal = |scene: &mut Scene| Ok(scene.heap().enclose(frame.get(goal)));
                    let place = (depth + 1, Reason::Negation);
                    self.derivation.add(scene, place, binders, goal)?;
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
                    blame.add(failed, Vec::new())?;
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
        !(self.progress.is_negated || self.folds_library() && is_library_goal)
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
                self.derivation
                    .use_assumption(scene.heap(), Assumed { term, source });
            }
            _ => {}
        }
        Ok(())
    }

    /// Takes note of a step of the innermost call, which is tabled and runs at `point`.
    pub fn observe_table(
        &mut self,
        scene: &mut Scene,
        binders: &Binders,
        event: TableEvent,
        point: Point,
    ) -> Attempt {
        match event {
            TableEvent::Lookup => self.innermost().is_lookup = true,
            TableEvent::StartRound => {
                let call = scene.calls_round(point).next().ok_or(Fail)?;
                let mut own = Derivation::new(self.asked_depth, scene.heap())?;
                own.add(scene, (1, Reason::None), binders, |scene| scene.goal(call))?;
                let running = self.innermost();
                let (inside, listed_depth) = (running.inside, running.listed_depth.replace(1));
                running.inside = Progress {
                    entries: 1,
                    solved: inside.solved,
                    is_negated: false,
                    is_listed: true,
                };
                let derivation = std::mem::replace(&mut self.derivation, own);
                self.set_aside.push(SetAside {
                    derivation,
                    inside,
                    listed_depth,
                })?;
            }
            TableEvent::Added(_) if self.tabled.is_full() => {}
            TableEvent::Added(answer) => self
                .tabled
                .keep(answer, self.derivation.tree(scene, None)?)?,
            TableEvent::EndRound => {
                if let Some(aside) = self.set_aside.pop() {
                    let running = self.innermost();
                    (running.inside, running.listed_depth) = (aside.inside, aside.listed_depth);
                    (self.derivation, self.progress) = (aside.derivation, aside.inside);
                }
            }
            TableEvent::Taken(answer) => {
                let inside = self.innermost().inside;
                self.go_back_to(inside);
                if inside.is_listed {
                    self.derivation.use_answer(answer);
                }
            }
        }
        Ok(())
    }

    /// The derivation of the answer that has been found at `answer`.
    pub fn derivation(&mut self, scene: &mut Scene, answer: Point) -> Attempt<String> {
        let query = &mut self.running[0];
        (query.is_excused, query.trials) = (true, Trials::new(scene.heap().ledger()));
        self.derivation
            .tree(scene, Some(answer))?
            .text(&self.tabled)
    }

    /// Why the search, which has ended, found no answer. It is `None` if it did find one.
    pub fn blame(&self, scene: &Scene) -> Option<String> {
        let blame = self.running[0].trials.blame()?;
        Some(verdict::explain(scene.compiler.inputs(), blame))
    }
}
