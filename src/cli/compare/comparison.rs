//! The trials of one query, and whether they agree.

use std::io;

use indicatif::ProgressBar;

use super::replay::Replay;
use super::trial::Trial;
use crate::cli::{Failure, Status, console, interrupt};
use crate::{Engine, Strategy};

/// A query on a loaded program, with the engine's options.
pub(in crate::cli) struct Task<'a> {
    pub engine: &'a Engine,
    pub query: &'a str,
    /// The most answers to ask for.
    pub maximum: Option<u64>,
}

pub(in crate::cli) struct Comparison {
    pub trials: Vec<Trial>,
}

impl Comparison {
    /// Runs the task under each strategy, on a machine of its own and on the same input.
    pub fn measure(
        task: &Task,
        strategies: &[Strategy],
        progress: &ProgressBar,
    ) -> Result<Self, Failure> {
        let input = Replay::new(interrupt::Input);
        let mut trials = Vec::new();
        for &strategy in strategies {
            progress.set_message(strategy.name());
            let mut engine = task.engine.fork();
            engine.set_input(input.rewound());
            engine.set_output(io::sink());
            engine.set_error_output(io::sink());
            let options = engine.options_mut();
            (options.strategy, options.trace, options.profile) = (strategy, false, false);
            trials.push(Trial::run(&mut engine, task.query, task.maximum)?);
            progress.inc(1);
        }
        Ok(Comparison { trials })
    }

    pub fn trial(&self, strategy: Strategy) -> Option<&Trial> {
        self.trials.iter().find(|trial| trial.strategy == strategy)
    }

    /// Fails if two strategies answered differently, or if one did not finish.
    pub fn verdict(&self) -> Result<(), Failure> {
        if let Some(difference) = self.difference() {
            return Err(Failure::new(Status::Aborted, difference));
        }
        let Some(error) = self.trials.iter().find_map(|trial| trial.error.as_ref()) else {
            return Ok(());
        };
        let unfinished = self.trials.iter().filter(|trial| !trial.finished());
        let names = Vec::from_iter(unfinished.map(|trial| trial.strategy.name())).join(", ");
        let message = error.render(console::errors_have_colour());
        let text = format!(
            "{}\nnote: the query did not finish under {names}",
            message.trim_end()
        );
        Err(Failure::rendered(Status::Aborted, text))
    }

    fn difference(&self) -> Option<String> {
        let mut pairs = self
            .trials
            .iter()
            .flat_map(|a| self.trials.iter().map(move |b| (a, b)));
        pairs.find_map(|(a, b)| {
            let number = a.first_difference(b)? + 1;
            Some(format!(
                "{} and {} answer differently, from answer {number} on\n\
                 note: unless the query reads something that changes, such as the time or a file, \
                 this is a bug in Lamprey",
                a.strategy, b.strategy,
            ))
        })
    }
}
