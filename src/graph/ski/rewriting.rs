//! Graph rewriting (Zerny's section 1.3): decompose from the root, contract, and start again.

use super::{Place, Redex, Ski};
use crate::graph::{Run, Shape, Stop, View};

/// One step of the zipper, at an application.
#[derive(Clone, Copy)]
enum Context {
    Left(Place),
    /// With the atom at the head of the left branch.
    Right(Place, Shape),
}

impl Ski {
    pub(super) fn rewrite(&mut self, deep: bool, run: &mut Run) -> Result<(), Stop> {
        let mut context = Vec::new();
        while let Some(redex) = self.decompose(&mut context, deep) {
            self.contract(redex, size_of_val(context.as_slice()), run)?;
            // The graph has been changed in place, so recomposing is only going back to the root.
            context.clear();
        }
        Ok(())
    }

    /// The leftmost outermost redex.
    fn decompose(&mut self, context: &mut Vec<Context>, deep: bool) -> Option<Redex> {
        let mut atom = self.leftmost_atom(Place::Root, context);
        loop {
            let spine = context.iter().rev().map_while(|step| match step {
                Context::Left(place) => Some(*place),
                Context::Right(..) => None,
            });
            let redex = self.redex(atom, spine);
            if redex.is_some() || !deep {
                return redex;
            }
            atom = match context.pop()? {
                Context::Left(place) => {
                    context.push(Context::Right(place, atom));
                    let argument = Place::Argument(self.node(place));
                    self.leftmost_atom(argument, context)
                }
                Context::Right(place, head) => {
                    self.mark_normal(place);
                    head
                }
            };
        }
    }

    /// An application that is known to be normal counts as an atom.
    fn leftmost_atom(&self, mut place: Place, context: &mut Vec<Context>) -> Shape {
        let mut node = self.node(place);
        let finished = self.normal[node];
        while !finished && let Shape::App { function, .. } = self.graph.shape(node) {
            context.push(Context::Left(place));
            (place, node) = (Place::Function(node), function);
        }
        self.graph.shape(node)
    }
}
