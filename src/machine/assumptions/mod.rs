//! The clauses that `=>` and `import` have added.
//!
//! Assumptions form a tree: each records the one that was newest when it was made. Those on the
//! path to `top` are in force, and are listed by predicate. A choice point saves only `top`, and
//! backtracking walks the tree from one path to the other, so nothing is trailed.

mod chain;
mod keys;
mod lookup;
mod tree;

pub(super) use keys::skeleton;
pub(super) use lookup::Candidates;
pub(super) use tree::{ClauseTree, Rows};

use crate::compile::{Pc, PredId};
use crate::ledger::{Ledger, Stack};
use crate::offsets::offsets;
use crate::term::{Attempt, Cell, Flags, Level, Tag};
use crate::typed::ImportId;
use crate::unify::Unifier;
pub(crate) use chain::Chain;
#[cfg(native)]
pub(crate) use chain::Member;

/// Up to this many clauses are scanned. More are looked up in a tree.
const FEW: u32 = 6;

/// Counted from 1. An assumption has a higher number than those that were in force when it was made.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct AssumptionId(u32);

impl AssumptionId {
    pub const NONE: AssumptionId = AssumptionId(0);
}

#[derive(Clone, Copy)]
pub(crate) struct Record {
    parent: AssumptionId,
    pred: PredId,
    /// `Pc::FAIL` for a fact whose arguments are all among its cells.
    code: Pc,
    /// Its cells: the head's arguments, `Cell::NOTHING` where one is not known, then the values that
    /// its code needs, and from `keys` on the skeletons of the arguments, if it has those.
    start: u32,
    keys: u32,
    end: u32,
    /// Tells it from the assumptions that had its number before.
    serial: u64,
}

offsets!(Record {
    PARENT = parent,
    PRED = pred,
    CODE = code,
    START = start,
    KEYS = keys,
    END = end,
    SERIAL = serial,
});

/// Invariant: the chain of each predicate lists its records on the path to `top`, oldest first.
pub(crate) struct Assumptions {
    records: Stack<Record>,
    cells: Stack<Cell>,
    top: AssumptionId,
    /// By predicate.
    chains: Stack<Chain>,
    serial: u64,
    path: Stack<AssumptionId>,
    /// The modules that have been imported, each with the predicate that holds while it is.
    imports: Stack<(ImportId, PredId)>,
}

offsets!(Assumptions {
    RECORDS = records,
    CELLS = cells,
    TOP = top,
    SERIAL = serial,
    CHAINS = chains,
});

impl Assumptions {
    pub fn new(ledger: &Ledger) -> Assumptions {
        Assumptions {
            records: Stack::new(ledger),
            cells: Stack::new(ledger),
            top: AssumptionId::NONE,
            chains: Stack::new(ledger),
            serial: 0,
            path: Stack::new(ledger),
            imports: Stack::new(ledger),
        }
    }

