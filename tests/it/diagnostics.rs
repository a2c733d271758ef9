//! Errors and warnings as data.

use lamprey::{Diagnostic, Engine, Location, Severity};

use crate::common::{answers, engine};

fn range(location: &Location) -> String {
    format!("{location}-{}:{}", location.end.line, location.end.column)
}

fn place(diagnostic: &Diagnostic) -> String {
    range(diagnostic.location.as_ref().unwrap())
}

/// The errors of a module, or else its warnings.
fn check(text: &str) -> Vec<Diagnostic> {
    let mut engine = Engine::new();
    engine.add_source("m.mod", text);
    match engine.load("m") {
        Ok(()) => engine.warnings(),
        Err(error) => error.diagnostics(),
    }
}

#[test]
fn a_load_error_has_each_fault_with_its_related_places() {
    let found = check("module m.\r\ntype p int -> o.\r\ntype p o.\r\n/* é😀 */ zebra.\r\n");
    assert_eq!(
        Vec::from_iter(found.iter().map(place)),
        ["m.mod:3:6-3:7", "m.mod:4:10-4:15"]
    );
    assert_eq!(found[0].severity, Severity::Error);
    assert_eq!(found[0].label.as_deref(), Some("here it has type `o`"));
    assert_eq!(range(&found[0].related[0].0), "m.mod:2:6-2:7");
}

#[test]
fn a_missing_module_has_no_location() {
    let found = Engine::new().load("nowhere").unwrap_err().diagnostics();
    assert_eq!(found.len(), 1);
    assert_eq!(found[0].location, None);
    assert!(found[0].notes[0].contains("nowhere.mod"));
}

#[test]
fn warnings_are_those_of_the_program_that_is_loaded() {
    assert_eq!(Engine::new().warnings(), []);
    let mut engine = engine("type p int -> o.\np X.");
    engine.load("nowhere").unwrap_err();
    assert_eq!(
        Vec::from_iter(engine.warnings().iter().map(place)),
        ["m.mod:3:3-3:4"]
    );
    engine.load("lists").unwrap();
    assert_eq!(engine.warnings(), []);
}

#[test]
fn a_query_or_a_run_fails_at_its_goal() {
    let mut engine = engine("type p int -> o.\np X :- X is 1 div 0.");
    let mut fault = |query| answers(&mut engine, query).unwrap_err().diagnostics();
    assert_eq!(place(&fault("true,\n p \"one\".")[0]), "query:2:4-2:9");
    assert_eq!(place(&fault("p X.")[0]), "m.mod:3:8-3:20");
    assert_eq!(place(&fault("X is 1 div 0.")[0]), "query:1:1-1:13");
}

#[test]
fn a_fix_mends_its_fault() {
    for slip in [
        "type even int -> o.\neven N :- evn N.",
        "type p list int -> o.\np L :- member 1 L.",
        "accumulate lsts.",
        "type p prop.",
        "type p int -> o.\np X.",
        "type p int -> int -> o.\np N M :- N > 0, M is N-1.",
        "type p o\ntype q o.",
    ] {
        let text = format!("module m.\n{slip}");
        let fix = check(&text).remove(0).fix.expect(slip);
        let (start, end) = (fix.location.start, fix.location.end);
        let mut lines = Vec::from_iter(text.lines().map(str::to_owned));
        lines[start.line - 1].replace_range(start.column - 1..end.column - 1, &fix.replacement);
        assert_eq!(check(&lines.join("\n")), [], "{slip}");
    }
}
