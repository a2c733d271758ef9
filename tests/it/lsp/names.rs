//! Hover, definition, references and the outline.

use serde_json::{Value, json};

use super::client::{Client, items, show_range};
use super::project;
use crate::common::Scratch;

#[test]
fn hover_shows_the_declaration_its_fixity_and_its_comment() {
    let mut client = Client::start(project());
    for (name, at, shown) in [
        (
            "top.mod",
            "pl^us N",
            "type plus nat -> nat -> nat -> o.\n\nplus A B C: C is\nthe sum.",
        ),
        (
            "top.mod",
            "^++",
            "type ++ nat -> nat -> nat.\ninfixl ++ 150.\n\nA sum, as a term.",
        ),
        ("top.mod", "(z^ :", "type z nat.\n\nZero."),
        (
            "top.mod",
            ": ^nat",
            "kind nat type.\n\nThe natural numbers.",
        ),
        ("nat.mod", "(^s N)", "type s nat -> nat."),
        ("nat.sig", "^table", "typeabbrev (table Key) list Key."),
        (
            "top.mod",
            "^pi x",
            "type pi (A -> o) -> o.\n\nSolves the goal for a fresh constant.",
        ),
        ("top.mod", "double N Twice :- plus N N Twice,^ ", ""),
    ] {
        assert_eq!(client.hover(name, at), shown);
    }
    assert!(
        client
            .hover("top.mod", "^member")
            .contains("X is an element of List")
    );
    assert_eq!(
        show_range(&client.ask("hover", "top.mod", "pl^us N")["range"]),
        "4:18-22"
    );
}

#[test]
fn hover_shows_the_inferred_type_of_a_variable() {
    let mut client = Client::start(project());
    for (at, shown) in [
        ("^Twice", "Twice : nat"),
        ("^List", "List : list A"),
        ("member ^X", "X : A"),
        ("^Other", "Other : B"),
        ("pi ^x", "x : nat"),
        ("double ^x", "x : nat"),
    ] {
        assert_eq!(client.hover("top.mod", at), shown);
    }
}

#[test]
fn a_comment_is_found_in_the_module_and_is_not_markup() {
    let scratch = Scratch::with_module(
        "% Unrelated.\n\n%% A * B * C, or `a * b`.\ntype p o.\n% Far above.\n\ntype q o.",
    );
    scratch.write("m.sig", "sig m.\ntype p o.");
    let mut client = Client::start(scratch);
    assert_eq!(
        client.hover("m.sig", "^p o"),
        "type p o.\n\nA \\* B \\* C, or `a * b`."
    );
    assert_eq!(client.hover("m.mod", "^q o"), "type q o.");
}

#[test]
fn a_definition_is_found_across_files() {
    let mut client = Client::start(project());
    for (name, at, place) in [
        ("top.mod", "^plus N", "nat.sig 9:5-9"),
        ("top.mod", "double ^nat", "nat.sig 2:5-8"),
        ("top.mod", "accumulate ^nat", "nat.mod 0:0-0"),
        ("nat.mod", "module ^nat", "nat.sig 0:0-0"),
        ("nat.mod", "^step J", "nat.mod 1:5-9"),
        ("top.mod", "^Twice =", "top.mod 4:9-14"),
        ("top.mod", "double ^x", "top.mod 5:38-39"),
    ] {
        assert_eq!(client.places("definition", name, at), [place]);
    }
    assert_eq!(client.ask("definition", "top.mod", "^pi x"), Value::Null);
    assert_eq!(
        client.places("implementation", "top.mod", "^plus N"),
        ["nat.mod 3:0-4", "nat.mod 4:0-4"]
    );
}

