//! The machine.

mod error;
mod settings;

pub(crate) use error::{Cause, RunError};
pub(crate) use settings::Settings;
