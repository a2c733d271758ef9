//! Graph rewriting (Zerny's section 1.3): decompose from the root, contract, and start again.

use super::{Redex, Ski, Wire};
use crate::graph::{Layer, Run, Stop, View};

/// One step of the zipper, at an application.
#[derive(Clone, Copy)]
enum Context {
    Left(Wire),
    /// With the atom at the head of the left branch.
    Right(Wire, Layer),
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
        let mut atom = self.leftmost_atom(Wire::Root, context);
        loop {
            let spine = context.iter().rev().map_while(|step| match step {
                Context::Left(wire) => Some(*wire),
                Context::Right(..) => None,
            });
            let redex = self.redex(atom, spine);
            if redex.is_some() || !deep {
                return redex;
            }
            atom = match context.pop()? {
                Context::Left(wire) => {
                    context.push(Context::Right(wire, atom));
                    let argument = Wire::Argument(self.node(wire));
                    self.leftmost_atom(argument, context)
                }
                Context::Right(wire, head) => {
                    self.mark_normal(wire);
                    head
                }
            };
        }
    }

    /// An application that is known to be normal counts as an atom.
    fn leftmost_atom(&self, mut wire: Wire, context: &mut Vec<Context>) -> Layer {
        let mut node = self.node(wire);
        let finished = self.normal[node];
        while !finished && let Layer::App { function, .. } = self.graph.layer(node) {
            context.push(Context::Left(wire));
            (wire, node) = (Wire::Function(node), function);
        }
        self.graph.layer(node)
    }
}
