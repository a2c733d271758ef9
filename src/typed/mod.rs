//! The typed core: what the front end hands to the compiler, and terms outside the heap.
//!
//! Types are terms here. A kind is a constant, a type variable is a variable, and a constant takes
//! the types that it carries as its first arguments. All but a `TermBuf` is stored flat, and nothing
//! in this module recurses, not even `Drop`.

mod builtin;
mod clause;
mod constant;
mod term_buf;
mod terms;

pub(crate) use builtin::Builtin;
pub(crate) use clause::*;
pub(crate) use constant::*;
pub use term_buf::TermBuf;
pub(crate) use term_buf::{BufHead, CopiedHead, Provenance};
pub(crate) use terms::*;
