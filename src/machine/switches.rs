//! The instructions that pass over clauses which cannot apply.

use super::Machine;
use super::frames::Frame;
use crate::compile::{Guard, Instr, Pc, Probe, Quantity, Slot, Switch, SwitchTable};
use crate::reduce::is_abstraction;
use crate::term::{Attempt, Cell, Tag};

impl Machine {
    #[inline(always)]
    fn probed(&self, frame: Frame, slot: Slot, part: u8) -> Cell {
        match part {
            0 => frame.get(slot),
            _ => self.heap().arg(frame.get(slot), u32::from(part) - 1),
        }
    }

    /// The key of the term that a switch looks at. `None` if it could unify with any.
    #[inline(always)]
    fn probe(&mut self, frame: Frame, probe: &Probe) -> Attempt<Option<u32>> {
        let mut term = self.probed(frame, probe.slot, probe.part);
        if !term.is_rigid() {
            term = self.heap().follow(term);
            if !term.is_rigid() {
                if term.is(Tag::Var) || term.is(Tag::Lam) {
                    return Ok(None);
                }
                term = self.unifier.reducer.reduce(term)?;
                if !self.is_rigid(term) {
                    return Ok(None);
                }
            }
        }
        frame.set(probe.to, term);
        Ok(Some(term.key()))
    }

    /// Whether a term in weak head normal form is rigid and no abstraction.
    #[inline(always)]
    pub(super) fn is_rigid(&self, term: Cell) -> bool {
        term.is_rigid() || term.is(Tag::App) && self.unifier.flexible_head(term).is_none()
    }

    #[inline(always)]
    pub(super) fn switch(&mut self, frame: Frame, switch: &Switch) -> Attempt<Pc> {
        Ok(match self.probe(frame, &switch.probe)? {
            Some(key) if key == switch.keys[0] => switch.targets[0],
            Some(key) if key == switch.keys[1] => switch.targets[1],
            Some(_) => switch.other,
            None => switch.unknown,
        })
    }

    #[inline(always)]
    pub(super) fn switch_table(&mut self, frame: Frame, switch: &SwitchTable) -> Attempt<Pc> {
        let key = self.probe(frame, &switch.probe)?;
        Ok(self.case_of(switch, key))
    }

    #[inline(never)]
    pub(super) fn switch_body(&mut self, frame: Frame, switch: &SwitchTable) -> Attempt<Pc> {
        let term = self.probed(frame, switch.probe.slot, switch.probe.part);
        let reducer = &mut self.unifier.reducer;
        let term = reducer.whnf(term)?;
        if !is_abstraction(term) {
            return Ok(switch.unknown);
        }
        let body = reducer.body(term)?;
        let body = reducer.whnf(body)?;
        Ok(self.case_of(switch, self.is_rigid(body).then(|| body.key())))
    }

    #[inline(always)]
    fn case_of(&self, switch: &SwitchTable, key: Option<u32>) -> Pc {
        let Some(key) = key else {
            return switch.unknown;
        };
        let target = self.compiler.code.look_up(switch.table, switch.mask, key);
        target.unwrap_or(switch.other)
    }

    /// Where the code at `pc` leads, past its first switch if it starts with one.
    #[inline(always)]
    pub(super) fn past_switch(&mut self, frame: Frame, pc: Pc) -> Attempt<Pc> {
        match self.compiler.code.place(pc).item() {
            Instr::Switch(switch) => self.switch(frame, switch),
            Instr::SwitchTable(switch) => self.switch_table(frame, switch),
            Instr::SwitchBody(switch) => self.switch_body(frame, switch),
            _ => Ok(pc),
        }
    }

    #[inline(always)]
    pub(super) fn guard(&self, frame: Frame, guard: &Guard) -> Pc {
        let (left, right) = (
            self.quantity(frame, guard.left),
            self.quantity(frame, guard.right),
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
    fn quantity(&self, frame: Frame, quantity: Quantity) -> Cell {
        match quantity {
            Quantity::At { slot, part } => self.heap().deref(self.probed(frame, slot, part)),
            Quantity::Literal(value) => Cell::number(value.into()),
        }
    }
}
