//! What `--stats` and `--profile` print.

use super::console;
use super::report::{Datum, Format, Table};
use crate::{Answers, Count, Meter, NodeKind, Phase, PredicateProfile};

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
    let mut push = |phase: &str, kind: &str, count: Count| {
        table.push([
            phase.into(),
            kind.into(),
            count.nodes.into(),
            count.bytes.into(),
        ]);
    };
    for &phase in Phase::ALL {
        for &kind in NodeKind::ALL {
            let count = meter.count(phase, kind);
            // The other phases never make most kinds.
            if phase == Phase::Reduction || count != Count::default() {
                push(phase_name(phase), kind_name(kind), count);
            }
        }
        push(phase_name(phase), "total", meter.total(phase));
        if phase == Phase::Reduction {
            push(phase_name(phase), "on the heap", meter.on_heap(phase));
            push(phase_name(phase), "off the heap", meter.off_heap(phase));
        }
    }
    push("all", "total", meter.grand_total());

    let number = |count| Datum::Count(count).readable();
    let lookups = match meter.lookups() {
        0 => String::new(),
        lookups => format!(
            "look-ups: {}\nhits: {}\n",
            number(lookups),
            number(meter.hits())
        ),
    };
    let tables = match meter.tables() {
        0 => String::new(),
        tables => format!(
            "\ntables: {}\nanswers in tables: {}\nsize of tables: {} bytes",
            number(tables),
            number(meter.table_answers()),
            number(meter.table_bytes())
        ),
    };
    format!(
        "{}beta steps: {}\n{lookups}peak heap: {} bytes\ncollections: {}{tables}",
        table.render(Format::Table),
        number(meter.beta_steps()),
        number(meter.peak_bytes()),
        number(meter.collections()),
    )
}

fn profile(rows: &[PredicateProfile]) -> String {
    let headings = [
        "predicate",
        "calls",
        "choice points",
        "heap bytes",
        "tables",
        "answers in tables",
    ];
    let has_tables = rows.iter().any(|row| row.tables > 0);
    let columns = headings.len() - if has_tables { 0 } else { 2 };
    let mut table = Table::new(headings.into_iter().take(columns));
    for row in rows {
        let counts = [
            row.calls,
            row.choice_points,
            row.heap_bytes,
            row.tables,
            row.table_answers,
        ]
        .map(Datum::Count);
        table.push(
            [row.name.as_str().into()]
                .into_iter()
                .chain(counts)
                .take(columns),
        );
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
