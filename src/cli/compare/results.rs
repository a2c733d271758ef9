//! Running a comparison, and the status that it comes to.

use indicatif::ProgressBar;

use crate::cli::{Failure, Status, console};
use crate::{Comparison, Engine, ErrorKind, Strategy, Trial};

/// A comparison that has been run.
pub(in crate::cli) struct Results(Comparison);

impl Results {
    pub fn measure(
        mut comparison: Comparison,
        engine: &mut Engine,
        strategies: &[Strategy],
        progress: &ProgressBar,
    ) -> Result<Results, Failure> {
        for &strategy in strategies {
            progress.set_message(strategy.name());
            comparison.run(engine, strategy)?;
            progress.inc(1);
        }
        Ok(Results(comparison))
    }

    pub fn trials(&self) -> &[Trial] {
        self.0.trials()
    }

    pub fn trial(&self, strategy: Strategy) -> Option<&Trial> {
        self.trials()
            .iter()
            .find(|trial| trial.strategy == strategy)
    }

    /// Fails if two strategies answered differently, or if one did not finish.
    pub fn verdict(&self) -> Result<(), Failure> {
        if let Some(disagreement) = self.0.disagreement() {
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
