//! The Rust API.

mod prepared;
mod results;
mod threads;

use lamprey::{
    Answer, Capture, Engine, Error, ErrorKind, Options, Phase, Strategy, TermBuf, Unification, View,
};

use crate::commands::LISTS;
use crate::common::{Scratch, answers, engine};

fn first(engine: &mut Engine, query: &str) -> Answer {
    engine.query(query).unwrap().next().unwrap().unwrap()
}

#[test]
fn answers_are_found_on_demand_and_outlive_the_query() {
    let mut engine = engine(LISTS);
    let found: Vec<_> = engine
        .query("nat N.")
        .unwrap()
        .take(3)
        .map(Result::unwrap)
        .collect();
    drop(engine);
    let values: Vec<_> = found
        .iter()
        .map(|answer| answer.get("N").unwrap().as_int())
        .collect();
    assert_eq!(values, [Some(0), Some(1), Some(2)]);
    assert!(found[0].get("M").is_none());
}

#[test]
fn an_error_is_the_last_item() {
    let mut engine = Engine::new();
    let mut answers = engine.query("X = 1 ; X is 1 div 0 ; X = 3.").unwrap();
    assert!(answers.next().unwrap().is_ok() && answers.may_have_more());
    assert_eq!(
        answers.next().unwrap().unwrap_err().kind(),
        ErrorKind::Runtime
    );
    assert!(!answers.may_have_more() && answers.next().is_none());
}

#[test]
fn terms_come_apart_without_their_types() {
    let mut engine = engine("kind box type. type wrap A -> box. type under (box -> box) -> box.");
    let answer = first(
        &mut engine,
        r#"B = under (x\ wrap x), L = [1.5], P = [2 | T], S = "é"."#,
    );
    assert_eq!(
        Vec::from_iter(answer.bindings().map(|(name, _)| name)),
        ["B", "L", "P", "T", "S"]
    );
    let value = |name| answer.get(name).unwrap();
    let View::Constant("under", args) = value("B").view() else {
        panic!("{answer}")
    };
    let View::Abstraction(body) = args[0].view() else {
        panic!("{answer}")
    };
    let View::Constant("wrap", args) = body.view() else {
        panic!("{answer}")
    };
    assert!(args.len() == 1 && matches!(args[0].view(), View::Bound(1, _)));
    assert_eq!(body.to_string(), "wrap W1");
    assert_eq!(value("L").as_list().unwrap()[0].as_real(), Some(1.5));
    assert!(value("P").as_list().is_none());
    assert!(matches!(value("T").view(), View::Variable("T", _)));
    assert_eq!(
        (value("S").as_str(), value("S").as_int()),
        (Some("é"), None)
    );
}

#[test]
fn made_up_names_skip_those_of_the_query() {
    let answer = first(
        &mut Engine::new(),
        "W1 = (x\\ y\\ [x, y, _, _T1, _]), W3 = 1.",
    );
    assert_eq!(
        answer.get("W1").unwrap().to_string(),
        "W2\\ W4\\ W2 :: W4 :: _T2 :: _T1 :: _T3 :: nil"
    );
}

#[test]
fn delayed_pairs_are_solved_in_huets_mode() {
    let mut engine = Engine::new();
    let answer = first(&mut engine, "1 = F 1.");
    let pairs: Vec<_> = answer
        .delayed_pairs()
        .map(|(left, right)| format!("{left} = {right}"))
        .collect();
    assert_eq!(pairs, ["F 1 = 1"]);
    engine.options_mut().unification = Unification::Huet;
    assert_eq!(
        answers(&mut engine, "1 = F 1.").unwrap(),
        ["F = W1\\ 1", "F = W1\\ W1"]
    );
}

#[test]
fn a_failed_load_keeps_the_program() {
    let mut engine = engine("type p int -> o. p 1.");
    engine.add_source("m.mod", "module m. type p int -> o.\np \"one\".");
    let error = engine.load("m").unwrap_err();
    assert!(
        error.kind() == ErrorKind::Source && error.to_string().contains("m.mod:2:3"),
        "{error}"
    );
    assert_eq!(answers(&mut engine, "p X.").unwrap(), ["X = 1"]);
}

#[test]
fn sources_in_memory_and_on_disk_mix() {
    let scratch = Scratch::new();
    scratch.write("disk.mod", "module disk. type p int -> o. p 1.");
    let mut engine = Engine::new();
    engine.add_path(scratch.path());
    engine.add_source("top.sig", "sig top. type q list int -> o.");
    engine.add_source(
        "top.mod",
        "module top. accumulate disk, lists. q L :- p X, append [X] [2] L.",
    );
    engine.load("top").unwrap();
    assert_eq!(answers(&mut engine, "q L.").unwrap(), ["L = 1 :: 2 :: nil"]);
    assert_eq!(
        answers(&mut engine, "p X.").unwrap_err().kind(),
        ErrorKind::Source
    );
}

