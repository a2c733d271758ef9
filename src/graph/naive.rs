//! Textbook substitution on trees, in normal order.
//!
//! A contraction builds its result in one walk over the body, with a copy of the argument at each
//! occurrence, and frees the redex. Variables are de Bruijn indices, so nothing is renamed, and the
//! search for the next redex goes on from the last.

use super::arena::Arena;
use super::nameless::{Nameless, NamelessSource, to_term};
use super::{Form, Id, Layer, Leaf, Reducer, Run, Stop, Term, View, arena::NodeMap};
use crate::stack::guarded;

#[derive(Clone, Copy)]
enum Node {
    Leaf(Leaf),
    Index(u32),
    Lam(Id),
    App(Id, Id),
}

pub(crate) struct Naive {
    nodes: Arena<Node>,
    root: Id,
    /// One substitution can square the size of a term, so it watches the limit as it goes.
    max_bytes: usize,
}

impl Naive {
    pub fn load(term: &Term, run: &Run) -> Result<Naive, Stop> {
        let size = usize::try_from(term.unfolded_size()).unwrap_or(usize::MAX);
        run.poll(size.saturating_mul(size_of::<Node>()))?;
        let mut naive = Naive {
            nodes: Arena::default(),
            root: Id::NONE,
            max_bytes: run.max_bytes,
        };
        naive.root = naive.unfold(term, term.root(), 0, &mut NodeMap::new(0));
        Ok(naive)
    }

    fn unfold(&mut self, term: &Term, node: Id, depth: u32, levels: &mut NodeMap<u32>) -> Id {
        let node = guarded(|| match term.layer(node) {
            Layer::Leaf(leaf) => Node::Leaf(leaf),
            Layer::Var => Node::Index(depth - 1 - levels[node]),
            Layer::Lam { var, body } => {
                levels[var] = depth;
                Node::Lam(self.unfold(term, body, depth + 1, levels))
            }
            Layer::App { function, argument } => Node::App(
                self.unfold(term, function, depth, levels),
                self.unfold(term, argument, depth, levels),
            ),
        });
        self.nodes.add(node)
    }

    /// `term` with `argument` for the variable bound just outside it, `depth` binders up.
    fn substitute(&mut self, term: Id, depth: u32, argument: Id) -> Result<Id, Stop> {
        let node = match self.nodes[term] {
            Node::Index(index) if index == depth => {
                if self.nodes.bytes() > self.max_bytes {
                    return Err(Stop::Memory);
                }
                return Ok(self.shift(argument, 0, depth));
            }
            Node::Index(index) if index > depth => Node::Index(index - 1),
            atom @ (Node::Index(_) | Node::Leaf(_)) => atom,
            Node::Lam(body) => Node::Lam(guarded(|| self.substitute(body, depth + 1, argument))?),
            Node::App(left, right) => guarded(|| {
                let left = self.substitute(left, depth, argument)?;
                Ok::<_, Stop>(Node::App(left, self.substitute(right, depth, argument)?))
            })?,
        };
        Ok(self.nodes.add(node))
    }

    /// A copy of `term` whose indices from `cutoff` up are higher by `amount`.
    fn shift(&mut self, term: Id, cutoff: u32, amount: u32) -> Id {
        let node = match self.nodes[term] {
            Node::Index(index) if index >= cutoff => Node::Index(index + amount),
            atom @ (Node::Index(_) | Node::Leaf(_)) => atom,
            Node::Lam(body) => Node::Lam(guarded(|| self.shift(body, cutoff + 1, amount))),
            Node::App(left, right) => guarded(|| {
                Node::App(
                    self.shift(left, cutoff, amount),
                    self.shift(right, cutoff, amount),
                )
            }),
        };
        self.nodes.add(node)
    }

    fn free(&mut self, term: Id) {
        let mut pending = vec![term];
        while let Some(node) = pending.pop() {
            match self.nodes[node] {
                Node::Leaf(_) | Node::Index(_) => {}
                Node::Lam(body) => pending.push(body),
                Node::App(left, right) => pending.extend([right, left]),
            }
            self.nodes.release(node);
        }
    }

    fn contract(&mut self, redex: Id, body: Id, argument: Id) -> Result<(), Stop> {
        let result = self.substitute(body, 0, argument)?;
        // The result moves into the redex's node, so that the parent need not change. The old
        // tree moves the other way, and is freed from there.
        (self.nodes[redex], self.nodes[result]) = (self.nodes[result], self.nodes[redex]);
        self.free(result);
        Ok(())
    }
}

impl Reducer for Naive {
    fn reduce(&mut self, form: Form, run: &mut Run) -> Result<(), Stop> {
        let mut pending = vec![self.root];
        let mut spine: Vec<(Id, Id)> = Vec::new();
        while let Some(node) = pending.pop() {
            match self.nodes[node] {
                Node::App(function, argument) => {
                    spine.push((node, argument));
                    pending.push(function);
                }
                Node::Lam(body) => match spine.pop() {
                    Some((redex, argument)) => {
                        run.step(self.nodes.bytes())?;
                        self.contract(redex, body, argument)?;
                        run.show(self)?;
                        pending.push(redex);
                    }
                    None if form == Form::WeakHead => break,
                    None => pending.push(body),
                },
                _ if form != Form::Normal => break,
                _ => pending.extend(spine.drain(..).map(|(_, argument)| argument)),
            }
        }
        Ok(())
    }

    fn term(&self, run: &Run) -> Result<Term, Stop> {
        to_term(&mut &*self, self.root, run)
    }

    fn nodes_made(&self) -> u64 {
        self.nodes.made()
    }
}

impl NamelessSource for &Naive {
    type Term = Id;

    fn read(&mut self, term: Id, arguments: &mut Vec<Id>) -> Result<Nameless<Id>, Stop> {
        Ok(match self.nodes[term] {
            Node::Leaf(leaf) => Nameless::Leaf(leaf),
            Node::Index(index) => Nameless::Index(index),
            Node::Lam(body) => Nameless::Lam(1, body),
            Node::App(function, argument) => {
                arguments.push(argument);
                Nameless::App(function)
            }
        })
    }
}
