//! The built-ins that open and close streams, or ask the operating system.

use std::fs::File;
use std::io::ErrorKind;

use super::{Call, Cause, Effect, Input, Output, World, quoted, reason, refusal};
use crate::platform::clock;
use crate::platform::system::{self, Access, os_string};
use crate::typed::Node;

impl World {
    pub(super) fn open_in(&mut self, call: &Call) -> Result<Effect, Cause> {
        let (name, file) = self.open(call, Access::Read)?;
        let number =
            self.streams
                .add_input(Input::new(name, &[], Some(Box::new(file)), &call.ledger)?)?;
        Ok(call.give(&[(1, Node::Stream(number))]))
    }

    pub(super) fn open_out(&mut self, call: &Call, append: bool) -> Result<Effect, Cause> {
        let access = if append {
            Access::Append
        } else {
            Access::Write
        };
        let (name, file) = self.open(call, access)?;
        let number = self.streams.add_output(
            Output::file(&name, file, self.bounds.interrupt.clone()),
            &call.ledger,
        )?;
        Ok(call.give(&[(1, Node::Stream(number))]))
    }

    fn open(&mut self, call: &Call, access: Access) -> Result<(String, File), Cause> {
        let path = call.string(0)?;
        call.unbound(1)?;
        // The file may be one that another stream is writing.
        self.flush()?;
        let name = quoted(path);
        loop {
            match system::open(os_string(path).as_ref(), access) {
                Ok(file) => return Ok((name, file)),
                Err(error) if error.kind() == ErrorKind::Interrupted => self.bounds.allow(0)?,
                Err(error) => {
                    return Err(refusal(format!("cannot open {name}: {}", reason(&error))));
                }
            }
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
