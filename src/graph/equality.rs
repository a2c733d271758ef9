//! Equality of graphs up to renaming, whatever their sharing.
//!
//! This is the relation of Shivers and Wand's section 11: two graphs are equal if they unfold to
//! α-equivalent trees. Nodes that must be equal are merged in a union-find structure before their
//! children are compared, so there are fewer merges than nodes and the time is almost linear.
//!
//! Two variables are equal only if their binders have been merged. In `\x.\y.x` against `\a.\b.b`,
//! the abstractions merge `x` with `a` and `y` with `b`, so the bodies `x` and `b` differ.
//!
//! With sharing, one abstraction may be merged with several others. That cannot confuse a variable
//! with one that is bound further out: equal terms have the same height, and an abstraction is
//! higher than any that lies inside it.

use super::arena::NodeMap;
use super::{Form, Id, Layer, Leaf, Term, View};

pub(crate) fn alpha_equal(left: (&impl View, Id), right: (&impl View, Id)) -> bool {
    let mut classes = Classes::new();
    let mut pending = vec![(left.1, right.1)];
    while let Some((a, b)) = pending.pop() {
        if !classes.merge(a, b) {
            continue;
        }
        let layers = (left.0.layer(a), right.0.layer(b));
        match layers {
            (Layer::Leaf(a), Layer::Leaf(b)) if a == b => {}
            (Layer::Lam { var: a, .. }, Layer::Lam { var: b, .. }) => _ = classes.merge(a, b),
            (Layer::App { .. }, Layer::App { .. }) => {}
            // Two variables come here too, unless their binders were merged.
            _ => return false,
        }
        pending.extend(layers.0.children().zip(layers.1.children()));
    }
    true
}

/// Classes of the nodes of two graphs. The left's have even numbers and the right's odd ones.
struct Classes {
    parents: NodeMap<Id>,
    ranks: NodeMap<u8>,
}

impl Classes {
    fn new() -> Self {
        Classes {
            parents: NodeMap::new(Id::NONE),
            ranks: NodeMap::new(0),
        }
    }

    fn find(&mut self, mut member: Id) -> Id {
        while self.parents[member] != Id::NONE {
            let parent = self.parents[member];
            if self.parents[parent] != Id::NONE {
                self.parents[member] = self.parents[parent];
            }
            member = self.parents[member];
        }
        member
    }

    /// Joins the classes of two nodes, and says whether they were apart.
    fn merge(&mut self, left: Id, right: Id) -> bool {
        let a = self.find(Id::new(2 * left.index()));
        let b = self.find(Id::new(2 * right.index() + 1));
        if a != b {
            let (low, high) = if self.ranks[a] < self.ranks[b] {
                (a, b)
            } else {
                (b, a)
            };
            self.parents[low] = high;
            self.ranks[high] = self.ranks[high].max(self.ranks[low] + 1);
        }
        a != b
    }
}

/// Whether two head normal forms, or two weak ones, agree in all that the form fixes. How far
/// their arguments have been reduced depends on what a reducer shares.
pub(crate) fn same_head(left: &Term, right: &Term, form: Form) -> bool {
    outline(left, form) == outline(right, form)
}

#[derive(PartialEq)]
enum Head {
    Abstraction,
    Leaf(Leaf),
    Binder(Option<usize>),
}

/// The number of binders, the head, and the number of its arguments.
fn outline(term: &Term, form: Form) -> (usize, Head, usize) {
    let (mut node, mut binders, mut arguments) = (term.root, Vec::new(), 0);
    let head = loop {
        match term.layer(node) {
            Layer::Lam { var, body } if form != Form::WeakHead && arguments == 0 => {
                binders.push(var);
                node = body;
            }
            Layer::App { function, .. } => (node, arguments) = (function, arguments + 1),
            Layer::Lam { .. } => break Head::Abstraction,
            Layer::Leaf(leaf) => break Head::Leaf(leaf),
            Layer::Var => break Head::Binder(binders.iter().position(|&var| var == node)),
        }
    };
    (binders.len(), head, arguments)
}
