//! What one query leaves to the next: compiled code, the terms that it names, and mapped memory.

use std::sync::Arc;

use super::frames::{FrameId, Frames};
use super::settings::Settings;
use super::solver::Accelerator;
use crate::compile::{Compiler, Inputs};
use crate::ledger::Ledger;
use crate::term::{Attempt, Budget, Heap};

/// The code of past queries is garbage. A carryover is dropped once they have added this much, or as
/// much as the first one did.
const LEAST_STALE_BYTES: usize = 4 << 20;

/// Invariant: the heap holds nothing but the static terms, symbols and strings of the code.
pub(crate) struct Carryover {
    pub(super) heap: Heap,
    pub(super) compiler: Compiler,
    pub(super) frames: Frames,
    pub(super) accelerator: Option<Box<dyn Accelerator>>,
    /// What the ledger held after the first query.
    pub(super) first_bytes: Option<usize>,
}

impl Carryover {
    /// `earlier` if its code serves, and otherwise a new one, with the ledger opened for a query.
    pub(super) fn for_query(
        earlier: Option<Carryover>,
        inputs: Arc<Inputs>,
        settings: &Settings,
        ledger: &mut Ledger,
    ) -> Attempt<Carryover> {
        let earlier = earlier.filter(|earlier| earlier.compiler.inputs().shares_code_with(&inputs));
        *ledger = earlier
            .as_ref()
            .map_or_else(Ledger::unlimited, |earlier| earlier.heap.ledger().clone());
        ledger.reopen(
            settings.max_memory.min(Settings::MOST_MEMORY),
            settings.grants,
        );
        let budget = Budget::new(
            ledger.clone(),
            settings.max_steps,
            settings.interrupt.clone(),
        );
        let Some(mut carryover) = earlier else {
            let mut heap = Heap::new(budget).ok_or_else(|| ledger.system_refuses())?;
            let compiler = Compiler::new(inputs, &mut heap)?;
            return Ok(Carryover {
                heap,
                compiler,
                frames: Frames::new(ledger)?,
                accelerator: None,
                first_bytes: None,
            });
        };
        carryover.heap.restart(budget);
        carryover.compiler.change_query(inputs);
        Ok(carryover)
    }

    /// Frees what the query made. `None` if the rest is not worth keeping.
    pub(super) fn tidied(mut self) -> Option<Carryover> {
        // A limit may have been reached in the middle of compiling.
        if self.heap.budget.is_stopped() {
            return None;
        }
        self.heap.clear();
        self.frames.release_above(FrameId::BOTTOM);
        let held = self.heap.ledger().used();
        let first = *self.first_bytes.get_or_insert(held);
        (held.saturating_sub(first) < first.max(LEAST_STALE_BYTES)).then_some(self)
    }
}
