//! The instructions that match and build terms.

use super::frames::Frame;
use crate::compile::{Get, Operands, Put};
use crate::ledger::Stack;
use crate::reduce::is_abstraction;
use crate::term::{Attempt, Cell, Fail, Flags, Heap, Phase, Scope, Tag};
use crate::unify::Unifier;

/// The instruction's own `arity` and `known` are passed apart, so that they can be constants.
#[inline(always)]
pub(super) fn get_structure(
    unifier: &mut Unifier,
    frame: Frame,
    get: &Get,
    arity: u8,
    known: u8,
) -> Attempt {
    let mut term = frame.get(get.slot);
    if !get.shape.fits(term) {
        term = unifier.heap().follow(term);
        if term.is(Tag::Var) {
            let built =
                write_structure(unifier.heap_mut(), frame, get, arity, known, term.scope())?;
            return unifier.bind_built(term, built);
        }
        if !get.shape.fits(term) {
            if term.is_rigid() {
                return Err(Fail);
            }
            let Some(reduced) = get_higher_order(unifier, frame, get, term)? else {
                return Ok(());
            };
            term = reduced;
        }
    }
    for position in 0..arity {
        let (slot, part) = (
            get.parts.slot(position),
            unifier.heap().part(term.addr(), position),
        );
        if known >> position & 1 == 0 {
            frame.set(slot, part);
        } else {
            unifier.unify(frame.get(slot), part)?;
        }
    }
    Ok(())
}

/// Builds the structure, with new variables of `scope`. Its flags are those of the known parts.
#[inline(always)]
fn write_structure(
    heap: &mut Heap,
    frame: Frame,
    get: &Get,
    arity: u8,
    known: u8,
    scope: Scope,
) -> Attempt<(Cell, Flags)> {
    let (args, flags) = write_arguments(heap, frame, &get.parts, arity, !known, scope)?;
    let flags = flags | get.shape.cell().flags();
    let own = if known.count_ones() == u32::from(arity) {
        Flags::NONE
    } else {
        Flags::VARS
    };
    Ok((get.shape.cell().over(args, flags | own), flags))
}

/// Each argument whose bit is set in `new` is a new variable. Returns the flags of the others.
#[inline(always)]
fn write_arguments(
    heap: &mut Heap,
    frame: Frame,
    parts: &Operands,
    arity: u8,
    new: u8,
    scope: Scope,
) -> Attempt<(crate::term::Addr, Flags)> {
    let args = heap.new_arguments(Phase::Building, arity.into())?;
    let mut flags = Flags::NONE;
    for position in 0..arity {
        let slot = parts.slot(position);
        if new >> position & 1 == 1 {
            let var = Cell::variable(args + position.into(), scope);
            heap.init_part(args, position, var);
            frame.set(slot, var);
        } else {
            let part = heap.enclose(frame.get(slot));
            heap.init_part(args, position, part);
            flags |= part.flags();
        }
    }
    Ok((args, flags))
}

/// Matches against a term that is not first-order as it stands. Returns its normal form if that
/// is the structure, whose arguments are then still to be matched.
#[inline(never)]
pub(crate) fn get_higher_order(
    unifier: &mut Unifier,
    frame: Frame,
    get: &Get,
    term: Cell,
) -> Attempt<Option<Cell>> {
    let term = if term.is_value() {
        term
    } else {
        unifier.reducer().reduce(term, true)?
    };
    if get.shape.fits(term) {
        return Ok(Some(term));
    }
    if unifier.is_rigid(term) {
        return Err(Fail);
    }
    get_flexible(unifier, frame, get, term).map(|()| None)
}

#[inline(never)]
fn get_flexible(unifier: &mut Unifier, frame: Frame, get: &Get, term: Cell) -> Attempt {
    let (arity, known) = (get.parts.count, get.known);
    if term.is(Tag::Var) {
        let built = write_structure(unifier.heap_mut(), frame, get, arity, known, term.scope())?;
        return unifier.bind_built(term, built);
    }
    let raised = match unifier.flexible_head(term) {
        Some(var) => Some(var).zip(unifier.scope_under_pis(var, term)?),
        None => None,
    };
    let scope = raised.map_or(unifier.current_scope(), |(_, scope)| scope);
    let (built, flags) = write_structure(unifier.heap_mut(), frame, get, arity, known, scope)?;
    match raised {
        Some((var, scope)) if unifier.scope_takes(scope, flags) => {
            unifier.bind_pending(var, term, scope, built)
        }
        _ => unifier.unify_terms(term, built, false),
    }
}

