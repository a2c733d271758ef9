//! A query in progress.

use std::fmt;
use std::iter::FusedIterator;
use std::sync::Arc;

use super::{Answer, Engine, Error};
use crate::check::{Checked, ParameterValues};
use crate::machine::{Machine, RunError, Solution, Wishes};
use crate::term::Meter;
use crate::typed::Query;

/// The answers to a query, each found when it is asked for. An error is the last item.
///
/// The program's output has been flushed whenever `next` returns. Dropping this abandons the query
/// and closes the streams that it opened.
#[must_use = "a query runs only when its answers are asked for"]
pub struct Answers<'a> {
    pub(crate) engine: &'a mut Engine,
    checked: Arc<Checked>,
    /// It is taken only by `drop`.
    pub(super) machine: Option<Machine>,
    /// What a stepped query has come to, until `next` gives it.
    pub(super) reached: Option<Result<Option<Solution>, Error>>,
    text: Arc<str>,
    variables: Arc<[Box<str>]>,
    may_have_more: bool,
    /// Whether the last call of `next` ran the query, so that the explanation is about that call.
    is_explained: bool,
}

/// What one predicate has cost so far.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PredicateProfile {
    /// The predicate's name. Hidden predicates of different modules may share one.
    pub name: String,
    /// How often it was called.
    pub calls: u64,
    /// How many choice points its calls made.
    pub choice_points: u64,
    /// What its clauses allocated on the heap, without the predicates that they called.
    pub heap_bytes: u64,
    /// If it is tabled, how many of its calls made a new table.
    pub tables: u64,
    /// How many answers those tables have.
    pub table_answers: u64,
}

/// A checked query, with what its answers and errors need.
#[derive(Clone)]
pub(super) struct Question {
    pub checked: Arc<Checked>,
    pub query: Arc<Query>,
    text: Arc<str>,
    variables: Arc<[Box<str>]>,
}

impl Question {
    pub fn new(checked: Arc<Checked>, query: Query, text: &str) -> Question {
        Question {
            variables: query.names.iter().map(|(name, _)| name.clone()).collect(),
            query: query.into(),
            text: text.into(),
            checked,
        }
    }
}

impl<'a> Answers<'a> {
    pub(super) fn start(
        engine: &'a mut Engine,
        question: Question,
        values: Option<ParameterValues>,
        wishes: Wishes,
    ) -> Result<Self, Error> {
        let Question {
            checked,
            query,
            text,
            variables,
        } = question;
        engine.world.sandbox = engine.options.sandbox;
        let settings = engine
            .options
            .settings(wishes, engine.world.bounds.interrupt.clone());
        let (analysis, earlier) = (engine.analysis(&checked), engine.carryover.take());
        let explain = |error| Error::from_run(error, &checked, &text, &engine.options);
        let mut machine = Machine::new(analysis, query, &settings, earlier).map_err(explain)?;
        if let Some(values) = values {
            machine.supply(values).map_err(explain)?;
        }
        Ok(Answers {
            engine,
            checked,
            machine: Some(machine),
            reached: None,
            text,
            variables,
            may_have_more: true,
            is_explained: false,
        })
    }

    /// Whether any choice is left to try. If not, `next` gives `None` without running anything.
    pub fn may_have_more(&self) -> bool {
        self.may_have_more
    }

    /// What the query has allocated so far, also after an error.
    pub fn meter(&self) -> Meter {
        self.machine
            .as_ref()
            .map(Machine::meter)
            .unwrap_or_default()
    }

    /// The cost of each predicate called so far, most calls first. It is empty unless
    /// [`Options::profile`](crate::Options::profile) was set.
    pub fn profile(&self) -> Vec<PredicateProfile> {
        let rows = self.machine.iter().flat_map(Machine::profile);
        let mut profile = Vec::from_iter(rows.map(|(predicate, row)| PredicateProfile {
            name: self.checked.program.constant(predicate).name.to_string(),
            calls: row.calls,
            choice_points: row.choice_points,
            heap_bytes: row.heap_bytes,
            tables: row.tables,
            table_answers: row.table_answers,
        }));
        profile.sort_by(|a, b| b.calls.cmp(&a.calls).then_with(|| a.name.cmp(&b.name)));
        profile
    }

    /// Why the answer that `next` has just given holds, or why the query has none if that was `None`
    /// at once. It is text for people, in lines, and needs [`Options::why`](crate::Options::why).
    ///
    /// ```
    /// let mut engine = lamprey::Engine::new();
    /// engine.options_mut().why = true;
    /// let mut answers = engine.query("X = 1, X = 2.")?;
    /// assert!(answers.next().is_none());
    /// assert!(answers.explanation().unwrap().contains("`1` clashes with `2`"));
    /// # Ok::<(), lamprey::Error>(())
    /// ```
    pub fn explanation(&self) -> Option<&str> {
        self.machine
            .as_ref()?
            .explanation()
            .filter(|_| self.is_explained)
    }

    pub(super) fn error(&self, error: RunError) -> Error {
        Error::from_run(error, &self.checked, &self.text, &self.engine.options)
    }

    pub(crate) fn has_variables(&self) -> bool {
        !self.variables.is_empty()
    }

    /// Whether the program has left a line open on standard output since this was last asked.
    pub(crate) fn take_open_line(&mut self) -> bool {
        self.engine.world.take_open_line()
    }

    pub(super) fn solve(&mut self) -> Result<Option<Solution>, Error> {
        let world = &mut self.engine.world;
        let found = self
            .machine
            .as_mut()
            .map_or(Ok(None), |machine| machine.next(world));
        let flushed = self.engine.world.flush().map_err(RunError::from);
        let explain = |error| self.error(error);
        match (found.map_err(explain), flushed.map_err(explain)) {
            (found, Ok(())) => found,
            (Ok(_), Err(lost)) => Err(lost),
            (Err(error), Err(lost)) => Err(error.followed_by(lost)),
        }
    }
}

impl Iterator for Answers<'_> {
    type Item = Result<Answer, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.is_explained = self.may_have_more;
        if !self.may_have_more {
            return None;
        }
        let found = self.reached.take().unwrap_or_else(|| self.solve());
        self.may_have_more =
            matches!(found, Ok(Some(_))) && self.machine.as_ref().is_some_and(Machine::has_choices);
        let answer = |solution| Answer::new(self.checked.clone(), self.variables.clone(), solution);
        found.map(|solution| solution.map(answer)).transpose()
    }
}

impl FusedIterator for Answers<'_> {}

impl Drop for Answers<'_> {
    fn drop(&mut self) {
        self.engine.world.close_streams();
        self.engine.carryover = self.machine.take().and_then(Machine::into_carryover);
    }
}

impl fmt::Debug for Answers<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Answers")
            .field("query", &self.text)
            .field("may_have_more", &self.may_have_more)
            .finish_non_exhaustive()
    }
}
