//! The binary under the names of Teyjus's tools.

use crate::common::{BINARY, Scratch};

fn project() -> Scratch {
    let scratch = Scratch::new();
    std::fs::create_dir(scratch.path().join("bin")).unwrap();
    for tool in ["tjcc", "tjlink", "tjsim", "tjdepend"] {
        std::os::unix::fs::symlink(BINARY, scratch.path().join("bin").join(tool)).unwrap();
    }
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
