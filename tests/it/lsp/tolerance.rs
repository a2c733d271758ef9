//! Files that are broken, as they are while being typed.

use std::fs;

use serde_json::json;

use super::client::{Client, bytes, items};
use crate::common::{Scratch, project};

#[test]
fn one_bad_statement_takes_nothing_from_the_rest() {
    let mut client = Client::start(Scratch::new());
    for bad in [
        "even (s N :- odd N.",
        "even N :- unknown N.",
        "even 1.",
        "even \"open.",
        "even \"open",
        "even λ.",
        "even N :- od",
        "even N :- even N",
        "even N :- even N, (",
        "even N :- ",
        "even N :- even N,",
        "even z",
        "type broken nat -> .",
        "type broken nat ->",
        "type broken nat",
        "type",
        "kind broken",
        "infixl",
    ] {
        client.edit(
            "m.mod",
            &format!(
                "module m.\nkind nat type.\ntype z nat.\ntype s nat -> nat.\ntype even, odd nat -> o.
{bad}\nodd (s Next) :- even Next, even 7.\nodd (s Last) :- even Last.\nodd 2.5.\nodd Lone.\n"
            ),
        );
        let faults = client.faults("m.mod");
        let (own, others) = faults.split_at(faults.len().saturating_sub(3));
        assert_eq!(
            others,
            ["error 7", "error 2.5", "warning Lone"],
            "{bad}: {faults:?}"
        );
        assert!(own.iter().any(|fault| fault.starts_with("error")), "{bad}");
        assert_eq!(client.hover("m.mod", "^Last"), "Last : nat", "{bad}");
        assert_eq!(
            client.hover("m.mod", "^even Next"),
            "type even nat -> o.",
            "{bad}"
        );
        assert_eq!(
            client.places("definition", "m.mod", "(^s Next"),
            ["m.mod 3:5-6"],
            "{bad}"
        );
        assert_eq!(
            client.places("references", "m.mod", "^Next"),
            ["m.mod 6:7-11", "m.mod 6:21-25"],
            "{bad}"
        );
        let outline =
            items(&client.result("textDocument/documentSymbol", client.document("m.mod")));
        assert!(
            outline.iter().any(|symbol| symbol["name"] == "odd"),
            "{bad}"
        );
    }
}

#[test]
fn a_line_that_continues_a_statement_is_not_taken_for_another() {
    let mut client = Client::start(Scratch::new());
    client.edit(
        "m.mod",
        "module m.\ntype p\nint -> o.\np X :- p\nX.\np X :-\np X,\np 1.5.",
    );
    assert_eq!(client.faults("m.mod"), ["error 1.5"]);
}

#[test]
fn a_rename_reaches_into_a_clause_that_does_not_parse() {
    let text = r"module m. kind p type. type p p -> o. p (X : p) :- (pi p\ q p), p X (.";
    let mut client = Client::start(Scratch::new());
    client.edit("m.mod", text);
    let mut params = client.at("m.mod", "type ^p");
    params["newName"] = "new".into();
    let edit = client.result("textDocument/rename", params);
    client.apply(&edit);
    let renamed = r"module m. kind p type. type new p -> o. new (X : p) :- (pi p\ q p), new X (.";
    assert_eq!(client.text("m.mod"), renamed);
}

/// Types an example one character at a time, and tries the features at the cursor.
fn type_out(name: &str) {
    let scratch = Scratch::new();
    for file in ["typecheck.mod", "typecheck.sig"] {
        scratch.write(file, fs::read(project("examples").join(file)).unwrap());
    }
    let mut client = Client::start(scratch);
    let whole = client.text(name);
    for end in (0..=whole.len()).filter(|&end| whole.is_char_boundary(end)) {
        let text = &whole[..end];
        client.edit(name, text);
        let mut params = client.at(name, &format!("{text}^"));
        params["context"] = json!({"includeDeclaration": true, "triggerKind": 1});
        params["newName"] = "renamed".into();
        let other = ["definition", "references", "rename", "documentSymbol"][end % 4];
        for feature in ["hover", "completion", other] {
            let response = client.request(&format!("textDocument/{feature}"), params.clone());
            let is_refusal = feature == "rename" && response["error"]["code"] == -32803;
            assert!(
                response.get("result").is_some() || is_refusal,
                "{response} on {text}"
            );
        }
        for diagnostic in client.diagnostics(name) {
            assert!(text.get(bytes(text, &diagnostic["range"])).is_some());
        }
    }
    assert!(client.diagnostics(name).is_empty());
}

#[test]
fn every_prefix_of_a_module_is_served() {
    type_out("typecheck.mod");
}

#[test]
fn every_prefix_of_a_signature_is_served() {
    type_out("typecheck.sig");
}

#[test]
fn deep_binary_and_circular_texts_are_served() {
    let mut client = Client::start(Scratch::new());
    let deep = format!("module m.\ntype p o.\np :- {}p", "(pi x\\ ".repeat(5_000));
    for text in [
        &deep,
        "\0\u{1}\u{2}\u{3}\0\0",
        "module m.\naccumulate m.\np.",
    ] {
        client.edit("m.mod", text);
        assert!(!client.diagnostics("m.mod").is_empty());
        for feature in ["hover", "references", "completion", "documentSymbol"] {
            client.ask(feature, "m.mod", &format!("{text}^"));
        }
    }
}
