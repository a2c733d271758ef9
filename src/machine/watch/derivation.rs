//! The goals that the run has solved on its way here, as far as an explanation can show them.
//!
//! They are listed in the order of their calls, so backtracking only shortens the list. Each holds
//! its goal as a term of the heap, which later bindings therefore fill in.

use std::fmt::Write;

use super::binders::{Binder, Binders};
use super::scene::{Assumed, AssumedSource, Scene};
use super::sketch::Sketch;
use crate::ledger::{Charge, Ledger, Stack};
use crate::machine::frames::Point;
use crate::term::{Attempt, Cell};
use crate::typed::Position;

/// How many lines there are by default.
const SCREEN: usize = 20;
/// How many there are at most, when a depth is given.
const MOST_LINES: usize = 100_000;
/// How many of the `pi` constants round a goal keep their names.
const NAMED_CONSTANTS: usize = 32;
const GOAL_WIDTH: usize = 100;
const GOAL_WIDTH_AT_DEPTH: usize = 400;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reason {
    /// A built-in, or a goal that no clause has matched yet.
    None,
    Clause(Position),
    Assumption(AssumedSource),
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
    /// Two for each entry: its goal, and the assumption that it used.
    cells: Stack<Cell>,
    /// How many entries each depth has.
    widths: Stack<u32>,
    asked_depth: Option<u32>,
    binders_charge: Charge,
}

/// A goal of a derivation, as text.
struct Line {
    depth: u32,
    goal: String,
    comment: String,
    is_cut_short: bool,
}

impl Derivation {
    pub fn new(asked_depth: Option<u32>, ledger: &Ledger) -> Derivation {
        Derivation {
            entries: Stack::new(ledger),
            cells: Stack::new(ledger),
            widths: Stack::new(ledger),
            asked_depth,
            binders_charge: Charge::new(ledger),
        }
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
        self.cells.truncate(2 * len);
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
        (depth, reason): (u32, Reason),
        binders: &Binders,
        build: impl FnOnce() -> Attempt<Cell>,
    ) -> Attempt<bool> {
        if self.has_room(depth) {
            let binders = binders.innermost(NAMED_CONSTANTS).collect();
            self.push(depth, reason, binders, build()?)?;
            return Ok(true);
        }
        let is_mark = |last: &Entry| last.reason == Reason::LeftOut && last.depth == depth;
        if !self.entries.last().is_some_and(is_mark) {
            self.push(depth, Reason::LeftOut, [].into(), Cell::NOTHING)?;
        }
        Ok(false)
    }

    fn push(
        &mut self,
        depth: u32,
        reason: Reason,
        binders: Box<[(u32, Binder)]>,
        goal: Cell,
    ) -> Attempt {
        self.widths.pad_to(depth as usize + 1, || 0)?;
        self.binders_charge.add(size_of_val(&binders[..]))?;
        self.cells.extend([goal, Cell::NOTHING])?;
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
    pub fn use_assumption(&mut self, assumed: Assumed) {
        if let (Some(entry), Some(cell)) = (self.entries.last_mut(), self.cells.last_mut()) {
            (entry.reason, *cell) = (Reason::Assumption(assumed.source), assumed.term);
        }
    }

    /// Which entries to show: all, or those nearest to the query that fit a screen.
    fn choose(&self) -> Vec<bool> {
        let goals = (0..self.len()).filter(|&index| self.entries[index].reason != Reason::LeftOut);
        let (mut goals, mut is_shown) = (Vec::from_iter(goals), vec![false; self.len()]);
        if self.asked_depth.is_none() {
            goals.sort_by_key(|&index| self.entries[index].depth);
            goals.truncate(SCREEN);
        }
        goals.into_iter().for_each(|index| is_shown[index] = true);
        is_shown
    }

    /// The tree of the answer that has been found at `answer`.
    pub fn text(&self, scene: &mut Scene, answer: Point) -> Attempt<String> {
        let (mut lines, mut charge) = (Vec::<Line>::new(), Charge::new(self.entries.ledger()));
        // The lines of the goals that the entry at hand is a part of.
        let (mut outer, mut query_is_cut_short) = (Vec::<usize>::new(), false);
        for (index, is_shown) in self.choose().into_iter().enumerate() {
            outer.truncate(self.entries[index].depth as usize - 1);
            if is_shown {
                let line = self.line(scene, index, answer)?;
                charge.add(3 * (line.goal.len() + line.comment.len()) + 4 * line.depth as usize)?;
                outer.push(lines.len());
                lines.push(line);
            } else if let Some(&parent) = outer.last() {
                lines[parent].is_cut_short = true;
            } else {
                query_is_cut_short = true;
            }
        }
        let mut text = String::from(match lines.is_empty() && !query_is_cut_short {
            true => "The query holds without a call.\n",
            false => "The answer holds because:\n",
        });
        for line in &lines {
            let (indent, goal) = (2 * line.depth as usize, &line.goal);
            let rest = if line.is_cut_short { " :- …" } else { "" };
            let _ = writeln!(text, "{:indent$}{goal}{rest}{}", "", line.comment);
        }
        if query_is_cut_short {
            text += "  …\n";
        }
        if query_is_cut_short || lines.iter().any(|line| line.is_cut_short) {
            text += match (self.asked_depth, self.len() < MOST_LINES) {
                (None, _) => "Some goals are left out; ask for a depth to see more.\n",
                (Some(_), true) => "Deeper goals are left out.\n",
                (Some(_), false) => "The goals after the first 100,000 are left out.\n",
            };
        }
        Ok(text)
    }

    fn line(&self, scene: &mut Scene, index: usize, answer: Point) -> Attempt<Line> {
        let (entry, checked) = (&self.entries[index], scene.checked());
        let mut sketch = Sketch::default();
        let goal = sketch.draw(scene, self.cells[2 * index])?;
        let is_assumed = matches!(entry.reason, Reason::Assumption(_));
        let assumption = Some(self.cells[2 * index + 1]).filter(|_| is_assumed);
        let assumption = sketch.draw(scene, assumption.unwrap_or(Cell::NOTHING))?;
        sketch.name_variables(scene, answer);
        sketch.name_constants(|wanted| {
            let found = entry.binders.iter().find(|(level, _)| *level == wanted);
            found.map(|(_, binder)| binder.clone())
        });
        let width = (self.asked_depth).map_or(GOAL_WIDTH, |_| GOAL_WIDTH_AT_DEPTH);
        let mut goal = sketch.text(&checked.program, goal, width);
        let comment = match entry.reason {
            Reason::Clause(at) => format!("  % {}", checked.line_of(at)),
            Reason::Assumption(source) => {
                let clause = source.clause(&sketch.text(&checked.program, assumption, width));
                format!("  % by `{clause}`, {}", source.origin(checked))
            }
            Reason::Negation => {
                goal = format!("not ({goal})");
                String::new()
            }
            Reason::None | Reason::LeftOut => String::new(),
        };
        Ok(Line {
            depth: entry.depth,
            goal,
            comment,
            is_cut_short: false,
        })
    }
}
