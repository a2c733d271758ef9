//! Copying terms off the heap, in β-normal form and with their sharing.

use crate::ledger::{Charge, Ledger, Stack, Table};
use crate::reduce::{Reducer, is_abstraction};
use crate::term::{Addr, Attempt, Audience, Cell, Fail, Heap, Identity, Repeats, Sighting, Tag};
use crate::typed::{Node, Snapshot, TermId, Terms, VarId};

/// What a variable takes in a snapshot and among the names made for it.
const VARIABLE_BYTES: usize = 64;
/// Buffers that hold more than this are not kept for the next copy.
const KEPT_BYTES: usize = 64 << 10;

#[derive(Clone, Copy)]
enum Task {
    Copy(Cell),
    Abstract,
    /// Records the latest result as the copy of the newest of `watched`.
    Remember,
    /// Applies a head to this many of the latest results.
    Apply(TermId, u32),
}

/// An arena, and what it holds on the ledger.
pub(super) struct Destination<'a> {
    pub terms: &'a mut Terms,
    pub charge: &'a mut Charge,
    /// The number of the first variable that the copy adds.
    pub first_variable: u32,
}

/// Adds terms to an arena, numbering their variables. It keeps its buffers from call to call.
pub(super) struct Copier {
    tasks: Stack<Task>,
    results: Stack<TermId>,
    copies: Repeats<Identity, TermId>,
    watched: Stack<Identity>,
    numbers: Table<Addr, VarId>,
    variables: Stack<Cell>,
}

impl Copier {
    pub fn new(heap: &Heap) -> Copier {
        let ledger = heap.ledger();
        Copier {
            tasks: Stack::new(ledger),
            results: Stack::new(ledger),
            copies: Repeats::new(heap),
            watched: Stack::new(ledger),
            numbers: Table::new(ledger),
            variables: Stack::new(ledger),
        }
    }

    /// The variables that the last copy met, in the order of their numbers.
    pub fn variables(&self) -> &[Cell] {
        &self.variables
    }

    /// Copies the terms together, and returns their copies. If `may_pause`, it must be safe to start
    /// again after a collection.
    pub fn copy(
        &mut self,
        reducer: &mut Reducer,
        roots: &[Cell],
        to: &mut Destination,
        may_pause: bool,
    ) -> Attempt<&[TermId]> {
        loop {
            self.reset();
            self.tasks
                .extend(roots.iter().rev().copied().map(Task::Copy))?;
            while let Some(task) = self.tasks.pop() {
                self.perform(reducer, to, task, may_pause)?;
            }
            self.copies.restart();
            self.tasks.release_spare();
            // Reducing one term may have raised a variable that was copied before.
            if self
                .variables
                .iter()
                .all(|&var| reducer.heap.is_unbound(var))
            {
                return Ok(&self.results);
            }
        }
    }

    /// Binds each variable of a raised scope in the last copy to the application that it stands for,
    /// and says whether there was any. Which ones are left in that form depends on the strategy.
    pub fn spell_out(&self, reducer: &mut Reducer) -> Attempt<bool> {
        self.variables
            .iter()
            .try_fold(false, |any, &var| Ok(reducer.spell_out(var)? || any))
    }

    fn reset(&mut self) {
        self.tasks.clear();
        self.results.clear();
        self.watched.clear();
        self.copies.restart();
        self.numbers.clear();
        self.variables.clear();
    }

    pub fn release_spare(&mut self) {
        self.reset();
        self.results.release_spare();
        self.watched.release_spare();
        self.variables.release_spare();
    }

    fn perform(
        &mut self,
        reducer: &mut Reducer,
        to: &mut Destination,
        task: Task,
        may_pause: bool,
    ) -> Attempt {
        let last = self.results.last().copied().ok_or(Fail);
        let (count, term) = match task {
            Task::Copy(term) => return self.start(reducer, to, term, may_pause),
            Task::Remember => return self.copies.record(self.watched.pop().ok_or(Fail)?, last?),
            Task::Abstract => {
                to.terms.reserve(0, 0, to.charge)?;
                (1, to.terms.add(Node::Lam(last?)))
            }
            Task::Apply(head, count) => {
                let count = count as usize;
                to.terms.reserve(count, 0, to.charge)?;
                (
                    count,
                    to.terms
                        .apply(head, &self.results[self.results.len() - count..]),
                )
            }
        };
        self.results.truncate(self.results.len() - count);
        Ok(self.results.push(term)?)
    }

