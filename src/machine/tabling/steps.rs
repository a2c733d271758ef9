//! The instructions of tabling, which run outside the loop.

use super::call::Running;
use super::store::Tuple;
use super::tables::{Culprit, Cursor, RoundEnd, TableId};
use super::{Found, Tabling};
use crate::compile::{Code, Instr, Pc, PredId, Slot, Stage, TableSlots, TableStep};
use crate::machine::Machine;
use crate::machine::callers::{Caller, source_goal};
use crate::machine::error::{Cause, RunError, Stop};
use crate::machine::frames::{Point, Window};
use crate::machine::solver::Solver;
use crate::machine::watch::{Scene, TableEvent};
use crate::machine::world::World;
use crate::term::{Attempt, Cell};

/// In the `read` slot: the table is complete. Any other number is the place of an open read.
const COMPLETE: Cell = Cell::NOTHING;

/// How many frames of machinery may stand between a tabled call and the goal that it is placed at.
/// Without a bound, a deep recursion of last calls would be searched at each of them.
const MOST_MACHINERY: usize = 8;

/// How many calls of a cycle a message shows at each end.
const CYCLE_ENDS: usize = 3;

/// What the trace shows of tables.
#[derive(Clone, Copy, Debug)]
enum Event {
    Table,
    Again,
    Complete,
    Dropped,
    Lookup,
}

/// The next answer of a table.
#[derive(Clone, Copy)]
struct Taken {
    answer: Tuple,
    cursor: Cursor,
    /// Whether no other can come.
    is_last: bool,
}

impl Tabling {
    /// If there is none, the read is over.
    #[inline(always)]
    fn answer_after(
        &mut self,
        solver: &mut Solver,
        (table, read): (TableId, Cell),
        cursor: Cursor,
    ) -> Attempt<Option<Taken>> {
        // Reading can go on for long, with no call at which to poll.
        solver.unifier.heap_mut().pulse()?;
        let Some((answer, cursor)) = self.tables.answer_after(table, cursor) else {
            if read != COMPLETE {
                self.tables.end_read(cursor)?;
            }
            return Ok(None);
        };
        let is_last = read == COMPLETE && self.tables.is_last(table, cursor);
        Ok(Some(Taken {
            answer,
            cursor,
            is_last,
        }))
    }
}

impl Machine {
    /// Runs the instruction before `next`, and returns where to go on.
    #[inline(never)]
    pub(in crate::machine) fn table_step(
        &mut self,
        world: &mut World,
        step: TableStep,
        next: Point,
    ) -> Result<Point, Stop> {
        let mut tabling = self
            .tabling
            .take()
            .unwrap_or_else(|| Tabling::new(self.solver.unifier.heap()).into());
        let outcome = self.table_steps(&mut tabling, world, step, next);
        self.tabling = Some(tabling);
        outcome
    }

    /// One step mostly leads to another, if only by failing, and then the loop is not needed.
    #[inline(always)]
    fn table_steps(
        &mut self,
        tabling: &mut Tabling,
        world: &mut World,
        mut step: TableStep,
        mut next: Point,
    ) -> Result<Point, Stop> {
        loop {
            let frame = self.frames.window().frame(next.frame);
            let mut point = next;
            match step {
                TableStep::Of(pred, stage) => {
                    point = self.call_step(tabling, world, (pred, stage), next)?
                }
                TableStep::Watch { to } => {
                    let reads = tabling.tables.unfinished_reads() as i64;
                    frame.set(to, self.solver.unifier.heap_mut().new_int(reads)?);
                }
                TableStep::Check { watch } => {
                    let checked = tabling
                        .tables
                        .check_unfinished_reads(frame.get(watch).int_value() as u64);
                    checked.map_err(|culprit| self.blame(tabling, culprit))?;
                }
            }
            let (solver, code) = (&mut self.solver, self.compiler.code());
            if solver.unifier.heap().budget.is_stopped() {
                return Err(Stop::Failed);
            }
            if point.pc == Pc::FAIL {
                point = solver
                    .choices
                    .backtrack(&mut solver.unifier, &mut solver.assumptions);
            } else if let Instr::Jump(target) = *code.at(point.pc) {
                point.pc = target;
            }
            let Instr::Table(following) = *code.at(point.pc) else {
                return Ok(point);
            };
            (step, next) = (following, point.at(point.pc.next()));
        }
    }

