//! Exact counts for the strategies, by default and in textbook mode, worked out from the rules.

use lamprey::{Meter, NodeKind, Phase, Strategy};

use crate::common::engine;

const MODULE: &str = r"
kind i type.
type a, b i.  type s i -> i.  type g i -> i -> i -> i.  type lam (i -> i) -> i.

type head (A -> i) -> A -> o.
head F X :- F X = g _ _ _.

type twice (i -> i) -> o.
twice F :- F a = lam G, G b = g _ _ _.

type keep A -> A -> o.
keep X X.
type written i -> o.
written ((x\ s x) a).

type spin int -> o.
spin 0 :- !.
spin N :- head (x\ g (s x) x a) b, M is N - 1, spin M.
";

const KINDS: [NodeKind; 4] = [
    NodeKind::Application,
    NodeKind::Abstraction,
    NodeKind::Suspension,
    NodeKind::EnvironmentItem,
];

fn meter(strategy: Strategy, annotations: bool, collect_always: bool, query: &str) -> Meter {
    let mut engine = engine(MODULE);
    let options = engine.options_mut();
    (options.strategy, options.annotations) = (strategy, annotations);
    options.collect_always = collect_always;
    let mut answers = engine.query(query).unwrap();
    answers.next().unwrap().unwrap();
    answers.meter()
}

/// The nodes of each of [`KINDS`] that reduction makes, and the β-steps.
fn counts(strategy: Strategy, annotations: bool, query: &str) -> ([u64; 4], u64) {
    let meter = meter(strategy, annotations, false, query);
    (
        KINDS.map(|kind| meter.count(Phase::Reduction, kind).nodes),
        meter.beta_steps(),
    )
}

#[test]
fn one_redex_whose_arguments_are_never_read() {
    let query = r"head (x\ g (s x) x (s a)) b.";
    // `g` is rebuilt, `s x` is suspended, `x` is looked up, and `s a` is closed.
    assert_eq!(counts(Strategy::Combined, true, query), ([1, 0, 1, 1], 1));
    // βs suspends the body, and r6 both `s x` and `x`.
    assert_eq!(counts(Strategy::Explicit, true, query), ([1, 0, 3, 1], 1));
    // `g` and `s x` are copied.
    assert_eq!(counts(Strategy::Implicit, true, query), ([2, 0, 0, 1], 1));
    assert_eq!(counts(Strategy::Eager, true, query), ([2, 0, 0, 1], 1));

    // Without annotations, `s a` is treated like `s x`.
    assert_eq!(counts(Strategy::Combined, false, query), ([1, 0, 2, 1], 1));
    assert_eq!(counts(Strategy::Explicit, false, query), ([1, 0, 4, 1], 1));
    assert_eq!(counts(Strategy::Implicit, false, query), ([3, 0, 0, 1], 1));
    assert_eq!(counts(Strategy::Eager, false, query), ([3, 0, 0, 1], 1));
}

#[test]
fn only_eager_contracts_a_redex_in_an_argument() {
    let query = r"head (h\ g (h a) a a) (y\ s y).";
    assert_eq!(counts(Strategy::Combined, true, query), ([1, 0, 1, 1], 1));
    assert_eq!(counts(Strategy::Explicit, true, query), ([1, 0, 2, 1], 1));
    // The second application is the redex `(y\ s y) a` for one, and its result for the other.
    assert_eq!(counts(Strategy::Implicit, true, query), ([2, 0, 0, 1], 1));
    assert_eq!(counts(Strategy::Eager, true, query), ([2, 0, 0, 2], 2));
}

#[test]
fn two_binders_opened_in_turn() {
    let query = r"twice (x\ lam y\ g x y a).";
    // The inner abstraction stays a closure, and its environment is extended.
    assert_eq!(counts(Strategy::Combined, true, query), ([2, 0, 1, 2], 2));
    // βs, r6, r7 and β's make a suspension each, and the last r6 makes two.
    assert_eq!(counts(Strategy::Explicit, true, query), ([2, 1, 6, 3], 2));
    // `g x y a` is copied at each step.
    assert_eq!(counts(Strategy::Implicit, true, query), ([3, 1, 0, 3], 2));
}

#[test]
fn bytes_are_those_of_the_cells() {
    let meter = meter(
        Strategy::Combined,
        true,
        false,
        r"head (x\ g (s x) x (s a)) b.",
    );
    // Three arguments, a suspension of two words and an item of three.
    assert_eq!(meter.total(Phase::Reduction).bytes, 8 * (3 + 2 + 3));
}

