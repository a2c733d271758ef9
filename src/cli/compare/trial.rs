//! One query under one strategy.

use std::hash::{DefaultHasher, Hasher};
use std::io::{self, BufWriter, Write};
use std::time::{Duration, Instant};

use crate::cli::{Failure, interrupt};
use crate::{Answer, Engine, Error, ErrorKind, Meter, Strategy};

pub(in crate::cli) struct Trial {
    pub strategy: Strategy,
    pub meter: Meter,
    /// The time spent solving, without compiling the query or looking at its answers.
    pub time: Duration,
    /// A hash of each answer's text, since the answers themselves may fill the memory.
    pub answers: Vec<u64>,
    pub error: Option<Error>,
}

impl Trial {
    /// Fails only if the query is wrong or the user interrupts it.
    pub(super) fn run(
        engine: &mut Engine,
        query: &str,
        maximum: Option<u64>,
    ) -> Result<Trial, Failure> {
        let mut trial = Trial {
            strategy: engine.options().strategy,
            meter: Meter::default(),
            time: Duration::ZERO,
            answers: Vec::new(),
            error: None,
        };
        let mut answers = match engine.query(query) {
            Ok(answers) => answers,
            Err(error) => return trial.ended_by(error),
        };
        let most = if answers.has_variables() { u64::MAX } else { 1 };
        for _ in 0..most.min(maximum.unwrap_or(most)) {
            let start = Instant::now();
            let next = answers.next();
            trial.time += start.elapsed();
            trial.meter = answers.meter();
            match next {
                Some(Ok(answer)) => trial.answers.push(fingerprint(&answer)?),
                Some(Err(error)) => return trial.ended_by(error),
                None => break,
            }
        }
        Ok(trial)
    }

    fn ended_by(self, error: Error) -> Result<Trial, Failure> {
        match error.kind() {
            ErrorKind::Halted => Ok(self),
            ErrorKind::Source | ErrorKind::Interrupted | ErrorKind::ClosedPipe => Err(error.into()),
            ErrorKind::Runtime | ErrorKind::MemoryLimit | ErrorKind::StepLimit => Ok(Trial {
                error: Some(error),
                ..self
            }),
        }
    }

    pub fn finished(&self) -> bool {
        self.error.is_none()
    }

    pub fn outcome(&self) -> &'static str {
        match self.error.as_ref().map(Error::kind) {
            None => "finished",
            Some(ErrorKind::MemoryLimit) => "out of memory",
            Some(ErrorKind::StepLimit) => "out of steps",
            Some(_) => "error",
        }
    }

    fn met_limit(&self) -> bool {
        self.error
            .as_ref()
            .is_some_and(|error| error.kind() != ErrorKind::Runtime)
    }

    /// The index of the first answer on which two trials differ. An end or an error counts as an
    /// answer; a limit does not, since it hides what would have come next.
    pub(super) fn first_difference(&self, other: &Trial) -> Option<usize> {
        let pairs = self.answers.iter().zip(&other.answers);
        let agreed = pairs.take_while(|(ours, theirs)| ours == theirs).count();
        let next = |trial: &Trial| match trial.answers.get(agreed) {
            Some(&answer) => Some(Ok(answer)),
            None if trial.met_limit() => None,
            None => Some(Err(trial.finished())),
        };
        (next(self)? != next(other)?).then_some(agreed)
    }
}

fn fingerprint(answer: &Answer) -> Result<u64, Failure> {
    let mut text = BufWriter::new(Hashed(DefaultHasher::new()));
    match answer.write_to(&mut text).and_then(|()| text.flush()) {
        Ok(()) => Ok(text.get_ref().0.finish()),
        Err(_) => Err(Failure::interrupted()),
    }
}

/// Hashes what is written to it, until Ctrl-C is pressed.
struct Hashed(DefaultHasher);

impl Write for Hashed {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if interrupt::is_pending() {
            return Err(io::Error::other("interrupted"));
        }
        self.0.write(bytes);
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
