//! Queries answered without asking, in the format of `tjsim -b` or as JSON.

use std::ops::ControlFlow::{self, Break, Continue};

use serde_json::json;

use super::json::{self, ProgramOutput};
use super::script::Script;
use super::{Failure, Status, console, measures};
use crate::{Answer, Answers, Engine, Error, ErrorKind, tooling};

pub(super) struct Batch {
    pub maximum: u64,
    pub expected: u64,
    pub quiet: bool,
    pub stats: bool,
    /// Where the program writes, if the format is JSON.
    pub json: Option<ProgramOutput>,
}

/// What came of one query.
#[derive(Default)]
struct Outcome {
    found: u64,
    error: Option<Error>,
    /// Why an answer could not be shown.
    lost: Option<Failure>,
}

impl Batch {
    /// Solves the queries in turn and gives the worst status. As in `tjsim`, an error in one does
    /// not stop the next, but too few answers do.
    pub fn run(&self, engine: &mut Engine, queries: &[String]) -> Status {
        let mut worst = Status::Done;
        for (index, query) in queries.iter().enumerate() {
            let flow = self.solve(engine, query);
            let (Break(status) | Continue(status)) = flow;
            worst = worst.max(status);
            if flow.is_break() || index + 1 == queries.len() {
                // Everything is flushed, and the system frees the program faster than `drop` does.
                worst.exit();
            }
        }
        worst
    }

    /// The same for the queries on standard input, each as soon as it has been read.
    pub fn run_script(&self, engine: &mut Engine) -> Result<Status, Failure> {
        let (script, mut worst) = (Script::new(engine), Status::Done);
        loop {
            let queries = script.queries(engine)?;
            if queries.is_empty() {
                return Ok(worst);
            }
            for query in queries {
                match self.solve(engine, &query) {
                    Continue(status) => worst = worst.max(status),
                    Break(status) => return Ok(worst.max(status)),
                }
            }
        }
    }

    /// Reports that the module did not load.
    pub fn refuse(&self, error: Error) -> Status {
        let (Break(status) | Continue(status)) = self.conclude(None, Outcome::of(error));
        status
    }

    fn solve(&self, engine: &mut Engine, query: &str) -> ControlFlow<Status, Status> {
        let with_profile = engine.options().profile;
        let mut answers = match engine.query(query) {
            Ok(answers) => answers,
            Err(error) => return self.conclude(Some(query), Outcome::of(error)),
        };
        let outcome = self.show_answers(&mut answers);
        let flow = self.conclude(Some(query), outcome);
        measures::report(&answers, self.stats, with_profile);
        flow
    }

    fn show_answers(&self, answers: &mut Answers) -> Outcome {
        let has_variables = tooling::has_variables(answers);
        let wanted = if has_variables { self.maximum } else { 1 };
        let mut outcome = Outcome::default();
        while outcome.found < wanted && outcome.lost.is_none() {
            let next = answers.next();
            let will_print = has_variables && !self.quiet && matches!(next, Some(Ok(_)));
            if tooling::take_open_line(answers) && !will_print && self.json.is_none() {
                console::end_terminal_line();
            }
            match next {
                None => {
                    console::note_explanation(answers);
                    break;
                }
                Some(Err(error)) => outcome.error = Some(error),
                Some(Ok(answer)) => match self.show(&answer, has_variables) {
                    Ok(()) => {
                        console::note_explanation(answers);
                        outcome.found += 1;
                    }
                    Err(failure) => outcome.lost = Some(failure),
                },
            }
        }
        // With `-m 0` nothing was asked, so there is no `yes` or `no` to give.
        let has_verdict = wanted > 0 && outcome.error.is_none() && outcome.lost.is_none();
        if has_verdict && !self.quiet && self.json.is_none() {
            console::note(if outcome.found > 0 { "yes" } else { "no" });
        }
        outcome
    }

    fn show(&self, answer: &Answer, has_variables: bool) -> Result<(), Failure> {
        match &self.json {
            _ if self.quiet => Ok(()),
            Some(output) => finish(output).and_then(|()| json::print_answer(answer)),
            None if has_variables => console::print_answer(answer),
            None => console::note_delayed_pairs(answer),
        }
    }

    /// Says how a query ended, and gives its status and whether to go on to the next.
    fn conclude(&self, query: Option<&str>, outcome: Outcome) -> ControlFlow<Status, Status> {
        let (result, found) = (outcome.result(), outcome.found);
        let diagnostics = outcome.error.iter().flat_map(Error::diagnostics);
        let diagnostics = diagnostics.filter(|_| result != "halt");
        let diagnostics = Vec::from_iter(diagnostics.map(|each| json::diagnostic(&each)));
        let flow = self.judge(outcome);
        let (Some(output), Break(status) | Continue(status)) = (&self.json, flow) else {
            return flow;
        };
        let object = json!({
            "type": "outcome",
            "query": query,
            "result": result,
            "answers": found,
            "status": status as u8,
            "diagnostics": diagnostics,
        });
        match finish(output).and_then(|()| json::print(&object)) {
            Ok(()) => flow,
            // If the output was lost already, that has been said.
            Err(lost) if flow.is_break() => Break(status.max(lost.status)),
            Err(lost) => Break(status.max(lost.report())),
        }
    }

    fn judge(&self, outcome: Outcome) -> ControlFlow<Status, Status> {
        let (found, expected) = (outcome.found, self.expected);
        if outcome.error.as_ref().map(Error::kind) == Some(ErrorKind::Halted) {
            return Break(if found < expected {
                Status::TooFew
            } else {
                Status::Done
            });
        }
        match outcome.lost.or(outcome.error.map(Failure::from)) {
            Some(end) if end.is_final || end.status == Status::Interrupted => Break(end.report()),
            Some(failure) => Continue(failure.report()),
            None if found < expected => {
                let message = format!("fewer answers than expected: {found} of {expected}");
                Break(Failure::new(Status::TooFew, message).report())
            }
            None => Continue(Status::Done),
        }
    }
}

impl Outcome {
    fn of(error: Error) -> Outcome {
        Outcome {
            error: Some(error),
            ..Outcome::default()
        }
    }

    /// The word for it in JSON.
    fn result(&self) -> &'static str {
        match self.error.as_ref().map(Error::kind) {
            // Any other loss leaves nowhere to write this.
            _ if self.lost.is_some() => "interrupted",
            None if self.found > 0 => "yes",
            None => "no",
            Some(ErrorKind::Halted) => "halt",
            Some(ErrorKind::Interrupted) => "interrupted",
            Some(ErrorKind::MemoryLimit) => "memory_limit",
            Some(ErrorKind::StepLimit) => "step_limit",
            Some(ErrorKind::Source | ErrorKind::Runtime | ErrorKind::ClosedPipe) => "error",
        }
    }
}

fn finish(output: &ProgramOutput) -> Result<(), Failure> {
    output
        .finish()
        .map_err(|error| console::lost_output(&error))
}
