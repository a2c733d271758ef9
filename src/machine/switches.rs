//! The instructions that pass over clauses which cannot apply.

use super::frames::Frame;
use crate::compile::{Code, Guard, Instr, Pc, Probe, Quantity, Slot, Switch, SwitchTable};
use crate::reduce::is_abstraction;
use crate::term::{Attempt, Cell, Heap, Tag};
use crate::unify::Unifier;

#[inline(always)]
fn probed(heap: &Heap, frame: Frame, slot: Slot, part: u8) -> Cell {
    match part {
        0 => frame.get(slot),
        _ => heap.part(frame.get(slot).addr(), part - 1),
    }
}

/// The key of the term that a switch looks at. `None` if it could unify with any.
#[inline(always)]
fn probe(
    unifier: &mut Unifier,
    frame: Frame,
    probe: &Probe,
    may_pause: bool,
) -> Attempt<Option<u32>> {
    let mut term = probed(unifier.heap(), frame, probe.slot, probe.part);
    if !term.is_rigid() {
        term = unifier.heap().follow(term);
        if !term.is_rigid() {
            if term.is(Tag::Var) || term.is(Tag::Lam) {
                return Ok(None);
            }
            term = unifier.reducer().reduce(term, may_pause)?;
            if !unifier.is_rigid(term) {
                return Ok(None);
            }
        }
    }
    frame.set(probe.to, term);
    Ok(Some(term.key()))
}

#[inline(always)]
pub(super) fn switch(
    unifier: &mut Unifier,
    frame: Frame,
    switch: &Switch,
    may_pause: bool,
) -> Attempt<Pc> {
    Ok(match probe(unifier, frame, &switch.probe, may_pause)? {
        Some(key) if key == switch.keys[0] => switch.targets[0],
        Some(key) if key == switch.keys[1] => switch.targets[1],
        Some(_) => switch.other,
        None => switch.unknown,
    })
}

#[inline(always)]
pub(super) fn switch_table(
    unifier: &mut Unifier,
    code: &Code,
    frame: Frame,
    switch: &SwitchTable,
    may_pause: bool,
) -> Attempt<Pc> {
    let key = probe(unifier, frame, &switch.probe, may_pause)?;
    Ok(case_of(code, switch, key))
}

#[inline(never)]
pub(super) fn switch_body(
    unifier: &mut Unifier,
    code: &Code,
    frame: Frame,
    switch: &SwitchTable,
) -> Attempt<Pc> {
    let term = probed(unifier.heap(), frame, switch.probe.slot, switch.probe.part);
    let reducer = unifier.reducer();
    let term = reducer.whnf(term)?;
    if !is_abstraction(term) {
        return Ok(switch.unknown);
    }
    let body = reducer.body(term)?;
    let body = reducer.whnf(body)?;
    Ok(case_of(
        code,
        switch,
        unifier.is_rigid(body).then(|| body.key()),
    ))
}

#[inline(always)]
fn case_of(code: &Code, switch: &SwitchTable, key: Option<u32>) -> Pc {
    let Some(key) = key else {
        return switch.unknown;
    };
    code.look_up(switch.table, switch.mask, key)
        .unwrap_or(switch.other)
}

/// Where the code at `pc` leads, past its first switch if it starts with one.
#[inline(always)]
pub(super) fn past_switch(unifier: &mut Unifier, code: &Code, frame: Frame, pc: Pc) -> Attempt<Pc> {
    match code.at(pc) {
        Instr::Switch(first) => switch(unifier, frame, first, false),
        Instr::SwitchTable(first) => switch_table(unifier, code, frame, first, false),
        Instr::SwitchBody(first) => switch_body(unifier, code, frame, first),
        _ => Ok(pc),
    }
}

#[inline(always)]
pub(super) fn guard(heap: &Heap, frame: Frame, guard: &Guard) -> Pc {
    let (left, right) = (
        quantity(heap, frame, guard.left),
        quantity(heap, frame, guard.right),
    );
    if !left.is(Tag::Int) || !right.is(Tag::Int) {
        guard.unknown
    } else if left.int_value() < right.int_value() + i64::from(guard.or_equal) {
        guard.holds
    } else {
        guard.fails
    }
}

#[inline(always)]
fn quantity(heap: &Heap, frame: Frame, quantity: Quantity) -> Cell {
    match quantity {
        Quantity::At { slot, part } => heap.deref(probed(heap, frame, slot, part)),
        Quantity::Literal(value) => Cell::number(value.into()),
    }
}
