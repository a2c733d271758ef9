//! Finding out that a term has become ground, and remembering it.
//!
//! A term built before its variables were bound still carries `VARS`. This walk clears the flag
//! in every cell under which it is no longer due, so each node pays for one walk and not for one
//! at every binding. It reduces nothing, which lets a ground suspension stay suspended.

use super::{Addr, Cell, Flags, Heap, Tag};

/// A node whose parts are being looked at.
#[derive(Clone, Copy)]
pub(super) struct Visit {
    node: Cell,
    next: Addr,
    end: Addr,
    flags: Flags,
}

impl Heap {
    /// The same term without `VARS`, unless it holds an unbound variable.
    #[inline]
    pub fn grounded(&mut self, term: Cell) -> Option<Cell> {
        let term = self.follow(term);
        if !term.has(Flags::VARS) {
            return Some(term);
        }
        if term.is(Tag::Var) {
            None
        } else {
            self.ground_parts(term)
        }
    }

    fn ground_parts(&mut self, term: Cell) -> Option<Cell> {
        let mut visit = self.visit(term);
        loop {
            while visit.next < visit.end {
                let stored = self.get(visit.next);
                if stored.has(Flags::VARS) {
                    let part = self.follow(stored);
                    if part.is(Tag::Var) {
                        self.visits.clear();
                        return None;
                    }
                    if part.has(Flags::VARS) {
                        self.visits.push(visit);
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
            let open = visit.node.flags().only(Flags::OPEN);
            let ground = visit
                .node
                .with_only(visit.flags.without(Flags::OPEN) | open);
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
            Tag::Struct => (self.arity(node), self.symbols.cell(node.symbol()).flags()),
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
