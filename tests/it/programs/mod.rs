//! The programs in `bench-programs/`, and the commands that measure programs.

mod compare;
mod compiler;
mod study;

use std::fs;

use lamprey::{Comparison, Engine, Phase, Strategy, Unification};

use crate::common::{answers, project};

fn load(path: &str) -> Engine {
    let mut engine = Engine::new();
    engine
        .load(project("bench-programs").join(path))
        .unwrap_or_else(|error| panic!("{error}"));
    engine
}

#[track_caller]
fn expect(engine: &mut Engine, query: &str, expected: &[&str]) {
    assert_eq!(answers(engine, query).unwrap(), expected, "{query}");
}

#[test]
fn typeinf_gives_principal_schemes() {
    let mut engine = load("typeinf");
    let swap = r"principal (lam p\ pair @ (second @ p) @ (first @ p)) S.";
    expect(
        &mut engine,
        swap,
        &[r"S = all (W1\ all (W2\ mono (W1 ** W2 --> W2 ** W1)))"],
    );
    expect(&mut engine, r"principal (lam f\ f @ f) S.", &[]);
}

#[test]
fn ski_normalises_only_the_head() {
    let mut engine = load("ski");
    expect(
        &mut engine,
        "normalise (ap (ap s k) k) T.",
        &[r"T = lam (W1\ W1)"],
    );
    let answer = r"T = lam (W1\ app W1 (app (lam (W2\ W2)) W1))";
    expect(&mut engine, "normalise (ap (ap s i) i) T.", &[answer]);
}

#[test]
fn church_calculates() {
    let query = "calculate (plus (power (num 2) 10) (times (num 6) (num 7))) N.";
    expect(&mut load("church"), query, &["N = 1066"]);
}

#[test]
fn hilbert_finds_each_solution_once() {
    let mut engine = load("hilbert");
    engine.options_mut().unification = Unification::Huet;
    let query = r"solution (some x\ some y\ equals (plus (times x x) y) (num 5)) L.";
    expect(
        &mut engine,
        query,
        &[
            "L = 2 :: 1 :: nil",
            "L = 1 :: 4 :: nil",
            "L = 0 :: 5 :: nil",
        ],
    );
}

/// The nodes of `implicit` ÷ `combined` for a first answer, in Qi's setting.
fn cost_of_implicit(engine: &mut Engine, query: &str) -> f64 {
    let options = engine.options_mut();
    (options.textbook, options.annotations) = (true, false);
    let mut comparison = Comparison::new(query, Some(1));
    let [implicit, combined] = [Strategy::Implicit, Strategy::Combined].map(|strategy| {
        let trial = comparison.run(engine, strategy).unwrap();
        trial.meter.total(Phase::Reduction).nodes as f64
    });
    implicit / combined
}

#[test]
fn on_hilbert_implicit_pays_for_the_length_of_a_chain_of_redexes() {
    let mut engine = load("hilbert");
    engine.options_mut().unification = Unification::Huet;
    let normal = format!(r"var s\ z\ {}z{}", "s (".repeat(40), ")".repeat(40));
    let [short, long, normal] = ["num 10", "num 40", &normal].map(|right| {
        let query = format!(r"solution (some x\ equals (plus (num 1) x) ({right})) _.");
        cost_of_implicit(&mut engine, &query)
    });
    assert!(
        normal < 1.0 && short > 3.0 && long > 4.0 * short,
        "{short} {long} {normal}"
    );
}

#[test]
fn funtrans_removes_a_recursion() {
    let mut engine = load("funtrans");
    engine.options_mut().unification = Unification::Huet;
    let query = r"sigma Loop\
        tail_recursive (fix f\ lam l\ ifz l (num 0) (plus (num 1) (app f (tail l)))) Loop,
        eval (app Loop (cons empty (cons empty empty))) N.";
    expect(&mut engine, query, &["N = num 2"]);
}

#[test]
fn the_growth_programs_succeed() {
    for module in ["growth", "variants"] {
        let mut engine = load(&format!("growth/{module}"));
        let signature =
            fs::read_to_string(project(&format!("bench-programs/growth/{module}.sig"))).unwrap();
        let lines = signature
            .lines()
            .filter_map(|line| line.strip_prefix("type "));
        let names = lines.flat_map(|line| line.split([' ', ',']).take_while(|&word| word != "int"));
        for name in names.filter(|name| !name.is_empty()) {
            for &strategy in Strategy::ALL {
                for (size, collect_always) in [(200, false), (24, true)] {
                    let options = engine.options_mut();
                    (options.strategy, options.collect_always) = (strategy, collect_always);
                    expect(&mut engine, &format!("{name} {size}, !."), &[""]);
                }
            }
        }
    }
}
