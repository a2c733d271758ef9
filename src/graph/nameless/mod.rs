//! Moving terms between graphs with named binders and stores with de Bruijn indices.
//!
//! Both directions keep what sharing the other side can express. Indices count from 0.

mod from_graph;
mod sharing;
mod to_graph;

use std::hash::Hash;

pub(crate) use from_graph::from_term;
pub(crate) use sharing::{Loose, Sharing};
pub(crate) use to_graph::to_term;

use super::{Leaf, Stop};

/// The top of a term with de Bruijn indices.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Nameless<T> {
    Leaf(Leaf),
    Index(u32),
    /// So many abstractions around a body.
    Lam(u32, T),
    /// A head, whose arguments have been pushed.
    App(T),
}

/// A store of terms with de Bruijn indices, to read from.
pub(crate) trait NamelessSource {
    type Term: Copy + Eq + Hash;

    /// The top of `term`. An application pushes its arguments, from left to right.
    fn read(
        &mut self,
        term: Self::Term,
        arguments: &mut Vec<Self::Term>,
    ) -> Result<Nameless<Self::Term>, Stop>;
}

/// A store of terms with de Bruijn indices, to build in.
pub(crate) trait NamelessSink {
    type Term: Copy;

    fn leaf(&mut self, leaf: Leaf) -> Result<Self::Term, Stop>;
    fn index(&mut self, index: u32) -> Result<Self::Term, Stop>;
    fn lam(&mut self, binders: u32, body: Self::Term) -> Result<Self::Term, Stop>;
    fn app(&mut self, head: Self::Term, arguments: &[Self::Term]) -> Result<Self::Term, Stop>;
}
