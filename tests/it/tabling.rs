//! What tabling costs, counted in calls and tables, and how it meets the limits and instruments.
//! Its answers are tested in `tests/cases/tabling` and `oracle/tabling`.

use lamprey::{Engine, ErrorKind, Meter, Unification};

use crate::common::{Scratch, answers, engine, project};

/// The meter after the first answer, and how often `predicate` was called.
fn costs(engine: &mut Engine, query: &str, predicate: &str) -> (Meter, u64) {
    engine.options_mut().profile = true;
    let mut answers = engine.query(query).unwrap();
    answers.next().expect("it has an answer").unwrap();
    let row = answers
        .profile()
        .into_iter()
        .find(|row| row.name == predicate);
    (answers.meter(), row.map_or(0, |row| row.calls))
}

const COUNTING: &str = "
    type step  int -> int -> o.
    type count, turns, endless  int -> o.
    tabled count, turns, endless.
    step X Y :- X < 200, Y is X + 1.
    count 0.
    count Y :- count X, step X Y.
    turns Y :- turns X, 0 is X mod 2, step X Y.
    turns Y :- turns X, 1 is X mod 2, step X Y.
    turns 0.
    endless 0.
    endless Y :- endless X, Y is X + 1.";

#[test]
fn each_answer_is_followed_up_once_however_many_rounds_it_takes() {
    let mut engine = engine(COUNTING);
    for query in ["count _.", "turns _."] {
        let (meter, steps) = costs(&mut engine, query, "step");
        assert_eq!(
            (meter.tables(), meter.table_answers(), steps),
            (1, 201, 201)
        );
    }
}

#[test]
fn calls_share_a_table_up_to_renaming_and_the_order_of_assumptions() {
    let mut engine = engine(
        "kind i type. type a, b i. type hyp, other i -> o. type p i -> i -> o.
         tabled p. p _ _ :- hyp _ ; true.",
    );
    let mut tables = |query| costs(&mut engine, query, "p").0.tables();
    assert_eq!(tables(r"p X Y, p Y X."), 1);
    assert_eq!(tables(r"pi x\ pi y\ p x y, p y x."), 1);
    assert_eq!(
        tables(r"(hyp a => hyp b => p a a), (hyp b => hyp a => hyp b => p a a)."),
        1
    );
    assert_eq!(tables(r"p a a, (other a => p a a), (F a = b, p a a)."), 1);
    assert_eq!(tables(r"p X Y, p X X."), 2);
    assert_eq!(tables(r"sigma X\ pi y\ sigma Z\ p X y, p Z y."), 2);
}

#[test]
fn a_recursion_down_a_list_reads_it_once_and_ground_assumptions_too() {
    let mut engine = engine(
        "type fact int -> o. type down list int -> o. type start int -> list int -> o.
         tabled down. down []. down [X | L] :- fact X, down L.
         start 0 L :- down L.
         start N L :- N > 0, M is N - 1, fact N => start M [N | L].",
    );
    // Reading either at each call would take a quarter of a million steps.
    engine.options_mut().max_steps = Some(30_000);
    assert_eq!(answers(&mut engine, "start 2000 [].").unwrap(), [""]);
}

#[test]
fn endless_tables_meet_the_limits_and_the_next_query_starts_afresh() {
    let mut engine = engine(COUNTING);
    engine.options_mut().max_memory = 1 << 20;
    assert_eq!(
        answers(&mut engine, "endless X.").unwrap_err().kind(),
        ErrorKind::MemoryLimit
    );
    assert_eq!(answers(&mut engine, "count X.").unwrap().len(), 201);
    engine.options_mut().max_steps = Some(1000);
    assert_eq!(
        answers(&mut engine, "endless X.").unwrap_err().kind(),
        ErrorKind::StepLimit
    );
}

#[test]
fn any_refusal_of_memory_is_the_memory_error() {
    let mut engine = Engine::new();
    engine.load(project("tests/cases/tabling/corners")).unwrap();
    let query = r"F c = c, waits F, eta E, (fact a => fact b => fact a => facts L), literals S R N,
                  pi x\ sigma Y\ fresh Y, sum [0, 2, 1] [].";
    let expected = answers(&mut engine, query).unwrap();
    assert_eq!(expected.len(), 1);
    for grants in 0.. {
        engine.options_mut().grants = Some(grants);
        match answers(&mut engine, query) {
            Ok(found) => return assert_eq!((found, grants > 100), (expected, true)),
            Err(error) => assert_eq!(error.kind(), ErrorKind::MemoryLimit, "{grants}: {error}"),
        }
    }
}

#[test]
fn huets_search_refuses_a_tabled_call() {
    let mut engine = engine(COUNTING);
    engine.options_mut().unification = Unification::Huet;
    let error = answers(&mut engine, "count X.").unwrap_err().to_string();
    assert!(
        error.contains("a tabled predicate cannot be called"),
        "{error}"
    );
}

#[test]
fn a_host_predicate_is_a_side_effect() {
    let (mut engine, mut ticks) = (Engine::new(), 0);
    engine.define("tick", "int -> o", move |call| {
        ticks += 1;
        call.unify(0, ticks);
        Ok(true)
    });
    engine.add_source(
        "m.mod",
        "module m. type now int -> o. tabled now. now T :- tick T.",
    );
    engine.load("m").unwrap();
    assert_eq!(
        answers(&mut engine, "now X, now Y.").unwrap(),
        ["Y = 2\nX = 1"]
    );
}

#[test]
fn a_cut_within_a_long_cycle_is_located_and_shows_its_ends() {
    let scratch = Scratch::with_module(
        "type p int -> o. tabled p.
         p 0.
         p 9 :- p 0, !.
         p N :- N < 9, M is N + 1, p M.",
    );
    let cycle = "`p 0` -> `p 1` -> `p 2` -> ... -> `p 7` -> `p 8` -> `p 9` -> `p 0`";
    scratch
        .solve("p 0.", &[])
        .expect(3, cycle)
        .expect(3, "m.mod:4:17");
}

#[test]
fn the_benchmarks_give_their_results_at_small_sizes() {
    let mut engine = Engine::new();
    engine
        .load(project("bench-programs/tabling/classics"))
        .unwrap();
    let query = "closure_left 9 81, closure_right 9 81, cylinder 4 48, torus 20 8000, grammar 9 9,
                 grammar_on_lists 9 9, edit_distance 3 2.";
    assert_eq!(answers(&mut engine, query).unwrap(), [""]);
}

#[test]
fn each_of_kahrs_figures_is_one_more_than_the_rule_applications() {
    let outcome = Scratch::new().lamprey(&["study", "kahrs", "--format", "csv"]);
    let rows = outcome.expect(0, "").stdout.lines().skip(1);
    let counts = Vec::from_iter(rows.map(|row| {
        let figures = Vec::from_iter(
            row.split(',')
                .skip(3)
                .map(|figure| figure.parse::<u64>().unwrap()),
        );
        assert_eq!(figures[0] + 1, figures[1], "{row}");
        figures[0]
    }));
    assert_eq!(
        counts,
        [39, 41, 553, 115, 8747, 381, 21, 39, 82, 108, 323, 357]
    );
}
