//! Tabled predicates.
//!
//! The method is *linear tabling*, as in B-Prolog. A call's clauses run where the call stands, with
//! the ordinary stacks, and a cycle of calls is run again until its answers are all there. Nothing
//! is ever suspended, so no continuation has to be saved with its assumptions and `pi` constants.
//!
//! | File | Job |
//! |---|---|
//! | `tables.rs` | the tables, and when a cycle must run again |
//! | `call.rs` | what makes two calls the same |
//! | `store.rs` | the terms in tables |
//! | `recorder.rs`, `builder.rs` | from the heap to the store, and back |
//! | `numbering.rs` | variables and `pi` constants up to renaming |
//! | `steps.rs` | the instructions, which `compile/tabling.rs` lays out |
//!
//! An answer is a tuple of a value for each variable of the call, and then the delayed pairs.

mod builder;
mod call;
mod lasting;
mod numbering;
mod recorder;
mod steps;
mod store;
mod tables;

use super::solver::Solver;
use crate::compile::{Compiler, PredId, Subject};
use crate::ledger::Stack;
use crate::term::{Attempt, Cell, Heap, Level, Meter, Phase};
use crate::typed::Builtin;
use crate::unify::Unifier;
use builder::{Builder, plain_cell};
use call::{Describer, Running};
use numbering::level_of;
use recorder::{Members, Recorder, plain_atom};
use store::{Kind, Label, Stored, Tuple};
use tables::{Culprit, RoundEnd, TableId, Tables};

/// The tables of one query.
///
/// Invariant: each evaluation that is running has a choice point that no cut can reach.
pub(super) struct Tabling {
    tables: Tables,
    describer: Describer,
    recorder: Recorder,
    builder: Builder,
}

/// What a call found.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Found {
    /// Its table is new, and its clauses must run.
    Nothing,
    /// Its clauses must run for the first time in this round of its cycle.
    DueTable,
    Table,
}

impl Tabling {
    fn new(heap: &Heap) -> Tabling {
        Tabling {
            tables: Tables::new(heap.ledger()),
            describer: Describer::new(heap.ledger()),
            recorder: Recorder::new(heap),
            builder: Builder::new(heap),
        }
    }

    /// Keeps the calls that are being evaluated from being remembered.
    pub fn note_effect(&mut self) {
        self.tables.note_effect();
    }

    pub fn add_to(&self, meter: &mut Meter) {
        (meter.tables, meter.table_answers) = self.tables.counts();
        meter.table_bytes = (self.tables.bytes() + self.recorder.store.bytes()) as u64;
    }

    /// Finds the table of a call, and starts to evaluate it if need be. Returns its [`Running`].
    #[inline(never)]
    fn call(
        &mut self,
        solver: &mut Solver,
        compiler: &Compiler,
        pred: PredId,
        args: impl Iterator<Item = Cell>,
    ) -> Attempt<(Cell, Found)> {
        let Tabling {
            tables,
            describer,
            recorder,
            ..
        } = self;
        let call = describer.describe(solver, compiler, recorder, pred, args)?;
        let (table, is_new) = tables.table_for(call.short.into())?;
        let running = describer.running(solver.unifier.heap_mut(), recorder, table)?;
        if !tables.is_due(table) {
            return Ok((running, Found::Table));
        }
        tables.start_evaluation(table, describer.arrangement(recorder, call)?)?;
        describer.ground_sets.accept_offers(tables.depth())?;
        recorder.accept_offers(tables.depth())?;
        Ok((
            running,
            if is_new {
                Found::Nothing
            } else {
                Found::DueTable
            },
        ))
    }

    fn end_round(&mut self) -> Result<RoundEnd, Culprit> {
        let end = self.tables.end_round()?;
        self.describer
            .ground_sets
            .forget_beyond(self.tables.depth());
        self.recorder.forget_beyond(self.tables.depth());
        Ok(end)
    }

    /// Puts what the call has come to in its table, and says whether that was new.
    #[inline(always)]
    fn add_answer(&mut self, unifier: &mut Unifier, call: Running) -> Attempt<bool> {
        let (heap, count) = (unifier.heap(), call.variable_count() as usize);
        // Most answers of first-order programs are a few plain atoms, and most of those are old.
        let mut atoms = [Stored::number(0); 4];
        let mut is_plain = count <= atoms.len() && unifier.pairs().is_empty();
        for (number, atom) in (0..).zip(atoms.iter_mut().take(count)) {
            match plain_atom(heap, call.variable(heap, number)) {
                Some(found) => *atom = found,
                None => is_plain = false,
            }
        }
        let table = call.table(heap);
        let answer = match is_plain {
            true => self
                .recorder
                .store
                .new_tuple(Label::AnswerOf(table.0), &atoms[..count])?,
            false => self.record_answer(unifier, call)?,
        };
        if let Some(answer) = answer {
            self.tables.add_answer(table, answer)?;
        }
        Ok(answer.is_some())
    }

