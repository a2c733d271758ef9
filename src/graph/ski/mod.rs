//! Three ways to reduce a graph of S, K and I, after Zerny, "On Graph Rewriting, Reduction and
//! Evaluation". They share the rules, differ in how they find the next redex, and make the same
//! contractions in the same order.
//!
//! Beyond the paper, a free variable is an atom without a rule, and an application that has been
//! normalised is marked, so that a shared normal form is walked once.

mod abstraction;
mod evaluator;
mod machine;
mod rewriting;

pub(crate) use abstraction::expand_combinators;

use super::arena::NodeMap;
use super::{Form, Graph, Id, Layer, Leaf, Reducer, Run, Stop, Store, Term, View};

pub(crate) const S: Leaf = Leaf(0);
pub(crate) const K: Leaf = Leaf(1);
pub(crate) const I: Leaf = Leaf(2);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Rewriting,
    Machine,
    Evaluator,
}

/// A reference to a node, which a contraction may rewire.
#[derive(Clone, Copy)]
enum Wire {
    Root,
    Function(Id),
    Argument(Id),
}

/// A match of a rule, with the wire of its root.
#[derive(Clone, Copy)]
enum Redex {
    I(Wire, Id),
    K(Wire, Id),
    S(Wire, [Id; 3]),
}

pub(crate) struct Ski {
    style: Style,
    graph: Graph,
    root: Id,
    identity: Id,
    normal: NodeMap<bool>,
}

impl Ski {
    pub fn load(term: &Term, style: Style, run: &Run) -> Result<Ski, Stop> {
        let Term {
            mut graph, root, ..
        } = abstraction::remove_abstractions(term, run)?;
        let identity = graph.add(Layer::Leaf(I));
        Ok(Ski {
            style,
            graph,
            root,
            identity,
            normal: NodeMap::new(false),
        })
    }

    /// The function and argument of an application.
    #[inline]
    fn parts(&self, application: Id) -> (Id, Id) {
        match self.graph.layer(application) {
            Layer::App { function, argument } => (function, argument),
            _ => unreachable!("only applications are unwound"),
        }
    }

    #[inline]
    fn node(&self, wire: Wire) -> Id {
        match wire {
            Wire::Root => self.root,
            Wire::Function(application) => self.parts(application).0,
            Wire::Argument(application) => self.parts(application).1,
        }
    }

    #[inline]
    fn argument(&self, application: Wire) -> Id {
        self.parts(self.node(application)).1
    }

    /// The redex, if any, that an atom forms with the applications above it, the nearest first.
    #[inline]
    fn redex(&self, atom: Layer, mut spine: impl Iterator<Item = Wire>) -> Option<Redex> {
        let nearest = spine.next()?;
        let x = self.argument(nearest);
        match atom {
            Layer::Leaf(I) => Some(Redex::I(nearest, x)),
            Layer::Leaf(K) => Some(Redex::K(spine.next()?, x)),
            Layer::Leaf(S) => {
                let (middle, root) = (spine.next()?, spine.next()?);
                Some(Redex::S(
                    root,
                    [x, self.argument(middle), self.argument(root)],
                ))
            }
            _ => None,
        }
    }

    /// Contracts a redex, and gives its wire. `stack` is the bytes that the search holds.
    #[inline]
    fn contract(&mut self, redex: Redex, stack: usize, run: &mut Run) -> Result<Wire, Stop> {
        run.step(self.graph.bytes() + stack)?;
        let wire = match redex {
            Redex::I(wire, x) => self.rewire(wire, x),
            Redex::K(wire, x) => {
                // Other references to the redex see Turner's indirection, `I x`.
                self.set_parts(self.node(wire), self.identity, x);
                self.rewire(wire, x)
            }
            Redex::S(wire, [x, y, z]) => {
                let (function, argument) = (self.graph.app(x, z), self.graph.app(y, z));
                self.set_parts(self.node(wire), function, argument);
                wire
            }
        };
        // A marked node is part of the result, so no freed node leaves a mark behind.
        self.graph.collect_if_due(&[self.root, self.identity]);
        run.show(self)?;
        Ok(wire)
    }

    fn set_parts(&mut self, application: Id, function: Id, argument: Id) {
        self.graph
            .overwrite(application, Layer::App { function, argument });
    }

    fn rewire(&mut self, wire: Wire, node: Id) -> Wire {
        match wire {
            Wire::Root => self.root = node,
            Wire::Function(parent) => self.set_parts(parent, node, self.parts(parent).1),
            Wire::Argument(parent) => self.set_parts(parent, self.parts(parent).0, node),
        }
        wire
    }

    fn is_normal(&self, wire: Wire) -> bool {
        self.normal[self.node(wire)]
    }

    fn mark_normal(&mut self, wire: Wire) {
        let node = self.node(wire);
        self.normal[node] = true;
    }
}

impl Redex {
    /// How many applications it takes from the spine.
    fn arity(self) -> usize {
        match self {
            Redex::I(..) => 1,
            Redex::K(..) => 2,
            Redex::S(..) => 3,
        }
    }
}

impl Reducer for Ski {
    /// With no abstractions, the two head normal forms are the same.
    fn reduce(&mut self, form: Form, run: &mut Run) -> Result<(), Stop> {
        let deep = form == Form::Normal;
        match self.style {
            Style::Rewriting => self.rewrite(deep, run),
            Style::Machine => self.run_machine(deep, run),
            Style::Evaluator => self.evaluate(Wire::Root, deep, 0, run),
        }
    }

    fn term(&self, _: &Run) -> Result<Term, Stop> {
        Ok(Term::copied(&self.graph, self.root))
    }

    fn nodes_made(&self) -> u64 {
        self.graph.made()
    }
}
