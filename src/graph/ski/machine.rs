//! Turner's reduction machine (Zerny's Figure 1.1): it unwinds the spine onto a stack of
//! ancestors, and goes on from where it contracted.

use super::{Place, Ski};
use crate::graph::{Run, Shape, Stop, View};

#[derive(Clone, Copy)]
enum Entry {
    /// An application on the spine.
    Push(Place),
    /// An application whose argument is being reduced, and the atom at its head.
    Mark(Place, Shape),
}

enum State {
    Unwind(Place),
    Apply(Shape),
}

impl Ski {
    pub(super) fn run_machine(&mut self, deep: bool, run: &mut Run) -> Result<(), Stop> {
        let mut stack = Vec::new();
        let mut state = State::Unwind(Place::Root);
        loop {
            state = match state {
                State::Unwind(place) => self.unwind(place, &mut stack),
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
    fn unwind(&self, place: Place, stack: &mut Vec<Entry>) -> State {
        let node = self.node(place);
        match self.graph.shape(node) {
            Shape::App { .. } if !self.normal[node] || ancestors(stack).next().is_some() => {
                stack.push(Entry::Push(place));
                State::Unwind(Place::Function(node))
            }
            atom => State::Apply(atom),
        }
    }

    fn next_argument(&mut self, entry: Entry, atom: Shape, stack: &mut Vec<Entry>) -> State {
        match entry {
            Entry::Push(place) => {
                stack.push(Entry::Mark(place, atom));
                State::Unwind(Place::Argument(self.node(place)))
            }
            Entry::Mark(place, head) => {
                self.mark_normal(place);
                State::Apply(head)
            }
        }
    }
}

/// The applications above the nearest mark, the nearest first.
fn ancestors(stack: &[Entry]) -> impl Iterator<Item = Place> {
    stack.iter().rev().map_while(|entry| match entry {
        Entry::Push(place) => Some(*place),
        Entry::Mark(..) => None,
    })
}