#[test]
fn collection_leaves_the_totals_as_they_were() {
    // But `memo` may lose results that it must then make again.
    for &strategy in Strategy::ALL
        .iter()
        .filter(|&&other| other != Strategy::Memo)
    {
        let [plain, collected] =
            [false, true].map(|always| meter(strategy, true, always, "spin 50."));
        assert!(collected.collections() > 50 && plain.collections() == 0);
        assert_eq!(plain.beta_steps(), collected.beta_steps());
        for &phase in Phase::ALL {
            assert_eq!(
                plain.total(phase),
                collected.total(phase),
                "{strategy} {phase:?}"
            );
        }
    }
}

#[test]
fn what_never_touches_the_heap_is_counted_apart() {
    let query = r"head (x\ g (s x) x (s a)) b.";
    for &strategy in Strategy::ALL {
        let meter = meter(strategy, true, false, query);
        let (on, off) = (
            meter.on_heap(Phase::Reduction),
            meter.off_heap(Phase::Reduction),
        );
        let expected = match strategy {
            // Two applications, and an environment item.
            Strategy::Implicit | Strategy::Eager => (2, 1),
            Strategy::Explicit => (5, 0),
            // `g` and a handle come back. In go four applications, a variable and its binder.
            Strategy::Dag => (2, 6),
            // The argument is a hole. Beside those six, it makes the redex, four new applications
            // and four leaves.
            Strategy::Memo => (3, 15),
            _ => (3, 0),
        };
        assert_eq!((on.nodes, off.nodes), expected, "{strategy}");
        assert_eq!(on.bytes + off.bytes, meter.total(Phase::Reduction).bytes);
        let phases = Phase::ALL.iter().map(|&phase| meter.total(phase).nodes);
        assert_eq!(meter.grand_total().nodes, phases.sum::<u64>());
    }
}

#[test]
fn a_result_that_memo_remembers_is_a_hit_and_not_a_step() {
    let [once, twice] =
        ["spin 1.", "spin 2."].map(|query| meter(Strategy::Memo, true, false, query));
    assert_eq!((once.beta_steps(), twice.beta_steps()), (1, 1));
    // It finds the hole, the redex and the redex's result.
    assert_eq!(twice.lookups() - once.lookups(), 3);
    assert_eq!(twice.hits() - once.hits(), 3);
    assert!(once.hits() < once.lookups());
    assert_eq!(meter(Strategy::Dag, true, false, "spin 2.").lookups(), 0);
}

/// As [`counts`], in textbook mode and without annotations.
fn textbook(strategy: Strategy, query: &str) -> ([u64; 4], u64) {
    let mut engine = engine(MODULE);
    let options = engine.options_mut();
    (options.strategy, options.annotations, options.textbook) = (strategy, false, true);
    let mut answers = engine.query(query).unwrap();
    answers.next().unwrap().unwrap();
    let meter = answers.meter();
    let nodes = KINDS.map(|kind| meter.count(Phase::Reduction, kind).nodes);
    (nodes, meter.beta_steps())
}

#[test]
fn the_textbook_reduces_written_redexes_at_run_time() {
    for query in [
        r"sigma X\ X = (x\ s x) a.",
        r"sigma X\ written X.",
        r"(x\ keep x a) a.",
    ] {
        assert_eq!(counts(Strategy::Combined, true, query), ([0; 4], 0));
        assert_eq!(
            textbook(Strategy::Combined, query),
            ([1, 0, 0, 1], 1),
            "{query}"
        );
    }
    // A redex that hides a cut is part of the clause's structure.
    assert_eq!(
        textbook(Strategy::Combined, r"(x\ x = a, !) a."),
        ([0; 4], 0)
    );
}

#[test]
fn the_textbooks_occurs_check_normalises_all_of_a_term() {
    let query = r"sigma F\ sigma X\ F = (x\ s (s x)), keep (s (F (F a))) X.";
    assert_eq!(counts(Strategy::Combined, true, query), ([0; 4], 0));
    // Each redex rebuilds both `s`, and suspends the inner one on the way.
    assert_eq!(textbook(Strategy::Combined, query), ([4, 0, 2, 2], 2));
    for &strategy in Strategy::ALL {
        assert!(textbook(strategy, query).0[0] >= 4, "{strategy}");
    }
}

#[test]
fn the_textbooks_combined_takes_a_substitution_under_a_binder() {
    let query = r"twice (x\ lam y\ g x y a).";
    // Binding `G` makes `y\ g a y a`, with an item for the binder, so `g` is built twice.
    assert_eq!(textbook(Strategy::Combined, query), ([3, 1, 1, 3], 2));
}

#[test]
fn the_textbook_raises_variables_and_builds_real_abstractions() {
    let query = r"sigma F\ pi x\ sigma Y\ F x = s Y, Y = x, F x = s x.";
    // By default `F x` is just the term that it was equated with.
    assert_eq!(counts(Strategy::Combined, true, query), ([0; 4], 1));
    // `F` is `y\ s (H y)`, where `Y` is `H x`.
    assert_eq!(textbook(Strategy::Combined, query), ([1, 0, 1, 2], 2));
}
