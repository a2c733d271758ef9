//! What both benchmarks share: their arguments, the measuring of a process, and tables.

mod process;

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use clap::Parser;
use comfy_table::{CellAlignment, Table, presets};

pub use process::{Fault, Usage, measure};

#[derive(Parser)]
pub struct Args {
    /// Run only the rows whose names contain one of these
    filters: Vec<String>,
    /// Take the least time and memory of this many runs
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// End a run after this many seconds
    #[arg(long, default_value_t = 60)]
    pub timeout: u64,
    /// The build of Lamprey to measure
    #[arg(long, default_value = env!("CARGO_BIN_EXE_lamprey"), value_parser = absolute)]
    bin: PathBuf,
    /// Cargo passes this to a benchmark, and not when it runs one as a test.
    #[arg(long, hide = true)]
    bench: bool,
}

fn absolute(path: &str) -> std::io::Result<PathBuf> {
    std::fs::canonicalize(path)
}

/// Runs a benchmark, which says whether all of Lamprey's results were right.
pub fn main(benchmark: fn(&Args) -> bool) -> ExitCode {
    process::serve_if_asked();
    if !std::env::args().any(|argument| argument == "--bench") {
        return ExitCode::SUCCESS;
    }
    if benchmark(&Args::parse()) {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}

impl Args {
    pub fn selects(&self, name: &str) -> bool {
        self.filters.is_empty() || self.filters.iter().any(|filter| name.contains(filter))
    }

    /// A command that succeeds if the query has an answer.
    pub fn lamprey(&self, folder: &Path, module: &str, query: &str) -> Command {
        let mut command = Command::new(&self.bin);
        command
            .current_dir(folder)
            .args(["run", module, "-b", "-m", "1", "-e", "1", "-s", query]);
        command
    }

    /// One run. `is_right` judges what it wrote.
    pub fn run(&self, command: &Command, is_right: impl Fn(&str) -> bool) -> Result<Usage, Fault> {
        let (usage, output) = measure(command, self.timeout)?;
        is_right(&output).then_some(usage).ok_or(Fault::Wrong)
    }

    /// The best result of each trial. They take turns, since a shared machine has slow spells that
    /// would otherwise cover all the runs of one. A trial that fails is not repeated.
    pub fn best_of_each<T>(
        &self,
        trials: &[T],
        run: impl Fn(&T) -> Result<Usage, Fault>,
    ) -> Vec<Result<Usage, Fault>> {
        let mut results = Vec::from_iter(trials.iter().map(&run));
        for _ in 1..self.runs {
            for (trial, result) in trials.iter().zip(&mut results) {
                *result = result.and_then(|best| Ok(best.least(run(trial)?)));
            }
        }
        results
    }
}

pub fn programs_folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("bench-programs")
}

pub fn describe(result: &Result<Usage, Fault>) -> String {
    match result {
        Ok(usage) => format!("{:.3} s {:4.0} MB", usage.seconds, usage.megabytes),
        Err(fault) => fault.to_string(),
    }
}

/// Prints a Markdown table whose first `labels` columns are text.
pub fn print_table(header: Vec<&str>, labels: usize, rows: Vec<Vec<String>>) {
    let mut table = Table::new();
    table
        .load_style(presets::ASCII_MARKDOWN)
        .set_header(header)
        .add_rows(rows);
    for column in table.column_iter_mut().skip(labels) {
        column.set_cell_alignment(CellAlignment::Right);
    }
    println!("{table}");
}
