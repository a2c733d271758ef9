//! Times every engine of `lamprey reduce` on the terms of a file, against `naive`.
//!
//!     cargo bench --bench reduce [-- FILE.lam --runs N]

use std::path::PathBuf;
use std::process::{Command, ExitCode};

use clap::Parser;
use comfy_table::{Table, presets};
use serde_json::Value;

const FACTORIAL: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/bench-programs/factorial.lam");

#[derive(Parser)]
struct Args {
    /// Terms that every engine can normalise
    #[arg(default_value = FACTORIAL)]
    file: PathBuf,
    /// Take the least time of this many runs
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// Cargo passes this to a benchmark, and not when it runs one as a test.
    #[arg(long, hide = true)]
    bench: bool,
}

/// One engine's sums over the terms.
struct Row {
    engine: String,
    steps: u64,
    nodes: u64,
    seconds: f64,
}

fn main() -> ExitCode {
    if !std::env::args().any(|argument| argument == "--bench") {
        return ExitCode::SUCCESS;
    }
    match fastest(&Args::parse()) {
        Ok(rows) => println!("{}", table(&rows)),
        Err(message) => {
            eprintln!("{message}");
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}

fn fastest(args: &Args) -> Result<Vec<Row>, String> {
    let mut best = measure(args)?;
    for _ in 1..args.runs {
        for (best, row) in best.iter_mut().zip(measure(args)?) {
            best.seconds = best.seconds.min(row.seconds);
        }
    }
    Ok(best)
}

/// The command fails unless the engines agree, so this checks the results too.
fn measure(args: &Args) -> Result<Vec<Row>, String> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_lamprey"));
    command
        .args(["reduce", "--engine", "all", "--format", "json"])
        .arg(&args.file);
    let output = command.output().map_err(|error| error.to_string())?;
    if !output.status.success() {
        return Err(String::from_utf8_lossy(&output.stderr).into_owned());
    }
    let objects: Vec<Value> = serde_json::from_slice(&output.stdout).expect("a list");
    let mut rows: Vec<Row> = Vec::new();
    for object in objects {
        let engine = object["engine"].as_str().expect("a name").to_owned();
        if let Some(limit) = object["error"].as_str() {
            return Err(format!("{engine} reached its {limit}"));
        }
        let [steps, nodes] = ["steps", "nodes"].map(|key| object[key].as_u64().expect("a count"));
        let seconds = object["seconds"].as_f64().expect("a time");
        match rows.iter_mut().find(|row| row.engine == engine) {
            Some(row) => {
                (row.steps, row.nodes, row.seconds) =
                    (row.steps + steps, row.nodes + nodes, row.seconds + seconds)
            }
            None => rows.push(Row {
                engine,
                steps,
                nodes,
                seconds,
            }),
        }
    }
    Ok(rows)
}

fn table(rows: &[Row]) -> Table {
    let naive = rows.iter().find(|row| row.engine == "naive");
    let baseline = naive.map_or(f64::NAN, |row| row.seconds);
    let cells = rows.iter().map(|row| {
        let (milliseconds, speed) = (1000.0 * row.seconds, baseline / row.seconds);
        [
            row.engine.clone(),
            row.steps.to_string(),
            row.nodes.to_string(),
            format!("{milliseconds:.2}"),
            format!("{speed:.0}"),
        ]
    });
    let mut table = Table::new();
    table
        .load_style(presets::ASCII_MARKDOWN)
        .set_header(["engine", "steps", "nodes", "ms", "× naive"])
        .add_rows(cells);
    table
}
