//! Uplinked DAGs, after Shivers and Wand, "Bottom-up β-reduction: uplinks and λ-DAGs".
//!
//! Besides the invariants of every graph, uplinks mirror downlinks: each node heads a doubly
//! linked list of the edges that lead to it. An edge's list cell lives in its parent, so a node is
//! one allocation. A node that loses its last parent is freed at once.

mod contract;
mod normalise;
mod reusable;

pub(crate) use reusable::ReusableDag;

use super::arena::Arena;
use super::term::copy_graph;
use super::{Graph, Id, Layer, Leaf, Store, Term, View};

/// A downward edge: a node's number, and which of its two children.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Edge(u32);

impl Edge {
    const NONE: Edge = Edge(u32::MAX);
    /// The edge that holds the whole term.
    const ROOT: Edge = Edge::first(Id(0));

    /// To a function or a body.
    const fn first(parent: Id) -> Edge {
        Edge(parent.0 << 1)
    }

    /// To an argument.
    const fn second(parent: Id) -> Edge {
        Edge(parent.0 << 1 | 1)
    }

    /// The edge on the same side of another node.
    fn of(self, parent: Id) -> Edge {
        Edge(parent.0 << 1 | self.0 & 1)
    }

    fn parent(self) -> Id {
        Id(self.0 >> 1)
    }