#[test]
fn the_meter_follows_the_strategy() {
    let mut engine = engine("type p (int -> list int) -> list (list int) -> o. p F [F 1, F 2].");
    let [combined, explicit] = [Strategy::Combined, Strategy::Explicit].map(|strategy| {
        engine.options_mut().strategy = strategy;
        let mut answers = engine.query("p (x\\ [x, x, x]) L.").unwrap();
        answers.next().unwrap().unwrap();
        answers.meter()
    });
    assert_eq!((combined.beta_steps(), explicit.beta_steps()), (2, 2));
    assert!(combined.total(Phase::Reduction).nodes < explicit.total(Phase::Reduction).nodes);
}

#[test]
fn host_predicates_fail_unify_keep_state_and_raise_errors() {
    let (mut engine, mut count) = (Engine::new(), 0);
    engine.define("next", "int -> o", move |call| {
        count += 1;
        call.unify(0, count);
        Ok(true)
    });
    engine.define("even", "int -> o", |call| {
        Ok(call.argument(0).as_int().ok_or("no number")? % 2 == 0)
    });
    engine.add_source(
        "m.mod",
        "module m. type p int -> o. p N :- next N, even N. p N :- next N, even N.",
    );
    engine.load("m").unwrap();
    assert_eq!(answers(&mut engine, "p N.").unwrap(), ["N = 2"]);
    assert!(answers(&mut engine, "next 1.").unwrap().is_empty());
    let error = answers(&mut engine, "even X.").unwrap_err();
    assert!(error.to_string().contains("`even`: no number"), "{error}");
}

#[test]
fn a_host_predicate_cannot_break_the_types() {
    let mut engine = Engine::new();
    for (name, ty) in [
        ("wrong", "int -> o"),
        ("short", "o"),
        ("any", "A -> o"),
        ("rows", "list A -> o"),
    ] {
        engine.define(name, ty, |call| {
            call.unify(0, vec![vec!["a"], vec![]]);
            Ok(true)
        });
    }
    for query in ["wrong X.", "short."] {
        assert_eq!(
            answers(&mut engine, query).unwrap_err().kind(),
            ErrorKind::Runtime
        );
    }
    for query in ["any X.", "rows X."] {
        assert_eq!(
            answers(&mut engine, query).unwrap(),
            ["X = (\"a\" :: nil) :: nil :: nil"]
        );
    }
    assert!(
        answers(&mut engine, "rows (X : list int).")
            .unwrap()
            .is_empty()
    );
    engine.define("bad", "int ->", |_| Ok(true));
    assert_eq!(
        answers(&mut engine, "true.").unwrap_err().kind(),
        ErrorKind::Source
    );
}

#[test]
fn halt_does_not_end_the_embedding_program() {
    let (mut engine, output) = (Engine::new(), Capture::new());
    engine.set_output(output.clone());
    assert_eq!(
        answers(&mut engine, "print \"bye\", halt.")
            .unwrap_err()
            .kind(),
        ErrorKind::Halted
    );
    assert_eq!(output.take(), b"bye");
}

#[test]
fn engines_run_side_by_side_on_threads() {
    let threads = ["append X _ [1].", "append _ X [1]."].map(|query| {
        let mut engine = engine(LISTS);
        std::thread::spawn(move || first(&mut engine, query))
    });
    assert_eq!(
        threads.map(|thread| thread.join().unwrap().to_string()),
        ["X = nil", "X = 1 :: nil"]
    );
}

fn constant<const N: usize>(name: &str, arguments: [TermBuf; N]) -> TermBuf {
    TermBuf::constant(name, arguments)
}

/// Runs `test` with each kind of code and each way of keeping terms.
fn in_each_mode(engine: &mut Engine, mut test: impl FnMut(&mut Engine)) {
    let changes: [fn(&mut Options); 9] = [
        |_| {},
        |options| options.collect_always = true,
        |options| options.forces_native = Some(true),
        |options| options.unification = Unification::Huet,
        |options| options.strategy = Strategy::Explicit,
        |options| options.strategy = Strategy::Dag,
        |options| options.textbook = true,
        |options| options.profile = true,
        |options| options.why = true,
    ];
    for change in changes {
        *engine.options_mut() = Options::default();
        change(engine.options_mut());
        test(engine);
    }
}

/// Refuses each request for memory in turn, until `query` needs no more.
fn survives_refusals(
    engine: &mut Engine,
    query: impl Fn(&mut Engine) -> Result<Vec<String>, Error>,
) {
    let expected = query(&mut engine.share().unwrap().engine()).unwrap();
    for grants in 0.. {
        engine.options_mut().grants = Some(grants);
        match query(engine) {
            Ok(found) => return assert_eq!((found, grants > 0), (expected, true)),
            Err(error) => assert_eq!(error.kind(), ErrorKind::MemoryLimit, "{error}"),
        }
    }
}
