//! The commands, and what one leaves for the next.

use lamprey::{Answers, Comparison, Engine, Error, Strategy, tooling};
use serde_json::{Value, json};

use crate::replies;
use crate::request::Request;

#[derive(Default)]
pub struct Session {
    answers: Option<Answers<'static>>,
    comparison: Option<(Engine, Comparison)>,
}

impl Session {
    pub fn respond(&mut self, request: &Request) -> Value {
        let reply = match request.command() {
            "check" => Ok(check(request)),
            "solve" => self.solve(request, false, 0),
            "explain" => self.solve(request, true, request.count("skipped")),
            "nextAnswer" => self.next_answer(),
            "compare" => self.compare(request),
            "nextTrial" => self.next_trial(),
            other => panic!("there is no command {other}"),
        };
        reply.unwrap_or_else(|error| replies::error(&error))
    }

    fn solve(&mut self, request: &Request, why: bool, skipped: u64) -> Result<Value, Error> {
        // The answers borrow the engine from one request to the next. The page gives each query a
        // worker of its own, so nothing piles up.
        let engine = Box::leak(Box::new(request.load()?));
        engine.options_mut().why = why;
        let answers = self.answers.insert(engine.query(&request.query())?);
        for _ in 0..skipped {
            answers.next().transpose()?;
        }
        self.next_answer()
    }

    fn next_answer(&mut self) -> Result<Value, Error> {
        let answers = self.answers.as_mut().expect("a query has been started");
        let Some(answer) = answers.next().transpose()? else {
            return Ok(json!({ "kind": "exhausted", "explanation": answers.explanation() }));
        };
        let has_more = answers.may_have_more() && tooling::has_variables(answers);
        Ok(replies::answer(&answer, has_more, answers.explanation()))
    }

    fn compare(&mut self, request: &Request) -> Result<Value, Error> {
        let mut comparison = Comparison::new(&request.query(), Some(request.count("maxAnswers")));
        comparison.set_input(request.input());
        self.comparison = Some((request.load()?, comparison));
        self.next_trial()
    }

    fn next_trial(&mut self) -> Result<Value, Error> {
        let (engine, comparison) = self.comparison.as_mut().expect("one has been started");
        let Some(&strategy) = Strategy::ALL.get(comparison.trials().len()) else {
            let disagreement = comparison.disagreement().map(|found| found.to_string());
            return Ok(json!({ "kind": "compared", "disagreement": disagreement }));
        };
        comparison.run(engine, strategy).map(replies::trial)
    }
}

/// The errors and warnings in the program and, if that loads, in the query. Nothing runs.
fn check(request: &Request) -> Value {
    let diagnostics = match request.load() {
        Err(error) => error.diagnostics(),
        Ok(mut engine) => {
            let (mut diagnostics, query) = (engine.warnings(), request.query());
            if !tooling::is_blank(&query)
                && let Err(error) = engine.query(&query)
            {
                diagnostics.extend(error.diagnostics());
            }
            diagnostics
        }
    };
    let problems = Vec::from_iter(diagnostics.iter().map(replies::problem));
    json!({ "kind": "checked", "problems": problems })
}
