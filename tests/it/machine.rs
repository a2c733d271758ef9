//! The machine's short cuts: each must give the plain answer, and must really be taken.

use lamprey::{Engine, ErrorKind, Strategy};

use crate::common::{answers, engine};

const MODULE: &str = r#"
kind tm type.
type u tm.  type app tm -> tm -> tm.  type lam (tm -> tm) -> tm.
type split (tm -> tm -> tm) -> tm.

type sign int -> string -> o.
sign N "plus" :- N > 0.
sign N "minus" :- N < 0.
sign 0 "zero".

type edge tm -> int -> real -> o.
edge (app u u) 1 0.5.
edge (app u (app u u)) 2 0.0.
edge (lam x\ x) 3 1.5.

type count int -> o.
count N :- N =< 0, !.
count N :- M is N - 1, count M.

type body tm -> (tm -> tm) -> o.
body (lam x\ F x) F.

type exchange tm -> tm -> o.
exchange (split F) (split G) :- pi x\ pi y\ G y x = F x y.

type grow int -> tm -> tm -> o.
grow 0 End End :- !.
grow N End (app u T) :- M is N - 1, grow M End T.

type same A -> A -> o.
same X X.

type double int -> (A -> A -> A) -> A -> A -> o.
double 0 _ T T :- !.
double N Join T U :- M is N - 1, sigma V\ (V = Join T T, double M Join V U).

type rules int -> o -> o -> o.
rules 0 D D :- !.
rules N D E :- M is N - 1, rules M (D & D) E.
"#;

/// The first answer, and whether the machine has a choice left after it.
fn first(engine: &mut Engine, query: &str) -> (String, bool) {
    let mut answers = engine.query(query).unwrap();
    let answer = answers.next().unwrap().unwrap().to_string();
    (answer, answers.may_have_more())
}

