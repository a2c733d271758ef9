//! `--why`: derivations, and the reasons for a `no`.

use insta::assert_snapshot;
use lamprey::{Capture, Engine};

use super::{TYPING, transcript};
use crate::common::{Scratch, answers, engine};

fn explanation(engine: &mut Engine, query: &str) -> String {
    engine.options_mut().why = true;
    let mut answers = engine.query(query).unwrap();
    answers.next().transpose().unwrap();
    answers.explanation().unwrap().to_owned()
}

#[test]
fn a_derivation_names_its_clauses_assumptions_and_constants() {
    assert_snapshot!(transcript(
        TYPING,
        &[
            r"of (app (lam f\ lam y\ app f y) (lam z\ z)) T. --why",
            r"of (app (lam f\ lam y\ app f y) (lam z\ z)) T. --why=2",
            r"pi zero\ (pi t\ of zero t :- t = nat) => of zero T. --why",
            r"D = (pi t\ of (app t t) nat), D => of (app zero zero) T. --why -m 1",
            "true. --why",
        ]
    ));
}

#[test]
fn a_derivation_has_only_what_backtracking_has_left() {
    let body = "type p, q, r int -> o.
p X :- q X, X > 1, not (q 7), (r X, fail ; r 0 ; r 5).
q 1.
q 2 :- all_answers r L, L = [_, _].
r 0.
r 2.";
    assert_snapshot!(transcript(body, &["p X. --why", "q X. --why"]));
}

#[test]
fn the_library_is_folded_unless_a_depth_is_given() {
    let body = "accumulate lists.
type double int -> int -> o.
double X Y :- X > 0, Y is 2 * X.
type total list int -> int -> o.
total L N :- map double L K, sum_list K N.";
    assert_snapshot!(transcript(
        body,
        &[
            "total [1, 2] N. --why",
            "total [1] N. --why=3",
            "total [1, 0] N. --why",
            "total [1] 5. --why",
            "member 3 [1, 2]. --why",
        ]
    ));
}

#[test]
fn each_kind_of_clash_is_named() {
    let body = r#"kind tm type.
type a, b tm. type f tm -> tm. type lam (tm -> tm) -> tm.
type same tm -> tm -> o.
same X X.
type pick, reveal, flat tm -> o.
pick (f a).
pick (lam x\ x).
local secret tm.
reveal (f secret).
flat (lam x\ Y) :- same Y a.
type show A -> o.
show (X : int).
show (X : list int).
type sign int -> string -> o.
sign N S :- N < 0, S = "minus".
sign N S :- N >= 0, !, S = "plus".
sign 0 "zero".
type outer o.
outer :- !, pick b.
outer.
type free, lost tm -> o.
free X :- not (pick X)."#;
    assert_snapshot!(transcript(
        body,
        &[
            "pick (f b). --why",
            "same X (f X). --why",
            r"sigma Y\ pi x\ same (f x) Y. --why",
            r"flat (lam x\ f x). --why",
            "reveal X. --why",
            r#"show ["a"]. --why"#,
            r#"sign 0 "zero". --why"#,
            "outer. --why",
            "free (f X). --why",
            "lost a. --why",
            r"X = f Y, pi y\ Y = y. --why",
            r"(pi t\ lost (f t) :- fail) => lost b => lost (f a). --why",
            r"D = (pi t\ lost (f t)), D => lost a. --why",
        ]
    ));
}

#[test]
fn the_failure_that_got_furthest_is_blamed() {
    let forgetful = TYPING.replace("of x A => ", "");
    let query = r"of (app (lam f\ zero) (lam y\ y)) T. --why";
    assert_snapshot!(transcript(&forgetful, &[query]));
    assert_snapshot!(transcript(TYPING, &[r"of (lam x\ app x x) T. --why"]));
}

#[test]
fn a_failure_that_the_program_got_over_is_not_blamed() {
    let mut engine = engine(
        "type main, choose, long, short o. type wrong int -> o.
         main :- choose, not long, wrong 1.
         choose :- long. choose.
         long :- short, short, short, wrong 2.
         short. wrong 0.",
    );
    let text = explanation(&mut engine, "main.");
    assert!(
        text.starts_with("The likeliest cause of the failure is `wrong 1`"),
        "{text}"
    );
}

#[test]
fn a_guard_that_fails_at_once_is_not_blamed() {
    let body = "type size, known int -> int -> o. type special int -> o.
special 0.
size X 0 :- special X, !.
size X N :- known X N, !.
size 1 1.";
    let queries = ["size 2 N. --why", r"pi n\ known 2 n => size 2 N. --why"];
    assert_snapshot!(transcript(body, &queries));
}

const LOOPS: &str = "type down, deep, even, odd, wide int -> o.
down 0 :- !.
down N :- M is N - 1, down M.
even N :- N > 0, M is N - 1, odd M.
odd N :- N > 0, M is N - 1, (M < 0 ; even M).
deep N :- N > 0, M is N - 1, deep M, true = true.
wide N :- N > 0, M is N - 1, (wide M ; wide M).";

