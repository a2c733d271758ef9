//! Runs each program at a size and at ten times that. A linear cost gives a ratio near 10, and a
//! quadratic one a ratio near 100.
//!
//!     cargo bench --bench growth [-- NAME... --runs N]

mod inputs;
#[path = "../support/mod.rs"]
mod support;

use std::process::ExitCode;

use inputs::{BIG_INPUTS, Input};
use support::{Args, Fault, Usage, describe, programs_folder};

const FACTOR: usize = 10;
const MODULES: [&str; 6] = [
    "growth", "variants", "idioms", "styles", "numerals", "ledger",
];

struct Row {
    name: String,
    size: usize,
    results: [Result<Usage, Fault>; 2],
}

fn main() -> ExitCode {
    support::main(benchmark)
}

fn benchmark(args: &Args) -> bool {
    let folder = programs_folder().join("growth");
    let mut rows = Vec::new();
    for module in MODULES {
        let signature =
            std::fs::read_to_string(folder.join(format!("{module}.sig"))).expect("a signature");
        for name in predicates(&signature).filter(|name| args.selects(name)) {
            rows.push(Row::measure(name, sizes(name), args, |size| {
                let command = args.lamprey(&folder, module, &format!("{name} {size}."));
                args.run(&command, |output| output.lines().last() == Some("yes"))
            }));
        }
    }
    for &(name, size, generate) in BIG_INPUTS.iter().filter(|(name, ..)| args.selects(name)) {
        rows.push(Row::measure(name, [size, size * FACTOR], args, |size| {
            load_and_run(&generate(size), args)
        }));
    }
    let header = vec!["program", "n", "at n", "at 10 n", "ratio"];
    support::print_table(header, 1, rows.iter().map(Row::cells).collect());
    println!("\nProcessor time and peak memory, loading included.");
    rows.iter().all(|row| row.results.iter().all(Result::is_ok))
}

/// The two arguments that a predicate is run with.
fn sizes(name: &str) -> [usize; 2] {
    let smaller = match name {
        // The argument is an exponent of ten.
        "same_number" | "idle" => return [6, 7],
        // Its time is quadratic by design, and only its memory must be linear.
        "triangle" => 500,
        // These keep nothing, so their memory must not grow.
        _ if name.starts_with("churn") => 3_000_000,
        _ => 20_000,
    };
    [smaller, smaller * FACTOR]
}

/// The names in a signature that declares nothing but predicates of type `int -> o`.
fn predicates(signature: &str) -> impl Iterator<Item = &str> {
    let lines = signature
        .lines()
        .filter_map(|line| line.strip_prefix("type "));
    let words = lines.flat_map(|line| line.split([' ', ',']).take_while(|&word| word != "int"));
    words.filter(|word| !word.is_empty())
}

fn load_and_run(input: &Input, args: &Args) -> Result<Usage, Fault> {
    let scratch = tempfile::tempdir().expect("a scratch folder");
    let source = format!("module big.\n{}", input.clauses);
    std::fs::write(scratch.path().join("big.mod"), source).expect("a scratch file");
    let command = args.lamprey(scratch.path(), "big", &input.query);
    args.run(&command, |output| {
        output.lines().any(|line| line == input.answer)
    })
}

impl Row {
    fn measure(
        name: &str,
        sizes: [usize; 2],
        args: &Args,
        run: impl Fn(usize) -> Result<Usage, Fault>,
    ) -> Row {
        eprintln!("{name}");
        let results = args.best_of_each(&sizes, |&size| run(size));
        Row {
            name: name.to_owned(),
            size: sizes[0],
            results: [results[0], results[1]],
        }
    }

    fn cells(&self) -> Vec<String> {
        let ratio = match self.results {
            [Ok(small), Ok(large)] => format!("{:.1}", large.seconds / small.seconds),
            _ => "-".to_owned(),
        };
        let [small, large] = self.results.each_ref().map(describe);
        vec![
            self.name.clone(),
            self.size.to_string(),
            small,
            large,
            ratio,
        ]
    }
}
