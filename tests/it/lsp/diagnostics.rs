//! Errors and warnings while typing, and their quick fixes.

use serde_json::json;

use super::client::{Client, items, show_range};
use super::{TOP, project};
use crate::common::Scratch;

const NONE: [&str; 0] = [];

#[test]
fn unsaved_text_is_checked_and_a_closed_file_is_cleared() {
    let mut client = Client::start(project());
    client.open("top.mod");
    client.settle();
    let uri = client.uri("top.mod");
    assert_eq!(
        client.published[&uri],
        json!({"uri": uri, "diagnostics": [], "version": 1})
    );
    client.edit(
        "top.mod",
        &format!("{TOP}double z \"z\".\ndouble Lone z.\ndoubel z z.\n"),
    );
    assert_eq!(
        client.faults("top.mod"),
        ["error \"z\"", "warning Lone", "error doubel"]
    );
    assert_eq!(client.published[&uri]["version"], 2);
    let message = client.diagnostics("top.mod")[2]["message"].to_string();
    assert!(
        message.contains(r"`doubel` is not declared\nhelp: did you mean `double`?"),
        "{message}"
    );
    client.close("top.mod");
    assert_eq!(client.faults("top.mod"), NONE);
}

#[test]
fn an_edit_reaches_the_open_modules_that_depend_on_it() {
    let mut client = Client::start(project());
    let signature = client.text("nat.sig");
    for name in ["top.mod", "other.mod", "nat.sig"] {
        client.open(name);
    }
    client.settle();
    client.published.clear();
    client.edit("nat.sig", &signature.replace("type z nat.", ""));
    assert_eq!(client.faults("top.mod"), ["error z"]);
    assert_eq!(
        client.faults("nat.mod"),
        ["error z"],
        "once, though two open files need it"
    );
    assert!(!client.published.contains_key(&client.uri("other.mod")));
    client.edit("nat.sig", &signature);
    assert_eq!(client.faults("top.mod"), NONE);
    assert_eq!(client.faults("nat.mod"), NONE);
    client.edit("nat.sig", "sig nat.");
    assert_ne!(client.faults("top.mod"), NONE);
    client.close("nat.sig");
    assert_eq!(client.faults("top.mod"), NONE);
    assert_eq!(client.faults("nat.mod"), NONE);
}

#[test]
fn a_module_appears_unsaved_or_on_disk() {
    let mut client = Client::start(Scratch::new());
    client.edit("m.mod", "module m.\naccumulate unsaved, saved.\np :- q.");
    assert_eq!(client.faults("m.mod"), ["error unsaved", "error saved"]);
    client.edit("unsaved.mod", "module unsaved.\ntype p o.");
    assert_eq!(client.faults("m.mod"), ["error saved"]);
    client
        .scratch
        .write("saved.mod", "module saved.\ntype q o.\nq.");
    let changes = json!({"changes": [{"uri": client.uri("saved.mod"), "type": 1}]});
    client.notify("workspace/didChangeWatchedFiles", changes);
    assert_eq!(client.faults("m.mod"), NONE);
}

#[test]
fn a_lone_signature_is_checked_and_a_related_place_is_given() {
    let mut client = Client::start(Scratch::new());
    client.edit("s.sig", "sig s.\ntype p o.\ntype p int.");
    let related = &client.diagnostics("s.sig")[0]["relatedInformation"][0]["location"];
    assert_eq!(related["uri"], client.uri("s.sig"));
    assert_eq!(show_range(&related["range"]), "1:5-6");
}

#[test]
fn the_warnings_of_a_closed_module_do_not_crowd_out_those_of_an_open_one() {
    let scratch = Scratch::new();
    scratch.write(
        "noisy.mod",
        format!("module noisy.\ntype p int -> o.\n{}", "p X.\n".repeat(150)),
    );
    let mut client = Client::start(scratch);
    client.edit("m.mod", "module m.\naccumulate noisy.\np Y.");
    assert_eq!(client.faults("m.mod"), ["warning Y"]);
    assert_eq!(client.faults("noisy.mod"), NONE);
}