#[test]
fn long_explanations_fit_a_screen() {
    let queries = ["down 100. --why", "even 100. --why", "deep 100. --why"];
    assert_snapshot!(transcript(LOOPS, &queries));
    let table = String::from_iter((0..100).map(|n| format!("row {n} {n}.\n")));
    let mut engine = engine(&format!("type row int -> int -> o.\n{table}"));
    let text = explanation(&mut engine, "row 50 51.");
    assert!(
        text.contains("m.mod:53: in argument 2, `51` clashes with `50`"),
        "{text}"
    );
    assert!(
        text.contains("90 more clauses") && text.lines().count() < 24,
        "{text}"
    );
}

#[test]
fn the_call_that_began_a_recursion_stays_in_the_chain() {
    let body = "type a, b, c, d, e o. type find int -> list int -> o.
a :- b. b :- c. c :- d. d :- e.
e :- find 0 [1, 2, 3, 4, 5, 6, 7, 8, 9, 1, 2, 3, 4, 5, 6, 7, 8, 9, 1, 2, 3, 4, 5].
find X [X | _].
find X [_ | L] :- find X L.";
    assert_snapshot!(transcript(body, &["a. --why"]));
}

#[test]
fn a_tabled_answer_shows_one_derivation() {
    let body = "type road, reach, fib int -> int -> o.
tabled reach, fib.
reach X Z :- reach X Y, road Y Z.
reach X Y :- road X Y.
road 1 2. road 2 3. road 3 1.
fib 0 1. fib 1 1.
fib N F :- N > 1, A is N - 1, B is N - 2, fib A G, fib B H, F is G + H.";
    assert_snapshot!(transcript(
        body,
        &[
            "reach 1 1. --why",
            "reach 1 1. --why=2",
            "not (reach 1 X, fail), reach 1 3. --why --collect-always",
            "fib 4 F. --why=9",
            "fib 40 F. --why",
            "reach 1 4. --why",
            "reach 4 X. --why",
        ]
    ));
}

#[test]
fn a_long_search_is_explained_in_the_memory_of_a_short_one() {
    let mut engine = engine(LOOPS);
    engine.options_mut().max_memory = 1 << 20;
    // To keep as little as 64 bytes for each round would pass that limit.
    assert!(explanation(&mut engine, "down 20000.").contains("down 19999"));
    assert!(explanation(&mut engine, "even 20000.").contains("failure is `even 0`"));
    assert!(explanation(&mut engine, "wide 13.").contains("failure is `wide 0`"));
}

#[test]
fn a_refusal_of_memory_is_survived() {
    let (mut engine, mut refusals) = (engine(TYPING), 0);
    engine.options_mut().why = true;
    for query in [r"of (lam x\ x) T.", r"of (lam x\ app x x) T."] {
        for grants in 0.. {
            engine.options_mut().grants = Some(grants);
            match answers(&mut engine, query) {
                Ok(_) => break,
                Err(error) => assert_eq!(error.kind(), lamprey::ErrorKind::MemoryLimit),
            }
            refusals += 1;
        }
    }
    assert!(refusals > 20);
}

#[test]
fn explaining_repeats_no_effect_and_spends_no_step() {
    let (mut engine, output) = (engine(LOOPS), Capture::new());
    engine.set_output(output.clone());
    engine.options_mut().max_steps = Some(110);
    assert!(explanation(&mut engine, r#"print "a", down 100, fail."#).contains("`fail`"));
    assert_eq!(output.take(), b"a");
}

#[test]
fn an_explanation_is_about_the_latest_result() {
    let mut engine = engine("type p int -> o.\np 1.\np 2.\np X :- p2 X.\ntype p2 int -> o.");
    assert_eq!(engine.query("p 5.").unwrap().explanation(), None);
    engine.options_mut().why = true;
    let mut answers = engine.query("p X.").unwrap();
    for line in ["p 1  % m.mod:3", "p 2  % m.mod:4"] {
        answers.next().unwrap().unwrap();
        assert!(answers.explanation().unwrap().contains(line));
    }
    assert!(answers.next().is_none() && answers.explanation().is_none());
}

#[test]
fn the_prompt_explains_one_query() {
    let script = ":why of zero nat.\n:why 1 of (app (lam x\\ x) zero) nat\n:why 1 is 2.\nof zero nat.\n:why\n";
    let outcome = Scratch::with_module(TYPING).lamprey_with_input(&["m"], script);
    assert_snapshot!(outcome.stderr);
}

#[test]
fn spying_traces_one_predicate() {
    let queries = [
        "even 2. --spy odd",
        "even 1. --spy odd --spy is",
        "even 1. --spy nil",
    ];
    assert_snapshot!(transcript(LOOPS, &queries));
}
