//! `lamprey compare`.

use serde_json::Value;

use crate::common::{Outcome, Scratch};

pub const STRATEGIES: [&str; 6] = ["implicit", "explicit", "combined", "eager", "dag", "memo"];

const PROGRAM: &str = r"
kind tm type. type a tm. type f tm -> tm -> tm. type lam (tm -> tm) -> tm.
type nest int -> (tm -> tm) -> o.
nest 0 (x\ x) :- !.
nest N (x\ lam y\ f x (F y)) :- M is N - 1, nest M F.
type walk tm -> o.
walk (lam F) :- !, walk (F a).
walk (f _ T) :- !, walk T.
walk _.
type work int -> o.
work N :- nest N F, walk (F a).
type up int -> int -> o.
up N N.
up N K :- M is N + 1, up M K.";

fn compare(query: &str, flags: &[&str]) -> Outcome {
    Scratch::with_module(PROGRAM).lamprey(&[&["compare", "m", "-s", query], flags].concat())
}

pub fn records(outcome: &Outcome) -> Vec<Value> {
    serde_json::from_str(&outcome.stdout).unwrap_or_else(|_| panic!("{outcome}"))
}

pub fn column(records: &[Value], key: &str) -> Vec<Value> {
    records.iter().map(|record| record[key].clone()).collect()
}

/// The records, without the one value that may change from run to run.
pub fn untimed(mut records: Vec<Value>) -> Vec<Value> {
    for record in &mut records {
        assert!(record["seconds"].take().is_f64());
    }
    records
}

fn measured(query: &str, flags: &[&str]) -> Vec<Value> {
    records(compare(query, &[flags, &["--format", "json"]].concat()).expect(0, ""))
}

#[test]
fn json_has_a_record_for_each_strategy_whose_kinds_add_up() {
    let records = measured("work 20.", &[]);
    assert_eq!(column(&records, "strategy"), STRATEGIES);
    let kinds = [
        "application",
        "abstraction",
        "index",
        "suspension",
        "environment_item",
        "argument_vector",
        "other",
    ];
    for record in &records {
        let count = |key: &str| {
            record[key]
                .as_u64()
                .unwrap_or_else(|| panic!("{key} in {record}"))
        };
        for unit in ["nodes", "bytes"] {
            assert_eq!(
                kinds
                    .map(|kind| count(&format!("{kind}_{unit}")))
                    .iter()
                    .sum::<u64>(),
                count(unit)
            );
            let ratio = count(unit) as f64 / records[2][unit].as_f64().unwrap();
            assert!((record[format!("{unit}_ratio")].as_f64().unwrap() - ratio).abs() < 1e-9);
        }
        assert!(count("beta") > 0 && count("peak_bytes") > 0 && count("answers") == 1);
    }
}

#[test]
fn the_heap_and_the_rest_add_up_to_the_total() {
    let records = measured("work 20.", &["--textbook"]);
    for record in &records {
        let count = |key: String| record[key].as_u64().unwrap();
        for unit in ["nodes", "bytes"] {
            let sum = |parts: &[&str]| {
                parts
                    .iter()
                    .map(|part| count(format!("{part}{unit}")))
                    .sum::<u64>()
            };
            assert_eq!(sum(&["heap_", "off_heap_"]), sum(&[""]));
            assert_eq!(sum(&["", "unification_", "building_"]), sum(&["total_"]));
        }
        assert_eq!(record["mode"], "textbook");
    }
    let has = |key| Vec::from_iter(column(&records, key).iter().map(|count| count != 0));
    assert_eq!(
        has("off_heap_bytes"),
        [true, false, false, true, true, true]
    );
    assert_eq!(has("lookups"), [false, false, false, false, false, true]);
}

#[test]
fn the_table_says_its_mode_and_why_nothing_was_reduced() {
    let table = |query, flags| compare(query, flags).expect(0, "").stdout.clone();
    let busy = table("work 5.", &["--textbook", "--no-annotations"]);
    assert!(busy.contains("Textbook mode. Closedness annotations are off."));
    assert!(busy.contains("Look-ups") && !busy.contains("Nothing was reduced"));

    let idle = table("X = f a a.", &[]);
    assert!(idle.contains("Default mode") && idle.contains("To count them, use --textbook"));
    assert!(table("X = f a a.", &["--textbook"]).contains("never applied an abstraction"));
}

#[test]
fn the_prompt_has_a_textbook_mode() {
    let input = ":textbook on\n:compare work 2\n";
    let outcome = Scratch::with_module(PROGRAM).lamprey_with_input(&["m"], input);
    assert!(outcome.stdout.contains("Textbook mode"), "{outcome}");
}

