//! `run` and `check`: flags, formats and exit statuses.

use insta::assert_snapshot;

use crate::common::{BINARY, Scratch, run};

pub const LISTS: &str = "\
type append  list A -> list A -> list A -> o.
append [] L L.
append [X | Xs] L [X | Ys] :- append Xs L Ys.
type nat  int -> o.
nat 0.
nat N :- nat M, N is M + 1.
";

fn count_answers(output: &str) -> usize {
    output.matches("The answer substitution:").count()
}

#[test]
fn batch_output_is_tjsims() {
    let outcome = Scratch::with_module(LISTS).solve("append X Y [1].", &[]);
    let expected = "\nThe answer substitution:\nY = 1 :: nil\nX = nil\n\
                    \nThe answer substitution:\nY = nil\nX = 1 :: nil\n";
    assert_eq!((&*outcome.stdout, &*outcome.stderr), (expected, "yes\n"));
    assert_eq!(outcome.status, Some(0));
}

#[test]
fn delayed_pairs_follow_an_empty_line() {
    let outcome = Scratch::with_module("").solve("F 1 = 2, G 3 = 4.", &[]);
    outcome.expect_answer(
        "G = G\nF = F\n\nThe remaining disagreement pairs list:\n<G 3, 4>\n<F 1, 2>",
    );
}

