//! An editor's side of the protocol.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Stdio};

use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::{Value, json};

use crate::common::{BINARY, Scratch};

pub struct Client {
    pub scratch: Scratch,
    server: Child,
    output: BufReader<ChildStdout>,
    next_id: i32,
    /// The open texts, by path in the scratch folder.
    texts: BTreeMap<String, String>,
    /// The latest `publishDiagnostics` for each URI.
    pub published: BTreeMap<String, Value>,
    /// The other messages that the server has sent unasked.
    pub unasked: Vec<Value>,
}

impl Client {
    /// A server that has been sent nothing.
    pub fn spawn(scratch: Scratch) -> Client {
        let mut command = scratch.command(BINARY);
        command
            .args(["lsp", "--stdio"])
            .env("XDG_CACHE_HOME", scratch.path().join(".cache"));
        let mut server = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        Client {
            scratch,
            output: BufReader::new(server.stdout.take().unwrap()),
            server,
            next_id: 0,
            texts: BTreeMap::new(),
            published: BTreeMap::new(),
            unasked: Vec::new(),
        }
    }

    pub fn start(scratch: Scratch) -> Client {
        let abilities = json!({
            "hover": {"contentFormat": ["markdown"]},
            "documentSymbol": {"hierarchicalDocumentSymbolSupport": true},
        });
        Client::start_with(
            scratch,
            json!({"capabilities": {"textDocument": abilities}}),
        )
    }

    pub fn start_with(scratch: Scratch, mut params: Value) -> Client {
        let mut client = Client::spawn(scratch);
        params["rootUri"] = client.uri("").into();
        client.result("initialize", params);
        client.notify("initialized", json!({}));
        client
    }

    /// With every sign escaped, which is not how the server would spell it.
    pub fn uri(&self, name: &str) -> String {
        let path = self
            .scratch
            .path()
            .join(name)
            .display()
            .to_string()
            .replace('\\', "/");
        let parts = path.trim_start_matches('/').split('/');
        let parts = parts.map(|part| utf8_percent_encode(part, NON_ALPHANUMERIC).to_string());
        format!("file:///{}", Vec::from_iter(parts).join("/"))
    }

    /// The path in the scratch folder that a URI stands for.
    pub fn name(&self, uri: &str) -> String {
        let folder = self.scratch.path().file_name().unwrap().to_str().unwrap();
        let path = percent_decode_str(uri).decode_utf8().unwrap();
        path.split_once(folder).unwrap().1[1..].to_owned()
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) {
        self.server
            .stdin
            .as_mut()
            .unwrap()
            .write_all(bytes)
            .unwrap();
    }

    pub fn send_frame(&mut self, body: &[u8]) {
        self.send_bytes(
            &[
                format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(),
                body,
            ]
            .concat(),
        );
    }

    pub fn send(&mut self, mut message: Value) {
        message["jsonrpc"] = "2.0".into();
        self.send_frame(message.to_string().as_bytes());
    }

    pub fn receive(&mut self) -> Value {
        let mut header = String::new();
        while !header.ends_with("\r\n\r\n") {
            assert!(
                self.output.read_line(&mut header).unwrap() > 0,
                "the server has ended"
            );
        }
        let length = header.trim().strip_prefix("Content-Length: ").unwrap();
        let mut body = vec![0; length.parse().unwrap()];
        self.output.read_exact(&mut body).unwrap();
        let message: Value = serde_json::from_slice(&body).unwrap();
        assert_eq!(message["jsonrpc"], "2.0");
        message
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(json!({"method": method, "params": params}));
    }

    /// The whole response.
    pub fn request(&mut self, method: &str, params: Value) -> Value {
        self.next_id += 1;
        self.send(json!({"id": self.next_id, "method": method, "params": params}));
        loop {
            let message = self.receive();
            match message["method"].as_str() {
                None => {
                    assert_eq!(message["id"], self.next_id);
                    return message;
                }
                Some("textDocument/publishDiagnostics") => {
                    let uri = message["params"]["uri"].as_str().unwrap();
                    self.published.insert(uri.into(), message["params"].clone());
                }
                Some(_) => self.unasked.push(message),
            }
        }
    }

    #[track_caller]
    pub fn result(&mut self, method: &str, params: Value) -> Value {
        let response = self.request(method, params);
        response
            .get("result")
            .unwrap_or_else(|| panic!("{response}"))
            .clone()
    }

    /// Waits for all that the messages so far give rise to.
    pub fn settle(&mut self) {
        assert_eq!(
            self.request("$/nothing", Value::Null)["error"]["code"],
            -32601
        );
    }

    /// Closes the server's input, and gives its exit status.
    pub fn finish(mut self) -> Option<i32> {
        self.server.wait().unwrap().code()
    }

    pub fn text(&self, name: &str) -> String {
        self.texts
            .get(name)
            .cloned()
            .unwrap_or_else(|| self.scratch.read(name))
    }

