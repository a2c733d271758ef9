//! Partain's two reducers, priced by the model of his chapter 5.

use super::{Bill, Job, Stop, Term};
use crate::graph::partain::Partain;
use crate::graph::wadsworth::Wadsworth;
use crate::graph::{Reducer, View};

/// What normalising one term costs on each of his computers.
pub struct Bills {
    /// The size of the term, with its sharing.
    pub nodes: u64,
    pub graph: Bill,
    pub ffp: Bill,
}

impl Job {
    pub fn bills(&self, term: &Term) -> Result<Bills, Stop> {
        let (mut graph, mut ffp) = (Wadsworth::load(term), Partain::load(term));
        (graph.bill, ffp.bill) = (Some(Bill::default()), Some(Bill::default()));
        graph.reduce(self.form, &mut self.run())?;
        ffp.reduce(self.form, &mut self.run())?;
        Ok(Bills {
            nodes: term.postorder(term.root()).len() as u64,
            graph: graph.bill.unwrap_or_default(),
            ffp: ffp.bill.unwrap_or_default(),
        })
    }
}
