//! What the project's own front ends need beyond the embedding API: the command line, the editor
//! server and the playground. It is no part of the stable interface, and may change in any release.

mod inspector;
mod modules;
mod report;
mod running;
mod text;
mod workspace;

pub use inspector::Inspector;
pub use modules::{
    check, dependencies, library_modules, load_with, loaded_module, module_file, search_path,
    set_finder,
};
pub use report::Report;
pub use running::{
    has_flexible_rigid_pair, has_variables, read_line, read_reply, render_error, take_open_line,
    watch_output, write_answer, write_term,
};
pub use text::{
    decode, escape_invalid, is_blank, is_name_part, is_preamble, is_statement, quoted, reason,
    split_queries,
};
pub use workspace::{Cursor, Findings, OutlineEntry, Workspace};

pub use super::debugging::{Breakpoints, debug, describe_pause, step};
pub use super::lambda;
pub use crate::check::{Category, Dependencies, Description, Finder, MentionKind};
pub use crate::machine::{Motion, Topic};
pub use crate::platform::clock::set_clock;
