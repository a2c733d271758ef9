//! `--engine all`: one term under every engine, with a check that they agree.

use std::time::Duration;

use super::outcome_name;
use super::session::{Session, stopped};
use crate::Strategy;
use crate::api::lambda::{Job, Row, Stop, Term, TermEngine, agrees, reference};
use crate::cli::report::{Datum, Format, Table};
use crate::cli::{Failure, Status};

pub(super) fn compare(
    session: &mut Session,
    job: &Job,
    term: &Term,
    place: &str,
) -> Result<(), Failure> {
    // `dag` goes first, as it is the least likely to blow up, and sets the pace for the others.
    let mut engines: Vec<TermEngine> = TermEngine::all().collect();
    engines.sort_by_key(|&engine| engine != TermEngine::Strategy(Strategy::Dag));
    let mut rows: Vec<Row> = Vec::new();
    for engine in engines {
        rows.push((
            engine,
            session.attempt(&bounded(job, engine, &rows), engine, term, place)?,
        ));
    }
    rows.sort_by_key(|row| TermEngine::all().position(|engine| engine == row.0));
    rows.iter()
        .for_each(|(engine, attempt)| session.record(*engine, attempt));

    let dissenters: Vec<TermEngine> = rows
        .iter()
        .filter(|row| !agrees(row, &rows, job.form))
        .map(|row| row.0)
        .collect();
    session.say(|session| report(session, &rows, &dissenters, place))?;
    if !dissenters.is_empty() {
        let names: Vec<&str> = dissenters.iter().map(|engine| engine.name()).collect();
        return Err(Failure::new(
            Status::Aborted,
            format!("{place}: the engines disagree: {}", names.join(", ")),
        ));
    }
    let stops: Option<Vec<Stop>> = rows
        .iter()
        .map(|row| row.1.result.as_ref().err().copied())
        .collect();
    stops.map_or(Ok(()), |stops| Err(stopped(stops[0], job, place)))
}

/// Once one engine has finished, no other may hold up the table for ever. Some take exponential
/// time, and a term with a normal form may have none as combinators.
fn bounded(job: &Job, engine: TermEngine, rows: &[Row]) -> Job {
    let mut bounded = job.clone();
    let finished = || {
        rows.iter()
            .map(|row| &row.1)
            .filter(|attempt| attempt.result.is_ok())
    };
    if let Some(first) = finished().next() {
        bounded.patience = Some(Duration::from_secs(10).max(100 * first.time));
        if engine.is_ski() && job.max_steps.is_none() {
            let lambda = rows
                .iter()
                .filter(|row| !row.0.is_ski())
                .map(|row| row.1.steps);
            bounded.max_steps = lambda
                .max()
                .map(|steps| steps.saturating_mul(200).saturating_add(10_000));
        }
    }
    bounded
}

fn report(session: &Session, rows: &[Row], dissenters: &[TermEngine], place: &str) -> String {
    let mut table = Table::new(["engine", "steps", "nodes", "seconds", "result"]);
    for (engine, attempt) in rows {
        let verdict = match attempt.result {
            Ok(_) if dissenters.contains(engine) => "DIFFERS",
            Ok(_) => "agrees",
            Err(stop) => outcome_name(stop),
        };
        let seconds = Datum::Seconds(attempt.time.as_secs_f64());
        table.push([
            engine.name().into(),
            attempt.steps.into(),
            attempt.nodes.into(),
            seconds,
            verdict.into(),
        ]);
    }
    let mut text = format!("{place}\n{}", table.render(Format::Table));
    for (family, ski) in [("λ engines:  ", false), ("SKI engines:", true)] {
        let result = reference(rows, ski).map(|(result, _)| session.text(result));
        text += &format!(
            "{family} {}\n",
            result.as_deref().unwrap_or("none finished")
        );
    }
    text + "\n"
}
