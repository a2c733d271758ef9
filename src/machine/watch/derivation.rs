//! The goals that the run has solved on its way here, as far as an explanation can show them.
//!
//! They are listed in the order of their calls, so backtracking only shortens the list. Each holds
//! its goal as a term of the heap, which later bindings therefore fill in.
//!
//! Backtracking frees those terms a little before the list is shortened, and a collection may come in
//! between. So each entry ends with a variable, its *seal*, which is bound when the next entry is
//! added. Backtracking unbinds it, and the entries after the first unbound seal are gone.

use super::binders::{Binder, Binders};
use super::scene::{Assumed, AssumedSource, Scene};
use super::sketch::Sketch;
use super::tree::{Line, MOST_LINES, SCREEN, Tree};
use crate::ledger::{Charge, Stack};
use crate::machine::frames::Point;
use crate::term::{Attempt, Cell, Heap, Phase, Scope, Tag};
use crate::typed::Position;

/// How many of the `pi` constants round a goal keep their names.
const NAMED_CONSTANTS: usize = 32;
/// How many cells an entry has.
const CELLS: usize = 3;
const GOAL_WIDTH: usize = 100;
const GOAL_WIDTH_AT_DEPTH: usize = 400;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reason {
    /// A built-in, or a goal that no clause has matched yet.
    None,
    Clause(Position),
    Assumption(AssumedSource),
    /// The tabled answer with this number.
    Table(u32),
    /// The goal fails, and it stands under `not`.
    Negation,
    /// Stands for goals that there was no room for.
    LeftOut,
}

struct Entry {
    /// 1 for a goal of the query.
    depth: u32,
    reason: Reason,
    binders: Box<[(u32, Binder)]>,
}

pub(super) struct Derivation {
    entries: Stack<Entry>,
    /// A first seal, and then for each entry: its goal, a variable that is bound to the assumption
    /// that it used, and its seal.
    cells: Stack<Cell>,
    /// How many entries each depth has.
    widths: Stack<u32>,
    asked_depth: Option<u32>,
    binders_charge: Charge,
}

fn bind(heap: &mut Heap, var: Cell, value: Cell) {
    let var = heap.deref(var);
    if var.is(Tag::Var) {
        heap.bind(var, value);
    }
}

