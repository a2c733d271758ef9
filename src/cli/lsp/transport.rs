//! Messages on standard input and output.
//!
//! `lsp_server::Connection` hangs up at the first message that does not parse, where the protocol
//! asks for an error in reply. So this uses that crate's framing, with a loop of its own.

use std::io::{self, Write};
use std::sync::mpsc::{Receiver, channel};

use lsp_server::{ErrorCode, Message, Notification};
use serde_json::{Value, json};

/// The next message, or none at the end of the input.
type Received = io::Result<Option<Message>>;

/// Reads ahead on a thread, so that the server can tell whether more edits are waiting.
pub(super) struct Inbox(Receiver<Received>);

impl Inbox {
    pub fn open() -> Inbox {
        let (sender, receiver) = channel();
        std::thread::spawn(move || {
            loop {
                let received = receive();
                let is_last = !matches!(received, Ok(Some(_)));
                if sender.send(received).is_err() || is_last {
                    break;
                }
            }
        });
        Inbox(receiver)
    }

    pub fn waiting(&self) -> Option<Received> {
        self.0.try_recv().ok()
    }

    pub fn wait(&self) -> Received {
        self.0.recv().unwrap_or(Ok(None))
    }
}

/// Skips each frame that holds no message, with an error in reply. After a faulty header there is
/// no telling where the next frame starts, so that is fatal.
fn receive() -> Received {
    loop {
        match Message::read(&mut io::stdin().lock()) {
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => return Ok(None),
            Err(error) => refuse(complaint(&error).ok_or(error)?)?,
            message => return message,
        }
    }
}

/// The reply to a frame that was read whole. `lsp_server` tells its faults apart only in words.
fn complaint(error: &io::Error) -> Option<(ErrorCode, &'static str)> {
    let is_binary = error.get_ref()?.is::<std::string::FromUtf8Error>();
    match error.to_string().strip_prefix("malformed LSP payload `") {
        Some(why) if why.starts_with("Error(\"data did not match") => Some((
            ErrorCode::InvalidRequest,
            "this is no request, response or notification",
        )),
        Some(_) => Some((ErrorCode::ParseError, "the message is not JSON")),
        None => is_binary.then_some((ErrorCode::ParseError, "the message is not UTF-8")),
    }
}

/// An `lsp_server::Response` cannot have the null id that this reply needs.
fn refuse((code, message): (ErrorCode, &str)) -> io::Result<()> {
    let error = json!({"code": code as i32, "message": message});
    let body = json!({"jsonrpc": "2.0", "id": null, "error": error}).to_string();
    let mut output = io::stdout().lock();
    write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
    output.flush()
}

pub(super) fn send(message: impl Into<Message>) -> io::Result<()> {
    message.into().write(&mut io::stdout().lock())
}

pub(super) fn notify<N: lsp_types::notification::Notification>(
    params: N::Params,
) -> io::Result<()> {
    send(Notification::new(N::METHOD.into(), params))
}

/// Sends a request, whose id is its method with a number.
pub(super) fn ask<R: lsp_types::request::Request>(
    number: u32,
    params: Value,
) -> io::Result<lsp_server::RequestId> {
    let id = lsp_server::RequestId::from(format!("{}/{number}", R::METHOD));
    send(lsp_server::Request::new(
        id.clone(),
        R::METHOD.into(),
        params,
    ))?;
    Ok(id)
}
