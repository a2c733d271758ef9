//! What differs between operating systems. No other folder asks which one it is on.

pub(crate) mod clock;
#[cfg(feature = "cli")]
pub(crate) mod console;
