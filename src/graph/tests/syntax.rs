//! Reading and printing.

use super::*;

fn reprinted(text: &str) -> Vec<String> {
    let terms = parse(text, &FreeNames::default()).unwrap();
    terms
        .iter()
        .map(|parsed| print(&parsed.term, &parsed.names, u64::MAX))
        .collect()
}

#[test]
fn every_spelling_of_an_abstraction() {
    for text in [
        r"\a.\b.a b",
        r"\a b.a b",
        "λa b.a b",
        r"\a\b.a b",
        "𝜆a’.λ1.a'\u{a0}1",
        "\\a.\n\\b.\n a b -- note",
    ] {
        assert_eq!(reprinted(text), [r"\x0.\x1.x0 x1"], "{text}");
    }
    assert_eq!(reprinted(r"f \a.a b c"), [r"f (\x0.x0 b c)"]);
}

#[test]
fn a_line_ends_a_term_unless_something_is_open() {
    assert_eq!(
        reprinted("a b\n  c\n\n-- note\n(d\ne)\nf"),
        ["a b", "c", "d e", "f"]
    );
    assert_eq!(
        reprinted("let a = b\nc;\nd = a a;\nin\nd\n  e\na"),
        ["b c (b c) e", "a"]
    );
    assert!(reprinted("-- nothing\n").is_empty());
}

#[test]
fn a_let_is_not_recursive_and_captures_nothing() {
    assert_eq!(reprinted("let a = a a; a = a b in a"), ["a a b"]);
    assert_eq!(reprinted(r"\x.let a = x in \x.a x"), [r"\x0.\x1.x0 x1"]);
    assert_eq!(
        reprinted("f (let a = let b = c in b b in a) a"),
        ["f (c c) a"]
    );
}

#[test]
fn printing_captures_no_free_name() {
    assert_eq!(reprinted(r"\a.x0 x_1 a"), [r"\x__0.x0 x_1 x__0"]);
    let input = Input::new(r"\x.let a = x t0 in a (\y.a)");
    assert_eq!(
        print(&input.term, &input.names, 0),
        r"\x0.let t_0 = x0 t0 in t_0 (\x1.t_0)"
    );
}

#[test]
fn errors_say_where_and_what() {
    let cases = [
        ("a (b\nc", 2, "this `(` is never closed"),
        ("a b)", 3, "this `)` closes nothing"),
        ("()", 1, "expected a term, found `)`"),
        ("\\x.\n", 3, "expected a term, but the text ends here"),
        (r"\.x", 1, "expected the name of a variable, found `.`"),
        (r"\x (y)", 3, "expected `.` after the variables, found `(`"),
        ("let a = b", 0, "this `let` has no `in`"),
        ("(let a = b)", 1, "this `let` has no `in`"),
        ("let a = (b in a", 8, "this `(` is never closed"),
        ("let a b = c in a", 6, "expected `=`, found a name"),
        (
            "let a = b\n c = d in c",
            13,
            "unexpected `=`: is a `;` missing before this definition?",
        ),
        ("a = b", 2, "unexpected `=`: definitions go after `let`"),
        ("a; b", 1, "this `;` belongs to no `let`"),
        ("aˆ", 1, "unexpected character `ˆ` (U+02C6)"),
        ("a “b”", 2, "unexpected character `“` (U+201C)"),
    ];
    for (text, at, message) in cases {
        let error = parse(text, &FreeNames::default()).unwrap_err();
        assert_eq!(
            (error.span.start, error.message.as_str()),
            (at, message),
            "{text}"
        );
    }
}

#[test]
fn two_million_brackets_are_read() {
    assert_eq!(
        reprinted(&("(".repeat(2_000_000) + "a" + &")".repeat(2_000_000))),
        ["a"]
    );
}
