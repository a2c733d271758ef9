//! Terms as graphs with named binders.
//!
//! Every graph keeps two invariants: it has no cycle, and each path from the root to a variable
//! passes the one abstraction that binds it.

use super::arena::{Arena, Id, NodeMap};

/// Something that reduction never looks into. Whoever supplies the term numbers its leaves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Leaf(pub u32);

/// The outermost layer of a term: what kind of node it is, and its children.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layer {
    Leaf(Leaf),
    /// A bound variable. All its occurrences are this one node.
    Var,
    Lam {
        var: Id,
        body: Id,
    },
    App {
        function: Id,
        argument: Id,
    },
}

impl Layer {
    /// The subterms, from left to right.
    pub fn children(self) -> impl DoubleEndedIterator<Item = Id> {
        let children = match self {
            Layer::Leaf(_) | Layer::Var => [None, None],
            Layer::Lam { body, .. } => [Some(body), None],
            Layer::App { function, argument } => [Some(function), Some(argument)],
        };
        children.into_iter().flatten()
    }

    pub fn is_atom(self) -> bool {
        matches!(self, Layer::Leaf(_) | Layer::Var)
    }

    /// The same layer over other nodes.
    pub(super) fn map(self, mut image: impl FnMut(Id) -> Id) -> Layer {
        match self {
            Layer::Leaf(_) | Layer::Var => self,
            Layer::Lam { var, body } => Layer::Lam {
                var: image(var),
                body: image(body),
            },
            Layer::App { function, argument } => Layer::App {
                function: image(function),
                argument: image(argument),
            },
        }
    }
}

/// A graph that can be read.
pub(crate) trait View {
    fn layer(&self, node: Id) -> Layer;

    /// The nodes under `root`, once each: a child, or a binder's variable, before its parents.
    fn postorder(&self, root: Id) -> Vec<Id> {
        let mut order = Vec::new();
        let mut seen = NodeMap::new(false);
        let mut pending = vec![(root, false)];
        while let Some((node, finished)) = pending.pop() {
            if finished {
                order.push(node);
            } else if !std::mem::replace(&mut seen[node], true) {
                let layer = self.layer(node);
                pending.push((node, true));
                pending.extend(layer.children().rev().map(|child| (child, false)));
                if let Layer::Lam { var, .. } = layer {
                    pending.push((var, false));
                }
            }
        }
        order
    }
}

/// A graph that can be built, from the leaves up.
pub(crate) trait Store {
    fn add(&mut self, layer: Layer) -> Id;

    fn bytes(&self) -> usize;

    fn lam(&mut self, var: Id, body: Id) -> Id {
        self.add(Layer::Lam { var, body })
    }

    fn app(&mut self, function: Id, argument: Id) -> Id {
        self.add(Layer::App { function, argument })
    }
}

/// Copies a graph with its sharing, and gives the image of each node.
pub(super) fn copy_graph(from: &impl View, root: Id, to: &mut impl Store) -> NodeMap<Id> {
    let mut images = NodeMap::new(Id::NONE);
    for node in from.postorder(root) {
        images[node] = to.add(from.layer(node).map(|child| images[child]));
    }
    images
}

#[derive(Clone, Copy, Debug)]
enum Node {
    Plain(Layer),
    /// An indirection: the node has been replaced by another.
    Link(Id),
}

/// The plain store, with downward edges only.
#[derive(Clone, Debug, Default)]
pub(crate) struct Graph {
    nodes: Arena<Node>,
    /// How many nodes the last collection kept.
    survivors: usize,
}

impl Graph {
    /// The node that `node` now stands for.
    #[inline]
    pub(super) fn resolve(&self, mut node: Id) -> Id {
        while let Node::Link(next) = self.nodes[node] {
            node = next;
        }
        node
    }

    pub(super) fn overwrite(&mut self, node: Id, layer: Layer) {
        self.nodes[node] = Node::Plain(layer);
    }

    /// Makes every edge to `node` lead to `target`.
    pub(super) fn redirect(&mut self, node: Id, target: Id) {
        self.nodes[node] = Node::Link(target);
    }

    pub(super) fn made(&self) -> u64 {
        self.nodes.made()
    }

    /// Frees what `roots` do not reach, if the graph has doubled since the last time.
    #[inline]
    pub(super) fn collect_if_due(&mut self, roots: &[Id]) {
        const SLACK: usize = if cfg!(test) { 8 } else { 1 << 16 };
        if self.nodes.live() >= self.nodes.extent().max(2 * self.survivors + SLACK) {
            self.collect(roots);
        }
    }

    fn collect(&mut self, roots: &[Id]) {
        let mut marked = vec![false; self.nodes.extent()];
        let mut pending = roots.to_vec();
        while let Some(node) = pending.pop() {
            if std::mem::replace(&mut marked[node.index()], true) {
                continue;
            }
            let layer = self.layer(node);
            match self.nodes[node] {
                Node::Link(target) => pending.push(target),
                Node::Plain(_) => self.overwrite(node, layer),
            }
            pending.extend(layer.children());
            if let Layer::Lam { var, .. } = layer {
                pending.push(var);
            }
        }
        self.nodes.sweep(&marked);
        self.survivors = self.nodes.live();
    }
}

impl View for Graph {
    #[inline]
    fn layer(&self, mut node: Id) -> Layer {
        loop {
            match self.nodes[node] {
                Node::Plain(layer) => return layer.map(|child| self.resolve(child)),
                Node::Link(next) => node = next,
            }
        }
    }
}

impl Store for Graph {
    #[inline]
    fn add(&mut self, layer: Layer) -> Id {
        self.nodes.add(Node::Plain(layer))
    }

    fn bytes(&self) -> usize {
        self.nodes.bytes()
    }
}

/// A whole term.
#[derive(Clone, Debug)]
pub struct Term {
    pub(super) graph: Graph,
    pub(super) root: Id,
    /// Pairs of child and parent, if the term was taken from an uplinked DAG.
    pub(super) uplinks: Vec<(Id, Id)>,
}

impl Term {
    pub(crate) fn new(graph: Graph, root: Id) -> Term {
        Term {
            root: graph.resolve(root),
            graph,
            uplinks: Vec::new(),
        }
    }

    /// The term at `root`, without the rest of its graph.
    pub(super) fn copied(from: &Graph, root: Id) -> Term {
        let (root, mut graph) = (from.resolve(root), Graph::default());
        let root = copy_graph(from, root, &mut graph)[root];
        Term::new(graph, root)
    }

    pub(crate) fn root(&self) -> Id {
        self.root
    }

    /// The number of nodes in the tree that the term unfolds to, or `u64::MAX` if it is more.
    pub fn unfolded_size(&self) -> u64 {
        let mut sizes = NodeMap::new(0u64);
        for node in self.postorder(self.root) {
            let children = self.layer(node).children();
            sizes[node] = children.fold(1, |size, child| sizes[child].saturating_add(size));
        }
        sizes[self.root]
    }
}

impl View for Term {
    #[inline]
    fn layer(&self, node: Id) -> Layer {
        self.graph.layer(node)
    }
}
