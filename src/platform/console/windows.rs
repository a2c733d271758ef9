//! The console on Windows.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io::{self, IsTerminal, Read};
use std::os::windows::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::ptr::null;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use windows_sys::Win32::Foundation::ERROR_OPERATION_ABORTED;
use windows_sys::Win32::System::Console::{
    CONSOLE_MODE, CTRL_C_EVENT, ENABLE_ECHO_INPUT, ENABLE_LINE_INPUT, ENABLE_PROCESSED_INPUT,
    ENABLE_VIRTUAL_TERMINAL_PROCESSING, GetConsoleMode, GetStdHandle, ReadConsoleW,
    STD_ERROR_HANDLE, STD_HANDLE, STD_INPUT_HANDLE, STD_OUTPUT_HANDLE, SetConsoleCtrlHandler,
    SetConsoleMode,
};
use windows_sys::Win32::System::IO::CancelIoEx;
use windows_sys::core::BOOL;

pub(crate) const USUAL_EDITOR: &str = "notepad";

static INTERRUPT: OnceLock<Arc<AtomicBool>> = OnceLock::new();

pub(crate) fn catch_interrupt(flag: Arc<AtomicBool>) {
    /// Runs on a thread of its own.
    extern "system" fn on_event(event: u32) -> BOOL {
        let Some(flag) = INTERRUPT.get().filter(|_| event == CTRL_C_EVENT) else {
            return false.into();
        };
        flag.store(true, Relaxed);
        // Ctrl-C ends a read of the console by itself, but not one of a pipe.
        if mode(STD_INPUT_HANDLE).is_none() {
            // SAFETY: any handle may be given, and null means every read of it.
            unsafe { CancelIoEx(GetStdHandle(STD_INPUT_HANDLE), null()) };
        }
        true.into()
    }
    INTERRUPT.get_or_init(|| flag);
    // SAFETY: the handler lives as long as the process.
    unsafe { SetConsoleCtrlHandler(Some(on_event), true.into()) };
}

/// A shell on Windows gets the Ctrl-C itself, and needs no telling.
pub(crate) fn die_of_typed_interrupt() {}

pub(crate) fn read_input(buffer: &mut [u8]) -> io::Result<usize> {
    let read = match io::stdin().is_terminal() {
        true => read_console(buffer),
        false => io::stdin().read(buffer),
    };
    read.map_err(|error| match error.raw_os_error() {
        Some(code) if code as u32 == ERROR_OPERATION_ABORTED => io::ErrorKind::Interrupted.into(),
        _ => error,
    })
}

/// The standard library's reader would go back to waiting after Ctrl-C.
fn read_console(mut buffer: &mut [u8]) -> io::Result<usize> {
    // A unit of UTF-16 takes at most three bytes of UTF-8.
    let (mut units, mut count) = (vec![0_u16; buffer.len() / 3], 0);
    let (start, room) = (units.as_mut_ptr().cast(), units.len() as u32);
    // SAFETY: `units` has room for as many as are asked for.
    if unsafe {
        ReadConsoleW(
            GetStdHandle(STD_INPUT_HANDLE),
            start,
            room,
            &mut count,
            null(),
        )
    } == 0
    {
        return Err(io::Error::last_os_error());
    }
    let text = String::from_utf16_lossy(&units[..count as usize]).replace("\r\n", "\n");
    match text.as_bytes() {
        [] => Err(io::ErrorKind::Interrupted.into()),
        // Ctrl-Z ends the input.
        [0x1a, ..] => Ok(0),
        bytes => io::Write::write(&mut buffer, bytes),
    }
}

pub(crate) struct KeyMode(Option<CONSOLE_MODE>);

impl KeyMode {
    pub fn enter() -> KeyMode {
        let saved = mode(STD_INPUT_HANDLE);
        if let Some(saved) = saved {
            let cooked = ENABLE_LINE_INPUT | ENABLE_ECHO_INPUT | ENABLE_PROCESSED_INPUT;
            set_mode(STD_INPUT_HANDLE, saved & !cooked);
        }
        KeyMode(saved)
    }

    /// The console's queue also holds events that are no keys, so it cannot tell.
    pub fn has_keys(&self) -> bool {
        false
    }

    pub fn suspend_if_asked(&mut self) -> bool {
        false
    }
}

impl Drop for KeyMode {
    fn drop(&mut self) {
        if let Some(saved) = self.0 {
            set_mode(STD_INPUT_HANDLE, saved);
        }
    }
}

/// There is no need: here the line editor takes one key at a time, and leaves the rest.
pub(crate) fn stop_waiting_for_keys() -> bool {
    false
}

pub(crate) fn enable_colour() -> bool {
    // A terminal that is no console, such as Git Bash's, takes escape sequences as it is.
    [STD_OUTPUT_HANDLE, STD_ERROR_HANDLE]
        .into_iter()
        .all(|stream| {
            mode(stream)
                .is_none_or(|mode| set_mode(stream, mode | ENABLE_VIRTUAL_TERMINAL_PROCESSING))
        })
}

fn mode(stream: STD_HANDLE) -> Option<CONSOLE_MODE> {
    let mut mode = 0;
    // SAFETY: a handle that is no console's only makes the call fail.
    (unsafe { GetConsoleMode(GetStdHandle(stream), &mut mode) } != 0).then_some(mode)
}

fn set_mode(stream: STD_HANDLE, mode: CONSOLE_MODE) -> bool {
    // SAFETY: a handle that is no console's only makes the call fail.
    unsafe { SetConsoleMode(GetStdHandle(stream), mode) != 0 }
}

pub(crate) fn editor_command(editor: &OsStr, arguments: &[OsString]) -> Command {
    let mut command = Command::new("cmd");
    command.raw_arg("/S /C \"").raw_arg(editor);
    for argument in arguments {
        // No path holds a quote.
        command.raw_arg(OsString::from_iter([
            "\"".as_ref(),
            &**argument,
            "\"".as_ref(),
        ]));
    }
    command.raw_arg("\"");
    command
}

pub(crate) fn state_folder() -> Option<PathBuf> {
    // A history that was begun where Unix keeps it stays there.
    let as_on_unix = std::env::home_dir().map(|home| home.join(".local/state"));
    as_on_unix
        .filter(|folder| folder.join("lamprey").is_dir())
        .or_else(|| std::env::var_os("LOCALAPPDATA").map(PathBuf::from))
}

/// A user's own folders are private already, and new files take after them.
pub(crate) fn append_privately(path: &Path) -> io::Result<File> {
    fs::create_dir_all(path.with_file_name(""))?;
    File::options().create(true).append(true).open(path)
}
