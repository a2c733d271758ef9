//! Ctrl-C as a flag, and standard streams that heed it.

use std::io::{self, Read, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

static FLAG: OnceLock<Arc<AtomicBool>> = OnceLock::new();

/// The flag that Ctrl-C sets. Until this is first called, Ctrl-C ends the process.
pub(super) fn flag() -> Arc<AtomicBool> {
    let install = || {
        let flag = Arc::<AtomicBool>::default();
        // If this fails, Ctrl-C keeps its usual meaning.
        let _ = signal_hook::flag::register(signal_hook::consts::SIGINT, flag.clone());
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

/// Standard output, which fails once Ctrl-C has been pressed.
pub(super) struct Output;

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if is_pending() {
            // `write_all` would retry an error of the kind `Interrupted`.
            return Err(io::Error::other("interrupted"));
        }
        io::stdout().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}

/// Unbuffered standard input. A wait for it ends now and then in an error of the kind
/// `Interrupted`, so that the caller can look at the flag.
pub(super) struct Input;

impl Read for Input {
    #[cfg(unix)]
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        use nix::poll::{PollFd, PollFlags, poll};
        use std::os::fd::AsFd;

        // A signal ends the wait at once. The time-out is for one that came just before it.
        const MILLISECONDS: u16 = 500;
        let stdin = io::stdin();
        match poll(
            &mut [PollFd::new(stdin.as_fd(), PollFlags::POLLIN)],
            MILLISECONDS,
        )? {
            0 => Err(io::ErrorKind::Interrupted.into()),
            _ => Ok(nix::unistd::read(stdin, buffer)?),
        }
    }

    #[cfg(not(unix))]
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        io::stdin().read(buffer)
    }
}
