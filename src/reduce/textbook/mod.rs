//! Textbook mode, in which reduction does all that it would in Qi's study.
//!
//! The switch is `Heap::is_textbook` at run time, and `Mode::textbook` in the compiler.
//!
//! Her unifier normalises every term that it binds a variable to, in order to make the occurs check.
//! Ours looks only where the flag `VARS` says that a variable may be. So in this mode a term that
//! *may not be normal* carries that flag too: each suspension, and each application that a clause or
//! a substitution makes. The ordinary check then reduces it, and clears the flag once it is normal
//! and ground. That costs the default mode nothing, and no normal term is walked twice.
//!
//! | Short cut | Turned off in |
//! |---|---|
//! | pending abstractions and raised scopes | `Unifier::scope_under_pis` |
//! | binding a variable to a ground term that is not normal | `Heap::grounded` |
//! | no occurs check for a lone variable, or for a new one in `X = t` | `compile/` |
//! | contracting written redexes, and joining `F a` to the arguments that `F` has | `compile/` |
//! | passing a variable to a call without head-normalising it | `compile/` |
//! | leaving an abstraction a closure | `combined.rs` here |
//! | not renumbering a closed term, even without annotations | [`Reducer::meaning`] |

mod combined;

pub(super) use combined::Sequel;

use super::Reducer;
use crate::term::{Attempt, Cell, Context, Flags, Meaning, Tag};

impl Reducer {
    /// A new term that may not be normal, flagged so if this is textbook mode.
    #[inline(always)]
    pub(super) fn unreduced(&self, term: Cell) -> Cell {
        match self.heap.is_textbook {
            true => term.with(Flags::VARS),
            false => term,
        }
    }

    #[inline]
    pub(super) fn suspension(&mut self, skeleton: Cell, context: Context) -> Attempt<Cell> {
        let suspension = self.heap.new_suspension(skeleton, context)?;
        Ok(self.unreduced(suspension))
    }

    /// Whether a closed term is known to need no renumbering.
    #[inline(always)]
    pub(super) fn spares_closed_terms(&self) -> bool {
        self.annotations || !self.heap.is_textbook
    }

    /// Rules r3 to r5.
    pub(super) fn meaning(&self, context: Context, index: u32) -> Meaning {
        match self.spares_closed_terms() {
            true => self.heap.look_up(context, index),
            false => self.heap.look_up_unannotated(context, index),
        }
    }

    /// Her `hn_ex`, which goes on under the binders of its result.
    pub(super) fn explicit_by_the_book(&mut self, term: Cell) -> Attempt<Cell> {
        let result = self.explicit(term)?;
        let mut inner = result;
        while inner.is(Tag::Lam) {
            let body = self.heap.follow(self.heap.under(inner, inner.binders()));
            inner = self.explicit(body)?;
        }
        Ok(result)
    }
}
