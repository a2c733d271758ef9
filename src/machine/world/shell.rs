//! `system`: a command whose output goes where the program's does.

use std::io::{self, ErrorKind, Read};
use std::process::{Child, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError, SyncSender};
use std::thread;
use std::time::Duration;

use super::streams::{STD_ERR, STD_OUT};
use super::{Call, Cause, Effect, Output, World, reason, refusal};
use crate::platform::system::{shell, wait_status};
use crate::typed::Node;

/// The number of a stream, and some bytes for it.
type Piece = (u32, Vec<u8>);

impl World {
    pub(super) fn system(&mut self, call: &Call) -> Result<Effect, Cause> {
        let line = call.string(0)?;
        call.unbound(1)?;
        self.flush()?;
        let channel = |output: &Output| match output.is_redirected() {
            true => Stdio::piped(),
            false => Stdio::inherit(),
        };
        let mut child = shell(line)
            .stdout(channel(&self.streams.std_out))
            .stderr(channel(&self.streams.std_err))
            .spawn()
            .map_err(failure)?;
        let relayed = self.relay(&mut child);
        if relayed.is_err() {
            let _ = child.kill();
        }
        let status = child.wait().map_err(failure);
        relayed.and(self.bounds.allow(0))?;
        Ok(call.give(&[(1, Node::Int(wait_status(status?)))]))
    }

    /// Passes on what a command writes to its pipes as it comes, so that little is held at a time.
    fn relay(&mut self, child: &mut Child) -> Result<(), Cause> {
        let (sender, pieces) = mpsc::sync_channel(1);
        listen(child.stdout.take(), STD_OUT, sender.clone()).map_err(failure)?;
        listen(child.stderr.take(), STD_ERR, sender).map_err(failure)?;
        loop {
            match pieces.recv_timeout(Duration::from_millis(100)) {
                Ok((stream, bytes)) => self.output(stream, &bytes).and_then(|_| self.flush())?,
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Ok(()),
            }
            self.bounds.allow(0)?;
        }
    }
}

/// Each pipe has a thread, since the command may fill one while the other is being waited on.
fn listen(
    pipe: Option<impl Read + Send + 'static>,
    stream: u32,
    pieces: SyncSender<Piece>,
) -> io::Result<()> {
    let Some(mut pipe) = pipe else { return Ok(()) };
    let pass_on = move || {
        let mut bytes = [0; 8 << 10];
        loop {
            match pipe.read(&mut bytes) {
                Ok(count @ 1..) if pieces.send((stream, bytes[..count].to_vec())).is_ok() => {}
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                _ => return,
            }
        }
    };
    thread::Builder::new()
        .stack_size(128 << 10)
        .spawn(pass_on)
        .map(drop)
}

fn failure(error: io::Error) -> Cause {
    refusal(format!("cannot run the shell: {}", reason(&error)))
}
