//! Runs generated programs on the engine and on the reference.
//!
//! The language does not say in which order the equations of one unification are taken, and with
//! non-patterns that decides what is bound and what is delayed. So the engine may also agree with
//! the reference run in another order.
//!
//! `LAMPREY_SEEDS=0..100000 cargo test --test it generated_programs -- --nocapture` runs more of
//! them, and shows how many had answers and used each construct.

use std::panic::{self, AssertUnwindSafe};

use lamprey::{Options, Unification};

use super::census::Census;
use super::compare::same_outcome;
use super::outcome::{End, Outcome, describe, modes};
use super::program::Program;
use super::reference::{self, DELAYED, Effort, LOWERED, Run};
use super::shrink::shrink;
use super::{generate, seeds, with_large_stack};

const EFFORT: Effort = Effort {
    answers: 6,
    tasks: 600,
    fuel: 25_000,
};

/// How many other orders of unification are tried before a difference counts.
const READINGS: u64 = 60;

/// Shrinking is slow, so of the later differences only the seeds are shown.
const SHRUNK: usize = 5;

/// How the engine is held against the reference.
#[derive(Clone, Copy)]
pub struct Judge {
    pub effort: Effort,
    pub agree: fn(&Outcome, &Outcome) -> bool,
}

struct Difference {
    options: Options,
    expected: Outcome,
    found: Outcome,
}

impl Judge {
    /// Checks the program in every mode. The error shows a shrunk program and both its outcomes.
    pub fn check(self, program: Program, run: &Run, modes: &[Options]) -> Result<(), String> {
        let verdict = self.compare(&program, run, modes).map(drop);
        verdict.map_err(|difference| self.report(program, &modes[0], *difference))
    }

    fn report(self, program: Program, first_mode: &Options, original: Difference) -> String {
        let modes = [first_mode.clone(), original.options.clone()];
        let fault = |difference: &Difference| match &difference.found.end {
            End::Fault(message) => message.lines().next().map(str::to_owned),
            _ => None,
        };
        let differs = |program: &Program| {
            let run = reference::run(program, self.effort)?;
            let difference = self.compare(program, &run, &modes).err();
            difference.filter(|new| fault(new) == fault(&original))
        };
        let program = shrink(program, |program| differs(program).is_some());
        let Difference {
            options,
            expected,
            found,
        } = differs(&program).map_or(original, |shrunk| *shrunk);
        let mode = describe(&options);
        format!("{program}\nexpected:\n{expected}\nfound ({mode}):\n{found}\n")
    }

    /// The first mode must agree with the reference, and the others with the first exactly. Says
    /// whether the reference had to unify in another order to agree.
    fn compare(
        self,
        program: &Program,
        run: &Run,
        modes: &[Options],
    ) -> Result<bool, Box<Difference>> {
        let mut engine = program.load();
        let mut solve = |options: &Options, like: &Outcome| {
            let limit = like.solutions.len() + usize::from(like.end != End::Unknown);
            let solve = || match &mut engine {
                Ok(engine) => Outcome::of_engine(engine, options, &program.query, limit),
                Err(error) => Outcome::fault(error.to_string()),
            };
            panic::catch_unwind(AssertUnwindSafe(solve))
                .unwrap_or_else(|_| Outcome::fault("a panic".into()))
        };
        let difference = |options: &Options, expected: &Outcome, found| {
            let (options, expected) = (options.clone(), expected.clone());
            Box::new(Difference {
                options,
                expected,
                found,
            })
        };
        let first = solve(&modes[0], &run.outcome);
        let was_reordered = !(self.agree)(&run.outcome, &first);
        let mut others = (1..=READINGS)
            .filter_map(|reading| reference::run_reading(program, self.effort, reading));
        // Giving up sooner is no way to agree.
        let mut explains = |other: Run| {
            let (other, usual) = (&other.outcome, &run.outcome);
            (other.end != End::Unknown || other.solutions.len() >= usual.solutions.len())
                && (self.agree)(other, &solve(&modes[0], other))
        };
        if was_reordered && !others.any(&mut explains) {
            return Err(difference(&modes[0], &run.outcome, first));
        }
        for options in &modes[1..] {
            let found = solve(options, &run.outcome);
            let is_right = match options.unification {
                Unification::Pattern => found == first,
                _ if !was_reordered && !may_search(run) => same_outcome(&first, &found),
                _ => !matches!(found.end, End::Fault(_)),
            };
            if !is_right {
                return Err(difference(options, &first, found));
            }
        }
        Ok(was_reordered)
    }
}

/// Whether Huet's search could have had anything to do.
fn may_search(run: &Run) -> bool {
    run.events.contains(DELAYED) || run.events.contains(LOWERED)
}

/// The default mode, the same with collection forced, and by turns another mode of pattern
/// unification and one with Huet's search. A new program finds more than another mode does.
fn modes_for(seed: u64, run: &Run) -> Vec<Options> {
    let all = modes();
    let by_turns = |step: usize| all[seed as usize / step % all.len()].clone();
    let mut modes = vec![all[0].clone(), all[0].clone(), by_turns(1)];
    modes[1].collect_always = true;
    let mut huet = by_turns(3);
    huet.unification = Unification::Huet;
    huet.max_steps = Some(if may_search(run) { 300 } else { 5000 });
    modes.push(huet);
    modes
}

#[test]
fn generated_programs_give_the_answers_of_the_reference() {
    with_large_stack(|| {
        let (mut census, mut failed) = (Census::default(), Vec::new());
        let judge = Judge {
            effort: EFFORT,
            agree: same_outcome,
        };
        for seed in seeds(2000) {
            let program = generate::program(seed);
            let run =
                reference::run(&program, EFFORT).unwrap_or_else(|| panic!("ill-typed:\n{program}"));
            let modes = modes_for(seed, &run);
            let verdict = judge.compare(&program, &run, &modes);
            census.count(&program, &run, matches!(verdict, Ok(true)));
            if let Err(difference) = verdict {
                if failed.len() < SHRUNK {
                    println!(
                        "seed {seed}\n{}",
                        judge.report(program, &modes[0], *difference)
                    );
                }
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
