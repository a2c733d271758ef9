//! Running a comparison, and the status that it comes to.

use indicatif::ProgressBar;

use super::{BASE, Measure};
use crate::cli::report::{Datum, Timing};
use crate::cli::{Failure, Status, console};
use crate::{Comparison, Engine, ErrorKind, Options, Strategy, Trial};

/// A comparison that has been run.
pub(in crate::cli) struct Results {
    comparison: Comparison,
    pub(super) options: Options,
    /// How many strategies were compared. The trials after those are repetitions, for their times.
    strategies: usize,
}

impl Results {
    /// The strategies take turns, so that a busy spell on the computer slows them all.
    pub fn measure(
        mut comparison: Comparison,
        engine: &mut Engine,
        strategies: &[Strategy],
        runs: u32,
        progress: &ProgressBar,
    ) -> Result<Results, Failure> {
        for &strategy in (0..runs).flat_map(|_| strategies) {
            progress.set_message(strategy.name());
            comparison.run(engine, strategy)?;
            progress.inc(1);
        }
        Ok(Results {
            comparison,
            options: engine.options().clone(),
            strategies: strategies.len(),
        })
    }

    /// One for each strategy.
    pub fn trials(&self) -> &[Trial] {
        &self.comparison.trials()[..self.strategies]
    }

    pub fn timing(&self, trial: &Trial) -> Timing {
        let runs = self.comparison.trials().iter();
        Timing::of(
            runs.filter(|run| run.strategy == trial.strategy)
                .map(|run| run.time),
        )
    }

    pub fn trial(&self, strategy: Strategy) -> Option<&Trial> {
        self.trials()
            .iter()
            .find(|trial| trial.strategy == strategy)
    }

    /// The ratio to the base, if both finished.
    pub fn ratio(&self, trial: &Trial, measure: Measure) -> Datum {
        match self.trial(BASE) {
            Some(base) if finished(base) && finished(trial) => {
                Datum::ratio(measure.of(trial), measure.of(base))
            }
            _ => Datum::Missing,
        }
    }

    /// Fails if two strategies answered differently, or if one did not finish.
    pub fn verdict(&self) -> Result<(), Failure> {
        if let Some(disagreement) = self.comparison.disagreement() {
            let message = format!(
                "{disagreement}\n\
                 note: unless the query reads something that changes, such as the time or a file, \
                 this is a bug in Lamprey"
            );
            return Err(Failure::new(Status::Aborted, message));
        }
        let Some(error) = self.trials().iter().find_map(|trial| trial.error.as_ref()) else {
            return Ok(());
        };
        let unfinished = self.trials().iter().filter(|trial| !finished(trial));
        let names = Vec::from_iter(unfinished.map(|trial| trial.strategy.name())).join(", ");
        let message = error.render(console::errors_have_colour());
        let text = format!(
            "{}\nnote: the query did not finish under {names}",
            message.trim_end()
        );
        Err(Failure::rendered(Status::Aborted, text))
    }
}

pub(in crate::cli) fn finished(trial: &Trial) -> bool {
    trial.error.is_none()
}

pub(in crate::cli) fn outcome(trial: &Trial) -> &'static str {
    match trial.error.as_ref().map(|error| error.kind()) {
        None => "finished",
        Some(ErrorKind::MemoryLimit) => "out of memory",
        Some(ErrorKind::StepLimit) => "out of steps",
        Some(_) => "error",
    }
}
