//! `lamprey study`: the experiment of chapter 6 of Xiaochu Qi's thesis, "Reduction Strategies in
//! Lambda Term Normalization and their Effects on Heap Usage".

mod experiment;
mod plots;
mod programs;
mod tables;

use std::path::{Path, PathBuf};

use clap::ValueHint;
use clap::builder::PossibleValuesParser;
use indicatif::{ProgressBar, ProgressFinish};

use super::report::Format;
use super::{Failure, Status, console, reduce};
use crate::machine::world::reason;
use experiment::Study;
use programs::PROGRAMS;

/// Not a program, but Shivers and Wand's table for the engines of `lamprey reduce`.
const BUBS: &str = "bubs";

#[derive(clap::Args)]
#[group(id = "study_flags")]
pub(super) struct Args {
    /// The programs to run [default: all six]. `bubs`, alone, measures the engines of `reduce`
    #[arg(value_name = "PROGRAM", value_parser = names())]
    programs: Vec<String>,
    /// Do not mark closed terms, as in Qi's own measurements
    #[arg(long)]
    no_annotations: bool,
    /// How the results are written; CSV and JSON have one record for each run
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Also draw the figures, as SVG files in DIR
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    plot: Option<PathBuf>,
}

fn names() -> PossibleValuesParser {
    PossibleValuesParser::new(PROGRAMS.iter().map(|program| program.name).chain([BUBS]))
}

pub(super) fn run(args: Args) -> Result<Status, Failure> {
    let is_named = |name: &str| args.programs.iter().any(|given| given == name);
    if is_named(BUBS) {
        return bubs(&args);
    }
    if let Some(folder) = &args.plot {
        create_folder(folder)?;
    }
    let chosen = PROGRAMS
        .iter()
        .filter(|program| args.programs.is_empty() || is_named(program.name));
    let study = Study::measure(&Vec::from_iter(chosen), !args.no_annotations)?;
    let printed = console::print(study.render(args.format));
    if let Some(folder) = &args.plot {
        for (file, svg) in study.plots() {
            console::write_file(&folder.join(file), svg)?;
        }
    }
    printed?;
    study.verdict().map(|()| Status::Done)
}

fn bubs(args: &Args) -> Result<Status, Failure> {
    if args.programs.len() > 1 || args.plot.is_some() {
        let message = "`study bubs` is a table of its own: it takes no other program and no --plot";
        return Err(Failure::new(Status::Wrong, message));
    }
    let progress = ProgressBar::new_spinner().with_finish(ProgressFinish::AndClear);
    let report = reduce::bubs(args.format, move |term| {
        progress.set_message(term.to_owned())
    })?;
    console::print(report).map(|()| Status::Done)
}

fn create_folder(folder: &Path) -> Result<(), Failure> {
    std::fs::create_dir_all(folder).map_err(|error| {
        let message = format!("cannot create {}: {}", folder.display(), reason(&error));
        Failure::new(Status::Aborted, message)
    })
}
