//! The numbers that are read off a trial.

use crate::{Phase, Trial};

#[derive(Clone, Copy)]
pub(in crate::cli) enum Measure {
    /// What reduction made, on the heap and off it.
    Nodes,
    Bytes,
    /// The two parts of that.
    HeapNodes,
    HeapBytes,
    OffHeapNodes,
    OffHeapBytes,
    /// What reduction, unification and building made together.
    TotalNodes,
    TotalBytes,
    Beta,
    Peak,
    Lookups,
    Hits,
}

impl Measure {
    /// Its key in CSV and JSON, and its heading in a table.
    fn names(self) -> (&'static str, &'static str) {
        match self {
            Measure::Nodes => ("nodes", "nodes"),
            Measure::Bytes => ("bytes", "bytes"),
            Measure::HeapNodes => ("heap_nodes", "heap nodes"),
            Measure::HeapBytes => ("heap_bytes", "heap bytes"),
            Measure::OffHeapNodes => ("off_heap_nodes", "off-heap nodes"),
            Measure::OffHeapBytes => ("off_heap_bytes", "off-heap bytes"),
            Measure::TotalNodes => ("total_nodes", "total nodes"),
            Measure::TotalBytes => ("total_bytes", "total bytes"),
            Measure::Beta => ("beta", "beta"),
            Measure::Peak => ("peak_bytes", "peak bytes"),
            Measure::Lookups => ("lookups", "look-ups"),
            Measure::Hits => ("hits", "hits"),
        }
    }

    pub fn key(self) -> &'static str {
        self.names().0
    }

    pub fn heading(self) -> &'static str {
        self.names().1
    }

    pub fn of(self, trial: &Trial) -> u64 {
        let meter = &trial.meter;
        match self {
            Measure::Nodes => meter.total(Phase::Reduction).nodes,
            Measure::Bytes => meter.total(Phase::Reduction).bytes,
            Measure::HeapNodes => meter.on_heap(Phase::Reduction).nodes,
            Measure::HeapBytes => meter.on_heap(Phase::Reduction).bytes,
            Measure::OffHeapNodes => meter.off_heap(Phase::Reduction).nodes,
            Measure::OffHeapBytes => meter.off_heap(Phase::Reduction).bytes,
            Measure::TotalNodes => meter.grand_total().nodes,
            Measure::TotalBytes => meter.grand_total().bytes,
            Measure::Beta => meter.beta_steps(),
            Measure::Peak => meter.peak_bytes(),
            Measure::Lookups => meter.lookups(),
            Measure::Hits => meter.hits(),
        }
    }
}
