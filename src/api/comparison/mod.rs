//! One query under several strategies.

mod replay;
mod trial;

use std::fmt;
use std::io::{self, Read};

use super::{Engine, Error};
use crate::reduce::Strategy;
use replay::Replay;
pub use trial::Trial;

/// The trials of one query. Each reads the same input, and what it prints is discarded.
///
/// The caller runs the trials one at a time, and so can show progress between them.
///
/// ```
/// use lamprey::{Comparison, Engine, Strategy};
///
/// let mut engine = Engine::new();
/// let mut comparison = Comparison::new(r"F = (x\ [x, x]), L = F 1.", None);
/// for &strategy in Strategy::ALL {
///     let trial = comparison.run(&mut engine, strategy)?;
///     assert_eq!((trial.answers(), trial.meter.beta_steps()), (1, 1));
/// }
/// assert!(comparison.disagreement().is_none());
/// # Ok::<(), lamprey::Error>(())
/// ```
pub struct Comparison {
    query: String,
    max_answers: Option<u64>,
    input: Replay,
    trials: Vec<Trial>,
}

/// Two strategies that answered differently. Unless the query reads something that changes, such
/// as the time or a file, this is a bug in Lamprey.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Disagreement {
    /// The two, in the order of their trials.
    pub strategies: [Strategy; 2],
    /// The number of the first answer on which they differ, from 1.
    pub answer: u64,
}

impl Comparison {
    /// A comparison with no trials yet, and an empty `std_in`. Each trial asks for all the answers,
    /// or for `max_answers`. A query without variables is solved once.
    pub fn new(query: &str, max_answers: Option<u64>) -> Comparison {
        Comparison {
            query: query.to_owned(),
            max_answers,
            input: Replay::new(Box::new(io::empty())),
            trials: Vec::new(),
        }
    }

    /// Replaces `std_in`. It is read only as far as some trial asks.
    pub fn set_input(&mut self, input: impl Read + Send + 'static) {
        self.input = Replay::new(Box::new(input));
    }

    /// Runs the query under `strategy`, with the engine's program and other options, and keeps the
    /// trial. The engine's own streams and options are left as they were.
    ///
    /// # Errors
    ///
    /// If the query is wrong or is interrupted. A limit or a run-time error is a result, and is in
    /// [`Trial::error`].
    pub fn run(&mut self, engine: &mut Engine, strategy: Strategy) -> Result<&Trial, Error> {
        let mut fork = engine.fork();
        fork.set_input(self.input.rewound(engine.options().max_memory));
        fork.set_output(io::sink());
        fork.set_error_output(io::sink());
        let options = fork.options_mut();
        (options.strategy, options.trace, options.profile) = (strategy, false, false);
        (options.why, options.spy) = (false, Vec::new());
        let trial = Trial::run(&mut fork, &self.query, self.max_answers);
        Ok(self.trials.push_mut(trial?))
    }

    /// The trials so far, in the order in which they ran.
    pub fn trials(&self) -> &[Trial] {
        &self.trials
    }

    /// The first two trials whose answers differ. A trial that met a limit is compared as far as
    /// it came.
    pub fn disagreement(&self) -> Option<Disagreement> {
        let trials = &self.trials;
        let mut pairs = trials
            .iter()
            .flat_map(|a| trials.iter().map(move |b| (a, b)));
        pairs.find_map(|(a, b)| {
            Some(Disagreement {
                strategies: [a.strategy, b.strategy],
                answer: a.first_difference(b)? as u64 + 1,
            })
        })
    }
}

impl fmt::Debug for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Comparison")
            .field("query", &self.query)
            .field("trials", &self.trials)
            .finish_non_exhaustive()
    }
}

impl fmt::Display for Disagreement {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let ([a, b], answer) = (self.strategies, self.answer);
        write!(f, "{a} and {b} answer differently, from answer {answer} on")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Capture;

    #[test]
    fn the_engine_keeps_its_predicates_streams_and_options() {
        let (mut engine, output) = (Engine::new(), Capture::default());
        engine.set_output(output.clone());
        engine.define("seven", "int -> o", |call| {
            call.unify(0, 7);
            Ok(true)
        });
        let query = r#"seven N, print "hello"."#;
        let mut comparison = Comparison::new(query, None);
        for strategy in [Strategy::Dag, Strategy::Eager] {
            assert_eq!(comparison.run(&mut engine, strategy).unwrap().answers(), 1);
        }
        assert_eq!(engine.options().strategy, Strategy::Combined);
        assert_eq!(engine.query(query).unwrap().count(), 1);
        assert_eq!(output.take(), b"hello");
    }
}