impl Derivation {
    pub fn new(asked_depth: Option<u32>, heap: &mut Heap) -> Attempt<Derivation> {
        let seal = heap.new_var(Phase::Building, Scope::TYPES)?;
        let ledger = heap.ledger();
        Ok(Derivation {
            entries: Stack::new(ledger),
            cells: Stack::collect(ledger, [seal])?,
            widths: Stack::new(ledger),
            asked_depth,
            binders_charge: Charge::new(ledger),
        })
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn cells_mut(&mut self) -> &mut [Cell] {
        &mut self.cells
    }

    pub fn truncate(&mut self, len: usize) {
        while self.entries.len() > len
            && let Some(entry) = self.entries.pop()
        {
            self.widths[entry.depth as usize] -= 1;
            let held = self.binders_charge.bytes();
            (self.binders_charge).lower_to(held - size_of_val(&entry.binders[..]));
        }
        self.cells.truncate(1 + CELLS * len);
    }

    /// Drops the entries whose terms backtracking has freed.
    pub fn drop_undone(&mut self, heap: &Heap) {
        let seals = self.cells.iter().step_by(CELLS);
        let bound = seals.take_while(|&&seal| !heap.deref(seal).is(Tag::Var));
        self.truncate(bound.count());
    }

    /// Whether a goal at this depth could still be among those shown.
    fn has_room(&self, depth: u32) -> bool {
        let width = self.widths.get(depth as usize).copied().unwrap_or(0);
        match self.asked_depth {
            Some(deepest) => depth <= deepest && self.len() < MOST_LINES,
            None => depth as usize <= SCREEN && (width as usize) < SCREEN,
        }
    }

    /// Adds the goal that `build` makes, or else a mark that one is left out, and says which.
    pub fn add(
        &mut self,
        scene: &mut Scene,
        (depth, reason): (u32, Reason),
        binders: &Binders,
        build: impl FnOnce(&mut Scene) -> Attempt<Cell>,
    ) -> Attempt<bool> {
        if self.has_room(depth) {
            let binders = binders.innermost(NAMED_CONSTANTS).collect();
            let goal = build(scene)?;
            self.push(scene, depth, reason, binders, goal)?;
            return Ok(true);
        }
        let is_mark = |last: &Entry| last.reason == Reason::LeftOut && last.depth == depth;
        if !self.entries.last().is_some_and(is_mark) {
            self.push(scene, depth, Reason::LeftOut, [].into(), Cell::NOTHING)?;
        }
        Ok(false)
    }

    fn push(
        &mut self,
        scene: &mut Scene,
        depth: u32,
        reason: Reason,
        binders: Box<[(u32, Binder)]>,
        goal: Cell,
    ) -> Attempt {
        self.widths.pad_to(depth as usize + 1, || 0)?;
        self.binders_charge.add(size_of_val(&binders[..]))?;
        let (scope, heap) = (scene.solver.unifier.current_scope(), scene.heap());
        let assumption = heap.new_var(Phase::Building, scope)?;
        let seal = heap.new_var(Phase::Building, Scope::TYPES)?;
        bind(heap, self.cells[self.cells.len() - 1], Cell::number(0));
        self.cells.extend([goal, assumption, seal])?;
        self.entries.push(Entry {
            depth,
            reason,
            binders,
        })?;
        self.widths[depth as usize] += 1;
        Ok(())
    }

    /// Notes that the newest goal has matched a clause of the program.
    pub fn use_clause(&mut self, at: Position) {
        if let Some(entry) = self.entries.last_mut() {
            entry.reason = Reason::Clause(at);
        }
    }

    /// Notes that it has matched an assumption.
    pub fn use_assumption(&mut self, heap: &mut Heap, assumed: Assumed) {
        if let (Some(entry), &[.., var, _]) = (self.entries.last_mut(), &self.cells[..]) {
            entry.reason = Reason::Assumption(assumed.source);
            bind(heap, var, assumed.term);
        }
    }

    /// Notes that it has taken the tabled answer with this number.
    pub fn use_answer(&mut self, answer: u32) {
        if let Some(entry) = self.entries.last_mut() {
            entry.reason = Reason::Table(answer);
        }
    }

    /// The goals as they are now. Their variables have the names that they have at `point`, if any.
    pub fn tree(&self, scene: &mut Scene, point: Option<Point>) -> Attempt<Tree> {
        let mut tree = Tree::new(self.asked_depth, self.entries.ledger());
        for (index, entry) in self.entries.iter().enumerate() {
            match entry.reason {
                Reason::LeftOut => tree.leave_out(entry.depth),
                _ => tree.push(self.line(scene, index, point)?)?,
            }
        }
        Ok(tree)
    }

    fn line(&self, scene: &mut Scene, index: usize, point: Option<Point>) -> Attempt<Line> {
        let (entry, checked) = (&self.entries[index], scene.checked());
        let mut sketch = Sketch::default();
        let goal = sketch.draw(scene, self.cells[1 + CELLS * index])?;
        let is_assumed = matches!(entry.reason, Reason::Assumption(_));
        let assumption = Some(self.cells[2 + CELLS * index]).filter(|_| is_assumed);
        let assumption = sketch.draw(scene, assumption.unwrap_or(Cell::NOTHING))?;
        if let Some(point) = point {
            sketch.name_variables(scene, point);
        }
        sketch.name_constants(|wanted| {
            let found = entry.binders.iter().find(|(level, _)| *level == wanted);
            found.map(|(_, binder)| binder.clone())
        });
        let width = (self.asked_depth).map_or(GOAL_WIDTH, |_| GOAL_WIDTH_AT_DEPTH);
        let mut goal = sketch.text(&checked.program, goal, width);
        let (mut source, mut answer) = (None, None);
        match entry.reason {
            Reason::Clause(at) => source = Some(checked.line_of(at)),
            Reason::Assumption(assumed) => {
                let clause = assumed.clause(&sketch.text(&checked.program, assumption, width));
                source = Some(format!("by `{clause}`, {}", assumed.origin(checked)));
            }
            Reason::Table(number) => answer = Some(number),
            Reason::Negation => goal = format!("not ({goal})"),
            Reason::None | Reason::LeftOut => {}
        }
        Ok(Line {
            depth: entry.depth,
            goal,
            source,
            is_cut_short: false,
            answer,
        })
    }
}
