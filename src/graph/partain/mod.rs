//! Reduction without pointers, after chapters 4 and 5 of Partain, "Graph Reduction Without
//! Pointers".
//!
//! The term is a tree, spelt out in an array of symbols. A suspension `[B P]` holds one copy of its
//! pointee `P` for the variables in `B` that are bound to it, so binding indices do the work of
//! pointers. It makes the contractions of [`super::wadsworth`], one for one.
//!
//! For example, `(\x.f x x) (g a)` becomes `[(f 0 0) (g a)]`. Each `0` is bound by the suspension,
//! and so is a *pointer* to the one `g a`. A *rator* is the function of an application, and a
//! *rand* its argument.
//!
//! His machine has a processor for each symbol, and ours has one for all. So:
//!
//! - Symbols are in prefix order, with no closing brackets, and a suspension binds only in its body.
//!   The βs rule then erases one symbol and changes no index.
//! - The mark that a pointee has been followed is on the suspension, not on each pointer.
//! - A tidying rule is applied when the search needs it, and useless suspensions are also swept out
//!   whenever the array has doubled. λ-up lifts only an abstraction that is about to be applied.

mod billing;
mod convert;
mod rules;
mod search;
mod tape;

use super::cost::Bill;
use super::{Form, Leaf, Reducer, Run, Stop, Term};
use billing::Billing;
use tape::Tape;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Symbol {
    /// Followed by rator and rand.
    App,
    /// Followed by a body.
    Lam,
    /// Followed by body and pointee.
    Sus(Pointee),
    /// A binding index, from 0. If its binder is a suspension, it is a pointer.
    Var(u32),
    Leaf(Leaf),
}

/// What following a pointer has found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Pointee {
    Unfollowed,
    /// Nothing yet. The search comes this way again each time that it starts the body afresh.
    Entered,
    NormalAbstraction,
    NormalRigid,
}

impl Symbol {
    /// How the symbol changes the number of terms that are still to be read.
    #[inline]
    fn balance(self) -> isize {
        match self {
            Symbol::App | Symbol::Sus(_) => 1,
            Symbol::Lam => 0,
            Symbol::Var(_) | Symbol::Leaf(_) => -1,
        }
    }

    fn is_atom(self) -> bool {
        matches!(self, Symbol::Var(_) | Symbol::Leaf(_))
    }

    fn is_suspension(self) -> bool {
        matches!(self, Symbol::Sus(_))
    }
}

pub(crate) struct Partain {
    tape: Tape,
    /// Kept if it is there. That takes a scan of the array for each copy.
    pub bill: Option<Bill>,
}

impl Partain {
    /// What a `let` shares becomes a suspension.
    pub fn load(term: &Term) -> Partain {
        Partain {
            tape: Tape::new(convert::spell(term)),
            bill: None,
        }
    }
}

impl Reducer for Partain {
    fn reduce(&mut self, form: Form, run: &mut Run) -> Result<(), Stop> {
        let mut search = search::Search::new(&self.tape, form);
        loop {
            let mut billing = Billing(self.bill.as_mut());
            let Some(redex) = search.next_redex(&mut self.tape, run, &mut billing)? else {
                return Ok(());
            };
            run.step(self.tape.bytes())?;
            self.tape.beta(redex);
            billing.beta();
            run.show(self)?;
        }
    }

    fn term(&self, _: &Run) -> Result<Term, Stop> {
        Ok(convert::read(&self.tape))
    }

    fn nodes_made(&self) -> u64 {
        self.tape.written()
    }
}
