//! `lamprey compare`: one query under every strategy.

mod measure;
mod plots;
mod results;
mod views;

use std::path::PathBuf;

use clap::ValueHint;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::flags::{self, SearchPath, Solving};
use super::report::Format;
use super::{Failure, Status, console, interrupt};
use crate::{Comparison, Engine, Strategy};

pub(super) use measure::Measure;
pub(super) use plots::{kind_legend, kind_panels, strategy_notes};
pub(super) use results::{Results, finished, outcome};
pub(super) use views::setting;

/// The strategy that the others are measured against.
pub(super) const BASE: Strategy = Strategy::Combined;

#[derive(clap::Args)]
#[group(id = "compare_flags")]
pub(super) struct Args {
    /// A module's name, or its path with or without .mod or .sig
    #[arg(value_hint = ValueHint::FilePath)]
    module: PathBuf,
    /// The query to measure; its output is discarded
    #[arg(
        short = 's',
        long = "solve",
        value_name = "QUERY",
        allow_hyphen_values = true
    )]
    #[arg(value_parser = flags::query_text())]
    query: String,
    #[command(flatten)]
    path: SearchPath,
    /// Stop after N answers
    #[arg(short, long, value_name = "N")]
    maximum: Option<u64>,
    #[command(flatten)]
    solving: Solving,
    /// Refuse to open files, run commands or read the environment
    #[arg(long)]
    sandbox: bool,
    /// How the results are written; CSV and JSON have the counts by kind too
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Also draw the results, as SVG
    #[arg(long, value_name = "FILE.svg", value_hint = ValueHint::FilePath)]
    plot: Option<PathBuf>,
}

pub(super) fn run(args: Args) -> Result<Status, Failure> {
    let mut engine = args.path.engine();
    args.solving.apply(engine.options_mut());
    engine.options_mut().sandbox = args.sandbox;
    engine.load(&args.module)?;
    engine.set_interrupt(interrupt::flag());
    let comparison = measure(&mut engine, &args.query, args.maximum)?;
    let printed = console::print(comparison.render(args.format));
    if let Some(path) = &args.plot {
        let module = args.module.display().to_string();
        let figure = comparison.figure(&module, &args.query);
        console::write_file(path, figure.svg())?;
    }
    printed?;
    comparison.verdict().map(|()| Status::Done)
}

/// The prompt's `:compare`.
pub(super) fn at_prompt(engine: &mut Engine, query: &str) -> Result<(), Failure> {
    let comparison = measure(engine, query, None)?;
    console::print(comparison.render(Format::Table))?;
    comparison.verdict()
}

fn measure(engine: &mut Engine, query: &str, maximum: Option<u64>) -> Result<Results, Failure> {
    let mut comparison = Comparison::new(query, maximum);
    comparison.set_input(interrupt::StandardInput);
    Results::measure(
        comparison,
        engine,
        Strategy::ALL,
        1,
        &progress(Strategy::ALL.len()),
    )
}

/// A bar for that many trials. It shows only on a terminal, and leaves nothing behind.
pub(super) fn progress(trials: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("[{bar:24}] {pos}/{len} {prefix}{msg}");
    ProgressBar::new(trials as u64)
        .with_style(
            style
                .expect("the template is well formed")
                .progress_chars("=> "),
        )
        .with_finish(ProgressFinish::AndClear)
}
