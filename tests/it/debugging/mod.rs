//! Explanations, chains of calls, spying and the stepper.

mod callers;
mod stepper;
mod why;

use std::fmt::Write;

use crate::common::Scratch;

/// A type checker for λ-terms. Its last clause is on line 9.
const TYPING: &str = r"kind tm, ty type.
type app tm -> tm -> tm.
type lam (tm -> tm) -> tm.
type zero tm.
type nat ty. type arr ty -> ty -> ty. type of tm -> ty -> o.
of zero nat.
of (app M N) B :- of M (arr A B), of N A.
of (lam F) (arr A B) :- pi x\ of x A => of (F x) B.";

/// The module with its lines numbered, and all that each query prints. A query may have flags
/// after its full stop.
fn transcript(body: &str, queries: &[&str]) -> String {
    let (scratch, mut text) = (Scratch::with_module(body), String::new());
    for (number, line) in (2..).zip(body.lines()) {
        writeln!(text, "{number:2} | {line}").unwrap();
    }
    for line in queries {
        let (query, flags) = line.split_at(line.rfind('.').unwrap() + 1);
        let outcome = scratch.solve(query, &Vec::from_iter(flags.split_whitespace()));
        writeln!(text, "\n?- {line}\n{}", outcome.stderr.trim_end()).unwrap();
    }
    text
}
