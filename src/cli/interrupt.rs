//! Ctrl-C as a flag, and standard streams that heed it.

use std::io::{self, Read, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use crate::platform::console::{catch_interrupt, read_input};

static FLAG: OnceLock<Arc<AtomicBool>> = OnceLock::new();

/// The flag that Ctrl-C sets. Until this is first called, Ctrl-C ends the process.
pub(super) fn flag() -> Arc<AtomicBool> {
    let install = || {
        let flag = Arc::<AtomicBool>::default();
        catch_interrupt(flag.clone());
        flag
    };
    FLAG.get_or_init(install).clone()
}

pub(super) fn is_pending() -> bool {
    FLAG.get().is_some_and(|flag| flag.load(Ordering::Relaxed))
}

pub(super) fn clear() {
    flag().store(false, Ordering::Relaxed);
}

/// A stream that fails once Ctrl-C has been pressed.
pub(super) struct Heeding<W>(pub W);

impl<W: Write> Write for Heeding<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if is_pending() {
            // `write_all` would retry an error of the kind `Interrupted`.
            return Err(io::Error::other("interrupted"));
        }
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// Unbuffered standard input. A wait for it ends now and then in an error of the kind
/// `Interrupted`, so that the caller can look at the flag.
pub(super) struct StandardInput;

impl Read for StandardInput {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        read_input(buffer)
    }
}