    #[inline(always)]
    pub fn top(&self) -> AssumptionId {
        self.top
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.records[..]) + size_of_val(&self.cells[..])
    }

    /// The collector's roots.
    pub fn cells_mut(&mut self) -> &mut [Cell] {
        &mut self.cells
    }

    #[inline(always)]
    fn record(&self, id: AssumptionId) -> &Record {
        &self.records[id.0 as usize - 1]
    }

    /// How many assumptions are in force for `pred`.
    #[inline(always)]
    pub fn count(&self, pred: PredId) -> u32 {
        self.chains.get(pred.0 as usize).map_or(0, Chain::len)
    }

    /// The predicate of each assumption in force, newest first.
    pub fn in_force(&self) -> impl Iterator<Item = PredId> {
        let record = |id| (id != AssumptionId::NONE).then(|| self.record(id));
        let path = std::iter::successors(record(self.top), move |newer| record(newer.parent));
        path.map(|record| record.pred)
    }

    #[inline(always)]
    pub fn count_choice(&mut self, pred: PredId) {
        self.chains[pred.0 as usize].choices_made += 1;
    }

    /// How many choice points have been made among a predicate's assumptions.
    pub fn choices_made(&self, pred: PredId) -> u64 {
        self.chains
            .get(pred.0 as usize)
            .map_or(0, |chain| chain.choices_made)
    }

    /// The predicates that have assumptions in force.
    pub fn predicates(&self) -> impl Iterator<Item = PredId> {
        let all = (0..self.chains.len() as u32).map(PredId);
        all.filter(|&pred| self.count(pred) > 0)
    }

    /// A number for the assumptions in force for `pred`, which no others will ever have.
    pub fn newest_serial(&self, pred: PredId) -> u64 {
        self.record(self.chains[pred.0 as usize].member(self.count(pred)))
            .serial
    }

    /// The code and the cells of one of a predicate's assumptions, counted from 1 and the oldest.
    #[inline(always)]
    pub fn member(&self, pred: PredId, position: u32) -> (Pc, &[Cell]) {
        let record = self.record(self.chains[pred.0 as usize].member(position));
        (
            record.code,
            &self.cells[record.start as usize..record.keys as usize],
        )
    }

    #[inline(always)]
    fn put_in_force(&mut self, id: AssumptionId) -> Attempt {
        let &Record {
            pred, start, keys, ..
        } = self.record(id);
        let first = self.cells[start as usize..keys as usize].first().copied();
        self.chains[pred.0 as usize].push(id, first.unwrap_or(Cell::NOTHING))?;
        self.top = id;
        Ok(())
    }

    /// Frees the assumptions that are neither in force nor at or below `floor`.
    #[inline(always)]
    pub fn trim(&mut self, floor: AssumptionId) {
        self.records.truncate(self.top.max(floor).0 as usize);
        self.cells
            .truncate(self.records.last().map_or(0, |record| record.end as usize));
    }

    pub fn release_spare(&mut self) {
        self.records.release_spare();
        self.cells.release_spare();
        self.path.release_spare();
        self.chains.iter_mut().for_each(Chain::release_spare);
    }

    /// Puts a clause in force. Its first `arity` cells are the arguments of its head.
    #[inline(always)]
    pub fn assume(
        &mut self,
        unifier: &mut Unifier,
        floor: AssumptionId,
        (pred, arity, code): (PredId, usize, Pc),
        cells: impl Iterator<Item = Cell>,
    ) -> Attempt {
        self.trim(floor);
        let start = self.cells.len();
        for cell in cells {
            let heap = unifier.heap_mut();
            let cell = heap.enclose(cell);
            self.cells.push(heap.follow(cell))?;
        }
        let keys = self.cells.len() as u32;
        if self.chains.len() <= pred.0 as usize {
            self.add_chains(pred)?;
        }
        if self.count(pred) >= FEW && arity > 0 && !self.cells[start].is(Tag::Fresh) {
            self.add_keys(unifier, start..start + arity)?;
        }
        self.serial += 1;
        let (parent, start, end) = (self.top, start as u32, self.cells.len() as u32);
        self.records.push(Record {
            parent,
            pred,
            code,
            start,
            keys,
            end,
            serial: self.serial,
        })?;
        self.put_in_force(AssumptionId(self.records.len() as u32))
    }

    #[cold]
    fn add_chains(&mut self, last: PredId) -> Attempt {
        let ledger = self.cells.ledger();
        Ok(self
            .chains
            .pad_to(last.0 as usize + 1, || Chain::new(ledger))?)
    }

    /// A key may rely only on what holds now, since later bindings can be undone while the
    /// assumption stays. A ground argument is its own key, and any other needs a skeleton.
    #[inline(never)]
    fn add_keys(&mut self, unifier: &mut Unifier, args: std::ops::Range<usize>) -> Attempt {
        for arg in &mut self.cells[args.clone()] {
            *arg = unifier.heap_mut().grounded(*arg).unwrap_or(*arg);
        }
        if self.cells[args.clone()]
            .iter()
            .any(|arg| arg.has(Flags::VARS) && !arg.is(Tag::Var))
        {
            for position in args {
                let key = skeleton(unifier, self.cells[position])?;
                self.cells.push(key)?;
            }
        }
        Ok(())
    }

    /// Takes the newest assumption out of force.
    #[inline(always)]
    pub fn pop(&mut self) {
        let &Record { pred, parent, .. } = self.record(self.top);
        self.chains[pred.0 as usize].pop();
        self.top = parent;
    }

    /// Puts in force just what was when `target` was the top.
    #[inline(never)]
    pub fn return_to(&mut self, unifier: &mut Unifier, target: AssumptionId) -> Attempt {
        self.walk_to(target)?;
        for &(module, marker) in self.imports.iter() {
            if self.count(marker) > 0 {
                unifier.set_import_level(module, Level(self.member(marker, 1).1[0].id()));
            }
        }
        Ok(())
    }

    fn walk_to(&mut self, mut target: AssumptionId) -> Attempt {
        while self.top != target {
            if self.top > target {
                self.pop();
            } else {
                self.path.push(target)?;
                target = self.record(target).parent;
            }
        }
        while let Some(id) = self.path.pop() {
            self.put_in_force(id)?;
        }
        Ok(())
    }

    /// The level and the assumptions in force, as an int for [`Assumptions::restore`].
    pub fn context(&self, unifier: &mut Unifier) -> Attempt<Cell> {
        let packed = i64::from(self.top.0) << 24 | i64::from(unifier.level().0);
        Cell::small_int(packed).ok_or_else(|| unifier.heap_mut().too_deep())
    }

    pub fn restore(&mut self, unifier: &mut Unifier, context: Cell) -> Attempt {
        unifier.return_to_level(Level(context.int_value() as u32 & Cell::MAX_PAYLOAD));
        self.return_to(unifier, AssumptionId((context.int_value() >> 24) as u32))
    }

    /// Enters a new level for a module, and assumes its `marker`, which holds that level.
    pub fn start_import(
        &mut self,
        unifier: &mut Unifier,
        floor: AssumptionId,
        module: ImportId,
        marker: PredId,
    ) -> Attempt {
        if !self.imports.contains(&(module, marker)) {
            self.imports.push((module, marker))?;
        }
        let level = unifier.enter_level()?;
        unifier.set_import_level(module, level);
        self.assume(
            unifier,
            floor,
            (marker, 1, Pc::FAIL),
            [Cell::number(level.0)].into_iter(),
        )
    }
}
