//! A panel of bars of one length, each divided into the parts of a whole.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::plot::{
    Area, Drawn, FAINT, Group, INK, PANEL_WIDTH, Panel, SHADES, TITLE_HEIGHT, aligned, draw_groups,
    font, groups_height, write, write_title,
};

const BARS_START: i32 = 106;
const HALF_BAR: i32 = 7;
/// A part that is narrower has no room for its percentage.
const LABELLED_WIDTH: i32 = 26;

pub(crate) struct Shares {
    pub title: String,
    pub groups: Vec<Group<Whole>>,
}

pub(crate) struct Whole {
    pub name: &'static str,
    /// The first is drawn in `Mark::Shade(0)`, and so on.
    pub parts: Vec<u64>,
}

impl Panel for Shares {
    fn height(&self) -> i32 {
        TITLE_HEIGHT + groups_height(&self.groups) + HALF_BAR
    }

    fn draw(&self, area: &Area) -> Drawn {
        write_title(area, &self.title)?;
        draw_groups(area, &self.groups, TITLE_HEIGHT, |whole, y| {
            whole.draw(area, y)
        })
    }
}

impl Whole {
    fn draw(&self, area: &Area, y: i32) -> Drawn {
        write(area, self.name, (8, y), font(16, &INK))?;
        let total = self.parts.iter().sum::<u64>() as f64;
        if total == 0.0 {
            return write(area, "-", (BARS_START, y), font(16, &INK));
        }
        let length = f64::from(PANEL_WIDTH - 1 - BARS_START);
        let x = |sum: u64| BARS_START + (sum as f64 / total * length).round() as i32;
        let mut sum = 0;
        for (shade, &part) in self.parts.iter().enumerate().filter(|part| *part.1 > 0) {
            let (left, right) = (x(sum), x(sum + part));
            sum += part;
            let corners = [(left, y - HALF_BAR), (right, y + HALF_BAR)];
            area.draw(&Rectangle::new(corners, SHADES[shade].filled()))?;
            area.draw(&Rectangle::new(corners, FAINT))?;
            if right - left >= LABELLED_WIDTH {
                let ink = if shade < SHADES.len() / 2 {
                    &WHITE
                } else {
                    &INK
                };
                let percentage = format!("{:.0}", 100.0 * part as f64 / total);
                let middle = (left.midpoint(right), y + 1);
                write(area, &percentage, middle, aligned(14, ink, HPos::Center))?;
            }
        }
        Ok(())
    }
}
