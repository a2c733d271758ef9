//! One run of the command: what it prints as it goes, and what it keeps for the end.

use std::path::PathBuf;
use std::sync::mpsc;

use serde_json::{Value, json};

use super::{Args, Format, outcome_name};
use crate::api::format_size;
use crate::api::lambda::{Attempt, Drawing, Form, FreeNames, Job, Stop, Term, TermEngine, print};
use crate::cli::{Failure, Status, console};

/// A result, or a step, that unfolds to more nodes than this is printed with its sharing.
const LARGEST_RESULT: u64 = 10_000_000;
const LARGEST_STEP: u64 = 1000;

pub(super) struct Session {
    /// Of the term in hand.
    pub names: FreeNames,
    format: Format,
    shows_steps: bool,
    drawing: Option<(PathBuf, Drawing)>,
    objects: Vec<Value>,
}

impl Session {
    pub fn new(args: &Args) -> Session {
        Session {
            names: FreeNames::default(),
            format: args.format,
            shows_steps: args.steps,
            drawing: args.dot.clone().map(|path| (path, Drawing::default())),
            objects: Vec::new(),
        }
    }

    /// Reduces a term with one engine, and prints its result.
    pub fn reduce(
        &mut self,
        job: &Job,
        engine: TermEngine,
        term: &Term,
        place: &str,
    ) -> Result<(), Failure> {
        let attempt = self.attempt(job, engine, term, place)?;
        self.record(engine, &attempt);
        let result = attempt.result.map_err(|stop| stopped(stop, job, place))?;
        self.say(|session| session.text(&result) + "\n")
    }

    /// Runs an engine, with its steps shown and its graphs drawn if that was asked for.
    pub fn attempt(
        &mut self,
        job: &Job,
        engine: TermEngine,
        term: &Term,
        place: &str,
    ) -> Result<Attempt, Failure> {
        let is_wanted = self.shows_steps || self.drawing.is_some();
        let first = is_wanted.then(|| job.loaded(engine, term).ok()).flatten();
        let attempt = match &first {
            Some(first) if self.shows_steps => self.attempt_aloud(job, engine, term, first)?,
            _ => job.attempt(engine, term, None),
        };
        if let Some((_, drawing)) = &mut self.drawing {
            for (role, graph) in [
                ("term", first.as_ref()),
                ("result", attempt.result.as_ref().ok()),
            ] {
                if let Some(graph) = graph {
                    drawing.add(
                        &format!("{place}, {}: {role}", engine.name()),
                        graph,
                        &self.names,
                    );
                }
            }
        }
        if job.is_interrupted() {
            Err(Failure::interrupted())
        } else {
            Ok(attempt)
        }
    }

    /// Steps are comments, so that the output can still be read back. They keep out of JSON's way.
    fn attempt_aloud(
        &self,
        job: &Job,
        engine: TermEngine,
        term: &Term,
        first: &Term,
    ) -> Result<Attempt, Failure> {
        let (names, format) = (self.names.clone(), self.format);
        let show = move |label: String, term: &Term| {
            let line = format!("-- {label}: {}", print(term, &names, LARGEST_STEP));
            match format {
                Format::Text => console::print(line + "\n")?,
                Format::Json => console::note(line),
            }
            console::stop_if_unread()
        };
        show(engine.name().to_owned(), first)?;
        let what = if engine.is_on_heap() { "redex" } else { "step" };
        let (report, lost) = mpsc::channel();
        let mut count = 0u64;
        let observer = move |term: &Term| {
            count += 1;
            show(format!("{what} {count}"), term).map_err(|failure: Failure| {
                _ = report.send(failure);
                Stop::Interrupted
            })
        };
        let attempt = job.attempt(engine, term, Some(Box::new(observer)));
        lost.try_recv().map_or(Ok(attempt), Err)
    }

    /// Keeps an attempt for the JSON list.
    pub fn record(&mut self, engine: TermEngine, attempt: &Attempt) {
        if self.format != Format::Json {
            return;
        }
        let mut object = json!({
            "engine": engine.name(),
            "result": attempt.result.as_ref().ok().map(|result| self.text(result)),
            "steps": attempt.steps,
            "nodes": attempt.nodes,
            "seconds": attempt.time.as_secs_f64(),
        });
        if let Err(stop) = attempt.result {
            object["error"] = outcome_name(stop).into();
        }
        self.objects.push(object);
    }

    pub fn text(&self, result: &Term) -> String {
        print(result, &self.names, LARGEST_RESULT)
    }

    /// Prints what only the text format has.
    pub fn say(&self, text: impl FnOnce(&Session) -> String) -> Result<(), Failure> {
        match self.format {
            Format::Text => console::print(text(self)),
            Format::Json => Ok(()),
        }
    }

    /// Writes what has been kept, however the run ended.
    pub fn finish(self) -> Result<(), Failure> {
        let printed = match self.format {
            Format::Text => Ok(()),
            Format::Json => console::print(format!("{:#}\n", Value::Array(self.objects))),
        };
        let drawn = self
            .drawing
            .map(|(path, drawing)| console::write_file(&path, drawing.finish()));
        drawn.unwrap_or(Ok(())).and(printed)
    }
}

pub(super) fn stopped(stop: Stop, job: &Job, place: &str) -> Failure {
    let limit = match (stop, job.max_steps) {
        (Stop::Interrupted, _) => return Failure::interrupted(),
        (Stop::Steps, Some(steps)) => format!("the step limit of {steps} (--max-steps)"),
        (Stop::Steps, None) => "the step limit".to_owned(),
        (Stop::Memory, _) => format!(
            "the memory limit of {} (--max-memory)",
            format_size(job.max_memory)
        ),
    };
    let form = match job.form {
        Form::Normal => "normal form",
        Form::Head => "head normal form",
        Form::WeakHead => "weak head normal form",
    };
    Failure::new(
        Status::Aborted,
        format!("{place}: no {form} was reached within {limit}"),
    )
}
