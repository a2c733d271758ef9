//! The life cycle of a session, and which part of the server each message goes to.

use std::io;
use std::ops::ControlFlow;

use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use lsp_types::notification::{self as note, Notification as _};
use lsp_types::request::{self, Request as _};
use lsp_types::{LogMessageParams, MessageType};
use serde_json::{Value, json};

use super::diagnostics::Publisher;
use super::documents::{Documents, library_folder};
use super::features::{self, capabilities};
use super::settings::{ClientSettings, SECTION};
use super::transport::{ask, notify, send};
use crate::Engine;
use crate::tooling::Workspace;

pub(super) struct Server {
    stage: Stage,
    settings: ClientSettings,
    documents: Documents,
    publisher: Publisher,
    requests_sent: u32,
    /// The latest request for the editor's settings.
    settings_request: Option<RequestId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Uninitialised,
    Serving,
    ShutDown,
}

type Reply = Result<Value, (ErrorCode, String)>;

impl Server {
    pub fn new(engine: &Engine) -> Server {
        Server {
            stage: Stage::Uninitialised,
            settings: ClientSettings::default(),
            documents: Documents::new(Workspace::new(engine, library_folder())),
            publisher: Publisher::default(),
            requests_sent: 0,
            settings_request: None,
        }
    }

    pub fn was_shut_down(&self) -> bool {
        self.stage == Stage::ShutDown
    }

    pub fn publish_diagnostics(&mut self) -> io::Result<()> {
        self.publisher.publish(&self.documents)
    }