#[test]
fn a_definition_in_the_library_is_a_file_that_can_be_opened_and_searched_from() {
    let mut client = Client::start(project());
    let found = client.ask("definition", "top.mod", "^member");
    let name = client.name(found[0]["uri"].as_str().unwrap());
    let text = client.text(&name);
    assert_eq!(text, include_str!("../../../lib/lists.sig"));
    assert_eq!(
        &text[super::client::bytes(&text, &found[0]["range"])],
        "member"
    );
    assert!(
        client
            .scratch
            .path()
            .join(&name)
            .metadata()
            .unwrap()
            .permissions()
            .readonly()
    );
    client.open(&name);
    assert!(client.diagnostics(&name).is_empty());
    let places = client.places("references", &name, "exportdef ^member");
    assert!(places.contains(&"top.mod 5:20-26".into()), "{places:?}");
    assert!(
        places.iter().any(|place| place.contains("lists.mod")),
        "{places:?}"
    );
}

#[test]
fn references_reach_closed_files_and_keep_hidden_constants_apart() {
    let mut client = Client::start(project());
    let plus = [
        "nat.mod 3:0-4",
        "nat.mod 4:0-4",
        "nat.mod 4:18-22",
        "nat.sig 9:5-9",
        "top.mod 4:18-22",
    ];
    assert_eq!(client.places("references", "nat.sig", "type ^plus"), plus);
    assert_eq!(
        client.places("references", "nat.mod", "^step"),
        ["nat.mod 1:5-9", "nat.mod 2:0-4", "nat.mod 4:30-34"]
    );
    assert_eq!(
        client.places("references", "nat.mod", "step ^N"),
        ["nat.mod 2:5-6", "nat.mod 2:10-11"]
    );
    let mut params = client.at("other.mod", "^step");
    params["context"] = json!({"includeDeclaration": false});
    assert_eq!(
        items(&client.result("textDocument/references", params)).len(),
        2
    );
}

#[test]
fn paths_are_percent_encoded_and_a_closed_file_is_decoded() {
    let scratch = Scratch::new();
    let utf16 = "\u{feff}sig s.\r\n/* 😀 */ type p o."
        .encode_utf16()
        .flat_map(u16::to_le_bytes);
    scratch.write("é 100% #1/s.sig", Vec::from_iter(utf16));
    let mut client = Client::start(scratch);
    client.edit("é 100% #1/m.mod", "module m.\naccum_sig s.\np.");
    let found = &client.ask("definition", "é 100% #1/m.mod", "\n^p.")[0];
    assert!(
        found["uri"]
            .as_str()
            .unwrap()
            .ends_with("/%C3%A9%20100%25%20%231/s.sig")
    );
    assert_eq!(show_range(&found["range"]), "1:14-15");
}

#[test]
fn the_outline_has_kinds_constructors_and_predicates() {
    let mut client = Client::start(project());
    let mut outline = |name| {
        let symbols = items(&client.result("textDocument/documentSymbol", client.document(name)));
        let show = |one: &Value| {
            format!(
                "{} {} {}",
                one["name"].as_str().unwrap(),
                one["kind"],
                show_range(&one["range"])
            )
        };
        Vec::from_iter(symbols.iter().map(show))
    };
    assert_eq!(
        outline("nat.sig"),
        [
            "nat 5 2:0-14",
            "z 9 3:0-11",
            "s 9 4:0-18",
            "table 5 5:0-32",
            "plus 12 9:0-33",
            "++ 9 11:0-26"
        ]
    );
    assert_eq!(outline("nat.mod"), ["step 12 1:0-26", "plus 12 3:0-4:39"]);
}

#[test]
fn a_plain_editor_gets_plain_text_and_a_flat_outline() {
    let mut client = Client::start_with(project(), json!({"capabilities": {}}));
    let hover = client.ask("hover", "top.mod", "^Twice");
    assert_eq!(
        hover["contents"],
        json!({"kind": "plaintext", "value": "Twice : nat"})
    );
    let symbols = client.result("textDocument/documentSymbol", client.document("other.sig"));
    assert_eq!(show_range(&symbols[0]["location"]["range"]), "1:0-10");
}
