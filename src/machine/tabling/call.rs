//! What makes two tabled calls the same, and what a call keeps on the heap while it runs.

use std::sync::Arc;

use super::lasting::Lasting;
use super::recorder::{Forms, Members, Recorder};
use super::store::{Label, Stored, Tuple};
use super::tables::TableId;
use crate::compile::{Compiler, Pc, PredId, Reach, Subject};
use crate::ledger::{Bitmap, Ledger, Stack, Table};
use crate::machine::assumptions::AssumptionId;
use crate::machine::solver::Solver;
use crate::term::{Attempt, Cell, Flags, Heap, Level, Phase, Tag};
use crate::typed::Builtin;
use crate::unify::Unifier;

/// A set of this many ground clauses is worth remembering for as long as it is in force.
const MANY_CLAUSES: u32 = 32;

/// The clauses in force for one predicate, named by the serial number of the newest, and whether
/// their order counts.
type ClausesInForce = (u64, bool);

/// A set of clauses, and the list that it was made from.
type ClauseSet = (Forms, Stored);

/// Turns calls into tuples: the predicate, the arguments, a set of clauses for each assumed
/// predicate within reach, the set of delayed pairs, and the levels.
pub(super) struct Describer {
    reaches: Table<PredId, Arc<Reach>>,
    pub ground_sets: Lasting<ClausesInForce, ClauseSet>,
    /// The lists that the latest call's sets were made from.
    lists: Stack<Stored>,
    /// The sides of that call's delayed pairs.
    sides: Stack<Cell>,
    /// Those of its clauses that were assumed again later, if order counts, by predicate and position.
    superseded: Stack<(PredId, u32)>,
}

impl Describer {
    pub fn new(ledger: &Ledger) -> Describer {
        Describer {
            reaches: Table::new(ledger),
            ground_sets: Lasting::new(ledger),
            lists: Stack::new(ledger),
            sides: Stack::new(ledger),
            superseded: Stack::new(ledger),
        }
    }

    /// The call's delayed pairs are withdrawn, since each answer brings what has become of them.
    pub fn describe(
        &mut self,
        solver: &mut Solver,
        compiler: &Compiler,
        recorder: &mut Recorder,
        pred: PredId,
        args: impl Iterator<Item = Cell>,
    ) -> Attempt<Forms> {
        self.ground_sets.decline_offers();
        self.lists.clear();
        self.sides.clear();
        self.superseded.clear();
        recorder.reset(solver.unifier.heap());
        recorder.numbering.start_call();
        recorder.push(Stored::number(pred.0))?;
        for arg in args {
            recorder.record(solver.unifier.reducer(), arg)?;
        }
        if solver.assumptions.top() != AssumptionId::NONE {
            self.add_assumptions(solver, compiler, recorder, pred)?;
        }
        if !solver.unifier.pairs().is_empty() && !recorder.numbering.variables().is_empty() {
            self.add_pairs(&mut solver.unifier, recorder)?;
        }
        let levels = recorder.short.len();
        recorder
            .numbering
            .describe_levels(solver.unifier.level(), &mut recorder.short)?;
        recorder
            .as_built
            .extend_from_slice(&recorder.short[levels..])?;
        recorder.pop_tuple(recorder.short.len())
    }

    /// What the latest call had that equal calls need not have, and that may steer its search.
    pub fn arrangement(&mut self, recorder: &mut Recorder, call: Forms) -> Attempt<Tuple> {
        if self.lists.is_empty() && recorder.numbering.constants().len() < 2 {
            return Ok(call.as_built.into());
        }
        self.lists.push(call.as_built)?;
        self.lists.extend(recorder.numbering.order_of_constants())?;
        Ok(recorder.store.tuple(Label::Plain, &self.lists)?.into())
    }

