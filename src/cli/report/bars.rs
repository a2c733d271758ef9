//! A panel of labelled rows along one horizontal axis, with their figures written beside them.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::axis::{Axis, tick_label};
use super::plot::{
    Area, DARK, Drawn, FAINT, GRID, Group, INK, Mark, PALE, PANEL_WIDTH, PITCH, PUBLISHED, Panel,
    TITLE_HEIGHT, aligned, draw_groups, font, groups_height, stroke, write, write_title,
};

const AXIS_START: i32 = 106;
const HALF_BAR: i32 = 6;
/// The widths of the columns of figures, and their colours.
const COLUMNS: [(i32, &RGBColor); 3] = [(104, &INK), (54, &INK), (54, &PUBLISHED)];
const ROWS_TOP: i32 = TITLE_HEIGHT + PITCH;

pub(crate) struct Bars {
    pub title: String,
    pub scale: Scale,
    /// Of our figure, and if there are such, of a ratio and of a paper's figure.
    pub headings: Vec<&'static str>,
    pub groups: Vec<Group<Bar>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scale {
    /// Bars from zero. Amounts that span orders of magnitude are dots on a logarithmic axis,
    /// which has no zero for a bar to start from.
    Amounts,
    /// Bars that go left or right from 1, on a logarithmic axis.
    Ratios,
}

#[derive(Default)]
pub(crate) struct Bar {
    pub name: &'static str,
    /// Missing if it could not be measured.
    pub value: Option<f64>,
    /// The least and the most of repeated measurements.
    pub range: Option<[f64; 2]>,
    /// Where to mark a paper's result.
    pub published: Option<f64>,
    /// Whether it stands out, as the one that the others are read against.
    pub is_base: bool,
    /// One for each heading, or fewer.
    pub figures: Vec<String>,
}

impl Panel for Bars {
    fn height(&self) -> i32 {
        ROWS_TOP + groups_height(&self.groups) + PITCH
    }

    fn draw(&self, area: &Area) -> Drawn {
        let axis = self.axis();
        let scale = if axis.is_logarithmic {
            " (log scale)"
        } else {
            ""
        };
        write_title(area, &format!("{}{scale}", self.title))?;
        let bottom = self.height() - PITCH;
        for tick in axis.ticks() {
            let x = self.x(&axis, tick);
            let colour = if Some(tick) == self.origin(&axis) {
                FAINT
            } else {
                GRID
            };
            stroke(area, [(x, ROWS_TOP), (x, bottom)], colour)?;
            // A tall panel has its axis at both ends.
            let above = (self.groups.len() > 1).then_some(ROWS_TOP - PITCH / 2);
            for y in above.into_iter().chain([bottom + PITCH / 2]) {
                write(
                    area,
                    &tick_label(tick),
                    (x, y),
                    aligned(15, &FAINT, HPos::Center),
                )?;
            }
        }
        self.write_figures(area, &self.headings, ROWS_TOP - PITCH / 2, Some(&FAINT))?;
        draw_groups(area, &self.groups, ROWS_TOP, |bar, y| {
            self.draw_bar(area, &axis, bar, y)
        })
    }
}

impl Bars {
    fn axis(&self) -> Axis {
        let bars = self.groups.iter().flat_map(|group| &group.rows);
        let values = bars.flat_map(|bar| {
            let range = bar.range.into_iter().flatten();
            range.chain(bar.value).chain(bar.published)
        });
        match self.scale {
            Scale::Amounts => Axis::fitting(&Vec::from_iter(values)),
            Scale::Ratios => Axis::logarithmic(&Vec::from_iter(values.chain([1.0]))),
        }
    }

    /// Where bars start, if there are bars.
    fn origin(&self, axis: &Axis) -> Option<f64> {
        match self.scale {
            Scale::Amounts => (!axis.is_logarithmic).then_some(0.0),
            Scale::Ratios => Some(1.0),
        }
    }

    /// Where the columns of figures start.
    fn figures_start(&self) -> i32 {
        let columns = &COLUMNS[..self.headings.len()];
        PANEL_WIDTH - columns.iter().map(|column| column.0).sum::<i32>()
    }

    fn x(&self, axis: &Axis, value: f64) -> i32 {
        let length = f64::from(self.figures_start() - AXIS_START);
        AXIS_START + (axis.fraction(value) * length).round() as i32
    }

    fn draw_bar(&self, area: &Area, axis: &Axis, bar: &Bar, y: i32) -> Drawn {
        let x = |value| self.x(axis, value);
        let colour = if bar.is_base { DARK } else { PALE };
        write(area, bar.name, (8, y), font(16, &INK))?;
        match (bar.value, self.origin(axis)) {
            (Some(value), Some(origin)) => {
                let (left, right) = (x(value.min(origin)), x(value.max(origin)));
                let corners = [(left - 1, y - HALF_BAR), (right + 1, y + HALF_BAR)];
                area.draw(&Rectangle::new(corners, colour.filled()))?;
                area.draw(&Rectangle::new(corners, DARK))?;
            }
            (Some(value), None) if value > 0.0 => {
                stroke(area, [(AXIS_START, y), (x(value), y)], GRID)?;
                area.draw(&Circle::new((x(value), y), 4, colour.filled()))?;
                area.draw(&Circle::new((x(value), y), 4, DARK))?;
            }
            _ => {}
        }
        if let Some([least, most]) = bar.range {
            stroke(area, [(x(least), y), (x(most), y)], INK)?;
        }
        if let Some(value) = bar.published {
            Mark::Diamond.draw(area, (x(value), y))?;
        }
        self.write_figures(area, &bar.figures, y, None)
    }

    fn write_figures(
        &self,
        area: &Area,
        texts: &[impl AsRef<str>],
        y: i32,
        colour: Option<&'static RGBColor>,
    ) -> Drawn {
        let mut end = self.figures_start();
        texts
            .iter()
            .zip(COLUMNS)
            .try_for_each(|(text, (width, usual))| {
                end += width;
                let style = aligned(16, colour.unwrap_or(usual), HPos::Right);
                write(area, text.as_ref(), (end, y), style)
            })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cli::report::Figure;

    fn plot(scale: Scale, values: &[f64]) -> String {
        let bar = |&value| Bar {
            value: Some(value),
            ..Bar::default()
        };
        let bars = Bars {
            title: "nodes".into(),
            scale,
            headings: Vec::new(),
            groups: vec![Group {
                name: String::new(),
                rows: values.iter().map(bar).collect(),
            }],
        };
        let figure = Figure {
            title: String::new(),
            notes: Vec::new(),
            legend: Vec::new(),
            panels: vec![Box::new(bars)],
        };
        figure.svg()
    }

    #[test]
    fn a_panel_of_zeros_has_hairlines() {
        assert!(plot(Scale::Amounts, &[0.0]).contains(r#"width="2" height="12""#));
    }

    #[test]
    fn a_logarithmic_axis_says_so() {
        assert!(!plot(Scale::Amounts, &[1.0, 9.0]).contains("log scale"));
        assert!(plot(Scale::Amounts, &[1.0, 900.0]).contains("log scale"));
        assert!(plot(Scale::Ratios, &[1.0, 2.0]).contains("log scale"));
    }
}