/// Unifies `term` with `x\ F x`, and returns the new variable `F` or its value.
#[inline(never)]
pub(crate) fn get_expanded(unifier: &mut Unifier, term: Cell) -> Attempt<Cell> {
    let mut term = unifier.heap().follow(term);
    if !term.is(Tag::Pending) {
        term = unifier.reducer().whnf(term)?;
    }
    if (is_abstraction(term) || term.is(Tag::Pending))
        && let Some(ground) = unifier.heap_mut().grounded(term)
    {
        return Ok(ground);
    }
    let scope = if term.is(Tag::Var) {
        term.scope()
    } else {
        unifier.current_scope()
    };
    let heap = unifier.heap_mut();
    let function = heap.new_var(Phase::Building, scope)?;
    let body = heap.apply(Phase::Building, function, &[Cell::index(1)])?;
    let expanded = heap.new_lam(Phase::Building, 1, body, true)?;
    match term.tag() {
        Tag::Var => heap.bind(term, expanded),
        _ => unifier.unify(term, expanded)?,
    }
    Ok(function)
}

#[inline(always)]
pub(super) fn put_structure(
    unifier: &mut Unifier,
    frame: Frame,
    put: &Put,
    arity: u8,
    new: u8,
) -> Attempt {
    let scope = unifier.current_scope();
    let (args, flags) = write_arguments(unifier.heap_mut(), frame, &put.parts, arity, new, scope)?;
    let own = if new == 0 { Flags::NONE } else { Flags::VARS };
    frame.set(put.to, put.shape.cell().over(args, flags | own));
    Ok(())
}

#[inline(always)]
pub(super) fn application_to_one(heap: &mut Heap, head: Cell, arg: Cell) -> Attempt<Cell> {
    let (head, arg) = (heap.enclose(head), heap.enclose(arg));
    if head.is(Tag::Struct) {
        return longer_structure(heap, head, arg);
    }
    let app = heap.start_app(Phase::Building, head, 1)?;
    heap.init_part(app.addr(), 2, arg);
    Ok(app.with(arg.flags()))
}

#[inline(never)]
fn longer_structure(heap: &mut Heap, head: Cell, arg: Cell) -> Attempt<Cell> {
    heap.apply(Phase::Building, head, &[arg])
}

/// `head` applied to the pushed cells, which it takes, and to `args`.
#[inline(never)]
pub(super) fn application(
    heap: &mut Heap,
    pushed: &mut Stack<Cell>,
    frame: Frame,
    head: Cell,
    args: &Operands,
) -> Attempt<Cell> {
    let head = heap.enclose(head);
    let count = pushed.len() as u32 + u32::from(args.count);
    let started = heap.start_apply(Phase::Building, head, count)?;
    Ok(fill_arguments(heap, pushed, frame, args, started))
}

/// As [`application`], but unless `head` is a bare constant it is left for the occurs check to reduce.
#[inline(never)]
pub(super) fn redex(
    heap: &mut Heap,
    pushed: &mut Stack<Cell>,
    frame: Frame,
    head: Cell,
    args: &Operands,
) -> Attempt<Cell> {
    let head = heap.enclose(head);
    if head.is(Tag::Struct) && heap.arity(head) == 0 {
        return application(heap, pushed, frame, head, args);
    }
    let count = pushed.len() as u32 + u32::from(args.count);
    let app = heap.start_app(Phase::Building, head, count)?;
    let started = (app.with(Flags::VARS), app.addr() + 2);
    Ok(fill_arguments(heap, pushed, frame, args, started))
}

#[inline(never)]
pub(super) fn checked_variable(unifier: &mut Unifier) -> Attempt<Cell> {
    let scope = unifier.current_scope();
    unifier.heap_mut().new_var(Phase::Building, scope)
}

#[inline(never)]
pub(super) fn head_normalise(unifier: &mut Unifier, term: Cell) -> Attempt {
    unifier.reducer().whnf(term).map(drop)
}

/// Finishes `term`, whose first argument goes at `next`.
#[inline(always)]
fn fill_arguments(
    heap: &mut Heap,
    pushed: &mut Stack<Cell>,
    frame: Frame,
    args: &Operands,
    (mut term, mut next): (Cell, crate::term::Addr),
) -> Cell {
    let mut add = |arg| {
        let arg = heap.enclose(arg);
        heap.init(next, arg);
        (term, next) = (term.with(arg.flags()), next + 1);
    };
    pushed.iter().for_each(|&arg| add(arg));
    args.iter().for_each(|slot| add(frame.get(slot)));
    pushed.clear();
    term
}
