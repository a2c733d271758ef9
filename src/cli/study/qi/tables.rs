//! The study as text.

use super::programs::{PUBLISHED_GROWTH, Program, SCALED};
use super::{ANNOTATED_STRATEGIES, GROWTH_STRATEGIES, Study, growth_ratio};
use crate::cli::compare::{Measure, Results, finished, outcome, setting};
use crate::cli::report::{Datum, Format, Record, Table};
use crate::cli::study::Args;
use crate::{Strategy, Trial};

impl Study {
    /// Her chapter 6.
    pub(super) fn tables(&self, args: &Args) -> String {
        let mut text = format!(
            "Figure 6.1: what reduction allocates. {}\n\
             Qi's figures are for her own programs, and for the heap alone. {}\n\n{}\n\
             Where that is booked. A total adds unification and building, and look-ups are in memo's tables.\n\n{}",
            setting(&self.options),
            args.timing_note(),
            self.by_trial(against_qi),
            self.by_trial(accounts),
        );
        if !self.growth.is_empty() {
            text += &format!(
                "\nFigure 6.2: nodes made by reduction as the input of {SCALED} grows.\n\n{}",
                render(self.growth_rows()),
            );
        }
        text
    }

    /// Her chapter 7, if this study has annotations and `plain` has none.
    pub(super) fn changes_from(&self, plain: &Study) -> String {
        let pairs = self.rows.iter().zip(&plain.rows);
        let rows = pairs.flat_map(|((program, results), (_, before))| {
            let affected = ANNOTATED_STRATEGIES.into_iter();
            let affected =
                affected.filter_map(|strategy| results.trial(strategy).zip(before.trial(strategy)));
            affected.map(move |(trial, before)| {
                let change = |measure: Measure| {
                    let ratio = Datum::ratio(measure.of(trial), measure.of(before));
                    let ratio = (finished(trial) && finished(before)).then_some(ratio);
                    count(trial, measure)
                        .with("÷ without", ratio)
                        .and(results.ratio_column(trial, measure))
                };
                names(program, trial)
                    .and(change(Measure::Nodes))
                    .and(change(Measure::Bytes))
                    .and(time("ms", results, trial))
            })
        });
        let mut text = format!(
            "Chapter 7: what annotations change. {} dag and memo do not use them.\n\n{}",
            setting(&self.options),
            render(rows),
        );
        if !self.growth.is_empty() {
            text += &format!(
                "\nFigure 6.2, with annotations. Qi's is without.\n\n{}",
                render(self.growth_rows())
            );
        }
        text
    }

    /// A table with a row for each program and strategy.
    fn by_trial(&self, columns: fn(&Program, &Results, &Trial) -> Record) -> String {
        render(self.rows.iter().flat_map(|(program, results)| {
            let row = move |trial| names(program, trial).and(columns(program, results, trial));
            results.trials().iter().map(row)
        }))
    }

    fn growth_rows(&self) -> impl Iterator<Item = Record> {
        self.growth
            .iter()
            .enumerate()
            .map(|(index, (nodes, results))| {
                let published = PUBLISHED_GROWTH.get(index);
                let published_ratio =
                    published.map(|&(_, [over, under])| Datum::ratio(over.into(), under.into()));
                let mut record = Record::new("input nodes", *nodes);
                for trial in results.trials() {
                    record = record.with(trial.strategy.name(), amount(trial, Measure::Nodes));
                }
                record = record
                    .with("ratio", growth_ratio(results))
                    .with("Qi's input nodes", published.map(|row| row.0))
                    .with("Qi's ratio", published_ratio);
                let trials = GROWTH_STRATEGIES.iter().zip(results.trials());
                trials.fold(record, |record, (strategy, trial)| {
                    record.and(time(&format!("{strategy} ms"), results, trial))
                })
            })
    }

    /// One record for each run, with the keys of `compare` among its own.
    pub(super) fn records(&self, args: &Args) -> Table {
        let rows = self
            .rows
            .iter()
            .map(|(program, results)| ("6.1", Some(*program), None, results));
        let growth = self
            .growth
            .iter()
            .map(|(nodes, results)| ("6.2", None, Some(*nodes), results));
        let records = rows
            .chain(growth)
            .flat_map(|(figure, program, input_nodes, results)| {
                results.trials().iter().map(move |trial| {
                    let published =
                        |measure| program.and_then(|program| published(program, trial, measure));
                    Record::new("figure", figure)
                        .with("program", program.map_or(SCALED, |program| program.name))
                        .with("input_nodes", input_nodes)
                        .and(results.record(trial))
                        .with("qi_nodes_ratio", published(Measure::Nodes))
                        .with("qi_bytes_ratio", published(Measure::Bytes))
                        .and(results.accounts(trial))
                        .and(args.range(Some(results.timing(trial))))
                })
            });
        records.collect()
    }
}

fn render(rows: impl Iterator<Item = Record>) -> String {
    Table::from_iter(rows).render(Format::Table)
}

fn against_qi(program: &Program, results: &Results, trial: &Trial) -> Record {
    let ratios = |measure| {
        let ours = results.ratio_column(trial, measure);
        ours.with("Qi's", published(program, trial, measure))
    };
    Record::new(
        "Qi's nodes",
        program.published(trial.strategy, Measure::Nodes),
    )
    .and(count(trial, Measure::Nodes))
    .and(ratios(Measure::Nodes))
    .and(count(trial, Measure::Bytes))
    .and(ratios(Measure::Bytes))
    .and(time("ms", results, trial))
}

fn accounts(_: &Program, results: &Results, trial: &Trial) -> Record {
    let parts = [
        Measure::OffHeapNodes,
        Measure::HeapBytes,
        Measure::OffHeapBytes,
        Measure::TotalBytes,
    ];
    let parts = parts.into_iter().map(|measure| count(trial, measure));
    let of_memo = |measure: Measure| {
        let count = (trial.strategy == Strategy::Memo).then(|| amount(trial, measure));
        Record::new(measure.heading(), count)
    };
    parts
        .fold(count(trial, Measure::HeapNodes), Record::and)
        .and(results.ratio_column(trial, Measure::TotalBytes))
        .and(of_memo(Measure::Lookups))
        .and(of_memo(Measure::Hits))
}

fn names(program: &Program, trial: &Trial) -> Record {
    Record::new("program", program.name).with("strategy", trial.strategy.name())
}

/// A trial's count, or why it has none.
fn amount(trial: &Trial, measure: Measure) -> Datum {
    match finished(trial) {
        true => measure.of(trial).into(),
        false => outcome(trial).into(),
    }
}

fn count(trial: &Trial, measure: Measure) -> Record {
    Record::new(measure.heading(), amount(trial, measure))
}

fn time(heading: &str, results: &Results, trial: &Trial) -> Record {
    Record::new(heading, Datum::Timed(results.timing(trial)))
}

fn published(program: &Program, trial: &Trial, measure: Measure) -> Option<Datum> {
    program
        .published_ratio(trial.strategy, measure)
        .map(Datum::Ratio)
}
