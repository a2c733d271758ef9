//! Measurements as people and other programs read them: tables, CSV, JSON and plots.

mod cell;
mod table;

pub(crate) use cell::Cell;
pub(crate) use table::{Format, Table};
