//! The cell layout, heap, trail and collector.
//!
//! Nothing here reduces or unifies. Every heap word is a [`Cell`], so the collector needs no map
//! of the heap. The `unsafe` code is in `pages.rs` and in [`Cell::tag`], behind sound interfaces.

mod budget;
mod cell;
mod collect;
mod environment;
mod ground;
mod handles;
mod heap;
mod load;
mod meter;
mod nodes;
mod notes;
mod pages;
mod repeats;
mod scope;
mod serials;
mod statics;
mod strings;
mod symbols;
mod variables;
mod verify;

pub(crate) use budget::{Attempt, Budget, Fail, Limit};
pub(crate) use cell::{Addr, Cell, Flags, Level, Shape, Tag};
pub(crate) use collect::{Checkpoint, Roots};
pub(crate) use environment::{Context, Meaning};
pub(crate) use heap::Heap;
pub(crate) use load::Loading;
pub use meter::{Count, Meter, NodeKind, Phase};
pub(crate) use pages::{Pages, SharedCell};
pub(crate) use repeats::{Identity, Repeats, Sighting};
pub(crate) use scope::Scope;
pub(crate) use serials::Audience;
pub(crate) use symbols::Symbol;
#[cfg(native)]
pub(crate) use {
    environment::SKIP_EVERY,
    heap::TrailEntry,
    pages::Ring,
    symbols::{SymbolEntry, Symbols},
};
