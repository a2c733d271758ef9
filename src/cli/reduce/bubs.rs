//! Shivers and Wand's Figure 6, for our engines.

use std::time::Duration;

use super::outcome_name;
use crate::api::lambda::families::{self, IDENTITY};
use crate::api::lambda::{FreeNames, Job, Stop, Term, TermEngine, parse, same_term};
use crate::cli::report::{Datum, Format, Table};
use crate::cli::{Failure, Status, interrupt};

/// An engine that takes longer is given up, as the paper's ∞ entries were.
const PATIENCE: Duration = Duration::from_secs(1);

struct Benchmark {
    name: String,
    term: String,
    normal: String,
    /// The paper's count for its bottom-up reducer, where its term is known to be ours.
    published: Option<u64>,
}

fn benchmarks() -> Vec<Benchmark> {
    let benchmark = |name, term, normal: &str, published| Benchmark {
        name,
        term,
        normal: normal.to_owned(),
        published,
    };
    let factorials = (2..=8).map(|n| {
        let normal = families::iterated("f", (1..=n).product(), "x");
        benchmark(format!("fact{n}"), families::factorial(n), &normal, None)
    });
    let pearls = [(10, 10), (18, 18)].map(|(n, published)| {
        benchmark(
            format!("pearl{n}"),
            families::pearls(n, IDENTITY),
            IDENTITY,
            Some(published),
        )
    });
    let trees = [(10, 1023), (18, 262_143)].map(|(n, published)| {
        benchmark(
            format!("tree{n}"),
            families::tree(n),
            IDENTITY,
            Some(published),
        )
    });
    let normal = families::under_binders(40_000, IDENTITY);
    let chain = benchmark("chain40k".into(), families::chain(40_000), &normal, None);
    factorials
        .chain(pearls)
        .chain(trees)
        .chain([chain])
        .collect()
}

/// The whole report. `progress` hears the name of each term as it is begun.
pub(in crate::cli) fn bubs(
    format: Format,
    mut progress: impl FnMut(&str),
) -> Result<String, Failure> {
    let job = Job {
        patience: Some(PATIENCE),
        ..Job::new(interrupt::flag())
    };
    let headings = || std::iter::once("term").chain(TermEngine::all().map(TermEngine::name));
    let (mut steps, mut times) = (
        Table::new(headings().chain(["published"])),
        Table::new(headings()),
    );
    let mut rows = Table::new([
        "term",
        "engine",
        "steps",
        "nodes",
        "seconds",
        "published_steps",
        "error",
    ]);
    for benchmark in benchmarks() {
        progress(&benchmark.name);
        let read = |text, known| {
            parse(text, known)
                .expect("the benchmarks are well formed")
                .remove(0)
        };
        let none = FreeNames::default();
        let input = read(&benchmark.term, &none);
        let normal = read(&benchmark.normal, &input.names).term;
        let name = || Datum::from(benchmark.name.as_str());
        let (mut step_row, mut time_row) = (vec![name()], vec![name()]);
        for engine in TermEngine::all() {
            let measured = measure(&job, engine, &input.term, &normal, &benchmark.name)?;
            let cells = measured.ok();
            let (count, time) = (
                Datum::from(cells.map(|cells| cells.0)),
                cells.map(|cells| cells.2),
            );
            step_row.push(count.clone());
            time_row.push(time.map_or(Datum::Missing, |seconds| Datum::Ratio(1000.0 * seconds)));
            let published = benchmark.published.filter(|_| engine.name() == "dag");
            rows.push([
                name(),
                engine.name().into(),
                count,
                cells.map(|cells| cells.1).into(),
                time.map_or(Datum::Missing, Datum::Seconds),
                published.into(),
                measured.err().map(outcome_name).into(),
            ]);
        }
        steps.push(step_row.into_iter().chain([benchmark.published.into()]));
        times.push(time_row);
    }
    Ok(match format {
        Format::Table => format!(
            "Contractions, with Shivers and Wand's Figure 6 for dag\n\n{}\nMilliseconds\n\n{}\nA dash is more than {} s.\n",
            steps.render(format),
            times.render(format),
            PATIENCE.as_secs()
        ),
        _ => rows.render(format),
    })
}

/// The steps, nodes and seconds of an engine whose result is right.
fn measure(
    job: &Job,
    engine: TermEngine,
    term: &Term,
    normal: &Term,
    name: &str,
) -> Result<Result<(u64, u64, f64), Stop>, Failure> {
    let attempt = job.attempt(engine, term, None);
    let both = attempt
        .result
        .and_then(|result| Ok((result, job.loaded(engine, normal)?)));
    match both {
        _ if job.is_interrupted() => Err(Failure::interrupted()),
        Ok((result, normal)) if !same_term(&result, &normal) => Err(Failure::new(
            Status::Aborted,
            format!("{} gives a wrong result for {name}", engine.name()),
        )),
        both => Ok(both.map(|_| (attempt.steps, attempt.nodes, attempt.time.as_secs_f64()))),
    }
}
