//! Modules, kinds, types and overloading: from source files to the typed core.
//!
//! Loading has three stages.
//!
//! 1. `modules` finds and parses each file once, and `declare` works out what is in scope in it.
//!    Here a constant is known only by its name: its number is a *symbol* of the `catalogue`.
//! 2. `link` makes a copy of a module for each way in which it is reached, and gives each copy a
//!    renaming from symbols to the program's constants. Hiding happens there and nowhere else.
//! 3. Each clause is parsed, typed (`infer`, by the `rules`) and β-normalised once. Then `split` and `lower` write
//!    it into the program once for each copy.

mod allowance;
mod arena;
mod assemble;
mod catalogue;
mod checked;
mod declare;
mod dependencies;
mod describe;
mod exclusive;
mod explain;
mod foreign;
mod hints;
mod infer;
mod library;
mod link;
mod lint;
mod loader;
mod locals;
mod lower;
mod merge;
mod missing;
mod modules;
mod namesakes;
mod normalise;
mod places;
mod repeats;
mod resolve;
mod rules;
mod search;
mod show;
mod split;
mod store;
mod supplied;
mod survey;
mod tabled;
mod template;
#[cfg(test)]
mod tests;
mod unanswered;
mod undeclared;
mod vocabulary;

pub(crate) use checked::{Checked, Unread};
pub use dependencies::Dependencies;
pub(crate) use library::{LIBRARY_FOLDER, library_modules, library_text};
pub(crate) use loader::Loader;
pub use search::Finder;
pub(crate) use search::{is_source, real_path};
pub(crate) use supplied::{HostCall, ParameterValues, Rejection, reads_terms};
pub use survey::{Category, Description, MentionKind};
pub(crate) use survey::{Mention, Referent, Survey};
