//! The `dag` strategy: a redex moves into an uplinked DAG with its sharing, is reduced bottom-up,
//! and is read back. A DAG is changed in place and cannot be backtracked, so none outlives its trip.

use super::bridge::{Bridge, Part, Reader};
use crate::graph::dag::{Dag, Folded};
use crate::graph::nameless::{Outer, from_graph, to_graph};
use crate::graph::{Form, Layer, Run, Stop, Store, Tally, View};
use crate::term::Cell;

/// A store that has grown beyond this gives its memory back.
const KEPT_BYTES: usize = 4 << 20;

impl Bridge for Dag {
    const NODE_BYTES: usize = Dag::NODE_BYTES;

    fn round_trip(
        &mut self,
        reader: &mut Reader,
        redex: Part,
        run: &mut Run,
    ) -> Result<Cell, Stop> {
        let mut outer = Outer::new();
        let root = to_graph(reader, redex, self, &mut outer, run)?;
        self.set_root(root);
        loop {
            let head = self.reduce_head(Form::WeakHead, run)?;
            if head != self.root()
                && let Layer::Leaf(leaf) = self.layer(head)
                && let Some(abstraction) = reader.open(leaf)
            {
                let opened = to_graph(reader, abstraction, self, &mut outer, run)?;
                self.open(head, opened);
            } else {
                break;
            }
        }
        let shared = |node| self.is_shared(node);
        Ok(from_graph(
            &Folded(self),
            self.root(),
            shared,
            &outer,
            &mut reader.writer(),
        )?
        .cell)
    }

    fn bytes(&self) -> usize {
        Store::bytes(self)
    }

    fn finish(&mut self, _: usize) -> Tally {
        let made = self.take_tally();
        if Store::bytes(self) > KEPT_BYTES {
            *self = Dag::default();
        }
        self.clear();
        made
    }
}
