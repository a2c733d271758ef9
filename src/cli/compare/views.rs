//! A comparison as a table and as records.

use super::{BASE, Measure, Results, finished, outcome};
use crate::cli::measures::{kind_name, phase_name};
use crate::cli::report::{Datum, Format, Record, Table};
use crate::{NodeKind, Options, Phase, Strategy, Trial};

/// The options that the counts depend on, in words.
pub(in crate::cli) fn setting(options: &Options) -> String {
    let mode = match options.textbook {
        true => "Textbook mode",
        false => "Default mode, with the engine's short cuts (--textbook turns them off)",
    };
    let annotations = if options.annotations { "on" } else { "off" };
    format!("{mode}. Closedness annotations are {annotations}.")
}

impl Results {
    pub(super) fn render(&self, format: Format) -> String {
        let trials = self.trials().iter();
        if format != Format::Table {
            let records = trials.map(|trial| self.record(trial).and(self.accounts(trial)));
            return Table::from_iter(records).render(format);
        }
        let table = Table::from_iter(trials.map(|trial| self.summary(trial)));
        let remark = self.why_nothing_was_reduced().or_else(|| self.lookups());
        let remark = remark.map_or_else(String::new, |remark| remark + "\n");
        format!(
            "{}\n{}\nThe counts are reduction's, but `total bytes` adds unification and building.\n{remark}",
            table.render(format),
            setting(&self.options),
        )
    }

    /// The keys that a record begins with.
    pub fn record(&self, trial: &Trial) -> Record {
        let mut record = Record::new("strategy", trial.strategy.name());
        for measure in [Measure::Nodes, Measure::Bytes, Measure::Beta, Measure::Peak] {
            record = record.with(measure.key(), measure.of(trial));
        }
        record = record
            .with("seconds", Datum::Timed(self.timing(trial)))
            .with("answers", trial.answers())
            .with("outcome", outcome(trial))
            .with("nodes_ratio", self.ratio(trial, Measure::Nodes))
            .with("bytes_ratio", self.ratio(trial, Measure::Bytes));
        let meter = &trial.meter;
        let kinds = NodeKind::ALL.iter();
        let kinds = kinds.map(|&kind| (kind_name(kind), meter.count(Phase::Reduction, kind)));
        let phases = [Phase::Unification, Phase::Building];
        let phases = phases.map(|phase| (phase_name(phase), meter.total(phase)));
        kinds.chain(phases).fold(record, |record, (name, count)| {
            let name = name.replace(' ', "_");
            record
                .with(format!("{name}_nodes"), count.nodes)
                .with(format!("{name}_bytes"), count.bytes)
        })
    }

    /// The keys that it ends with: the mode, and where the costs were booked.
    pub fn accounts(&self, trial: &Trial) -> Record {
        let mode = if self.options.textbook {
            "textbook"
        } else {
            "default"
        };
        let measures = [
            Measure::HeapNodes,
            Measure::HeapBytes,
            Measure::OffHeapNodes,
            Measure::OffHeapBytes,
            Measure::TotalNodes,
            Measure::TotalBytes,
            Measure::Lookups,
            Measure::Hits,
        ];
        measures
            .into_iter()
            .fold(Record::new("mode", mode), |record, measure| {
                record.with(measure.key(), measure.of(trial))
            })
    }

    /// A column of a table, with a measure's ratio to the base.
    pub fn ratio_column(&self, trial: &Trial, measure: Measure) -> Record {
        Record::new(format!("÷ {BASE}"), self.ratio(trial, measure))
    }

    /// A column that is there only if some trial did not finish.
    fn outcome_column(&self, trial: &Trial) -> Record {
        match self.trials().iter().all(finished) {
            true => Record::default(),
            false => Record::new("outcome", outcome(trial)),
        }
    }

    fn summary(&self, trial: &Trial) -> Record {
        let count = |measure: Measure| Record::new(measure.heading(), measure.of(trial));
        Record::new("strategy", trial.strategy.name())
            .and(count(Measure::Nodes))
            .and(self.ratio_column(trial, Measure::Nodes))
            .and(count(Measure::HeapBytes))
            .and(count(Measure::OffHeapBytes))
            .with(format!("both ÷ {BASE}"), self.ratio(trial, Measure::Bytes))
            .and(count(Measure::TotalBytes))
            .and(count(Measure::Beta))
            .and(count(Measure::Peak))
            .with("seconds", Datum::Seconds(trial.time.as_secs_f64()))
            .with("answers", trial.answers())
            .and(self.outcome_column(trial))
    }

    fn lookups(&self) -> Option<String> {
        let memo = self.trial(Strategy::Memo)?;
        let [lookups, hits] = [Measure::Lookups, Measure::Hits]
            .map(|measure| Datum::Count(measure.of(memo)).readable());
        Some(format!(
            "Look-ups in memo's tables: {lookups}. Hits: {hits}."
        ))
    }

    fn why_nothing_was_reduced(&self) -> Option<String> {
        let is_idle = |trial| finished(trial) && Measure::Nodes.of(trial) == 0;
        let reason = match self.options.textbook {
            true => {
                "The query never applied an abstraction, so the strategies have nothing to differ on."
            }
            false => {
                "Either the query is first-order, or the short cuts avoided its redexes:\n\
                 they are contracted as a clause is loaded, or are left in a term that nothing looks into.\n\
                 To count them, use --textbook, or `:textbook on` at the prompt."
            }
        };
        (self.trials().iter().all(is_idle)).then(|| format!("Nothing was reduced. {reason}"))
    }
}
