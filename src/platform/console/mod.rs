//! What the command needs: Ctrl-C, the terminal, the user's editor and the user's own files.
//!
//! Each system's file has the same items, and `unix.rs` says what they do.

#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

#[cfg(unix)]
pub(crate) use unix::*;
#[cfg(windows)]
pub(crate) use windows::*;
