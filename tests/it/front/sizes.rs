//! Big sources work, and each limit of the front end gives a short message.

use lamprey::{Engine, ErrorKind};

use super::assert_brief;
use crate::common::{Scratch, answers, engine};

const PRELUDE: &str = r"kind nat type. type z nat. type s nat -> nat.
kind pair type -> type -> type. type pair A -> B -> pair A B.
type p A -> o. type go o.
type count nat -> int -> int -> o.
count z N N.
count (s X) M N :- K is M + 1, count X K N.
type sum list int -> int -> int -> o.
sum [] N N.
sum [X|Xs] M N :- K is M + X, sum Xs K N.
";

/// The texts that `part` gives for 0, 1 and so on, joined.
fn series(count: usize, separator: &str, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect::<Vec<_>>().join(separator)
}

fn nested(depth: usize, opener: &str, middle: &str, closer: &str) -> String {
    format!("{}{middle}{}", opener.repeat(depth), closer.repeat(depth))
}

#[track_caller]
fn assert_answer(clauses: &str, query: &str, answer: &str) {
    assert_eq!(
        answers(&mut engine(&format!("{PRELUDE}{clauses}")), query).unwrap(),
        [answer]
    );
}

#[track_caller]
fn assert_limit(clauses: &str, words: &str) {
    let mut engine = Engine::new();
    engine.add_source("m.mod", &format!("module m.\n{PRELUDE}{clauses}"));
    let error = engine.load("m").unwrap_err();
    let message = error.to_string();
    assert_brief(&message);
    assert!(
        error.kind() == ErrorKind::Source && message.contains(words) && message.contains("m.mod:"),
        "{message}"
    );
}

#[test]
fn two_hundred_thousand_facts() {
    let facts = series(200_000, "\n", |n| format!("next {n} {}.", n + 1));
    assert_answer(
        &format!("type next int -> int -> o.\n{facts}"),
        "next 199999 N.",
        "N = 200000",
    );
}

#[test]
fn a_list_of_a_hundred_thousand_in_either_notation() {
    let query = r"sigma L\ p L, sum L 0 N.";
    assert_answer(
        &format!("p [{}].", series(100_000, ", ", |n| n.to_string())),
        query,
        "N = 4999950000",
    );
    assert_answer(
        &format!("p ({}nil).", "1 :: ".repeat(100_000)),
        query,
        "N = 100000",
    );
}

#[test]
fn a_body_of_five_thousand_goals() {
    let body = series(5000, ", ", |n| format!("X{} is X{n} + 2", n + 1));
    assert_answer(&format!("p X5000 :- X0 = 0, {body}."), "p N.", "N = 10000");
}

#[test]
fn five_thousand_heads_and_five_thousand_sides() {
    assert_answer(
        &format!("{} :- go.\ngo.", series(5000, " & ", |n| format!("p {n}"))),
        "p N, N > 4998.",
        "N = 4999",
    );
    assert_answer(
        &format!("p X :- {}.", series(5000, " ; ", |n| format!("X = {n}"))),
        "p N, N > 4998.",
        "N = 4999",
    );
}

