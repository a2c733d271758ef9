//! One query under one strategy.

use std::hash::{DefaultHasher, Hasher};
use std::io::{self, BufWriter, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::api::{Answer, Engine, Error, ErrorKind};
use crate::platform::clock;
use crate::reduce::Strategy;
use crate::term::Meter;

/// What a query cost under one strategy, and how it ended.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Trial {
    /// The strategy.
    pub strategy: Strategy,
    /// The counts, as far as the query came.
    pub meter: Meter,
    /// The time spent solving, without checking the query or looking at its answers. It is zero on
    /// a platform without a clock.
    pub time: Duration,
    /// The limit or run-time error that ended the query, if it did not finish.
    pub error: Option<Error>,
    /// A hash of each answer's text, since the answers themselves may fill the memory.
    fingerprints: Vec<u64>,
}

impl Trial {
    /// Fails only if the query is wrong or is interrupted.
    pub(super) fn run(
        engine: &mut Engine,
        query: &str,
        max_answers: Option<u64>,
    ) -> Result<Trial, Error> {
        let mut trial = Trial {
            strategy: engine.options().strategy,
            meter: Meter::default(),
            time: Duration::ZERO,
            error: None,
            fingerprints: Vec::new(),
        };
        let interrupt = engine.world.bounds.interrupt.clone();
        let mut answers = match engine.query(query) {
            Ok(answers) => answers,
            Err(error) => return trial.ended_by(error),
        };
        let most = if answers.has_variables() { u64::MAX } else { 1 };
        for _ in 0..most.min(max_answers.unwrap_or(most)) {
            let (next, time) = clock::timed(|| answers.next());
            trial.time += time;
            trial.meter = answers.meter();
            match next {
                Some(Ok(answer)) => trial.fingerprints.push(fingerprint(&answer, &interrupt)?),
                Some(Err(error)) => return trial.ended_by(error),
                None => break,
            }
        }
        Ok(trial)
    }

    fn ended_by(self, error: Error) -> Result<Trial, Error> {
        match error.kind() {
            ErrorKind::Halted => Ok(self),
            ErrorKind::Source | ErrorKind::Interrupted | ErrorKind::ClosedPipe => Err(error),
            ErrorKind::Runtime | ErrorKind::MemoryLimit | ErrorKind::StepLimit => Ok(Trial {
                error: Some(error),
                ..self
            }),
        }
    }

    /// How many answers it found.
    pub fn answers(&self) -> u64 {
        self.fingerprints.len() as u64
    }

    fn met_limit(&self) -> bool {
        self.error
            .as_ref()
            .is_some_and(|error| error.kind() != ErrorKind::Runtime)
    }

    /// The index of the first answer on which two trials differ. An end or an error counts as an
    /// answer; a limit does not, since it hides what would have come next.
    pub(super) fn first_difference(&self, other: &Trial) -> Option<usize> {
        let pairs = self.fingerprints.iter().zip(&other.fingerprints);
        let agreed = pairs.take_while(|(ours, theirs)| ours == theirs).count();
        let next = |trial: &Trial| match trial.fingerprints.get(agreed) {
            Some(&answer) => Some(Ok(answer)),
            None if trial.met_limit() => None,
            None => Some(Err(trial.error.is_none())),
        };
        (next(self)? != next(other)?).then_some(agreed)
    }
}

fn fingerprint(answer: &Answer, interrupt: &AtomicBool) -> Result<u64, Error> {
    let hasher = DefaultHasher::new();
    let mut text = BufWriter::new(Hashed { hasher, interrupt });
    match answer.write_to(&mut text).and_then(|()| text.flush()) {
        Ok(()) => Ok(text.get_ref().hasher.finish()),
        Err(_) => Err(Error::interrupted()),
    }
}

/// Hashes what is written to it. An answer with much sharing can take years to write out, so this
/// heeds the interrupt.
struct Hashed<'a> {
    hasher: DefaultHasher,
    interrupt: &'a AtomicBool,
}

impl Write for Hashed<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.interrupt.load(Ordering::Relaxed) {
            return Err(io::Error::other("interrupted"));
        }
        self.hasher.write(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn trial(query: &str) -> Trial {
        let mut engine = Engine::new();
        engine.add_source("m.mod", "module m. type spin o. spin :- spin.");
        engine.load("m").unwrap();
        engine.options_mut().max_steps = Some(1000);
        Trial::run(&mut engine, query, None).unwrap()
    }

    fn difference(a: &str, b: &str) -> Option<usize> {
        let (a, b) = (trial(a), trial(b));
        assert_eq!(a.first_difference(&b), b.first_difference(&a));
        a.first_difference(&b)
    }

    #[test]
    fn answers_differ_in_value_order_or_number() {
        assert_eq!(difference("X = 1 ; X = 2.", "X = 1 ; X is 1 + 1."), None);
        assert_eq!(difference("X = 1 ; X = 2.", "X = 1 ; X = 3."), Some(1));
        assert_eq!(difference("X = 1 ; X = 2.", "X = 2 ; X = 1."), Some(0));
        assert_eq!(difference("X = 1 ; X = 2.", "X = 1."), Some(1));
        assert_eq!(difference("true.", "fail."), Some(0));
    }

    #[test]
    fn an_error_differs_from_an_end() {
        assert_eq!(difference("X = 1.", "X = 1 ; X is 1 div 0."), Some(1));
    }

    #[test]
    fn a_limit_hides_only_what_comes_after_it() {
        assert_eq!(difference("X = 1 ; spin.", "X = 1 ; X = 2."), None);
        assert_eq!(difference("X = 3 ; spin.", "X = 1 ; X = 2."), Some(0));
        assert_eq!(difference("X = 1 ; X = 2 ; spin.", "X = 1."), Some(1));
    }
}
