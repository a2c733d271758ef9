//! A panel of lines over two logarithmic axes, where growth by a power of n is a straight line.

use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::axis::{Axis, tick_label};
use super::plot::{
    Area, DARK, Drawn, FAINT, GRID, INK, Mark, PANEL_WIDTH, PITCH, PUBLISHED, Panel, TITLE_HEIGHT,
    aligned, font, stroke, write, write_title,
};

const LEFT: i32 = 48;
const RIGHT: i32 = PANEL_WIDTH - 16;
const TOP: i32 = TITLE_HEIGHT + 10;
const BOTTOM: i32 = TOP + 320;

pub(crate) struct Lines {
    /// What the vertical axis shows.
    pub title: String,
    pub x_axis: &'static str,
    pub lines: Vec<Line>,
}

pub(crate) struct Line {
    /// `Mark::Diamond`, for a paper's values, makes the line dashed.
    pub mark: Mark,
    /// Written at its end, unless it is empty.
    pub name: &'static str,
    pub points: Vec<(f64, f64)>,
}

impl Panel for Lines {
    fn height(&self) -> i32 {
        BOTTOM + 3 * PITCH
    }

    fn draw(&self, area: &Area) -> Drawn {
        write_title(area, &format!("{} (log scale)", self.title))?;
        let points = self
            .lines
            .iter()
            .flat_map(|line| line.points.iter().copied());
        let (xs, ys): (Vec<f64>, Vec<f64>) = points.unzip();
        let (across, up) = (Axis::logarithmic(&xs), Axis::logarithmic(&ys));
        let x = |value| LEFT + (across.fraction(value) * f64::from(RIGHT - LEFT)).round() as i32;
        let y = |value| BOTTOM - (up.fraction(value) * f64::from(BOTTOM - TOP)).round() as i32;

        let centred = || aligned(16, &FAINT, HPos::Center);
        for tick in across.ticks() {
            stroke(area, [(x(tick), TOP), (x(tick), BOTTOM)], GRID)?;
            write(area, &tick_label(tick), (x(tick), BOTTOM + 14), centred())?;
        }
        for tick in up.ticks() {
            stroke(area, [(LEFT, y(tick)), (RIGHT, y(tick))], GRID)?;
            let style = aligned(16, &FAINT, HPos::Right);
            write(area, &tick_label(tick), (LEFT - 8, y(tick)), style)?;
        }
        area.draw(&Rectangle::new([(LEFT, TOP), (RIGHT, BOTTOM)], FAINT))?;
        let caption = format!("{} (log scale)", self.x_axis);
        write(
            area,
            &caption,
            (LEFT.midpoint(RIGHT), BOTTOM + 2 * PITCH),
            centred(),
        )?;

        self.lines.iter().try_for_each(|line| {
            let points = line.points.iter().map(|point| (x(point.0), y(point.1)));
            line.draw(area, points.collect())
        })
    }
}

impl Line {
    fn draw(&self, area: &Area, points: Vec<(i32, i32)>) -> Drawn {
        let colour = match self.mark {
            Mark::Diamond => {
                let style = PUBLISHED.stroke_width(2);
                area.draw(&DashedPathElement::new(points.clone(), 6, 4, style))?;
                &PUBLISHED
            }
            _ => {
                area.draw(&PathElement::new(points.clone(), DARK.stroke_width(2)))?;
                &INK
            }
        };
        points
            .iter()
            .try_for_each(|&point| self.mark.draw(area, point))?;
        match points.last() {
            Some(&(x, y)) if !self.name.is_empty() => {
                write(area, self.name, (x + 6, y - 14), font(16, colour))
            }
            _ => Ok(()),
        }
    }
}
