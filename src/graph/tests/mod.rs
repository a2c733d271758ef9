//! The engines, against an independent normaliser, each other and the papers' figures.
//!
//! They are run as `lamprey reduce` runs them, so the four strategies of the heap are among them.

mod costs;
mod examples;
mod properties;
mod syntax;

use std::sync::{Arc, mpsc};

use proptest::test_runner::{Config, RngSeed};

use crate::api::lambda::{Attempt, Job, TermEngine, same_term as equal};
use crate::graph::text::{FreeNames, parse, print};
use crate::graph::{Form, Term, alpha_equal};

pub(crate) fn engine(name: &str) -> TermEngine {
    TermEngine::with_variants()
        .find(|engine| engine.name() == name)
        .unwrap()
}

fn lambda_engines() -> impl Iterator<Item = TermEngine> {
    TermEngine::with_variants().filter(|engine| !engine.is_ski())
}

fn job(form: Form, max_steps: u64) -> Job {
    Job {
        form,
        max_steps: Some(max_steps),
        max_memory: 200 << 20,
        ..Job::new(Arc::default())
    }
}

/// `times` the usual number of cases, from a fixed seed. `PROPTEST_CASES` and `PROPTEST_RNG_SEED`
/// make a longer run, or another.
fn seeded(times: u32) -> Config {
    let given = Config::default();
    let rng_seed = match given.rng_seed {
        RngSeed::Random => RngSeed::Fixed(4),
        fixed => fixed,
    };
    Config {
        cases: given.cases * times,
        rng_seed,
        failure_persistence: None,
        ..given
    }
}

/// One term, with the names that it and its results use.
pub(crate) struct Input {
    term: Term,
    names: FreeNames,
}

impl Input {
    pub(crate) fn new(text: &str) -> Input {
        let mut terms = parse(text, &FreeNames::default()).unwrap();
        assert_eq!(terms.len(), 1);
        let parsed = terms.remove(0);
        Input {
            term: parsed.term,
            names: parsed.names,
        }
    }

    /// Another term over the same names.
    fn read(&self, text: &str) -> Term {
        parse(text, &self.names).unwrap().remove(0).term
    }

    fn show(&self, term: &Term) -> String {
        print(term, &self.names, u64::MAX)
    }

    pub(crate) fn normalise(&self, engine: TermEngine) -> Attempt {
        job(Form::Normal, 10_000_000).attempt(engine, &self.term, None)
    }

    /// What an observer sees, and how the attempt ended.
    fn trace(&self, engine: TermEngine, job: &Job) -> (Vec<Term>, Attempt) {
        let (sender, seen) = mpsc::channel();
        let observer = move |term: &Term| {
            sender.send(term.clone()).unwrap();
            Ok(())
        };
        let attempt = job.attempt(engine, &self.term, Some(Box::new(observer)));
        (seen.into_iter().collect(), attempt)
    }
}
