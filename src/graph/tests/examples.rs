//! Terms whose results and counts are known.

use super::*;
use crate::graph::Stop;
use crate::graph::families::{self, IDENTITY};

const OMEGA: &str = r"(\x.x x) (\x.x x)";

fn steps(name: &str, text: &str) -> u64 {
    let attempt = Input::new(text).normalise(engine(name));
    assert!(attempt.result.is_ok());
    attempt.steps
}

fn trace(name: &str, text: &str) -> Vec<String> {
    let input = Input::new(text);
    let (seen, _) = input.trace(engine(name), &job(Form::Normal, 100));
    seen.iter().map(|term| input.show(term)).collect()
}

#[test]
fn the_counts_of_shivers_and_wand() {
    assert_eq!(steps("dag", &families::tree(10)), 1023);
    assert_eq!(steps("dag", &families::pearls(18, IDENTITY)), 18);
    assert_eq!(steps("naive", &families::pearls(10, IDENTITY)), 1023);
    assert_eq!(steps("memo", &families::tree(10)), 10);
}

#[test]
fn a_let_is_shared_by_every_engine_that_can() {
    for name in [
        "implicit",
        "explicit",
        "combined",
        "eager",
        "dag",
        "memo",
        "wadsworth",
        "partain",
    ] {
        assert_eq!(steps(name, &families::pearls(60, IDENTITY)), 60, "{name}");
    }
    for name in ["dag", "wadsworth", "partain"] {
        assert_eq!(
            steps(name, r"\x.let a = (\y.y) x in f a (\z.a)"),
            1,
            "{name}"
        );
    }
}

#[test]
fn dag_copies_only_the_paths_to_the_variable() {
    let nodes = |text: &str| Input::new(text).normalise(engine("dag")).nodes;
    assert_eq!(nodes(&families::chain(1000)), 0);
    assert_eq!(nodes(r"let f = \x.x (a b c d) in g (f e) f"), 1);
    // The paper's Figure 4: four applications, and an abstraction with its variable.
    assert_eq!(
        nodes(r"let f = \x.let s = \y.x (u y) in x s s in g (f t) f"),
        6
    );
}

#[test]
fn without_its_fast_path_dag_copies_a_chain() {
    let attempt = Input::new(&families::chain(1000)).normalise(engine("dag-nocheck"));
    // Each abstraction, with its variable.
    assert_eq!((attempt.steps, attempt.nodes), (1, 2000));
}

#[test]
fn a_nasty_tree_has_its_size_and_is_the_identity() {
    for leaves in 6..80 {
        let text = families::nasty_identity(leaves, leaves as u64);
        assert_eq!(text.matches(['S', 'K']).count(), leaves);
        let input = Input::new(&text);
        let result = input.normalise(engine("naive")).result.unwrap();
        assert!(equal(&result, &input.read(IDENTITY)), "{text}");
    }
}

#[test]
fn partains_recurring_example_takes_five_steps() {
    let example = r"\y.(\f.f (f (f f))) (\x.x y)";
    assert_eq!(steps("partain", example), 5);
    assert_eq!(
        trace("partain", example).last().unwrap(),
        r"\x0.x0 x0 x0 x0"
    );
}

#[test]
fn a_copy_takes_along_what_was_substituted_inside_it() {
    let input = Input::new(r"(\f.g f (f a) (f b)) (\z.(\w.h w w) (z z))");
    for name in ["wadsworth", "partain"] {
        let attempt = input.normalise(engine(name));
        let expected = r"g (\x0.h (x0 x0) (x0 x0)) (h (a a) (a a)) (h (b b) (b b))";
        assert_eq!(
            (input.show(&attempt.result.unwrap()).as_str(), attempt.steps),
            (expected, 4)
        );
    }
}

#[test]
fn combinators_follow_their_rules() {
    assert_eq!(trace("ski-machine", "S K K a"), ["K a (K a)", "a"]);
    assert_eq!(
        trace("ski-eval", "S f g (K a b)"),
        ["f (K a b) (g (K a b))", "f a (g (I a))", "f a (g a)"]
    );
    assert_eq!(
        trace("ski-rewrite", r"(\x y.x) (\x y z.x z (y z)) a"),
        ["S"]
    );
    assert_eq!(trace("naive", "K a b"), [r"(\x0.a) b", "a"]);
    assert_eq!(trace("naive", r"(\K.K a) b"), ["b a"]);
}

#[test]
fn the_heap_engines_show_their_redexes() {
    for name in ["implicit", "explicit", "combined", "eager"] {
        let expected = [
            r"(\x0.\x1.x1 x0) y0",
            r"(\x0.x0 y0) (\x0.x0)",
            r"(\x0.x0) y0",
        ];
        assert_eq!(trace(name, r"\z.(\x y.y x) z (\w.w)"), expected, "{name}");
    }
}

#[test]
fn every_engine_computes_a_factorial() {
    let input = Input::new(&families::factorial(4));
    for engine in TermEngine::with_variants() {
        let result = input.normalise(engine).result.unwrap();
        assert!(
            equal(&result, &input.read(&families::iterated("f", 24, "x"))),
            "{engine:?}"
        );
    }
}

