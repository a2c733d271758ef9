//! The study as pictures.

use super::programs::{PUBLISHED_GROWTH, Program, SCALED};
use super::{GROWTH_STRATEGIES, Study, growth_ratio};
use crate::cli::compare::{
    BASE, Measure, Results, finished, kind_legend, kind_panels, setting, strategy_notes,
};
use crate::cli::report::{Bar, Bars, Datum, Figure, Group, Line, Lines, Mark, Panel, Scale};

impl Study {
    /// File names and their figures.
    pub(super) fn figures(&self) -> Vec<(&'static str, Figure)> {
        let mut figures = vec![
            ("figure-6.1.svg", self.strategies_figure()),
            ("kinds.svg", self.kinds_figure()),
        ];
        if !self.growth.is_empty() {
            figures.push(("figure-6.2.svg", self.growth_figure()));
        }
        figures
    }

    fn strategies_figure(&self) -> Figure {
        let panel = |unit: &str, measure| -> Box<dyn Panel> {
            let groups = self.rows.iter().map(|(program, results)| Group {
                name: program.name.to_owned(),
                rows: ratio_bars(program, results, measure),
            });
            Box::new(Bars {
                title: format!("{unit} ÷ {BASE}"),
                scale: Scale::Ratios,
                headings: vec!["count", "ratio", "Qi's"],
                groups: groups.collect(),
            })
        };
        let published = "the ratio in Qi's Figure 6.1, for her own program with annotations off";
        Figure {
            title: "What reduction allocates, under six strategies".into(),
            notes: [
                setting(&self.options) + " The counts include what a strategy keeps off the heap."
            ]
            .into_iter()
            .chain(strategy_notes())
            .collect(),
            legend: vec![(Mark::Diamond, published.into())],
            panels: vec![
                panel("Nodes", Measure::Nodes),
                panel("Bytes", Measure::Bytes),
            ],
        }
    }

    fn kinds_figure(&self) -> Figure {
        let named = self
            .rows
            .iter()
            .map(|(program, results)| (program.name, results));
        Figure {
            title: "What reduction allocates, by kind".into(),
            notes: vec![
                setting(&self.options),
                "An argument vector has bytes, but is not a node of its own.".into(),
            ],
            legend: kind_legend(),
            panels: kind_panels(&Vec::from_iter(named)),
        }
    }

    fn growth_figure(&self) -> Figure {
        let ours = |mark, value: &dyn Fn(&Results) -> Option<f64>| {
            let points = self.growth.iter();
            let points = points.filter_map(|(size, results)| Some((*size as f64, value(results)?)));
            Line {
                mark,
                name: "",
                points: points.collect(),
            }
        };
        let hers = |name, value: fn([f64; 2]) -> f64| Line {
            mark: Mark::Diamond,
            name,
            points: Vec::from(
                PUBLISHED_GROWTH.map(|(size, nodes)| (size as f64, value(nodes.map(f64::from)))),
            ),
        };
        let [implicit, combined] = GROWTH_STRATEGIES.map(|strategy| {
            move |results: &Results| {
                let trial = results.trial(strategy).filter(|trial| finished(trial))?;
                Some(Measure::Nodes.of(trial) as f64)
            }
        });
        let panel = |title: &str, lines| -> Box<dyn Panel> {
            Box::new(Lines {
                title: title.into(),
                x_axis: "nodes in the input term",
                lines,
            })
        };
        let counts = vec![
            hers("implicit", |nodes| nodes[0]),
            hers("combined", |nodes| nodes[1]),
            ours(Mark::Square, &implicit),
            ours(Mark::Triangle, &combined),
        ];
        let ratios = vec![
            hers("", |nodes| nodes[0] / nodes[1]),
            ours(Mark::Dot, &|results| growth_ratio(results).as_ratio()),
        ];
        Figure {
            title: format!("What substituting at once costs, as the input of {SCALED} grows"),
            notes: vec![
                setting(&self.options),
                "implicit substitutes into arguments at once, and combined leaves them suspended."
                    .into(),
            ],
            legend: vec![
                (Mark::Square, "implicit".into()),
                (Mark::Triangle, "combined".into()),
                (Mark::Dot, "their ratio".into()),
                (
                    Mark::Diamond,
                    "Qi's Figure 6.2, for her own program with annotations off".into(),
                ),
            ],
            panels: vec![
                panel("Nodes made by reduction", counts),
                panel("implicit ÷ combined", ratios),
            ],
        }
    }
}

fn ratio_bars(program: &Program, results: &Results, measure: Measure) -> Vec<Bar> {
    let bars = results.trials().iter().map(|trial| {
        let mut bar = results.bar(trial, measure);
        bar.value = results.ratio(trial, measure).as_ratio();
        bar.published = bar
            .value
            .and(program.published_ratio(trial.strategy, measure));
        bar.figures
            .extend(bar.published.map(|ratio| Datum::Ratio(ratio).readable()));
        bar
    });
    bars.collect()
}
