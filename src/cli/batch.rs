//! Queries answered without asking, in the format of `tjsim -b`.

use std::ops::ControlFlow::{self, Break, Continue};

use super::{Failure, Status, console, measures};
use crate::{Answers, Engine, ErrorKind};

pub(super) struct Batch {
    pub maximum: u64,
    pub expected: u64,
    pub quiet: bool,
    pub stats: bool,
}

impl Batch {
    /// Solves the queries in turn and gives the worst status. As in `tjsim`, an error in one does
    /// not stop the next, but too few answers do.
    pub fn run(&self, engine: &mut Engine, queries: &[String]) -> Status {
        let mut worst = Status::Done;
        for (index, query) in queries.iter().enumerate() {
            let mut answers = match engine.query(query) {
                Ok(answers) => answers,
                Err(error) => {
                    worst = worst.max(Failure::from(error).report());
                    continue;
                }
            };
            let flow = self.solve(&mut answers);
            measures::report(&answers, self.stats);
            let (Break(status) | Continue(status)) = flow;
            worst = worst.max(status);
            if flow.is_break() || index + 1 == queries.len() {
                // A leak checker would scan the gigabytes that the machine has reserved.
                drop(answers);
                // Everything is flushed, and the system frees the program faster than `drop` does.
                std::process::exit(worst as i32);
            }
        }
        worst
    }

    fn solve(&self, answers: &mut Answers) -> ControlFlow<Status, Status> {
        let shows_answers = answers.has_variables() && !self.quiet;
        let wanted = if answers.has_variables() {
            self.maximum
        } else {
            1
        };
        let mut found = 0;
        while found < wanted {
            let next = answers.next();
            let will_print = shows_answers && matches!(next, Some(Ok(_)));
            if answers.take_open_line() && !will_print {
                console::end_terminal_line();
            }
            let shown = match next {
                None => break,
                Some(Ok(answer)) if shows_answers => console::print_answer(&answer),
                Some(Ok(_)) => Ok(()),
                Some(Err(error)) if error.kind() == ErrorKind::Halted => {
                    return Break(self.count(found));
                }
                Some(Err(error)) => Err(error.into()),
            };
            match shown {
                Ok(()) => found += 1,
                Err(end) if end.is_final || end.status == Status::Interrupted => {
                    return Break(end.report());
                }
                Err(failure) => return Continue(failure.report()),
            }
        }
        if !self.quiet && wanted > 0 {
            console::note(if found > 0 { "yes" } else { "no" });
        }
        match self.count(found) {
            Status::Done => Continue(Status::Done),
            status => {
                let expected = self.expected;
                let message = format!("fewer answers than expected: {found} of {expected}");
                Break(Failure::new(status, message).report())
            }
        }
    }

    fn count(&self, found: u64) -> Status {
        if found < self.expected {
            Status::TooFew
        } else {
            Status::Done
        }
    }
}
