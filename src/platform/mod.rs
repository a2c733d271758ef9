//! What differs between operating systems.

pub(crate) mod clock;
#[cfg(feature = "cli")]
pub(crate) mod console;
pub(crate) mod system;