    /// Copies an atom, or adds the tasks for a compound term.
    fn start(
        &mut self,
        reducer: &mut Reducer,
        to: &mut Destination,
        term: Cell,
        may_pause: bool,
    ) -> Attempt {
        reducer.heap.pulse()?;
        let (heap, term) = (&reducer.heap, reducer.heap.follow(term));
        let may_be_large = !term.is_rigid() && !term.is(Tag::Var)
            || term.is(Tag::Str)
            || heap.arguments(term).1 > 0;
        if may_be_large {
            match self.copies.sight(|| heap.identity(term)) {
                Sighting::Unwatched => {}
                Sighting::First => {
                    self.watched.push(heap.identity(term))?;
                    self.tasks.push(Task::Remember)?;
                }
                Sighting::Again(copy) => return Ok(self.results.push(copy)?),
            }
        }
        let term = reducer.whnf_or_pause(term, may_pause)?;
        if is_abstraction(term) {
            return Ok(self
                .tasks
                .extend([Task::Abstract, Task::Copy(reducer.body(term)?)])?);
        }
        let heap = &reducer.heap;
        let (args, count) = heap.arguments(term);
        let head = self.atom(
            heap,
            to,
            if term.is(Tag::App) {
                heap.app_head(term)
            } else {
                term
            },
        )?;
        if count == 0 {
            return Ok(self.results.push(head)?);
        }
        self.tasks.push(Task::Apply(head, count))?;
        Ok(self.tasks.extend(
            (0..count)
                .rev()
                .map(|position| Task::Copy(heap.get(args + position))),
        )?)
    }

    fn atom(&mut self, heap: &Heap, to: &mut Destination, cell: Cell) -> Attempt<TermId> {
        let node = match constant_node(heap, cell) {
            Some(node) => node,
            None if cell.is(Tag::Str) => {
                let text = heap.strings.text(cell);
                to.terms.reserve(0, text.len(), to.charge)?;
                return Ok(to.terms.add_string(text));
            }
            None => Node::Var(match self.numbers.get(&cell.addr()) {
                Some(&known) => known,
                None => {
                    let var = VarId(to.first_variable + self.variables.len() as u32);
                    self.variables.push(cell)?;
                    self.numbers.insert(cell.addr(), var)?;
                    var
                }
            }),
        };
        to.terms.reserve(0, 0, to.charge)?;
        Ok(to.terms.add(node))
    }
}

/// The node for the head of a term in normal form, unless that is a string or a variable.
#[inline]
pub(super) fn constant_node(heap: &Heap, cell: Cell) -> Option<Node> {
    Some(match cell.tag() {
        Tag::Struct => Node::Const(heap.symbols.constant(cell.symbol())),
        Tag::Int => Node::Int(cell.int_value()),
        Tag::BigInt => Node::Int(heap.big_int_value(cell)),
        Tag::Real => Node::Real(heap.real_value(cell)),
        Tag::Index => Node::Bound(cell.id()),
        Tag::Fresh => Node::Fresh(cell.level().0),
        Tag::Stream => Node::Stream(cell.id()),
        _ => return None,
    })
}

/// Takes snapshots, one at a time.
pub(super) struct Camera {
    pub copier: Copier,
    snapshot: Snapshot,
    charge: Charge,
    names_charge: Charge,
}

impl Camera {
    pub fn new(heap: &Heap) -> Camera {
        let ledger: &Ledger = heap.ledger();
        Camera {
            copier: Copier::new(heap),
            snapshot: Snapshot::default(),
            charge: Charge::new(ledger),
            names_charge: Charge::new(ledger),
        }
    }

    pub fn latest(&self) -> &Snapshot {
        &self.snapshot
    }

    /// Copies the terms. If they are for an `audience`, their variables get its serials.
    pub fn take(
        &mut self,
        reducer: &mut Reducer,
        roots: &[Cell],
        audience: Option<Audience>,
        may_pause: bool,
    ) -> Attempt<&Snapshot> {
        let Snapshot {
            terms,
            roots: copies,
            serials,
        } = {
            self.snapshot.clear();
            &mut self.snapshot
        };
        let to = &mut Destination {
            terms,
            charge: &mut self.charge,
            first_variable: 0,
        };
        copies.extend(self.copier.copy(reducer, roots, to, may_pause)?);
        self.names_charge
            .set(self.copier.variables.len() * VARIABLE_BYTES)?;
        for (number, &var) in (1..).zip(self.copier.variables.iter()) {
            serials
                .push(audience.map_or(Ok(number), |audience| reducer.heap.serial(var, audience))?);
        }
        Ok(&self.snapshot)
    }

    /// The last snapshot, which is from then on no part of the query's memory.
    pub fn hand_over(&mut self) -> Snapshot {
        self.charge.lower_to(0);
        self.names_charge.lower_to(0);
        self.copier.release_spare();
        std::mem::take(&mut self.snapshot)
    }

    /// Frees the last snapshot if it is large.
    pub fn put_away(&mut self) {
        if self.charge.bytes() > KEPT_BYTES {
            self.hand_over();
        }
    }
}
