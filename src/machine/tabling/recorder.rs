//! From the heap to the store.

use super::lasting::Lasting;
use super::numbering::Numbering;
use super::store::{Kind, Label, Store, Stored};
use crate::ledger::{Bitmap, Refused, Stack, Table};
use crate::reduce::{Reducer, is_abstraction};
use crate::term::{Attempt, Cell, Heap, Identity, Repeats, Sighting, Tag};

/// A term in its two forms. Tables tell terms apart by the second, and give back the first.
#[derive(Clone, Copy)]
pub(super) struct Forms {
    pub as_built: Stored,
    /// With each `x\ f x` contracted to `f`.
    pub short: Stored,
}

impl From<Stored> for Forms {
    fn from(term: Stored) -> Forms {
        Forms {
            as_built: term,
            short: term,
        }
    }
}

/// Assumed clauses or delayed pairs, each a run of cells.
pub(super) struct Members {
    cells: Stack<Cell>,
    ends: Stack<usize>,
}

impl Members {
    pub fn new(heap: &Heap) -> Members {
        Members {
            cells: Stack::new(heap.ledger()),
            ends: Stack::new(heap.ledger()),
        }
    }

    pub fn push(&mut self, cells: impl IntoIterator<Item = Cell>) -> Result<(), Refused> {
        self.cells.extend(cells)?;
        self.ends.push(self.cells.len())
    }

    pub fn get(&self, position: usize) -> &[Cell] {
        let start = position
            .checked_sub(1)
            .map_or(0, |previous| self.ends[previous]);
        &self.cells[start..self.ends[position]]
    }
}

/// Recorded members in the order that they were given, each with whether it repeats another.
pub(super) struct Listed {
    members: Stack<Stored>,
    is_repeat: Bitmap,
    repeats: usize,
}

impl Listed {
    pub fn distinct(&self) -> usize {
        self.members.len() - self.repeats
    }

    pub fn repeats(&self) -> impl Iterator<Item = usize> {
        (0..self.members.len()).filter(|&position| self.is_repeat.has(position))
    }

    pub fn tuple(&self, store: &mut Store) -> Result<Stored, Refused> {
        store.tuple(Label::Plain, &self.members)
    }
}

/// The stored form of a small int or a bare constant, which needs nothing of a [`Recorder`].
#[inline(always)]
pub(super) fn plain_atom(heap: &Heap, term: Cell) -> Option<Stored> {
    let term = heap.deref(term);
    match term.tag() {
        Tag::Int => Some(Stored::atom(Kind::Int, term.int_value())),
        Tag::Struct if heap.arity(term) == 0 => Some(Stored::atom(
            Kind::Constant,
            heap.symbols.constant(term.symbol()).0.into(),
        )),
        _ => None,
    }
}

enum Task {
    Record(Cell),
    Abstract,
    /// Makes an application of this many of the latest results, for the term on the heap.
    Apply(u32, Cell),
    Remember(Identity),
}

pub(super) struct Recorder {
    pub store: Store,
    pub numbering: Numbering,
    /// The terms recorded so far, and then the parts that wait for their term, in each form.
    pub as_built: Stack<Stored>,
    pub short: Stack<Stored>,
    /// The ground terms of the calls being evaluated, in both directions. With these, a recursion
    /// down a list pays for that list once, and not at each call.
    stored: Lasting<Identity, Stored>,
    pub originals: Lasting<Stored, Cell>,
    /// The two are good until the next collection.
    collections: u64,
    tasks: Stack<Task>,
    seen: Repeats<Identity, Forms>,
}

impl Recorder {
    pub fn new(heap: &Heap) -> Recorder {
        let ledger = heap.ledger();
        Recorder {
            store: Store::new(ledger),
            numbering: Numbering::new(ledger),
            as_built: Stack::new(ledger),
            short: Stack::new(ledger),
            stored: Lasting::new(ledger),
            originals: Lasting::new(ledger),
            collections: heap.meter.collections,
            tasks: Stack::new(ledger),
            seen: Repeats::new(heap),
        }
    }

