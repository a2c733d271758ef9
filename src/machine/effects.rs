//! The built-ins of the world: their arguments go off the heap, and their results come back.

use super::error::{RunError, Stop};
use super::snapshot::Camera;
use super::world::{Effect, World};
use crate::check::Checked;
use crate::ledger::{Bitmap, Stack, Table};
use crate::term::{Attempt, Audience, Cell, Heap, Loading, Phase, Scope, Tag};
use crate::typed::{Builtin, ConstId, Node, Program, Role, Snapshot, TermId, Terms, VarId};
use crate::unify::Unifier;

/// Runs a predicate of the world. It may pause, but only before it has had any effect.
pub(super) fn perform(
    unifier: &mut Unifier,
    camera: &mut Camera,
    world: &mut World,
    checked: &Checked,
    predicate: ConstId,
    args: &[Cell],
) -> Result<(), Stop> {
    let blame = |cause| RunError::in_builtin(predicate, cause);
    let role = checked.program.constant(predicate).role;
    if let (Role::Builtin(Builtin::Print), &[string]) = (role, args)
        && string.is(Tag::Str)
    {
        return Ok(world
            .print(unifier.heap().strings.text(string))
            .map_err(blame)?);
    }
    let prints = matches!(
        role,
        Role::Builtin(Builtin::PrintTerm | Builtin::TermToString) | Role::Host(_)
    );
    let call = camera.take(
        unifier.reducer(),
        args,
        prints.then_some(Audience::Program),
        true,
    )?;
    match world.perform(checked, predicate, call).map_err(blame)? {
        Effect::Fail => return Err(Stop::Failed),
        Effect::Succeed => {}
        Effect::Text { root, bytes } => {
            let string = unifier.heap_mut().strings.copy_of(&bytes)?;
            unifier.unify(args[root], string)?;
        }
        Effect::Unify { terms, results } => {
            let roots = results.iter().map(|&(_, term)| term);
            let values = load(
                unifier,
                &checked.program,
                &terms,
                roots,
                camera.copier.variables(),
            )?;
            for (&(position, _), &value) in results.iter().zip(values.iter()) {
                unifier.unify(args[position], value)?;
            }
        }
    }
    Ok(())
}

/// Whether a call that was just performed did nothing outside, and would give the same again for
/// other variables and `pi` constants.
pub(super) fn was_pure(predicate: ConstId, call: &Snapshot, outcome: &Result<(), Stop>) -> bool {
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
    let types = type_variables(heap, program, terms)?;
    let (mut new, mut cells) = (Table::new(heap.ledger()), Stack::new(heap.ledger()));
    let variable = |heap: &mut Heap, var: VarId| {
        if let Some(&cell) = known.get(var.0 as usize).or(new.get(&var)) {
            return Ok(cell);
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
