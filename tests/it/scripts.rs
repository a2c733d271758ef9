//! What scripts and CI rely on: JSON from `run`, and `check` on folders.

use serde_json::{Value, json};

use crate::commands::LISTS;
use crate::common::{Outcome, Scratch};

fn objects(outcome: &Outcome) -> Vec<Value> {
    let lines = outcome.stdout.lines();
    let parse = |line| serde_json::from_str(line).unwrap_or_else(|why| panic!("{why}\n{outcome}"));
    lines.map(parse).collect()
}

fn solve(query: &str, flags: &[&str]) -> Vec<Value> {
    let args = [&["m", "--format", "json", "-s", query], flags].concat();
    objects(&Scratch::with_module(LISTS).lamprey(&args))
}

fn column(objects: &[Value], key: &str) -> Value {
    objects.iter().map(|object| object[key].clone()).collect()
}

/// All the bytes of the `output` objects.
fn output(objects: &[Value]) -> Vec<u8> {
    let pieces = objects.iter().filter(|object| object["type"] == "output");
    let bytes = |piece: &Value| match piece.get("bytes") {
        Some(bytes) => serde_json::from_value::<Vec<u8>>(bytes.clone()).unwrap(),
        None => piece["text"].as_str().unwrap().into(),
    };
    pieces.flat_map(bytes).collect()
}

#[test]
fn answers_output_and_the_outcome_come_in_order() {
    let query = r#"append X Y [1], print "found"."#;
    let found = solve(query, &[]);
    let types = json!(["output", "answer", "output", "answer", "outcome"]);
    assert_eq!(column(&found, "type"), types);
    assert_eq!(found[1]["bindings"], json!({"X": "nil", "Y": "1 :: nil"}));
    let outcome = json!({
        "type": "outcome", "query": query, "result": "yes",
        "answers": 2, "status": 0, "diagnostics": [],
    });
    assert_eq!(found[4], outcome);
}