    fn add_assumptions(
        &mut self,
        solver: &mut Solver,
        compiler: &Compiler,
        recorder: &mut Recorder,
        caller: PredId,
    ) -> Attempt {
        if !self.reaches.contains_key(&caller) {
            self.reaches.insert(caller, compiler.reach(caller).into())?;
        }
        let (reach, assumptions) = (Arc::clone(&self.reaches[&caller]), &solver.assumptions);
        let is_called = |pred| match compiler.predicate(pred).subject {
            Subject::Constant(constant, _) => reach.has(constant),
            // Whether a module is in force decides what `import` does, and gives its constants a level.
            subject => matches!(subject, Subject::Imported(_)),
        };
        let heap = solver.unifier.heap();
        let has_formula = |pred| {
            let clauses = (1..=assumptions.count(pred)).map(|at| assumptions.member(pred, at));
            let mut codes = clauses.map(|clause| essence(heap, compiler, pred, clause).0);
            let formula = compiler.known_formula_code(pred);
            formula.is_some_and(|formula| codes.any(|code| code == formula))
        };
        let is_unbounded = reach.is_unbounded()
            || assumptions
                .predicates()
                .any(|pred| is_called(pred) && has_formula(pred));
        let ordered = is_unbounded || reach.has_cut();
        let reached = assumptions
            .predicates()
            .filter(|&pred| is_unbounded || is_called(pred));
        for &pred in Stack::collect(self.lists.ledger(), reached)?.iter() {
            let (set, list) = match self
                .ground_sets
                .get(&(solver.assumptions.newest_serial(pred), ordered))
            {
                Some(known) => known,
                None => self.clause_set(solver, compiler, recorder, pred, ordered)?,
            };
            recorder.push(set)?;
            self.lists.push(list)?;
        }
        Ok(())
    }

    fn clause_set(
        &mut self,
        solver: &mut Solver,
        compiler: &Compiler,
        recorder: &mut Recorder,
        pred: PredId,
        ordered: bool,
    ) -> Attempt<ClauseSet> {
        let (count, mut clauses) = (
            solver.assumptions.count(pred),
            Members::new(solver.unifier.heap()),
        );
        let mut may_change = false;
        for position in (1..=count).rev() {
            let clause = solver.assumptions.member(pred, position);
            let (code, cells) = essence(solver.unifier.heap(), compiler, pred, clause);
            may_change |= cells.iter().any(|cell| cell.has(Flags::VARS));
            match compiler.predicate(pred).subject {
                Subject::Imported(_) => clauses.push([Cell::fresh(Level(cells[0].id()))])?,
                _ => clauses.push(
                    [Cell::number(code.0)]
                        .into_iter()
                        .chain(cells.iter().copied()),
                )?,
            }
        }
        recorder.push(Stored::number(pred.0))?;
        let listed = recorder.record_members(solver.unifier.reducer(), &clauses, ordered)?;
        let set = (
            recorder.pop_tuple(1 + listed.distinct())?,
            listed.tuple(&mut recorder.store)?,
        );
        let in_force = (solver.assumptions.newest_serial(pred), ordered);
        if ordered && listed.distinct() < count as usize {
            self.superseded
                .extend(listed.repeats().map(|age| (pred, count - age as u32)))?;
        } else if !set.0.short.is_particular() {
            match may_change || count < MANY_CLAUSES {
                true => self.ground_sets.offer(in_force, set)?,
                false => self.ground_sets.keep(in_force, set)?,
            }
        }
        Ok(set)
    }

    fn add_pairs(&mut self, unifier: &mut Unifier, recorder: &mut Recorder) -> Attempt {
        let all = unifier.delayed()?;
        let reached = pairs_reached(unifier, &all, recorder.numbering.variables())?;
        let mut pairs = Members::new(unifier.heap());
        for (_, &(flexible, other)) in all.iter().enumerate().filter(|&(age, _)| reached.has(age)) {
            pairs.push([flexible, other])?;
            self.sides.extend([flexible, other])?;
        }
        if !self.sides.is_empty() {
            unifier.withdraw_pairs(|age| reached.has(age));
            let listed = recorder.record_members(unifier.reducer(), &pairs, false)?;
            let set = recorder.pop_tuple(listed.distinct())?;
            recorder.push(set)?;
            self.lists.push(listed.tuple(&mut recorder.store)?)?;
        }
        Ok(())
    }

