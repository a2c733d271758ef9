//! `lamprey study`, run in an empty folder.

use std::fs;

use serde_json::Value;

use super::compare::{STRATEGIES, column, records, untimed};
use crate::common::{Scratch, project};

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

/// Fails unless a file of the manual has this text. With `UPDATE_DOCS=1` it is rewritten.
fn keep_current(file: &str, current: &str) {
    let path = project(file);
    if std::env::var_os("UPDATE_DOCS").is_some() {
        return fs::write(path, current).unwrap();
    }
    assert!(
        fs::read_to_string(path)
            .unwrap()
            .lines()
            .eq(current.lines()),
        "{file} is stale: rerun this test with UPDATE_DOCS=1"
    );
}

/// One test, because the study takes a while.
#[test]
fn the_study_is_of_qis_size_and_the_manual_has_its_figures() {
    let scratch = Scratch::new();
    let arguments = [
        "study",
        "--no-annotations",
        "--format",
        "json",
        "--plot",
        "out",
    ];
    let records = records(scratch.lamprey(&arguments).expect(0, ""));
    assert!(
        records
            .iter()
            .all(|record| record["answers"] == 1 && record["mode"] == "textbook")
    );

    let her_nodes = [
        134_316.0,
        1_722_696.0,
        5_642.0,
        24_404.0,
        76_779.0,
        37_162.0,
    ];
    let mut far_from_hers = Vec::new();
    for (program, hers) in PROGRAMS.into_iter().zip(her_nodes) {
        let row = matching(&matching(&records, "figure", "6.1"), "program", program);
        assert_eq!(column(&row, "strategy"), STRATEGIES);
        let ours = numbers(&row, "nodes")[2];
        assert!(ours < 3.0 * hers && hers < 3.0 * ours, "{program}: {ours}");
        for record in &row[..2] {
            let [ours, hers] =
                ["nodes_ratio", "qi_nodes_ratio"].map(|key| record[key].as_f64().unwrap());
            if ours > 2.0 * hers || hers > 2.0 * ours {
                far_from_hers.push((program, record["strategy"].as_str().unwrap().to_owned()));
            }
        }
    }
    // The manual gives the cause of each. Another would need an experiment of its own.
    assert_eq!(
        far_from_hers,
        ["compiler", "hilbert"].map(|program| (program, "implicit".into()))
    );

    let growth = matching(&matching(&records, "figure", "6.2"), "strategy", "implicit");
    for key in ["input_nodes", "nodes_ratio"] {
        let values = numbers(&growth, key);
        assert!(
            values.len() >= 4 && values.is_sorted_by(|a, b| a < b),
            "{key}: {values:?}"
        );
    }
    for figure in ["figure-6.1.svg", "figure-6.2.svg"] {
        keep_current(
            &format!("docs/{figure}"),
            &scratch.read(&format!("out/{figure}")),
        );
    }
}

/// The tables of some output, without their columns of times.
fn untimed_tables(output: &str) -> Vec<String> {
    let tables = output.split("\n\n").filter(|block| block.starts_with('|'));
    let untimed = |table: &str| {
        let times = table.lines().next().unwrap().matches(" ms |").count();
        let rows = table
            .lines()
            .map(|row| row.rsplitn(times + 2, '|').last().unwrap());
        rows.map(|row| format!("{row}|\n")).collect()
    };
    tables.map(untimed).collect()
}

#[test]
fn the_manual_has_the_current_tables() {
    let outcome = Scratch::new().lamprey(&["study", "--runs", "1"]);
    assert!(outcome.expect(0, "").stdout.starts_with("Figure 6.1"));
    let tables = untimed_tables(&outcome.stdout);
    let mut page = fs::read_to_string(project("docs/study.md"))
        .unwrap()
        .replace('\r', "");
    for (number, table) in (1..=4).zip(tables) {
        let marker = format!("<!-- table {number} of lamprey study -->\n");
        let start = page.find(&marker).unwrap() + marker.len();
        let end = start + page[start..].find("\n\n").unwrap() + 1;
        page.replace_range(start..end, &table);
    }
    keep_current("docs/study.md", &page);
}

#[test]
fn only_the_table_shows_both_settings() {
    let table = Scratch::new()
        .lamprey(&["study", "hilbert"])
        .expect(0, "")
        .stdout
        .clone();
    let (hers, annotated) = table.split_once("Chapter 7").unwrap();
    assert!(hers.contains("annotations are off") && hers.contains(" ±"));
    assert!(annotated.contains("annotations are on"));

    let [with, without] = [&["hilbert"][..], &["hilbert", "--no-annotations"]].map(study);
    assert_eq!(column(&with, "strategy"), STRATEGIES);
    assert!(numbers(&with, "nodes")[0] < numbers(&without, "nodes")[0]);
}

#[test]
fn repeated_runs_give_the_range_of_their_times() {
    for record in study(&["hilbert", "--runs", "2"]) {
        let times =
            ["least_seconds", "seconds", "most_seconds"].map(|key| record[key].as_f64().unwrap());
        assert!(times.is_sorted(), "{record}");
    }
}

#[test]
fn counts_are_the_same_on_every_run() {
    let arguments = ["hilbert", "funtrans"];
    assert_eq!(untimed(study(&arguments)), untimed(study(&arguments)));
}

#[test]
fn the_tables_and_plots_show_qis_ratios_beside_ours() {
    let scratch = Scratch::new();
    let outcome = scratch.lamprey(&["study", "hilbert", "--runs", "1", "--plot", "new/folder"]);
    // 170,123 ÷ 5,642 in her Figure 6.1.
    assert!(outcome.expect(0, "").stdout.contains("30.15"), "{outcome}");
    assert!(!outcome.stdout.contains("typeinf") && outcome.stderr.is_empty());
    let figure = scratch.read("new/folder/figure-6.1.svg");
    assert!(figure.contains("30.15") && figure.contains("memo"));
    assert!(scratch.read("new/folder/kinds.svg").contains("suspension"));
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
