//! Runs generated programs on the engine and on the reference.
//!
//! `LAMPREY_SEEDS=0..100000 cargo test --test it generated_programs -- --nocapture` runs more of
//! them, and shows how many had answers and used each construct.

use std::env;
use std::ops::Range;
use std::panic::{self, AssertUnwindSafe};

use lamprey::Options;

use super::census::Census;
use super::compare::same_outcome;
use super::outcome::{End, Outcome, describe, modes};
use super::program::Program;
use super::reference::{self, Effort};
use super::shrink::shrink;
use super::{generate, with_large_stack};

const EFFORT: Effort = Effort {
    answers: 6,
    tasks: 600,
    fuel: 25_000,
};

/// How an outcome of the engine is held against that of the reference.
pub type Comparison = fn(&Outcome, &Outcome) -> bool;

struct Difference {
    options: Options,
    expected: Outcome,
    found: Outcome,
}

/// Checks the program in every mode. The error shows a shrunk program and both its outcomes.
pub fn check(
    program: Program,
    expected: &Outcome,
    effort: Effort,
    agree: Comparison,
) -> Result<(), String> {
    let Some(original) = difference(&program, expected, &modes(), agree) else {
        return Ok(());
    };
    let modes = [modes().remove(0), original.options.clone()];
    let fault = |difference: &Difference| match &difference.found.end {
        End::Fault(message) => message.lines().next().map(str::to_owned),
        _ => None,
    };
    let differs = |program: &Program| {
        let expected = reference::run(program, effort)?.outcome;
        difference(program, &expected, &modes, agree).filter(|new| fault(new) == fault(&original))
    };
    let program = shrink(program, |program| differs(program).is_some());
    let Difference {
        options,
        expected,
        found,
    } = differs(&program).unwrap_or(original);
    Err(format!(
        "{program}\nexpected:\n{expected}\nfound ({}):\n{found}\n",
        describe(&options)
    ))
}

/// The first mode must agree with the reference, and the others with the first exactly.
fn difference(
    program: &Program,
    expected: &Outcome,
    modes: &[Options],
    agree: Comparison,
) -> Option<Difference> {
    let limit = expected.solutions.len() + usize::from(expected.end != End::Unknown);
    let mut engine = program.load();
    let mut first: Option<Outcome> = None;
    for options in modes {
        let found = match &mut engine {
            Err(error) => Outcome::fault(error.to_string()),
            Ok(engine) => {
                let solve = || Outcome::of_engine(engine, options, &program.query, limit);
                panic::catch_unwind(AssertUnwindSafe(solve))
                    .unwrap_or_else(|_| Outcome::fault("a panic".into()))
            }
        };
        if !first
            .as_ref()
            .map_or_else(|| agree(expected, &found), |first| *first == found)
        {
            let (options, expected) = (options.clone(), first.unwrap_or_else(|| expected.clone()));
            return Some(Difference {
                options,
                expected,
                found,
            });
        }
        first = Some(found);
    }
    None
}

fn seeds() -> Range<u64> {
    let Ok(range) = env::var("LAMPREY_SEEDS") else {
        return 0..1000;
    };
    let bounds = range
        .split_once("..")
        .and_then(|(from, to)| Some(from.parse().ok()?..to.parse().ok()?));
    bounds.expect("LAMPREY_SEEDS is a range, such as 0..100000")
}

#[test]
fn generated_programs_give_the_answers_of_the_reference() {
    with_large_stack(|| {
        let (mut census, mut failed) = (Census::default(), Vec::new());
        for seed in seeds() {
            if env::var("V").is_ok() {
                println!("@{seed}");
            }
            let program = generate::program(seed);
            let run =
                reference::run(&program, EFFORT).unwrap_or_else(|| panic!("ill-typed:\n{program}"));
            census.count(&program, &run);
            if let Err(report) = check(program, &run.outcome, EFFORT, same_outcome) {
                println!("seed {seed}\n{report}");
                failed.push(seed);
            }
        }
        println!("{census}");
        assert!(failed.is_empty(), "the seeds {failed:?} show a difference");
        assert!(
            census.share("an answer") > 60.0,
            "too few queries have answers"
        );
    });
}
