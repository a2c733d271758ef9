//! The experiment of chapters 6 and 7 of Xiaochu Qi, "Reduction Strategies in Lambda Term
//! Normalization and their Effects on Heap Usage".

mod plots;
mod programs;
mod tables;

use indicatif::ProgressBar;

use super::{Args, Findings};
use crate::cli::compare::{self, Measure, Results};
use crate::cli::report::{Datum, Format};
use crate::cli::{Failure, Status, interrupt};
use crate::{Comparison, Engine, Options, Strategy};
use programs::{PROGRAMS, Program, ROUNDS, SCALED};

/// The strategies of Figure 6.2.
const GROWTH_STRATEGIES: [Strategy; 2] = [Strategy::Implicit, Strategy::Combined];

/// The strategies that annotations make a difference to.
const ANNOTATED_STRATEGIES: [Strategy; 4] = [
    Strategy::Implicit,
    Strategy::Explicit,
    Strategy::Combined,
    Strategy::Eager,
];

/// The chosen programs in textbook mode, with annotations or without.
struct Study {
    options: Options,
    /// Figure 6.1.
    rows: Vec<(&'static Program, Results)>,
    /// Figure 6.2, by the nodes of the input. It is empty if its program was not chosen.
    growth: Vec<(u64, Results)>,
}

pub(super) fn names() -> impl Iterator<Item = &'static str> {
    PROGRAMS.iter().map(|program| program.name)
}

pub(super) fn run(args: &Args) -> Result<Findings, Failure> {
    let shows_change = args.format == Format::Table && !args.no_annotations;
    let strategies = match shows_change && args.plot.is_none() {
        true => &ANNOTATED_STRATEGIES,
        false => Strategy::ALL,
    };
    let study = Study::measure(args, !args.no_annotations, strategies)?;
    let mut verdict = study.verdict();
    let text = match args.format {
        Format::Table if shows_change => {
            let hers = Study::measure(args, false, Strategy::ALL)?;
            verdict = hers.verdict().and(verdict);
            format!("{}\n{}", hers.tables(args), study.changes_from(&hers))
        }
        Format::Table => study.tables(args),
        format => study.records(args).render(format),
    };
    Ok(Findings {
        text,
        figures: study.figures(),
        verdict,
    })
}

impl Study {
    fn measure(args: &Args, annotations: bool, strategies: &[Strategy]) -> Result<Study, Failure> {
        let is_chosen = |program: &&Program| args.programs.is_empty() || args.names(program.name);
        let programs = Vec::from_iter(PROGRAMS.iter().filter(is_chosen));
        let mut study = Study {
            options: Options {
                annotations,
                textbook: true,
                ..Options::default()
            },
            rows: Vec::new(),
            growth: Vec::new(),
        };
        let runs = args.runs();
        let mut trials = programs.len() * strategies.len();
        if programs.iter().any(|program| program.name == SCALED) {
            trials += ROUNDS.len() * GROWTH_STRATEGIES.len();
        }
        let progress = compare::progress(trials * runs as usize);
        for program in programs {
            progress.set_prefix(format!("{} under ", program.name));
            let mut engine = program.load(&study.options)?;
            engine.set_interrupt(interrupt::flag());
            let main = Comparison::new("main.", None);
            let results = Results::measure(main, &mut engine, strategies, runs, &progress)?;
            study.rows.push((program, results));
            if program.name == SCALED {
                let sizes = ROUNDS
                    .iter()
                    .map(|&rounds| scaled(&mut engine, rounds, runs, &progress));
                study.growth = sizes.collect::<Result<_, _>>()?;
            }
        }
        Ok(study)
    }

    /// Fails unless every run finished and passed its program's own check.
    fn verdict(&self) -> Result<(), Failure> {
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
fn growth_ratio(comparison: &Results) -> Datum {
    let implicit = comparison.trial(Strategy::Implicit);
    implicit.map_or(Datum::Missing, |trial| {
        comparison.ratio(trial, Measure::Nodes)
    })
}

fn scaled(
    engine: &mut Engine,
    rounds: u32,
    runs: u32,
    progress: &ProgressBar,
) -> Result<(u64, Results), Failure> {
    let query = format!("scaled {rounds} Nodes.");
    let answer = engine.query(&query)?.next().transpose()?;
    let nodes = answer.and_then(|answer| answer.get("Nodes")?.as_int());
    let nodes = nodes.ok_or_else(|| wrong_result(SCALED))?.unsigned_abs();
    let comparison = Comparison::new(&query, Some(1));
    Ok((
        nodes,
        Results::measure(comparison, engine, &GROWTH_STRATEGIES, runs, progress)?,
    ))
}

fn wrong_result(program: &str) -> Failure {
    Failure::new(
        Status::Aborted,
        format!("{program} fails its own check; this is a bug in Lamprey"),
    )
}
