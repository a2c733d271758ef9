//! Measurements as people and other programs read them: tables, CSV, JSON and plots.

mod bars;
mod datum;
mod lines;
mod plot;
mod table;

pub(crate) use bars::{Bar, Panel, bar_plot};
pub(crate) use datum::Datum;
pub(crate) use lines::{Line, Lines, line_plot};
pub(crate) use plot::Heading;
pub(crate) use table::{Format, Table};
