//! `lamprey reduce`, as a user meets it.

use serde_json::{Value, json};

use crate::common::{Outcome, Scratch};

const OMEGA: &str = r"(\x.x x) (\x.x x)";

fn reduce(term: &str, flags: &[&str]) -> Outcome {
    Scratch::new().lamprey(&[&["reduce", "--term", term], flags].concat())
}

fn objects(outcome: &Outcome) -> Vec<Value> {
    serde_json::from_str(&outcome.stdout).unwrap()
}

#[test]
fn each_form_goes_as_far_as_it_says() {
    let term = r"(\a x.(\b.b) x ((\c.c) a)) z";
    let results = ["nf", "hnf", "whnf"]
        .map(|form| reduce(term, &["--to", form]).expect(0, "").stdout.clone());
    assert_eq!(
        results,
        [
            "\\x0.x0 z\n",
            "\\x0.x0 ((\\x1.x1) z)\n",
            "\\x0.(\\x1.x1) x0 ((\\x1.x1) z)\n"
        ]
    );
}

#[test]
fn a_file_means_the_same_however_it_was_saved() {
    let text = "-- café\nlet id = \\é.é;\n\tk = \\a b.a\nin k id\u{c}\n(\\x.x) naïve";
    let utf16 = |unit: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{text}")
            .encode_utf16()
            .flat_map(unit)
            .collect()
    };
    let forms: [Vec<u8>; 8] = [
        text.into(),
        format!("\u{feff}{text}\n").into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.replace(' ', "\u{a0}").replace('\\', "λ").into(),
        text.chars().map(|latin1| latin1 as u8).collect(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ];
    let scratch = Scratch::new();
    for bytes in forms {
        scratch.write("мои terms/a b.lam", &bytes);
        for outcome in [
            scratch.lamprey(&["reduce", "мои terms/a b.lam"]),
            scratch.lamprey_with_input(&["reduce", "-"], &bytes),
        ] {
            assert_eq!(outcome.expect(0, "").stdout, "\\x0.\\x1.x1\nnaïve\n");
        }
    }
}

#[test]
fn wrong_input_gives_status_2_and_no_result() {
    let scratch = Scratch::new();
    scratch.write("bad.lam", "a\n\\x.(x y\n");
    scratch.write("binary.lam", [0x7f, 1, 2, 3, 0xff, 4, 5, 6].repeat(40));
    scratch.write("huge.lam", "(".repeat(100_000) + "a");
    let bad = scratch.lamprey(&["reduce", "bad.lam"]);
    assert_eq!(
        bad.expect(2, "bad.lam:2:4")
            .expect(2, "never closed")
            .expect(2, "\\x.(x y")
            .stdout,
        ""
    );
    assert!(
        scratch
            .lamprey(&["reduce", "huge.lam"])
            .expect(2, "huge.lam:1:100000")
            .stderr
            .len()
            < 1000
    );
    scratch
        .lamprey(&["reduce", "binary.lam"])
        .expect(2, "binary file");
    scratch
        .lamprey(&["reduce", "absent.lam"])
        .expect(2, "cannot read absent.lam");
    scratch.lamprey(&["reduce"]).expect(2, "--term");
    reduce("", &[]).expect(2, "needs a term");
    reduce("a", &["--engine", "fast"]).expect(2, "wadsworth, partain, ski-rewrite");
}

#[test]
fn a_limit_keeps_the_results_before_it() {
    let terms = format!("I a\n\n{OMEGA}\nb");
    let outcome = reduce(&terms, &["--max-steps", "100"]);
    assert_eq!(
        outcome
            .expect(3, "<term>:3")
            .expect(3, "100 (--max-steps)")
            .stdout,
        "a\n"
    );
    let listed = objects(
        reduce(&terms, &["--max-steps", "100", "--format", "json"]).expect(3, "--max-steps"),
    );
    assert_eq!(
        [
            &listed[0]["result"],
            &listed[1]["result"],
            &listed[1]["error"]
        ],
        [&json!("a"), &Value::Null, &json!("step limit")]
    );
    reduce(OMEGA, &["--max-steps", "100", "--engine", "all"]).expect(3, "--max-steps");
}

#[test]
fn the_memory_limit_covers_the_work_that_is_left_to_do() {
    for engine in ["eager", "combined"] {
        let flags = ["--engine", engine, "--max-memory", "1M"];
        let flags = [&flags[..], &["--max-steps", "100000"]].concat();
        reduce(r"(\x.f (x x)) (\x.f (x x))", &flags).expect(3, "1M (--max-memory)");
    }
}

