//! A slow check of the heap's invariants, for use straight after a collection.

use super::heap::BOTTOM;
use super::{Addr, Cell, Flags, Heap, Roots, Tag};

impl Heap {
    /// Checks every root, heap word and trail entry. The error describes the first fault.
    pub fn verify(&self, roots: &mut impl Roots) -> Result<(), String> {
        let mut cells: Vec<Cell> = (BOTTOM.0..self.top.0)
            .map(|addr| self.get(Addr(addr)))
            .collect();
        roots.for_each_cell(|cell| cells.push(*cell));
        for cell in cells {
            self.verify_pointer(cell)
                .and_then(|()| self.verify_node(cell))
                .map_err(|fault| format!("{cell:?} {fault}"))?;
        }
        for entry in self.trail.iter() {
            if !(BOTTOM..self.top).contains(&entry.addr) {
                return Err(format!(
                    "the trail names {:?}, outside the heap",
                    entry.addr
                ));
            }
            self.verify_pointer(entry.old)
                .map_err(|fault| format!("a trailed cell {fault}"))?;
        }
        let mut points = Vec::new();
        roots.for_each_checkpoint(|point| points.push((point.heap_top, point.trail_len)));
        points.push((self.top, self.trail.len() as u32));
        if !points.is_sorted_by(|older, newer| older.0 <= newer.0 && older.1 <= newer.1) {
            return Err("the choice points are out of order".into());
        }
        Ok(())
    }

    fn verify_pointer(&self, cell: Cell) -> Result<(), &'static str> {
        if cell.is(Tag::Str) && !self.strings.is_live(cell) {
            return Err("names a freed string");
        }
        if cell.is(Tag::Struct) && !self.symbols.is_live(cell.symbol()) {
            return Err("names a freed symbol");
        }
        if matches!(cell.tag(), Tag::Var | Tag::Pending) && !self.scopes.is_live(cell.scope()) {
            return Err("names a freed scope");
        }
        let words = self.extent(cell);
        let in_heap = || self.holds(cell.addr()) && cell.addr() + words <= self.top;
        if words == 0 || cell.addr() == Addr(0) || in_heap() || self.statics.holds(cell.addr()) {
            return Ok(());
        }
        Err("points outside the heap")
    }

    fn verify_node(&self, cell: Cell) -> Result<(), &'static str> {
        let mut parts = (0..self.extent(cell)).map(|offset| self.get(cell.addr() + offset));
        let is_term = |part: Cell| part.tag() < Tag::Env;
        let is_lone = |part: Cell| {
            let part = self.deref(part);
            part.is(Tag::Var) && part.has(Flags::LONE)
        };
        if !cell.is(Tag::Var) && cell.addr() != Addr(0) && parts.clone().any(is_lone) {
            return Err("holds a variable that is marked as in no term");
        }
        let well_formed = match cell.tag() {
            Tag::Var => parts.next().is_some_and(is_term),
            Tag::Struct | Tag::Lam => {
                // A clear `VARS` flag is a promise about every part.
                let promised =
                    |part: Cell| cell.has(Flags::VARS) || !self.follow(part).is(Tag::Var);
                parts.all(|part| is_term(part) && promised(part))
            }
            Tag::App | Tag::Pending => {
                parts
                    .next()
                    .is_some_and(|first| is_term(first) || first.is(Tag::Header))
                    && parts.all(is_term)
            }
            Tag::Susp => {
                parts.next().is_some_and(|first| first.tag() <= Tag::Env) && parts.all(is_term)
            }
            Tag::Env => cell.addr() == Addr(0) || parts.skip(1).all(|link| link.is(Tag::Env)),
            Tag::Real | Tag::BigInt => parts.all(|half| half.is(Tag::Int)),
            _ => true,
        };
        if well_formed {
            Ok(())
        } else {
            Err("points to a malformed node")
        }
    }
}
