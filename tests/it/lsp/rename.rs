//! Renaming, and its refusals.

use serde_json::Value;

use super::client::{Client, show_range};
use super::project;
use crate::common::Scratch;

fn request(client: &mut Client, name: &str, at: &str, new: &str) -> Value {
    let mut params = client.at(name, at);
    params["newName"] = new.into();
    client.request("textDocument/rename", params)
}

/// Renames, sees that no file has gone wrong, and gives the files that have changed.
#[track_caller]
fn rename(client: &mut Client, name: &str, at: &str, new: &str) -> Vec<String> {
    let response = request(client, name, at, new);
    let changed = client.apply(
        response
            .get("result")
            .unwrap_or_else(|| panic!("{response}")),
    );
    for name in &changed {
        assert_eq!(client.faults(name), [""; 0], "{}", client.text(name));
    }
    changed
}

#[track_caller]
fn assert_refused(client: &mut Client, name: &str, at: &str, new: &str, reason: &str) {
    let error = &request(client, name, at, new)["error"];
    assert_eq!(error["code"], -32803, "{at} to {new}");
    assert!(
        error["message"].as_str().unwrap().contains(reason),
        "{error}"
    );
}

#[test]
fn a_name_changes_in_every_file_that_shares_it() {
    let mut client = Client::start(project());
    assert_eq!(
        rename(&mut client, "nat.mod", "^plus", "add"),
        ["nat.mod", "nat.sig", "top.mod"]
    );
    assert_eq!(
        rename(&mut client, "top.mod", "^++", "+++"),
        ["nat.sig", "top.mod"]
    );
    assert_eq!(rename(&mut client, "nat.mod", "^step", "next"), ["nat.mod"]);
    rename(&mut client, "nat.sig", "kind ^nat", "number");
    assert_eq!(
        client.text("nat.mod"),
        "module nat.\ntype next number -> number -> o.\nnext N (s N).\nadd z N N.\nadd (s M) N K :- add M N J, next J K.\n"
    );
    assert!(client.text("nat.sig").contains("% plus A B C"));
}

#[test]
fn a_third_module_makes_two_names_one() {
    let scratch = Scratch::new();
    for name in ["a", "b", "apart"] {
        scratch.write(
            format!("{name}.mod"),
            format!("module {name}.\ntype size int -> o.\nsize 1."),
        );
    }
    scratch.write("own.mod", "module own.\nlocal size int -> o.\nsize 2.");
    scratch.write(
        "deep/er/top.mod",
        "module top.\naccumulate a, b, own.\ntype taken o.",
    );
    let mut client = Client::start(scratch);
    assert_refused(&mut client, "a.mod", "^size", "taken", "top.mod:3:6");
    assert_eq!(
        rename(&mut client, "a.mod", "^size", "count"),
        ["a.mod", "b.mod"]
    );
}

#[test]
fn a_local_changes_only_where_it_reaches() {
    let body = r"type p A -> A -> o.
p X (X : list A) :- pi x\ p x x, (pi (x : A)\ p x x), p x x, (pi X\ p X X).
p X X.";
    let mut client = Client::start(Scratch::with_module(body));
    rename(&mut client, "m.mod", "p ^X (", "Y");
    rename(&mut client, "m.mod", "pi ^x", "y");
    rename(&mut client, "m.mod", "list ^A", "Y");
    let renamed = r"module m.
type p A -> A -> o.
p Y (Y : list Y) :- pi y\ p y y, (pi (x : Y)\ p x x), p y y, (pi X\ p X X).
p X X.";
    assert_eq!(client.text("m.mod"), renamed);
}

#[test]
fn a_clash_is_refused() {
    let mut client = Client::start(project());
    for (name, at, new, reason) in [
        ("nat.mod", "^plus", "step", "already declared"),
        ("nat.mod", "^plus", "double", "top.mod:3:6"),
        ("nat.mod", "^plus", "append", "already declared"),
        ("nat.mod", "^plus", "print", "built in"),
        ("nat.sig", "kind ^nat", "table", "already declared"),
        ("nat.sig", "kind ^nat", "int", "built in"),
        ("top.mod", "^double", "x", "already in use"),
        ("top.mod", "pi ^x", "z", "already in use"),
        ("top.mod", "pi ^x", "Other", "already in use"),
        ("top.mod", "^Twice", "N", "already in use"),
    ] {
        assert_refused(&mut client, name, at, new, reason);
    }
    assert_eq!(
        rename(&mut client, "nat.mod", "^step", "go"),
        ["nat.mod"],
        "a hidden name clashes with nothing outside"
    );
}

#[test]
fn what_is_no_name_or_not_the_users_is_refused() {
    let mut client = Client::start(project());
    for (at, new, reason) in [
        ("^double", "Double", "lower-case"),
        ("^double", "two words", "one run"),
        ("^double", "", "one run"),
        ("^double", "type", "keyword"),
        ("^double", "pi", "reserved"),
        ("^Twice", "twice", "capital"),
        ("^Twice", "_", "reserved"),
        ("^member", "element", "standard library"),
        ("^pi x", "all", "built in"),
        ("^other", "another", "its files"),
        ("^type double", "x", "no name"),
    ] {
        assert_refused(&mut client, "top.mod", at, new, reason);
    }
    client.edit(
        "again.mod",
        "module again.\naccumulate lists.\ntype last list A -> A -> o.",
    );
    client.edit("again.sig", "sig again.\ntype last list A -> A -> o.");
    assert_refused(
        &mut client,
        "again.sig",
        "^last",
        "final",
        "standard library",
    );
    assert_eq!(
        show_range(&client.ask("prepareRename", "top.mod", "dou^ble")),
        "2:5-11"
    );
    let refused = client.request(
        "textDocument/prepareRename",
        client.at("top.mod", "^member"),
    );
    assert_eq!(refused["error"]["code"], -32803);
}
