//! The `dag` and `memo` strategies, which substitute in a store of their own.
//!
//! An abstraction enters the store when it is first applied (`import.rs`), and stays there. Only the
//! top layer of a result comes back to the heap, with a handle for each argument.
//!
//! ```text
//! on the heap     (x\ f (g x) Y) T
//! in the store    λ. f (g #1) hole0         holes: Y
//! contracted      f (g hole1) hole0         holes: Y, T
//! on the heap     f HANDLE Y                where HANDLE is `g hole1` with those holes
//! ```
//!
//! The store never looks into a hole (`leaves.rs`). What it holds is therefore true whatever the
//! query binds, and backtracking has nothing to undo in it. A hole that comes to the head is
//! reduced on the heap, where all who share it gain.

mod import;
mod leaves;
mod store;

pub(super) use store::Store;

use super::{Reducer, is_stuck};
use crate::graph::Id;
use crate::graph::kept::Top;
use crate::term::{Attempt, Cell, Context, Flags, Phase, Tag};
use leaves::Atom;

/// A term in the store: what a handle holds.
#[derive(Clone, Copy)]
struct Stored {
    node: Id,
    /// Those of the constants in it.
    flags: Flags,
    holes: Context,
}

impl Stored {
    fn at(self, node: Id) -> Stored {
        Stored { node, ..self }
    }
}

/// A node on the heap whose result is being computed.
#[derive(Clone, Copy)]
struct Update {
    node: Cell,
    /// Where the arguments that wait for the result start.
    outer_base: usize,
}

impl Reducer {
    /// The weak head normal form of an `App` or `Susp`.
    pub(super) fn in_store(&mut self, mut term: Cell) -> Attempt<Cell> {
        // The arguments that `term` is applied to are in `scratch` from `base` on, last first.
        let (floor, mut base) = (self.store.updates.len(), self.scratch.len());
        loop {
            self.store.compact_if_due(&mut self.heap)?;
            term = self.heap.follow(term);
            let applied = self.scratch.len() > base;
            term = match (term.tag(), self.behind(term)) {
                (Tag::Susp, None) => self.lazy_read(term)?,
                (_, Some(stored)) if self.store.terms.top(stored.node) != Top::Lam => {
                    base = self.await_node(term, base)?;
                    self.advance(stored, base)?
                }
                (_, Some(stored)) if applied => self.advance(stored, base)?,
                (Tag::Lam, _) if applied => {
                    let stored = self.stored_abstraction(term)?;
                    self.advance(stored, base)?
                }
                (Tag::Pending, _) => self.enter_pending(term, base)?,
                (Tag::App, _) if applied || !is_stuck(self.heap.app_head(term)) => {
                    if !is_stuck(self.heap.app_head(term)) {
                        base = self.await_node(term, base)?;
                    }
                    let args = (0..term.arg_count()).rev();
                    self.scratch
                        .extend(args.map(|at| self.heap.app_arg(term, at)))?;
                    self.heap.app_head(term)
                }
                _ => {
                    let result = self.with_waiting(term, base)?;
                    let [.., update] = self.store.updates[floor..] else {
                        self.store.report_if_contracted(&mut self.heap);
                        return Ok(result);
                    };
                    self.store.updates.pop();
                    base = update.outer_base;
                    self.heap.overwrite(update.node, result)
                }
            };
        }
    }

    /// Overwrites a handle with the top layer of its term, and contracts nothing.
    pub(super) fn read_handle(&mut self, handle: Cell) -> Attempt<Cell> {
        let Some(mut stored) = self.behind(handle) else {
            return Ok(handle);
        };
        let layer = if self.store.terms.top(stored.node) == Top::Lam {
            self.open_abstraction(stored, handle.is_closed())?
        } else {
            let base = self.scratch.len();
            self.set_arguments_waiting(&mut stored)?;
            let head = self.cell_for(stored)?;
            self.with_waiting(head, base)?
        };
        self.store.report(&mut self.heap);
        Ok(self.heap.overwrite(handle, layer))
    }

    /// The term behind a handle that has not been overwritten.
    #[inline(always)]
    fn behind(&self, term: Cell) -> Option<Stored> {
        if !term.is(Tag::Susp) {
            return None;
        }
        let (skeleton, holes) = self.heap.suspension_parts(term);
        Some(Stored {
            node: Id(skeleton.stored_node()?),
            flags: skeleton.flags(),
            holes,
        })
    }

    /// Sets aside what waits for `node`, and returns the new base of the arguments.
    fn await_node(&mut self, node: Cell, outer_base: usize) -> Attempt<usize> {
        self.store.updates.push(Update { node, outer_base })?;
        Ok(self.scratch.len())
    }

    /// Contracts in the store until the head is a leaf, or an abstraction with no argument waiting
    /// above `base`. Returns that head.
    fn advance(&mut self, mut stored: Stored, base: usize) -> Attempt<Cell> {
        loop {
            let arg = match (
                self.set_arguments_waiting(&mut stored)?,
                &self.scratch[base..],
            ) {
                (Top::Leaf(leaf), _) => return self.cell_for_atom(Atom::of(leaf), stored.holes),
                (_, &[.., arg]) => arg,
                _ => return self.new_handle(stored),
            };
            self.scratch.pop();
            let value = self.bring_argument(arg, &mut stored)?;
            stored.node = self.store.contract(stored.node, value, &mut self.heap)?;
        }
    }

    /// Goes down the spine of `stored` to its head, and returns the top of that.
    #[inline]
    fn set_arguments_waiting(&mut self, stored: &mut Stored) -> Attempt<Top> {
        loop {
            let top = self.store.terms.top(stored.node);
            let Top::App(function, argument) = top else {
                return Ok(top);
            };
            let arg = self.cell_for(stored.at(argument))?;
            self.scratch.push(arg)?;
            stored.node = function;
        }
    }

    /// What a leaf stands for, or a handle on anything else.
    #[inline]
    fn cell_for(&mut self, stored: Stored) -> Attempt<Cell> {
        match self.store.terms.top(stored.node) {
            Top::Leaf(leaf) => self.cell_for_atom(Atom::of(leaf), stored.holes),
            _ => self.new_handle(stored),
        }
    }

    fn new_handle(&mut self, stored: Stored) -> Attempt<Cell> {
        let skeleton = Cell::stored(stored.node.0, stored.flags);
        self.suspension(skeleton, stored.holes)
    }

    /// Rule r7. The variable becomes a hole, which a binder that stays fills.
    fn open_abstraction(&mut self, lam: Stored, is_closed: bool) -> Attempt<Cell> {
        let variable = self.leaf_for(Atom::Hole(lam.holes.hole_count()))?;
        let body = self.store.terms.substitute(lam.node, variable);
        let body = Stored {
            node: store::granted(body, &mut self.heap)?,
            holes: self.heap.push_binder(lam.holes)?,
            ..lam
        };
        let body = self.cell_for(body)?;
        let opened = self.heap.new_lam(Phase::Reduction, 1, body, is_closed)?;
        self.remember_abstraction(opened, lam)?;
        Ok(opened)
    }
}