#[test]
fn a_suggestion_is_a_quick_fix() {
    let mut client = Client::start(Scratch::new());
    for (slip, title) in [
        ("even N :- /* 😀 */ evn N.", "Change to `even`"),
        ("even N :- member N [2].", "Add `accumulate lists.`"),
        ("even N.", "Change to `_N`"),
        ("even N :- N > 1, even (N-2).", "Change to `N - 2`"),
        ("even 0", "Add `.`"),
    ] {
        client.edit(
            "m.mod",
            &format!("module m.\r\ntype even int -> o.\r\n{slip}\r\n"),
        );
        let diagnostic = client.diagnostics("m.mod").remove(0);
        let mut params = client.document("m.mod");
        params["range"] = diagnostic["range"].clone();
        params["context"] = json!({"diagnostics": [diagnostic], "only": ["refactor"]});
        assert_eq!(
            client.result("textDocument/codeAction", params.clone()),
            json!([])
        );
        params["context"]["only"] = json!(["quickfix"]);
        let actions = items(&client.result("textDocument/codeAction", params));
        assert_eq!((actions.len(), &actions[0]["title"]), (1, &json!(title)));
        client.apply(&actions[0]["edit"]);
        assert_eq!(client.faults("m.mod"), NONE, "{slip}");
        assert!(
            !client.text("m.mod").replace("\r\n", "").contains('\n'),
            "{slip}"
        );
    }
}

#[test]
fn columns_count_utf16_units_in_the_text_as_it_is_written() {
    let mut client = Client::start(Scratch::new());
    for line_end in ["\n", "\r\n", "\r"] {
        let lines = [
            "\u{feff}module m.",
            "type fin string -> o.",
            "",
            "ﬁn \"é😀\" :- zebra.",
        ];
        client.edit("m.mod", &lines.join(line_end));
        assert_eq!(
            show_range(&client.diagnostics("m.mod")[0]["range"]),
            "3:12-17"
        );
    }
}

#[test]
fn edits_to_ranges_are_applied_in_order() {
    let mut client = Client::start(Scratch::new());
    client.edit(
        "m.mod",
        "module m.\r\ntype p string -> o.\r\np \"😀\" :- one.\r\n",
    );
    let change = |[a, b, c, d]: [u32; 4], text| json!({"range": {"start": {"line": a, "character": b}, "end": {"line": c, "character": d}}, "text": text});
    let changes = [
        change([2, 10, 2, 13], "true"),
        change([1, 99, 2, 0], " "),
        change([9, 0, 9, 0], "two."),
    ];
    let document = json!({"uri": client.uri("m.mod"), "version": 2});
    client.notify(
        "textDocument/didChange",
        json!({"textDocument": document, "contentChanges": changes}),
    );
    let ranges = client
        .diagnostics("m.mod")
        .into_iter()
        .map(|one| show_range(&one["range"]));
    assert_eq!(Vec::from_iter(ranges), ["2:0-3"]);
}

#[test]
fn further_folders_come_from_the_settings() {
    let scratch = Scratch::new();
    for name in ["a", "b", "c"] {
        scratch.write(format!("{name} dir/{name}.mod"), format!("module {name}."));
    }
    let params = json!({
        "capabilities": {"workspace": {"configuration": true}},
        "initializationOptions": {"path": ["a dir"]},
    });
    let mut client = Client::start_with(scratch, params);
    client.edit("src/m.mod", "module m.\naccumulate a, b, c.");
    assert_eq!(client.faults("src/m.mod"), ["error b", "error c"]);
    let settings = json!({"lamprey": {"path": [client.scratch.path().join("b dir")]}});
    client.notify(
        "workspace/didChangeConfiguration",
        json!({"settings": settings}),
    );
    assert_eq!(client.faults("src/m.mod"), ["error a", "error c"]);
    let question = client.unasked.pop().unwrap();
    assert_eq!(question["params"]["items"], json!([{"section": "lamprey"}]));
    client.send(json!({"id": question["id"], "result": [{"path": ["c dir"]}]}));
    assert_eq!(client.faults("src/m.mod"), ["error a", "error b"]);
    let added = [json!({"uri": client.uri("a dir"), "name": "a"})];
    client.notify(
        "workspace/didChangeWorkspaceFolders",
        json!({"event": {"added": added, "removed": []}}),
    );
    assert_eq!(client.faults("src/m.mod"), ["error b"]);
}
