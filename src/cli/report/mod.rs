//! Measurements as people and other programs read them: tables, CSV, JSON and plots.

mod axis;
mod bars;
mod datum;
mod lines;
mod plot;
mod shares;
mod table;
mod timing;

pub(crate) use bars::{Bar, Bars, Scale};
pub(crate) use datum::Datum;
pub(crate) use lines::{Line, Lines};
pub(crate) use plot::{Figure, Group, Mark, Panel};
pub(crate) use shares::{Shares, Whole};
pub(crate) use table::{Format, Record, Table};
pub(crate) use timing::Timing;
