//! The strict rows of Table 3 of Kahrs, "Unlimp: uniqueness as a leitmotiv for implementation":
//! the steps to raise 4 to a power in successor arithmetic, with calls remembered and without.

use super::{Args, Findings};
use crate::Engine;
use crate::cli::report::{Datum, Format, Table};
use crate::cli::{Failure, Status, interrupt};

const SOURCES: [(&str, &str); 2] = [
    (
        "successors.mod",
        include_str!("../../../bench-programs/tabling/successors.mod"),
    ),
    (
        "successors_tabled.mod",
        include_str!("../../../bench-programs/tabling/successors_tabled.mod"),
    ),
];

/// The predicates whose clauses are his rules.
const RULES: [&str; 5] = ["add", "mul", "pow", "switched_mul", "switched_pow"];

/// His columns: the exponent, and whether the arguments of the outer calls are switched.
const COLUMNS: [(u32, bool); 6] = [
    (2, false),
    (2, true),
    (3, false),
    (3, true),
    (4, false),
    (4, true),
];

/// His rows: whether calls are remembered, and his figures.
const PUBLISHED: [(bool, [u64; 6]); 2] = [
    (false, [40, 42, 554, 116, 8748, 382]),
    (true, [22, 40, 83, 109, 324, 358]),
];

pub(super) fn run(args: &Args) -> Result<Findings, Failure> {
    let headings = COLUMNS.map(|(exponent, is_switched)| {
        format!("4^{exponent}{}", if is_switched { " switched" } else { "" })
    });
    let mut table = Table::new(
        ["strict", "counted by"]
            .map(String::from)
            .into_iter()
            .chain(headings),
    );
    let mut records = Table::new([
        "calls",
        "exponent",
        "definition",
        "rule_applications",
        "published",
    ]);
    for (is_tabled, published) in PUBLISHED {
        let mut engine = load(is_tabled)?;
        let mut counts = [0; COLUMNS.len()];
        for (column, (exponent, is_switched)) in COLUMNS.into_iter().enumerate() {
            counts[column] = rule_applications(&mut engine, exponent, is_switched)?;
            records.push([
                if is_tabled { "tabled" } else { "untabled" }.into(),
                u64::from(exponent).into(),
                if is_switched { "switched" } else { "original" }.into(),
                counts[column].into(),
                published[column].into(),
            ]);
        }
        let row = if is_tabled {
            "with a table"
        } else {
            "without a table"
        };
        for (source, figures) in [("Lamprey", counts), ("Kahrs", published)] {
            table.push(
                [row, source]
                    .map(Datum::from)
                    .into_iter()
                    .chain(figures.map(Datum::from)),
            );
        }
    }
    let text = match args.format {
        Format::Table => format!(
            "Table 3: the steps to compute a power in successor arithmetic. Lamprey counts rule applications.\n\
             In a switched column, `mul` and `pow` pass the result of their recursive call second, and not first.\n\n{}",
            table.render(Format::Table)
        ),
        format => records.render(format),
    };
    Ok(Findings {
        text,
        figures: Vec::new(),
        verdict: Ok(()),
    })
}

fn load(is_tabled: bool) -> Result<Engine, Failure> {
    let mut engine = Engine::new();
    for (name, text) in SOURCES {
        engine.add_source(name, text);
    }
    engine.options_mut().profile = true;
    engine.set_interrupt(interrupt::flag());
    engine.load(SOURCES[usize::from(is_tabled)].0)?;
    Ok(engine)
}

/// A call applies one rule, unless it finds a table that another has made.
fn rule_applications(
    engine: &mut Engine,
    exponent: u32,
    is_switched: bool,
) -> Result<u64, Failure> {
    let power = if is_switched { "switched_pow" } else { "pow" };
    let query = format!("computes {power} 4 {exponent} {}.", 4u64.pow(exponent));
    let mut answers = engine.query(&query)?;
    if answers.next().transpose()?.is_none() {
        return Err(Failure::new(
            Status::Aborted,
            format!("`{query}` has no answer"),
        ));
    }
    let rules = answers
        .profile()
        .into_iter()
        .filter(|row| RULES.contains(&&*row.name));
    Ok(rules
        .map(|row| {
            if row.tables > 0 {
                row.tables
            } else {
                row.calls
            }
        })
        .sum())
}
