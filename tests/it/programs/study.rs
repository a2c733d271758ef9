//! `lamprey study`, run in an empty folder.

use serde_json::Value;

use super::compare::{STRATEGIES, column, records, untimed};
use crate::common::Scratch;

const PROGRAMS: [&str; 6] = [
    "compiler", "typeinf", "hilbert", "funtrans", "ski", "church",
];

fn study(arguments: &[&str]) -> Vec<Value> {
    records(
        Scratch::new()
            .lamprey(&[&["study", "--format", "json"], arguments].concat())
            .expect(0, ""),
    )
}

fn matching(records: &[Value], key: &str, value: &str) -> Vec<Value> {
    records
        .iter()
        .filter(|record| record[key] == value)
        .cloned()
        .collect()
}

fn numbers(records: &[Value], key: &str) -> Vec<f64> {
    column(records, key)
        .iter()
        .map(|value| value.as_f64().unwrap())
        .collect()
}

#[test]
fn without_annotations_the_study_finds_what_qi_found() {
    let records = study(&["--no-annotations"]);
    assert!(records.iter().all(|record| record["answers"] == 1));

    for program in PROGRAMS {
        let row = matching(&matching(&records, "figure", "6.1"), "program", program);
        assert_eq!(column(&row, "strategy"), STRATEGIES);
        let nodes = numbers(&row, "nodes");
        assert!(nodes[2] < nodes[1], "{program}: {nodes:?}");
    }

    let growth = matching(&matching(&records, "figure", "6.2"), "strategy", "implicit");
    for key in ["input_nodes", "nodes_ratio"] {
        let values = numbers(&growth, key);
        assert!(
            values.len() >= 4 && values.is_sorted_by(|a, b| a < b),
            "{key}: {values:?}"
        );
    }
}

#[test]
fn counts_are_the_same_on_every_run() {
    let arguments = ["hilbert", "funtrans", "ski"];
    assert_eq!(untimed(study(&arguments)), untimed(study(&arguments)));
}

#[test]
fn the_tables_and_plots_show_qis_ratios_beside_ours() {
    let scratch = Scratch::new();
    let outcome = scratch.lamprey(&[
        "study",
        "compiler",
        "--no-annotations",
        "--runs",
        "1",
        "--plot",
        "new/folder",
    ]);
    // 2,640,909 ÷ 134,316 in her Figure 6.1, and the last ratio in her Figure 6.2.
    for published in ["19.66", "14.91"] {
        assert!(
            outcome.expect(0, "").stdout.contains(published),
            "{outcome}"
        );
    }
    assert!(!outcome.stdout.contains("typeinf") && outcome.stderr.is_empty());
    assert!(scratch.read("new/folder/figure-6.1.svg").contains("19.66"));
    assert!(
        scratch
            .read("new/folder/figure-6.2.svg")
            .contains("Figure 6.2")
    );
}

#[test]
fn an_unknown_program_gets_the_list_of_known_ones() {
    Scratch::new()
        .lamprey(&["study", "lisp"])
        .expect(2, &PROGRAMS.join(", "));
}

#[test]
fn another_papers_table_stands_alone() {
    for paper in ["bubs", "partain"] {
        Scratch::new()
            .lamprey(&["study", paper, "ski"])
            .expect(2, "no other program");
    }
}

#[test]
fn bubs_has_the_published_counts_and_a_figure() {
    let scratch = Scratch::new();
    let outcome = scratch.lamprey(&["study", "bubs", "--format", "json", "--plot", "out"]);
    let records = records(outcome.expect(0, ""));
    let published = records
        .iter()
        .filter(|record| !record["published_steps"].is_null());
    let published = Vec::from_iter(published.cloned());
    assert_eq!(
        numbers(&published, "steps"),
        [10.0, 18.0, 1023.0, 262_143.0]
    );
    assert_eq!(
        column(&published, "steps"),
        column(&published, "published_steps")
    );

    let count = |term, engine, key| {
        numbers(
            &matching(&matching(&records, "term", term), "engine", engine),
            key,
        )[0]
    };
    assert!(count("nasty-I", "dag", "steps") < count("nasty-I", "naive", "steps"));
    assert!(count("chain40k", "dag", "nodes") < count("chain40k", "dag-nocheck", "nodes"));
    let unfinished = records.iter().filter(|record| !record["error"].is_null());
    assert!(
        unfinished
            .map(|record| &record["engine"])
            .eq(["ski-rewrite"; 2].iter())
    );
    assert!(scratch.read("out/bubs.svg").contains("nasty-I"));
}

#[test]
fn partain_measures_the_orders_of_his_table() {
    let scratch = Scratch::new();
    let outcome = scratch.lamprey(&["study", "partain", "--plot", "out"]);
    let lines = outcome.expect(0, "").stdout.lines();
    let rows = lines.filter(|line| line.starts_with("| "));
    let rows = Vec::from_iter(rows.map(|row| Vec::from_iter(row.split('|').map(str::trim))));
    for row in &rows[1..12] {
        assert_eq!(row[8], row[9], "{row:?}");
    }
    let moved = rows
        .iter()
        .rfind(|row| row[1] == "moving a last instance")
        .unwrap();
    assert_eq!((moved[2], moved[8]), ("FFP", "n^2"));
    assert!(scratch.read("out/partain.svg").contains("last instance"));
}
