//! Figure 6 of Shivers and Wand, "Bottom-up β-reduction: uplinks and λ-DAGs", for our engines.

use super::{Args, Findings, read_term};
use crate::Strategy;
use crate::api::lambda::families::{self, IDENTITY};
use crate::api::lambda::{FreeNames, Job, Term, TermEngine, same_term};
use crate::cli::compare::progress;
use crate::cli::reduce::outcome_name;
use crate::cli::report::{
    Bar, Bars, Datum, Figure, Format, Group, Mark, Panel, Record, Scale, Table, Timing,
};
use crate::cli::{Failure, Status, interrupt};

/// The paper's own reducer.
const BOTTOM_UP: TermEngine = TermEngine::Strategy(Strategy::Dag);

/// With its applications, the tree has 20,151 nodes. The paper's has 20,152.
const NASTY_LEAVES: usize = 10_076;
const NASTY_SEED: u64 = 2004;

/// The largest term of each family.
const PLOTTED: [&str; 5] = ["fact8", "nasty-I", "pearl18", "tree18", "chain40k"];

/// `ski-rewrite` seeks each redex from the root, which takes minutes on these long, thin terms.
/// They are named, and not found by a time limit, so that the table is the same on any computer.
const LEFT_OUT: [(&str, &str); 2] = [("fact8", "ski-rewrite"), ("chain40k", "ski-rewrite")];

struct Benchmark {
    name: String,
    term: String,
    normal: String,
    /// The paper's count for its bottom-up reducer, where its term is known to be ours.
    published: Option<u64>,
}

/// What an engine did on a term whose normal form it found.
#[derive(Clone, Copy)]
struct Reduction {
    steps: u64,
    nodes: u64,
    timing: Timing,
}

