//! From abstractions to combinators, and back.
//!
//! ```text
//! [x] x     = I
//! [x] M     = K M            x not in M
//! [x] (M x) = M              x not in M
//! [x] (M N) = S ([x] M) ([x] N)
//! ```

use hashbrown::HashMap;

use super::{I, K, S};
use crate::graph::arena::NodeMap;
use crate::graph::{Graph, Id, Layer, Leaf, Run, Stop, Store, Term, View};
use crate::stack::guarded;

/// Bracket abstraction, from the inside out. What is shared stays shared.
pub(super) fn remove_abstractions(term: &Term, run: &Run) -> Result<Term, Stop> {
    let mut graph = Graph::default();
    let [s, k, i] = [S, K, I].map(|combinator| graph.add(Layer::Leaf(combinator)));
    let mut translator = Translator {
        graph,
        s,
        k,
        i,
        innermost: NodeMap::new(0),
        run,
    };
    let mut images = NodeMap::new(Id::NONE);
    for (rank, node) in (1..).zip(term.postorder(term.root)) {
        images[node] = match term.layer(node).map(|child| images[child]) {
            Layer::Lam { var, body } => translator.bracket(var, body, &mut HashMap::new())?,
            Layer::App { function, argument } => translator.app(function, argument),
            atom => {
                let image = translator.graph.add(atom);
                translator.innermost[image] = if atom == Layer::Var { rank } else { 0 };
                image
            }
        };
    }
    Ok(Term::copied(&translator.graph, images[term.root]))
}

struct Translator<'a, 'r> {
    graph: Graph,
    s: Id,
    k: Id,
    i: Id,
    /// The rank of the innermost variable in each node, or 0. The walk meets an outer variable
    /// before an inner one, and ranks it lower.
    innermost: NodeMap<u32>,
    run: &'a Run<'r>,
}

impl Translator<'_, '_> {
    fn app(&mut self, function: Id, argument: Id) -> Id {
        let node = self.graph.app(function, argument);
        self.innermost[node] = self.innermost[function].max(self.innermost[argument]);
        node
    }

    fn bracket(&mut self, var: Id, body: Id, done: &mut HashMap<Id, Id>) -> Result<Id, Stop> {
        let occurs = |node| self.innermost[node] == self.innermost[var];
        if !occurs(body) {
            return Ok(self.app(self.k, body));
        }
        let Layer::App { function, argument } = self.graph.layer(body) else {
            return Ok(self.i);
        };
        if argument == var && !occurs(function) {
            return Ok(function);
        }
        if let Some(&known) = done.get(&body) {
            return Ok(known);
        }
        self.run.poll(self.graph.bytes() + self.innermost.bytes())?;
        let left = guarded(|| self.bracket(var, function, done))?;
        let right = guarded(|| self.bracket(var, argument, done))?;
        let partial = self.app(self.s, left);
        let result = self.app(partial, right);
        done.insert(body, result);
        Ok(result)
    }
}

/// The term with the usual abstractions for S, K and I.
pub(crate) fn expand_combinators(term: &Term) -> Term {
    let mut graph = term.graph.clone();
    for node in term.postorder(term.root) {
        if let Layer::Leaf(combinator @ (S | K | I)) = term.layer(node) {
            let abstraction = definition(&mut graph, combinator);
            graph.overwrite(node, graph.layer(abstraction));
        }
    }
    Term::new(graph, term.root)
}

fn definition(graph: &mut Graph, combinator: Leaf) -> Id {
    let [x, y, z] = [(); 3].map(|()| graph.add(Layer::Var));
    let (binders, body) = match combinator {
        S => {
            let (function, argument) = (graph.app(x, z), graph.app(y, z));
            (&[x, y, z][..], graph.app(function, argument))
        }
        K => (&[x, y][..], x),
        _ => (&[x][..], x),
    };
    binders
        .iter()
        .rfold(body, |body, &var| graph.lam(var, body))
}
