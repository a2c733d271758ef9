//! Table 5.2 of Partain, "Graph Reduction Without Pointers": what each part of a step costs on a
//! sequential computer and on the FFP Machine. The costs are counted by his model, not timed.

use super::{Args, Findings, read_term};
use crate::api::lambda::{Bill, Bills, FreeNames, Job, StepPart, Work, families};
use crate::cli::reduce::outcome_name;
use crate::cli::report::{Datum, Figure, Format, Line, Lines, Mark, Table};
use crate::cli::{Failure, Status, interrupt};

/// About how many nodes the terms have.
const SIZES: [usize; 5] = [125, 250, 500, 1000, 2000];

const STRAIGHT_LINE: &str = "straight-line";

type Family = fn(usize) -> String;

const FAMILIES: [(&str, Family); 4] = [
    ("far-redex", families::far_redex),
    ("large-rator", families::large_rator),
    ("many-parameters", families::many_parameters),
    (STRAIGHT_LINE, families::nested_last_instances),
];

#[derive(Clone, Copy)]
enum Computer {
    Sequential,
    Ffp,
    /// With his "fancy representation", in which tidying has no closing braces to make room for.
    FancyFfp,
}

/// The entries of his table, in which "same" is left out.
const PUBLISHED: [(StepPart, Computer, &str); 11] = [
    (StepPart::Finding, Computer::Sequential, "n lg A"),
    (StepPart::Finding, Computer::Ffp, "n lg A"),
    (StepPart::SharedRator, Computer::Sequential, "n lg A"),
    (StepPart::SharedRator, Computer::Ffp, "n"),
    (StepPart::LastInstance, Computer::Sequential, "none"),
    (StepPart::LastInstance, Computer::Ffp, "n"),
    (StepPart::Beta, Computer::Sequential, "n lg A"),
    (StepPart::Beta, Computer::Ffp, "lg A"),
    (StepPart::Tidying, Computer::Sequential, "none"),
    (StepPart::Tidying, Computer::Ffp, "n"),
    (StepPart::Tidying, Computer::FancyFfp, "lg A"),
];

/// One term of a family.
struct Sample {
    family: &'static str,
    size: usize,
    bills: Bills,
}

impl Computer {
    fn name(self) -> &'static str {
        match self {
            Computer::Sequential => "sequential",
            Computer::Ffp => "FFP",
            Computer::FancyFfp => "FFP, fancy",
        }
    }

    /// What `item` reads off this computer's bill.
    fn work(self, bills: &Bills, part: StepPart, item: fn(&Bill, StepPart) -> Work) -> Work {
        match (self, part) {
            (Computer::Sequential, _) => item(&bills.graph, part),
            (Computer::FancyFfp, StepPart::Tidying) => Work {
                shifts: 0,
                ..item(&bills.ffp, part)
            },
            _ => item(&bills.ffp, part),
        }
    }
}

fn part_name(part: StepPart) -> &'static str {
    match part {
        StepPart::Finding => "finding the redex",
        StepPart::SharedRator => "copying a shared rator",
        StepPart::LastInstance => "moving a last instance",
        StepPart::Beta => "beta",
        StepPart::Tidying => "tidying",
    }
}

pub(super) fn run(args: &Args) -> Result<Findings, Failure> {
    let job = Job::new(interrupt::flag());
    let mut samples = Vec::new();
    for (family, text) in FAMILIES {
        for size in SIZES {
            let (term, _) = read_term(&text(size), &FreeNames::default());
            let bills = job
                .bills(&term)
                .map_err(|stop| match job.is_interrupted() {
                    true => Failure::interrupted(),
                    false => {
                        Failure::new(Status::Aborted, format!("{family}: {}", outcome_name(stop)))
                    }
                })?;
            samples.push(Sample {
                family,
                size,
                bills,
            });
        }
    }
    let straight = Vec::from_iter(
        samples
            .iter()
            .filter(|sample| sample.family == STRAIGHT_LINE),
    );
    let text = match args.format {
        Format::Table => format!(
            "Table 5.2: the time of each phase in its worst step, over four families of terms of about n nodes.\n\
             The graph reducer runs on a sequential computer, and the pointer-free one on the FFP Machine.\n\
             A trip to memory takes lg A = {}, and making room for a symbol takes 1.\n\n{}\n\
             Section 5.3.2: straight-line code, where the FFP Machine moves a last instance at every other step.\n\n{}",
            Work::LG_A,
            worst_steps(&samples).render(Format::Table),
            straight_line(&straight).render(Format::Table),
        ),
        format => records(&samples).render(format),
    };
    Ok(Findings {
        text,
        figures: vec![("partain.svg", figure(&samples, &straight))],
        verdict: Ok(()),
    })
}

/// For each size, the dearest step of any family.
fn worst(samples: &[Sample], part: StepPart, computer: Computer) -> [Work; SIZES.len()] {
    SIZES.map(|size| {
        let of_size = samples.iter().filter(|sample| sample.size == size);
        let works = of_size.map(|sample| computer.work(&sample.bills, part, Bill::worst));
        works.max_by_key(|work| work.time()).unwrap_or_default()
    })
}

