//! The study as text.

use super::programs::{PUBLISHED_GROWTH, Program, SCALED};
use super::{GROWTH_STRATEGIES, Study, growth_ratio};
use crate::Strategy;
use crate::cli::compare::{Measure, Results, finished, outcome, record_columns, setting};
use crate::cli::report::{Datum, Format, Table};
use crate::cli::study::Args;

const MEASURES: [Measure; 2] = [Measure::Nodes, Measure::Bytes];

impl Study {
    pub(super) fn tables(&self, _: &Args) -> String {
        let format = Format::Table;
        let mut text = format!(
            "Figure 6.1: what reduction allocates. {}\n\n{}\n\
             Ratios to combined. Qi's are for her own programs, with annotations off.\n\n{}",
            setting(&self.options),
            self.counts().render(format),
            self.ratios().render(format),
        );
        if !self.growth.is_empty() {
            text += &format!(
                "\nFigure 6.2: nodes made by reduction as the input of {SCALED} grows.\n\n{}",
                self.growth_table().render(format),
            );
        }
        text
    }

    /// A table with a row of nodes and a row of bytes for each program.
    fn by_program(
        &self,
        columns: impl Iterator<Item = String>,
        cells: impl Fn(&Program, &Results, Measure) -> Vec<Datum>,
    ) -> Table {
        let mut table = Table::new(
            ["program".into(), "measure".into()]
                .into_iter()
                .chain(columns),
        );
        for (program, comparison) in &self.rows {
            for measure in MEASURES {
                let names = [program.name.into(), measure.key().into()];
                table.push(names.into_iter().chain(cells(program, comparison, measure)));
            }
        }
        table
    }

    fn counts(&self) -> Table {
        let columns = Strategy::ALL.iter().map(Strategy::to_string);
        self.by_program(columns, |_, comparison, measure| {
            counts(comparison, measure)
        })
    }

    fn ratios(&self) -> Table {
        let columns = [
            "implicit", "Qi's", "explicit", "Qi's", "eager", "dag", "memo",
        ];
        self.by_program(
            columns.into_iter().map(String::from),
            |program, comparison, measure| {
                let others = comparison
                    .trials()
                    .iter()
                    .filter(|trial| trial.strategy != Strategy::Combined);
                let ratios = others.flat_map(|trial| {
                    let published = program.published_ratio(trial.strategy, measure);
                    [
                        Some(comparison.ratio(trial, measure)),
                        published.map(Datum::Ratio),
                    ]
                });
                ratios.flatten().collect()
            },
        )
    }

    fn growth_table(&self) -> Table {
        let [over, under] = GROWTH_STRATEGIES.map(Strategy::name);
        let mut table = Table::new([
            "input nodes",
            over,
            under,
            "ratio",
            "Qi's input nodes",
            "Qi's ratio",
        ]);
        for (index, (nodes, comparison)) in self.growth.iter().enumerate() {
            let mut cells = vec![Datum::Count(*nodes)];
            cells.extend(counts(comparison, Measure::Nodes));
            cells.push(growth_ratio(comparison));
            if let Some(&(nodes, [over, under])) = PUBLISHED_GROWTH.get(index) {
                cells.extend([Datum::Count(nodes), Datum::ratio(over.into(), under.into())]);
            }
            table.push(cells);
        }
        table
    }

    /// One record for each run, with the keys of `compare` among its own.
    pub(super) fn records(&self, args: &Args) -> Table {
        let before = ["figure", "program", "input_nodes"].map(String::from);
        let after = MEASURES.map(|measure| format!("qi_{}_ratio", measure.key()));
        let mut table = Table::new(
            before
                .into_iter()
                .chain(record_columns())
                .chain(after)
                .chain(args.range_keys().map(String::from)),
        );
        for (program, comparison) in &self.rows {
            for trial in comparison.trials() {
                let place = ["6.1".into(), program.name.into(), Datum::Missing];
                let published =
                    MEASURES.map(|measure| program.published_ratio(trial.strategy, measure));
                let published = published.map(|ratio| ratio.map(Datum::Ratio).into());
                table.push(
                    place
                        .into_iter()
                        .chain(comparison.record(trial))
                        .chain(published)
                        .chain(args.range(Some(comparison.timing(trial)))),
                );
            }
        }
        for (nodes, comparison) in &self.growth {
            for trial in comparison.trials() {
                let place = ["6.2".into(), SCALED.into(), Datum::Count(*nodes)];
                table.push(
                    place
                        .into_iter()
                        .chain(comparison.record(trial))
                        .chain(MEASURES.map(|_| Datum::Missing))
                        .chain(args.range(Some(comparison.timing(trial)))),
                );
            }
        }
        table
    }
}

/// Each trial's count, or why it has none.
fn counts(comparison: &Results, measure: Measure) -> Vec<Datum> {
    let cells = comparison
        .trials()
        .iter()
        .map(|trial| match finished(trial) {
            true => measure.of(trial).into(),
            false => outcome(trial).into(),
        });
    cells.collect()
}
