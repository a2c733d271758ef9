//! The `memo` strategy: a redex is hash-consed and reduced along result edges.
//!
//! Its arguments, logic variables and other closed parts are holes, numbered from left to right. The table thus
//! holds no heap address and no binding: it stays true through backtracking and collection, and
//! redexes that differ only in their holes share one result.

use super::bridge::{Bridge, Part, Reader};
use crate::graph::memo::Memo;
use crate::graph::nameless::transcribe;
use crate::graph::{Form, Run, Stop, Tally};
use crate::term::Cell;

/// Between reductions the table is emptied if it is larger than this, or than an eighth of the
/// memory limit.
const TABLE_BYTES: usize = 16 << 20;

impl Bridge for Memo {
    const NODE_BYTES: usize = Memo::NODE_BYTES;

    fn round_trip(
        &mut self,
        reader: &mut Reader,
        redex: Part,
        run: &mut Run,
    ) -> Result<Cell, Stop> {
        self.limit(run);
        let mut term = transcribe(reader, redex, self)?;
        loop {
            term = self.evaluate(term, Form::WeakHead, run)?;
            let Some(abstraction) = self.applied_leaf(term).and_then(|leaf| reader.open(leaf))
            else {
                return Ok(transcribe(&mut &*self, term, &mut reader.writer())?.cell);
            };
            let opened = transcribe(reader, abstraction, self)?;
            term = self.with_head(term, opened)?;
        }
    }

    fn bytes(&self) -> usize {
        Memo::bytes(self)
    }

    fn finish(&mut self, max_memory: usize) -> Tally {
        let made = self.take_tally();
        // Almost no node is true garbage (Kahrs's section 8), so there is nothing to choose by.
        if Memo::bytes(self) > TABLE_BYTES.min(max_memory / 8) {
            *self = Memo::default();
        }
        made
    }
}
