//! What is particular to Windows. `.ci/windows` runs this under Wine.

use crate::common::{BINARY, Outcome, Scratch, run};

#[test]
fn a_path_may_have_backslashes_a_drive_and_any_case() {
    let scratch = Scratch::new();
    scratch.write("my files/m.mod", "module m. accumulate n.");
    scratch.write("my files/n.mod", "module n. type p int -> o. p 7.");
    let full = scratch.path().join("my files").join("m");
    for path in [r"my files\m", r".\MY FILES\m.MOD", full.to_str().unwrap()] {
        let outcome = scratch.lamprey(&[path, "-b", "-s", "p X."]);
        outcome.expect_answer("X = 7");
    }
}

#[test]
fn the_tools_work_as_copies_of_the_binary() {
    let scratch = Scratch::new();
    scratch.write("own/lists.sig", "sig lists. type from string -> o.");
    scratch.write("own/lists.mod", r#"module lists. from "own"."#);
    scratch.write("top.sig", "sig top. accum_sig lists.");
    scratch.write("top.mod", "module top. accumulate lists.");
    let tool = |name: &str, tjpath: &str, args: &[&str]| -> Outcome {
        let copy = scratch.path().join(name);
        std::fs::copy(BINARY, &copy).unwrap();
        run(scratch.command(copy).env("TJPATH", tjpath).args(args), "")
    };
    let with_drive = format!("none;{}", scratch.path().join("own").display());
    tool("tjcc.exe", &with_drive, &["top"]).expect(0, "");
    tool("TJLINK.EXE", &with_drive, &["top"]).expect(0, "");
    tool("tjsim.exe", "", &["top", "-b", "-s", "from X."]).expect_answer(r#"X = "own""#);
    let rules = tool("tjdepend.exe", "none;own", &["top"]).stdout;
    assert!(
        rules.ends_with("top.lp: top.lpo own/lists.lpo\n"),
        "{rules}"
    );
}

#[test]
fn system_gives_cmd_its_line_as_written() {
    let query = r#"system "echo \"a  b\"> \"the file\" & exit 3" Status."#;
    let scratch = Scratch::with_module("");
    scratch.solve(query, &[]).expect_answer("Status = 768");
    assert_eq!(scratch.read("the file").trim_end(), r#""a  b""#);
}

#[test]
fn edit_passes_a_path_with_spaces() {
    let scratch = Scratch::new();
    scratch.write("my files/m.mod", "module m.");
    let mut command = scratch.command(BINARY);
    let outcome = run(
        command.arg(r"my files\m").env("EDITOR", "type"),
        ":edit\r\n",
    );
    assert!(outcome.stdout.contains("module m.Loaded m."), "{outcome}");
}
