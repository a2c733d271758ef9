//! The occurs check and scope check for a small term.
//!
//! Most terms that need a check have two or three nodes. For those the bookkeeping of `admit.rs`
//! would cost several times the check itself. This does what that walk would do first, in the same
//! order, so it can stop at any point and leave the term to it.

use super::Unifier;
use crate::term::{Attempt, Cell, Fail, Flags, Scope, Tag};

/// How many nodes a small term may have. This bounds the recursion too.
const MOST_NODES: u32 = 16;

struct SmallCheck {
    var: Cell,
    scope: Scope,
    doubts: Flags,
    nodes_left: u32,
    /// Why the check has stopped.
    obstacle: Obstacle,
}

#[derive(Clone, Copy)]
enum Obstacle {
    Size,
    /// An applied variable that cannot stay as it is.
    Flexible,
    Failure,
}

impl Unifier {
    /// `term` as a value for `var`, taken to be of `scope`, with its variables confined to that.
    /// `None` if it holds an applied variable that cannot stay as it is, or if checking it raised
    /// a variable.
    #[inline(always)]
    pub(super) fn admit(&mut self, var: Cell, scope: Scope, term: Cell) -> Attempt<Option<Cell>> {
        let doubts = self.doubts(scope);
        if !term.has(doubts) {
            return Ok(Some(term));
        }
        let mut check = SmallCheck {
            var,
            scope,
            doubts,
            nodes_left: self.heap().threshold(MOST_NODES),
            obstacle: Obstacle::Failure,
        };
        let passed = self.pass_small(&mut check, self.heap().follow(term));
        match (passed, check.obstacle) {
            (None, Obstacle::Size) => self.admit_any(var, (scope, doubts), term),
            (None, Obstacle::Failure) => Err(Fail),
            _ => Ok(passed),
        }
    }

    /// Passes a term that has been followed.
    #[inline(always)]
    fn pass_small(&mut self, check: &mut SmallCheck, term: Cell) -> Option<Cell> {
        match term.tag() {
            Tag::Struct => self.pass_small_structure(check, term),
            Tag::Var if term.addr() == check.var.addr() => None,
            Tag::Var if term.scope() == check.scope => Some(term),
            Tag::Fresh => self
                .heap()
                .scopes
                .holds(check.scope, term.level())
                .then_some(term),
            _ => self.pass_other(check, term),
        }
    }

    #[inline(never)]
    fn pass_other(&mut self, check: &mut SmallCheck, term: Cell) -> Option<Cell> {
        if term.is(Tag::Var) {
            return self.confine(term, check.scope).ok();
        }
        check.count_node()?;
        let admitted = self
            .admit_any(check.var, (check.scope, check.doubts), term)
            .ok()?;
        if admitted.is_none() {
            check.obstacle = Obstacle::Flexible;
        }
        admitted
    }

    fn pass_small_structure(&mut self, check: &mut SmallCheck, structure: Cell) -> Option<Cell> {
        check.count_node()?;
        let (doubts, mut flags) = (check.doubts, self.heap().head_flags(structure));
        if flags.any(doubts) && !self.in_scope(check.scope, structure) {
            return None;
        }
        for position in 0..self.heap().arity(structure) {
            let at = structure.addr() + position;
            let stored = self.heap().get(at);
            let mut part = stored;
            if stored.has(doubts) {
                part = self.heap().follow(stored);
                if part.has(doubts) {
                    part = self.pass_small(check, part)?;
                }
                if stored.has(Flags::VARS) && !part.has(Flags::VARS) {
                    self.heap_mut().update(at, part);
                }
            }
            flags |= part.flags();
        }
        Some(structure.with_only(flags))
    }
}

impl SmallCheck {
    #[inline(always)]
    fn count_node(&mut self) -> Option<()> {
        if self.nodes_left == 0 {
            self.obstacle = Obstacle::Size;
            return None;
        }
        self.nodes_left -= 1;
        Some(())
    }
}
