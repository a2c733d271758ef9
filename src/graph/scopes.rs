//! Where the shared subterms of a graph belong, when it is laid out as a tree with `let`s.

use hashbrown::HashMap;

use super::arena::NodeMap;
use super::{Id, Shape, Term, View};

/// The variable of the abstraction in whose body a node lies, or `TOP`.
pub(super) type Scope = Id;

/// Outside every abstraction.
pub(super) const TOP: Scope = Id::NONE;

/// Each shared node, placed under the innermost abstraction that all paths to it pass. That is
/// inside the binders of its free variables.
pub(super) struct Scopes {
    scopes: NodeMap<Option<Scope>>,
    shared: NodeMap<bool>,
    definitions: HashMap<Scope, Vec<Id>>,
}

impl Scopes {
    pub fn of(term: &Term) -> Scopes {
        let order = term.postorder(term.root);
        let mut nesting = Nesting(NodeMap::new(Nest {
            outer: TOP,
            skip: TOP,
            depth: 0,
        }));
        let mut scopes = NodeMap::new(None);
        let mut shared = NodeMap::new(false);
        for &node in order.iter().rev() {
            let mut scope = scopes[node].unwrap_or(TOP);
            let shape = term.shape(node);
            if let Shape::Lam { var, .. } = shape {
                nesting.open(var, scope);
                scope = var;
            }
            for child in shape
                .children()
                .filter(|&child| !term.shape(child).is_atom())
            {
                let earlier = scopes[child];
                shared[child] = earlier.is_some();
                scopes[child] = Some(earlier.map_or(scope, |other| nesting.common(scope, other)));
            }
        }
        let mut definitions: HashMap<Scope, Vec<Id>> = HashMap::new();
        for &node in order.iter().filter(|&&node| shared[node]) {
            definitions
                .entry(scopes[node].unwrap_or(TOP))
                .or_default()
                .push(node);
        }
        Scopes {
            scopes,
            shared,
            definitions,
        }
    }

    /// The scope of a node with several parents. Variables and leaves are not worth sharing.
    pub fn of_shared(&self, node: Id) -> Option<Scope> {
        self.scopes[node].filter(|_| self.shared[node])
    }

    /// The shared nodes of a scope, each after those that it uses.
    pub fn definitions(&self, scope: Scope) -> &[Id] {
        self.definitions.get(&scope).map_or(&[], Vec::as_slice)
    }
}

#[derive(Clone, Copy)]
struct Nest {
    outer: Scope,
    /// A scope further out, chosen so that any depth is reached in logarithmic time.
    skip: Scope,
    depth: u32,
}

/// The tree of scopes.
struct Nesting(NodeMap<Nest>);

impl Nesting {
    fn open(&mut self, scope: Scope, outer: Scope) {
        let near = self.0[outer];
        let far = self.0[near.skip];
        let even = near.depth - far.depth == far.depth - self.0[far.skip].depth;
        let skip = if even { far.skip } else { outer };
        self.0[scope] = Nest {
            outer,
            skip,
            depth: near.depth + 1,
        };
    }

    /// The innermost scope that holds both.
    fn common(&self, left: Scope, right: Scope) -> Scope {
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

    fn at_depth(&self, mut scope: Scope, depth: u32) -> Scope {
        while self.0[scope].depth > depth {
            let Nest { outer, skip, .. } = self.0[scope];
            scope = if self.0[skip].depth >= depth {
                skip
            } else {
                outer
            };
        }
        scope
    }
}
