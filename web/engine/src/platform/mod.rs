//! The calls between this module and the worker that holds it, which is its host.

use std::io::{self, Write};
use std::sync::Once;
use std::time::Duration;

#[link(wasm_import_module = "host")]
unsafe extern "C" {
    /// Fills the buffer with the request.
    fn take_request(start: *mut u8, length: usize);
    /// The host can only read the module's memory through this, and checks the bounds.
    safe fn send(channel: Channel, start: *const u8, length: usize);
    safe fn milliseconds_since_epoch() -> f64;
}

/// What the bytes that are sent are for.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum Channel {
    Reply = 0,
    StandardOutput = 1,
    StandardError = 2,
    Panic = 3,
}

impl Channel {
    fn send(self, bytes: &[u8]) {
        send(self, bytes.as_ptr(), bytes.len());
    }
}

impl Write for Channel {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.send(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Gives the engine the host's clock, and the host the message of a panic.
fn connect() {
    static CONNECTION: Once = Once::new();
    CONNECTION.call_once(|| {
        lamprey::tooling::set_clock(|| Duration::from_secs_f64(milliseconds_since_epoch() / 1e3));
        std::panic::set_hook(Box::new(|panic| {
            Channel::Panic.send(panic.to_string().as_bytes());
        }));
    });
}

fn request(length: usize) -> Vec<u8> {
    let mut bytes = vec![0; length];
    // SAFETY: the host writes only the `length` bytes that it is given.
    unsafe { take_request(bytes.as_mut_ptr(), length) };
    bytes
}

/// Answers the request that the host holds, which has `length` bytes.
// SAFETY: nothing else in the module has this name.
#[unsafe(no_mangle)]
pub extern "C" fn lamprey_respond(length: usize) {
    connect();
    let reply = crate::respond(&request(length));
    Channel::Reply.send(reply.to_string().as_bytes());
}
