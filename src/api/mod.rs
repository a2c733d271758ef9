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
mod prepared;
mod shared;
mod term;
#[doc(hidden)]
pub mod tooling;
mod value;
mod whereabouts;

pub use crate::syntax::Severity;
pub use crate::typed::TermBuf;
pub use answer::Answer;
pub use answers::{Answers, PredicateProfile};
pub use capture::Capture;
pub use comparison::{Comparison, Disagreement, Trial};
pub use diagnostic::{Diagnostic, Fix, LineColumn, Location};
pub use engine::Engine;
pub(crate) use error::source_error;
pub use error::{Error, ErrorKind};
pub use host::Call;
pub(crate) use options::format_size;
pub use options::{Options, Unification};
pub use prepared::Prepared;
pub use shared::SharedProgram;
pub use term::{Term, View};
pub use value::Value;
