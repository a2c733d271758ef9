//! The integration tests, in one binary because linking is slow.

mod cases;
mod commands;
mod common;
mod embedding;
mod limits;
#[cfg(unix)]
mod links;
#[cfg(unix)]
mod manual;
mod prompt;
mod streams;