#[test]
fn deep_terms_need_no_stack() {
    const DEPTH: usize = 40_000;
    let cases = [
        ("I ".repeat(DEPTH) + "a", "a".to_owned()),
        (
            families::chain(DEPTH),
            families::under_binders(DEPTH, IDENTITY),
        ),
        (
            families::iterated(r"(\x.x)", DEPTH / 20, "a"),
            "a".to_owned(),
        ),
        (
            format!(r"(\g.{}) f", families::iterated("g", DEPTH, "a")),
            families::iterated("f", DEPTH, "a"),
        ),
        (
            format!(r"(\x.x{}) f", " a".repeat(DEPTH)),
            format!("f{}", " a".repeat(DEPTH)),
        ),
    ];
    for (text, normal) in cases {
        let input = Input::new(&text);
        // Rewriting starts from the root for each step, which takes quadratic time here.
        for engine in TermEngine::with_variants().filter(|&other| other != engine("ski-rewrite")) {
            let result = input.read(&input.show(&input.normalise(engine).result.unwrap()));
            let normal = job(Form::Normal, 0)
                .loaded(engine, &input.read(&normal))
                .unwrap();
            assert!(equal(&result, &normal), "{engine:?}");
        }
    }
}

#[test]
fn results_are_compared_and_printed_without_unfolding() {
    let doubled = Input::new(&format!(
        r"\x.(\d.{}) (\y.y y)",
        families::iterated("d", 100, "x")
    ));
    let expected = doubled.read(&format!(r"\x.{}", families::pearls(100, "x")));
    for name in [
        "explicit",
        "combined",
        "dag",
        "memo",
        "wadsworth",
        "partain",
    ] {
        let result = doubled.normalise(engine(name)).result.unwrap();
        assert!(equal(&result, &expected), "{name}");
        assert!(equal(
            &doubled.read(&print(&result, &doubled.names, 1000)),
            &expected
        ));
    }
    let nearly = doubled.read(&format!(
        r"\x.({}) ({})",
        families::pearls(99, "x"),
        families::pearls(99, "a")
    ));
    assert!(!equal(&nearly, &expected));
}

#[test]
fn a_shared_node_is_not_equal_under_swapped_binders() {
    let input = Input::new(r"\x y.let p = x y in p p");
    assert!(equal(&input.term, &input.read(r"\a b.a b (a b)")));
    assert!(!equal(&input.term, &input.read(r"\a b.a b (b a)")));
    assert!(!equal(&input.term, &input.read(r"\b a.let p = a b in p p")));
}

#[test]
fn an_endless_reduction_stops_at_the_step_limit() {
    let fix = |function| format!(r"(\g.(\x.g (x x)) (\x.g (x x))) ({function})");
    let endless = [
        (OMEGA.to_owned(), Form::WeakHead),
        (r"(\x.x x x) (\x.x x x)".to_owned(), Form::Normal),
        (fix("f"), Form::Normal),
        (fix(r"\r y.r"), Form::Normal),
    ];
    for (text, form) in endless {
        for engine in TermEngine::with_variants() {
            let attempt = job(form, 2000).attempt(engine, &Input::new(&text).term, None);
            assert_eq!(
                (attempt.result.err(), attempt.steps),
                (Some(Stop::Steps), 2000),
                "{engine:?} on {text}"
            );
        }
    }
    for engine in lambda_engines() {
        let attempt = job(Form::Head, 2000).attempt(engine, &Input::new(&fix("K")).term, None);
        assert_eq!(attempt.result.err(), Some(Stop::Steps), "{engine:?}");
    }
}

#[test]
fn the_step_limit_allows_exactly_so_many() {
    let input = Input::new("I (I (I a))");
    for engine in TermEngine::with_variants() {
        let outcomes = [2, 3].map(|limit| {
            job(Form::Normal, limit)
                .attempt(engine, &input.term, None)
                .result
                .err()
        });
        assert_eq!(outcomes, [Some(Stop::Steps), None], "{engine:?}");
    }
}

#[test]
fn a_growing_term_stops_at_the_memory_limit() {
    let input = Input::new(r"(\x.x x x) (\x.x x x)");
    let job = Job {
        max_memory: 30_000,
        max_steps: None,
        ..job(Form::Normal, 0)
    };
    for engine in TermEngine::with_variants() {
        assert_eq!(
            job.attempt(engine, &input.term, None).result.err(),
            Some(Stop::Memory),
            "{engine:?}"
        );
    }
}

#[test]
fn patience_runs_out() {
    let job = Job {
        patience: Some(std::time::Duration::ZERO),
        max_steps: None,
        ..job(Form::Normal, 0)
    };
    let attempt = job.attempt(engine("dag"), &Input::new(OMEGA).term, None);
    assert_eq!(attempt.result.err(), Some(Stop::Interrupted));
    assert!(!job.is_interrupted());
}
