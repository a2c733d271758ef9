//! Plain λ-terms, with no program around them: what `lamprey reduce` needs of the engine.

mod agreement;
mod bills;
mod engine;

pub(crate) use crate::graph::cost::{Bill, StepPart, Work};
pub(crate) use crate::graph::text::{Drawing, FreeNames, parse, print};
pub(crate) use crate::graph::{Form, Stop, Term, families};
pub(crate) use agreement::{Row, agrees, reference, same_term};
pub(crate) use bills::Bills;
pub(crate) use engine::{Attempt, Job, TermEngine};
