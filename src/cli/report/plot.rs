//! What all plots share: the page, its heading, its colours and its marks.
//!
//! No meaning rests on hue alone. Fills differ in lightness, and marks in shape, so a figure can
//! be printed in grey.

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::datum::printable;

pub(crate) type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub(crate) type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

pub(super) const DARK: RGBColor = RGBColor(0, 82, 140);
pub(super) const PALE: RGBColor = RGBColor(165, 205, 235);
pub(super) const PUBLISHED: RGBColor = RGBColor(170, 65, 0);
pub(super) const INK: RGBColor = RGBColor(30, 30, 30);
pub(super) const FAINT: RGBColor = RGBColor(95, 95, 95);
pub(super) const GRID: RGBColor = RGBColor(222, 222, 222);
/// For the parts of a whole: evenly spaced in lightness, like the viridis scale that they follow.
pub(super) const SHADES: [RGBColor; 7] = [
    RGBColor(50, 10, 80),
    RGBColor(58, 62, 130),
    RGBColor(40, 125, 142),
    RGBColor(50, 172, 126),
    RGBColor(140, 210, 80),
    RGBColor(240, 228, 70),
    RGBColor(246, 246, 240),
];

const MARGIN: i32 = 24;
const GUTTER: i32 = 36;
pub(super) const PANEL_WIDTH: i32 = 500;
const WIDTH: i32 = 2 * (MARGIN + PANEL_WIDTH) + GUTTER;
const LINE_HEIGHT: i32 = 21;
/// The height of a panel's title, and of one of its rows.
pub(super) const TITLE_HEIGHT: i32 = 34;
pub(super) const PITCH: i32 = 18;
/// The characters that fit across the page in a title, and in a line of explanation.
const TITLE_LENGTH: usize = 88;
const NOTE_LENGTH: usize = 136;

/// A page of panels, two to a row, under what a reader needs to understand them without the manual.
pub(crate) struct Figure {
    pub title: String,
    pub notes: Vec<String>,
    pub legend: Vec<(Mark, String)>,
    pub panels: Vec<Box<dyn Panel>>,
}

pub(crate) trait Panel {
    fn height(&self) -> i32;

    fn draw(&self, area: &Area) -> Drawn;
}

/// Rows of a panel that belong together. The name may be empty.
pub(crate) struct Group<Row> {
    pub name: String,
    pub rows: Vec<Row>,
}

#[derive(Clone, Copy)]
pub(crate) enum Mark {
    Dot,
    Square,
    Triangle,
    /// A paper's value.
    Diamond,
    /// One of the shades for the parts of a whole.
    Shade(usize),
}

impl Figure {
    pub fn svg(&self) -> String {
        let lines = self.notes.len() as i32 + 1 + i32::from(!self.legend.is_empty());
        let top = MARGIN + 20 + LINE_HEIGHT * lines;
        let heights = self.panels.chunks(2).map(row_height);
        let size = (WIDTH as u32, (top + heights.sum::<i32>()) as u32);
        let mut svg = String::new();
        self.draw(
            &SVGBackend::with_string(&mut svg, size).into_drawing_area(),
            top,
        )
        .expect("drawing into a string cannot fail");
        svg
    }

    fn draw(&self, page: &Area, mut top: i32) -> Drawn {
        page.fill(&WHITE)?;
        let title = shortened(&self.title, TITLE_LENGTH);
        write(page, &title, (MARGIN, MARGIN + 2), font(25, &INK))?;
        let mut middle = MARGIN + 10 + LINE_HEIGHT;
        for note in &self.notes {
            let note = shortened(note, NOTE_LENGTH);
            write(page, &note, (MARGIN, middle), font(17, &FAINT))?;
            middle += LINE_HEIGHT;
        }
        let mut left = MARGIN;
        for (mark, meaning) in &self.legend {
            mark.draw(page, (left + 7, middle + 3))?;
            write(page, meaning, (left + 20, middle + 3), font(17, &INK))?;
            left += 36 + 8 * meaning.chars().count() as i32;
        }
        for row in self.panels.chunks(2) {
            for (column, panel) in (0..).zip(row) {
                let corner = (MARGIN + column * (PANEL_WIDTH + GUTTER), top);
                panel.draw(&page.clone().shrink(corner, (PANEL_WIDTH, panel.height())))?;
            }
            top += row_height(row);
        }
        page.present()
    }
}

fn row_height(row: &[Box<dyn Panel>]) -> i32 {
    row.iter().map(|panel| panel.height()).max().unwrap_or(0) + MARGIN / 2
}

