//! Graphs as arrays of symbols, and back. A shared node corresponds to a pointee.

use super::{Pointee, Symbol, Tape};
use crate::graph::arena::NodeMap;
use crate::graph::enclosures::{Enclosure, Enclosures, TOP};
use crate::graph::{Graph, Id, Layer, Store, Term, View};
use crate::stack::guarded;

pub(super) fn spell(term: &Term) -> Vec<Symbol> {
    let enclosures = Enclosures::of(term);
    let mut speller = Speller {
        term,
        enclosures: &enclosures,
        levels: NodeMap::new(0),
        symbols: Vec::new(),
    };
    speller.enclosure(TOP, term.root(), 0);
    speller.symbols
}

struct Speller<'a> {
    term: &'a Term,
    enclosures: &'a Enclosures,
    /// For a variable or a shared node, how many binders are around its own.
    levels: NodeMap<u32>,
    symbols: Vec<Symbol>,
}

impl Speller<'_> {
    fn enclosure(&mut self, enclosure: Enclosure, body: Id, mut depth: u32) {
        let shared = self.enclosures.definitions(enclosure);
        for &node in shared {
            self.symbols.push(Symbol::Sus(Pointee::Unfollowed));
            self.levels[node] = depth;
            depth += 1;
        }
        self.reference(body, depth);
        for &node in shared.iter().rev() {
            self.contents(node, self.levels[node]);
        }
    }

    fn reference(&mut self, node: Id, depth: u32) {
        match self.enclosures.of_shared(node) {
            Some(_) => self.variable(node, depth),
            None => self.contents(node, depth),
        }
    }

    fn variable(&mut self, node: Id, depth: u32) {
        self.symbols
            .push(Symbol::Var(depth - 1 - self.levels[node]));
    }

    fn contents(&mut self, node: Id, depth: u32) {
        guarded(|| match self.term.layer(node) {
            Layer::Leaf(leaf) => self.symbols.push(Symbol::Leaf(leaf)),
            Layer::Var => self.variable(node, depth),
            Layer::Lam { var, body } => {
                self.symbols.push(Symbol::Lam);
                self.levels[var] = depth;
                self.enclosure(var, body, depth + 1);
            }
            Layer::App { function, argument } => {
                self.symbols.push(Symbol::App);
                self.reference(function, depth);
                self.reference(argument, depth);
            }
        });
    }
}

pub(super) fn read(tape: &Tape) -> Term {
    let mut reader = Reader {
        tape,
        at: 0,
        graph: Graph::default(),
        binders: Vec::new(),
    };
    let root = reader.term();
    Term::new(reader.graph, root)
}

struct Reader<'a> {
    tape: &'a Tape,
    at: usize,
    graph: Graph,
    binders: Vec<Id>,
}

impl Reader<'_> {
    fn term(&mut self) -> Id {
        self.at += 1;
        guarded(|| match self.tape.get(self.at - 1) {
            Symbol::Leaf(leaf) => self.graph.add(Layer::Leaf(leaf)),
            Symbol::Var(index) => self.binders[self.binders.len() - 1 - index as usize],
            Symbol::App => {
                let (function, argument) = (self.term(), self.term());
                self.graph.app(function, argument)
            }
            Symbol::Lam => {
                let (var, body) = self.body();
                self.graph.lam(var, body)
            }
            Symbol::Sus(_) => {
                let (pointer, body) = self.body();
                let pointee = self.term();
                self.graph.redirect(pointer, pointee);
                body
            }
        })
    }

    fn body(&mut self) -> (Id, Id) {
        let var = self.graph.add(Layer::Var);
        self.binders.push(var);
        let body = self.term();
        self.binders.pop();
        (var, body)
    }
}
