//! The graph evaluator in direct style (Zerny's Figure 1.6): each argument is evaluated by a
//! recursive call, with a spine of its own.

use super::{Ski, Wire};
use crate::graph::{Layer, Run, Stop, View};
use crate::stack::guarded;

impl Ski {
    /// `callers` is the bytes that the spines of the calls above this one hold.
    pub(super) fn evaluate(
        &mut self,
        mut wire: Wire,
        deep: bool,
        callers: usize,
        run: &mut Run,
    ) -> Result<(), Stop> {
        let mut spine = Vec::new();
        let held = |spine: &[Wire]| callers + size_of_val(spine);
        loop {
            let node = self.node(wire);
            let layer = self.graph.layer(node);
            if let Layer::App { .. } = layer {
                spine.push(wire);
                wire = Wire::Function(node);
            } else if let Some(redex) = self.redex(layer, spine.iter().rev().copied()) {
                spine.truncate(spine.len() - redex.arity());
                wire = self.contract(redex, held(&spine), run)?;
            } else {
                break;
            }
        }
        while deep && let Some(application) = spine.pop() {
            let argument = Wire::Argument(self.node(application));
            if !self.is_normal(argument) {
                guarded(|| self.evaluate(argument, deep, held(&spine), run))?;
            }
            self.mark_normal(application);
        }
        Ok(())
    }
}