#[test]
fn a_term_nested_five_thousand_deep() {
    let term = nested(5000, "(s ", "z", ")");
    assert_answer(
        &format!("p {term}."),
        r"sigma X\ p X, count X 0 N.",
        "N = 5000",
    );
    assert_answer("", &format!("count {term} 0 N."), "N = 5000");
    assert_answer(
        "",
        &format!(r#"sigma X\ string_to_term "{term}." X, count X 0 N."#),
        "N = 5000",
    );
}

#[test]
fn types_nested_five_thousand_deep() {
    assert_answer(
        &format!("p {}.", nested(5000, "[", "7", "]")),
        &format!("p {}.", nested(5000, "[", "N", "]")),
        "N = 7",
    );
    let growing = series(5000, ", ", |n| format!("X{} = [X{n}]", n + 1));
    assert_answer(&format!("p X0 :- {growing}, X0 = 1."), "p N.", "N = 1");
    assert_limit(&format!("go :- {growing}, X0 = X5000."), "contain itself");
}

#[test]
fn five_thousand_binders_and_assumptions() {
    let binders = series(5000, " ", |n| format!(r"x{n}\"));
    assert_answer(
        &format!(
            "p (({binders} x1) {}).",
            series(5000, " ", |n| n.to_string())
        ),
        "p N.",
        "N = 1",
    );
    let assumptions = series(5000, " ", |n| format!(r"pi x{n}\ key x{n} {n} =>"));
    assert_answer(
        &format!("type key nat -> int -> o.\np N :- {assumptions} key x17 N."),
        "p N.",
        "N = 17",
    );
}

#[test]
fn a_normal_form_far_larger_than_its_source() {
    let tower = r"(f\ x\ f (f x)) ".repeat(4);
    assert_answer(
        &format!("p ({tower} s z)."),
        r"sigma X\ p X, count X 0 N.",
        "N = 65536",
    );
    assert_limit(
        &format!(r"p ({tower} (f\ x\ f (f x)) s z)."),
        "β-normal form of this term is too large",
    );
}

#[test]
fn two_million_parentheses() {
    let term = nested(2_000_000, "(", "z", ")");
    Scratch::with_module(&format!("{PRELUDE}p {term}."))
        .lamprey(&["check", "m"])
        .expect(2, "nested too deeply");
    assert_limit(
        &format!("type q {}.", nested(200_001, "(", "o", ")")),
        "nested too deeply",
    );
    assert_limit(
        &format!("kind k {}.", nested(300_000, "(", "type", ")")),
        "nested too deeply",
    );
    assert_limit(
        &format!("p ({}z).", r"x\ ".repeat(200_001)),
        "nested too deeply",
    );
}

#[test]
fn the_deepest_brackets_and_the_longest_statement() {
    assert_answer(
        &format!("p {}.", nested(200_000, "(", "7", ")")),
        "p N.",
        "N = 7",
    );
    assert_limit(
        &format!("p {}.", nested(200_001, "(", "7", ")")),
        "nested too deeply",
    );
    let kind = |arrows| format!("kind k {}type.", "type -> ".repeat(arrows));
    assert_answer(&kind(2_499_998), "true.", "");
    assert_limit(
        &kind(2_499_998).replace(" k ", " j, k "),
        "this statement is too long",
    );
}

#[test]
fn the_highest_precedence() {
    let declaration = |precedence| format!("type ++ A -> A -> A. infixl ++ {precedence}.");
    assert_answer(
        &declaration(255),
        "X = 1 ++ 2 * 3, X = Y * _.",
        "Y = 1 ++ 2\nX = 1 ++ 2 * 3",
    );
    for precedence in [256, 65_536 + 5] {
        assert_limit(&declaration(precedence), "from 0 to 255");
    }
}

#[test]
fn the_largest_type() {
    let declaration = |arity| {
        format!(
            "kind k {}type. type c k{}.",
            "type -> ".repeat(arity),
            " o".repeat(arity)
        )
    };
    assert_answer(&declaration(999_999), "true.", "");
    assert_limit(&declaration(1_000_000), "a type here is too large");
}

#[test]
fn too_long_a_chain() {
    assert_limit(
        &format!("go :- go{}.", ",!".repeat(1_000_001)),
        "this chain of operators is too long",
    );
}

#[test]
fn a_type_that_doubles_forty_times() {
    let doubling = series(40, ", ", |n| format!("X{} = pair X{n} X{n}", n + 1));
    assert_limit(&format!("go :- {doubling}."), "a type here is too large");
    assert_limit(&format!("go :- {doubling}, X40 = 1."), "mismatched types");
    let abbreviations = series(40, "\n", |n| {
        format!("typeabbrev t{} pair t{n} t{n}.", n + 1)
    });
    assert_limit(
        &format!("typeabbrev t0 int.\n{abbreviations}"),
        "a type here is too large",
    );
}

#[test]
fn a_large_type_used_too_often() {
    let declaration = format!("type wide {}o.", "A -> ".repeat(100_000));
    assert_limit(
        &format!("{declaration}\np [{}wide].", "wide, ".repeat(250)),
        "the types in this term are too large",
    );
}

#[test]
fn a_clause_that_doubles_as_it_is_split() {
    let body = nested(
        40,
        "((go & go :- ",
        &format!("p [{}1]", "1, ".repeat(1000)),
        ") => go)",
    );
    assert_limit(&format!("go :- {body}."), "too large once it is split");
}

#[test]
fn thirty_thousand_variables_and_no_more() {
    let clause = |count| format!("p [{}].", series(count, ", ", |n| format!("X{n}")));
    assert_answer(&clause(30_000), r"sigma L\ p [1, N | L], N = 2.", "N = 2");
    assert_limit(&clause(30_001), "the limit is 30000 named variables");
}

#[test]
fn literals_that_are_too_large() {
    assert_answer("p 9223372036854775807.", "p N.", "N = 9223372036854775807");
    assert_limit("p 9223372036854775808.", "this integer is too large");
    assert_limit(
        &format!("p {}.0.", "9".repeat(100_000)),
        "this real is too large",
    );
}

#[test]
fn huge_names_and_lines_are_not_printed_whole() {
    let name = "x".repeat(100_000);
    assert_limit(&format!("p {name}."), "is not declared");
    assert_limit(&format!("accumulate {name}."), "cannot find the module");
    assert_limit(&format!("p \"{name}."), "never closed");
    assert_limit(
        &format!("kind {name} type. type c {name}. go :- c."),
        "mismatched types",
    );
    assert_limit(
        &format!("p [{}\"é\"].", "1, ".repeat(100_000)),
        "m.mod:11:300004",
    );
}

#[test]
fn a_flood_of_errors_is_cut_short() {
    let mut engine = Engine::new();
    engine.add_source(
        "m.mod",
        &format!(
            "module m.\n{}",
            series(10_000, "\n", |n| format!("nonsense{n}."))
        ),
    );
    let message = engine.load("m").unwrap_err().to_string();
    assert_eq!(message.matches("error:").count(), 100);
    assert!(message.ends_with("there are more, which are not shown"));
}

#[test]
fn diamonds_of_modules_work_until_their_copies_are_too_many() {
    let mut engine = Engine::new();
    engine.add_source("d0.mod", "module d0.\ntype p int -> o.\np 1.");
    for n in 0..40 {
        engine.add_source(
            &format!("d{}.mod", n + 1),
            &format!("module d{}.\naccumulate d{n}, d{n}.", n + 1),
        );
    }
    engine.load("d10").unwrap();
    assert_eq!(answers(&mut engine, "p N.").unwrap().len(), 1024);
    assert!(
        engine
            .load("d40")
            .unwrap_err()
            .to_string()
            .contains("too many copies of modules")
    );
}

#[test]
fn a_file_that_is_too_large_is_not_read() {
    let scratch = Scratch::new();
    std::fs::File::create(scratch.path().join("m.mod"))
        .unwrap()
        .set_len((256 << 20) + 1)
        .unwrap();
    scratch
        .lamprey(&["check", "m"])
        .expect(2, "larger than 256 MiB");
}
