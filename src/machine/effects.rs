//! The built-ins of the world: their arguments go off the heap, and their results come back.

use super::Machine;
use super::error::{RunError, Stop};
use super::frames::{FrameId, Point};
use super::roots::Running;
use super::world::{Effect, World};
use crate::check::ParameterValues;
use crate::compile::Slot;
use crate::ledger::{Bitmap, Charge, Stack, Table};
use crate::term::{Attempt, Audience, Cell, Fail, Heap, Loading, Phase, Scope, Tag};
use crate::typed::{Builtin, ConstId, Node, Program, Role, Snapshot, TermId, Terms, VarId};
use crate::unify::Unifier;

/// Where a choice point for a call's further answers goes on, and how many slots it keeps.
type Alternative = Option<(Point, u16)>;

impl Machine {
    /// Gives a prepared query the values of its parameters, before it starts.
    pub fn supply(&mut self, values: ParameterValues) -> Result<(), RunError> {
        let (unifier, program) = (&mut self.solver.unifier, self.compiler.inputs().program());
        let roots = values.roots.iter().copied();
        let Ok(cells) = load(unifier, program, &values.terms, roots, &[]) else {
            return Err(self.limit_error());
        };
        let frame = self.frames.window().frame(FrameId::QUERY);
        for (position, &cell) in cells.iter().enumerate() {
            frame.set(Slot::argument(position), cell);
        }
        Ok(())
    }

    /// Runs a predicate of the world on the pushed cells. It may pause, but only before it has had any
    /// effect.
    pub(super) fn effect(
        &mut self,
        world: &mut World,
        predicate: ConstId,
        alternative: Alternative,
    ) -> Result<(), Stop> {
        self.solver.settle()?;
        let held = self.ledger().used();
        let effect = self.ask(world, predicate);
        let outcome = effect.and_then(|effect| Ok(self.carry_out(effect, alternative)?));
        if let Some(tabling) = &mut self.tabling
            && !was_pure(predicate, self.camera.latest(), &outcome)
        {
            tabling.note_effect();
        }
        self.camera.put_away();
        self.solver
            .fuel
            .note_growth(self.solver.unifier.heap(), held);
        outcome?;
        self.solver.pushed.clear();
        Ok(())
    }

    /// Backtracks into a Rust predicate. That may go on for ever with no call between, so it counts as
    /// a step, and is a place to collect.
    pub(super) fn resume_host(&mut self, next: Point) -> Result<(), Stop> {
        let solver = &mut self.solver;
        self.retries.resume(&solver.choices);
        solver.choices.pop(&mut solver.unifier);
        let heap = solver.unifier.heap_mut();
        heap.budget.spend(1)?;
        if self.pacing.is_due(heap) {
            self.collect(Running::At(next))?;
        }
        Ok(())
    }

    fn ask(&mut self, world: &mut World, predicate: ConstId) -> Result<Effect, Stop> {
        let (unifier, args) = (&mut self.solver.unifier, &self.solver.pushed[..]);
        let checked = self.compiler.inputs().checked();
        let blame = |cause| RunError::in_builtin(predicate, cause).into();
        let role = checked.program.constant(predicate).role;
        if let (Role::Builtin(Builtin::Print), &[string]) = (role, args)
            && string.is(Tag::Str)
        {
            let printed = world.print(unifier.heap().strings.text(string));
            return printed.map(|()| Effect::Succeed).map_err(blame);
        }
        let prints = matches!(
            role,
            Role::Builtin(Builtin::PrintTerm | Builtin::TermToString) | Role::Host(_)
        );
        let audience = prints.then_some(Audience::Program);
        // A retry has kept the arguments, but the camera must find where their variables are now.
        let call = self.camera.take(unifier.reducer(), args, audience, true)?;
        let effect = match self.retries.resumed.take() {
            Some(retry) => retry(checked, &world.bounds.ledger),
            None => world.perform(checked, predicate, call),
        };
        effect.map_err(blame)
    }

