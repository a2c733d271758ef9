//! What all plots share: the page, its heading and its colours.

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::datum::printable;

pub(super) type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub(super) type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

// From Okabe and Ito's palette, which colour-blind readers can tell apart.
pub(super) const OURS: RGBColor = RGBColor(0, 114, 178);
pub(super) const OURS_PALE: RGBColor = RGBColor(150, 200, 235);
pub(super) const PUBLISHED: RGBColor = RGBColor(213, 94, 0);
pub(super) const INK: RGBColor = RGBColor(30, 30, 30);
pub(super) const FAINT: RGBColor = RGBColor(100, 100, 100);

pub(super) const WIDTH: u32 = 1060;
pub(super) const MARGIN: i32 = 24;
const LINE_HEIGHT: i32 = 21;
/// The characters that fit across the page in a title, and in a line of explanation.
const TITLE_LENGTH: usize = 84;
const NOTE_LENGTH: usize = 124;

/// What a reader needs in order to understand a plot without the manual.
pub(crate) struct Heading {
    pub title: String,
    pub notes: Vec<String>,
}

/// An SVG page with the heading, and under it a body of this height.
pub(super) fn page(heading: &Heading, height: u32, body: impl FnOnce(&Area) -> Drawn) -> String {
    let top = 2 * MARGIN + LINE_HEIGHT * (heading.notes.len() as i32 + 1);
    let mut svg = String::new();
    let draw = |root: Area| {
        root.fill(&WHITE)?;
        let title = shortened(&heading.title, TITLE_LENGTH);
        write(&root, &title, (MARGIN, MARGIN + 4), font(24, &INK))?;
        for (line, note) in (1..).zip(&heading.notes) {
            let place = (MARGIN, MARGIN + 10 + LINE_HEIGHT * line);
            write(
                &root,
                &shortened(note, NOTE_LENGTH),
                place,
                font(17, &FAINT),
            )?;
        }
        body(&root.margin(top, 0, MARGIN, MARGIN))?;
        root.present()
    };
    let size = (WIDTH, top as u32 + height);
    draw(SVGBackend::with_string(&mut svg, size).into_drawing_area())
        .expect("drawing into a string cannot fail");
    svg
}

/// Text that starts at a point and is centred on its height.
pub(super) fn font(size: u32, colour: &'static RGBColor) -> TextStyle<'static> {
    let style = ("sans-serif", size).into_font().color(colour);
    style.pos(Pos::new(HPos::Left, VPos::Center))
}

/// The back end escapes markup; characters that XML forbids are dropped here.
pub(super) fn write(area: &Area, text: &str, place: (i32, i32), style: TextStyle) -> Drawn {
    area.draw(&Text::new(printable(text), place, style))
}

fn shortened(text: &str, length: usize) -> String {
    match text.char_indices().nth(length) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}
