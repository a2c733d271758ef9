//! A comparison as a table, as records and as bars.

use super::{Results, finished, outcome};
use crate::cli::measures::{kind_name, phase_name};
use crate::cli::report::{Bar, Datum, Format, Panel, Table};
use crate::{NodeKind, Phase, Strategy, Trial};

/// The strategy that the others are measured against.
const BASE: Strategy = Strategy::Combined;
const OTHER_PHASES: [Phase; 2] = [Phase::Unification, Phase::Building];

#[derive(Clone, Copy)]
pub(in crate::cli) enum Measure {
    Nodes,
    Bytes,
    Beta,
    Peak,
}

impl Measure {
    pub const ALL: [Measure; 4] = [Measure::Nodes, Measure::Bytes, Measure::Beta, Measure::Peak];

    pub fn key(self) -> &'static str {
        match self {
            Measure::Nodes => "nodes",
            Measure::Bytes => "bytes",
            Measure::Beta => "beta",
            Measure::Peak => "peak_bytes",
        }
    }

    fn title(self) -> &'static str {
        match self {
            Measure::Nodes => "Nodes made by reduction",
            Measure::Bytes => "Bytes allocated by reduction",
            Measure::Beta => "β-steps",
            Measure::Peak => "Peak heap, in bytes",
        }
    }

    pub fn of(self, trial: &Trial) -> u64 {
        match self {
            Measure::Nodes => trial.meter.total(Phase::Reduction).nodes,
            Measure::Bytes => trial.meter.total(Phase::Reduction).bytes,
            Measure::Beta => trial.meter.beta_steps(),
            Measure::Peak => trial.meter.peak_bytes(),
        }
    }
}

pub(in crate::cli) fn annotations_note(annotations: bool) -> String {
    format!(
        "Closedness annotations are {}.",
        if annotations { "on" } else { "off" }
    )
}

/// The lines over a plot of panels that say how to read it.
pub(in crate::cli) fn legend(annotations: bool) -> Vec<String> {
    vec![
        "implicit substitutes at once; explicit builds every suspension; combined suspends only arguments;".into(),
        "eager normalises arguments; dag reduces on an uplinked graph; memo remembers results.".into(),
        format!("Shorter is better, and each panel has its own scale. {}", annotations_note(annotations)),
    ]
}

/// The keys of [`Results::record`].
pub(in crate::cli) fn record_columns() -> Vec<String> {
    let summary = ["strategy"]
        .into_iter()
        .chain(Measure::ALL.map(Measure::key));
    let summary = summary.chain([
        "seconds",
        "answers",
        "outcome",
        "nodes_ratio",
        "bytes_ratio",
    ]);
    let parts = NodeKind::ALL
        .iter()
        .copied()
        .map(kind_name)
        .chain(OTHER_PHASES.map(phase_name));
    let counts = parts.flat_map(|part| ["nodes", "bytes"].map(|unit| format!("{part} {unit}")));
    summary
        .map(String::from)
        .chain(counts.map(|key| key.replace(' ', "_")))
        .collect()
}

impl Results {
    pub fn render(&self, format: Format) -> String {
        if format == Format::Table {
            return self.summary().render(format);
        }
        let mut table = Table::new(record_columns());
        self.trials()
            .iter()
            .for_each(|trial| table.push(self.record(trial)));
        table.render(format)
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

    /// All that is known of a trial.
    pub fn record(&self, trial: &Trial) -> Vec<Datum> {
        let mut cells = vec![trial.strategy.name().into()];
        cells.extend(Measure::ALL.map(|measure| measure.of(trial).into()));
        cells.extend(ending(trial));
        cells.extend([Measure::Nodes, Measure::Bytes].map(|measure| self.ratio(trial, measure)));
        let kinds = NodeKind::ALL
            .iter()
            .map(|&kind| trial.meter.count(Phase::Reduction, kind));
        let counts = kinds.chain(OTHER_PHASES.map(|phase| trial.meter.total(phase)));
        cells.extend(counts.flat_map(|count| [count.nodes.into(), count.bytes.into()]));
        cells
    }

    fn summary(&self) -> Table {
        let ratio = ratio_heading();
        let columns = [
            "strategy",
            "nodes",
            &ratio,
            "bytes",
            &ratio,
            "beta",
            "peak bytes",
        ];
        let mut columns = Vec::from_iter(columns.into_iter().chain(["seconds", "answers"]));
        if !self.trials().iter().all(finished) {
            columns.push("outcome");
        }
        let width = columns.len();
        let mut table = Table::new(columns);
        for trial in self.trials() {
            let mut cells = vec![trial.strategy.name().into()];
            for measure in [Measure::Nodes, Measure::Bytes] {
                cells.extend([measure.of(trial).into(), self.ratio(trial, measure)]);
            }
            cells.extend([Measure::Beta, Measure::Peak].map(|measure| measure.of(trial).into()));
            table.push(cells.into_iter().chain(ending(trial)).take(width));
        }
        table
    }

    /// One bar for each trial, in their order.
    pub fn panel(&self, measure: Measure) -> Panel {
        let bar = |trial: &Trial| {
            let (value, figures) = match finished(trial) {
                true => (
                    measure.of(trial),
                    vec![measure.of(trial).into(), self.ratio(trial, measure)],
                ),
                false => (0, vec![outcome(trial).into()]),
            };
            Bar {
                name: trial.strategy.name().to_owned(),
                value: value as f64,
                figures: figures.iter().map(Datum::readable).collect(),
                is_base: trial.strategy == BASE,
                published: None,
            }
        };
        Panel {
            title: measure.title().to_owned(),
            headings: vec!["count".into(), ratio_heading()],
            bars: self.trials().iter().map(bar).collect(),
        }
    }
}

fn ratio_heading() -> String {
    format!("÷ {BASE}")
}

fn ending(trial: &Trial) -> [Datum; 3] {
    let answers = trial.answers();
    [
        Datum::Seconds(trial.time.as_secs_f64()),
        answers.into(),
        outcome(trial).into(),
    ]
}