#[test]
fn combined_collects_while_it_seeks_the_head() {
    let ten = r"(\s z.s (s (s (s (s (s (s (s (s (s z))))))))))";
    let term = format!(r"\y.(\t.t (t (t (t (t (t (\x.x))))))) {ten} (y y)");
    for form in ["nf", "hnf"] {
        let flags = ["--engine", "combined", "--max-memory", "2M", "--to", form];
        assert_eq!(reduce(&term, &flags).expect(0, "").stdout, "\\x0.x0 x0\n");
    }
}

#[cfg(unix)]
#[test]
fn ctrl_c_ends_a_reduction() {
    use std::io::{BufRead, BufReader};
    use std::process::Stdio;

    use nix::sys::signal::{Signal, kill};

    for engine in ["combined", "dag", "partain", "ski-eval", "all"] {
        let scratch = Scratch::new();
        let mut command = scratch.command(crate::common::BINARY);
        command.args([
            "reduce",
            "--engine",
            engine,
            "--term",
            &format!("a\n{OMEGA}"),
        ]);
        let mut child = command
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let mut output = BufReader::new(child.stdout.take().unwrap());
        output.read_line(&mut String::new()).unwrap();
        kill(
            nix::unistd::Pid::from_raw(child.id() as i32),
            Signal::SIGINT,
        )
        .unwrap();
        let ended = child.wait_with_output().unwrap();
        assert_eq!(
            (ended.status.code(), &ended.stderr[..]),
            (Some(130), &b"interrupted\n"[..]),
            "{engine}"
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn lost_output_ends_the_run() {
    let scratch = Scratch::new();
    scratch
        .shell("lamprey reduce --term a >/dev/full")
        .expect(3, "cannot write");
    let piped = scratch.shell(&format!(
        "lamprey reduce --steps --term '{OMEGA}' | head -n 2"
    ));
    assert_eq!(
        (piped.stdout.lines().count(), piped.stderr.as_str()),
        (2, "")
    );
    assert_eq!(
        reduce("a", &["--dot", "no/folder.dot"])
            .expect(3, "cannot write no/folder.dot")
            .stdout,
        "a\n"
    );
}

#[test]
fn json_has_an_object_for_each_term_and_engine() {
    let listed = objects(
        reduce(
            "K a’ b\n\\x.x",
            &["--engine", "all", "--format", "json", "--steps"],
        )
        .expect(0, "-- step 1: a'"),
    );
    assert_eq!(listed.len(), 24);
    let keys: Vec<&String> = listed[0].as_object().unwrap().keys().collect();
    assert_eq!(keys, ["engine", "result", "steps", "nodes", "seconds"]);
    let row = |at: usize| {
        json!([
            listed[at]["engine"],
            listed[at]["result"],
            listed[at]["steps"]
        ])
    };
    assert_eq!(
        [row(0), row(11), row(12), row(23)],
        [
            json!(["naive", "a'", 2]),
            json!(["ski-eval", "a'", 1]),
            json!(["naive", r"\x0.x0", 0]),
            json!(["ski-eval", "I", 0]),
        ]
    );
}

#[test]
fn all_marks_the_engines_that_cannot_finish() {
    let table = reduce(&format!(r"\x.(\a b.a) x ({OMEGA})"), &["--engine", "all"]);
    let count = |words| table.expect(0, "").stdout.matches(words).count();
    assert_eq!(
        (count("agrees"), count("step limit"), count("\\x0.x0\n")),
        (9, 3, 1)
    );
    let pearls = format!("let p = x{} in p", "; p = p p".repeat(60));
    let table = reduce(&pearls, &["--engine", "all"]);
    assert_eq!(
        table.expect(0, "").stdout.matches("agrees").count(),
        11,
        "{table}"
    );
}

#[test]
fn a_drawing_shows_sharing_and_uplinks() {
    let scratch = Scratch::new();
    scratch.write("a&b.lam", r"(\x.x x) (f a)");
    for (engine, applications, uplinks) in [
        ("naive", 3 + 3, 0),
        ("wadsworth", 3 + 2, 0),
        ("dag", 3 + 2, 7 + 4),
    ] {
        scratch
            .lamprey(&["reduce", "a&b.lam", "--engine", engine, "--dot", "g.dot"])
            .expect(0, "");
        let drawing = scratch.read("g.dot");
        assert_eq!(
            (
                drawing.matches("\"@\"").count(),
                drawing.matches("dashed").count()
            ),
            (applications, uplinks)
        );
        assert!(
            drawing.starts_with("digraph")
                && drawing.contains(&format!("\"a&amp;b.lam:1, {engine}: result\""))
        );
    }
}
