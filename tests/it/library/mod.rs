//! The standard library: what each predicate answers, and how the modules fit together.

mod cuts;
mod models;
mod predicates;

use std::collections::BTreeMap;
use std::fs;

use lamprey::Engine;

use crate::common::{Scratch, answers, engine, files_under, project};

/// Each library module's name and signature.
fn signatures() -> BTreeMap<String, String> {
    let files = files_under(&project("lib")).into_iter();
    let signatures = files.filter(|file| file.extension().is_some_and(|end| end == "sig"));
    let name = |file: &std::path::Path| file.file_stem().unwrap().to_str().unwrap().to_owned();
    signatures
        .map(|file| (name(&file), fs::read_to_string(file).unwrap()))
        .collect()
}

/// The names and types of a signature's predicates.
fn exports(signature: &str) -> Vec<(&str, &str)> {
    let declarations = signature
        .lines()
        .filter_map(|line| line.strip_prefix("exportdef "));
    declarations
        .map(|line| line.trim_end_matches('.').split_once("  ").unwrap())
        .collect()
}

fn whole_library() -> Engine {
    engine(&format!(
        "accumulate {}.",
        Vec::from_iter(signatures().into_keys()).join(", ")
    ))
}

fn manual() -> String {
    fs::read_to_string(project("docs/library.md")).unwrap()
}

#[test]
fn the_manual_lists_each_predicate_with_its_type() {
    let manual = manual();
    for (module, signature) in signatures() {
        let mut sections = manual.split("\n## ");
        let section = sections.find(|section| section.starts_with(&format!("{module}\n")));
        let rows = section
            .unwrap()
            .lines()
            .filter(|line| line.starts_with("| `"));
        let documented = Vec::from_iter(rows.map(|row| {
            let quoted = Vec::from_iter(row.split('`'));
            (quoted[1].split(' ').next().unwrap(), quoted[3])
        }));
        assert_eq!(documented, exports(&signature), "{module}");
        let is_predicate = |line: &str| line.starts_with("type ") && line.ends_with(" o.");
        assert!(
            !signature.lines().any(is_predicate),
            "{module} has a predicate without exportdef"
        );
    }
}

#[test]
fn the_manuals_example_answers_as_shown() {
    let manual = manual();
    let block = |fence: &str| {
        manual
            .split(fence)
            .nth(1)
            .unwrap()
            .split("\n```")
            .next()
            .unwrap()
    };
    let (query, answer) = block("```text\n[words] ?- ").split_once('\n').unwrap();
    let scratch = Scratch::new();
    scratch.write("words.mod", block("```prolog\n"));
    scratch
        .lamprey(&["words", "-b", "-s", query])
        .expect_answer(answer);
}

#[test]
fn each_module_loads_alone_without_a_warning() {
    for module in signatures().keys() {
        let outcome = Scratch::new().lamprey(&["check", module]);
        assert!(
            !outcome.expect(0, "").stderr.contains("warning"),
            "{outcome}"
        );
    }
}

#[test]
fn the_library_is_found_in_an_empty_folder() {
    let outcome = Scratch::with_module("accumulate lists.").solve("reverse [1, 2, 3] L.", &[]);
    outcome.expect_answer("L = 3 :: 2 :: 1 :: nil");
}

#[test]
fn a_users_module_wins_and_leaves_the_other_library_modules_alone() {
    let scratch = Scratch::with_module("accumulate maps, order, sets, lists.");
    scratch.write("maps.mod", "module maps. type atlas int -> o. atlas 7.");
    scratch.write(
        "order.mod",
        "module order. type precedes int -> o. precedes 2.",
    );
    let query =
        "sigma S\\ atlas A, precedes B, set_from_list [A, B] S, set_to_list S L, sort [A, B] L.";
    scratch
        .solve(query, &[])
        .expect_answer("L = 2 :: 7 :: nil\nB = 2\nA = 7");
}

#[test]
fn helpers_and_the_names_of_other_modules_are_free() {
    let mut engine = engine(
        "accumulate lists, control, strings.
         kind pair, option, set type. type pr, some, split, merge, count, call, precedes pair.",
    );
    assert_eq!(
        answers(&mut engine, "sort [2, 1] [X | _], Y = merge.").unwrap(),
        ["Y = merge\nX = 1"]
    );
}

#[test]
fn a_second_definition_is_an_error_and_not_a_doubled_answer() {
    let scratch = Scratch::with_module("accumulate lists.\nappend [] L L.");
    scratch.lamprey(&["check", "m"]).expect(2, "m.mod:3");
}

#[test]
fn modules_that_each_accumulate_the_library_do_not_double_its_answers() {
    let scratch = Scratch::with_module("accumulate lists, a.");
    scratch.write("a.sig", "sig a. type twice list int -> list int -> o.");
    scratch.write(
        "a.mod",
        "module a. accumulate lists. twice L M :- append L L M.",
    );
    scratch
        .solve("sigma M\\ twice [1] M, append M [] L.", &[])
        .expect_answer("L = 1 :: 1 :: nil");
}

#[test]
fn a_type_without_a_natural_order_is_an_error_that_says_what_to_do() {
    let scratch = Scratch::with_module("accumulate lists.");
    scratch
        .solve("sort [true, fail] L.", &[])
        .expect(3, "Use sort_by");
}
