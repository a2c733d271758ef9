//! The chain of calls in a run-time error.

use insta::assert_snapshot;

use super::transcript;

#[test]
fn an_error_in_the_library_points_at_the_users_line() {
    let body = "accumulate lists.
type total, mean, report, either list int -> int -> o.
total L N :- sum_list L N.
mean L N :- length L Count, total L Sum, N is Sum div Count.
report L N :- print \"\", mean L N.
either [] N :- sum_list [1, _] N.
either [X] N :- sum_list [X, _] N.";
    assert_snapshot!(transcript(
        body,
        &[
            "sum_list [1, X, 3] N.",
            "total [1, X, 3] N.",
            "report [1, X, 3] N.",
            "report [] N.",
            "map total [[1], [X]] N.",
            "either [1] N.",
            "either [] N ; either [1] N.",
        ]
    ));
}

#[test]
fn repeats_are_folded() {
    let body = "type ping, pong, start int -> o.
ping N :- M is N + 1, pong M, fail.
pong N :- ping N, fail.
start N :- ping N.";
    assert_snapshot!(transcript(body, &["start 0. --max-steps 1000"]));
}

#[test]
fn a_long_chain_is_cut_in_the_middle() {
    let clause = |n| format!("type p{n} o. p{n} :- p{}, fail.\n", n + 1);
    let body = String::from_iter((0..20).map(clause)) + "type p20 o. p20 :- _ is 1 div 0.";
    let text = transcript(&body, &["p0."]);
    assert_snapshot!(text.split_once("?- ").unwrap().1);
}

#[cfg(unix)]
#[test]
fn ctrl_c_shows_the_chain() {
    let body =
        "type spin, main o.\nspin :- spin.\nmain :- print \"go\\n\", flush std_out, spin, fail.";
    let scratch = crate::common::Scratch::with_module(body);
    let mut terminal = crate::prompt::pty::Terminal::at_prompt(&scratch);
    terminal.send("main.\n").expect("go\r\n");
    terminal.interrupt().expect("the query was interrupted");
    terminal.finish("m.mod:4:");
}
