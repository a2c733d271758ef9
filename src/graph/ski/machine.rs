//! Turner's reduction machine (Zerny's Figure 1.1): it unwinds the spine onto a stack of
//! ancestors, and goes on from where it contracted.

use super::{Ski, Wire};
use crate::graph::{Layer, Run, Stop, View};

#[derive(Clone, Copy)]
enum Entry {
    /// An application on the spine.
    Push(Wire),
    /// An application whose argument is being reduced, and the atom at its head.
    Mark(Wire, Layer),
}

enum State {
    Unwind(Wire),
    Apply(Layer),
}

impl Ski {
    pub(super) fn run_machine(&mut self, deep: bool, run: &mut Run) -> Result<(), Stop> {
        let mut stack = Vec::new();
        let mut state = State::Unwind(Wire::Root);
        loop {
            state = match state {
                State::Unwind(wire) => self.unwind(wire, &mut stack),
                State::Apply(atom) => match self.redex(atom, ancestors(&stack)) {
                    Some(redex) => {
                        stack.truncate(stack.len() - redex.arity());
                        State::Unwind(self.contract(redex, size_of_val(stack.as_slice()), run)?)
                    }
                    None => match stack.pop().filter(|_| deep) {
                        Some(entry) => self.next_argument(entry, atom, &mut stack),
                        None => return Ok(()),
                    },
                },
            };
        }
    }

    #[inline]
    fn unwind(&self, wire: Wire, stack: &mut Vec<Entry>) -> State {
        let node = self.node(wire);
        match self.graph.layer(node) {
            Layer::App { .. } if !self.normal[node] || ancestors(stack).next().is_some() => {
                stack.push(Entry::Push(wire));
                State::Unwind(Wire::Function(node))
            }
            atom => State::Apply(atom),
        }
    }

    fn next_argument(&mut self, entry: Entry, atom: Layer, stack: &mut Vec<Entry>) -> State {
        match entry {
            Entry::Push(wire) => {
                stack.push(Entry::Mark(wire, atom));
                State::Unwind(Wire::Argument(self.node(wire)))
            }
            Entry::Mark(wire, head) => {
                self.mark_normal(wire);
                State::Apply(head)
            }
        }
    }
}

/// The applications above the nearest mark, the nearest first.
fn ancestors(stack: &[Entry]) -> impl Iterator<Item = Wire> {
    stack.iter().rev().map_while(|entry| match entry {
        Entry::Push(wire) => Some(*wire),
        Entry::Mark(..) => None,
    })
}
