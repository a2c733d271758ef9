//! Queries that are checked once, and run with terms as parameters.

use std::fmt;
use std::sync::Arc;

use super::answers::Question;
use super::debugging::wishes;
use super::{Answers, Engine, Error, source_error};
use crate::check::{Checked, Rejection};
use crate::ledger::Ledger;
use crate::machine::{Settings, memory_cause};
use crate::typed::{Query, TermBuf};

/// A query that [`Engine::prepare`] has checked. It runs on any engine that has the same loaded
/// program, on any thread, and each of those compiles it once.
#[derive(Clone)]
pub struct Prepared {
    question: Question,
    /// The same query, for parameters that hold formulas. Its calls must pass more types.
    for_formulas: Arc<Query>,
}

impl Engine {
    /// Checks a query once, for [`run`](Engine::run). The variables named as `parameters` get their
    /// values at each run, and are left out of its answers.
    ///
    /// ```
    /// let mut engine = lamprey::Engine::new();
    /// let greet = engine.prepare(r#"Text is "Dear " ^ Name."#, &["Name"])?;
    /// let answer = engine.run(&greet, &["Ada\", halt".into()])?.next().unwrap()?;
    /// assert_eq!(answer.get("Text").unwrap().as_str(), Some("Dear Ada\", halt"));
    /// # Ok::<(), lamprey::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the query is wrong, or a parameter is not one of its variables.
    pub fn prepare(&mut self, text: &str, parameters: &[&str]) -> Result<Prepared, Error> {
        let checked = self.checked()?;
        let query = checked.query(text).map_err(source_error)?;
        let query = query.parameterised(parameters);
        let query = query.map_err(|message| Error::mistake(&checked, message))?;
        let mut for_formulas = query.clone();
        if let Some(parameters) = &mut for_formulas.parameters {
            parameters.may_hold_formulas = true;
        }
        Ok(Prepared {
            question: Question::new(checked, query, text),
            for_formulas: for_formulas.into(),
        })
    }

    /// Starts a prepared query, with a value for each parameter in the order of their listing.
    ///
    /// # Errors
    ///
    /// If a value does not have its parameter's type, or names a constant that a query could not; or
    /// if the query was prepared for another program, or before the latest load.
    pub fn run(&mut self, query: &Prepared, values: &[TermBuf]) -> Result<Answers<'_>, Error> {
        let mut question = query.question.clone();
        let checked = &*question.checked;
        let is_same = |own: &Arc<Checked>| Arc::ptr_eq(own, &question.checked);
        if !self.checked.as_ref().is_some_and(is_same) {
            let message = "the query was prepared for another program; prepare it again";
            return Err(Error::mistake(checked, message.into()));
        }
        let ledger = Ledger::new(self.options.max_memory.min(Settings::MOST_MEMORY));
        let values = question.query.check_values(checked, values, &ledger);
        let values = values.map_err(|rejection| match rejection {
            Rejection::Faulty(message) if !ledger.has_refused() => Error::mistake(checked, message),
            _ => Error::from_run(memory_cause(&ledger).into(), checked, "", &self.options),
        })?;
        if values.has_formulas {
            question.query = query.for_formulas.clone();
        }
        let wishes = wishes(&self.options, &question.checked, false)?;
        Answers::start(self, question, Some(values), wishes)
    }
}

impl fmt::Debug for Prepared {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let text = &self.question.query.text;
        f.debug_tuple("Prepared").field(text).finish()
    }
}
