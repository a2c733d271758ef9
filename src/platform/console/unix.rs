//! The console on Linux, macOS and the other Unix systems.

use std::ffi::{OsStr, OsString, c_int, c_void};
use std::fs::{DirBuilder, File};
use std::io;
use std::os::fd::AsFd;
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use nix::poll::{PollFd, PollFlags, poll};
use nix::sys::signal::{self, SaFlags, SigAction, SigHandler, SigSet, Signal};
use nix::sys::termios::{self, LocalFlags, SetArg, SpecialCharacterIndices, Termios};

pub(crate) const USUAL_EDITOR: &str = "vi";

static INTERRUPT: OnceLock<Arc<AtomicBool>> = OnceLock::new();
static INTERRUPT_WAS_TYPED: AtomicBool = AtomicBool::new(false);
static SUSPENSION_IS_DUE: AtomicBool = AtomicBool::new(false);

/// Makes Ctrl-C set `flag`, and end any wait in a system call.
pub(crate) fn catch_interrupt(flag: Arc<AtomicBool>) {
    extern "C" fn on_interrupt(_: c_int, info: *mut libc::siginfo_t, _: *mut c_void) {
        // SAFETY: the system passes a valid record to a handler of this form.
        INTERRUPT_WAS_TYPED.store(is_from_terminal(unsafe { &*info }), Relaxed);
        if let Some(flag) = INTERRUPT.get() {
            flag.store(true, Relaxed);
        }
    }
    INTERRUPT.get_or_init(|| flag);
    catch(Signal::SIGINT, SigHandler::SigAction(on_interrupt));
}

#[cfg(any(target_os = "linux", target_os = "android"))]
fn is_from_terminal(info: &libc::siginfo_t) -> bool {
    info.si_code == libc::SI_KERNEL
}

#[cfg(not(any(target_os = "linux", target_os = "android")))]
fn is_from_terminal(info: &libc::siginfo_t) -> bool {
    // SAFETY: these systems fill in the sender for every signal. The terminal's has none.
    unsafe { info.si_pid() == 0 }
}

/// Dies of the last interrupt if it was typed. That tells a shell to stop its loop or script too,
/// whereas an exit status says that the program dealt with the key.
pub(crate) fn die_of_typed_interrupt() {
    if INTERRUPT_WAS_TYPED.load(Relaxed) {
        catch(Signal::SIGINT, SigHandler::SigDfl);
        let _ = signal::raise(Signal::SIGINT);
    }
}

/// Handles a signal, unless it is ignored, as a shell arranges for its background jobs. System
/// calls are not restarted after it. If this fails, the signal keeps its meaning.
fn catch(signal: Signal, handler: SigHandler) {
    let action = SigAction::new(handler, SaFlags::empty(), SigSet::empty());
    // SAFETY: zeros are a valid `sigaction`, and this file's handlers only touch atomics.
    unsafe {
        let mut present: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal as c_int, std::ptr::null(), &mut present);
        if present.sa_sigaction != libc::SIG_IGN {
            let _ = signal::sigaction(signal, &action);
        }
    }
}

/// Reads standard input with no buffer. A wait ends now and then in an error of the kind
/// `Interrupted`, so that the caller can look at the interrupt flag.
pub(crate) fn read_input(buffer: &mut [u8]) -> io::Result<usize> {
    // A signal ends the wait at once. The time-out is for one that came just before it.
    match wait_for_input(500)? {
        true => Ok(nix::unistd::read(io::stdin(), buffer)?),
        false => Err(io::ErrorKind::Interrupted.into()),
    }
}

fn wait_for_input(milliseconds: u16) -> io::Result<bool> {
    let stdin = io::stdin();
    let mut watched = [PollFd::new(stdin.as_fd(), PollFlags::POLLIN)];
    Ok(poll(&mut watched, milliseconds)? > 0)
}

/// While this lives, keys arrive as they are pressed and are not echoed.
pub(crate) struct KeyMode(Option<Termios>);

impl KeyMode {
    pub fn enter() -> KeyMode {
        extern "C" fn on_suspend(_: c_int) {
            SUSPENSION_IS_DUE.store(true, Relaxed);
        }
        catch(Signal::SIGTSTP, SigHandler::Handler(on_suspend));
        let saved = termios::tcgetattr(io::stdin()).ok();
        if let Some(mut mode) = saved.clone() {
            mode.local_flags -= LocalFlags::ICANON | LocalFlags::ECHO;
            set_mode(with_least_read(mode, 1));
        }
        KeyMode(saved)
    }

    /// Whether a key has been pressed and not yet read.
    pub fn has_keys(&self) -> bool {
        wait_for_input(0).unwrap_or(false)
    }

    /// Carries out a Ctrl-Z, if there has been one, and says so once the job has been resumed.
    pub fn suspend_if_asked(&mut self) -> bool {
        let is_due = SUSPENSION_IS_DUE.load(Relaxed);
        if is_due {
            self.leave();
            let mut resumed = std::mem::ManuallyDrop::new(KeyMode::enter());
            self.0 = resumed.0.take();
        }
        is_due
    }

    /// Gives the terminal back as it was found, and only then lets Ctrl-Z have its way.
    fn leave(&mut self) {
        if let Some(saved) = self.0.take() {
            set_mode(saved);
        }
        catch(Signal::SIGTSTP, SigHandler::SigDfl);
        if SUSPENSION_IS_DUE.swap(false, Relaxed) {
            let _ = signal::raise(Signal::SIGTSTP);
        }
    }
}

impl Drop for KeyMode {
    fn drop(&mut self) {
        self.leave();
    }
}

/// Makes a read of the terminal report its end when no key is waiting, until the mode is next set.
/// Gives `false` if that cannot be done.
pub(crate) fn stop_waiting_for_keys() -> bool {
    termios::tcgetattr(io::stdin()).is_ok_and(|mode| set_mode(with_least_read(mode, 0)))
}

fn with_least_read(mut mode: Termios, bytes: u8) -> Termios {
    mode.control_chars[SpecialCharacterIndices::VMIN as usize] = bytes;
    mode.control_chars[SpecialCharacterIndices::VTIME as usize] = 0;
    mode
}

fn set_mode(mode: Termios) -> bool {
    termios::tcsetattr(io::stdin(), SetArg::TCSANOW, &mode).is_ok()
}

/// Readies the terminal for escape sequences, and says whether it will take them.
pub(crate) fn enable_colour() -> bool {
    true
}

/// Runs `editor`, which is a line for the shell, on some arguments.
pub(crate) fn editor_command(editor: &OsStr, arguments: &[OsString]) -> Command {
    let mut line = editor.to_owned();
    line.push(r#" "$@""#);
    let mut command = Command::new("/bin/sh");
    command.arg("-c").arg(line).arg("sh").args(arguments);
    command
}

/// Where programs keep what they remember between runs.
pub(crate) fn state_folder() -> Option<PathBuf> {
    Some(std::env::home_dir()?.join(".local/state"))
}

/// Opens a file to add to it. It, and any folder that it needs, is made for its owner alone.
pub(crate) fn append_privately(path: &Path) -> io::Result<File> {
    let folder = path.with_file_name("");
    DirBuilder::new()
        .recursive(true)
        .mode(0o700)
        .create(folder)?;
    File::options()
        .create(true)
        .append(true)
        .mode(0o600)
        .open(path)
}
