//! Choosing the failure that most likely caused a `no`.
//!
//! Most failures are a normal part of a search. A call that has had an answer is not to blame, nor
//! is anything under `not`. A call that fails with no answer passes the blame to the one of its own
//! failed calls that got furthest, as a parser reports the error that is furthest into its input.
//! Only that chain is kept, so the memory does not grow with the search.

use std::sync::Arc;

use super::binders::Binders;
use super::derivation::Reason;
use super::scene::{AssumedSource, Author, Call, Scene};
use super::sketch::Sketch;
use crate::compile::Slot;
use crate::ledger::{Charge, Ledger, Stack};
use crate::machine::frames::Point;
use crate::term::{Attempt, Cell, Level};
use crate::typed::{Position, TermId};

/// How many of the clauses that matched a goal are remembered.
pub(super) const MOST_TRIALS: usize = 12;
/// How many of the assumptions for a goal's predicate are.
const MOST_ASSUMPTIONS: usize = 4;
/// They are chosen among this many of the newest.
const ASSUMPTIONS_SEEN: usize = 1000;

/// How far the search had got when a goal failed.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Reach {
    /// How many calls had exited on the way to it.
    pub solved: u32,
    /// How many calls of the user's predicates were running.
    pub depth: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Nature {
    Call(Author),
    /// A call that tested whether its clause applies, and failed before it had solved anything.
    Guard,
    /// A tabled call that ran no clause, since it had a table already.
    Lookup,
    /// A `not`, whose goal is the one that held.
    Negation,
}

/// A goal that had no answer, as it was called.
pub(super) struct Failed {
    pub sketch: Sketch,
    pub goal: TermId,
    pub at: Option<Position>,
    pub nature: Nature,
    pub level: Level,
    /// Some of the assumptions for its predicate, newest first, and how many more there are.
    pub assumptions: Vec<(TermId, AssumedSource)>,
    pub more_assumptions: u32,
    /// Whether an imported module adds clauses to its predicate.
    pub has_imports: bool,
    _charge: Charge,
}

impl Failed {
    pub fn of_call(
        scene: &mut Scene,
        binders: &Binders,
        call: Call,
        nature: Nature,
        at: Option<Position>,
    ) -> Attempt<Failed> {
        let (mut sketch, goal) = (Sketch::default(), scene.goal(call)?);
        let goal = sketch.draw(scene, goal)?;
        let pred = scene.compiler.predicate(call.pred).inner;
        let (mut assumptions, mut has_imports) = (Vec::new(), false);
        let chosen = likeliest_assumptions(scene, call);
        for &position in &chosen {
            match scene.assumed(pred, position)? {
                Some(assumed) => {
                    assumptions.push((sketch.draw(scene, assumed.term)?, assumed.source))
                }
                None => has_imports = true,
            }
        }
        let site = call.frame.continuation();
        Ok(Failed {
            at,
            nature,
            assumptions,
            more_assumptions: scene.solver.assumptions.count(pred) - chosen.len() as u32,
            has_imports,
            ..Failed::named(scene, binders, sketch, goal, site)?
        })
    }

    /// A `not` whose goal has succeeded just before `next`.
    pub fn of_negation(
        scene: &mut Scene,
        binders: &Binders,
        goal: Cell,
        next: Point,
    ) -> Attempt<Failed> {
        let mut sketch = Sketch::default();
        let goal = sketch.draw(scene, goal)?;
        Failed::named(scene, binders, sketch, goal, next)
    }

    fn named(
        scene: &mut Scene,
        binders: &Binders,
        mut sketch: Sketch,
        goal: TermId,
        site: Point,
    ) -> Attempt<Failed> {
        sketch.name_variables(scene, site);
        sketch.name_constants(|level| binders.at(level).cloned());
        Ok(Failed {
            _charge: sketch.charge(scene.heap().ledger())?,
            sketch,
            goal,
            at: scene.site(site).map(|(_, at)| at),
            nature: Nature::Negation,
            level: scene.solver.unifier.level(),
            assumptions: Vec::new(),
            more_assumptions: 0,
            has_imports: false,
        })
    }
}