#[test]
fn counts_are_those_of_run_with_stats() {
    for record in measured("work 5.", &["--no-annotations"]) {
        let flags = [
            "--stats",
            "--no-annotations",
            "--strategy",
            record["strategy"].as_str().unwrap(),
        ];
        let stats = Scratch::with_module(PROGRAM)
            .solve("work 5.", &flags)
            .stderr
            .replace([' ', ','], "");
        assert!(
            stats.contains(&format!(
                "|reduction|total|{}|{}|",
                record["nodes"], record["bytes"]
            )),
            "{stats}"
        );
    }
}

#[test]
fn the_table_and_csv_have_a_row_for_each_strategy() {
    let table = compare("work 5.", &[]).stdout;
    let names = table
        .lines()
        .skip(2)
        .take_while(|line| !line.is_empty())
        .map(|row| row.split_whitespace().nth(1).unwrap());
    assert_eq!(Vec::from_iter(names), STRATEGIES);
    let csv = compare("work 5.", &["--format", "csv"]).stdout;
    assert!(
        csv.starts_with("strategy,nodes,bytes,beta,peak_bytes,seconds,answers,outcome,"),
        "{csv}"
    );
    assert_eq!(
        Vec::from_iter(
            csv.lines()
                .skip(1)
                .map(|row| row.split(',').next().unwrap())
        ),
        STRATEGIES
    );
}

#[test]
fn answers_are_counted_as_run_counts_them() {
    for (query, flags, count) in [
        ("up 0 N.", &["-m", "7"][..], 7),
        ("up 0 _.", &[], 1),
        ("fail.", &[], 0),
        ("X = 1 ; halt.", &[], 1),
        ("F a = f a a.", &["--unify", "huet"], 4),
    ] {
        assert_eq!(
            column(&measured(query, flags), "answers"),
            [count; 6],
            "{query}"
        );
    }
}

#[test]
fn output_is_discarded_and_each_strategy_reads_the_same_input() {
    let query = r#"input_line std_in L, L = "a\n", print L, output std_err L."#;
    let arguments = ["compare", "m", "--format", "json", "-s", query];
    let outcome = Scratch::with_module("").lamprey_with_input(&arguments, "a\nb\n");
    assert_eq!(column(&records(&outcome), "answers"), [1; 6]);
    assert_eq!(outcome.stderr, "");
}

#[test]
fn different_answers_give_status_3() {
    let scratch = Scratch::with_module("");
    scratch.write("log", "x");
    let query =
        r#"sigma I\ sigma O\ open_in "log" I, input I 99 S, open_append "log" O, output O "x"."#;
    let outcome = scratch.lamprey(&["compare", "m", "-s", query]);
    outcome.expect(
        3,
        "implicit and explicit answer differently, from answer 1 on",
    );
    assert!(outcome.stdout.contains("memo"));
}

#[test]
fn a_strategy_that_meets_a_limit_is_a_marked_row() {
    let flags = ["--no-annotations", "--max-memory", "8M", "--format", "json"];
    let outcome = compare(
        "sigma F\\ nest 2000 F, walk (F a), (true ; fail), F = F.",
        &flags,
    );
    let records = records(outcome.expect(3, "--max-memory"));
    assert_eq!(
        [&records[0]["outcome"], &records[2]["outcome"]],
        ["out of memory", "finished"]
    );
    assert!(records[0]["nodes_ratio"].is_null() && !outcome.stderr.contains("differently"));

    let outcome = compare("up 0 N, N < 0.", &["--max-steps", "1000"]);
    assert_eq!(
        outcome
            .expect(3, "--max-steps")
            .stdout
            .matches("out of steps")
            .count(),
        6
    );
}

#[test]
fn a_run_time_error_is_reported_once() {
    let outcome = compare("X is 1 div 0.", &[]);
    assert_eq!(
        outcome
            .expect(3, "did not finish")
            .stderr
            .matches("error:")
            .count(),
        1,
        "{outcome}"
    );
}

#[test]
fn a_wrong_query_or_format_gives_status_2_and_no_table() {
    assert_eq!(compare("wrok 1.", &[]).expect(2, "wrok").stdout, "");
    compare("true.", &["--format", "xml"]).expect(2, "table, csv, json");
}

#[test]
fn the_plot_names_each_strategy_and_keeps_the_query_as_text() {
    let scratch = Scratch::with_module(PROGRAM);
    let query = r#"work 5, _ = "</text><script>&"."#;
    scratch
        .lamprey(&["compare", "m", "-s", query, "--plot", "out.svg"])
        .expect(0, "");
    let svg = scratch.read("out.svg");
    assert!(STRATEGIES.iter().all(|name| svg.contains(name)));
    assert!(svg.contains("&lt;script&gt;&amp;") && !svg.contains("<script>"));

    let outcome = scratch.lamprey(&["compare", "m", "-s", query, "--plot", "no/such/folder.svg"]);
    assert!(outcome.expect(3, "cannot write").stdout.contains("memo"));
}
