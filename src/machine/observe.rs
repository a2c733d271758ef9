//! The profiler. Its instructions exist only in code compiled for it.

use super::assumptions::Assumptions;
use crate::compile::{Compiler, PredId, Subject};
use crate::ledger::{Ledger, Stack};
use crate::term::{Attempt, Heap, Phase};
use crate::typed::ConstId;

#[derive(Clone, Copy, Default)]
pub(crate) struct Counts {
    pub calls: u64,
    pub choice_points: u64,
    pub heap_bytes: u64,
    pub tables: u64,
    pub table_answers: u64,
}

pub(super) struct Profile {
    /// By predicate.
    rows: Stack<Counts>,
    /// The predicate whose clause is running, and the bytes allocated before it took over.
    owner: Option<PredId>,
    charged_bytes: u64,
}

fn allocated_bytes(heap: &Heap) -> u64 {
    let meter = heap.reading();
    Phase::ALL
        .iter()
        .map(|&phase| meter.total(phase).bytes)
        .sum()
}

impl Profile {
    pub fn new(ledger: &Ledger) -> Profile {
        Profile {
            rows: Stack::new(ledger),
            owner: None,
            charged_bytes: 0,
        }
    }

    pub fn row(&mut self, pred: PredId) -> Attempt<&mut Counts> {
        self.rows.pad_to(pred.0 as usize + 1, Counts::default)?;
        Ok(&mut self.rows[pred.0 as usize])
    }

    /// Charges allocations to this predicate from now on.
    pub fn hand_to(&mut self, heap: &Heap, pred: PredId) -> Attempt {
        let allocated = allocated_bytes(heap);
        if let Some(owner) = self.owner.replace(pred) {
            self.row(owner)?.heap_bytes += allocated - self.charged_bytes;
        }
        self.charged_bytes = allocated;
        Ok(())
    }

    /// The counts of each of the program's predicates that was called.
    pub fn report(
        &self,
        heap: &Heap,
        compiler: &Compiler,
        assumptions: &Assumptions,
    ) -> Vec<(ConstId, Counts)> {
        let called = (0..)
            .map(PredId)
            .zip(self.rows.iter().copied())
            .filter(|(_, counts)| counts.calls > 0);
        let named = called.filter_map(|(pred, mut counts)| {
            counts.choice_points += assumptions.choices_made(pred);
            if self.owner == Some(pred) {
                counts.heap_bytes += allocated_bytes(heap) - self.charged_bytes;
            }
            match compiler.predicate(pred).subject {
                Subject::Constant(constant, _) => Some((constant, counts)),
                _ => None,
            }
        });
        named.collect()
    }
}