/// The order of growth, read from what the last doubling of n did to the trips and the shifts.
fn order(works: &[Work]) -> String {
    let [before, after] = *works.last_chunk().expect("there are several sizes");
    let degree = |before: u64, after: u64| {
        (before > 0).then(|| (after as f64 / before as f64).log2().round() as u32)
    };
    let power = |degree| match degree {
        0 => String::new(),
        1 => "n".to_owned(),
        _ => format!("n^{degree}"),
    };
    match (
        degree(before.trips, after.trips),
        degree(before.shifts, after.shifts),
    ) {
        (trips, Some(shifts)) if Some(shifts) > trips => power(shifts),
        (Some(trips), _) => format!("{} lg A", power(trips)).trim_start().to_owned(),
        (None, _) => "none".to_owned(),
    }
}

fn size_headings() -> [String; SIZES.len()] {
    SIZES.map(|size| format!("n = {size}"))
}

fn worst_steps(samples: &[Sample]) -> Table {
    let headings = ["phase", "computer"]
        .map(String::from)
        .into_iter()
        .chain(size_headings());
    let mut table = Table::new(headings.chain(["order", "Partain's"].map(String::from)));
    for (part, computer, published) in PUBLISHED {
        let works = worst(samples, part, computer);
        let names = [part_name(part), computer.name()].map(Datum::from);
        let times = works.map(|work| work.time().into());
        table.push(
            names
                .into_iter()
                .chain(times)
                .chain([order(&works).into(), published.into()]),
        );
    }
    table
}

fn straight_line(samples: &[&Sample]) -> Table {
    let headings = ["phase, in all steps", "computer"]
        .map(String::from)
        .into_iter();
    let mut table = Table::new(headings.chain(size_headings()).chain(["order".into()]));
    for part in StepPart::ALL {
        for computer in [Computer::Sequential, Computer::Ffp] {
            let works = totals(samples, part, computer);
            let names = [part_name(part), computer.name()].map(Datum::from);
            let times = works.iter().map(|work| work.time().into());
            table.push(names.into_iter().chain(times).chain([order(&works).into()]));
        }
    }
    table
}

fn totals(samples: &[&Sample], part: StepPart, computer: Computer) -> Vec<Work> {
    let total = |sample: &&Sample| computer.work(&sample.bills, part, Bill::total);
    samples.iter().map(total).collect()
}

fn records(samples: &[Sample]) -> Table {
    let keys = [
        "family",
        "nodes",
        "steps",
        "phase",
        "computer",
        "published_order",
    ];
    let amounts = ["worst", "total"].into_iter();
    let amounts =
        amounts.flat_map(|of| ["trips", "shifts", "time"].map(|unit| format!("{of}_{unit}")));
    let mut table = Table::new(keys.map(String::from).into_iter().chain(amounts));
    for Sample { family, bills, .. } in samples {
        for (part, computer, published) in PUBLISHED {
            let term = [
                (*family).into(),
                bills.nodes.into(),
                bills.graph.steps.into(),
            ];
            let entry = [part_name(part), computer.name(), published].map(Datum::from);
            let works = [Bill::worst, Bill::total].map(|item| computer.work(bills, part, item));
            let amounts = works
                .into_iter()
                .flat_map(|work| [work.trips, work.shifts, work.time()]);
            table.push(
                term.into_iter()
                    .chain(entry)
                    .chain(amounts.map(Datum::Count)),
            );
        }
    }
    table
}

fn figure(samples: &[Sample], straight: &[&Sample]) -> Figure {
    let shown = [
        (Mark::Square, StepPart::Beta, Computer::Sequential),
        (Mark::Triangle, StepPart::Beta, Computer::Ffp),
        (Mark::Dot, StepPart::LastInstance, Computer::Ffp),
    ];
    let panel = |title: &str, works: &dyn Fn(StepPart, Computer) -> Vec<Work>| {
        let lines = shown.map(|(mark, part, computer)| {
            let points = SIZES.into_iter().zip(works(part, computer));
            Line {
                mark,
                name: "",
                points: points
                    .map(|(size, work)| (size as f64, work.time() as f64))
                    .collect(),
            }
        });
        Box::new(Lines {
            title: title.into(),
            x_axis: "nodes in the term",
            lines: lines.into(),
        })
    };
    let key = |(mark, part, computer): (_, _, Computer)| {
        (mark, format!("{}, {}", part_name(part), computer.name()))
    };
    Figure {
        title: "What reduction without pointers gains and pays, in Partain's model".into(),
        notes: vec![
            "The FFP Machine contracts a redex of any size in one trip, but must move a function to its last use, which a graph never does.".into(),
            format!("A trip to memory takes lg A = {}, and making room for a symbol takes 1.", Work::LG_A),
        ],
        legend: shown.map(key).into(),
        panels: vec![
            panel("Time of the worst step", &|part, computer| worst(samples, part, computer).into()),
            panel("Time of all steps, straight-line code", &|part, computer| totals(straight, part, computer)),
        ],
    }
}
