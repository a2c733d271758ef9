//! A comparison as a table and as records.

use super::{Results, finished, outcome};
use crate::cli::measures::{kind_name, phase_name};
use crate::cli::report::{Datum, Format, Table};
use crate::{NodeKind, Options, Phase, Strategy, Trial};

/// The strategy that the others are measured against.
pub(in crate::cli) const BASE: Strategy = Strategy::Combined;
const OTHER_PHASES: [Phase; 2] = [Phase::Unification, Phase::Building];

#[derive(Clone, Copy)]
pub(in crate::cli) enum Measure {
    Nodes,
    Bytes,
    Beta,
    Peak,
}

impl Measure {
    pub const PLOTTED: [Measure; 4] =
        [Measure::Nodes, Measure::Bytes, Measure::Beta, Measure::Peak];

    pub fn key(self) -> &'static str {
        match self {
            Measure::Nodes => "nodes",
            Measure::Bytes => "bytes",
            Measure::Beta => "beta",
            Measure::Peak => "peak_bytes",
        }
    }

    pub(super) fn title(self) -> &'static str {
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

/// The options that the counts depend on, in words.
pub(in crate::cli) fn setting(options: &Options) -> String {
    let annotations = if options.annotations { "on" } else { "off" };
    format!("Closedness annotations are {annotations}.")
}

/// The keys of [`Results::record`].
pub(in crate::cli) fn record_columns() -> Vec<String> {
    let summary = ["strategy"]
        .into_iter()
        .chain(Measure::PLOTTED.map(Measure::key));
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
        cells.extend(Measure::PLOTTED.map(|measure| measure.of(trial).into()));
        cells.extend(self.ending(trial));
        cells.extend([Measure::Nodes, Measure::Bytes].map(|measure| self.ratio(trial, measure)));
        let kinds = NodeKind::ALL
            .iter()
            .map(|&kind| trial.meter.count(Phase::Reduction, kind));
        let counts = kinds.chain(OTHER_PHASES.map(|phase| trial.meter.total(phase)));
        cells.extend(counts.flat_map(|count| [count.nodes.into(), count.bytes.into()]));
        cells
    }

    fn ending(&self, trial: &Trial) -> [Datum; 3] {
        let seconds = Datum::Seconds(self.timing(trial).median);
        [seconds, trial.answers().into(), outcome(trial).into()]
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
            table.push(cells.into_iter().chain(self.ending(trial)).take(width));
        }
        table
    }
}

fn ratio_heading() -> String {
    format!("÷ {BASE}")
}
