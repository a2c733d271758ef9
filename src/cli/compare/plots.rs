//! A comparison as a figure, and the parts of it that the study's figures use too.

use super::{BASE, Measure, Results, finished, outcome, setting};
use crate::cli::measures::kind_name;
use crate::cli::report::{Bar, Bars, Datum, Figure, Group, Mark, Panel, Scale, Shares, Whole};
use crate::{NodeKind, Phase, Trial};

const PANELS: [(Measure, &str); 6] = [
    (Measure::Nodes, "Nodes made by reduction"),
    (Measure::Bytes, "Bytes allocated by reduction"),
    (Measure::TotalNodes, "Nodes made in all phases"),
    (Measure::TotalBytes, "Bytes allocated in all phases"),
    (Measure::Beta, "β-steps"),
    (Measure::Peak, "Peak bytes"),
];

impl Results {
    pub(super) fn figure(&self, module: &str, query: &str) -> Figure {
        let amounts = PANELS.map(|(measure, title)| -> Box<dyn Panel> {
            let bars = self.trials().iter().map(|trial| self.bar(trial, measure));
            Box::new(Bars {
                title: title.to_owned(),
                scale: Scale::Amounts,
                headings: vec!["count", "ratio"],
                groups: vec![Group {
                    name: String::new(),
                    rows: bars.collect(),
                }],
            })
        });
        let mut notes = vec![format!("?- {query}"), setting(&self.options)];
        notes.extend(strategy_notes());
        Figure {
            title: format!("Reduction strategies on {module}"),
            notes,
            legend: kind_legend(),
            panels: kind_panels(&[("", self)])
                .into_iter()
                .chain(amounts)
                .collect(),
        }
    }

    /// A trial's count, with its ratio to the base beside it.
    pub fn bar(&self, trial: &Trial, measure: Measure) -> Bar {
        let figures = match finished(trial) {
            true => vec![measure.of(trial).into(), self.ratio(trial, measure)],
            false => vec![outcome(trial).into()],
        };
        Bar {
            name: trial.strategy.name(),
            value: finished(trial).then(|| measure.of(trial) as f64),
            is_base: trial.strategy == BASE,
            figures: figures.iter().map(Datum::readable).collect(),
            ..Bar::default()
        }
    }
}

pub(in crate::cli) fn strategy_notes() -> [String; 2] {
    [
        "implicit substitutes at once; explicit builds every suspension; combined suspends only arguments; eager normalises arguments;".into(),
        format!("dag reduces on an uplinked graph; memo remembers results. Ratios are to {BASE}, and less is better."),
    ]
}

pub(in crate::cli) fn kind_legend() -> Vec<(Mark, String)> {
    let kinds = NodeKind::ALL.iter().enumerate();
    let key = |(shade, &kind)| (Mark::Shade(shade), kind_name(kind).to_owned());
    kinds.map(key).collect()
}

/// What reduction made under each strategy, by kind: in nodes, and in bytes.
pub(in crate::cli) fn kind_panels(named: &[(&str, &Results)]) -> Vec<Box<dyn Panel>> {
    let panel = |unit: &str, amount: fn(crate::Count) -> u64| -> Box<dyn Panel> {
        let whole = |trial: &Trial| {
            let kinds = NodeKind::ALL.iter().filter(|_| finished(trial));
            let counts = kinds.map(|&kind| trial.meter.count(Phase::Reduction, kind));
            Whole {
                name: trial.strategy.name(),
                parts: counts.map(amount).collect(),
            }
        };
        let groups = named.iter().map(|&(name, results)| Group {
            name: name.to_owned(),
            rows: results.trials().iter().map(whole).collect(),
        });
        Box::new(Shares {
            title: format!("Reduction's {unit} by kind, in percent"),
            groups: groups.collect(),
        })
    };
    vec![
        panel("nodes", |count| count.nodes),
        panel("bytes", |count| count.bytes),
    ]
}
