//! The cell layout, heap, trail and collector: the only home of `unsafe`.
//!
//! Nothing here reduces or unifies. Every heap word is a [`Cell`], so the collector needs no map
//! of the heap.

mod budget;
mod cell;
mod collect;
mod environment;
mod ground;
mod handles;
mod heap;
mod load;
mod meter;
mod newest;
mod nodes;
mod region;
mod scope;
mod statics;
mod strings;
mod symbols;
mod verify;

pub(crate) use budget::{Attempt, Budget, Fail, Limit};
pub(crate) use cell::{Addr, Cell, Flags, Level, Shape, Tag};
pub(crate) use collect::{Checkpoint, Roots};
pub(crate) use environment::{Context, Meaning};
pub(crate) use heap::Heap;
pub(crate) use load::Loading;
pub use meter::{Count, Meter, NodeKind, Phase};
pub(crate) use region::{Place, Region};
pub(crate) use scope::Scope;
pub(crate) use symbols::Symbol;