    /// Opens a document with this text, or changes an open one to it.
    pub fn edit(&mut self, name: &str, text: &str) {
        let uri = self.uri(name);
        if self.texts.insert(name.into(), text.into()).is_none() {
            let item =
                json!({"uri": uri, "languageId": "lambdaprolog", "version": 1, "text": text});
            return self.notify("textDocument/didOpen", json!({"textDocument": item}));
        }
        let params =
            json!({"textDocument": {"uri": uri, "version": 2}, "contentChanges": [{"text": text}]});
        self.notify("textDocument/didChange", params);
    }

    pub fn open(&mut self, name: &str) {
        self.edit(name, &self.text(name));
    }

    pub fn close(&mut self, name: &str) {
        self.texts.remove(name);
        self.notify("textDocument/didClose", self.document(name));
    }

    pub fn document(&self, name: &str) -> Value {
        json!({"textDocument": {"uri": self.uri(name)}})
    }

    /// The place of `^` in `marked`, which is otherwise a piece of the document.
    #[track_caller]
    pub fn at(&self, name: &str, marked: &str) -> Value {
        let text = self.text(name);
        let offset =
            text.find(&marked.replacen('^', "", 1)).expect(marked) + marked.find('^').unwrap();
        let line = text[..offset].rsplit('\n').next().unwrap();
        let mut params = self.document(name);
        params["position"] = json!({"line": text[..offset].matches('\n').count(), "character": line.encode_utf16().count()});
        params
    }

    #[track_caller]
    pub fn ask(&mut self, feature: &str, name: &str, marked: &str) -> Value {
        let mut params = self.at(name, marked);
        params["context"] = json!({"includeDeclaration": true, "triggerKind": 1});
        self.result(&format!("textDocument/{feature}"), params)
    }

    /// The text of a hover, without its fences.
    #[track_caller]
    pub fn hover(&mut self, name: &str, marked: &str) -> String {
        let hover = self.ask("hover", name, marked);
        let value = hover["contents"]["value"].as_str().unwrap_or_default();
        value.replace("```lambdaprolog\n", "").replace("\n```", "")
    }

    /// Locations as `file line:start-end`, counted from 0.
    #[track_caller]
    pub fn places(&mut self, feature: &str, name: &str, marked: &str) -> Vec<String> {
        let locations = self.ask(feature, name, marked);
        let show = |one: &Value| {
            format!(
                "{} {}",
                self.name(one["uri"].as_str().unwrap()),
                show_range(&one["range"])
            )
        };
        items(&locations).iter().map(show).collect()
    }

    /// The diagnostics that an editor would now show for a file.
    pub fn diagnostics(&mut self, name: &str) -> Vec<Value> {
        self.settle();
        let lists = self
            .published
            .iter()
            .filter(|(uri, _)| self.name(uri) == name);
        lists
            .flat_map(|(_, params)| items(&params["diagnostics"]))
            .collect()
    }

    /// Each diagnostic as its severity and the text that it marks.
    pub fn faults(&mut self, name: &str) -> Vec<String> {
        let (diagnostics, text) = (self.diagnostics(name), self.text(name));
        let show = |one: &Value| {
            let severity = if one["severity"] == 1 {
                "error"
            } else {
                "warning"
            };
            format!("{severity} {}", &text[bytes(&text, &one["range"])])
        };
        diagnostics.iter().map(show).collect()
    }

    /// Applies a `WorkspaceEdit` as unsaved changes, and gives the files that it touches.
    pub fn apply(&mut self, edit: &Value) -> Vec<String> {
        let mut names = Vec::new();
        for (uri, edits) in edit["changes"].as_object().unwrap() {
            let name = self.name(uri);
            let mut text = self.text(&name);
            for edit in items(edits).iter().rev() {
                text.replace_range(
                    bytes(&text, &edit["range"]),
                    edit["newText"].as_str().unwrap(),
                );
            }
            self.edit(&name, &text);
            names.push(name);
        }
        names.sort();
        names
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}

pub fn items(list: &Value) -> Vec<Value> {
    list.as_array().cloned().unwrap_or_default()
}

pub fn show_range(range: &Value) -> String {
    let (start, end) = (&range["start"], &range["end"]);
    match start["line"] == end["line"] {
        true => format!(
            "{}:{}-{}",
            start["line"], start["character"], end["character"]
        ),
        false => format!(
            "{}:{}-{}:{}",
            start["line"], start["character"], end["line"], end["character"]
        ),
    }
}

/// The bytes that a range covers. It must lie within the text.
pub fn bytes(text: &str, range: &Value) -> std::ops::Range<usize> {
    let [start, end] = ["start", "end"].map(|side| {
        let [line, units] =
            ["line", "character"].map(|key| range[side][key].as_u64().unwrap() as usize);
        let above: usize = text.split_inclusive('\n').take(line).map(str::len).sum();
        let line = Vec::from_iter(text.split('\n').nth(line).unwrap().encode_utf16());
        above + String::from_utf16(&line[..units]).unwrap().len()
    });
    start..end
}
