//! The life cycle of a session, and the protocol's errors.

use serde_json::{Value, json};

use super::client::Client;
use crate::common::Scratch;

fn code(client: &mut Client, method: &str, params: Value) -> Value {
    client.request(method, params)["error"]["code"].clone()
}

#[test]
fn a_session_runs_from_initialize_to_exit() {
    let mut client = Client::spawn(Scratch::new());
    assert_eq!(code(&mut client, "shutdown", Value::Null), -32002);
    client.edit("early.mod", "dropped");
    let params = json!({"processId": null, "rootUri": null, "capabilities": {}});
    let result = client.result("initialize", params.clone());
    let capabilities: lsp_types::ServerCapabilities =
        serde_json::from_value(result["capabilities"].clone()).unwrap();
    assert_eq!(
        json!(capabilities),
        result["capabilities"],
        "each is one that the protocol has"
    );
    assert_eq!(code(&mut client, "initialize", params), -32600);
    client.notify("initialized", json!({}));
    client.notify("$/cancelRequest", json!({"id": 1}));
    assert_eq!(
        code(&mut client, "textDocument/formatting", json!({})),
        -32601
    );
    assert_eq!(code(&mut client, "textDocument/hover", json!({})), -32602);
    assert_eq!(client.result("shutdown", Value::Null), Value::Null);
    client.edit("late.mod", "dropped");
    assert_eq!(code(&mut client, "textDocument/hover", json!({})), -32600);
    assert!(client.published.is_empty() && client.unasked.is_empty());
    client.notify("exit", Value::Null);
    assert_eq!(client.finish(), Some(0));
}

#[test]
fn an_end_without_shutdown_has_status_1() {
    let mut client = Client::spawn(Scratch::new());
    client.notify("exit", Value::Null);
    assert_eq!(client.finish(), Some(1));
    assert_eq!(Client::start(Scratch::new()).finish(), Some(1));
}

#[test]
fn a_bad_message_is_answered_and_the_session_goes_on() {
    let mut client = Client::start(Scratch::new());
    for (body, code) in [
        (&b"{\"id\": 1,"[..], -32700),
        (b"\"\xff\"", -32700),
        (b"{\"jsonrpc\": \"2.0\"}", -32600),
    ] {
        client.send_frame(body);
        let reply = client.receive();
        assert_eq!(
            (reply.get("id"), &reply["error"]["code"]),
            (Some(&Value::Null), &json!(code))
        );
    }
    client.notify("textDocument/didOpen", json!({}));
    assert_eq!(client.receive()["method"], "window/logMessage");
    client.send(json!({"id": "a string", "method": "shutdown"}));
    assert_eq!(
        client.receive(),
        json!({"jsonrpc": "2.0", "id": "a string", "result": null})
    );
}

#[test]
fn a_bad_header_ends_the_session_with_a_message() {
    let outcome = Scratch::new().lamprey_with_input(&["lsp", "--stdio"], "hello\n");
    assert_eq!(outcome.expect(2, "malformed header").stdout, "");
}

#[test]
fn a_document_that_is_no_source_file_has_no_answers() {
    let mut client = Client::start(Scratch::new());
    for uri in [
        "untitled:Untitled-1".into(),
        client.uri("notes.txt"),
        client.uri("missing.mod"),
    ] {
        let params = json!({"textDocument": {"uri": uri}, "position": {"line": 0, "character": 0}});
        assert_eq!(client.result("textDocument/hover", params), Value::Null);
    }
    client.edit("notes.txt", "not λProlog");
    assert!(client.diagnostics("notes.txt").is_empty());
}

#[test]
fn an_editor_that_can_watch_files_is_asked_to() {
    let abilities = json!({"workspace": {"didChangeWatchedFiles": {"dynamicRegistration": true}}});
    let mut client = Client::start_with(Scratch::new(), json!({"capabilities": abilities}));
    let params: lsp_types::RegistrationParams =
        serde_json::from_value(client.receive()["params"].take()).unwrap();
    assert_eq!(
        params.registrations[0].method,
        "workspace/didChangeWatchedFiles"
    );
}

#[test]
fn without_the_flag_lsp_is_a_module() {
    let scratch = Scratch::new();
    scratch.write("lsp.mod", "module lsp.\ntype p int -> o.\np 1.");
    scratch
        .lamprey(&["lsp", "-b", "-s", "p X."])
        .expect_answer("X = 1");
    let prompt = scratch.lamprey_with_input(&["lsp"], "p X.\n");
    assert!(prompt.stdout.contains("X = 1"), "{prompt}");
}
