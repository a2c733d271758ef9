//! From the store to the heap.

use super::numbering::{Ladder, level_of};
use super::recorder::Recorder;
use super::store::{Kind, Stored};
use crate::ledger::{Stack, Table};
use crate::term::{Attempt, Cell, Heap, Level, Phase, Repeats, Scope, Sighting};
use crate::typed::ConstId;

/// The cell of a small int or a bare constant, which needs nothing of a [`Builder`].
#[inline(always)]
pub(super) fn plain_cell(heap: &Heap, term: Stored) -> Option<Cell> {
    match term.kind() {
        Kind::Int => Cell::small_int(term.value()),
        Kind::Constant => Some(heap.symbols.bare(ConstId(term.id()))),
        _ => None,
    }
}

enum Task {
    Build(Stored),
    /// Its parts are the latest results.
    Join(Stored),
    Remember(Stored),
}

/// Builds the terms of one answer.
pub(super) struct Builder {
    /// The constants of the call that takes the answer.
    pub ladder: Ladder,
    /// The answer's variables that have been met, by number.
    variables: Table<u32, Cell>,
    tasks: Stack<Task>,
    results: Stack<Cell>,
    built: Repeats<Stored, Cell>,
}

impl Builder {
    pub fn new(heap: &Heap) -> Builder {
        let ledger = heap.ledger();
        Builder {
            ladder: Ladder::new(ledger),
            variables: Table::new(ledger),
            tasks: Stack::new(ledger),
            results: Stack::new(ledger),
            built: Repeats::new(heap),
        }
    }

    /// Forgets the last answer.
    #[inline]
    pub fn reset(&mut self) {
        self.built.restart();
        if !self.variables.is_empty() {
            self.variables.clear();
        }
    }

    /// Binds a variable of the call to its value. A variable in the value is no newer than the first
    /// variable whose value has it, so the oldest must come first.
    #[inline]
    pub fn bind(
        &mut self,
        heap: &mut Heap,
        recorder: &Recorder,
        variable: Cell,
        value: Stored,
    ) -> Attempt {
        let value = match value.kind() {
            Kind::Variable
                if !self.variables.contains_key(&value.id())
                    && self.ladder.ceiling(value) >= level_of(variable) =>
            {
                self.variables.insert(value.id(), variable)?;
                return Ok(());
            }
            _ => self.build(heap, recorder, value, level_of(variable))?,
        };
        heap.bind(variable, value);
        Ok(())
    }

    /// The variables that it makes are no newer than `level`.
    pub fn build(
        &mut self,
        heap: &mut Heap,
        recorder: &Recorder,
        term: Stored,
        level: Level,
    ) -> Attempt<Cell> {
        let store = &recorder.store;
        if let Some(cell) = plain_cell(heap, term) {
            return Ok(cell);
        }
        self.results.clear();
        self.tasks.push(Task::Build(term))?;
        while let Some(task) = self.tasks.pop() {
            let cell = match task {
                Task::Build(term)
                    if matches!(term.kind(), Kind::Application | Kind::Abstraction) =>
                {
                    heap.pulse()?;
                    match (recorder.originals.get(&term), self.built.sight(|| term)) {
                        (Some(cell), _) | (_, Sighting::Again(cell)) => cell,
                        (None, sighting) => {
                            self.tasks.extend(
                                matches!(sighting, Sighting::First).then_some(Task::Remember(term)),
                            )?;
                            self.tasks.push(Task::Join(term))?;
                            self.tasks.extend(
                                store
                                    .parts(term)
                                    .iter()
                                    .rev()
                                    .map(|&part| Task::Build(part)),
                            )?;
                            continue;
                        }
                    }
                }
                Task::Build(atom) => self.atom(heap, recorder, atom, level)?,
                Task::Join(term) => {
                    let first = self.results.len() - store.parts(term).len();
                    let (head, others) = (self.results[first], &self.results[first + 1..]);
                    let cell = match term.kind() {
                        Kind::Abstraction => {
                            heap.new_lam(Phase::Building, 1, head, store.loose(term) == 0)?
                        }
                        _ => heap.apply(Phase::Building, head, others)?,
                    };
                    self.results.truncate(first);
                    cell
                }
                Task::Remember(term) => {
                    self.built
                        .record(term, self.results[self.results.len() - 1])?;
                    continue;
                }
            };
            self.results.push(cell)?;
        }
        Ok(self.results[0])
    }

    fn atom(
        &mut self,
        heap: &mut Heap,
        recorder: &Recorder,
        atom: Stored,
        level: Level,
    ) -> Attempt<Cell> {
        let store = &recorder.store;
        Ok(match atom.kind() {
            Kind::Int => heap.new_int(atom.value())?,
            Kind::Constant => heap.symbols.bare(ConstId(atom.id())),
            Kind::Fresh => Cell::fresh(self.ladder.constant(atom)),
            Kind::Index => Cell::index(atom.id()),
            Kind::Stream => Cell::stream(atom.id()),
            Kind::BigInt => heap.new_int(store.bits_of(atom) as i64)?,
            Kind::Real => heap.new_real(f64::from_bits(store.bits_of(atom)))?,
            Kind::Text => heap
                .strings
                .copy_of(&Stack::collect(heap.ledger(), store.bytes_of(atom))?)?,
            Kind::Variable => match self.variables.get(&atom.id()) {
                Some(&known) => known,
                None => {
                    let scope = Scope::plain(level.min(self.ladder.ceiling(atom)));
                    let variable = heap.new_var(Phase::Building, scope)?;
                    self.variables.insert(atom.id(), variable)?;
                    variable
                }
            },
            Kind::Application | Kind::Abstraction | Kind::Tuple => {
                unreachable!("it is no atom")
            }
        })
    }
}
