//! Panels of labelled horizontal bars, two to a row.

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::plot::{
    self, Area, Drawn, FAINT, Heading, INK, OURS, OURS_PALE, PUBLISHED, font, write,
};

const COLUMNS: usize = 2;
const TITLE_HEIGHT: i32 = 30;
const BAR_PITCH: i32 = 24;
const HALF_BAR: i32 = 8;
const BARS_START: i32 = 78;
const LONGEST_BAR: i32 = 160;
/// Where each column of figures ends, and its colour.
const FIGURES: [(i32, &RGBColor); 3] = [(334, &INK), (426, &INK), (478, &PUBLISHED)];

/// Bars on one linear scale that starts at zero. Figures beside them stand in for an axis.
pub(crate) struct Panel {
    pub title: String,
    /// Of our value, of its ratio and, if there is one, of the published ratio.
    pub headings: Vec<String>,
    pub bars: Vec<Bar>,
}

pub(crate) struct Bar {
    pub name: String,
    pub value: f64,
    /// One for each heading, or fewer.
    pub figures: Vec<String>,
    /// Whether the others are measured against this one.
    pub is_base: bool,
    /// Where to mark someone else's result.
    pub published: Option<f64>,
}

pub(crate) fn bar_plot(heading: &Heading, panels: &[Panel]) -> String {
    let most_bars = panels.iter().map(|panel| panel.bars.len()).max();
    let panel_height = TITLE_HEIGHT + BAR_PITCH * (most_bars.unwrap_or(0) as i32 + 1);
    let rows = panels.len().div_ceil(COLUMNS).max(1);
    plot::page(heading, rows as u32 * panel_height as u32, |body| {
        let places = body.split_evenly((rows, COLUMNS));
        let mut placed = panels.iter().zip(&places);
        placed.try_for_each(|(panel, area)| panel.draw(area))
    })
}

impl Panel {
    fn draw(&self, area: &Area) -> Drawn {
        write(area, &self.title, (0, TITLE_HEIGHT / 2), font(20, &INK))?;
        let values = self
            .bars
            .iter()
            .flat_map(|bar| [Some(bar.value), bar.published]);
        let largest = values.flatten().fold(f64::MIN_POSITIVE, f64::max);
        let end_of = |value: f64| BARS_START + (value / largest * f64::from(LONGEST_BAR)) as i32;
        for (row, bar) in (0..).zip(&self.bars) {
            let middle = TITLE_HEIGHT + BAR_PITCH * row + BAR_PITCH / 2;
            let colour = if bar.is_base { OURS } else { OURS_PALE };
            let corners = [
                (BARS_START, middle - HALF_BAR),
                (end_of(bar.value) + 1, middle + HALF_BAR),
            ];
            write(area, &bar.name, (0, middle), font(17, &INK))?;
            area.draw(&Rectangle::new(corners, colour.filled()))?;
            if let Some(value) = bar.published {
                area.draw(&Circle::new((end_of(value), middle), 5, PUBLISHED.filled()))?;
            }
            write_figures(area, &bar.figures, middle, None)?;
        }
        write_figures(area, &self.headings, TITLE_HEIGHT / 2 + 2, Some(&FAINT))
    }
}

fn write_figures(
    area: &Area,
    texts: &[String],
    middle: i32,
    colour: Option<&'static RGBColor>,
) -> Drawn {
    texts
        .iter()
        .zip(FIGURES)
        .try_for_each(|(text, (end, usual))| {
            let style = font(16, colour.unwrap_or(usual)).pos(Pos::new(HPos::Right, VPos::Center));
            write(area, text, (end, middle), style)
        })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn plot_titled(title: &str, value: f64) -> String {
        let bar = Bar {
            name: "a".into(),
            value,
            figures: vec!["b".into()],
            is_base: true,
            published: None,
        };
        let heading = Heading {
            title: title.into(),
            notes: vec![title.into()],
        };
        bar_plot(
            &heading,
            &[Panel {
                title: "panel".into(),
                headings: vec!["c".into()],
                bars: vec![bar],
            }],
        )
    }

    #[test]
    fn text_cannot_become_markup() {
        let svg = plot_titled("</text><script>&\u{1}]]>", 1.0);
        assert!(svg.contains("&lt;/text&gt;&lt;script&gt;&amp; ]]&gt;"));
        assert!(!svg.contains("<script>") && !svg.contains('\u{1}'));
    }

    #[test]
    fn a_long_title_is_cut_between_characters() {
        let svg = plot_titled(&"λ".repeat(10_000), 1.0);
        assert!(svg.contains("λ…") && svg.len() < 4000);
    }

    #[test]
    fn a_panel_of_zeros_has_hairlines() {
        assert!(plot_titled("zero", 0.0).contains(r#"width="1" height="16""#));
    }
}
