//! Copying terms off the heap, in β-normal form and without recursion.

use hashbrown::HashMap;

use super::Machine;
use super::print::{Names, Printer};
use crate::reduce::{Reducer, is_abstraction};
use crate::term::{Addr, Attempt, Cell, Heap, Tag};
use crate::typed::{Node, Snapshot, TermId, Terms, VarId};

/// How many bytes of a term a message shows.
const EXCERPT_WIDTH: usize = 80;

/// A copy of up to this many nodes needs no care for sharing or limits.
const SMALL: u32 = 256;

enum Task {
    Copy(Cell),
    Abstract,
    /// Notes that the latest result is the copy of this term.
    Remember(Cell),
    /// Applies a head to this many of the latest results.
    Apply(TermId, u32),
}

/// Adds terms to an arena, numbering their variables. It keeps its buffers from call to call.
#[derive(Default)]
pub(super) struct Copier {
    tasks: Vec<Task>,
    results: Vec<TermId>,
    /// Keeps the sharing of compound terms, which unfolded could be exponentially larger.
    copies: HashMap<Cell, TermId>,
    numbers: HashMap<Addr, VarId>,
    /// The variables met by the last copy, by number less `first_number`.
    pub variables: Vec<Cell>,
    first_number: u32,
    visited: u32,
}

impl Copier {
    /// Copies the terms together, and returns their copies.
    pub fn copy(
        &mut self,
        reducer: &mut Reducer,
        terms: &mut Terms,
        roots: &[Cell],
        first_number: u32,
    ) -> Attempt<&[TermId]> {
        loop {
            self.reset(first_number);
            self.tasks
                .extend(roots.iter().rev().copied().map(Task::Copy));
            while let Some(task) = self.tasks.pop() {
                self.perform(reducer, terms, task)?;
            }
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

    fn reset(&mut self, first_number: u32) {
        if self.visited > SMALL {
            *self = Copier::default();
        }
        self.results.clear();
        self.numbers.clear();
        self.variables.clear();
        (self.first_number, self.visited) = (first_number, 0);
    }

    fn perform(&mut self, reducer: &mut Reducer, terms: &mut Terms, task: Task) -> Attempt {
        match task {
            Task::Copy(term) => self.start(reducer, terms, term)?,
            Task::Remember(term) => self
                .copies
                .extend(self.results.last().map(|&copy| (term, copy))),
            Task::Abstract => {
                if let Some(body) = self.results.last_mut() {
                    *body = terms.add(Node::Lam(*body));
                }
            }
            Task::Apply(head, count) => {
                let first = self.results.len() - count as usize;
                let term = terms.apply(head, &self.results[first..]);
                self.results.truncate(first);
                self.results.push(term);
            }
        }
        Ok(())
    }

    /// Copies an atom, or adds the tasks for a compound term.
    fn start(&mut self, reducer: &mut Reducer, terms: &mut Terms, term: Cell) -> Attempt {
        let term = reducer.whnf(term)?;
        let (args, count) = reducer.heap.arguments(term);
        self.visited = self.visited.saturating_add(1);
        if self.visited > SMALL {
            reducer.heap.pulse()?;
            reducer
                .heap
                .check_room(terms.size() + self.copies.len() * size_of::<(Cell, TermId)>())?;
            if let Some(&copy) = self.copies.get(&term) {
                self.results.push(copy);
                return Ok(());
            }
            if count > 0 || is_abstraction(term) || term.is(Tag::Str) {
                self.tasks.push(Task::Remember(term));
            }
        }
        if is_abstraction(term) {
            self.tasks
                .extend([Task::Abstract, Task::Copy(reducer.body(term)?)]);
            return Ok(());
        }
        let heap = &reducer.heap;
        let head = self.atom(
            heap,
            terms,
            if term.is(Tag::App) {
                heap.app_head(term)
            } else {
                term
            },
        );
        if count == 0 {
            self.results.push(head);
        } else {
            self.tasks.push(Task::Apply(head, count));
            self.tasks.extend(
                (0..count)
                    .rev()
                    .map(|position| Task::Copy(heap.get(args + position))),
            );
        }
        Ok(())
    }

    fn atom(&mut self, heap: &Heap, terms: &mut Terms, cell: Cell) -> TermId {
        let node = match cell.tag() {
            Tag::Str => return terms.add_string(heap.strings.text(cell)),
            Tag::Struct => Node::Const(heap.symbols.constant(cell.symbol())),
            Tag::Int => Node::Int(cell.int_value()),
            Tag::BigInt => Node::Int(heap.big_int_value(cell)),
            Tag::Real => Node::Real(heap.real_value(cell)),
            Tag::Index => Node::Bound(cell.id()),
            Tag::Fresh => Node::Fresh(cell.level().0),
            Tag::Stream => Node::Stream(cell.id()),
            _ => Node::Var(*self.numbers.entry(cell.addr()).or_insert_with(|| {
                self.variables.push(cell);
                VarId(self.first_number + self.variables.len() as u32 - 1)
            })),
        };
        terms.add(node)
    }
}

impl Machine {
    pub(super) fn snapshot(&mut self, roots: &[Cell]) -> Attempt<Snapshot> {
        let mut snapshot = Snapshot::default();
        self.fill(&mut snapshot, roots)?;
        Ok(snapshot)
    }

    /// Makes `snapshot` a copy of the terms. The copier then has the cell of each variable.
    pub(super) fn fill(&mut self, snapshot: &mut Snapshot, roots: &[Cell]) -> Attempt {
        snapshot.clear();
        let reducer = &mut self.unifier.reducer;
        snapshot
            .roots
            .extend(self.copier.copy(reducer, &mut snapshot.terms, roots, 0)?);
        snapshot.serials.extend(
            self.copier
                .variables
                .iter()
                .map(|&var| reducer.heap.serial(var)),
        );
        Ok(())
    }

    /// The start of a term, for a message.
    pub(super) fn excerpt(&mut self, term: Cell) -> Attempt<String> {
        let snapshot = self.snapshot(&[term])?;
        let names = &Names::for_trace(&snapshot);
        let printer = Printer {
            program: self.compiler.source.program(),
            terms: &snapshot.terms,
            names,
        };
        Ok(printer.excerpt(snapshot.roots[0], EXCERPT_WIDTH))
    }
}