    /// Forgets the last call or answer, and all that a collection has moved since.
    #[inline]
    pub fn reset(&mut self, heap: &Heap) {
        self.as_built.clear();
        self.short.clear();
        self.seen.restart();
        self.stored.decline_offers();
        self.originals.decline_offers();
        if std::mem::replace(&mut self.collections, heap.meter.collections) != self.collections {
            self.forget_beyond(0);
        }
    }

    /// The latest call is being evaluated, at this depth.
    pub fn accept_offers(&mut self, depth: usize) -> Result<(), Refused> {
        self.stored.accept_offers(depth)?;
        self.originals.accept_offers(depth)
    }

    pub fn forget_beyond(&mut self, depth: usize) {
        self.stored.forget_beyond(depth);
        self.originals.forget_beyond(depth);
    }

    #[inline(always)]
    pub fn push(&mut self, forms: impl Into<Forms>) -> Attempt {
        let forms = forms.into();
        self.as_built.push(forms.as_built)?;
        Ok(self.short.push(forms.short)?)
    }

    /// Pushes the normal form of `term`.
    #[inline(always)]
    pub fn record(&mut self, reducer: &mut Reducer, term: Cell) -> Attempt {
        match plain_atom(&reducer.heap, term) {
            Some(atom) => self.push(atom),
            None => self.walk(reducer, term),
        }
    }

    fn walk(&mut self, reducer: &mut Reducer, term: Cell) -> Attempt {
        self.start(reducer, term)?;
        while let Some(task) = self.tasks.pop() {
            let newest = self.short.len().saturating_sub(1);
            match task {
                Task::Record(term) => self.start(reducer, term)?,
                Task::Abstract => {
                    self.as_built[newest] = self.store.abstraction(self.as_built[newest])?;
                    self.short[newest] = self.store.short_abstraction(self.short[newest])?;
                }
                Task::Apply(count, term) => {
                    let forms = self.join(count as usize, Store::application)?;
                    if forms.as_built == forms.short
                        && !forms.short.is_particular()
                        && term.is_closed()
                    {
                        self.stored
                            .offer(reducer.heap.identity(term), forms.short)?;
                        self.originals.offer(forms.short, term)?;
                    }
                    self.push(forms)?;
                }
                Task::Remember(identity) => {
                    let forms = Forms {
                        as_built: self.as_built[newest],
                        short: self.short[newest],
                    };
                    self.seen.record(identity, forms)?;
                }
            }
        }
        Ok(())
    }

    /// Pops the latest results, and makes one node of them.
    #[inline]
    fn join(
        &mut self,
        count: usize,
        node: impl Fn(&mut Store, &[Stored]) -> Result<Stored, Refused>,
    ) -> Attempt<Forms> {
        let first = self.short.len() - count;
        let mut forms = Forms::from(node(&mut self.store, &self.short[first..])?);
        if self.as_built[first..] != self.short[first..] {
            forms.as_built = node(&mut self.store, &self.as_built[first..])?;
        }
        self.as_built.truncate(first);
        self.short.truncate(first);
        Ok(forms)
    }

    pub fn pop_tuple(&mut self, count: usize) -> Attempt<Forms> {
        self.join(count, |store, parts| store.tuple(Label::Plain, parts))
    }

