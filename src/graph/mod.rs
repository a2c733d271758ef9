//! Reducers of pure λ-terms and combinators, each with a store of its own.
//!
//! Terms enter and leave as a [`Term`]: a graph in which every abstraction has a variable node
//! of its own, so that a subterm can be shared at any depth. Nothing here knows the heap.

#![allow(
    missing_docs,
    reason = "only the hidden `tooling` module exports any of it"
)]

mod arena;
pub(crate) mod cost;
pub(crate) mod dag;
mod enclosures;
mod equality;
pub mod families;
pub(crate) mod kept;
pub(crate) mod memo;
pub(crate) mod naive;
pub(crate) mod nameless;
pub(crate) mod partain;
mod run;
pub(crate) mod ski;
mod term;
#[cfg(test)]
pub(crate) mod tests;
pub(crate) mod text;
pub(crate) mod wadsworth;

pub(crate) use arena::Id;
pub(crate) use equality::{alpha_equal, same_head};
pub use run::{Form, Observer, Stop};
pub(crate) use run::{Reducer, Run, Tally};
pub use term::Term;
pub(crate) use term::{Graph, Layer, Leaf, Store, View};
