//! The binary under the names of Teyjus's tools.

use crate::common::{BINARY, Scratch};

/// The whole of a `.lpo` or `.lp` file of version 1.
const OLD_STAMP: &str =
    "Checked by Lamprey, which runs the module's source. Only make needs this file.\n";

fn tools() -> Scratch {
    let scratch = Scratch::new();
    std::fs::create_dir(scratch.path().join("bin")).unwrap();
    for tool in ["tjcc", "tjlink", "tjsim", "tjdepend"] {
        std::os::unix::fs::symlink(BINARY, scratch.path().join("bin").join(tool)).unwrap();
    }
    scratch
}

/// Writes a module whose `from` gives `place`, with its signature.
fn write_marked(scratch: &Scratch, path: &str, place: &str) {
    let name = path.rsplit('/').next().unwrap();
    let signature = format!("sig {name}. type from string -> o.");
    scratch.write(format!("{path}.sig"), signature);
    scratch.write(
        format!("{path}.mod"),
        format!("module {name}. from \"{place}\"."),
    );
}

/// Writes a module that passes on the `from` of another.
fn write_user(scratch: &Scratch, path: &str, other: &str) {
    let name = path.rsplit('/').next().unwrap();
    write_marked(scratch, path, "");
    scratch.write(
        format!("{path}.mod"),
        format!("module {name}. accumulate {other}."),
    );
}

/// Runs a script that ends in a call of `tjsim`, and expects `from` to give `place`.
#[track_caller]
fn expect_from(scratch: &Scratch, script: &str, place: &str) {
    let outcome = scratch.shell(&format!("set -e; {script} -b -s 'from X.'"));
    outcome.expect_answer(&format!("X = \"{place}\""));
    assert_eq!(outcome.stderr, "yes\n");
}

fn project() -> Scratch {
    let scratch = tools();
    scratch.write(
        "top.sig",
        "sig top. accum_sig shared. type p list int -> o.",
    );
    scratch.write(
        "top.mod",
        "module top. accumulate mid, lists. p L :- q X, append [X] [2] L.",
    );
    scratch.write("mid.sig", "sig mid. type q int -> o.");
    scratch.write("mid.mod", "module mid. import low. q X :- r X.");
    scratch.write("low.sig", "sig low. type r int -> o.");
    scratch.write("low.mod", "module low. r 1.");
    scratch.write("shared.sig", "sig shared.");
    scratch
}

#[test]
fn compile_link_and_simulate() {
    let scratch = project();
    let script =
        "tjcc top && tjlink top && test -f top.lpo && tjsim top.lp -b -s 'p L.' && test -f top.lp";
    scratch.shell(script).expect_answer("L = 1 :: 2 :: nil");
    scratch
        .shell("tjcc -p . -o other low.mod && test -f other && tjlink -V low")
        .expect(0, "low.lp");
    for tool in ["tjcc", "tjlink", "tjsim", "tjdepend"] {
        assert!(
            scratch
                .shell(&format!("{tool} -v"))
                .stdout
                .contains(env!("CARGO_PKG_VERSION"))
        );
    }
}

#[test]
fn a_wrong_module_leaves_no_file() {
    let scratch = project();
    scratch.write("low.mod", "module low.\nr \"one\".");
    scratch.shell("tjcc low").expect(2, "low.mod:2");
    scratch.shell("tjlink top").expect(2, "low.mod:2");
    assert!(!scratch.path().join("low.lpo").exists() && !scratch.path().join("top.lp").exists());
}

#[test]
fn dependencies_leave_out_the_library() {
    let expected = "top.lpo: top.mod top.sig mid.sig shared.sig\nlow.lpo: low.mod low.sig\n\
                    top.lp: top.lpo mid.lpo low.lpo\nlow.lp: low.lpo\n";
    assert_eq!(
        project().shell("tjdepend top.mod low").expect(0, "").stdout,
        expected
    );
}

#[test]
fn make_rebuilds_only_what_has_changed() {
    let scratch = project();
    if scratch.shell("command -v make").status != Some(0) {
        return eprintln!("skipped: make is not installed");
    }
    let makefile = "top.lp:\n%.lpo: %.mod %.sig\n\ttjcc $*\n%.lp: %.lpo\n\ttjlink $*\n\
                    rules: *.mod *.sig\n\t@tjdepend *.mod > rules\n-include rules\n";
    scratch.write("Makefile", makefile);
    let built = scratch.shell("make");
    assert_eq!(
        built.expect(0, "").stdout,
        "tjcc top\ntjcc mid\ntjcc low\ntjlink top\n"
    );
    let rebuilt = scratch.shell("touch -t 200001010000 * && touch low.mod && make");
    assert_eq!(rebuilt.expect(0, "").stdout, "tjcc low\ntjlink top\n");
}

#[test]
fn tjsim_runs_what_was_linked() {
    let scratch = tools();
    write_marked(&scratch, "here/own/lists", "own");
    write_user(&scratch, "here/top", "lists");
    let build = "cd here; (cd own; tjcc lists); TJPATH=own tjcc top; TJPATH=own tjlink top";
    expect_from(&scratch, &format!("{build}; tjsim top"), "own");
    expect_from(&scratch, "cp here/top.lp .; tjsim top", "own");
    expect_from(&scratch, "mv here there; cd there; tjsim top", "own");
    write_marked(&scratch, "there/own/lists", "edited");
    expect_from(&scratch, "cd there; tjsim top", "edited");
    let lost = scratch.shell("cd there; rm -r own; tjsim top -b");
    lost.expect(0, "lists.mod, which has gone");
}

