//! The time from an edit to the last of its diagnostics, in a project of 3,000 lines.
//!
//!     cargo bench --bench editor

use std::fmt::Write;
use std::io::BufReader;
use std::path::Path;
use std::process::{Child, ChildStdout, Command, ExitCode, Stdio};
use std::time::Instant;

use lsp_server::{Message, Notification, Request};
use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::time::TimeValLike;
use serde_json::{Value, json};

const LINES: usize = 3_000;
const EDITS: usize = 51;
const TARGET_MS: f64 = 50.0;

struct Case {
    name: &'static str,
    /// How many modules share the lines. Each accumulates the one before it.
    modules: usize,
    /// The module that is edited. It and all that depend on it are open.
    edited: usize,
    /// What is typed above its clauses.
    typed: &'static str,
    /// How many faults that makes.
    faults: usize,
}

const CASES: [Case; 5] = [
    Case {
        name: "one module, a sound clause",
        modules: 1,
        edited: 0,
        typed: "eval0x0 (num 0) 0.",
        faults: 0,
    },
    Case {
        name: "one module, a misspelt name",
        modules: 1,
        edited: 0,
        typed: "evl0x0 (num 0) 0.",
        faults: 1,
    },
    Case {
        name: "one module, an unfinished clause",
        modules: 1,
        edited: 0,
        typed: "eval0x0 T N :- eval0x0 T",
        faults: 1,
    },
    Case {
        name: "ten modules, the last edited",
        modules: 10,
        edited: 9,
        typed: "eval9x0 (num 0) \"0\".",
        faults: 1,
    },
    Case {
        name: "ten modules, all open, the first edited",
        modules: 10,
        edited: 0,
        typed: "eval0x0 (num 0) \"0\".",
        faults: 1,
    },
];

fn main() -> ExitCode {
    // Cargo passes this to a benchmark, and not when it runs one as a test.
    if !std::env::args().any(|argument| argument == "--bench") {
        return ExitCode::SUCCESS;
    }
    println!("| Project and edit | Median | Slowest | Processor time |\n|---|--:|--:|--:|");
    let mut is_met = true;
    for case in &CASES {
        let before = servers_milliseconds();
        let mut times = measure(case);
        let busy = (servers_milliseconds() - before) / EDITS as f64;
        times.sort_by(f64::total_cmp);
        let (median, slowest) = (times[EDITS / 2], times[EDITS - 1]);
        println!(
            "| {} | {median:.1} ms | {slowest:.1} ms | {busy:.1} ms |",
            case.name
        );
        is_met &= median <= TARGET_MS;
    }
    if is_met {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}

/// The processor time of the servers that have ended. Other work on the machine disturbs it little.
fn servers_milliseconds() -> f64 {
    let usage = getrusage(UsageWho::RUSAGE_CHILDREN).expect("the system gives its accounts");
    (usage.user_time() + usage.system_time()).num_microseconds() as f64 / 1000.0
}

/// The milliseconds that each edit takes.
fn measure(case: &Case) -> Vec<f64> {
    let folder = tempfile::tempdir().expect("a scratch folder");
    let document = |index: usize, version: usize| {
        let path = folder.path().join(format!("m{index}.mod"));
        json!({"uri": format!("file://{}", path.display()), "version": version})
    };
    let mut session = Session::start(folder.path());
    for index in 0..case.modules {
        let text = module(index, LINES / case.modules, "");
        std::fs::write(folder.path().join(format!("m{index}.mod")), &text).expect("a file");
        if index >= case.edited {
            let mut item = document(index, 0);
            (item["languageId"], item["text"]) = ("lambdaprolog".into(), text.into());
            session.notify("textDocument/didOpen", json!({"textDocument": item}));
        }
    }
    assert_eq!(session.faults(), 0);
    let edit = |version| {
        let text = module(
            case.edited,
            LINES / case.modules,
            &format!("% {version}\n{}", case.typed),
        );
        let params = json!({"textDocument": document(case.edited, version), "contentChanges": [{"text": text}]});
        let start = Instant::now();
        session.notify("textDocument/didChange", params);
        assert_eq!(session.faults(), case.faults, "{}", case.name);
        start.elapsed().as_secs_f64() * 1000.0
    };
    let times = (1..=EDITS).map(edit).collect();
    session.finish();
    times
}

/// A module of so many lines, made of small evaluators that each call the one before.
fn module(index: usize, lines: usize, typed: &str) -> String {
    let mut text = format!("module m{index}.\n");
    let mut previous = match index.checked_sub(1) {
        Some(before) => {
            let _ = writeln!(text, "accumulate m{before}.");
            format!("eval{before}x0")
        }
        None => "eval0x0".to_owned(),
    };
    text += "kind tm type. type num int -> tm. type sum list tm -> tm. type let tm -> (tm -> tm) -> tm.\n";
    let _ = writeln!(text, "{typed}");
    for number in 0..lines / 6 {
        let name = format!("eval{index}x{number}");
        let _ = write!(
            text,
            "{name} (num N) N :- N >= {number}, !.
{name} (sum []) 0.
{name} (sum [T | Rest]) N :- {previous} T A, {name} (sum Rest) B, N is A + B.
{name} (let T Body) N :- {name} T V, pi x\\ {name} x V => {previous} (Body x) N.
% The value of a term.
type {name} tm -> int -> o.
"
        );
        previous = name;
    }
    text
}

struct Session {
    server: Child,
    output: BufReader<ChildStdout>,
}

impl Session {
    fn start(folder: &Path) -> Session {
        let mut command = Command::new(env!("CARGO_BIN_EXE_lamprey"));
        command.args(["lsp", "--stdio"]).current_dir(folder);
        let mut server = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .expect("the server starts");
        let output = BufReader::new(server.stdout.take().expect("a pipe"));
        let mut session = Session { server, output };
        session.request("initialize", json!({"capabilities": {}}));
        session.notify("initialized", json!({}));
        session
    }

    fn send(&mut self, message: Message) {
        let input = self.server.stdin.as_mut().expect("a pipe");
        message.write(input).expect("the server reads");
    }

    fn notify(&mut self, method: &str, params: Value) {
        self.send(Notification::new(method.into(), params).into());
    }

    /// The parameters of the notifications that come before the response.
    fn request(&mut self, method: &str, params: Value) -> Vec<Value> {
        self.send(Request::new(0.into(), method.into(), params).into());
        let next = || match Message::read(&mut self.output).expect("a message") {
            Some(Message::Notification(notification)) => Some(notification.params),
            _ => None,
        };
        std::iter::from_fn(next).collect()
    }

    /// Waits for all the diagnostics that are due, and counts them.
    fn faults(&mut self) -> usize {
        let published = self.request("$/nothing", Value::Null);
        assert!(!published.is_empty());
        let lists = published
            .iter()
            .filter_map(|params| params["diagnostics"].as_array());
        lists.map(Vec::len).sum()
    }

    fn finish(mut self) {
        self.request("shutdown", Value::Null);
        assert!(self.server.wait().expect("the server ends").success());
    }
}
