//! Times tabled programs on Lamprey, and on SWI-Prolog if `swipl` is on `PATH`.
//!
//!     cargo bench --bench tabling [-- NAME... --runs N]

#[path = "../support/mod.rs"]
mod support;

use std::process::{Command, ExitCode};

use support::{Args, Fault, Usage, describe, programs_folder};

/// Each test of `bench-programs/tabling/classics.mod`, with its size and its result.
const TESTS: [(&str, u32, u32); 7] = [
    ("closure_left", 1000, 1_000_000),
    ("closure_right", 1000, 1_000_000),
    ("cylinder", 100, 750_000),
    ("torus", 150, 450_000),
    ("grammar", 300, 300),
    ("grammar_on_lists", 100, 100),
    ("edit_distance", 500, 300),
];

#[derive(Clone, Copy)]
enum System {
    Lamprey,
    SwiProlog,
}

fn main() -> ExitCode {
    support::main(benchmark)
}

fn benchmark(args: &Args) -> bool {
    let peer = swi_prolog_version();
    let systems = &[System::Lamprey, System::SwiProlog][..=usize::from(peer.is_some())];
    let (mut rows, mut is_right) = (Vec::new(), true);
    for test in TESTS.into_iter().filter(|test| args.selects(test.0)) {
        let results = args.best_of_each(systems, |&system| run(system, test, args));
        is_right &= results[0].is_ok();
        let mut row = vec![test.0.to_owned(), test.1.to_string()];
        row.extend(results.iter().map(describe));
        if let [Ok(own), Ok(other)] = results[..] {
            let ratios = [other.seconds / own.seconds, other.megabytes / own.megabytes];
            row.extend(ratios.map(|ratio| format!("{ratio:.1}")));
        }
        rows.push(row);
    }
    let mut header = vec!["test", "size", "Lamprey"];
    header.extend(
        peer.iter()
            .flat_map(|peer| [peer, "time ratio", "memory ratio"]),
    );
    support::print_table(header, 1, rows);
    println!("\nProcessor time and peak memory. A ratio above 1 is in Lamprey's favour.");
    is_right
}

fn swi_prolog_version() -> Option<String> {
    let said = Command::new("swipl").arg("--version").output().ok()?.stdout;
    let number = str::from_utf8(&said).ok()?.split_whitespace().nth(2)?;
    Some(format!("SWI-Prolog {number}"))
}

fn run(
    system: System,
    (name, size, result): (&str, u32, u32),
    args: &Args,
) -> Result<Usage, Fault> {
    let folder = programs_folder().join("tabling");
    let command = match system {
        System::Lamprey => args.lamprey(&folder, "classics", &format!("{name} {size} R.")),
        System::SwiProlog => {
            let goal = format!("{name}({size}, R), format('R = ~w~n', [R])");
            let mut command = Command::new("swipl");
            command
                .current_dir(folder)
                .args(["-O", "-g", &goal, "-t", "halt", "classics.pl"]);
            command
        }
    };
    args.run(&command, |output| {
        output.lines().any(|line| line == format!("R = {result}"))
    })
}
