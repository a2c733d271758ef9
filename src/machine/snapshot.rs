//! Copying terms off the heap, in β-normal form and without recursion.

use hashbrown::HashMap;

use super::Machine;
use super::print::{Names, Printer};
use crate::reduce::{Reducer, is_abstraction};
use crate::term::{Addr, Attempt, Cell, Tag};
use crate::typed::{Node, Snapshot, TermId, Terms, VarId};

/// How many bytes of a term a message shows.
const EXCERPT_WIDTH: usize = 80;

enum Task {
    Copy(Cell),
    Abstract,
    /// Notes that the latest result is the copy of this term.
    Remember(Cell),
    /// Applies a head to this many of the latest results.
    Apply(TermId, u32),
}

/// Adds terms to an arena, numbering their variables.
pub(super) struct Copier<'a> {
    reducer: &'a mut Reducer,
    terms: &'a mut Terms,
    /// Keeps the sharing of compound terms, which unfolded could be exponentially larger.
    copies: HashMap<Cell, TermId>,
    numbers: HashMap<Addr, VarId>,
    /// The variables met, by number less `first_number`.
    pub variables: Vec<Cell>,
    first_number: u32,
}

impl<'a> Copier<'a> {
    pub fn new(reducer: &'a mut Reducer, terms: &'a mut Terms, first_number: u32) -> Copier<'a> {
        Copier {
            reducer,
            terms,
            copies: HashMap::new(),
            numbers: HashMap::new(),
            variables: Vec::new(),
            first_number,
        }
    }

    /// Copies the terms together.
    pub fn copy_all(&mut self, roots: &[Cell]) -> Attempt<Vec<TermId>> {
        loop {
            let copies = roots.iter().map(|&root| self.copy(root)).collect();
            // Reducing one term may have raised a variable that was copied before.
            if self
                .variables
                .iter()
                .all(|&var| self.reducer.heap.is_unbound(var))
            {
                return copies;
            }
            self.copies.clear();
            self.numbers.clear();
            self.variables.clear();
        }
    }

    fn copy(&mut self, root: Cell) -> Attempt<TermId> {
        let (mut tasks, mut results) = (vec![Task::Copy(root)], Vec::new());
        while let Some(task) = tasks.pop() {
            match task {
                Task::Copy(term) => results.extend(self.start(term, &mut tasks)?),
                Task::Remember(term) => {
                    self.copies.extend(results.last().map(|&copy| (term, copy)))
                }
                Task::Abstract => {
                    let body = results.pop().map(|body| self.terms.add(Node::Lam(body)));
                    results.extend(body);
                }
                Task::Apply(head, count) => {
                    let first = results.len() - count as usize;
                    let term = self.terms.apply(head, &results[first..]);
                    results.truncate(first);
                    results.push(term);
                }
            }
        }
        Ok(results[0])
    }

    /// The copy of an atom. A compound term adds tasks instead.
    fn start(&mut self, term: Cell, tasks: &mut Vec<Task>) -> Attempt<Option<TermId>> {
        self.reducer.heap.pulse()?;
        self.reducer.heap.check_room(self.terms.size())?;
        let term = self.reducer.whnf(term)?;
        if is_abstraction(term) || self.reducer.heap.arguments(term).1 > 0 {
            if let Some(&copy) = self.copies.get(&term) {
                return Ok(Some(copy));
            }
            tasks.push(Task::Remember(term));
        }
        if is_abstraction(term) {
            tasks.extend([Task::Abstract, Task::Copy(self.reducer.body(term)?)]);
            return Ok(None);
        }
        let head = self.atom(if term.is(Tag::App) {
            self.reducer.heap.app_head(term)
        } else {
            term
        });
        let heap = &self.reducer.heap;
        let (args, count) = heap.arguments(term);
        if count == 0 {
            return Ok(Some(head));
        }
        tasks.push(Task::Apply(head, count));
        tasks.extend(
            (0..count)
                .rev()
                .map(|position| Task::Copy(heap.get(args + position))),
        );
        Ok(None)
    }

    fn atom(&mut self, cell: Cell) -> TermId {
        let heap = &self.reducer.heap;
        let node = match cell.tag() {
            Tag::Str => return self.terms.add_string(heap.strings.text(cell)),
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
        self.terms.add(node)
    }
}

impl Machine {
    /// A copy of the terms, and the cell of each of its variables.
    pub(super) fn snapshot(&mut self, roots: &[Cell]) -> Attempt<(Snapshot, Vec<Cell>)> {
        let mut terms = Terms::default();
        let mut copier = Copier::new(&mut self.unifier.reducer, &mut terms, 0);
        let roots = copier.copy_all(roots)?;
        let variables = copier.variables;
        let serials = variables
            .iter()
            .map(|&var| self.heap().serial(var))
            .collect();
        Ok((
            Snapshot {
                terms,
                roots,
                serials,
            },
            variables,
        ))
    }

    /// The start of a term, for a message.
    pub(super) fn excerpt(&mut self, term: Cell) -> Attempt<String> {
        let (snapshot, _) = self.snapshot(&[term])?;
        let names = &Names::for_trace(&snapshot);
        let printer = Printer {
            program: self.compiler.source.program(),
            terms: &snapshot.terms,
            names,
        };
        Ok(printer.excerpt(snapshot.roots[0], EXCERPT_WIDTH))
    }
}
