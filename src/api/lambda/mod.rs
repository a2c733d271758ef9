//! Plain λ-terms, with no program around them: what `lamprey reduce` needs of the engine.

#![allow(
    missing_docs,
    reason = "only the hidden `tooling` module exports any of it"
)]

mod agreement;
mod bills;
mod engine;

pub use crate::graph::cost::{Bill, StepPart, Work};
pub use crate::graph::text::{Drawing, FreeNames, parse, print};
pub use crate::graph::{Form, Stop, Term, families};
pub use agreement::{Row, agrees, reference, same_term};
pub use bills::Bills;
pub use engine::{Attempt, Job, TermEngine};
