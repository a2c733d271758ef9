//! The `dag` and `memo` strategies: what they count, keep and carry.

use lamprey::{Engine, ErrorKind, Meter, NodeKind, Phase, Strategy};

use crate::common::{answers, engine};

const STORES: [Strategy; 2] = [Strategy::Dag, Strategy::Memo];

const MODULE: &str = r"
kind i type.
type a, b i.  type f i -> i -> i.  type s i -> i.

type pairs (i -> i) -> i -> o.
pairs F X :- F X = f X X.

type each_pairs (i -> i) -> o.
each_pairs F :- (X = a ; X = b ; X = s _), pairs F X, fail.
each_pairs _.

type twice ((A -> A) -> A -> A) -> o.
twice (g\ x\ g (g x)).
type tower (i -> i) -> i -> o.
tower F X :- twice A, twice B, twice C, twice D, twice E, E D C B A F a = X.

type lam (i -> i) -> i.
type ladder int -> i -> i -> o.
ladder 0 V V :- !.
ladder N V (lam F) :- M is N - 1, pi x\ sigma R\ ladder M x R, F x = f V R.
type climb i -> o.
climb (lam F) :- !, climb (F a).
climb (f _ R) :- !, climb R.
climb _.

type chain int -> i -> i -> o.
chain 0 X X :- !.
chain N X (s Y) :- M is N - 1, chain M X Y.
type leftmost i -> i -> o.
leftmost (f X _) Y :- !, leftmost X Y.
leftmost (s X) Y :- !, leftmost X Y.
leftmost X X.

type peek int -> (i -> i) -> o.
peek 0 _ :- !.
peek N F :- F a = s _, M is N - 1, peek M F.

type reuse int -> (i -> i -> i) -> o.
reuse 0 _ :- !.
reuse N F :- leftmost (F a b) a, leftmost (F b a) b, M is N - 1, reuse M F.
";

fn with(strategy: Strategy) -> Engine {
    let mut engine = engine(MODULE);
    engine.options_mut().strategy = strategy;
    engine
}

fn meter(engine: &mut Engine, query: &str) -> Meter {
    let mut answers = engine.query(query).unwrap();
    answers.next().unwrap().unwrap();
    answers.meter()
}

#[test]
fn one_redex_is_counted_node_by_node() {
    let kinds = [
        NodeKind::Application,
        NodeKind::Abstraction,
        NodeKind::Index,
        NodeKind::Other,
    ];
    let counts = STORES.map(|strategy| {
        let meter = meter(&mut with(strategy), r"pairs (x\ f x x) a.");
        assert_eq!(meter.beta_steps(), 1);
        kinds.map(|kind| meter.count(Phase::Reduction, kind).nodes)
    });
    // Two applications go in, and one comes back. `dag` contracts in place. `memo` builds the redex
    // and two more, and has nodes for the leaves `f` and `a`.
    assert_eq!(counts, [[3, 1, 1, 0], [6, 1, 1, 2]]);
}

#[test]
fn results_outlive_backtracking_and_serve_any_argument() {
    let steps =
        STORES.map(|strategy| meter(&mut with(strategy), r"each_pairs (x\ f x x).").beta_steps());
    assert_eq!(steps, [3, 1]);
}

#[test]
fn an_open_argument_is_not_carried_through_the_store() {
    let wrap = |inner: String, _| format!("(F (s {inner}))");
    for strategy in STORES {
        let [small, large] = [100, 200].map(|depth| {
            let term = (0..depth).fold("x".to_owned(), wrap);
            let query = format!(r"sigma F\ F = (y\ y), (x\ {term}) = (x\ {term}), fail ; true.");
            meter(&mut with(strategy), &query)
                .total(Phase::Reduction)
                .nodes
        });
        assert!(
            small > 0 && large <= 2 * small + 10,
            "{strategy}: {small} and {large}"
        );
    }
}

#[test]
fn nested_abstractions_are_applied_in_turn_with_nodes_linear_in_their_number() {
    for strategy in STORES {
        let [small, large] = [200, 400].map(|rungs| {
            let query = format!(r"sigma T\ ladder {rungs} a T, climb T, climb T.");
            meter(&mut with(strategy), &query)
                .total(Phase::Reduction)
                .nodes
        });
        assert!(large <= 2 * small + 20, "{strategy}: {small} and {large}");
    }
}