#[test]
fn tjlink_follows_an_object_to_its_source_and_its_signatures() {
    let scratch = tools();
    write_marked(&scratch, "src/low", "src");
    write_user(&scratch, "top", "low");
    scratch.write("src/low.sig", "sig low. accum_sig common.");
    scratch.write("include/common.sig", "sig common. type from string -> o.");
    let build = "mkdir out; export TJPATH=src:include; tjcc low -o out/low.lpo; tjcc top";
    let script = format!("{build}; TJPATH=out tjlink top; unset TJPATH; tjsim top");
    expect_from(&scratch, &script, "src");
}

#[test]
fn files_of_version_1_and_bytecode_still_work() {
    for stamp in [OLD_STAMP.as_bytes(), b"\0\0\0\x03\xff top"] {
        let scratch = tools();
        write_marked(&scratch, "own/low", "own");
        write_user(&scratch, "top", "low");
        for name in ["own/low.lpo", "top.lpo", "top.lp"] {
            scratch.write(name, stamp);
        }
        expect_from(&scratch, "TJPATH=own tjsim top", "own");
        expect_from(&scratch, "tjsim -p own top.lp", "own");
        expect_from(&scratch, "TJPATH=own tjlink top; tjsim top", "own");
    }
}

#[test]
fn files_of_version_2_keep_their_meaning() {
    let scratch = tools();
    write_marked(&scratch, "own/lists", "own");
    write_user(&scratch, "src/top", "lists");
    let stamp = r#"{"version": 2, "source": ["src/top.mod", "/gone/src/top.mod"], "signatures": [],
        "modules": [{"name": "lists", "file": ["own/lists.mod", "/gone/own/lists.mod"]}]}"#;
    scratch.write("top.lp", stamp);
    expect_from(&scratch, "tjsim top", "own");
}

#[test]
fn the_last_path_flag_of_tjsim_comes_first() {
    let scratch = tools();
    for folder in [".", "v2", "v3"] {
        write_marked(&scratch, &format!("{folder}/low"), folder);
        write_user(&scratch, &format!("{folder}/m"), "low");
    }
    expect_from(&scratch, "tjsim -p v2/ m", "v2");
    expect_from(&scratch, "tjsim -p v2/ -p v3 m", "v3");
    expect_from(&scratch, "tjsim -p nowhere m", ".");
    let script = "(cd v2; tjcc low; tjcc m; tjlink m); mkdir out; cp v2/m.lp out/old-m.lp
                  tjsim -p out/old- m";
    expect_from(&scratch, script, "v2");
}

#[test]
fn the_working_folder_comes_before_the_folder_of_the_file_that_asks() {
    let scratch = tools();
    write_marked(&scratch, "cfg", "working");
    write_marked(&scratch, "lib/cfg", "lib");
    write_user(&scratch, "lib/eng", "cfg");
    write_user(&scratch, "top", "eng");
    expect_from(&scratch, "TJPATH=lib tjsim top", "working");
    let build = "(cd lib; tjcc cfg; tjcc eng); export TJPATH=lib; tjcc cfg; tjcc top; tjlink top";
    expect_from(&scratch, &format!("{build}; tjsim top"), "working");
    let rules = scratch.shell("TJPATH=lib tjdepend top").stdout;
    assert!(
        rules.ends_with("top.lp: top.lpo lib/eng.lpo cfg.lpo\n"),
        "{rules}"
    );
}

#[test]
fn tjcc_reads_only_the_signatures_of_other_modules() {
    let scratch = project();
    scratch.shell("rm mid.mod && tjcc top").expect(0, "");
    scratch.shell("tjlink top").expect(2, "`mid`");
    scratch.write("mid.mod", "module mid. q (");
    scratch.shell("tjcc top").expect(0, "");
}

#[test]
fn tjdepend_gives_every_rule_though_a_module_is_wrong() {
    let scratch = project();
    let rules = scratch.shell("tjdepend *.mod").stdout;
    scratch.write("low.sig", "sig low. type r undeclared -> o.");
    assert_eq!(scratch.shell("tjdepend *.mod").expect(0, "").stdout, rules);
    assert_eq!(rules.lines().count(), 6);
    scratch.shell("rm low.mod; tjdepend top").expect(2, "`low`");
}

#[test]
fn tjdepend_escapes_or_refuses_what_make_would_misread() {
    let scratch = tools();
    for folder in ["a=b", "a;b", "a%b #$:"] {
        write_marked(&scratch, &format!("{folder}/m"), "");
    }
    for folder in ["a=b", "a;b"] {
        let refused = scratch.shell(&format!("tjdepend '{folder}/m'"));
        assert_eq!(refused.expect(2, "make cannot read").stdout, "");
    }
    let rules = scratch.shell("tjdepend 'a%b #$:/m'").stdout;
    let expected = r"a\%b\ \#$$\:/m.lp: a%b\ \#$$\:/m.lpo";
    assert_eq!(rules.lines().last(), Some(expected));
}

#[test]
fn what_teyjus_takes_on_its_command_lines_is_taken() {
    let scratch = tools();
    write_marked(&scratch, "m", "here");
    let script = "tjcc -o a -o b m; test -f b -a ! -f a; tjcc -o '' -p '' m.anything; test -f m.lpo
                  tjlink -V -V m.lpo 2> log; tjsim '' -b; tjsim -p '' -k 1_000 -e -1 -m 0x10 m.";
    expect_from(&scratch, script, "here");
    scratch.write(
        "two.parts.mod",
        scratch.read("m.mod").replace("here", "dotted"),
    );
    scratch.write("two.parts.sig", scratch.read("m.sig"));
    expect_from(&scratch, "tjcc two.parts; tjsim two.parts", "dotted");
}
