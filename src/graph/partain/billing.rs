//! What the FFP Machine is charged for the things that our one processor does by scanning.

use super::{Symbol, Tape};
use crate::graph::cost::{Bill, StepPart};

/// Charges nothing, and measures nothing, unless there is a bill.
pub(super) struct Billing<'a>(pub Option<&'a mut Bill>);

impl Billing<'_> {
    /// One match, or one rule that needs no room.
    #[inline]
    pub fn trip(&mut self, part: StepPart) {
        if let Some(bill) = &mut self.0 {
            bill.charge(part, 1, 0);
        }
    }

    /// The contraction, and the check of the new suspension that follows it.
    #[inline]
    pub fn beta(&mut self) {
        if let Some(bill) = &mut self.0 {
            bill.charge(StepPart::Beta, 1, 0);
            bill.charge(StepPart::Tidying, 1, 0);
            bill.end_step();
        }
    }

    /// His multi-λ-up lifts the whole run of abstractions at `at`, and must make room for the
    /// closing brace of each.
    #[inline]
    pub fn lambda_up(&mut self, tape: &Tape, at: usize) {
        if let Some(bill) = &mut self.0 {
            let run = (at..tape.len()).take_while(|&at| tape.get(at) == Symbol::Lam);
            bill.charge(StepPart::Tidying, 1, run.count());
        }
    }

    /// The copy of a pointee into one of the pointers to its suspension, and the check whether
    /// that is now useless. His terms are always tidy and ours are not, so what only a useless
    /// suspension holds counts neither as a symbol nor as a pointer.
    #[inline]
    pub fn fill(&mut self, tape: &mut Tape, suspension: usize, pointee: usize) {
        let Some(bill) = &mut self.0 else { return };
        let copied = pointee..tape.skip(pointee, 1);
        let (mut pointers, mut visited) = (0, Vec::new());
        let useless = tape.find_useless(|at, binder| {
            pointers += usize::from(binder == Some(suspension));
            visited.extend(Some(at).filter(|at| copied.contains(at)));
        });
        let symbols = visited.iter().filter(|&&at| !useless[at]).count();
        let part = match pointers {
            1 => StepPart::LastInstance,
            _ => StepPart::SharedRator,
        };
        bill.charge(part, 1, symbols);
        bill.charge(StepPart::Tidying, 1, 0);
    }
}
