//! Tabled programs against a bottom-up solver, and against themselves without tables.
//!
//! `LAMPREY_SEEDS=0..100000 cargo test --test it oracle::tabling` runs more of them.

mod bottom_up;
mod rules;
mod transparency;

use std::collections::BTreeSet;

use lamprey::Engine;

use super::outcome::{Solution, describe, modes};
use super::reference::Term;
use super::seeds;
use bottom_up::Solver;
use rules::{Atom, CONSTANTS, PREDICATES, Rules, tuples};

#[test]
fn tabled_programs_give_the_answers_of_the_bottom_up_solver() {
    let (modes, mut queries, mut with_some_answers) = (modes(), 0, 0);
    for seed in seeds(250) {
        let mut random = fastrand::Rng::with_seed(seed);
        let rules = Rules::generate(&mut random);
        let mut engine = Engine::new();
        engine.add_source("main.mod", &rules.to_string());
        engine
            .load("main")
            .unwrap_or_else(|error| panic!("{error}"));
        *engine.options_mut() = modes[seed as usize % modes.len()].clone();
        engine.options_mut().max_steps = Some(20_000_000);
        let mut solver = Solver::new(&rules);
        for predicate in (0..PREDICATES.len()).filter(|&predicate| PREDICATES[predicate].is_tabled)
        {
            // The first call leaves tables that were filled in another order.
            let (first, atom) = (
                Atom::random(&mut random, 2),
                Atom::of(predicate, &mut random),
            );
            let query = format!("not ({first}, fail), {atom}, X0 = X0, X1 = X1, X2 = X2.");
            let context = format!(
                "seed {seed} ({})\n{rules}?- {query}",
                describe(engine.options())
            );
            let answers = engine.query(&query).unwrap().map(|answer| {
                let answer = answer.unwrap_or_else(|error| panic!("{context}\n{error}"));
                Vec::from_iter(Solution::read(&answer, "").bindings.into_values())
            });
            let answers = Vec::from_iter(answers);
            let is_repeated = |(place, answer)| answers[..place].contains(answer);
            assert!(
                !answers.iter().enumerate().any(is_repeated),
                "{context}\n{answers:?}"
            );

            let assignments = || tuples(CONSTANTS.len() as u8);
            let is_covered = |values: &[u8; 3]| answers.iter().any(|answer| covers(answer, values));
            let found = BTreeSet::from_iter(assignments().filter(is_covered));
            let expected =
                BTreeSet::from_iter(assignments().filter(|values| solver.proves(&atom, values)));
            assert_eq!(found, expected, "{context}");
            queries += 1;
            with_some_answers +=
                usize::from(!found.is_empty() && found.len() < assignments().count());
        }
    }
    assert!(
        with_some_answers * 4 > queries,
        "only {with_some_answers} of {queries} queries tell much"
    );
}

/// Whether the constants are an instance of the answer.
fn covers(answer: &[Term], values: &[u8]) -> bool {
    answer.iter().zip(values).all(|(term, &value)| match term {
        Term::Var(_) => answer
            .iter()
            .zip(values)
            .all(|(other, &its)| other != term || its == value),
        _ => term.head_name() == CONSTANTS[usize::from(value)],
    })
}
