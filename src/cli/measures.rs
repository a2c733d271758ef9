//! What `--stats` and `--profile` print.

use super::console;
use super::report::{Datum, Format, Table};
use crate::{Answers, Meter, NodeKind, Phase, PredicateProfile};

/// Writes the measures that were asked for to standard error.
pub(super) fn report(answers: &Answers, with_stats: bool, with_profile: bool) {
    if with_stats {
        console::note(stats(&answers.meter()));
    }
    if with_profile {
        console::note(profile(&answers.profile()).trim_end());
    }
}

pub(super) fn stats(meter: &Meter) -> String {
    let mut table = Table::new(["phase", "kind", "nodes", "bytes"]);
    for &phase in Phase::ALL {
        let counts = NodeKind::ALL
            .iter()
            .map(|&kind| (kind_name(kind), meter.count(phase, kind)));
        // The other phases never make most kinds.
        let shown = counts
            .filter(|(_, count)| phase == Phase::Reduction || count.nodes > 0 || count.bytes > 0);
        for (kind, count) in shown.chain([("total", meter.total(phase))]) {
            let name = phase_name(phase);
            table.push([
                name.into(),
                kind.into(),
                count.nodes.into(),
                count.bytes.into(),
            ]);
        }
    }
    let number = |count| Datum::Count(count).readable();
    format!(
        "{}beta steps: {}\npeak heap: {} bytes\ncollections: {}",
        table.render(Format::Table),
        number(meter.beta_steps()),
        number(meter.peak_bytes()),
        number(meter.collections()),
    )
}

fn profile(rows: &[PredicateProfile]) -> String {
    let mut table = Table::new(["predicate", "calls", "choice points", "heap bytes"]);
    for row in rows {
        let counts = [row.calls, row.choice_points, row.heap_bytes].map(Datum::Count);
        table.push([row.name.as_str().into()].into_iter().chain(counts));
    }
    table.render(Format::Table)
}

pub(super) fn phase_name(phase: Phase) -> &'static str {
    match phase {
        Phase::Reduction => "reduction",
        Phase::Unification => "unification",
        Phase::Building => "building",
    }
}

pub(super) fn kind_name(kind: NodeKind) -> &'static str {
    match kind {
        NodeKind::Application => "application",
        NodeKind::Abstraction => "abstraction",
        NodeKind::Index => "index",
        NodeKind::Suspension => "suspension",
        NodeKind::EnvironmentItem => "environment item",
        NodeKind::ArgumentVector => "argument vector",
        NodeKind::Other => "other",
    }
}