/// A term, and for each engine its reduction or why it has none.
struct Row {
    benchmark: Benchmark,
    reductions: Vec<(TermEngine, Result<Reduction, &'static str>)>,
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
    let nasty = families::nasty_identity(NASTY_LEAVES, NASTY_SEED);
    let nasty = benchmark("nasty-I".into(), nasty, "S K K", None);
    let pearls = [(10, 10), (18, 18)].map(|(n, published)| {
        let term = families::pearls(n, IDENTITY);
        benchmark(format!("pearl{n}"), term, IDENTITY, Some(published))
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
        .chain([nasty])
        .chain(pearls)
        .chain(trees)
        .chain([chain])
        .collect()
}

pub(super) fn run(args: &Args) -> Result<Findings, Failure> {
    let (job, benchmarks) = (Job::new(interrupt::flag()), benchmarks());
    let progress = progress(benchmarks.len());
    let mut rows = Vec::new();
    for benchmark in benchmarks {
        progress.set_message(benchmark.name.clone());
        let (term, names) = read_term(&benchmark.term, &FreeNames::default());
        let (normal, _) = read_term(&benchmark.normal, &names);
        let reductions = TermEngine::with_variants().map(|engine| {
            let reduction = match LEFT_OUT.contains(&(&benchmark.name, engine.name())) {
                true => Err("left out"),
                false => measure(&job, engine, [&term, &normal], &benchmark.name, args.runs())?,
            };
            Ok((engine, reduction))
        });
        let reductions = reductions.collect::<Result<_, Failure>>()?;
        rows.push(Row {
            benchmark,
            reductions,
        });
        progress.inc(1);
    }
    Ok(Findings {
        text: match args.format {
            Format::Table => tables(&rows, args),
            format => records(&rows, args).render(format),
        },
        figures: vec![("bubs.svg", figure(&rows))],
        verdict: Ok(()),
    })
}

/// Fails if the engine's result is wrong.
fn measure(
    job: &Job,
    engine: TermEngine,
    [term, normal]: [&Term; 2],
    name: &str,
    runs: u32,
) -> Result<Result<Reduction, &'static str>, Failure> {
    let first = job.attempt(engine, term, None);
    let others = (1..runs).take_while(|_| !job.is_interrupted());
    let times = others.map(|_| job.attempt(engine, term, None).time);
    let timing = Timing::of(times.chain([first.time]));
    // The engines spell a normal form differently: as a λ-term, or in combinators.
    let expected = job.attempt(engine, normal, None).result;
    match (first.result, expected) {
        _ if job.is_interrupted() => Err(Failure::interrupted()),
        (Err(stop), _) | (_, Err(stop)) => Ok(Err(outcome_name(stop))),
        (Ok(result), Ok(expected)) if same_term(&result, &expected) => Ok(Ok(Reduction {
            steps: first.steps,
            nodes: first.nodes,
            timing,
        })),
        _ => {
            let message = format!("{} gives a wrong result for {name}", engine.name());
            Err(Failure::new(Status::Aborted, message))
        }
    }
}

impl Row {
    fn published(&self, engine: TermEngine) -> Option<u64> {
        self.benchmark.published.filter(|_| engine == BOTTOM_UP)
    }

    /// The term's name, and one value for each engine.
    fn across(&self, value: fn(Reduction) -> Datum) -> impl Iterator<Item = Datum> {
        let values = self
            .reductions
            .iter()
            .map(move |(_, reduction)| reduction.ok().map(value).into());
        std::iter::once(self.benchmark.name.as_str().into()).chain(values)
    }
}

fn tables(rows: &[Row], args: &Args) -> String {
    let headings =
        || std::iter::once("term").chain(TermEngine::with_variants().map(TermEngine::name));
    let mut steps = Table::new(headings().chain(["published"]));
    let (mut nodes, mut times) = (Table::new(headings()), Table::new(headings()));
    for row in rows {
        let published = row.benchmark.published.into();
        steps.push(
            row.across(|reduction| reduction.steps.into())
                .chain([published]),
        );
        nodes.push(row.across(|reduction| reduction.nodes.into()));
        times.push(row.across(|reduction| Datum::Timed(reduction.timing)));
    }
    let [steps, nodes, times] = [steps, nodes, times].map(|table| table.render(Format::Table));
    format!(
        "Contractions, with Shivers and Wand's Figure 6 for dag. dag-nocheck is their BU-nocheck.\n\n{steps}\n\
         Nodes made\n\n{nodes}\n\
         Milliseconds. {}\n\n{times}\n\
         A dash is a run that is left out, because ski-rewrite takes quadratic time on that term.\n",
        args.timing_note(),
    )
}

fn records(rows: &[Row], args: &Args) -> Table {
    let records = rows.iter().flat_map(|row| {
        row.reductions.iter().map(|&(engine, reduction)| {
            let timing = reduction.ok().map(|reduction| reduction.timing);
            Record::new("term", row.benchmark.name.as_str())
                .with("engine", engine.name())
                .with("steps", reduction.ok().map(|reduction| reduction.steps))
                .with("nodes", reduction.ok().map(|reduction| reduction.nodes))
                .with("seconds", timing.map(Datum::Timed))
                .with("published_steps", row.published(engine))
                .with("error", reduction.err())
                .and(args.range(timing))
        })
    });
    records.collect()
}

fn figure(rows: &[Row]) -> Figure {
    let panel = |title: &str, heading, bar: fn(Reduction, Option<u64>) -> Bar| -> Box<dyn Panel> {
        let plotted = rows
            .iter()
            .filter(|row| PLOTTED.contains(&row.benchmark.name.as_str()));
        let groups = plotted.map(|row| {
            let bars = row.reductions.iter().map(|&(engine, reduction)| {
                let left_out = || Bar {
                    figures: vec!["not run".into()],
                    ..Bar::default()
                };
                Bar {
                    name: engine.name(),
                    is_base: engine == BOTTOM_UP,
                    ..reduction.map_or_else(|_| left_out(), |done| bar(done, row.published(engine)))
                }
            });
            Group {
                name: row.benchmark.name.clone(),
                rows: bars.collect(),
            }
        });
        Box::new(Bars {
            title: title.into(),
            scale: Scale::Amounts,
            headings: vec![heading],
            groups: groups.collect(),
        })
    };
    let steps = |reduction: Reduction, published: Option<u64>| Bar {
        value: Some(reduction.steps as f64),
        published: published.map(|steps| steps as f64),
        figures: vec![Datum::Count(reduction.steps).readable()],
        ..Bar::default()
    };
    let time = |Reduction { timing, .. }, _| Bar {
        value: Some(1000.0 * timing.median),
        range: Some([1000.0 * timing.least, 1000.0 * timing.most]),
        figures: vec![format!("{:.3}", 1000.0 * timing.median)],
        ..Bar::default()
    };
    Figure {
        title: "Normalising Shivers and Wand's terms, with each engine".into(),
        notes: vec![
            "dag is their bottom-up reducer, and dag-nocheck is the same without its fast path for an abstraction with one parent.".into(),
            "A time is a median. A black line goes from the fastest run to the slowest. Less is better.".into(),
        ],
        legend: vec![(Mark::Diamond, "the count in their Figure 6, where the term is known to be theirs".into())],
        panels: vec![panel("Contractions", "count", steps), panel("Milliseconds", "median", time)],
    }
}
