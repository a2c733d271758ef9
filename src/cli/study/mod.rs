//! `lamprey study`: the experiments of the papers that the reducers come from.

mod bubs;
mod kahrs;
mod partain;
mod qi;

use std::path::{Path, PathBuf};

use clap::ValueHint;
use clap::builder::PossibleValuesParser;

use super::report::{Datum, Figure, Format, Record, Timing};
use super::{Failure, Status, console};
use crate::api::lambda::{FreeNames, Term, parse};
use crate::tooling::reason;

type Experiment = fn(&Args) -> Result<Findings, Failure>;

/// The experiments of the other papers. Any other name is one of Qi's programs.
const OTHER_PAPERS: [(&str, Experiment); 3] = [
    ("bubs", bubs::run),
    ("kahrs", kahrs::run),
    ("partain", partain::run),
];

/// How often each run is repeated for a table or a figure.
const USUAL_RUNS: u32 = 3;

const EXAMPLES: &str = "\
Examples:
  lamprey study                                 Qi's experiment, and then what annotations change
  lamprey study --no-annotations --plot out     Her figures, as SVG files in out/
  lamprey study bubs                            Shivers and Wand's table, for the engines of `reduce`
  lamprey study kahrs                           Kahrs's steps in successor arithmetic, with tables and without
  lamprey study partain                         Partain's costs of a step, on two computers";

#[derive(clap::Args)]
#[group(id = "study_flags")]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The programs to run [default: all six]. `bubs`, `kahrs` or `partain`, alone, is another paper's table
    #[arg(value_name = "PROGRAM", value_parser = names())]
    programs: Vec<String>,
    /// Do not mark closed terms, as in Qi's own measurements
    #[arg(long)]
    no_annotations: bool,
    /// Time each run N times, and give the range in CSV and JSON too [default: 3 for a table]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    runs: Option<u32>,
    /// How the results are written; CSV and JSON have one record for each run
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Also draw the figures, as SVG files in DIR
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    plot: Option<PathBuf>,
}

/// What an experiment has to show.
struct Findings {
    text: String,
    /// With their file names.
    figures: Vec<(&'static str, Figure)>,
    /// A fault that is reported after the rest has been shown.
    verdict: Result<(), Failure>,
}

fn names() -> PossibleValuesParser {
    PossibleValuesParser::new(qi::names().chain(OTHER_PAPERS.map(|paper| paper.0)))
}

pub(super) fn run(args: Args) -> Result<Status, Failure> {
    let experiment = match OTHER_PAPERS.iter().find(|paper| args.names(paper.0)) {
        Some((name, _)) if args.programs.len() > 1 => {
            let message =
                format!("`study {name}` is a table of its own: it takes no other program");
            return Err(Failure::new(Status::Wrong, message));
        }
        Some(&(_, experiment)) => experiment,
        None => qi::run,
    };
    if let Some(folder) = &args.plot {
        create_folder(folder)?;
    }
    let findings = experiment(&args)?;
    let printed = console::print(findings.text);
    if let Some(folder) = &args.plot {
        for (file, figure) in findings.figures {
            console::write_file(&folder.join(file), figure.svg())?;
        }
    }
    printed.and(findings.verdict).map(|()| Status::Done)
}

impl Args {
    fn names(&self, name: &str) -> bool {
        self.programs.iter().any(|given| given == name)
    }

    fn runs(&self) -> u32 {
        let usual = if self.format == Format::Table {
            USUAL_RUNS
        } else {
            1
        };
        self.runs.unwrap_or(usual)
    }

    /// The keys that `--runs` adds to a record. Without it, `seconds` is the only value that
    /// differs from one call to the next, and scripts may rely on that.
    fn range(&self, timing: Option<Timing>) -> Record {
        if self.runs.is_none() {
            return Record::default();
        }
        Record::new(
            "least_seconds",
            timing.map(|timing| Datum::Seconds(timing.least)),
        )
        .with(
            "most_seconds",
            timing.map(|timing| Datum::Seconds(timing.most)),
        )
    }

    /// How to read the times in a table.
    fn timing_note(&self) -> String {
        match self.runs() {
            1 => "Times are of one run.".into(),
            runs => format!("A time is the median of {runs} runs, ± half their range."),
        }
    }
}

fn create_folder(folder: &Path) -> Result<(), Failure> {
    std::fs::create_dir_all(folder).map_err(|error| {
        let message = format!("cannot create {}: {}", folder.display(), reason(&error));
        Failure::new(Status::Aborted, message)
    })
}

/// One of our own terms, and its free names, which go on from those that are `known`.
fn read_term(text: &str, known: &FreeNames) -> (Term, FreeNames) {
    let parsed = parse(text, known)
        .expect("the benchmarks are well formed")
        .remove(0);
    (parsed.term, parsed.names)
}