    /// Builds the [`Running`] of the latest call.
    pub fn running(&self, heap: &mut Heap, recorder: &Recorder, table: TableId) -> Attempt<Cell> {
        let (variables, constants) = (
            recorder.numbering.variables(),
            recorder.numbering.constants(),
        );
        let counts = [variables.len(), constants.len(), self.sides.len()]
            .map(|count| Cell::number(count as u32));
        let superseded = self
            .superseded
            .iter()
            .flat_map(|&(pred, position)| [pred.0, position].map(Cell::number));
        let count = counts.len()
            + variables.len()
            + constants.len()
            + self.sides.len()
            + 2 * self.superseded.len();
        let count = u32::try_from(count).map_err(|_| heap.ledger().refuse())?;
        let (mut term, first) = heap.start_apply(Phase::Building, Cell::number(table.0), count)?;
        let parts = counts.into_iter().chain(variables.iter().copied());
        let parts = parts.chain(constants.iter().map(|&level| Cell::fresh(level)));
        for (offset, part) in (0..).zip(parts.chain(self.sides.iter().copied()).chain(superseded)) {
            let part = heap.enclose(part);
            heap.init(first + offset, part);
            term = term.with(part.flags());
        }
        Ok(term)
    }
}

/// What tells an assumed clause from others: the arguments of a plain fact, and otherwise the code and
/// the values that it needs. The arguments are then only keys, with variables of their own.
fn essence<'a>(
    heap: &Heap,
    compiler: &Compiler,
    pred: PredId,
    (code, cells): (Pc, &'a [Cell]),
) -> (Pc, &'a [Cell]) {
    let (args, needed) = cells.split_at(compiler.predicate(pred).arity);
    // Watched code gives a fact code too, but a trace must not change which calls are the same.
    let is_fact = match compiler.known_formula_code(pred) {
        Some(formula) if formula == code => is_atom(heap, needed[0]),
        _ => compiler.is_plain_fact(code),
    };
    if is_fact {
        (Pc::FAIL, args)
    } else {
        (code, needed)
    }
}

fn is_atom(heap: &Heap, formula: Cell) -> bool {
    let formula = heap.follow(formula);
    match formula.tag() {
        Tag::Struct => Builtin::from_id(heap.symbols.constant(formula.symbol())).is_none(),
        Tag::App => heap.app_head(formula).is(Tag::Fresh),
        tag => tag == Tag::Fresh,
    }
}

/// The pairs that have one of `variables`, or share a variable with one that does.
fn pairs_reached(
    unifier: &mut Unifier,
    pairs: &[(Cell, Cell)],
    variables: &[Cell],
) -> Attempt<Bitmap> {
    let ledger = unifier.heap().ledger().clone();
    let (mut by_pair, mut raisings) = (Stack::new(&ledger), None);
    // Reducing one pair may put a new variable in the place of one that was met in another.
    while raisings.replace(unifier.reducer().raisings) != Some(unifier.reducer().raisings) {
        by_pair.clear();
        for (pair, &(flexible, other)) in pairs.iter().enumerate() {
            unifier.for_each_variable(&[flexible, other], |_, variable| {
                Ok(by_pair.push((pair, variable.addr()))?)
            })?;
        }
    }
    let mut by_variable = Stack::collect(
        &ledger,
        by_pair.iter().map(|&(pair, variable)| (variable, pair)),
    )?;
    by_variable.sort_unstable();
    let (mut reached, mut met) = (Bitmap::new(&ledger, pairs.len())?, Table::new(&ledger));
    let mut work = Stack::collect(&ledger, variables.iter().map(|variable| variable.addr()))?;
    while let Some(variable) = work.pop() {
        if met.insert(variable, ())?.is_none() {
            for pair in paired_with(&by_variable, variable).filter(|&pair| reached.insert(pair)) {
                work.extend(paired_with(&by_pair, pair))?;
            }
        }
    }
    Ok(reached)
}