    /// The answer in the form that it was built in, unless the call's table has it in some form.
    #[inline(never)]
    fn record_answer(&mut self, unifier: &mut Unifier, call: Running) -> Attempt<Option<Tuple>> {
        let (recorder, table) = (&mut self.recorder, call.table(unifier.heap()));
        recorder.reset(unifier.heap());
        recorder
            .numbering
            .start_answer(call.constants(unifier.heap()), unifier.level())?;
        for number in 0..call.variable_count() {
            let value = call.variable(unifier.heap(), number);
            recorder.record(unifier.reducer(), value)?;
        }
        if !unifier.pairs().is_empty() {
            let mut pairs = Members::new(unifier.heap());
            for &(flexible, other) in unifier.delayed()?.iter() {
                pairs.push([flexible, other])?;
            }
            recorder.record_members(unifier.reducer(), &pairs, false)?;
        }
        let label = Label::AnswerOf(table.0);
        let answer = recorder.store.new_tuple(label, &recorder.short)?;
        if answer.is_some() && recorder.as_built[..] != recorder.short[..] {
            return Ok(Some(
                recorder.store.tuple(label, &recorder.as_built)?.into(),
            ));
        }
        Ok(answer)
    }

    /// Binds the call's variables as the answer says, and delays its pairs.
    #[inline(always)]
    fn take_answer(&mut self, unifier: &mut Unifier, call: Running, answer: Tuple) -> Attempt {
        let (heap, items) = (unifier.heap_mut(), self.recorder.store.items(answer));
        if !items
            .iter()
            .all(|&item| matches!(item.kind(), Kind::Int | Kind::Constant))
        {
            return self.build_answer(unifier, call, answer);
        }
        for (number, &item) in (0..).zip(items) {
            let value = plain_cell(heap, item).expect("it came from a cell");
            heap.bind(call.variable(heap, number), value);
        }
        Ok(())
    }

    #[inline(never)]
    fn build_answer(&mut self, unifier: &mut Unifier, call: Running, answer: Tuple) -> Attempt {
        let (builder, recorder, level) = (&mut self.builder, &mut self.recorder, unifier.level());
        let (heap, count) = (unifier.heap_mut(), call.variable_count());
        recorder.reset(heap);
        builder.reset();
        builder.ladder.set(call.constants(heap), level)?;
        let (values, pairs) = recorder.store.items(answer).split_at(count as usize);
        let age = |heap: &Heap, number| level_of(call.variable(heap, number));
        let mut bind = |heap: &mut Heap, number| {
            builder.bind(
                heap,
                recorder,
                call.variable(heap, number),
                values[number as usize],
            )
        };
        if !values.iter().any(|value| value.is_particular())
            || (0..count).is_sorted_by_key(|number| age(heap, number))
        {
            (0..count).try_for_each(|number| bind(heap, number))?;
        } else {
            let mut oldest_first = Stack::collect(heap.ledger(), 0..count)?;
            oldest_first.sort_unstable_by_key(|&number| (age(heap, number), number));
            oldest_first
                .iter()
                .try_for_each(|&number| bind(heap, number))?;
        }
        for &pair in pairs.iter().rev() {
            let mut side = |side| {
                builder.build(
                    unifier.heap_mut(),
                    recorder,
                    recorder.store.parts(pair)[side],
                    Level::MAX,
                )
            };
            let (flexible, other) = (side(0)?, side(1)?);
            unifier.delay(flexible, other)?;
        }
        Ok(())
    }

    /// The call of a table as an atom, for a message.
    fn goal(&mut self, heap: &mut Heap, compiler: &Compiler, table: TableId) -> Attempt<Cell> {
        self.recorder.reset(heap);
        self.builder.reset();
        self.builder
            .ladder
            .set([].into_iter(), Level(Level::HIDDEN.0 + 1))?;
        let items = self.recorder.store.items(self.tables.call(table));
        let predicate = compiler.predicate(PredId(items[0].id()));
        let Subject::Constant(constant, count) = predicate.subject else {
            unreachable!("only a constant can be declared tabled")
        };
        // The types that calls leave out are not printed either.
        let any_type = heap.symbols.bare(Builtin::TypeO.id());
        let mut args = Stack::collect(heap.ledger(), (0..count).map(|_| any_type))?;
        for (&position, &arg) in predicate.kept.iter().zip(&items[1..]) {
            args[position as usize] = self.builder.build(heap, &self.recorder, arg, Level::MAX)?;
        }
        heap.apply(Phase::Building, heap.symbols.bare(constant), &args)
    }
}
