//! Solving a pattern `F xs = t` by copying `t` with each of `xs` replaced by a bound variable.
//!
//! On the way, the variables of `t` are pruned of the arguments that `F` cannot reach, and raised
//! over those of `xs` that they could have held.

use super::Unifier;
use super::flexible::raises_oldest_first;
use super::rigid::Rest;
use crate::reduce::is_abstraction;
use crate::stack::guarded;
use crate::term::{Addr, Attempt, Cell, Fail, Flags, Phase, Tag};

struct Pattern<'a> {
    var: Cell,
    args: &'a [Cell],
    doubts: Flags,
}

/// A part of the value, and its highest loose index.
#[derive(Clone, Copy)]
struct Part {
    term: Cell,
    loose: u32,
}

impl Part {
    fn atom(term: Cell) -> Part {
        Part {
            term,
            loose: if term.is(Tag::Index) { term.id() } else { 0 },
        }
    }
}

enum Obstacle {
    Failed,
    /// `F` occurs in `t` with arguments that are no pattern.
    Recursive,
}

impl From<Fail> for Obstacle {
    fn from(_: Fail) -> Obstacle {
        Obstacle::Failed
    }
}

impl Unifier {
    /// `flexible = term`, where `flexible` applies `var` to the pattern arguments `args`.
    pub(super) fn invert(
        &mut self,
        var: Cell,
        flexible: Cell,
        args: &[Cell],
        term: Cell,
    ) -> Attempt<Rest> {
        let pattern = Pattern {
            var,
            args,
            doubts: self.doubts(var.scope()),
        };
        // Everything is trailed, since a recursive pair must be left with nothing bound.
        let trail_below = std::mem::replace(&mut self.reducer.heap.trail_below, Addr(u32::MAX));
        let (trail_len, pairs, scratch_len) = (
            self.reducer.heap.trail().len(),
            self.pairs,
            self.reducer.scratch.len(),
        );
        let body = self.copy(&pattern, term, 0);
        self.reducer.scratch.truncate(scratch_len);

        let was_raised = !self.reducer.heap.is_unbound(var);
        if was_raised || body.is_err() {
            self.pairs = pairs;
        }
        if self.pairs.is_empty() {
            self.reducer.heap.trail_below = trail_below;
        }
        match body {
            Err(Obstacle::Failed) => return Err(Fail),
            _ if was_raised => return Ok(Rest::Pair(flexible, term)),
            Err(Obstacle::Recursive) => {
                self.reducer.heap.undo(trail_len);
                self.delay(flexible, term)?;
            }
            Ok(body) => {
                let heap = &mut self.reducer.heap;
                let value = heap.new_lam(Phase::Unification, args.len() as u32, body.term, true)?;
                heap.bind(var, value.without(Flags::OPEN));
            }
        }
        Ok(Rest::Nothing)
    }

    fn copy(&mut self, pattern: &Pattern, term: Cell, depth: u32) -> Result<Part, Obstacle> {
        let term = self.reducer.heap.follow(term);
        if !term.has(pattern.doubts) {
            return Ok(Part::atom(term));
        }
        self.reducer.heap.pulse()?;
        let term = self.reducer.whnf(term)?;
        guarded(|| {
            if let Some(var) = self.flexible_head(term) {
                return self.copy_flexible(pattern, var, term, depth);
            }
            if !is_abstraction(term) {
                return self.copy_rigid(pattern, term, depth);
            }
            let body = self.reducer.body(term)?;
            let body = self.copy(pattern, body, depth + 1)?;
            let term =
                self.reducer
                    .heap
                    .new_lam(Phase::Unification, 1, body.term, body.loose <= 1)?;
            Ok(Part {
                term,
                loose: body.loose.saturating_sub(1),
            })
        })
    }

    fn copy_rigid(&mut self, pattern: &Pattern, term: Cell, depth: u32) -> Result<Part, Obstacle> {
        let is_plain_struct = term.is(Tag::Struct) && self.in_scope(pattern.var.scope(), term);
        let (args, count) = self.reducer.heap.arguments(term);
        let head = if is_plain_struct {
            term
        } else {
            let atom = self.head_atom(term);
            self.rename(pattern, atom, depth).ok_or(Fail)?
        };
        let mut loose = Part::atom(head).loose;
        let base = self.reducer.scratch.len();
        for position in 0..count {
            let part = self.copy(pattern, self.reducer.heap.get(args + position), depth)?;
            loose = loose.max(part.loose);
            self.reducer.scratch.push(part.term);
        }
        let term = match is_plain_struct && count > 0 {
            true => self.reducer.rebuild(Phase::Unification, term, head, base)?,
            false => self.reducer.apply_scratch(Phase::Unification, head, base)?,
        };
        Ok(Part { term, loose })
    }

    /// What stands for an index, constant or literal in the value. `None` if it is out of reach.
    fn rename(&self, pattern: &Pattern, atom: Cell, depth: u32) -> Option<Cell> {
        let outer = match atom.tag() {
            Tag::Index if atom.id() <= depth => return Some(atom),
            Tag::Index => Cell::index(atom.id() - depth),
            _ if self.in_scope(pattern.var.scope(), atom) => return Some(atom),
            _ => atom,
        };
        let from_last = pattern
            .args
            .iter()
            .rev()
            .position(|&arg| arg.key() == outer.key())?;
        Some(Cell::index(depth + from_last as u32 + 1))
    }