    fn carry_out(&mut self, effect: Effect, alternative: Alternative) -> Attempt {
        let solver = &mut self.solver;
        let (unifier, args) = (&mut solver.unifier, &solver.pushed[..]);
        match effect {
            Effect::Fail => return Err(Fail),
            Effect::Succeed => {}
            Effect::Text { root, bytes } => {
                let string = unifier.heap_mut().strings.copy_of(&bytes)?;
                unifier.unify(args[root], string)?;
            }
            Effect::Unify { terms, results } => {
                let (program, known) = (
                    self.compiler.inputs().program(),
                    self.camera.copier.variables(),
                );
                let roots = results.iter().map(|&(_, term)| term);
                let values = load(unifier, program, &terms, roots, known)?;
                for (&(index, _), &value) in results.iter().zip(values.iter()) {
                    let target = args
                        .get(index)
                        .unwrap_or_else(|| &known[index - args.len()]);
                    unifier.unify(*target, value)?;
                }
            }
            Effect::Choice { now, later } => {
                let (point, keep) = alternative.expect("only a Rust predicate makes a choice");
                solver
                    .choices
                    .push(unifier, &solver.assumptions, point, keep, 0)?;
                self.retries.keep(&solver.choices, later)?;
                self.carry_out(*now, None)?;
            }
        }
        Ok(())
    }
}

/// Whether a call that was just performed did nothing outside, and would give the same again for
/// other variables and `pi` constants.
fn was_pure(predicate: ConstId, call: &Snapshot, outcome: &Result<(), Stop>) -> bool {
    match Builtin::from_id(predicate) {
        // Failing, it may have written a message.
        Some(Builtin::StringToTerm) => outcome.is_ok(),
        Some(Builtin::TermToString) => {
            let mut nodes = (0..call.terms.len() as u32).map(|term| call.terms.node(TermId(term)));
            // The one variable is for the result.
            call.serials.len() <= 1 && !nodes.any(|node| matches!(node, Node::Fresh(_)))
        }
        _ => false,
    }
}

/// Builds terms on the heap. Variables numbered beyond `known` are new.
fn load(
    unifier: &mut Unifier,
    program: &Program,
    terms: &Terms,
    roots: impl Iterator<Item = TermId>,
    known: &[Cell],
) -> Attempt<Stack<Cell>> {
    let (scope, heap) = (unifier.current_scope(), unifier.heap_mut());
    let mut charge = Charge::new(heap.ledger());
    charge.set(terms.size())?;
    let types = type_variables(heap, program, terms)?;
    let (mut new, mut cells) = (Table::new(heap.ledger()), Stack::new(heap.ledger()));
    let variable = |heap: &mut Heap, var: VarId| {
        if let Some(&cell) = known.get(var.0 as usize).or(new.get(&var)) {
            return Ok(heap.enclose(cell));
        }
        let scope = if types.contains_key(&var) {
            Scope::TYPES
        } else {
            scope
        };
        let cell = heap.new_var(Phase::Building, scope)?;
        new.insert(var, cell)?;
        Ok(cell)
    };
    let mut loading = Loading::new(heap, terms, variable);
    for root in roots {
        cells.push(loading.load(heap, root)?)?;
    }
    Ok(cells)
}

/// The variables within the types that constants carry.
fn type_variables(heap: &Heap, program: &Program, terms: &Terms) -> Attempt<Table<VarId, ()>> {
    let (mut is_type, mut found) = (
        Bitmap::new(heap.ledger(), terms.len())?,
        Table::new(heap.ledger()),
    );
    // Parts come before the terms that hold them, so one pass from the end reaches all.
    for term in (0..terms.len()).rev() {
        let types = match terms.spine(TermId(term as u32)) {
            (Node::Var(var), _) if is_type.has(term) => {
                found.insert(var, ())?;
                continue;
            }
            (_, args) if is_type.has(term) => args,
            (Node::Const(id), args) => {
                &args[..args.len().min(program.constant(id).carried as usize)]
            }
            _ => continue,
        };
        for ty in types {
            is_type.insert(ty.0 as usize);
        }
    }
    Ok(found)
}
