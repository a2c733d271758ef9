//! The machine.

mod error;
pub(crate) mod print;
mod settings;
pub(crate) mod world;

pub(crate) use crate::api::pending::{Machine, Solution};
pub(crate) use error::{Cause, RunError};
pub(crate) use settings::Settings;
