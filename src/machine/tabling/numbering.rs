//! Numbers for the variables and `pi` constants of a call, which make it the same under renaming.
//!
//! Both are numbered in the order that they are met. Levels matter only in that they say which
//! variable may hold which constant, so a level is stored as a *rank*: how many of the call's
//! constants are at or below it, with the hidden ones counting as one. In
//! `pi x\ pi y\ sigma V\ pi z\ p z V y`, the variable `V` may hold the hidden constants and `y`, so
//! its rank is 2. That it may also hold `x` is of no concern to the call.

use super::store::{Kind, Stored};
use crate::ledger::{Ledger, Refused, Stack, Table};
use crate::term::{Addr, Cell, Level, Tag};

/// The level of an unbound variable whose scope is plain.
pub(super) fn level_of(variable: Cell) -> Level {
    debug_assert!(variable.is(Tag::Var) && variable.scope().is_plain());
    variable.level()
}

/// The levels of a call's constants.
pub(super) struct Ladder {
    by_number: Stack<Level>,
    /// Lowest first.
    sorted: Stack<Level>,
    /// The level of the call, or that of a newer constant in one of its delayed pairs. What stands
    /// higher was made within the call, and has outlived its `pi` in a delayed pair of an answer.
    top: Level,
}

impl Ladder {
    pub fn new(ledger: &Ledger) -> Ladder {
        Ladder {
            by_number: Stack::new(ledger),
            sorted: Stack::new(ledger),
            top: Level::HIDDEN,
        }
    }

    #[inline]
    pub fn set(
        &mut self,
        constants: impl Iterator<Item = Level>,
        call: Level,
    ) -> Result<(), Refused> {
        self.by_number.clear();
        self.by_number.extend(constants)?;
        self.sort(call)
    }

    #[inline]
    fn sort(&mut self, call: Level) -> Result<(), Refused> {
        self.sorted.clear();
        self.sorted.extend_from_slice(&self.by_number)?;
        self.sorted.sort_unstable();
        self.top = self
            .sorted
            .last()
            .map_or(call, |&highest| highest.max(call));
        Ok(())
    }

    fn rank(&self, level: Level) -> u32 {
        let within = self.sorted.partition_point(|&constant| constant <= level) as u32;
        u32::from(level >= Level::HIDDEN) + within + level.0.saturating_sub(self.top.0)
    }

    /// The highest level that the variable of an answer can have.
    pub fn ceiling(&self, variable: Stored) -> Level {
        let rank = (variable.value() >> 32) as u32 & Cell::MAX_PAYLOAD;
        let Some(within) = rank.checked_sub(1) else {
            return Level::QUERY;
        };
        match self.sorted.get(within as usize) {
            Some(beyond) => Level(beyond.0 - 1),
            None => Level(self.top.0 + (within - self.sorted.len() as u32)),
        }
    }

    pub fn constant(&self, constant: Stored) -> Level {
        let inner = || Level(self.top.0 + (constant.id() - self.by_number.len() as u32));
        self.by_number
            .get(constant.id() as usize)
            .copied()
            .unwrap_or_else(inner)
    }
}

pub(super) struct Numbering {
    variables: Stack<Cell>,
    variable_numbers: Table<Addr, u32>,
    constant_numbers: Table<Level, u32>,
    ladder: Ladder,
    /// An answer has the constants of its call, and variables of its own, each with its rank.
    is_for_answer: bool,
}

impl Numbering {
    pub fn new(ledger: &Ledger) -> Numbering {
        Numbering {
            variables: Stack::new(ledger),
            variable_numbers: Table::new(ledger),
            constant_numbers: Table::new(ledger),
            ladder: Ladder::new(ledger),
            is_for_answer: false,
        }
    }

    #[inline]
    pub fn start_call(&mut self) {
        self.go_back_to((0, 0));
        self.is_for_answer = false;
    }

    #[inline]
    pub fn start_answer(
        &mut self,
        constants: impl Iterator<Item = Level>,
        call: Level,
    ) -> Result<(), Refused> {
        self.start_call();
        for level in constants {
            self.constant(level)?;
        }
        self.is_for_answer = true;
        self.ladder.sort(call)
    }

    pub fn variables(&self) -> &[Cell] {
        &self.variables
    }

    pub fn constants(&self) -> &[Level] {
        &self.ladder.by_number
    }

    /// How many variables and constants have numbers.
    pub fn counts(&self) -> (usize, usize) {
        (self.variables.len(), self.constants().len())
    }

    #[inline]
    pub fn go_back_to(&mut self, (variables, constants): (usize, usize)) {
        for variable in &self.variables[variables..] {
            self.variable_numbers.remove(&variable.addr());
        }
        for level in &self.ladder.by_number[constants..] {
            self.constant_numbers.remove(level);
        }
        self.variables.truncate(variables);
        self.ladder.by_number.truncate(constants);
    }

    /// `variable` is unbound, and has a plain scope.
    pub fn variable(&mut self, variable: Cell) -> Result<Stored, Refused> {
        let next = self.variables.len() as u32;
        let number = self
            .variable_numbers
            .get(&variable.addr())
            .copied()
            .unwrap_or(next);
        if number == next {
            self.variables.push(variable)?;
            self.variable_numbers.insert(variable.addr(), next)?;
        }
        let rank = if self.is_for_answer {
            self.ladder.rank(level_of(variable))
        } else {
            0
        };
        Ok(Stored::atom(
            Kind::Variable,
            i64::from(rank) << 32 | i64::from(number),
        ))
    }

    pub fn constant(&mut self, level: Level) -> Result<Stored, Refused> {
        let next = self.constants().len() as u32;
        let number = match self.constant_numbers.get(&level) {
            Some(&known) => known,
            None if self.is_for_answer => next + level.0.saturating_sub(self.ladder.top.0),
            None => {
                self.ladder.by_number.push(level)?;
                self.constant_numbers.insert(level, next)?;
                next
            }
        };
        Ok(Stored::atom(Kind::Fresh, number.into()))
    }

    /// Says which variables of a call may hold which constants: the rank of each variable, and for
    /// each constant how many variables may not hold it. Constants that no variable tells apart can
    /// thus change places, and the call stays the same.
    pub fn describe_levels(
        &mut self,
        call: Level,
        into: &mut Stack<Stored>,
    ) -> Result<(), Refused> {
        self.ladder.sort(call)?;
        let levels = self.variables.iter().copied().map(level_of);
        into.extend(
            levels
                .clone()
                .map(|level| Stored::number(self.ladder.rank(level))),
        )?;
        if !self.constants().is_empty() {
            let mut levels = Stack::collect(into.ledger(), levels)?;
            levels.sort_unstable();
            let older = |constant| levels.partition_point(|level| level < constant) as u32;
            into.extend(self.constants().iter().map(older).map(Stored::number))?;
        }
        Ok(())
    }

    /// The order of the constants, which [`Numbering::describe_levels`] leaves out.
    pub fn order_of_constants(&self) -> impl Iterator<Item = Stored> {
        self.constants()
            .iter()
            .map(|&level| Stored::number(self.ladder.rank(level)))
    }
}