#[test]
fn any_argument_part_or_guard_can_rule_out_the_other_clauses() {
    let mut engine = engine(MODULE);
    for (query, answer) in [
        ("sign 5 S.", r#"S = "plus""#),
        ("sigma N\\ N is 0 - 5, sign N S.", r#"S = "minus""#),
        ("sign 0 S.", r#"S = "zero""#),
        ("edge _ 1 R.", "R = 0.500000"),
        ("edge _ N 0.5.", "N = 1"),
        ("sigma Z\\ Z is ~ 0.0, edge _ N Z.", "N = 2"),
    ] {
        assert_eq!(
            first(&mut engine, query),
            (answer.to_owned(), false),
            "{query}"
        );
    }
    // An operand that is an expression is left to the clause.
    assert_eq!(
        answers(&mut engine, "sign (1 - 3) S.").unwrap(),
        [r#"S = "minus""#]
    );
}

#[test]
fn a_guard_before_a_cut_needs_no_choice_point() {
    let mut engine = engine(MODULE);
    engine.options_mut().profile = true;
    let mut answers = engine.query("count 100.").unwrap();
    answers.next().unwrap().unwrap();
    let row = &answers.profile()[0];
    assert_eq!((row.calls, row.choice_points), (101, 0));
}

#[test]
fn abstractions_taken_without_a_copy_print_as_the_textbook_has_them() {
    for &strategy in Strategy::ALL {
        let mut engine = engine(MODULE);
        engine.options_mut().strategy = strategy;
        for (query, answer) in [
            (r"body (lam y\ app y u) F.", r"F = W1\ app W1 u"),
            ("body (lam (app u)) F.", r"F = W1\ app u W1"),
            ("body T (app u).", r"T = lam (W1\ app u W1)"),
            (
                r"exchange (split x\ y\ app x (lam z\ y)) T.",
                r"T = split (W1\ W2\ app W2 (lam (W3\ W1)))",
            ),
            (
                r"(x\ y\ app (F x y) y) = (x\ y\ app (lam z\ x) y).",
                r"F = W1\ W2\ lam (W3\ W1)",
            ),
        ] {
            assert_eq!(
                answers(&mut engine, query).unwrap(),
                [answer],
                "{strategy}: {query}"
            );
        }
        let escaping = r"(x\ y\ app (F y) y) = (x\ y\ app (lam z\ x) y).";
        assert!(answers(&mut engine, escaping).unwrap().is_empty());
    }
}

#[test]
fn a_term_that_was_ground_only_before_backtracking_is_checked_again() {
    let mut engine = engine(MODULE);
    let query = |last: &str| {
        format!(r"sigma T\ sigma End\ grow 200 End T, (End = u, same _ T, fail ; {last}).")
    };
    assert!(
        answers(&mut engine, &query("same End T"))
            .unwrap()
            .is_empty()
    );
    assert_eq!(answers(&mut engine, &query("same End u")).unwrap().len(), 1);
}

#[test]
fn the_occurs_check_visits_shared_terms_once() {
    let mut engine = engine(MODULE);
    engine.options_mut().max_steps = Some(1_000_000);
    let query = |last: &str| format!(r"sigma X\ sigma T\ double 60 app X T, {last}.");
    assert_eq!(answers(&mut engine, &query("X = u")).unwrap().len(), 1);
    assert!(answers(&mut engine, &query("same X T")).unwrap().is_empty());
}

#[test]
fn work_that_makes_no_call_is_still_limited() {
    let mut engine = engine(MODULE);
    engine.options_mut().max_steps = Some(20_000);
    let disjunctions = format!("{}fail.", "(true ; true), ".repeat(60));
    let formula = r"sigma D\ rules 60 (count 7) D, (D => true).";
    for query in [&disjunctions, formula] {
        assert_eq!(
            answers(&mut engine, query).unwrap_err().kind(),
            ErrorKind::StepLimit,
            "{query}"
        );
    }
}

#[test]
fn a_clause_too_large_for_a_frame_is_an_error() {
    let blanks = vec!["_"; 70_000].join(", ");
    let mut engine = engine(&format!(
        "type p list int -> o. type q o.\nq :- (p [{blanks}] :- q) => true."
    ));
    let error = answers(&mut engine, "q.").unwrap_err();
    assert!(error.to_string().contains("65,000 values"), "{error}");
}

#[test]
fn heads_that_differ_under_a_binder_leave_no_choice() {
    let mut engine = engine(
        r"kind tm type.  type u tm.  type app tm -> tm -> tm.
        type uses (tm -> tm) -> int -> o.
        uses (x\ x) 1.
        uses (x\ app (F x) (G x)) N :- uses F A, uses G B, N is A + B.
        uses (x\ u) 0.",
    );
    assert_eq!(
        first(&mut engine, r"uses (y\ app (app y u) y) N."),
        ("N = 2".to_owned(), false)
    );
}

#[test]
fn clauses_whose_keys_differ_only_deep_down_are_sifted_in_order() {
    let key = |leaf: &str| format!(r"(lam x\ app x (app (app u x) (lam y\ app {leaf} _)))");
    let leaf = |number: usize| format!("(num {number})");
    let facts = (0..40).map(|number| format!("row {} {number}.\n", key(&leaf(number % 20))));
    let mut engine = engine(&format!(
        "{MODULE} type num int -> tm. type row tm -> int -> o.\n{}row {} 40. row {} 41. row {} 42.",
        String::from_iter(facts),
        key("y"),
        key("(F x y)"),
        key(&leaf(99)),
    ));
    let mut rows = |key: String| {
        let found = answers(&mut engine, &format!("row {key} N.")).unwrap();
        Vec::from_iter(found.iter().map(|row| row[4..].parse::<u32>().unwrap()))
    };
    assert_eq!(rows(key(&leaf(7))), [7, 27, 41]);
    assert_eq!(rows(key("y")), [40, 41]);
    assert_eq!(rows(key("x")), [41]);
    assert_eq!(rows("_".to_owned()), Vec::from_iter(0..43));
    // Trying a row builds its key, so few nodes mean few rows.
    let mut nodes = |number| {
        let mut answers = engine
            .query(&format!("row {} N.", key(&leaf(number))))
            .unwrap();
        answers.next().unwrap().unwrap();
        answers.meter().grand_total().nodes
    };
    assert_eq!(nodes(19), nodes(0));
}

#[test]
fn a_variable_keeps_its_name_across_collections() {
    let mut engine = engine(MODULE);
    engine.options_mut().collect_always = true;
    let query = r"sigma T\ sigma X\ sigma S\
        grow 9 u T, term_to_string (app X X) S, count 9,
        sigma R\ term_to_string (app X X) R, R = S.";
    assert_eq!(answers(&mut engine, query).unwrap(), [""]);
}

#[test]
fn a_constant_has_one_name_in_an_answer() {
    let mut engine = engine("kind i type. type f i -> i -> i. type g i -> i.");
    let query = r"pi a\ pi b\ sigma F\ sigma G\ (F (g a) b = g (G (g b) a), X = 1).";
    let answer = answers(&mut engine, query).unwrap().remove(0);
    let mut names = Vec::from_iter(
        answer
            .split('<')
            .filter_map(|rest| rest.split_once('>'))
            .map(|name| name.0),
    );
    assert!(names.len() >= 4, "{answer}");
    names.sort_unstable();
    names.dedup();
    assert_eq!(names.len(), 2, "{answer}");
}

#[test]
fn strings_of_any_length_stay_equal_across_collections() {
    let mut engine = engine(
        r#"type stars int -> list string -> o.
        stars 0 [""] :- !.
        stars N [T, S | L] :- M is N - 1, stars M [S | L], _ is S ^ "garbage", T is S ^ "*"."#,
    );
    engine.options_mut().collect_always = true;
    let query = r"sigma L\ stars 40 [S | L], stars 40 [S | L].";
    let expected = format!(r#"S = "{}""#, "*".repeat(40));
    assert_eq!(answers(&mut engine, query).unwrap(), [expected]);
}

#[test]
fn ints_are_written_in_full_at_the_ends_of_their_range() {
    let mut engine = engine("");
    for value in [0, 7, -7, 10, -100, i64::MAX, i64::MIN] {
        let source = match value {
            0.. => value.to_string(),
            _ => format!("~ {} - 1", -(value + 1)),
        };
        assert_eq!(
            answers(
                &mut engine,
                &format!("N is {source}, S is int_to_string N.")
            )
            .unwrap(),
            [format!("S = \"{value}\"\nN = {value}")]
        );
    }
}