    #[inline(always)]
    fn call_step(
        &mut self,
        tabling: &mut Tabling,
        world: &mut World,
        (pred, stage): (PredId, Stage),
        next: Point,
    ) -> Result<Point, Stop> {
        let (solver, compiler, frames) = (&mut self.solver, &self.compiler, self.frames.window());
        let (frame, arity, mode) = (
            frames.frame(next.frame),
            compiler.predicate(pred).arity,
            compiler.inputs().mode,
        );
        let (slots, skipping) = (TableSlots::after(arity), next.at(next.pc.next()));
        let running = |solver: &Solver| Running::read(solver.unifier.heap(), frame.get(slots.call));
        let (event, then) = match stage {
            Stage::Call if mode.huet => {
                let message = "a tabled predicate cannot be called under `--unify huet`";
                return Err(Cause::Message(message.into()).into());
            }
            Stage::Call => {
                solver.settle()?;
                let args = (0..arity).map(|position| frame.get(Slot::argument(position)));
                let (call, found) = tabling.call(solver, compiler, pred, args)?;
                frame.set(slots.call, call);
                if mode.profile && found == Found::Nothing {
                    self.profile.row(pred)?.tables += 1;
                }
                match found {
                    Found::Nothing => (Event::Table, skipping),
                    Found::DueTable => (Event::Again, skipping),
                    Found::Table => (Event::Lookup, next),
                }
            }
            Stage::StartRound => {
                running(solver).narrow_search(solver, compiler)?;
                self.explain_table(TableEvent::StartRound, next)?;
                return Ok(next);
            }
            Stage::AddAnswer => {
                solver.settle()?;
                let call = running(solver);
                if tabling.add_answer(&mut solver.unifier, call)? {
                    if mode.profile {
                        self.profile.row(pred)?.table_answers += 1;
                    }
                    let (_, newest) = tabling.tables.counts();
                    self.explain_table(TableEvent::Added(newest as u32), next)?;
                }
                return Ok(next.at(Pc::FAIL));
            }
            Stage::EndRound => match tabling.end_round() {
                Ok(RoundEnd::Again) => (Event::Again, next),
                Ok(RoundEnd::Complete) => (Event::Complete, skipping),
                Ok(RoundEnd::Dropped) => (Event::Dropped, skipping),
                Ok(RoundEnd::Unfinished) => {
                    self.explain_table(TableEvent::EndRound, next)?;
                    return Ok(skipping);
                }
                Err(culprit) => return Err(self.blame(tabling, culprit)),
            },
            Stage::FirstAnswer => {
                let (call, mut cursor) = (running(solver), Cursor::START);
                let (table, mut read) = (call.table(solver.unifier.heap()), COMPLETE);
                if !tabling.tables.is_complete(table) {
                    let place;
                    (place, cursor) = tabling
                        .tables
                        .start_read(table, site(compiler.code(), frames, next))?;
                    read = Cell::number(place);
                }
                frame.set(slots.read, read);
                let first = tabling.answer_after(solver, (table, read), cursor)?;
                let Some(Taken {
                    answer,
                    cursor,
                    is_last,
                }) = first
                else {
                    return Ok(next.at(Pc::FAIL));
                };
                if !is_last {
                    let (unifier, keep) = (&mut solver.unifier, slots.frame_size);
                    solver
                        .choices
                        .push(unifier, &solver.assumptions, next, keep, cursor.0)?;
                }
                tabling.take_answer(&mut solver.unifier, call, answer)?;
                solver.settle()?;
                self.explain_table(TableEvent::Taken(cursor.0), next)?;
                return Ok(skipping);
            }
            Stage::NextAnswer => {
                let (read, cursor) = (frame.get(slots.read), Cursor(*solver.choices.cursor_mut()));
                if read != COMPLETE
                    && let Err(culprit) = tabling.tables.resume_read(read.id(), cursor)
                {
                    return Err(self.blame(tabling, culprit));
                }
                let call = running(solver);
                let taken = tabling.answer_after(
                    solver,
                    (call.table(solver.unifier.heap()), read),
                    cursor,
                )?;
                match taken {
                    Some(Taken {
                        cursor,
                        is_last: false,
                        ..
                    }) => *solver.choices.cursor_mut() = cursor.0,
                    _ => _ = solver.choices.pop(&mut solver.unifier),
                }
                let Some(Taken { answer, cursor, .. }) = taken else {
                    return Ok(next.at(Pc::FAIL));
                };
                tabling.take_answer(&mut solver.unifier, call, answer)?;
                solver.settle()?;
                self.explain_table(TableEvent::Taken(cursor.0), next)?;
                return Ok(next);
            }
        };
        if mode.trace {
            let scene = &mut Scene {
                solver,
                compiler,
                frames,
            };
            self.watch
                .trace_table(scene, (&mut self.camera, world), event, next)?;
            match (stage, event) {
                (Stage::EndRound, _) => self.explain_table(TableEvent::EndRound, next)?,
                (_, Event::Lookup) => self.explain_table(TableEvent::Lookup, next)?,
                _ => {}
            }
        }
        Ok(then)
    }

