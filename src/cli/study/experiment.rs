//! Running the programs.

use indicatif::ProgressBar;

use super::programs::{Program, ROUNDS, SCALED};
use crate::cli::compare::{self, Measure, Results};
use crate::cli::report::Datum;
use crate::cli::{Failure, Status, interrupt};
use crate::{Comparison, Engine, Strategy};

/// The strategies of Figure 6.2.
pub(super) const GROWTH_STRATEGIES: [Strategy; 2] = [Strategy::Implicit, Strategy::Combined];

pub(super) struct Study {
    pub annotations: bool,
    /// Figure 6.1.
    pub rows: Vec<(&'static Program, Results)>,
    /// Figure 6.2, by the nodes of the input. It is empty if its program was not chosen.
    pub growth: Vec<(u64, Results)>,
}

impl Study {
    pub fn measure(programs: &[&'static Program], annotations: bool) -> Result<Study, Failure> {
        let mut study = Study {
            annotations,
            rows: Vec::new(),
            growth: Vec::new(),
        };
        let progress = compare::progress(programs.len() * Strategy::ALL.len());
        if programs.iter().any(|program| program.name == SCALED) {
            progress.inc_length((ROUNDS.len() * GROWTH_STRATEGIES.len()) as u64);
        }
        for &program in programs {
            progress.set_prefix(format!("{} under ", program.name));
            let mut engine = program.load(annotations)?;
            engine.set_interrupt(interrupt::flag());
            let main = Comparison::new("main.", None);
            study.rows.push((
                program,
                Results::measure(main, &mut engine, Strategy::ALL, &progress)?,
            ));
            if program.name == SCALED {
                let sizes = ROUNDS
                    .iter()
                    .map(|&rounds| scaled(&mut engine, rounds, &progress));
                study.growth = sizes.collect::<Result<_, _>>()?;
            }
        }
        Ok(study)
    }

    /// Fails unless every run finished and passed its program's own check.
    pub fn verdict(&self) -> Result<(), Failure> {
        let rows = self
            .rows
            .iter()
            .map(|(program, comparison)| (program.name, comparison));
        let growth = self
            .growth
            .iter()
            .map(|(_, comparison)| (SCALED, comparison));
        rows.chain(growth).try_for_each(|(name, comparison)| {
            comparison.verdict()?;
            match comparison.trials().iter().any(|trial| trial.answers() == 0) {
                true => Err(wrong_result(name)),
                false => Ok(()),
            }
        })
    }
}

/// The ratio that Figure 6.2 follows.
pub(super) fn growth_ratio(comparison: &Results) -> Datum {
    let implicit = comparison.trial(Strategy::Implicit);
    implicit.map_or(Datum::Missing, |trial| {
        comparison.ratio(trial, Measure::Nodes)
    })
}

fn scaled(
    engine: &mut Engine,
    rounds: u32,
    progress: &ProgressBar,
) -> Result<(u64, Results), Failure> {
    let query = format!("scaled {rounds} Nodes.");
    let answer = engine.query(&query)?.next().transpose()?;
    let nodes = answer.and_then(|answer| answer.get("Nodes")?.as_int());
    let nodes = nodes.ok_or_else(|| wrong_result(SCALED))?.unsigned_abs();
    let comparison = Comparison::new(&query, Some(1));
    Ok((
        nodes,
        Results::measure(comparison, engine, &GROWTH_STRATEGIES, progress)?,
    ))
}

fn wrong_result(program: &str) -> Failure {
    Failure::new(
        Status::Aborted,
        format!("{program} fails its own check; this is a bug in Lamprey"),
    )
}
