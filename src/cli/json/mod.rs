//! What `run` and `check` print with `--format json`: an object on each line.
//!
//! `docs/commands.md` describes the objects. Keys may be added, but none may change its meaning.

mod terms;
mod text;

use std::io::{self, BufWriter, Write};

use serde_json::{Value, json};

pub(super) use text::ProgramOutput;

use super::interrupt::Heeding;
use super::{Failure, console};
use crate::{Answer, Diagnostic, LineColumn, Location};

pub(super) fn print(object: &Value) -> Result<(), Failure> {
    console::print(format!("{object}\n"))
}

/// An answer can be far larger than the memory that it shares, so it is written as it is walked.
pub(super) fn print_answer(answer: &Answer) -> Result<(), Failure> {
    // Ctrl-C is heeded only when the buffer overflows, so that it cuts no ordinary line short.
    let mut out = BufWriter::with_capacity(1 << 20, Heeding(io::stdout()));
    let written = terms::write_answer(answer, &mut out).and_then(|()| out.write_all(b"\n"));
    let (_, rest) = out.into_parts();
    match written {
        Ok(()) => console::print(rest.unwrap_or_default()),
        Err(error) => console::print("\n").and(Err(console::cut_short(&error))),
    }
}

pub(super) fn diagnostic(diagnostic: &Diagnostic) -> Value {
    let location = diagnostic.location.as_ref();
    let related = diagnostic.related.iter();
    json!({
        "type": "diagnostic",
        "severity": diagnostic.severity.to_string(),
        "message": diagnostic.message,
        "file": location.map(|location| &location.file),
        "range": location.map(range),
        "label": diagnostic.label,
        "related": Vec::from_iter(related.map(|(at, label)| located(at, "label", label))),
        "notes": diagnostic.notes,
        "help": diagnostic.help,
        "fix": (diagnostic.fix.as_ref()).map(|fix| located(&fix.location, "text", &fix.replacement)),
    })
}

fn located(location: &Location, key: &str, text: &str) -> Value {
    json!({"file": location.file, "range": range(location), key: text})
}

fn range(location: &Location) -> Value {
    let point = |at: LineColumn| json!({"line": at.line, "column": at.column});
    json!({"start": point(location.start), "end": point(location.end)})
}