/// What stands beside `key` in a list that is sorted by its keys.
fn paired_with<K: Copy + Ord, V: Copy>(list: &[(K, V)], key: K) -> impl Iterator<Item = V> {
    let from = &list[list.partition_point(|entry| entry.0 < key)..];
    from.iter()
        .take_while(move |entry| entry.0 == key)
        .map(|entry| entry.1)
}

/// What a tabled call needs while it runs. It is a term, so that the collector keeps it up to date:
/// the table's number, applied to the lengths of the first three lists and then to all four.
#[derive(Clone, Copy)]
pub(super) struct Running {
    term: Cell,
    /// Where the variables, the constants, the sides of the pairs and the superseded clauses start.
    starts: [u32; 4],
}

impl Running {
    #[inline(always)]
    pub fn read(heap: &Heap, term: Cell) -> Running {
        let mut starts = [3; 4];
        for list in 0..3 {
            starts[list + 1] = starts[list] + heap.app_arg(term, list as u32).id();
        }
        Running { term, starts }
    }

    #[inline(always)]
    pub fn table(self, heap: &Heap) -> TableId {
        TableId(heap.app_head(self.term).id())
    }

    pub fn variable_count(self) -> u32 {
        self.starts[1] - self.starts[0]
    }

    /// What the variable of this number stands for now.
    #[inline(always)]
    pub fn variable(self, heap: &Heap, number: u32) -> Cell {
        heap.deref(heap.app_arg(self.term, self.starts[0] + number))
    }

    #[inline(always)]
    pub fn constants(self, heap: &Heap) -> impl Iterator<Item = Level> {
        (self.starts[1]..self.starts[2]).map(move |at| heap.app_arg(self.term, at).level())
    }

    /// Makes the search depend on nothing that is no part of the call: only its own delayed pairs
    /// are left, and a clause that was assumed again is left only at its newest place.
    pub fn narrow_search(self, solver: &mut Solver, compiler: &Compiler) -> Attempt {
        solver.unifier.set_pairs_aside();
        for at in (self.starts[2]..self.starts[3]).step_by(2).rev() {
            let [flexible, other] =
                [at, at + 1].map(|at| solver.unifier.heap().app_arg(self.term, at));
            solver.unifier.delay(flexible, other)?;
        }
        if self.starts[3] < self.term.arg_count() {
            self.assume_without_superseded(solver, compiler)?;
        }
        Ok(())
    }

    fn assume_without_superseded(self, solver: &mut Solver, compiler: &Compiler) -> Attempt {
        let (heap, assumptions) = (solver.unifier.heap(), &solver.assumptions);
        let mut superseded = Table::new(heap.ledger());
        for at in (self.starts[3]..self.term.arg_count()).step_by(2) {
            superseded.insert([at, at + 1].map(|at| heap.app_arg(self.term, at).id()), ())?;
        }
        let (mut heads, mut cells) = (Stack::new(heap.ledger()), Members::new(heap));
        for pred in assumptions.predicates() {
            for position in (1..=assumptions.count(pred))
                .filter(|&position| !superseded.contains_key(&[pred.0, position]))
            {
                let (code, its_cells) = assumptions.member(pred, position);
                heads.push((pred, compiler.predicate(pred).arity, code))?;
                cells.push(its_cells.iter().copied())?;
            }
        }
        solver
            .assumptions
            .return_to(&mut solver.unifier, AssumptionId::NONE)?;
        for (position, &head) in heads.iter().enumerate() {
            let floor = solver.choices.assumption_floor();
            solver.assumptions.assume(
                &mut solver.unifier,
                floor,
                head,
                cells.get(position).iter().copied(),
            )?;
        }
        Ok(())
    }
}
