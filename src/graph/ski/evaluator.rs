//! The graph evaluator in direct style (Zerny's Figure 1.6): each argument is evaluated by a
//! recursive call, with a spine of its own.

use super::{Place, Ski};
use crate::graph::{Run, Shape, Stop, View};
use crate::stack::guarded;

impl Ski {
    /// `callers` is the bytes that the spines of the calls above this one hold.
    pub(super) fn evaluate(
        &mut self,
        mut place: Place,
        deep: bool,
        callers: usize,
        run: &mut Run,
    ) -> Result<(), Stop> {
        let mut spine = Vec::new();
        let held = |spine: &[Place]| callers + size_of_val(spine);
        loop {
            let node = self.node(place);
            let shape = self.graph.shape(node);
            if let Shape::App { .. } = shape {
                spine.push(place);
                place = Place::Function(node);
            } else if let Some(redex) = self.redex(shape, spine.iter().rev().copied()) {
                spine.truncate(spine.len() - redex.arity());
                place = self.contract(redex, held(&spine), run)?;
            } else {
                break;
            }
        }
        while deep && let Some(application) = spine.pop() {
            let argument = Place::Argument(self.node(application));
            if !self.is_normal(argument) {
                guarded(|| self.evaluate(argument, deep, held(&spine), run))?;
            }
            self.mark_normal(application);
        }
        Ok(())
    }
}