/// The positions of the assumptions that agree with a call on the most leading arguments.
fn likeliest_assumptions(scene: &Scene, call: Call) -> Vec<u32> {
    let (assumptions, heap) = (&scene.solver.assumptions, scene.solver.unifier.heap());
    let pred = scene.compiler.predicate(call.pred).inner;
    let agreement = |&position: &u32| {
        let heads = assumptions.member(pred, position).1.iter().take(call.arity);
        let agrees = |&(at, &head): &(usize, &Cell)| {
            let arg = heap.follow(call.frame.get(Slot::argument(at)));
            head == Cell::NOTHING || !heap.follow(head).clashes_with(arg)
        };
        std::cmp::Reverse(heads.enumerate().take_while(agrees).count())
    };
    let newest = (1..=assumptions.count(pred)).rev().take(ASSUMPTIONS_SEEN);
    let mut positions = Vec::from_iter(newest);
    positions.sort_by_cached_key(agreement);
    positions.truncate(MOST_ASSUMPTIONS);
    positions.sort_unstable_by(|a, b| b.cmp(a));
    positions
}

/// A clause whose head matched a goal.
pub(super) struct Trial {
    pub clause: Reason,
    pub has_cut: bool,
    /// The goal of its body that got furthest and failed.
    pub failed: Option<Arc<Failed>>,
    pub reach: Option<Reach>,
}

pub(super) struct Link {
    pub failed: Arc<Failed>,
    pub trials: Vec<Trial>,
    /// How many calls between this one and the next one out are left out.
    pub left_out: u64,
}

/// A chain of calls that failed, innermost first.
pub(super) struct Blame {
    pub reach: Reach,
    pub links: Stack<Link>,
}

impl Blame {
    pub fn new(reach: Reach, ledger: &Ledger) -> Blame {
        let links = Stack::new(ledger);
        Blame { reach, links }
    }

    pub fn len(&self) -> usize {
        self.links.len()
    }

    /// Whether its outermost call was made by the goal at `at`.
    pub fn ends_at(&self, at: Option<Position>) -> bool {
        self.links.last().is_some_and(|link| link.failed.at == at)
    }

    pub fn add(&mut self, failed: Failed, trials: Vec<Trial>) -> Attempt {
        Ok(self.links.push(Link {
            failed: failed.into(),
            trials,
            left_out: 0,
        })?)
    }

    pub fn leave_out(&mut self, calls: u64) {
        if let Some(outermost) = self.links.last_mut() {
            outermost.left_out += calls;
        }
    }
}

/// What has become of the clauses of a running call.
pub(super) struct Trials {
    /// It has no spare room, since each call of a deep recursion has one.
    tried: Vec<Trial>,
    charge: Charge,
    blame: Option<Box<Blame>>,
}

impl Trials {
    pub fn new(ledger: &Ledger) -> Trials {
        Trials {
            tried: Vec::new(),
            charge: Charge::new(ledger),
            blame: None,
        }
    }

    pub fn start(&mut self, clause: Reason) -> Attempt {
        if let [.., earlier, last] = &mut self.tried[..]
            && last.reach > earlier.reach
            && let len @ MOST_TRIALS = self.tried.len()
        {
            self.tried.swap(len - 2, len - 1);
        }
        self.tried.truncate(MOST_TRIALS - 1);
        self.charge
            .set((self.tried.len() + 1) * size_of::<Trial>())?;
        self.tried.reserve_exact(1);
        self.tried.push(Trial {
            clause,
            has_cut: false,
            failed: None,
            reach: None,
        });
        Ok(())
    }

    pub fn cut(&mut self) {
        if let Some(trial) = self.tried.last_mut() {
            trial.has_cut = true;
        }
    }

    /// Whether a failure got further than any other in the running clause.
    pub fn wants(&self, reach: Reach) -> bool {
        let furthest = self.blame.as_ref().map(|blame| blame.reach);
        Some(reach) > self.tried.last().map_or(furthest, |trial| trial.reach)
    }

    /// Takes a failure that is wanted.
    pub fn offer(&mut self, blame: Blame) {
        if let Some(trial) = self.tried.last_mut() {
            trial.failed = blame.links.last().map(|link| link.failed.clone());
            trial.reach = Some(blame.reach);
        }
        if (self.blame.as_ref()).is_none_or(|furthest| blame.reach > furthest.reach) {
            self.blame = Some(blame.into());
        }
    }

    pub fn blame(&self) -> Option<&Blame> {
        self.blame.as_deref()
    }

    pub fn finish(self) -> (Vec<Trial>, Option<Blame>) {
        (self.tried, self.blame.map(|blame| *blame))
    }
}
