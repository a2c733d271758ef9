//! What the page asks for. Only the page's own code writes a request, so a malformed one is a bug.

use std::io::Cursor;

use lamprey::{Engine, Error, Strategy, Unification, tooling};
use serde_json::Value;

use crate::platform::Channel;

/// A phone ends a page that takes much more, and a growing heap is held twice for a moment.
const MAX_MEMORY: usize = 256 << 20;

pub struct Request(Value);

impl Request {
    pub fn parse(bytes: &[u8]) -> Request {
        Request(serde_json::from_slice(bytes).expect("a request is JSON"))
    }

    pub fn command(&self) -> &str {
        text(&self.0["command"])
    }

    /// A count that the command takes.
    pub fn count(&self, key: &str) -> u64 {
        self.0[key].as_u64().expect("the request has this count")
    }

    /// The query, with a full stop added if it lacks one and the job allows that.
    pub fn query(&self) -> String {
        let job = &self.0["job"];
        let query = text(&job["query"]);
        let (_, unfinished) = tooling::split_queries(query);
        match unfinished.is_some() && job["mayOmitStop"] == true {
            // On a line of its own, in case the query ends in a comment.
            true if query.contains('%') => format!("{query}\n."),
            true => format!("{query} ."),
            false => query.to_owned(),
        }
    }

    pub fn input(&self) -> Cursor<String> {
        Cursor::new(text(&self.0["job"]["input"]).to_owned())
    }

    /// An engine with the job's settings, and the module of its first file.
    pub fn load(&self) -> Result<Engine, Error> {
        let job = &self.0["job"];
        let mut engine = Engine::new();
        engine.set_input(self.input());
        engine.set_output(Channel::StandardOutput);
        engine.set_error_output(Channel::StandardError);
        tooling::watch_output(&mut engine);

        let options = engine.options_mut();
        options.sandbox = true;
        options.max_memory = MAX_MEMORY;
        options.strategy = Strategy::from_name(text(&job["strategy"])).expect("a strategy");
        options.textbook = job["textbook"] == true;
        let depth = job["depth"].as_u64().filter(|&depth| depth > 0);
        options.why_depth = depth.and_then(|depth| depth.try_into().ok());
        if job["huet"] == true {
            options.unification = Unification::Huet;
        }

        let files = job["files"].as_array().expect("a list of files");
        for file in files {
            engine.add_source(text(&file["name"]), text(&file["text"]));
        }
        engine.load(text(&files[0]["name"]))?;
        Ok(engine)
    }
}

fn text(value: &Value) -> &str {
    value.as_str().expect("the request has this text")
}
