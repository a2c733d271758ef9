//! The integration tests, in one binary because linking is slow.

mod cases;
mod commands;
mod common;
mod debugging;
mod diagnostics;
mod embedding;
mod front;
mod growth;
mod library;
mod limits;
#[cfg(unix)]
mod links;
mod lsp;
mod machine;
#[cfg(unix)]
mod manual;
mod meter;
mod oracle;
mod programs;
mod prompt;
mod reduce;
mod scripts;
mod stores;
mod streams;
mod tabling;
#[cfg(windows)]
mod windows;