#[test]
fn a_query_without_variables_is_solved_once_and_prints_no_answer() {
    let scratch = Scratch::with_module(LISTS);
    assert_eq!(
        scratch
            .solve(r#"nat _, print "x"."#, &[])
            .expect(0, "yes")
            .stdout,
        "x"
    );
    assert_eq!(scratch.solve("fail.", &[]).expect(0, "no").stdout, "");
    scratch
        .solve("nat _.", &["-e", "2"])
        .expect(1, "fewer answers");
}

#[test]
fn a_yes_that_rests_on_delayed_pairs_comes_with_a_note() {
    let (scratch, query) = (Scratch::with_module(""), r"sigma F\ F 1 = 2.");
    assert_eq!(
        scratch
            .solve(query, &[])
            .expect(0, "\n<_T1 1, 2>\nyes")
            .stdout,
        ""
    );
    let prompted = scratch.lamprey_with_input(&["m"], query);
    assert!(
        prompted
            .expect(0, "\n<_T1 1, 2>\n")
            .stdout
            .contains("\nyes\n")
    );
}

#[test]
fn maximum_and_expect_count_answers() {
    let scratch = Scratch::with_module(LISTS);
    assert_eq!(
        count_answers(
            &scratch
                .solve("nat N.", &["-m", "3", "-e", "3"])
                .expect(0, "")
                .stdout
        ),
        3
    );
    assert_eq!(
        scratch
            .solve("nat N.", &["--maximum", "0"])
            .expect(0, "")
            .stdout,
        ""
    );
    let too_few = scratch.solve("append X Y [1].", &["--expect", "3"]);
    assert_eq!(
        count_answers(
            &too_few
                .expect(1, "fewer answers than expected: 2 of 3")
                .stdout
        ),
        2
    );
}

#[test]
fn quiet_leaves_only_the_programs_output() {
    let outcome = Scratch::with_module("").solve(r#"X = 1, print "x"."#, &["-q", "-k", "1000"]);
    assert_eq!((&*outcome.stdout, &*outcome.stderr), ("x", ""));
}

#[test]
fn later_queries_run_after_an_error_and_the_worst_status_wins() {
    let outcome = Scratch::new().lamprey(&[
        "-b",
        "-s",
        "X is 1 div 0.",
        "-s",
        "nonsense.",
        "-s",
        "Y = 2.",
    ]);
    assert_eq!(
        outcome.expect(3, "nonsense").stdout,
        "\nThe answer substitution:\nY = 2\n"
    );
}

#[test]
fn answers_before_an_error_stand() {
    let outcome = Scratch::with_module("").solve("X = 1 ; X is 1 div 0.", &[]);
    assert_eq!(count_answers(&outcome.expect(3, "`div`").stdout), 1);
}

#[test]
fn halt_ends_the_process_and_stop_only_the_query() {
    let scratch = Scratch::with_module("");
    let halted = scratch.solve(r#"print "a", halt."#, &["-s", r#"print "b"."#]);
    assert_eq!((&*halted.expect(0, "").stdout, &*halted.stderr), ("a", ""));
    assert_eq!(
        scratch.solve("halt.", &["-e", "1"]).expect(1, "").stderr,
        ""
    );
    scratch.solve("X = 1 ; halt.", &["-e", "1"]).expect(0, "");
    let stopped = scratch.solve(r#"stop ; print "a"."#, &["-s", r#"print "b"."#]);
    assert_eq!(stopped.expect(0, "").stdout, "b");
}

#[test]
fn a_module_is_a_name_or_a_path() {
    let scratch = Scratch::new();
    scratch.write("мои файлы/λ 論理/m.mod", "module m. accumulate n.");
    scratch.write("мои файлы/λ 論理/n.mod", "module n. type p int -> o. p 7.");
    let folder = "мои файлы/λ 論理";
    for name in ["m", "m.mod", "m.sig"] {
        let path = format!("{folder}/{name}");
        scratch
            .lamprey(&["run", &path, "-b", "-s", "p X."])
            .expect_answer("X = 7");
        scratch
            .lamprey(&[name, "-p", folder, "-b", "-s", "p X."])
            .expect_answer("X = 7");
    }
    scratch.lamprey(&["check", "m"]).expect(2, "`m`");
}

#[test]
fn modules_are_sought_in_each_path_flag_and_then_in_tjpath() {
    let scratch = Scratch::new();
    for folder in ["a", "b", "c"] {
        scratch.write(
            format!("{folder}/m.mod"),
            format!("module m. type at string -> o. at \"{folder}\"."),
        );
    }
    let found = |flags: &[&str]| {
        let mut command = scratch.command(BINARY);
        command.env("TJPATH", std::env::join_paths(["none", "", "c"]).unwrap());
        run(command.args(["m", "-b", "-s", "at X."]).args(flags), "")
    };
    found(&[]).expect_answer("X = \"c\"");
    found(&["-p", "b", "-p", "a"]).expect_answer("X = \"b\"");
}

#[test]
fn the_library_is_found_from_an_empty_folder() {
    let scratch = Scratch::with_module("accumulate lists.");
    scratch
        .solve("reverse [1, 2, 3] L.", &[])
        .expect_answer("L = 3 :: 2 :: 1 :: nil");
}

#[test]
fn check_goes_through_every_module() {
    let scratch = Scratch::with_module(LISTS);
    scratch.write("a.mod", "module a.\nfirst.");
    scratch.write("b.mod", "module b.\nsecond.");
    assert_eq!(scratch.lamprey(&["check", "m"]).expect(0, "").stderr, "");
    scratch
        .lamprey(&["check", "a", "m", "b"])
        .expect(2, "a.mod:2:1")
        .expect(2, "b.mod:2:1");
}

#[test]
fn only_check_warns() {
    let scratch = Scratch::with_module("type p int -> o.\np Lonely.");
    scratch.lamprey(&["check", "m"]).expect(0, "Lonely");
    assert_eq!(scratch.solve("p 1.", &[]).stderr, "yes\n");
}

#[test]
fn a_wrong_call_has_status_2_and_lists_what_is_known() {
    let scratch = Scratch::new();
    scratch
        .lamprey(&["--strategy", "lazy"])
        .expect(2, "implicit, explicit, combined, eager, dag, memo");
    scratch
        .lamprey(&["--unify", "full"])
        .expect(2, "pattern, huet");
    scratch
        .lamprey(&["--max-memory", "lots"])
        .expect(2, "such as 200M");
    scratch.lamprey(&["check"]).expect(2, "MODULE");
    scratch.lamprey(&["chek", "m"]).expect(2, "run, check");
}

#[test]
fn help_version_and_completions_go_to_standard_output() {
    let scratch = Scratch::new();
    let says =
        |args: &[&str], words| assert!(scratch.lamprey(args).expect(0, "").stdout.contains(words));
    says(&["--help"], "--max-steps");
    says(&["-v"], env!("CARGO_PKG_VERSION"));
    says(&["--version"], env!("CARGO_PKG_VERSION"));
    for shell in ["bash", "zsh", "fish"] {
        says(&["completions", shell], "no-annotations");
    }
}

#[test]
fn pasted_queries_mean_what_they_look_like() {
    let scratch = Scratch::with_module("");
    scratch
        .solve("X\u{a0}=\u{a0}“a”.", &[])
        .expect_answer("X = \"a\"");
    scratch
        .solve("\u{feff}X = 1.\r\n", &[])
        .expect_answer("X = 1");
    scratch.solve("X = 1 ☃ 2.", &[]).expect(2, "☃");
    scratch.solve("", &[]).expect(2, "error");
}

#[cfg(unix)]
#[test]
fn a_query_in_latin_1_is_read_as_such() {
    let script = r#"lamprey -b -s "$(printf 'N is size "\351".')""#;
    Scratch::new().shell(script).expect_answer("N = 2");
}

/// The module, the call and all that it printed.
fn transcript(body: &str, query: &str, flags: &[&str]) -> String {
    let outcome = Scratch::with_module(body).solve(query, flags);
    format!(
        "module m.\n{}\n--- {query} {}\n{outcome}",
        body.trim_end(),
        flags.join(" ")
    )
}

#[test]
fn a_run_time_error_names_the_builtin_and_the_clause() {
    let body = "type share int -> int -> o.\nshare N Each :-\n  N >= 0, Each is 12 div N.";
    assert_snapshot!(transcript(body, "share 0 X.", &[]));
}

#[test]
fn a_builtin_says_which_argument_is_wrong() {
    let body = "type greet string -> o.\ngreet Name :- print (\"hello \" ^ Name).";
    assert_snapshot!(transcript(body, "greet \"you\".", &[]));
}

#[test]
fn a_limit_is_named() {
    assert_snapshot!(transcript(
        "type loop o.\nloop :- loop.",
        "loop.",
        &["--max-steps", "1000"]
    ));
}

#[test]
fn the_sandbox_is_named() {
    assert_snapshot!(transcript("", "getenv \"HOME\" Home.", &["--sandbox"]));
}

#[test]
fn a_trace_shows_ports_depths_places_and_pi_constants() {
    let body = "kind tm type.\ntype a, c1 tm.\ntype lam (tm -> tm) -> tm.\ntype ok, known tm -> o.\n\
                ok (lam F) :- pi x\\ known x => ok (F x).\nok X :- known X.\nok a.";
    assert_snapshot!(transcript(
        body,
        "ok (lam x\\ lam y\\ x), ok c1.",
        &["--trace"]
    ));
}

#[test]
fn a_profile_counts_calls_by_predicate() {
    let outcome = Scratch::with_module(LISTS).solve("append [1, 2, 3] [] L.", &["--profile"]);
    let row = outcome
        .stderr
        .lines()
        .find(|line| line.contains("append"))
        .unwrap();
    let cells: Vec<_> = row.split('|').map(str::trim).collect();
    assert_eq!(cells[1..4], ["append", "4", "0"], "{outcome}");
}

#[test]
fn stats_go_to_standard_error_and_are_the_same_on_every_run() {
    let scratch = Scratch::with_module("type p (int -> int) -> int -> o.\np F (F (F 1)).");
    let [first, second] = [(); 2].map(|()| scratch.solve("p (x\\ x + 1) Y.", &["--stats"]));
    first
        .expect(0, "beta steps: 2")
        .expect(0, "suspension")
        .expect_answer("Y = 1 + 1 + 1");
    assert_eq!(first.stderr, second.stderr);
}

#[cfg(unix)]
#[test]
fn a_closed_pipe_on_standard_error_ends_the_run() {
    for endless in [
        r"lamprey reduce --steps --format json --term '(\x.x x) (\x.x x)' 2>&1",
        "yes unknown. | lamprey 2>&1 > /dev/null",
    ] {
        let outcome = Scratch::new().shell(&format!("{endless} | head -1"));
        assert_eq!(outcome.expect(0, "").stdout.lines().count(), 1);
    }
}