impl Mark {
    pub(super) fn draw(self, area: &Area, (x, y): (i32, i32)) -> Drawn {
        let square = |half| [(x - half, y - half), (x + half, y + half)];
        match self {
            Mark::Dot => area.draw(&Circle::new((x, y), 4, DARK.filled())),
            Mark::Square => area.draw(&Rectangle::new(square(4), DARK.filled())),
            Mark::Triangle => area.draw(&TriangleMarker::new((x, y), 6, DARK.filled())),
            Mark::Diamond => {
                // Hollow, so that a mark of ours in the same place shows through.
                let [left, top, right, bottom] = [(x - 7, y), (x, y - 7), (x + 7, y), (x, y + 7)];
                let outline = [left, top, right, bottom, left, top];
                area.draw(&PathElement::new(outline, PUBLISHED.stroke_width(2)))
            }
            Mark::Shade(shade) => {
                area.draw(&Rectangle::new(square(7), SHADES[shade].filled()))?;
                area.draw(&Rectangle::new(square(7), FAINT))
            }
        }
    }
}

/// The height of groups that are drawn one under another.
pub(super) fn groups_height<Row>(groups: &[Group<Row>]) -> i32 {
    let height = |group: &Group<Row>| name_height(group) + PITCH * group.rows.len() as i32;
    groups.iter().map(height).sum()
}

fn name_height<Row>(group: &Group<Row>) -> i32 {
    if group.name.is_empty() { 0 } else { PITCH + 8 }
}

/// Writes the name of each group from `top` down, and has each row drawn at the height of its middle.
pub(super) fn draw_groups<Row>(
    area: &Area,
    groups: &[Group<Row>],
    mut top: i32,
    draw_row: impl Fn(&Row, i32) -> Drawn,
) -> Drawn {
    for group in groups {
        top += name_height(group);
        if !group.name.is_empty() {
            write(area, &group.name, (0, top - PITCH / 2), bold(17))?;
        }
        for row in &group.rows {
            draw_row(row, top + PITCH / 2)?;
            top += PITCH;
        }
    }
    Ok(())
}

pub(super) fn write_title(area: &Area, title: &str) -> Drawn {
    write(area, title, (0, TITLE_HEIGHT / 2), bold(19))
}

/// Text that starts at a point and is centred on its height.
pub(super) fn font(size: u32, colour: &'static RGBColor) -> TextStyle<'static> {
    aligned(size, colour, HPos::Left)
}

pub(super) fn aligned(size: u32, colour: &'static RGBColor, side: HPos) -> TextStyle<'static> {
    let style = ("sans-serif", size).into_font().color(colour);
    style.pos(Pos::new(side, VPos::Center))
}

fn bold(size: u32) -> TextStyle<'static> {
    let style = ("sans-serif", size, FontStyle::Bold)
        .into_font()
        .color(&INK);
    style.pos(Pos::new(HPos::Left, VPos::Center))
}

/// The back end escapes markup; characters that XML forbids are dropped here.
pub(super) fn write(area: &Area, text: &str, at: (i32, i32), style: TextStyle) -> Drawn {
    area.draw(&Text::new(printable(text), at, style))
}

pub(super) fn stroke(area: &Area, ends: [(i32, i32); 2], colour: RGBColor) -> Drawn {
    area.draw(&PathElement::new(ends, colour))
}

fn shortened(text: &str, length: usize) -> String {
    match text.char_indices().nth(length) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn titled(title: &str) -> String {
        let figure = Figure {
            title: title.into(),
            notes: vec![title.into()],
            legend: Vec::new(),
            panels: Vec::new(),
        };
        figure.svg()
    }

    #[test]
    fn text_cannot_become_markup() {
        let svg = titled("</text><script>&\u{1}]]>");
        assert!(svg.contains("&lt;/text&gt;&lt;script&gt;&amp; ]]&gt;"));
        assert!(!svg.contains("<script>") && !svg.contains('\u{1}'));
    }

    #[test]
    fn a_long_title_is_cut_between_characters() {
        let svg = titled(&"λ".repeat(10_000));
        assert!(svg.contains("λ…") && svg.len() < 4000);
    }

    #[test]
    fn fills_stay_apart_in_grey() {
        let grey = |&RGBColor(red, green, blue): &RGBColor| {
            0.299 * f64::from(red) + 0.587 * f64::from(green) + 0.114 * f64::from(blue)
        };
        for fills in [&SHADES[..], &[DARK, PALE, WHITE]] {
            assert!(fills.is_sorted_by(|a, b| grey(b) - grey(a) > 24.0));
        }
    }
}
