//! The machine that runs one query.
//!
//! It has four stacks beside the heap and trail: frames, choice points, assumed clauses, and the
//! bags of `all_answers`. Frames and assumptions are trees laid out as stacks: a new one goes above
//! both its parent and everything that a choice point may return to.

mod arithmetic;
mod assume;
mod assumed;
mod choices;
mod dispatch;
mod effects;
mod error;
mod evaluate;
mod formulas;
mod frames;
mod keys;
mod memory;
mod observe;
pub(crate) mod print;
mod search;
mod settings;
mod snapshot;
mod structures;
mod switches;
pub(crate) mod world;

use std::sync::Arc;

pub(crate) use error::{Cause, RunError};
pub(crate) use settings::Settings;

use crate::check::Checked;
use crate::compile::{Compiler, Mode, Pc, PredId, Slot, Source};
use crate::reduce::Reducer;
use crate::term::{Attempt, Budget, Cell, Heap, Level, Meter, Region};
use crate::typed::{ImportId, Query, Snapshot};
use crate::unify::Unifier;
use choices::Choices;
use dispatch::Exit;
use frames::Frame;
use world::World;

pub(crate) struct Machine {
    unifier: Unifier,
    compiler: Compiler,
    stack: Region<Cell>,
    choices: Choices,
    /// The `stack_top` of the newest choice point.
    stack_floor: Frame,
    assumed: assumed::Assumed,
    /// Operands that an instruction had no room for.
    pushed: Vec<Cell>,
    /// The modules that have been imported, each with the predicate that holds while it is.
    imports: Vec<(ImportId, PredId)>,
    bags: Vec<effects::Bag>,
    copier: snapshot::Copier,
    /// The arguments of the latest built-in, kept for their buffers.
    call: Snapshot,
    /// Calls left until limits are polled.
    fuel: u32,
    pacing: memory::Pacing,
    profile: observe::Profile,
    /// The details of a run-time error, while it travels to the top.
    error: Option<RunError>,
    state: State,
}

enum State {
    Ready(Pc),
    Answered,
    Finished,
}

pub(crate) struct Solution {
    /// The values of the query's named variables, then the two sides of each delayed pair.
    pub snapshot: Snapshot,
    /// Whether Huet's search could go on with one of the pairs.
    pub flexible_rigid: bool,
}

impl Machine {
    pub fn new(
        checked: Arc<Checked>,
        query: Query,
        mut settings: Settings,
    ) -> Result<Machine, RunError> {
        let no_room =
            || Cause::Message("the system refuses the address space that a run needs".into());
        settings.max_memory = memory::attainable(settings.max_memory).ok_or_else(no_room)?;
        let budget = Budget::new(
            settings.max_memory,
            settings.max_steps,
            Arc::clone(&settings.interrupt),
        );
        let mode = Mode {
            huet: settings.huet,
            trace: settings.trace,
            profile: settings.profile,
        };
        let compiler = Compiler::new(Source::new(checked, query, mode)).ok_or_else(no_room)?;
        let stack = memory::reserve_stack(settings.max_memory).ok_or_else(no_room)?;
        let mut heap = Heap::new(budget).ok_or_else(no_room)?;
        let program = compiler.source.program();
        heap.symbols.declare(&program.constants);
        heap.walks_are_steps = true;
        let bottom = Frame(stack.place(0));
        let choices = Choices::new(settings.max_memory, bottom, heap.top()).ok_or_else(no_room)?;
        let pacing = memory::Pacing::new(&settings, &heap);
        let reducer = Reducer::new(heap, settings.strategy, settings.annotations);
        let mut unifier = Unifier::new(reducer, Level::QUERY, settings.huet);
        unifier.import_levels = vec![Level::MAX; program.imports.len()];
        let mut machine = Machine {
            unifier,
            compiler,
            stack,
            choices,
            stack_floor: bottom.above(1),
            assumed: assumed::Assumed::default(),
            pushed: Vec::new(),
            imports: Vec::new(),
            bags: Vec::new(),
            copier: snapshot::Copier::default(),
            call: Snapshot::default(),
            fuel: pacing.batch,
            pacing,
            profile: observe::Profile::default(),
            error: None,
            state: State::Finished,
        };
        match machine.compiler.query(&mut machine.unifier.reducer.heap) {
            Ok(start) => machine.state = State::Ready(start),
            Err(_) => return Err(machine.take_error(None)),
        }
        Ok(machine)
    }