    /// The error for a cut, `not` or `all_answers` that has passed over an unfinished table.
    #[cold]
    fn blame(&mut self, tabling: &mut Tabling, culprit: Culprit) -> Stop {
        let mut error = match self.explain(tabling, culprit) {
            Ok(message) => RunError::from(Cause::Message(message)),
            Err(fail) => return fail.into(),
        };
        let goal = source_goal(self.compiler.code(), culprit.site);
        error.callers.extend(goal.map(|(predicate, at)| Caller {
            predicate,
            at,
            count: 1,
            is_alternative: false,
        }));
        error.into()
    }

    fn explain(&mut self, tabling: &mut Tabling, culprit: Culprit) -> Attempt<String> {
        let waiting = tabling.tables.cycle_through(culprit.table);
        let left_out = CYCLE_ENDS..waiting.len().saturating_sub(CYCLE_ENDS);
        let mut cycle = Vec::from_iter(waiting.enumerate().filter_map(|(position, table)| {
            match left_out.contains(&position) {
                true => (position == left_out.start).then_some(None),
                false => Some(Some(table)),
            }
        }));
        // The table that was read has had its turn, unless it is the first that waits.
        cycle.extend((cycle[0] != Some(culprit.table)).then_some(Some(culprit.table)));
        cycle.push(cycle[0]);
        let mut show = |table| -> Attempt<String> {
            let goal = tabling.goal(self.solver.unifier.heap_mut(), &self.compiler, table)?;
            Ok(format!("`{}`", self.excerpt(goal)?))
        };
        let call = show(culprit.table)?;
        let cycle = cycle
            .into_iter()
            .map(|table| table.map_or(Ok("...".into()), &mut show));
        let cycle = cycle.collect::<Attempt<Vec<_>>>()?.join(" -> ");
        Ok(format!(
            "a cut, `not` or `all_answers` needs all the answers of {call} from within its own cycle: {cycle}"
        ))
    }
}

/// Where the nearest goal in the source returns to, if it is near.
fn site(code: &Code, frames: Window, point: Point) -> Pc {
    let mut callers = frames.callers(point).skip(1).take(MOST_MACHINERY);
    callers
        .find(|caller| source_goal(code, caller.pc).is_some())
        .map_or(Pc::FAIL, |caller| caller.pc)
}
