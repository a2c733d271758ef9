//! The calls of Rust predicates that have more answers to give.
//!
//! Each belongs to a choice point, which it knows by its height in their stack. A cut does not look
//! here: what it leaves behind is dropped when that height is next used, or the query ends.

use super::choices::Choices;
use super::world::Retry;
use crate::ledger::{Ledger, Refused, Stack};

pub(super) struct Retries {
    /// Lowest first.
    waiting: Stack<(u32, Retry)>,
    /// The one that backtracking has come back to, until its call is made.
    pub resumed: Option<Retry>,
}

impl Retries {
    pub fn new(ledger: &Ledger) -> Retries {
        Retries {
            waiting: Stack::new(ledger),
            resumed: None,
        }
    }

    /// Keeps `retry` for the choice point that has just been made.
    pub fn keep(&mut self, choices: &Choices, retry: Retry) -> Result<(), Refused> {
        self.take(choices);
        self.waiting.push((choices.mark().id(), retry))
    }

    /// Backtracking has returned to the newest choice point.
    pub fn resume(&mut self, choices: &Choices) {
        self.resumed = self.take(choices);
    }

    /// Removes all from the height of the newest choice point up, and gives the lowest.
    fn take(&mut self, choices: &Choices) -> Option<Retry> {
        let height = choices.mark().id();
        let lowest = self.waiting.partition_point(|&(own, _)| own < height);
        self.waiting.truncate(lowest + 1);
        let is_there = self.waiting.len() > lowest;
        is_there
            .then(|| self.waiting.pop())?
            .map(|(_, retry)| retry)
    }
}