#[test]
fn an_abstraction_on_the_heap_enters_the_store_once() {
    let variables = |strategy| {
        let query = r"sigma F\ (pi x\ chain 50 x (F x)), leftmost (F a) a, leftmost (F b) b.";
        let meter = meter(&mut with(strategy), query);
        meter.count(Phase::Reduction, NodeKind::Index).nodes
    };
    assert_eq!(STORES.map(variables), [1, 1]);
}

#[test]
fn terms_that_are_in_use_survive_the_compactions_of_a_small_store() {
    let query = r"sigma F\ sigma G\ sigma L\ sigma M\
        (pi x\ pi y\ sigma R\ chain 100 x R, F x y = f R y),
        G = F a, G b = f L b, reuse 200 F, G a = f M a, leftmost L X, leftmost M Y, L = M.";
    for strategy in STORES {
        let mut engine = with(strategy);
        engine.options_mut().max_memory = 1 << 20;
        let found = answers(&mut engine, query).unwrap();
        let mut lines: Vec<&str> = found.iter().flat_map(|answer| answer.lines()).collect();
        lines.sort_unstable();
        assert_eq!(lines, ["X = a", "Y = a"], "{strategy}");
    }
}

#[test]
fn a_loop_that_copies_much_and_builds_little_runs_in_constant_memory() {
    let query = r"sigma F\ (pi x\ chain 400 x (F x)), peek 2500 F.";
    let meter = meter(&mut with(Strategy::Dag), query);
    let made = meter.off_heap(Phase::Reduction).bytes;
    assert!(
        made > 24 << 20 && meter.peak_bytes() < 12 << 20,
        "{meter:?}"
    );
}

#[test]
fn a_refusal_at_any_point_is_the_memory_error() {
    let query = r"sigma F\ sigma T\ (pi x\ pi y\ sigma R\ chain 20 x R, F x y = f R y), reuse 2 F,
        ladder 9 a T, climb T, (x\ F x a) = (x\ f (s _) a) ; true.";
    for &strategy in Strategy::ALL {
        let mut engine = with(strategy);
        engine.options_mut().textbook = strategy == Strategy::Combined;
        let mut solve = |grants| {
            engine.options_mut().grants = grants;
            answers(&mut engine, query).map_err(|error| error.kind())
        };
        let expected = solve(None);
        let mut outcomes = (0..).map(|grants| solve(Some(grants)));
        let outcome = outcomes.find(|outcome| *outcome != Err(ErrorKind::MemoryLimit));
        assert!(expected.is_ok() && outcome == Some(expected), "{strategy}");
    }
}

#[test]
fn no_strategy_needs_the_native_stack_for_a_deep_term() {
    let query = r"sigma F\ (pi x\ chain 20000 x (F x)), leftmost (F a) X, leftmost (F b) Y.";
    let run = move || {
        for &strategy in Strategy::ALL {
            assert_eq!(answers(&mut with(strategy), query).unwrap().len(), 1);
        }
    };
    let small_stack = std::thread::Builder::new().stack_size(1 << 20);
    small_stack.spawn(run).unwrap().join().unwrap();
}

#[test]
fn the_table_stays_within_its_share_of_the_memory_limit() {
    let mut engine = with(Strategy::Memo);
    let body = |shape: u32| {
        (0..16).fold("x".to_owned(), |term, bit| match shape >> bit & 1 {
            0 => format!("(f {term} x)"),
            _ => format!("(f x {term})"),
        })
    };
    // The variable keeps these out of the program's static terms, which stay in the store.
    let goals: Vec<String> = (0..1500)
        .map(|shape| format!(r"not (pairs (x\ f _ {}) b)", body(shape)))
        .collect();
    let query = goals.join(", ") + ".";
    let unbounded = meter(&mut engine, &query).peak_bytes();
    engine.options_mut().max_memory = 2 << 20;
    let bounded = meter(&mut engine, &query).peak_bytes();
    assert!(
        bounded < 300 << 10 && unbounded > 2 * bounded,
        "{bounded} and {unbounded}"
    );
}

#[test]
fn a_limit_ends_a_long_reduction_and_the_engine_goes_on() {
    for strategy in STORES {
        let mut engine = with(strategy);
        for kind in [ErrorKind::StepLimit, ErrorKind::MemoryLimit] {
            engine.options_mut().max_steps = (kind == ErrorKind::StepLimit).then_some(100);
            engine.options_mut().max_memory = 4 << 20;
            let stopped = answers(&mut engine, r"tower s X.").unwrap_err();
            assert_eq!(stopped.kind(), kind, "{strategy}");
        }
        assert_eq!(
            answers(&mut engine, r"pairs (x\ f x a) X.").unwrap(),
            ["X = a"]
        );
    }
}
