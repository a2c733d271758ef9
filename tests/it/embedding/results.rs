//! Rust predicates that give terms, and more than one answer.

use std::sync::Arc;

use lamprey::{Engine, ErrorKind, TermBuf, View};

use super::{constant, in_each_mode, survives_refusals};
use crate::common::answers;

const MODULE: &str = r"module m.
kind tm, box type.
type app tm -> tm -> tm.  type lam (tm -> tm) -> tm.  type wrap A -> box.
local secret tm.
type first, next, both int -> o.
first N :- range 5 9 N, !.
next N :- N < 100.
both S :- range 1 3 A, next A, range 1 3 B, next B, S is 10 * A + B.
type keeps_secret o.
keeps_secret :- swap (app secret (lam x\ x)) (app _ X), X = secret.
";

fn with_predicates() -> Engine {
    let mut engine = Engine::new();
    engine.define("range", "int -> int -> int -> o", |call| {
        let [from, to] = [0, 1].map(|index| call.argument(index).as_int());
        let numbers = from.ok_or("no start")?..to.ok_or("no end")?;
        call.answer_each(numbers, |call, number| {
            call.unify(2, number);
            (number != 1000).then_some(true).ok_or("a thousand".into())
        })
    });
    engine.define("grid", "string -> int -> int -> o", |call| {
        call.unify(0, "cell");
        call.answer_each(0..3, |call, row| {
            call.unify(1, row);
            call.answer_each(0..row, |call, column| {
                call.unify(2, column);
                Ok(true)
            })
        })
    });
    engine.define("lines", "string -> o", |call| {
        call.answer_each(0.., |call, number: u64| {
            call.unify(0, format!("{number:01000}"));
            Ok(true)
        })
    });
    engine.define("identity", "A -> o", |call| {
        let body = TermBuf::abstraction("x", TermBuf::bound("x", []));
        call.unify_term(0, constant("lam", [body]));
        Ok(true)
    });
    engine.define("swap", "A -> A -> o", |call| {
        let View::Constant(name, parts) = call.argument(0).view() else {
            return Ok(false);
        };
        call.unify_term(1, constant(name, [parts[1].into(), parts[0].into()]));
        Ok(true)
    });
    engine.define("part", "A -> B -> o", |call| {
        let (View::Constant(_, parts) | View::Variable(_, parts)) = call.argument(0).view() else {
            return Ok(false);
        };
        let parts = Vec::from_iter(parts.into_iter().map(TermBuf::from));
        call.answer_each(parts, |call, part| {
            call.unify_term(1, part);
            Ok(true)
        })
    });
    let mut kept = None;
    engine.define("earlier", "A -> A -> o", move |call| {
        let term = kept.get_or_insert_with(|| TermBuf::from(call.argument(0)));
        call.unify_term(1, term.clone());
        Ok(true)
    });
    engine.add_source("m.mod", MODULE);
    engine.load("m").unwrap();
    engine
}

#[test]
fn answers_come_on_backtracking() {
    let cases: [(&str, &[&str]); 9] = [
        ("range 1 4 N.", &["N = 1", "N = 2", "N = 3"]),
        ("range 1 1 N.", &[]),
        ("range 1 9 7, N = 0.", &["N = 0"]),
        ("first N ; first N.", &["N = 5", "N = 5"]),
        ("both S.", &["S = 11", "S = 12", "S = 21", "S = 22"]),
        ("range 1 3 N, first _, not (range 2 9 N).", &["N = 1"]),
        ("all_answers (range 1 3) L.", &["L = 1 :: 2 :: nil"]),
        (
            r"sigma R\ sigma C\ grid S R C, N is 10 * R + C.",
            &[
                "N = 10\nS = \"cell\"",
                "N = 20\nS = \"cell\"",
                "N = 21\nS = \"cell\"",
            ],
        ),
        (
            r"sigma M\ range 0 400 M, next 0, M = 399, N = M.",
            &["N = 399"],
        ),
    ];
    in_each_mode(&mut with_predicates(), |engine| {
        for (query, expected) in cases {
            assert_eq!(answers(engine, query).unwrap(), expected, "{query}");
        }
    });
}

