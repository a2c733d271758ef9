//! `lamprey lsp --stdio`: the language server.
//!
//! It speaks the protocol and no more: what it says comes from a [`Workspace`]. Messages are
//! handled one at a time, in order. The edits that are waiting are taken in together, and then
//! checked once.
//!
//! [`Workspace`]: crate::tooling::Workspace

mod diagnostics;
mod documents;
mod features;
mod positions;
mod server;
mod settings;
mod transport;
mod uri;

use std::io;
use std::ops::ControlFlow;
use std::process::ExitCode;

use super::flags::SearchPath;
use super::{Failure, Status};
use server::Server;
use transport::Inbox;

/// Serves an editor over the Language Server Protocol
#[derive(clap::Parser)]
#[command(name = "lamprey", override_usage = "lamprey lsp --stdio [OPTIONS]")]
pub(super) struct Args {
    #[arg(hide = true)]
    command: String,
    /// Speak on standard input and output. Without this, `lsp` is the name of a module to run
    #[arg(long, required = true)]
    stdio: bool,
    #[command(flatten)]
    path: SearchPath,
    /// Editors may pass this. The server ends with its input in any case.
    #[arg(long = "clientProcessId", hide = true)]
    client_process: Option<String>,
}

/// `lsp` is no subcommand, which would take that name from users' modules.
pub(super) fn is_asked_for() -> bool {
    let mut arguments = std::env::args_os().skip(1);
    arguments.next().is_some_and(|first| first == "lsp") && arguments.any(|one| one == "--stdio")
}

/// Serves until `exit` or the end of the input. The protocol asks for status 0 if `shutdown` came
/// first, and 1 if not.
pub(super) fn run(args: Args) -> ExitCode {
    let mut server = Server::new(&args.path.engine());
    match serve(&mut server) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            let message = format!("the connection to the editor failed: {error}");
            Failure::new(Status::Wrong, message).report().into()
        }
        _ if server.was_shut_down() => ExitCode::SUCCESS,
        _ => ExitCode::FAILURE,
    }
}

fn serve(server: &mut Server) -> io::Result<()> {
    let inbox = Inbox::open();
    loop {
        let next = match inbox.waiting() {
            Some(next) => next,
            None => {
                server.publish_diagnostics()?;
                inbox.wait()
            }
        };
        let Some(message) = next? else {
            return server.publish_diagnostics();
        };
        if let ControlFlow::Break(()) = server.handle(message)? {
            return Ok(());
        }
    }
}
