//! What a running program needs: files, the shell and the environment.

use std::ffi::OsString;
use std::fs::File;
use std::io;
use std::path::Path;
use std::process::{Command, ExitStatus};

/// What a file is opened for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Access {
    Read,
    Write,
    Append,
}

/// Opens a file that is no folder. A named pipe waits for its other end, and a signal ends that
/// wait in an error of the kind `Interrupted`.
pub(crate) fn open(path: &Path, access: Access) -> io::Result<File> {
    match path.metadata() {
        Ok(metadata) if metadata.is_dir() => Err(io::ErrorKind::IsADirectory.into()),
        #[cfg(unix)]
        Ok(metadata) if std::os::unix::fs::FileTypeExt::is_fifo(&metadata.file_type()) => {
            open_pipe(path, access)
        }
        _ => File::options()
            .read(access == Access::Read)
            .write(access != Access::Read)
            .create(access != Access::Read)
            .truncate(access == Access::Write)
            .append(access == Access::Append)
            .open(path),
    }
}

/// The standard library would go back to waiting after a signal.
#[cfg(unix)]
fn open_pipe(path: &Path, access: Access) -> io::Result<File> {
    let path = std::ffi::CString::new(path.as_os_str().as_encoded_bytes())?;
    let direction = match access {
        Access::Read => libc::O_RDONLY,
        Access::Write | Access::Append => libc::O_WRONLY,
    };
    // SAFETY: the path ends in NUL.
    match unsafe { libc::open(path.as_ptr(), direction | libc::O_CLOEXEC) } {
        -1 => Err(io::Error::last_os_error()),
        // SAFETY: the descriptor is open, and nothing else owns it.
        descriptor => Ok(unsafe { std::os::fd::FromRawFd::from_raw_fd(descriptor) }),
    }
}

/// A program's string as a path, a command or a name in the environment.
pub(crate) fn os_string(bytes: &[u8]) -> OsString {
    #[cfg(unix)]
    return std::os::unix::ffi::OsStringExt::from_vec(bytes.to_vec());
    #[cfg(not(unix))]
    return String::from_utf8_lossy(bytes).into_owned().into();
}

/// The system's shell, set to run one line.
#[cfg(not(windows))]
pub(crate) fn shell(line: &[u8]) -> Command {
    let mut command = Command::new("/bin/sh");
    command.arg("-c").arg(os_string(line));
    command
}

/// `cmd` does not read its arguments as other programs do. With `/S` it drops the outer quotes and
/// takes the rest as it stands.
#[cfg(windows)]
pub(crate) fn shell(line: &[u8]) -> Command {
    let (mut command, line) = (Command::new("cmd"), String::from_utf8_lossy(line));
    std::os::windows::process::CommandExt::raw_arg(&mut command, format!("/S /C \"{line}\""));
    command
}

/// How a command ended, as C's `system` gives it on Unix: its exit code times 256.
pub(crate) fn wait_status(status: ExitStatus) -> i64 {
    #[cfg(unix)]
    return std::os::unix::process::ExitStatusExt::into_raw(status).into();
    #[cfg(not(unix))]
    return i64::from(status.code().unwrap_or(1)) << 8;
}
