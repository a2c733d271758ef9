//! An uplinked DAG whose abstractions can all be applied again, as a query needs.
//!
//! Shivers and Wand substitute in place when an abstraction has one parent, which is its *last*
//! use, and otherwise copy the paths from its variable up to it. A query cannot tell which use is
//! the last. So here the *first* is in place: it writes the value into the variable's node, and
//! changes no edge. A later use copies the paths as they do, and takes no notice of that value.
//!
//! ```text
//! L = λx. f (g x) BIG
//! L a   notes x = a, and gives the body as it stands
//! L b   climbs from x, and copies `g x`, `f (g x)` and the top. BIG is shared
//! ```
//!
//! Without a use in place, n nested abstractions would take n² steps to apply in turn: the copy of
//! a path renames each binder on it, which copies the paths from that variable too.
//!
//! Only abstractions with no loose variable are applied. What a copy shares with its original thus
//! holds no variable that the copy binds, so no climb needs an uplink from an older node to a newer
//! copy. None is made, and none is ever removed.

use super::Edge;
use crate::graph::kept::{KeptTerms, Nodes, Survivors, Top};
use crate::graph::{Id, Leaf, Run, Stop, Tally};
use crate::ledger::{Ledger, Refused, Stack};
use crate::term::NodeKind;

/// A leaf has no node. Its number, with this bit, stands where a node's would.
const LEAF: u32 = 1 << 31;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Var,
    Lam,
    App,
}

#[derive(Clone, Copy)]
struct Node {
    kind: Kind,
    /// Function and argument, body and variable, or the value that a variable took in place.
    parts: [Id; 2],
    /// The first edge that leads here.
    uplinks: Edge,
    /// For each child, the next edge that leads to it.
    next: [Edge; 2],
    /// An application's copy, during a contraction.
    copy: Id,
}

pub(crate) struct ReusableDag {
    nodes: Nodes<Node>,
    tally: Tally,
    /// The variables of the abstractions being built.
    binders: Stack<Id>,
    /// Old nodes whose parents are still to be copied, with what replaces them.
    climbing: Stack<(Id, Id)>,
    /// Old applications that have a copy.
    copied: Stack<Id>,
}

impl ReusableDag {
    pub fn new(ledger: &Ledger) -> ReusableDag {
        ReusableDag {
            nodes: Nodes::new(ledger),
            tally: Tally::default(),
            binders: Stack::new(ledger),
            climbing: Stack::new(ledger),
            copied: Stack::new(ledger),
        }
    }

    /// A node that is not yet among its children's uplinks.
    #[inline]
    fn allocate(&mut self, kind: Kind, parts: [Id; 2]) -> Result<Id, Refused> {
        self.tally.add(match kind {
            Kind::Var => NodeKind::Index,
            Kind::Lam => NodeKind::Abstraction,
            Kind::App => NodeKind::Application,
        });
        self.nodes.add(Node {
            kind,
            parts,
            uplinks: Edge::NONE,
            next: [Edge::NONE; 2],
            copy: Id::NONE,
        })
    }

    /// Adds an edge to its child's uplinks.
    #[inline]
    fn link(&mut self, edge: Edge) {
        let child = self.nodes[edge.parent()].parts[edge.side()];
        if child.0 & LEAF == 0 {
            let next = std::mem::replace(&mut self.nodes[child].uplinks, edge);
            self.nodes[edge.parent()].next[edge.side()] = next;
        }
    }

    /// A copy of the paths from the variable of `lam` up to its body, with `value` at their foot.
    fn copy_paths(&mut self, lam: Id, value: Id) -> Result<Id, Refused> {
        let [mut body, var] = self.nodes[lam].parts;
        self.climbing.push((var, value))?;
        while let Some((old, new)) = self.climbing.pop() {
            let mut edge = self.nodes[old].uplinks;
            while edge != Edge::NONE {
                if edge.parent() == lam {
                    body = new;
                } else {
                    let copy = edge.of(self.copy_of(edge.parent())?);
                    self.nodes[copy.parent()].parts[copy.side()] = new;
                    if old != var {
                        self.link(copy);
                    }
                }
                edge = self.nodes[edge.parent()].next[edge.side()];
            }
        }
        while let Some(old) = self.copied.pop() {
            self.nodes[old].copy = Id::NONE;
        }
        Ok(body)
    }

