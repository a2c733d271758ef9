//! The built-ins that open and close streams, or ask the operating system.

use std::ffi::OsString;
use std::fs::{File, OpenOptions};
use std::io;
use std::process::{Command, ExitStatus, Stdio};

use super::streams::{STD_ERR, STD_OUT};
use super::{Call, Cause, Effect, Input, Output, World, quoted, reason, refusal};
use crate::platform::clock;
use crate::typed::Node;

impl World {
    pub(super) fn open_in(&mut self, call: &Call) -> Result<Effect, Cause> {
        let (name, file) = self.open(call, File::options().read(true))?;
        let number =
            self.streams
                .add_input(Input::new(name, &[], Some(Box::new(file)), &call.ledger)?)?;
        Ok(call.give(&[(1, Node::Stream(number))]))
    }

    pub(super) fn open_out(&mut self, call: &Call, append: bool) -> Result<Effect, Cause> {
        let mut options = File::options();
        options.create(true).write(true);
        let (name, file) = self.open(call, options.append(append).truncate(!append))?;
        let number = self
            .streams
            .add_output(Output::file(&name, file), &call.ledger)?;
        Ok(call.give(&[(1, Node::Stream(number))]))
    }

    fn open(&mut self, call: &Call, options: &OpenOptions) -> Result<(String, File), Cause> {
        let path = call.string(0)?;
        call.unbound(1)?;
        // The file may be one that another stream is writing.
        self.flush()?;
        let name = quoted(path);
        match options.open(os_string(path)).and_then(refuse_folder) {
            Ok(file) => Ok((name, file)),
            Err(error) => Err(refusal(format!("cannot open {name}: {}", reason(&error)))),
        }
    }

    pub(super) fn open_string(&mut self, call: &Call) -> Result<Effect, Cause> {
        let text = call.string(0)?;
        call.unbound(1)?;
        let number = self.streams.add_input(Input::new(
            "the string stream".into(),
            text,
            None,
            &call.ledger,
        )?)?;
        Ok(call.give(&[(1, Node::Stream(number))]))
    }

    pub(super) fn close(&mut self, call: &Call) -> Result<Effect, Cause> {
        self.streams.close(call.stream(0)?)?;
        Ok(Effect::Succeed)
    }

    pub(super) fn system(&mut self, call: &Call) -> Result<Effect, Cause> {
        let command = call.string(0)?;
        call.unbound(1)?;
        self.flush()?;
        let channel = |output: &Output| match output.is_redirected() {
            true => Stdio::piped(),
            false => Stdio::inherit(),
        };
        let (shell, flag) = if cfg!(windows) {
            ("cmd", "/C")
        } else {
            ("/bin/sh", "-c")
        };
        let done = Command::new(shell)
            .args([flag.into(), os_string(command)])
            .stdin(Stdio::inherit())
            .stdout(channel(&self.streams.std_out))
            .stderr(channel(&self.streams.std_err))
            .output()
            .map_err(|error| refusal(format!("cannot run the shell: {}", reason(&error))))?;
        self.output(STD_OUT, &done.stdout)?;
        self.output(STD_ERR, &done.stderr)?;
        self.bounds.allow(0)?;
        Ok(call.give(&[(1, Node::Int(wait_status(done.status).into()))]))
    }
}

pub(super) fn getenv(call: &Call) -> Result<Effect, Cause> {
    let name = call.string(0)?;
    match std::env::var_os(os_string(name)) {
        Some(value) => call.give_string(1, value.as_encoded_bytes()),
        None => Err(refusal(format!("the variable {} is not set", quoted(name)))),
    }
}

pub(super) fn time(call: &Call) -> Result<Effect, Cause> {
    let now = clock::since_epoch().ok_or_else(|| refusal("this platform has no clock"))?;
    Ok(call.give(&[
        (0, Node::Int(now.as_secs() as i64)),
        (1, Node::Int(now.subsec_micros().into())),
    ]))
}

fn refuse_folder(file: File) -> io::Result<File> {
    match file.metadata()?.is_dir() {
        true => Err(io::ErrorKind::IsADirectory.into()),
        false => Ok(file),
    }
}

#[cfg(unix)]
fn os_string(bytes: &[u8]) -> OsString {
    std::os::unix::ffi::OsStringExt::from_vec(bytes.to_vec())
}

#[cfg(not(unix))]
fn os_string(bytes: &[u8]) -> OsString {
    String::from_utf8_lossy(bytes).into_owned().into()
}

#[cfg(unix)]
fn wait_status(status: ExitStatus) -> i32 {
    std::os::unix::process::ExitStatusExt::into_raw(status)
}

#[cfg(not(unix))]
fn wait_status(status: ExitStatus) -> i32 {
    status.code().unwrap_or(1) << 8
}
