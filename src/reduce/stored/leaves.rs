//! What the leaves of a store stand for.

use super::store::granted;
use super::{Reducer, Stored};
use crate::graph::kept::Top;
use crate::graph::{Id, Leaf};
use crate::reduce::Strategy;
use crate::term::{Attempt, Cell, Context, Flags, Level, Meaning, Phase, Symbol, Tag};

/// Only a hole can stand for something that backtracking frees or a collection moves.
#[derive(Clone, Copy)]
pub(super) enum Atom {
    /// Whatever the handle's environment has in this place.
    Hole(u32),
    /// A constant of the program, which heads just as many arguments as the symbol takes.
    Constructor(Symbol),
    /// A `pi` constant that has no type.
    Fresh(Level),
    /// A closed part of the program's text, by its place in the store's list of those.
    Literal(u32),
}

impl Atom {
    #[inline]
    pub fn of(Leaf(bits): Leaf) -> Atom {
        match (bits & 3, bits >> 2) {
            (0, number) => Atom::Hole(number),
            (1, symbol) => Atom::Constructor(Symbol(symbol)),
            (2, level) => Atom::Fresh(Level(level)),
            (_, place) => Atom::Literal(place),
        }
    }

    /// Each number fits: the first three are payloads of cells, and the static area has fewer
    /// than 2²⁹ words.
    #[inline]
    fn leaf(self) -> Leaf {
        Leaf(match self {
            Atom::Hole(number) => number << 2,
            Atom::Constructor(Symbol(symbol)) => symbol << 2 | 1,
            Atom::Fresh(Level(level)) => level << 2 | 2,
            Atom::Literal(place) => place << 2 | 3,
        })
    }
}

impl Reducer {
    #[inline]
    pub(super) fn leaf_for(&mut self, atom: Atom) -> Attempt<Id> {
        if let Atom::Constructor(symbol) = atom {
            // The collector does not look into the store.
            self.heap.symbols.pin(symbol);
        }
        granted(self.store.terms.leaf(atom.leaf()), &mut self.heap)
    }

    /// What `atom` stands for. A constructor takes its arguments from those that are waiting.
    #[inline]
    pub(super) fn cell_for_atom(&mut self, atom: Atom, holes: Context) -> Attempt<Cell> {
        match atom {
            Atom::Hole(number) => match self.heap.fill_hole(holes, number) {
                Meaning::Index(index) => Ok(Cell::index(index)),
                Meaning::Term { term, shift } => self.lift(term, shift),
            },
            Atom::Fresh(level) => Ok(Cell::fresh(level)),
            Atom::Literal(place) => Ok(self.store.literal(place)),
            Atom::Constructor(symbol) => {
                let constructor = self.heap.symbols.cell(symbol);
                let arity = self.heap.arity(constructor) as usize;
                if arity == 0 {
                    return Ok(constructor);
                }
                let base = self.scratch.len() - arity;
                self.scratch[base..].reverse();
                self.rebuild(Phase::Reduction, constructor, constructor, base)
            }
        }
    }

    /// The node that stands for the argument of a redex whose function is `into`.
    ///
    /// An abstraction that is in the store, and has no holes, is itself. `memo` makes a hole even
    /// of a constant, so that redexes which differ only in their arguments share one result.
    pub(super) fn bring_argument(&mut self, arg: Cell, into: &mut Stored) -> Attempt<Id> {
        let arg = self.heap.follow(arg);
        if let Some(lam) = self.behind(arg)
            && lam.holes.hole_count() == 0
            && self.store.terms.top(lam.node) == Top::Lam
        {
            into.flags |= lam.flags;
            return Ok(lam.node);
        }
        match self.strategy {
            Strategy::Memo => self.new_hole(arg, into),
            _ => self.bring_leaf(arg, false, into),
        }
    }

    /// A leaf for a term that the store is not to look into.
    pub(super) fn bring_leaf(
        &mut self,
        term: Cell,
        is_in_program: bool,
        into: &mut Stored,
    ) -> Attempt<Id> {
        let atom = match term.tag() {
            Tag::Struct if self.heap.arity(term) == 0 => Atom::Constructor(term.symbol()),
            Tag::Fresh if term == Cell::fresh(term.level()) => Atom::Fresh(term.level()),
            _ if is_in_program && term.is_closed() => Atom::Literal(self.store.place_of(term)?),
            _ => return self.new_hole(term, into),
        };
        into.flags |= term.flags().only(Flags::CONSTANTS);
        self.leaf_for(atom)
    }

    fn new_hole(&mut self, term: Cell, into: &mut Stored) -> Attempt<Id> {
        let hole = Atom::Hole(into.holes.hole_count());
        into.holes = self.heap.push_term(into.holes, term)?;
        self.leaf_for(hole)
    }
}
