//! The study as pictures.

use super::experiment::{Study, growth_ratio};
use super::programs::{PUBLISHED_GROWTH, Program, SCALED};
use crate::Strategy;
use crate::cli::compare::{Measure, Results, annotations_note, finished, legend};
use crate::cli::report::{Datum, Heading, Line, Lines, Panel, bar_plot, line_plot};

impl Study {
    /// File names and their SVG.
    pub fn plots(&self) -> Vec<(&'static str, String)> {
        let mut plots = vec![("figure-6.1.svg", self.strategies_plot())];
        if !self.growth.is_empty() {
            plots.push(("figure-6.2.svg", self.growth_plot()));
        }
        plots
    }

    fn strategies_plot(&self) -> String {
        let mut notes = legend(self.annotations);
        notes.push("An orange dot is where the bar would end at the ratio in Qi's Figure 6.1 (her programs, annotations off).".into());
        let title = "Heap nodes made by reduction, under six strategies".into();
        let panels = self
            .rows
            .iter()
            .map(|(program, comparison)| panel(program, comparison));
        bar_plot(&Heading { title, notes }, &Vec::from_iter(panels))
    }

    fn growth_plot(&self) -> String {
        let heading = Heading {
            title: "What substituting at once costs, as the input grows".into(),
            notes: vec![
                "The implicit strategy substitutes into arguments at once; combined leaves them suspended.".into(),
                format!("Above 1, suspending makes fewer heap nodes. {}", annotations_note(self.annotations)),
            ],
        };
        let ours =
            self.growth
                .iter()
                .filter_map(|(nodes, comparison)| match growth_ratio(comparison) {
                    Datum::Ratio(ratio) => Some((*nodes as f64, ratio)),
                    _ => None,
                });
        let lines = Lines {
            x_axis: "nodes in the input term",
            y_axis: "nodes made by reduction: implicit ÷ combined",
            ours: Line {
                name: format!("Lamprey, on {SCALED}"),
                points: ours.collect(),
            },
            published: Line {
                name: "Qi's Figure 6.2 (her program, annotations off)".into(),
                points: PUBLISHED_GROWTH
                    .map(|(nodes, ratio)| (nodes as f64, ratio))
                    .into(),
            },
        };
        line_plot(&heading, &lines)
    }
}

fn panel(program: &Program, comparison: &Results) -> Panel {
    let mut panel = comparison.panel(Measure::Nodes);
    panel.title = program.name.to_owned();
    panel.headings.push("Qi's".into());
    let base = comparison
        .trial(Strategy::Combined)
        .filter(|base| finished(base));
    for (bar, trial) in panel.bars.iter_mut().zip(comparison.trials()) {
        let ratio = program.published_ratio(trial.strategy, Measure::Nodes);
        if let (Some(ratio), Some(base), true) = (ratio, base, finished(trial)) {
            bar.published = Some(ratio * Measure::Nodes.of(base) as f64);
            bar.figures.push(Datum::Ratio(ratio).readable());
        }
    }
    panel
}