    /// The copy of a node that the climb has reached. An abstraction, which is reached only once,
    /// gets a new variable, and the climb then starts from the old one too.
    #[inline]
    fn copy_of(&mut self, old: Id) -> Result<Id, Refused> {
        let Node {
            kind,
            mut parts,
            copy,
            ..
        } = self.nodes[old];
        if copy != Id::NONE {
            return Ok(copy);
        }
        if kind == Kind::Lam {
            let var = self.allocate(Kind::Var, [Id::NONE; 2])?;
            self.climbing.push((parts[1], var))?;
            parts[1] = var;
        }
        let copy = self.allocate(kind, parts)?;
        if kind == Kind::App {
            self.copied.push(old)?;
            self.nodes[old].copy = copy;
        }
        self.climbing.push((old, copy))?;
        Ok(copy)
    }

    /// A variable's value, or any other term itself.
    #[inline]
    fn resolved(&self, term: Id) -> Id {
        if term.0 & LEAF == 0 && self.nodes[term].kind == Kind::Var {
            self.nodes[term].parts[0]
        } else {
            term
        }
    }
}

impl KeptTerms for ReusableDag {
    fn top(&self, term: Id) -> Top {
        let term = self.resolved(term);
        if term.0 & LEAF != 0 {
            return Top::Leaf(Leaf(term.0 & !LEAF));
        }
        match self.nodes[term] {
            Node {
                kind: Kind::App,
                parts: [function, argument],
                ..
            } => Top::App(function, argument),
            _ => Top::Lam,
        }
    }

    fn leaf(&mut self, leaf: Leaf) -> Result<Id, Stop> {
        Ok(Id(leaf.0 | LEAF))
    }

    fn app(&mut self, function: Id, argument: Id) -> Result<Id, Stop> {
        let app = self.allocate(Kind::App, [function, argument])?;
        self.link(Edge::first(app));
        self.link(Edge::second(app));
        Ok(app)
    }

    fn open_binder(&mut self) -> Result<(), Stop> {
        let var = self.allocate(Kind::Var, [Id::NONE; 2])?;
        Ok(self.binders.push(var)?)
    }

    fn variable(&mut self, index: u32) -> Result<Id, Stop> {
        Ok(self.binders[self.binders.len() - 1 - index as usize])
    }

    fn close_binder(&mut self, body: Id) -> Result<Id, Stop> {
        let var = self.variable(0)?;
        self.binders.pop();
        let lam = self.allocate(Kind::Lam, [body, var])?;
        self.link(Edge::first(lam));
        Ok(lam)
    }

    fn substitute(&mut self, lam: Id, value: Id) -> Result<Id, Stop> {
        let (lam, value) = (self.resolved(lam), self.resolved(value));
        let [body, var] = self.nodes[lam].parts;
        let taken = &mut self.nodes[var].parts[0];
        if *taken == Id::NONE {
            *taken = value;
            return Ok(body);
        }
        Ok(self.copy_paths(lam, value)?)
    }

    fn contract(&mut self, lam: Id, value: Id, run: &mut Run) -> Result<Id, Stop> {
        run.step(0)?;
        self.substitute(lam, value)
    }

    /// A list of uplinks is cut short at a parent that dies. No climb reads such a list, since a
    /// climb stays under a live abstraction.
    fn compact(&mut self, survivors: &mut Survivors) -> Result<(), Refused> {
        let renumbered = |node: Node, survivors: &Survivors| {
            let moved = |edge: Edge| match survivors.renumbered(edge.parent()) {
                Id::NONE => Edge::NONE,
                parent => edge.of(parent),
            };
            Node {
                parts: node.parts.map(|part| survivors.renumbered(part)),
                uplinks: moved(node.uplinks),
                next: node.next.map(moved),
                ..node
            }
        };
        self.binders.release_spare();
        self.climbing.release_spare();
        self.copied.release_spare();
        self.nodes.compact(survivors, |node| node.parts, renumbered)
    }

    fn node_count(&self) -> usize {
        self.nodes.count()
    }

    fn node_bytes(&self) -> usize {
        size_of::<Node>()
    }

    fn bytes(&self) -> usize {
        self.nodes.bytes() + self.binders.bytes() + self.climbing.bytes() + self.copied.bytes()
    }

    fn take_tally(&mut self) -> Tally {
        std::mem::take(&mut self.tally)
    }
}