#[test]
fn the_last_item_leaves_no_choice_and_an_error_ends_the_series() {
    let mut engine = with_predicates();
    let mut found = engine.query("range 1 3 N.").unwrap();
    assert!(found.next().is_some() && found.may_have_more());
    assert!(found.next().is_some() && !found.may_have_more());
    drop(found);
    let found = Vec::from_iter(engine.query("range 999 2000 N.").unwrap());
    let [Ok(_), Err(error)] = &found[..] else {
        panic!("{found:?}")
    };
    assert!(error.to_string().contains("`range`: a thousand"), "{error}");
}

#[test]
fn an_endless_series_meets_the_step_limit_in_little_memory() {
    let mut engine = with_predicates();
    engine.options_mut().max_steps = Some(5000);
    engine.options_mut().max_memory = 1 << 20;
    let error = answers(&mut engine, "lines _, fail.").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::StepLimit, "{error}");
    survives_refusals(&mut engine, |engine| {
        answers(engine, "part (app X Y) Z, identity Z.")
    });
}

#[test]
fn an_abandoned_series_is_dropped() {
    let (mut engine, cursor) = (Engine::new(), Arc::new(()));
    let held = Arc::downgrade(&cursor);
    engine.define("rows", "o", move |call| {
        call.answer_each(std::iter::repeat(held.upgrade()), |_, _| Ok(true))
    });
    let mut found = engine.query("rows.").unwrap();
    assert!(found.next().is_some() && Arc::strong_count(&cursor) == 2);
    drop(found);
    assert_eq!(Arc::strong_count(&cursor), 1);
}

#[test]
fn results_are_any_terms_and_parts_of_the_arguments() {
    let cases: [(&str, &[&str]); 8] = [
        ("identity M.", &["M = lam (W1\\ W1)"]),
        ("swap (app X Y) M.", &["M = app Y X\nY = Y\nX = X"]),
        (
            r"pi a\ pi b\ swap (app a b) (F a b).",
            &["F = W1\\ W2\\ app W2 W1"],
        ),
        (r"pi a\ swap (app a a) M.", &[]),
        (r"sigma X\ swap (app X X) X.", &[]),
        ("keeps_secret, N = 1.", &["N = 1"]),
        (
            "part (app X Y) Z, identity Z, X = Y, fail ; X = Y, Y = Z.",
            &["Z = Z\nY = Z\nX = Z"],
        ),
        (
            "part (wrap (wrap (nil : list int))) B, B = wrap (nil : list real).",
            &[],
        ),
    ];
    in_each_mode(&mut with_predicates(), |engine| {
        for (query, expected) in cases {
            assert_eq!(answers(engine, query).unwrap(), expected, "{query}");
        }
        let each = answers(engine, r"sigma Z\ part (app X Y) Z, identity Z.").unwrap();
        assert_eq!(
            each,
            ["Y = Y\nX = lam (W1\\ W1)", "Y = lam (W1\\ W1)\nX = X"]
        );
    });
}

#[test]
fn a_result_cannot_break_the_types_or_the_scopes() {
    let mut engine = with_predicates();
    for (query, reason) in [
        (
            "identity (N : int).",
            "must have type `int`, but is `lam` of type `tm`",
        ),
        ("part (app X Y) (N : int).", "is a variable of type `tm`"),
        ("part (F X) (N : int).", "is a variable of type `?`"),
        (
            r"pi a\ earlier a a, earlier a a.",
            "a constant made by `pi` is used outside",
        ),
    ] {
        let error = answers(&mut engine, query).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Runtime, "{error}");
        assert!(error.to_string().contains(reason), "{error}");
    }
}
