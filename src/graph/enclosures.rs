//! Where the shared subterms of a graph belong, when it is laid out as a tree with `let`s.
//!
//! In `\x.f (g x) (\y.g x)`, with the two `g x` one node, the `let` goes just inside `\x`: both
//! uses are under that abstraction, and only one is under `\y`. So `x` is the node's *enclosure*.

use hashbrown::HashMap;

use super::arena::NodeMap;
use super::{Id, Layer, Term, View};

/// The variable of the abstraction in whose body a node lies, or `TOP`.
pub(super) type Enclosure = Id;

/// Outside every abstraction.
pub(super) const TOP: Enclosure = Id::NONE;

/// Each shared node, placed under the innermost abstraction that all paths to it pass. That is
/// inside the binders of its free variables.
pub(super) struct Enclosures {
    enclosures: NodeMap<Option<Enclosure>>,
    shared: NodeMap<bool>,
    definitions: HashMap<Enclosure, Vec<Id>>,
}

impl Enclosures {
    pub fn of(term: &Term) -> Enclosures {
        let order = term.postorder(term.root);
        let mut nesting = Nesting(NodeMap::new(Nest {
            outer: TOP,
            skip: TOP,
            depth: 0,
        }));
        let mut enclosures = NodeMap::new(None);
        let mut shared = NodeMap::new(false);
        for &node in order.iter().rev() {
            let mut enclosure = enclosures[node].unwrap_or(TOP);
            let layer = term.layer(node);
            if let Layer::Lam { var, .. } = layer {
                nesting.open(var, enclosure);
                enclosure = var;
            }
            for child in layer
                .children()
                .filter(|&child| !term.layer(child).is_atom())
            {
                let earlier = enclosures[child];
                shared[child] = earlier.is_some();
                enclosures[child] =
                    Some(earlier.map_or(enclosure, |other| nesting.common(enclosure, other)));
            }
        }
        let mut definitions: HashMap<Enclosure, Vec<Id>> = HashMap::new();
        for &node in order.iter().filter(|&&node| shared[node]) {
            definitions
                .entry(enclosures[node].unwrap_or(TOP))
                .or_default()
                .push(node);
        }
        Enclosures {
            enclosures,
            shared,
            definitions,
        }
    }

    /// The enclosure of a node with several parents. Variables and leaves are not worth sharing.
    pub fn of_shared(&self, node: Id) -> Option<Enclosure> {
        self.enclosures[node].filter(|_| self.shared[node])
    }

    /// The shared nodes of an enclosure, each after those that it uses.
    pub fn definitions(&self, enclosure: Enclosure) -> &[Id] {
        self.definitions.get(&enclosure).map_or(&[], Vec::as_slice)
    }
}

#[derive(Clone, Copy)]
struct Nest {
    outer: Enclosure,
    /// An enclosure further out, chosen so that any depth is reached in logarithmic time.
    skip: Enclosure,
    depth: u32,
}

/// The tree of enclosures.
struct Nesting(NodeMap<Nest>);

impl Nesting {
    fn open(&mut self, enclosure: Enclosure, outer: Enclosure) {
        let near = self.0[outer];
        let far = self.0[near.skip];
        let even = near.depth - far.depth == far.depth - self.0[far.skip].depth;
        let skip = if even { far.skip } else { outer };
        self.0[enclosure] = Nest {
            outer,
            skip,
            depth: near.depth + 1,
        };
    }

    /// The innermost enclosure that holds both.
    fn common(&self, left: Enclosure, right: Enclosure) -> Enclosure {
        let depth = self.0[left].depth.min(self.0[right].depth);
        let (mut left, mut right) = (self.at_depth(left, depth), self.at_depth(right, depth));
        while left != right {
            let (a, b) = (self.0[left], self.0[right]);
            (left, right) = if a.skip == b.skip {
                (a.outer, b.outer)
            } else {
                (a.skip, b.skip)
            };
        }
        left
    }

    fn at_depth(&self, mut enclosure: Enclosure, depth: u32) -> Enclosure {
        while self.0[enclosure].depth > depth {
            let Nest { outer, skip, .. } = self.0[enclosure];
            enclosure = if self.0[skip].depth >= depth {
                skip
            } else {
                outer
            };
        }
        enclosure
    }
}