    fn side(self) -> usize {
        (self.0 & 1) as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Tag {
    Leaf,
    Var,
    Lam,
    App,
}

#[derive(Clone, Copy, Debug)]
struct Node {
    tag: Tag,
    /// Normalisation has been here.
    normal: bool,
    /// Function and argument, body and variable, or a leaf's number. A variable is no child of
    /// its binder, and has no uplink to it.
    children: [Id; 2],
    uplinks: Edge,
    /// For each child, the neighbours of our edge among its uplinks.
    previous: [Edge; 2],
    next: [Edge; 2],
    /// An application's copy, during a contraction.
    cache: Id,
}

pub(crate) struct Dag {
    nodes: Arena<Node>,
    /// The edges from the term in hand down to its head.
    spine: Vec<Edge>,
    scratch: contract::Scratch,
    /// Copies even an abstraction with one parent.
    always_copies: bool,
}

impl Dag {
    pub fn load(term: &Term) -> Dag {
        let mut dag = Dag {
            nodes: Arena::default(),
            spine: vec![Edge::ROOT],
            scratch: contract::Scratch::default(),
            always_copies: false,
        };
        let holder = dag.nodes.add(Node::new(Tag::Leaf, [Id::NONE; 2]));
        dag.nodes[holder].children[0] = copy_graph(term, term.root(), &mut dag)[term.root()];
        dag.link(Edge::ROOT);
        dag
    }

    /// The paper's "BU-nocheck", which shows what the single-parent fast path is worth.
    pub fn without_fast_path(mut self) -> Dag {
        self.always_copies = true;
        self
    }

    pub fn root(&self) -> Id {
        self.child(Edge::ROOT)
    }

    /// Whether a node that has a parent has another.
    #[inline]
    fn is_shared(&self, node: Id) -> bool {
        self.next_uplink(self.nodes[node].uplinks) != Edge::NONE
    }

    /// Puts `new` wherever `old` is, and frees `old`.
    #[inline]
    fn replace(&mut self, old: Id, new: Id) {
        self.move_parents(old, new);
        self.free(old);
    }

    #[inline]
    fn child(&self, edge: Edge) -> Id {
        self.nodes[edge.parent()].children[edge.side()]
    }

    #[inline]
    fn next_uplink(&self, edge: Edge) -> Edge {
        self.nodes[edge.parent()].next[edge.side()]
    }

    fn uplinks(&self, node: Id) -> impl Iterator<Item = Edge> {
        let some = |edge| (edge != Edge::NONE).then_some(edge);
        let first = some(self.nodes[node].uplinks);
        std::iter::successors(first, move |&edge| some(self.next_uplink(edge)))
    }

    /// A node that is not yet among its children's uplinks.
    #[inline]
    fn allocate(&mut self, layer: Layer) -> Id {
        self.nodes.add(match layer {
            Layer::Leaf(leaf) => Node::new(Tag::Leaf, [Id(leaf.0), Id::NONE]),
            Layer::Var => Node::new(Tag::Var, [Id::NONE; 2]),
            Layer::Lam { var, body } => Node::new(Tag::Lam, [body, var]),
            Layer::App { function, argument } => Node::new(Tag::App, [function, argument]),
        })
    }

    #[inline]
    fn link_children(&mut self, node: Id) {
        match self.nodes[node].tag {
            Tag::Leaf | Tag::Var => {}
            Tag::Lam => self.link(Edge::first(node)),
            Tag::App => {
                self.link(Edge::first(node));
                self.link(Edge::second(node));
            }
        }
    }

    /// Adds an edge to its child's uplinks.
    #[inline]
    fn link(&mut self, edge: Edge) {
        let child = self.child(edge);
        let next = std::mem::replace(&mut self.nodes[child].uplinks, edge);
        let parent = &mut self.nodes[edge.parent()];
        (parent.previous[edge.side()], parent.next[edge.side()]) = (Edge::NONE, next);
        if next != Edge::NONE {
            self.nodes[next.parent()].previous[next.side()] = edge;
        }
    }

    /// Takes an edge out of its child's uplinks, and tells whether it was the last.
    #[inline]
    fn unlink(&mut self, edge: Edge) -> bool {
        let (parent, side) = (&self.nodes[edge.parent()], edge.side());
        let (child, previous, next) = (
            parent.children[side],
            parent.previous[side],
            parent.next[side],
        );
        if next != Edge::NONE {
            self.nodes[next.parent()].previous[next.side()] = previous;
        }
        if previous == Edge::NONE {
            self.nodes[child].uplinks = next;
        } else {
            self.nodes[previous.parent()].next[previous.side()] = next;
        }
        previous == Edge::NONE && next == Edge::NONE
    }

    #[inline]
    fn move_parents(&mut self, old: Id, new: Id) {
        let mut edge = std::mem::replace(&mut self.nodes[old].uplinks, Edge::NONE);
        while edge != Edge::NONE {
            let next = self.next_uplink(edge);
            self.nodes[edge.parent()].children[edge.side()] = new;
            self.link(edge);
            edge = next;
        }
    }

    fn export(&self) -> Term {
        let mut graph = Graph::default();
        let images = copy_graph(self, self.root(), &mut graph);
        let mut term = Term::new(graph, images[self.root()]);
        for node in self.postorder(self.root()) {
            let edges = self.uplinks(node).filter(|&edge| edge != Edge::ROOT);
            term.uplinks
                .extend(edges.map(|edge| (images[node], images[edge.parent()])));
        }
        term
    }
}

impl Node {
    #[inline]
    fn new(tag: Tag, children: [Id; 2]) -> Node {
        let (uplinks, previous, next) = (Edge::NONE, [Edge::NONE; 2], [Edge::NONE; 2]);
        Node {
            tag,
            normal: false,
            children,
            uplinks,
            previous,
            next,
            cache: Id::NONE,
        }
    }
}

impl View for Dag {
    #[inline]
    fn layer(&self, node: Id) -> Layer {
        let Node {
            tag,
            children: [first, second],
            ..
        } = self.nodes[node];
        match tag {
            Tag::Leaf => Layer::Leaf(Leaf(first.0)),
            Tag::Var => Layer::Var,
            Tag::Lam => Layer::Lam {
                var: second,
                body: first,
            },
            Tag::App => Layer::App {
                function: first,
                argument: second,
            },
        }
    }
}

impl Store for Dag {
    fn add(&mut self, layer: Layer) -> Id {
        let node = self.allocate(layer);
        self.link_children(node);
        node
    }

    #[inline]
    fn bytes(&self) -> usize {
        self.nodes.bytes()
    }
}

#[cfg(test)]
impl Dag {
    /// Checks that uplinks mirror downlinks, that no cache is left, and that no dead node is kept.
    pub(super) fn verify(&self) {
        let nodes = self.postorder(self.root());
        assert_eq!(self.nodes.live(), nodes.len() + 1, "dead nodes are freed");
        let downlinks = nodes.iter().flat_map(|&node| self.layer(node).children());
        let uplinks = nodes.iter().flat_map(|&node| self.uplinks(node));
        assert_eq!(uplinks.count(), downlinks.count() + 1);
        for &node in &nodes {
            assert_eq!(self.nodes[node].cache, Id::NONE);
            assert!(self.uplinks(node).all(|edge| self.child(edge) == node));
        }
    }
}
