//! Checks the engine, through its public interface, against a reference solver and against the
//! laws of reduction and unification.

mod census;
mod compare;
mod cycles;
mod differential;
mod generate;
mod outcome;
mod printing;
mod program;
mod reduction;
mod reference;
mod shrink;
mod signature;
mod syntax;
mod tabling;
mod unifiers;

use std::ops::Range;
use std::{env, panic, thread};

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestCaseResult, TestError, TestRunner};

/// The reference recurses freely.
fn with_large_stack(test: fn()) {
    let thread = thread::Builder::new().stack_size(256 << 20).spawn(test);
    if let Err(failure) = thread.expect("a thread can be started").join() {
        panic::resume_unwind(failure);
    }
}

/// Checks a property on the same inputs every time. `PROPTEST_CASES` overrides their number.
fn for_all<S: Strategy>(cases: u32, inputs: S, property: impl Fn(S::Value) -> TestCaseResult) {
    let mut config = Config {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 3000,
        ..Config::default()
    };
    if env::var_os("PROPTEST_CASES").is_none() {
        config.cases = cases;
    }
    if let Err(TestError::Fail(reason, _) | TestError::Abort(reason)) =
        TestRunner::new(config).run(&inputs, property)
    {
        panic!("{reason}");
    }
}

/// The seeds of generated programs: the first so many, or those of `LAMPREY_SEEDS`.
fn seeds(usual: u64) -> Range<u64> {
    let Ok(range) = env::var("LAMPREY_SEEDS") else {
        return 0..usual;
    };
    let bounds = range
        .split_once("..")
        .and_then(|(from, to)| Some(from.parse().ok()?..to.parse().ok()?));
    bounds.expect("LAMPREY_SEEDS is a range, such as 0..100000")
}

/// Choices for a generator. Shrinking them towards zero shrinks what it makes.
fn choices(count: usize) -> impl Strategy<Value = Vec<u8>> {
    prop::collection::vec(any::<u8>(), count)
}
