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

    /// The least of each figure over the runs. `is_right` judges what a run wrote.
    pub fn best(&self, command: &Command, is_right: impl Fn(&str) -> bool) -> Result<Usage, Fault> {
        let mut best = Usage {
            seconds: f64::INFINITY,
            megabytes: f64::INFINITY,
        };
        for _ in 0..self.runs {
            let (usage, output) = measure(command, self.timeout)?;
            if !is_right(&output) {
                return Err(Fault::Wrong);
            }
            best.seconds = best.seconds.min(usage.seconds);
            best.megabytes = best.megabytes.min(usage.megabytes);
        }
        Ok(best)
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
