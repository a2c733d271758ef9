//! Completion.

use serde_json::Value;

use super::client::{Client, items, show_range};
use super::{TOP, project};

/// The completions at the `^` of a text.
fn complete(client: &mut Client, marked: &str) -> Vec<Value> {
    client.edit("top.mod", &marked.replacen('^', "", 1));
    items(&client.ask("completion", "top.mod", marked))
}

#[track_caller]
fn assert_offers(client: &mut Client, marked: &str, offered: &str, withheld: &str) {
    let items = complete(client, marked);
    let has = |label| items.iter().any(|item| item["label"] == label);
    for label in offered.split_whitespace() {
        assert!(has(label), "no {label} in {marked}");
    }
    for label in withheld.split_whitespace() {
        assert!(!has(label), "{label} in {marked}");
    }
}

#[test]
fn constants_come_with_their_types_and_replace_the_word() {
    let mut client = Client::start(project());
    let items = complete(&mut client, &format!("{TOP}double N M :- count-d^"));
    let plus = items.iter().find(|item| item["label"] == "plus").unwrap();
    assert_eq!(plus["detail"], "nat -> nat -> nat -> o");
    assert_eq!(show_range(&plus["textEdit"]["range"]), "6:14-21");
    let items = complete(&mut client, &format!("{TOP}double N _ :- plus ^"));
    assert_eq!(
        (&items[0]["label"], &items[0]["detail"]),
        (&"N".into(), &Value::Null)
    );
}

#[test]
fn what_is_offered_depends_on_the_place() {
    let mut client = Client::start(project());
    for (line, offered, withheld) in [
        (
            "double One Two :- ^",
            "One Two plus append print go",
            "step Twice nat type",
        ),
        (
            "double One Two :- plus On^ Two Later.",
            "One Two Later",
            "On List",
        ),
        (r"double _ _ :- (pi x\ go), pi y\ plus y ^", "y", "x _"),
        (r"double _ _ :- (pi x\ go), pi y\ plus (y, ^", "y", "x"),
        (
            "double One _ :- plus ^\ndouble Next Next :- go.",
            "One",
            "Next",
        ),
        ("double One One. ^", "type infixl double", "One"),
        ("type f Elem -> ^", "nat table int Elem", "plus z"),
        ("double (N : ^", "nat", "plus N"),
        ("infixl ^", "plus", "nat"),
        ("go. % a comment ^", "", "go type"),
        ("go. /* a ^ comment */", "", "go type"),
        ("go :- print \"a ^ string\".", "", "go"),
    ] {
        assert_offers(&mut client, &format!("{TOP}{line}"), offered, withheld);
    }
}

#[test]
fn modules_follow_accumulate() {
    let mut client = Client::start(project());
    client.scratch.write("lone.sig", "sig lone.");
    client.edit("unsaved.mod", "module unsaved.");
    assert_offers(
        &mut client,
        "module top.\naccumulate ^",
        "nat other unsaved lists",
        "top lone print",
    );
    assert_offers(
        &mut client,
        "module top.\nimport nat, ot^\ntype p o.",
        "other",
        "lone p",
    );
    assert_offers(&mut client, "module top.\naccum_sig ^.", "lone nat", "top");
}