    fn copy_flexible(
        &mut self,
        pattern: &Pattern,
        var: Cell,
        term: Cell,
        depth: u32,
    ) -> Result<Part, Obstacle> {
        let args = self.pattern_arguments(var, term)?;
        if !self.reducer.heap.is_unbound(var) {
            return self.copy(pattern, term, depth);
        }
        match (args, var.addr() == pattern.var.addr()) {
            (Some(_), true) => Err(Obstacle::Failed),
            (None, true) => Err(Obstacle::Recursive),
            (Some(args), false) => Ok(self.prune_and_raise(pattern, var, &args, depth)?),
            (None, false) => self.copy_non_pattern(pattern, var, term, depth),
        }
    }

    fn prune_and_raise(
        &mut self,
        pattern: &Pattern,
        var: Cell,
        args: &[Cell],
        depth: u32,
    ) -> Attempt<Part> {
        let could_hold = |arg: &Cell| !arg.is(Tag::Index) && self.in_scope(var.scope(), *arg);
        let mut raised: Vec<Cell> = pattern.args.iter().copied().filter(could_hold).collect();
        if raised.len() > 1 && raises_oldest_first(pattern.args.iter().map(|&arg| self.age_of(arg)))
        {
            raised.sort_by_key(|&constant| self.age_of(constant));
        }
        let renamed: Vec<Option<Cell>> = raised
            .iter()
            .chain(args)
            .map(|&arg| self.rename(pattern, arg, depth))
            .collect();
        let kept: Vec<bool> = renamed[raised.len()..]
            .iter()
            .map(Option::is_some)
            .collect();
        let head = if raised.is_empty() && !kept.contains(&false) {
            self.confine(var, pattern.var.scope())?
        } else {
            let scope = self.meet(var.scope(), pattern.var.scope())?;
            self.replace(var, scope, &raised, &kept)?
        };
        self.applied_to_atoms(head, &renamed.into_iter().flatten().collect::<Vec<_>>())
    }

    fn applied_to_atoms(&mut self, head: Cell, atoms: &[Cell]) -> Attempt<Part> {
        let loose = atoms
            .iter()
            .map(|&atom| Part::atom(atom).loose)
            .max()
            .unwrap_or(0);
        Ok(Part {
            term: self.reducer.heap.apply(Phase::Unification, head, atoms)?,
            loose,
        })
    }

    /// Keeps `term` if it may stay, and otherwise delays it against a new variable in its place.
    fn copy_non_pattern(
        &mut self,
        pattern: &Pattern,
        var: Cell,
        term: Cell,
        depth: u32,
    ) -> Result<Part, Obstacle> {
        let scope = pattern.var.scope();
        if pattern.args.is_empty() && scope.is_plain() {
            let loose = self.stays(pattern.var, term, depth)?;
            if !self.reducer.heap.is_unbound(var) {
                return self.copy(pattern, term, depth);
            }
            if let Some(loose) = loose {
                self.confine(var, scope)?;
                return Ok(Part {
                    term: if loose == 0 {
                        term.without(Flags::OPEN)
                    } else {
                        term
                    },
                    loose,
                });
            }
        }
        let ty = match self.typed {
            true => Some(self.stand_in_type(pattern.var, pattern.args.len(), depth, term)?),
            false => None,
        };
        let stand_in = self.new_var(scope, ty)?;
        let lift = |arg: &Cell| {
            if arg.is(Tag::Index) {
                Cell::index(arg.id() + depth)
            } else {
                *arg
            }
        };
        let passed = (1..=depth).rev().map(Cell::index);
        let outside: Vec<Cell> = pattern.args.iter().map(lift).chain(passed).collect();
        let inside: Vec<Cell> = (1..=outside.len() as u32).rev().map(Cell::index).collect();
        let other_side = self.applied_to_atoms(stand_in, &outside)?.term;
        self.delay(term, other_side)?;
        Ok(self.applied_to_atoms(stand_in, &inside)?)
    }

    /// Whether the non-pattern `term` may stand unchanged, under `depth` binders, in the value of
    /// the plain variable `var`. If so, its highest loose index.
    pub(super) fn stays(&mut self, var: Cell, term: Cell, depth: u32) -> Attempt<Option<u32>> {
        let (scope, doubts) = (var.scope(), self.doubts(var.scope()));
        let head = self.reducer.heap.app_head(term);
        if !head.scope().is_plain() && self.meet(head.scope(), scope)? != head.scope() {
            return Ok(None);
        }
        let mut loose = 0;
        let mut work = Vec::new();
        self.push_arguments(&mut work, term, 0);
        while let Some((term, inner)) = work.pop() {
            if !term.has(doubts) {
                continue;
            }
            self.reducer.heap.pulse()?;
            let term = self.reducer.whnf(term)?;
            let (binders, body) = self.strip_binders(term)?;
            let (head, inner) = (self.head_atom(body), inner + binders);
            let is_fine = match head.tag() {
                Tag::Var => {
                    head.addr() != var.addr() && self.meet(head.scope(), scope)? == head.scope()
                }
                Tag::Index => {
                    loose = loose.max(head.id().saturating_sub(inner));
                    loose <= depth
                }
                _ => self.in_scope(scope, head),
            };
            if !is_fine {
                return Ok(None);
            }
            self.push_arguments(&mut work, body, inner);
        }
        Ok(Some(loose))
    }

    fn push_arguments(&self, work: &mut Vec<(Cell, u32)>, term: Cell, binders: u32) {
        let (args, count) = self.reducer.heap.arguments(term);
        work.extend((0..count).map(|position| (self.reducer.heap.get(args + position), binders)));
    }
}
