//! Finding out that a term has become ground, and remembering it.
//!
//! A term built before its variables were bound still carries `VARS`. This walk clears the flag
//! in every cell under which it is no longer due, so each node pays for one walk and not for one
//! at every binding. It reduces nothing, which lets a ground suspension stay suspended.

use super::heap::TrailEntry;
use super::{Addr, Cell, Checkpoint, Flags, Heap, Tag};
use crate::ledger::Stack;

/// A node whose parts are being looked at.
#[derive(Clone, Copy)]
pub(super) struct Visit {
    node: Cell,
    next: Addr,
    end: Addr,
    flags: Flags,
}

impl Visit {
    /// The node with the flags of its parts. Whether it is closed does not follow from those.
    #[inline(always)]
    fn summary(&self) -> Cell {
        self.node
            .with_only(self.flags.without(Flags::OPEN) | self.node.flags().only(Flags::OPEN))
    }
}

impl Heap {
    /// The same term without `VARS`, unless it holds an unbound variable or memory has run out.
    #[inline]
    pub fn grounded(&mut self, term: Cell) -> Option<Cell> {
        let term = self.follow(term);
        if !term.has(Flags::VARS) {
            return Some(term);
        }
        if self.keeps_flag(term) {
            None
        } else {
            self.ground_parts(term)
        }
    }

    /// Whether a followed term is a variable or, in textbook mode, must be reduced to lose `VARS`.
    #[inline(always)]
    fn keeps_flag(&self, term: Cell) -> bool {
        !term.is_value() && (term.is(Tag::Var) || self.is_textbook && term.has(Flags::VARS))
    }

    /// As [`Heap::undo`], but what was found ground, and still is without the bindings undone, stays
    /// marked. Otherwise a clause that checks a large term and then fails would walk it at each
    /// try. The marks are trailed anew, and the caller moves its checkpoint past them.
    #[cold]
    pub fn undo_keeping_marks(&mut self, checkpoint: Checkpoint) {
        let undone = self.trail.iter().skip(checkpoint.trail_len as usize);
        let is_mark = |entry: &&TrailEntry| {
            entry.addr < checkpoint.heap_top
                && entry.old.has(Flags::VARS)
                && entry.old.addr() != entry.addr
        };
        let marked = Stack::collect(
            self.ledger(),
            undone.filter(is_mark).map(|entry| entry.addr),
        );
        self.undo(checkpoint.trail_len as usize);
        // Parts were marked before the nodes that hold them, so a look at each node is enough.
        for &addr in marked.as_deref().unwrap_or_default() {
            let stored = self.get(addr);
            if let Some(ground) = self
                .ground_by_parts(self.follow(stored))
                .filter(|&ground| ground != stored)
            {
                self.update(addr, ground);
            }
        }
    }

    fn ground_by_parts(&self, node: Cell) -> Option<Cell> {
        if self.keeps_flag(node) || !node.has(Flags::VARS) {
            return (!node.has(Flags::VARS)).then_some(node);
        }
        let mut visit = self.visit(node);
        for addr in visit.next.0..visit.end.0 {
            visit.flags |= self.follow(self.get(Addr(addr))).flags();
        }
        Some(visit.summary()).filter(|ground| !ground.has(Flags::VARS))
    }

    fn ground_parts(&mut self, term: Cell) -> Option<Cell> {
        let mut visit = self.visit(term);
        self.visits.clear();
        loop {
            while visit.next < visit.end {
                let stored = self.get(visit.next);
                if stored.has(Flags::VARS) {
                    let part = self.follow(stored);
                    if self.keeps_flag(part) {
                        return None;
                    }
                    if part.has(Flags::VARS) {
                        self.visits.push(visit).ok()?;
                        visit = self.visit(part);
                        continue;
                    }
                    visit.flags |= part.flags();
                    self.update(visit.next, part);
                } else {
                    visit.flags |= stored.flags();
                }
                visit.next = visit.next + 1;
            }
            let ground = visit.summary();
            let Some(parent) = self.visits.pop() else {
                return Some(ground);
            };
            self.update(parent.next, ground);
            visit = Visit {
                next: parent.next + 1,
                flags: parent.flags | ground.flags(),
                ..parent
            };
        }
    }

    #[inline(always)]
    fn visit(&self, node: Cell) -> Visit {
        let (words, flags) = match node.tag() {
            Tag::Struct => (self.arity(node), self.head_flags(node)),
            Tag::App => (node.arg_count() + 2, Flags::NONE),
            Tag::Lam => (1, Flags::NONE),
            _ => (2, Flags::NONE),
        };
        Visit {
            node,
            next: node.addr(),
            end: node.addr() + words,
            flags,
        }
    }
}