#[test]
fn each_kind_of_term_has_a_tree() {
    let found = solve(
        r"X = (f\ x\ f (V x) [1.5, 2.0 | W] (7 + 1) (nil : list int)).",
        &[],
    );
    let x = json!({"kind": "bound", "index": 1, "args": []});
    let int = |value| json!({"kind": "int", "value": value});
    let real = |value| json!({"kind": "real", "value": value});
    let w = json!({"kind": "variable", "name": "W", "args": []});
    let body = json!({"kind": "bound", "index": 2, "args": [
        {"kind": "variable", "name": "V", "args": [x]},
        {"kind": "list", "items": [real(1.5), real(2.0)], "tail": w},
        {"kind": "constant", "name": "+", "args": [int(7), int(1)]},
        {"kind": "list", "items": []},
    ]});
    let tree = json!({"kind": "abstraction", "body": {"kind": "abstraction", "body": body}});
    assert_eq!(found[0]["terms"]["X"], tree);
    let found = solve(r#"open_string "" S, pi c\ F 1 = G c c."#, &[]);
    assert_eq!(found[0]["terms"]["S"], json!({"kind": "stream"}));
    assert!(
        found[0]["delayed"]
            .to_string()
            .contains(r#""kind":"fresh""#)
    );
}

#[test]
fn a_delayed_pair_has_texts_and_trees() {
    let pair = &solve("F 1 = 2.", &[])[0]["delayed"][0];
    assert_eq!(
        (&pair["left"], &pair["right"]),
        (&json!("F 1"), &json!("2"))
    );
    assert_eq!(pair["right_term"], json!({"kind": "int", "value": 2}));
}

#[test]
fn each_way_of_ending_has_a_result_and_a_status() {
    for (query, flags, result, status) in [
        ("true.", &[][..], "yes", 0),
        ("fail.", &[], "no", 0),
        ("fail.", &["-e", "1"], "no", 1),
        ("halt.", &[], "halt", 0),
        ("unknown.", &[], "error", 2),
        ("X is 1 div 0.", &[], "error", 3),
        ("nat _, fail.", &["--max-steps", "99"], "step_limit", 3),
    ] {
        let last = solve(query, flags).pop().unwrap();
        assert_eq!(
            (&last["result"], &last["status"]),
            (&json!(result), &json!(status))
        );
        assert_eq!(
            last["diagnostics"][0]["severity"] == "error",
            status > 1,
            "{last}"
        );
    }
    let unloaded = Scratch::with_module("oops.").solve("true.", &["--format", "json"]);
    let [outcome] = &objects(unloaded.expect(2, "oops"))[..] else {
        panic!("{unloaded}")
    };
    assert!(outcome["query"].is_null() && outcome["diagnostics"][0]["file"] == "m.mod");
}

#[test]
fn no_byte_of_a_string_is_lost() {
    let found = solve(r#"X = "a\"\n\\λ\xff\xce", Y = "λ\n", print X."#, &[]);
    let bytes = b"a\"\n\\\xce\xbb\xff\xce";
    assert_eq!(output(&found), bytes);
    let answer = found
        .iter()
        .find(|object| object["type"] == "answer")
        .unwrap();
    assert_eq!(answer["terms"]["X"]["bytes"], json!(bytes));
    assert_eq!(answer["bindings"]["X"], "\"a\"\n\\λ\\xff\\xce\"");
    assert_eq!(
        answer["terms"]["Y"],
        json!({"kind": "string", "value": "λ\n"})
    );
}

#[test]
fn a_character_that_is_printed_in_halves_is_text() {
    let found = solve(r#"print "\xce", flush std_out, print "\xbb"."#, &[]);
    assert_eq!(found[0], json!({"type": "output", "text": "λ"}));
}

#[test]
fn the_output_of_a_command_is_captured() {
    let found = solve(r#"print "a", system "echo b" _, print "c"."#, &[]);
    let text = String::from_utf8(output(&found)).unwrap();
    assert_eq!(text.replace('\r', ""), "ab\nc");
}

#[cfg(unix)]
#[test]
fn the_output_of_an_endless_command_comes_as_it_is_written() {
    let script = r#"lamprey --format json -s 'system "yes" _.' | head -1"#;
    assert!(output(&objects(&Scratch::new().shell(script))).starts_with(b"y\ny\n"));
}

#[test]
fn a_deep_term_needs_no_stack() {
    let body = "kind n type. type z n. type s n -> n. type deep int -> n -> o.
                deep 0 z :- !. deep N (s X) :- M is N - 1, deep M X.";
    let outcome = Scratch::with_module(body).solve("deep 100000 X.", &["--format", "json"]);
    assert_eq!(
        outcome
            .expect(0, "")
            .stdout
            .matches(r#""name":"s""#)
            .count(),
        100_000
    );
}

#[test]
fn without_a_query_the_queries_are_read_from_standard_input() {
    let script = "% first\nX =\n1. fail.\nread (Y : int).\n5.\nunfinished";
    let outcome = Scratch::new().lamprey_with_input(&["--format", "json"], script);
    let found = objects(outcome.expect(2, "full stop"));
    assert_eq!(
        column(&found, "result"),
        json!([null, "yes", "no", null, "yes", "error"])
    );
    assert_eq!(found[3]["bindings"]["Y"], "5");
}

fn faulty_project() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("d/a.mod", "module a. accumulate base.");
    scratch.write(
        "d/base.mod",
        "module base.\ntype p int -> o.\np \"λ\". p one.",
    );
    scratch.write("d/more/b.mod", "module b. accumulate base.");
    scratch.write("d/more/lone.sig", "sig lone. type q t.");
    scratch.write("d/.hidden/c.mod", "not a module");
    scratch
}

#[test]
fn check_reports_each_fault_under_a_folder_once() {
    let scratch = faulty_project();
    let args = ["check", "d", "-p", "d/more/..", "--format", "json"];
    let found = objects(scratch.lamprey(&args).expect(2, ""));
    let files = column(&found, "file").to_string().replace(r"\\", "/");
    assert_eq!(files, r#"["d/base.mod","d/base.mod","d/more/lone.sig"]"#);
    let range = json!({"start": {"line": 3, "column": 10}, "end": {"line": 3, "column": 13}});
    assert_eq!(found[1]["range"], range);
    let text = scratch.lamprey(&args[..4]);
    assert_eq!(text.expect(2, "").stderr.matches("error: ").count(), 3);
    assert_eq!(text.stdout, "");
}

#[test]
fn a_module_wins_over_a_folder_of_its_name() {
    let scratch = faulty_project();
    scratch.write("d.mod", "module d.");
    assert_eq!(scratch.lamprey(&["check", "d"]).expect(0, "").stderr, "");
    scratch.lamprey(&["check", "d/"]).expect(2, "base.mod");
    scratch.write("empty/notes.txt", "");
    scratch.lamprey(&["check", "empty"]).expect(2, "no module");
}

#[test]
fn warnings_can_be_denied() {
    let scratch = Scratch::with_module("type p int -> o.\np Lonely.");
    scratch.lamprey(&["check", "."]).expect(0, "Lonely");
    scratch
        .lamprey(&["check", ".", "--deny-warnings"])
        .expect(2, "Lonely");
    scratch.write("m.mod", "module m.");
    let clean = scratch.lamprey(&["check", ".", "--deny-warnings", "--format", "json"]);
    assert_eq!(clean.expect(0, "").stdout, "");
}