    /// Pushes an atom, or else adds the tasks for a compound term.
    fn start(&mut self, reducer: &mut Reducer, term: Cell) -> Attempt {
        reducer.heap.pulse()?;
        match self.seen.sight(|| reducer.heap.identity(term)) {
            Sighting::Again(forms) => return self.push(forms),
            Sighting::First => self
                .tasks
                .push(Task::Remember(reducer.heap.identity(term)))?,
            Sighting::Unwatched => {}
        }
        let head_of = |heap: &Heap, term: Cell| {
            if term.is(Tag::App) {
                heap.app_head(term)
            } else {
                term
            }
        };
        let mut term = reducer.whnf(term)?;
        if is_abstraction(term) {
            return Ok(self
                .tasks
                .extend([Task::Abstract, Task::Record(reducer.body(term)?)])?);
        }
        // Which variables have a raised scope depends on the strategy, so none is left with one.
        let head = head_of(&reducer.heap, term);
        if head.is(Tag::Var) && !head.scope().is_plain() && reducer.spell_out(head)? {
            term = reducer.whnf(term)?;
        }
        let heap = &reducer.heap;
        let (args, count) = heap.arguments(term);
        if count > 0 {
            if let Some(known) = self.stored.get(&heap.identity(term)) {
                return self.push(known);
            }
            self.tasks.push(Task::Apply(count + 1, term))?;
            self.tasks.extend(
                (0..count)
                    .rev()
                    .map(|position| Task::Record(heap.get(args + position))),
            )?;
        }
        let head = self.atom(heap, head_of(heap, term))?;
        self.push(head)
    }

    fn atom(&mut self, heap: &Heap, cell: Cell) -> Result<Forms, Refused> {
        let store = &mut self.store;
        Ok(Forms::from(match cell.tag() {
            Tag::Struct => Stored::atom(
                Kind::Constant,
                heap.symbols.constant(cell.symbol()).0.into(),
            ),
            Tag::Int => Stored::atom(Kind::Int, cell.int_value()),
            Tag::Index => Stored::atom(Kind::Index, cell.id().into()),
            Tag::Stream => Stored::atom(Kind::Stream, cell.id().into()),
            Tag::Fresh => self.numbering.constant(cell.level())?,
            Tag::Str => store.of_bytes(Kind::Text, heap.strings.text(cell))?,
            Tag::BigInt => store.of_bytes(Kind::BigInt, &heap.big_int_value(cell).to_le_bytes())?,
            Tag::Real => {
                // The two zeros unify, and adding zero turns the negative one into the other.
                let value = heap.real_value(cell);
                let [as_built, short] = [value, value + 0.0]
                    .map(|value| store.of_bytes(Kind::Real, &value.to_le_bytes()));
                return Ok(Forms {
                    as_built: as_built?,
                    short: short?,
                });
            }
            _ => self.numbering.variable(cell)?,
        }))
    }

    fn member(&mut self, reducer: &mut Reducer, cells: &[Cell]) -> Attempt<Forms> {
        cells
            .iter()
            .try_for_each(|&cell| self.record(reducer, cell))?;
        self.pop_tuple(cells.len())
    }

    /// Pushes a tuple for each member that is not a repeat of an earlier one. Unless they are
    /// `ordered`, the order is one that does not depend on how they were given.
    pub fn record_members(
        &mut self,
        reducer: &mut Reducer,
        members: &Members,
        ordered: bool,
    ) -> Attempt<Listed> {
        let (ledger, count) = (reducer.heap.ledger().clone(), members.ends.len());
        let mut order = Stack::collect(
            &ledger,
            (0..count).map(|position| (Stored::number(0), position)),
        )?;
        if !ordered && count > 1 {
            // Each is sorted by what it would be if it came first. Members that differ only in
            // variables or constants that have no number yet stay in the order given.
            let numbered = self.numbering.counts();
            for (key, position) in order.iter_mut() {
                *key = self.member(reducer, members.get(*position))?.short;
                self.numbering.go_back_to(numbered);
                self.seen.restart();
            }
            order.sort_unstable();
        }
        let mut listed = Listed {
            members: Stack::collect(&ledger, (0..count).map(|_| Stored::number(0)))?,
            is_repeat: Bitmap::new(&ledger, count)?,
            repeats: 0,
        };
        let mut met = Table::new(&ledger);
        for &(_, position) in order.iter() {
            let forms = self.member(reducer, members.get(position))?;
            listed.members[position] = forms.as_built;
            match met.insert(forms.short, ())? {
                None => self.push(forms)?,
                Some(()) => listed.repeats += usize::from(listed.is_repeat.insert(position)),
            }
        }
        Ok(listed)
    }
}
