//! The embedding API, on which the command line is built too.

mod answer;
mod answers;
mod capture;
mod comparison;
mod debugging;
mod diagnostic;
mod engine;
mod error;
mod host;
pub mod lambda;
mod options;
mod term;
#[doc(hidden)]
pub mod tooling;
mod whereabouts;

pub use crate::syntax::Severity;
pub use answer::Answer;
pub use answers::{Answers, PredicateProfile};
pub use capture::Capture;
pub use comparison::{Comparison, Disagreement, Trial};
pub use diagnostic::{Diagnostic, Fix, LineColumn, Location};
pub use engine::Engine;
pub(crate) use error::source_error;
pub use error::{Error, ErrorKind};
pub use host::{Call, Value};
pub(crate) use options::format_size;
pub use options::{Options, Unification};
pub use term::{Term, View};