    pub fn handle(&mut self, message: Message) -> io::Result<ControlFlow<()>> {
        match message {
            Message::Notification(one) if one.method == note::Exit::METHOD => {
                return Ok(ControlFlow::Break(()));
            }
            Message::Request(Request { id, method, params }) => {
                self.publish_diagnostics()?;
                send(match self.answer(&method, params) {
                    Ok(result) => Response::new_ok(id, result),
                    Err((code, message)) => Response::new_err(id, code as i32, message),
                })?;
            }
            _ if self.stage != Stage::Serving => {}
            Message::Notification(notification) => self.take_note(notification)?,
            Message::Response(Response {
                id,
                response_result,
            }) => {
                if let (true, Ok(sections)) = (Some(id) == self.settings_request, response_result) {
                    self.settings.update(&sections[0]);
                    self.apply_settings();
                }
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    fn answer(&mut self, method: &str, params: Value) -> Reply {
        let refuse = |code, why: &str| Err((code, why.to_owned()));
        match (self.stage, method) {
            (Stage::Uninitialised, request::Initialize::METHOD) => Ok(self.initialise(&params)),
            (Stage::Uninitialised, _) => refuse(
                ErrorCode::ServerNotInitialized,
                "`initialize` must come first",
            ),
            (Stage::ShutDown, _) => {
                refuse(ErrorCode::InvalidRequest, "the server has been shut down")
            }
            (_, request::Initialize::METHOD) => refuse(
                ErrorCode::InvalidRequest,
                "the server is already initialised",
            ),
            (_, request::Shutdown::METHOD) => {
                self.stage = Stage::ShutDown;
                Ok(Value::Null)
            }
            _ => self.serve(method, params),
        }
    }

    fn initialise(&mut self, params: &Value) -> Value {
        self.stage = Stage::Serving;
        self.settings = ClientSettings::new(params);
        self.apply_settings();
        json!({
            "capabilities": capabilities(&self.settings.abilities),
            "serverInfo": {"name": "lamprey", "version": env!("CARGO_PKG_VERSION")},
        })
    }

    fn serve(&self, method: &str, params: Value) -> Reply {
        use request::*;
        let (documents, abilities) = (&self.documents, &self.settings.abilities);
        match method {
            HoverRequest::METHOD => reply::<HoverRequest>(params, |params| {
                Ok(features::hover(documents, abilities, params))
            }),
            GotoDefinition::METHOD => reply::<GotoDefinition>(params, |params| {
                Ok(features::definition(documents, params))
            }),
            GotoImplementation::METHOD => reply::<GotoImplementation>(params, |params| {
                Ok(features::clauses(documents, params))
            }),
            References::METHOD => {
                reply::<References>(params, |params| Ok(features::references(documents, params)))
            }
            PrepareRenameRequest::METHOD => reply::<PrepareRenameRequest>(params, |params| {
                features::prepare_rename(documents, params)
            }),
            Rename::METHOD => reply::<Rename>(params, |params| features::rename(documents, params)),
            Completion::METHOD => {
                reply::<Completion>(params, |params| Ok(features::completion(documents, params)))
            }
            DocumentSymbolRequest::METHOD => reply::<DocumentSymbolRequest>(params, |params| {
                Ok(features::outline(documents, abilities, params))
            }),
            CodeActionRequest::METHOD => reply::<CodeActionRequest>(params, |params| {
                Ok(Some(self.publisher.quick_fixes(documents, &params)))
            }),
            _ => Err((
                ErrorCode::MethodNotFound,
                format!("there is no method `{method}`"),
            )),
        }
    }

    fn take_note(&mut self, Notification { method, params }: Notification) -> io::Result<()> {
        use note::*;
        match method.as_str() {
            Initialized::METHOD => {
                self.ask_to_watch_files()?;
                return self.ask_for_settings();
            }
            DidChangeTextDocument::METHOD => {
                return with::<DidChangeTextDocument>(params, |params| {
                    if let Some(edited) = self.documents.change(params) {
                        self.publisher.note_edit(edited);
                    }
                });
            }
            DidOpenTextDocument::METHOD => with::<DidOpenTextDocument>(params, |params| {
                self.documents.open(params.text_document)
            })?,
            DidCloseTextDocument::METHOD => with::<DidCloseTextDocument>(params, |params| {
                self.documents.close(&params.text_document.uri)
            })?,
            DidChangeWorkspaceFolders::METHOD => {
                with::<DidChangeWorkspaceFolders>(params, |params| {
                    self.settings.change_roots(params.event)
                })?
            }
            DidChangeConfiguration::METHOD => {
                self.settings.update(&params["settings"]);
                self.ask_for_settings()?;
            }
            DidSaveTextDocument::METHOD | DidChangeWatchedFiles::METHOD => {}
            _ => return Ok(()),
        }
        self.apply_settings();
        Ok(())
    }

    /// Gives the workspace its folders, and has every open document checked again.
    fn apply_settings(&mut self) {
        let (roots, further) = (&self.settings.roots, self.settings.further_folders());
        self.documents.workspace.set_folders(roots, &further);
        self.publisher.note_upheaval(&self.documents);
    }

    fn ask_for_settings(&mut self) -> io::Result<()> {
        if self.settings.abilities.gives_settings {
            self.requests_sent += 1;
            let params = json!({"items": [{"section": SECTION}]});
            self.settings_request = Some(ask::<request::WorkspaceConfiguration>(
                self.requests_sent,
                params,
            )?);
        }
        Ok(())
    }

    fn ask_to_watch_files(&mut self) -> io::Result<()> {
        if self.settings.abilities.watches_files {
            self.requests_sent += 1;
            let registration = json!({
                "id": "sources",
                "method": note::DidChangeWatchedFiles::METHOD,
                "registerOptions": {"watchers": [{"globPattern": "**/*.mod"}, {"globPattern": "**/*.sig"}]},
            });
            ask::<request::RegisterCapability>(
                self.requests_sent,
                json!({"registrations": [registration]}),
            )?;
        }
        Ok(())
    }
}

/// Answers a request of type `R`. An error from `feature` is its reason to refuse.
fn reply<R: request::Request>(
    params: Value,
    feature: impl FnOnce(R::Params) -> Result<R::Result, String>,
) -> Reply {
    let params = serde_json::from_value(params)
        .map_err(|why| (ErrorCode::InvalidParams, why.to_string()))?;
    let result = feature(params).map_err(|why| (ErrorCode::RequestFailed, why))?;
    Ok(json!(result))
}

/// Acts on a notification of type `N`. One that is malformed can have no reply, so it is logged.
fn with<N: note::Notification>(params: Value, act: impl FnOnce(N::Params)) -> io::Result<()> {
    serde_json::from_value(params).map(act).or_else(|why| {
        notify::<note::LogMessage>(LogMessageParams {
            typ: MessageType::ERROR,
            message: format!("`{}` was ignored: {why}", N::METHOD),
        })
    })
}
