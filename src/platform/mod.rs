//! What differs between operating systems. No other folder asks which one it is on.

#[cfg(feature = "cli")]
pub(crate) mod console;
