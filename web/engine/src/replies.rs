//! The engine's results as JSON.

use std::io::{self, Write};

use lamprey::{Answer, Diagnostic, Error, ErrorKind, Location, Phase, Severity, Trial, tooling};
use serde_json::{Value, json};

/// An answer with much sharing can be far longer as text than any memory.
const LONGEST_ANSWER: usize = 200_000;

pub fn answer(answer: &Answer, has_more: bool, explanation: Option<&str>) -> Value {
    let mut buffer = vec![0; LONGEST_ANSWER];
    let mut room = &mut buffer[..];
    let is_cut = write_answer(answer, &mut room).is_err();
    let length = LONGEST_ANSWER - room.len();
    let text = tooling::escape_invalid(&buffer[..length]);
    json!({
        "kind": "answer",
        "text": text,
        "isCut": is_cut,
        "hasMore": has_more,
        "explanation": explanation,
    })
}

fn write_answer(answer: &Answer, out: &mut dyn Write) -> io::Result<()> {
    if answer.bindings().next().is_some() {
        return tooling::write_answer(answer, out);
    }
    // The engine's text for a query without variables is empty, as in Teyjus.
    for (number, (flexible, other)) in answer.delayed_pairs().enumerate() {
        if number == 0 {
            out.write_all(b"yes, if these delayed pairs can be solved:")?;
        }
        out.write_all(b"\n<")?;
        tooling::write_term(flexible, out)?;
        out.write_all(b", ")?;
        tooling::write_term(other, out)?;
        out.write_all(b">")?;
    }
    Ok(())
}

pub fn error(error: &Error) -> Value {
    match error.kind() {
        ErrorKind::Halted => json!({ "kind": "halted" }),
        _ => json!({ "kind": "error", "text": error.to_string() }),
    }
}

pub fn trial(trial: &Trial) -> Value {
    let (meter, made) = (&trial.meter, trial.meter.total(Phase::Reduction));
    let error = trial.error.as_ref().map(Error::diagnostics);
    json!({
        "kind": "trial",
        "strategy": trial.strategy.name(),
        "nodes": made.nodes,
        "bytes": made.bytes,
        "totalBytes": meter.grand_total().bytes,
        "betaSteps": meter.beta_steps(),
        "peakBytes": meter.peak_bytes(),
        "answers": trial.answers(),
        "error": error.as_ref().and_then(|all| Some(&all.first()?.message)),
    })
}

pub fn problem(diagnostic: &Diagnostic) -> Value {
    let fix = (diagnostic.fix.as_ref())
        .map(|fix| json!({ "location": location(&fix.location), "replacement": fix.replacement }));
    let (label, notes, help) = (&diagnostic.label, &diagnostic.notes, &diagnostic.help);
    json!({
        "severity": if diagnostic.severity == Severity::Error { "error" } else { "warning" },
        "message": diagnostic.message,
        "details": Vec::from_iter(label.iter().chain(notes).chain(help)),
        "location": diagnostic.location.as_ref().map(location),
        "fix": fix,
    })
}

fn location(location: &Location) -> Value {
    let [start, end] = [location.start, location.end]
        .map(|place| json!({ "line": place.line, "column": place.column }));
    json!({ "file": location.file, "start": start, "end": end })
}
