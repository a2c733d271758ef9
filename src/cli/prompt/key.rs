//! Single keys from the terminal.

use std::io::{ErrorKind, Read};

#[cfg(unix)]
use nix::sys::termios::{self, LocalFlags, SetArg, SpecialCharacterIndices, Termios};

use crate::cli::interrupt;

/// While this lives, keys arrive as they are pressed and are not echoed. Other systems than Unix
/// go on delivering lines.
pub(super) struct Keys {
    #[cfg(unix)]
    saved: Option<Termios>,
}

impl Keys {
    #[cfg(unix)]
    pub fn listen() -> Keys {
        let saved = termios::tcgetattr(std::io::stdin()).ok();
        if let Some(mut mode) = saved.clone() {
            mode.local_flags -= LocalFlags::ICANON | LocalFlags::ECHO;
            mode.control_chars[SpecialCharacterIndices::VMIN as usize] = 1;
            mode.control_chars[SpecialCharacterIndices::VTIME as usize] = 0;
            set_mode(&mode);
        }
        Keys { saved }
    }

    #[cfg(not(unix))]
    pub fn listen() -> Keys {
        Keys {}
    }

    /// Waits for a key. There is none after Ctrl-C, or once the terminal has gone.
    pub fn next(&mut self) -> Option<u8> {
        let mut bytes = [0; if cfg!(unix) { 1 } else { 64 }];
        while !interrupt::is_pending() {
            match interrupt::Input.read(&mut bytes) {
                Ok(1..) => return Some(bytes[0]),
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                _ => break,
            }
        }
        None
    }
}

#[cfg(unix)]
impl Drop for Keys {
    fn drop(&mut self) {
        if let Some(saved) = &self.saved {
            set_mode(saved);
        }
    }
}

/// A terminal that refuses the mode still delivers each key, with the Enter after it.
#[cfg(unix)]
fn set_mode(mode: &Termios) {
    let _ = termios::tcsetattr(std::io::stdin(), SetArg::TCSANOW, mode);
}