    /// The next answer, if there is one.
    pub fn next(&mut self, world: &mut World) -> Result<Option<Solution>, RunError> {
        let pc = match std::mem::replace(&mut self.state, State::Finished) {
            State::Ready(start) => start,
            State::Answered => Pc::FAIL,
            State::Finished => return Ok(None),
        };
        self.first_frame().set(Slot::FRAME, Cell::link(0, 0));
        let mut registers = self.at(pc, self.first_frame());
        loop {
            let exit;
            (exit, registers) = self.run(registers);
            let outcome = match exit {
                Exit::Finished => return Ok(None),
                Exit::Answer => match self.solution() {
                    Ok(solution) => {
                        self.state = State::Answered;
                        return Ok(Some(solution));
                    }
                    Err(fail) => Err(fail),
                },
                Exit::Effect(predicate) => self.effect(world, predicate),
                Exit::Trace(port, pred) => self.trace(world, port, pred, &mut registers),
                Exit::Failed => return Err(self.take_error(Some(registers))),
            };
            if outcome.is_err() {
                if self.heap().budget.reached().is_some() {
                    return Err(self.take_error(Some(registers)));
                }
                registers = self.at(Pc::FAIL, registers.frame);
            }
        }
    }

    fn solution(&mut self) -> Attempt<Solution> {
        let mut roots = std::mem::take(&mut self.pushed);
        self.settle()?;
        if self.compiler.source.query.names.is_empty() {
            return Ok(Solution {
                snapshot: Snapshot::default(),
                flexible_rigid: false,
            });
        }
        let flexible_rigid = self.unifier.flexible_rigid_pair()?.is_some();
        roots.extend(
            self.unifier
                .delayed()
                .into_iter()
                .flat_map(|(flexible, other)| [flexible, other]),
        );
        let mut snapshot = self.snapshot(&roots)?;
        // A pair may hold variables of raised scopes. Which ones depends on the strategy.
        let mut is_stale = false;
        for &var in &self.copier.variables {
            is_stale |= self.unifier.reducer.spell_out(var)?;
        }
        if is_stale {
            self.fill(&mut snapshot, &roots)?;
        }
        Ok(Solution {
            snapshot,
            flexible_rigid,
        })
    }

    /// Whether another answer is possible.
    pub fn has_choices(&self) -> bool {
        match self.state {
            State::Ready(_) => true,
            State::Answered => self.choices.count() > 1,
            State::Finished => false,
        }
    }

    /// The memory limit in force, which a lack of address space may have lowered.
    pub fn max_memory(&self) -> usize {
        self.heap().budget.max_memory
    }

    pub fn meter(&self) -> Meter {
        self.heap().reading()
    }

    #[inline(always)]
    fn heap(&self) -> &Heap {
        &self.unifier.reducer.heap
    }

    #[inline(always)]
    fn heap_mut(&mut self) -> &mut Heap {
        &mut self.unifier.reducer.heap
    }

    /// Retries the delayed pairs that are due.
    #[inline(always)]
    fn settle(&mut self) -> Attempt {
        if self.unifier.pairs.is_empty() {
            Ok(())
        } else {
            self.settle_pairs()
        }
    }

    #[cold]
    fn settle_pairs(&mut self) -> Attempt {
        self.unifier.settle()?;
        self.protect_newest();
        Ok(())
    }
}
