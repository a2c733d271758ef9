//! The names of the `pi` constants that are in scope.
//!
//! A constant is known by its level, and a level is used again once its `pi` has ended. So the names
//! are brought up to date whenever the run goes into a call, forwards or on backtracking.

use std::sync::Arc;

use super::scene::{Call, Scene};
use crate::ledger::{Ledger, Stack, Table};
use crate::machine::frames::Point;
use crate::term::Attempt;
use crate::typed::{Node, Position, TermId, Terms};

#[derive(Clone)]
pub(super) struct Binder {
    name: Arc<str>,
    /// How many constants had this name before it: the program's, and those of outer binders.
    namesakes: u32,
    /// The clause that holds the `pi`.
    pub clause: Position,
}

impl Binder {
    /// `x`, then `x#2` and so on.
    pub fn name(&self) -> Box<str> {
        match self.namesakes {
            0 => (*self.name).into(),
            count => format!("{}#{}", self.name, count + 1).into(),
        }
    }
}

pub(super) struct Binders {
    /// By level. A `pi` that was held in a term has no name.
    by_level: Stack<Option<Binder>>,
    /// How many constants have each name.
    counts: Table<Arc<str>, u32>,
}

impl Binders {
    pub fn new(ledger: &Ledger) -> Binders {
        Binders {
            by_level: Stack::new(ledger),
            counts: Table::new(ledger),
        }
    }

    /// Names the constants that the running clause has made on its way to `point`.
    pub fn follow(&mut self, scene: &Scene, point: Point) -> Attempt {
        let outer = scene.calls_round(point).next().map(Call::level);
        let first_own = outer.map_or(0, |level| level.0 as usize + 1);
        while self.by_level.len() > first_own {
            let ended = self.by_level.pop().flatten();
            if let Some(count) = ended.and_then(|binder| self.counts.get_mut(&binder.name)) {
                *count -= 1;
            }
        }
        let variables = scene.variables(point);
        for (named, constant, clause) in variables.filter(|(named, ..)| named.is_constant) {
            let level = constant.level().0 as usize;
            if level < first_own {
                continue;
            }
            let namesakes = self.counts.get(&named.name).copied().unwrap_or_else(|| {
                let mut constants = scene.checked().program.constants.iter();
                constants.any(|other| *other.name == *named.name).into()
            });
            self.counts.insert(named.name.clone(), namesakes + 1)?;
            self.by_level.pad_to(level + 1, || None)?;
            self.by_level[level] = Some(Binder {
                name: named.name.clone(),
                namesakes,
                clause,
            });
        }
        Ok(())
    }

    pub fn at(&self, level: u32) -> Option<&Binder> {
        self.by_level.get(level as usize)?.as_ref()
    }

    /// The innermost few, each with its level.
    pub fn innermost(&self, count: usize) -> impl Iterator<Item = (u32, Binder)> {
        let levels = (0..self.by_level.len() as u32).rev().take(count);
        levels.filter_map(|level| Some((level, self.at(level)?.clone())))
    }

    /// The level and the name of each constant in `terms`.
    pub fn names_in(&self, terms: &Terms) -> impl Iterator<Item = (u32, Box<str>)> {
        levels_in(terms).filter_map(|level| Some((level, self.at(level)?.name())))
    }
}

/// The level of each occurrence of a `pi` constant.
pub(super) fn levels_in(terms: &Terms) -> impl Iterator<Item = u32> {
    (0..terms.len() as u32).filter_map(|term| match terms.node(TermId(term)) {
        Node::Fresh(level) => Some(level),
        _ => None,
    })
}
