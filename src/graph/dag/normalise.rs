//! Normal-order reduction of an uplinked DAG.
//!
//! The search holds edges, not nodes: a contraction replaces the node at the end of an edge, and
//! leaves the edge's parent alive.

use super::{Dag, Edge, Tag};
use crate::graph::{Form, Reducer, Run, Stop, Store, Term};

impl Dag {
    /// Reduces the term in hand to head normal form, or for `Form::WeakHead` to the weak one.
    fn reduce_head(&mut self, form: Form, run: &mut Run) -> Result<(), Stop> {
        loop {
            let edge = self.spine[self.spine.len() - 1];
            let id = self.child(edge);
            let node = &mut self.nodes[id];
            match node.tag {
                Tag::App if !node.normal => self.spine.push(Edge::first(id)),
                Tag::Lam if self.spine.len() > 1 => {
                    run.step(self.bytes())?;
                    self.spine.pop();
                    self.contract(edge.parent());
                    run.show(self)?;
                }
                Tag::Lam if form != Form::WeakHead && !node.normal => {
                    node.normal = form == Form::Normal;
                    self.spine[0] = Edge::first(id);
                }
                _ => return Ok(()),
            }
        }
    }
}

impl Reducer for Dag {
    fn reduce(&mut self, form: Form, run: &mut Run) -> Result<(), Stop> {
        let mut arguments = Vec::new();
        loop {
            self.reduce_head(form, run)?;
            if form != Form::Normal {
                return Ok(());
            }
            // The marks come early, but each argument is done before any node above it is met again.
            for edge in &self.spine[1..] {
                self.nodes[edge.parent()].normal = true;
                arguments.push(Edge::second(edge.parent()));
            }
            let Some(next) = arguments.pop() else {
                return Ok(());
            };
            self.spine.clear();
            self.spine.push(next);
        }
    }

    fn term(&self, _: &Run) -> Result<Term, Stop> {
        #[cfg(test)]
        self.verify();
        Ok(self.export())
    }

    fn nodes_made(&self) -> u64 {
        self.nodes.made()
    }
}
