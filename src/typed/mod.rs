//! The typed core: what the front end hands to the compiler, and terms outside the heap.
//!
//! Types are terms here. A kind is a constant, a type variable is a variable, and a constant takes
//! the types that it carries as its first arguments. Everything is stored flat, so nothing in this
//! module recurses, not even `Drop`.

mod builtin;
mod clause;
mod constant;
mod terms;

pub(crate) use builtin::Builtin;
pub(crate) use clause::*;
pub(crate) use constant::*;
pub(crate) use terms::*;
