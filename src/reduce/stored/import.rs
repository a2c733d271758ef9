//! Bringing an abstraction from the heap into the store.
//!
//! No substitution changes a closed subterm, so it enters as a leaf. So does an index that is
//! loose in the whole abstraction.

use super::leaves::Atom;
use super::store::granted;
use super::{Reducer, Stored};
use crate::graph::Id;
use crate::graph::nameless::{Loose, Sharing};
use crate::ledger::{Ledger, Stack};
use crate::term::{Attempt, Cell, Context, Flags, Tag};

/// A part is remembered, in case it is shared, once this many nodes would have to be brought again.
/// That bounds the cost of a shared part, and spares most nodes an entry in the table.
const WORTH_REMEMBERING: u32 = 16;

#[derive(Clone, Copy)]
enum Task {
    Bring(Cell),
    /// Applies the last result but one to the last.
    Apply,
    /// The last result is all that is under the binders of this term, if it has any.
    Finish(Cell),
}

#[derive(Clone, Copy)]
struct Brought {
    node: Id,
    loose: Loose,
    /// How many nodes it has outside its remembered parts.
    weight: u32,
}

/// The working space of one import.
pub(super) struct Import {
    tasks: Stack<Task>,
    results: Stack<Brought>,
    sharing: Sharing<Cell, Id>,
}

impl Import {
    pub fn new(ledger: &Ledger) -> Import {
        Import {
            tasks: Stack::new(ledger),
            results: Stack::new(ledger),
            sharing: Sharing::new(ledger),
        }
    }

    pub fn bytes(&self) -> usize {
        self.tasks.bytes() + self.results.bytes() + self.sharing.bytes()
    }

    fn take_result(&mut self) -> Brought {
        self.results.pop().expect("each part leaves a result")
    }

    fn add_result(&mut self, node: Id, loose: Loose, weight: u32) -> Attempt {
        let brought = Brought {
            node,
            loose,
            weight,
        };
        Ok(self.results.push(brought)?)
    }
}

impl Reducer {
    /// A `Lam` as it is in the store, to which it is brought unless it is known to be there.
    #[inline]
    pub(super) fn stored_abstraction(&mut self, lam: Cell) -> Attempt<Stored> {
        let known = if self.heap.is_static(lam) {
            self.store.abstractions.get(&lam).copied()
        } else {
            let handle = self.heap.noted_handle(lam);
            handle.and_then(|handle| self.behind(handle))
        };
        known.map_or_else(|| self.import(lam), Ok)
    }

    /// Spares a `Lam` that is applied again a second trip to the store.
    pub(super) fn remember_abstraction(&mut self, lam: Cell, stored: Stored) -> Attempt {
        if self.heap.is_static(lam) {
            if stored.holes.hole_count() == 0 {
                self.store.abstractions.insert(lam, stored)?;
            }
        } else if self
            .heap
            .follow(self.heap.under(lam, lam.binders()))
            .has(Flags::OPEN)
        {
            let handle = self.new_handle(stored)?;
            self.heap.note_handle(lam, handle)?;
        }
        Ok(())
    }

    #[inline(never)]
    fn import(&mut self, lam: Cell) -> Attempt<Stored> {
        let is_in_program = self.heap.is_static(lam);
        let mut stored = Stored {
            node: Id(0),
            flags: Flags::NONE,
            holes: Context::entering(lam.without(Flags::OPEN)),
        };
        self.start_parts_of(lam, &mut stored)?;
        while let Some(task) = self.store.import.tasks.pop() {
            match task {
                Task::Bring(term) => self.bring(term, is_in_program, &mut stored)?,
                Task::Apply => self.apply_brought()?,
                Task::Finish(term) => self.finish_bringing(term)?,
            }
        }
        self.store.report(&mut self.heap);
        let import = &mut self.store.import;
        stored.node = import.take_result().node;
        import.tasks.release_spare();
        import.results.release_spare();
        import.sharing.clear();
        self.remember_abstraction(lam, stored)?;
        Ok(stored)
    }

    /// Leaves the result for `term`, or else the tasks that will.
    fn bring(&mut self, term: Cell, is_in_program: bool, into: &mut Stored) -> Attempt {
        let mut term = self.heap.follow(term);
        while term.is(Tag::Susp) && !term.is_closed() {
            let layer = self.lazy_read(term)?;
            term = self.heap.follow(layer);
        }
        let depth = self.store.import.sharing.depth();
        let (node, loose) = if term.is_closed() {
            let leaf = self.bring_leaf(term, is_in_program, into)?;
            (leaf, Loose::default())
        } else if term.is(Tag::Index) {
            let node = if term.id() > depth {
                self.bring_leaf(Cell::index(term.id() - depth), false, into)?
            } else {
                granted(self.store.terms.variable(term.id() - 1), &mut self.heap)?
            };
            (node, Loose::index(term.id() - 1))
        } else if let Some(known) = self.store.import.sharing.get(term) {
            known
        } else {
            return self.start_parts_of(term, into);
        };
        self.store.import.add_result(node, loose, 1)
    }

    /// Sets the tasks for a `Lam`, `App` or `Struct`.
    fn start_parts_of(&mut self, term: Cell, into: &mut Stored) -> Attempt {
        self.heap.pulse()?;
        let tasks = &mut self.store.import.tasks;
        tasks.push(Task::Finish(term))?;
        let (args, count) = self.heap.arguments(term);
        for position in (0..count).rev() {
            tasks.push(Task::Apply)?;
            tasks.push(Task::Bring(self.heap.get(args + position)))?;
        }
        match term.tag() {
            Tag::App => Ok(tasks.push(Task::Bring(self.heap.app_head(term)))?),
            Tag::Lam => {
                tasks.push(Task::Bring(self.heap.under(term, term.binders())))?;
                (0..term.binders()).try_for_each(|_| {
                    self.store.import.sharing.enter()?;
                    granted(self.store.terms.open_binder(), &mut self.heap)
                })
            }
            _ => {
                into.flags |= self.heap.symbols.cell(term.symbol()).flags();
                let constructor = self.leaf_for(Atom::Constructor(term.symbol()))?;
                self.store
                    .import
                    .add_result(constructor, Loose::default(), 1)
            }
        }
    }

    fn apply_brought(&mut self) -> Attempt {
        let import = &mut self.store.import;
        let (argument, function) = (import.take_result(), import.take_result());
        let app = self.store.terms.app(function.node, argument.node);
        import.add_result(
            granted(app, &mut self.heap)?,
            function.loose.with(argument.loose),
            function.weight.saturating_add(argument.weight),
        )
    }

    fn finish_bringing(&mut self, term: Cell) -> Attempt {
        let import = &mut self.store.import;
        let Brought {
            mut node,
            mut loose,
            mut weight,
        } = import.take_result();
        if term.is(Tag::Lam) {
            for _ in 0..term.binders() {
                node = granted(self.store.terms.close_binder(node), &mut self.heap)?;
            }
            import.sharing.leave(term.binders());
            loose = loose.outside(term.binders());
            weight = weight.saturating_add(term.binders());
        }
        if weight >= WORTH_REMEMBERING {
            import.sharing.insert(term, (node, loose))?;
            weight = 1;
        }
        import.add_result(node, loose, weight)
    }
}
