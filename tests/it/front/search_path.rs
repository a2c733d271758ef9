//! Where modules and signatures are found.

use std::path::MAIN_SEPARATOR;

use crate::common::{BINARY, Scratch, run};

/// A module named `lists` that says where it is.
fn write_lists(scratch: &Scratch, folder: &str) {
    let text = format!("module lists.\ntype from string -> o.\nfrom \"{folder}\".");
    scratch.write(format!("{folder}/lists.mod"), text);
}

#[test]
fn each_place_wins_over_those_after_it() {
    let scratch = Scratch::new();
    scratch.write("beside/m.mod", "module m.\naccumulate lists.");
    let solve = |query| {
        let mut command = scratch.command(BINARY);
        let flags = ["beside/m", "-p", "first", "-p", "second", "-b", "-s", query];
        run(
            command
                .env("TJPATH", std::env::join_paths(["third", "fourth"]).unwrap())
                .args(flags),
            "",
        )
    };
    solve("reverse [1, 2] L.").expect_answer("L = 2 :: 1 :: nil");
    for folder in ["fourth", "third", "second", "first", ".", "beside"] {
        write_lists(&scratch, folder);
        solve("from F.").expect_answer(&format!("F = \"{folder}\""));
    }
}

#[test]
fn a_module_is_named_with_or_without_an_extension() {
    let scratch = Scratch::new();
    write_lists(&scratch, "here");
    scratch.write("here/lists.sig", "sig lists.\ntype from string -> o.");
    for name in [
        "here/lists",
        "here/lists.mod",
        "here/lists.sig",
        "here/lists.",
    ] {
        scratch
            .lamprey(&[name, "-b", "-s", "from F."])
            .expect_answer("F = \"here\"");
    }
}

#[test]
fn extensions_may_be_in_upper_case() {
    let scratch = Scratch::new();
    scratch.write("m.MOD", "module m.\ntype q int.\np 1.");
    scratch.write("m.SIG", "sig m.\ntype p int -> o.");
    scratch
        .lamprey(&["m.MOD", "-b", "-s", "p X."])
        .expect_answer("X = 1");
    // Where the file system ignores case, it is found as `m.sig`.
    let message = scratch
        .solve("p q.", &[])
        .expect(2, "")
        .stderr
        .to_lowercase();
    assert!(message.contains("declare it in m.sig"), "{message}");
}

#[test]
fn a_signature_may_be_elsewhere_on_the_path_unless_it_is_another_modules() {
    let scratch = Scratch::with_module("type p int -> o.\np 1.");
    scratch.write("other/m.sig", "sig m.");
    scratch
        .solve("p X.", &["-p", "other"])
        .expect(2, "`p` is hidden");
    scratch.write("other/m.mod", "module m.");
    scratch
        .solve("p X.", &["-p", "other"])
        .expect_answer("X = 1");
}

#[test]
fn a_signature_alone_can_be_checked() {
    let scratch = Scratch::new();
    scratch.write("s.sig", "sig s.\ntype p t -> o.");
    scratch.lamprey(&["check", "s.sig"]).expect(2, "s.sig:2:8");
    scratch.write("s.sig", "sig s.\ntype p int -> o.");
    scratch.lamprey(&["check", "s.sig"]).expect(0, "");
}

#[test]
fn one_file_reached_by_two_paths_is_one_module() {
    let scratch = Scratch::with_module("accumulate sub/a, fixed.");
    scratch.write("sub/a.mod", "module a.\naccumulate fixed.");
    scratch.write("fixed.sig", "sig fixed.\nexportdef p int -> o.");
    scratch.write("fixed.mod", "module fixed.\np 1.");
    let by_full_path = scratch.path().join("m");
    scratch
        .lamprey(&[
            by_full_path.to_str().unwrap(),
            "-b",
            "-m",
            "1",
            "-s",
            "p X.",
        ])
        .expect_answer("X = 1");
}

#[test]
fn a_module_in_two_places_with_different_texts_draws_one_warning() {
    let scratch = Scratch::with_module("accumulate lists.\naccum_sig lists.");
    let warnings = |module| {
        let outcome = scratch.lamprey(&[module, "-p", "far", "-p", ".", "-b", "-s", "true."]);
        outcome.expect(0, "yes").stderr.clone()
    };
    write_lists(&scratch, ".");
    scratch.write("far/lists.mod", scratch.read("lists.mod"));
    assert_eq!(warnings("m"), "yes\n");
    write_lists(&scratch, "far");
    for module in ["m", "lists"] {
        let text = warnings(module);
        let note = &format!("lists.mod is used, and far{MAIN_SEPARATOR}lists.mod is not");
        assert_eq!(text.matches(note).count(), 1, "{text}");
    }
}
