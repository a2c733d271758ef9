//! The mistakes of people who know another language, from `slips.toml`.

use lamprey::Engine;

const HEADER: &str = "module m.\ntype p, q  int -> o.\ntype r     int -> int -> o.\n";

#[test]
fn each_slip_gets_one_error_with_its_help() {
    let listing: toml::Table = include_str!("slips.toml").parse().unwrap();
    let mut faults = Vec::new();
    for slip in listing["slips"].as_array().unwrap() {
        let [text, help] = ["text", "help"].map(|key| slip[key].as_str().unwrap());
        let mut engine = Engine::new();
        engine.add_source("m.mod", &format!("{HEADER}{text}\n"));
        let message = engine.load("m").expect_err(text).to_string();
        let errors = message.lines().filter(|line| line.starts_with("error"));
        let is_wanted = |line: &str| line.contains("= help:") && line.contains(help);
        if errors.count() != 1 || !message.lines().any(is_wanted) {
            faults.push(format!("{text} needs {help}\n{message}\n"));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn a_program_may_declare_what_other_languages_have() {
    let mut engine = Engine::new();
    let text = "type pred, write, ?-, // int -> o.\ntype != int -> int -> o. infix != 130.\n\
                pred 1. write 1. ?- 1. // 1. 1 != 2 :- not(p 1, q 1).";
    engine.add_source("m.mod", &format!("{HEADER}{text}"));
    engine.load("m").unwrap();
}
