//! One β-contraction, as in Shivers and Wand's sections 5 and 6.
//!
//! The copying climbs from the variable by a work list, not by recursion. It notes the nodes that
//! it copies, where the paper climbs a second time to clear their caches.

use super::{Dag, Edge, Tag};
use crate::graph::{Id, Layer, View};

/// Lists that are empty between contractions.
#[derive(Default)]
pub(super) struct Scratch {
    /// Old nodes whose parents are still to be copied, with what replaces them.
    climbing: Vec<(Id, Id)>,
    /// Old applications with a copy in their cache.
    cached: Vec<Id>,
    /// New abstractions. Like the copies in the caches, they get their uplinks at the end, so that
    /// the climb never enters new structure.
    abstractions: Vec<Id>,
    /// The variables of the abstractions at the top of the body.
    binders: Vec<Id>,
    dying: Vec<Id>,
}

impl Dag {
    /// Replaces a redex by its contractum, in all its parents.
    #[inline]
    pub(super) fn contract(&mut self, redex: Id) {
        let [function, argument] = self.nodes[redex].children;
        let [body, var] = self.nodes[function].children;
        if self.always_copies || self.is_shared(function) {
            let unused = self.nodes[var].uplinks == Edge::NONE;
            let contractum = if unused {
                body
            } else {
                self.instantiate(body, var, argument)
            };
            self.replace(redex, contractum);
        } else {
            // The abstraction dies with the redex, so its body can be changed in place.
            self.move_parents(var, argument);
            self.replace(redex, self.child(Edge::first(function)));
        }
    }

    /// A copy of the paths from `var` up to `body`, with `argument` at their foot.
    fn instantiate(&mut self, body: Id, var: Id, argument: Id) -> Id {
        let mut top = body;
        while let Layer::Lam { var, body } = self.layer(top) {
            self.scratch.binders.push(var);
            top = body;
        }
        // The copy in the top application's cache is what stops every climb.
        let mut copy = argument;
        if top != var {
            copy = self.copy_application(top);
            self.scratch.climbing.push((var, argument));
        }
        while let Some(binder) = self.scratch.binders.pop() {
            copy = self.copy_abstraction(binder, copy);
        }
        while let Some((old, new)) = self.scratch.climbing.pop() {
            self.upcopy(old, new);
        }
        self.clear_caches();
        copy
    }

    #[inline]
    fn upcopy(&mut self, old: Id, new: Id) {
        let mut edge = self.nodes[old].uplinks;
        while edge != Edge::NONE {
            let parent = edge.parent();
            let node = &self.nodes[parent];
            let (next, mut copy) = (node.next[edge.side()], node.cache);
            if node.tag == Tag::Lam {
                copy = self.copy_abstraction(node.children[1], new);
                self.scratch.climbing.push((parent, copy));
            } else {
                if copy == Id::NONE {
                    copy = self.copy_application(parent);
                    self.scratch.climbing.push((parent, copy));
                }
                self.nodes[copy].children[edge.side()] = new;
            }
            edge = next;
        }
    }

    #[inline]
    fn copy_application(&mut self, old: Id) -> Id {
        let [function, argument] = self.nodes[old].children;
        let copy = self.allocate(Layer::App { function, argument });
        self.nodes[old].cache = copy;
        self.scratch.cached.push(old);
        copy
    }

    /// An abstraction of `body` over a new variable, which is then copied up in place of `old_var`.
    #[inline]
    fn copy_abstraction(&mut self, old_var: Id, body: Id) -> Id {
        let var = self.allocate(Layer::Var);
        let copy = self.allocate(Layer::Lam { var, body });
        self.scratch.climbing.push((old_var, var));
        self.scratch.abstractions.push(copy);
        copy
    }

    fn clear_caches(&mut self) {
        while let Some(old) = self.scratch.cached.pop() {
            let copy = std::mem::replace(&mut self.nodes[old].cache, Id::NONE);
            self.link(Edge::first(copy));
            self.link(Edge::second(copy));
        }
        while let Some(copy) = self.scratch.abstractions.pop() {
            self.link(Edge::first(copy));
        }
    }

    /// Frees a node without parents, and whatever it alone held. A variable goes with its binder.
    #[inline]
    pub(super) fn free(&mut self, node: Id) {
        let mut next = Some(node);
        while let Some(node) = next {
            match self.nodes[node].tag {
                Tag::Var => {}
                Tag::Leaf => self.nodes.release(node),
                Tag::Lam => {
                    self.drop_edge(Edge::first(node));
                    self.nodes.release(self.nodes[node].children[1]);
                    self.nodes.release(node);
                }
                Tag::App => {
                    self.drop_edge(Edge::first(node));
                    self.drop_edge(Edge::second(node));
                    self.nodes.release(node);
                }
            }
            next = self.scratch.dying.pop();
        }
    }

    #[inline]
    fn drop_edge(&mut self, edge: Edge) {
        if self.unlink(edge) {
            self.scratch.dying.push(self.child(edge));
        }
    }
}
