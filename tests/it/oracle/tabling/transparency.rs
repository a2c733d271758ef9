//! Tabling any predicates of a pure program whose search ends leaves its set of answers as it was.

use std::panic::{self, AssertUnwindSafe};
use std::rc::Rc;

use lamprey::Options;

use crate::oracle::compare::same_solution;
use crate::oracle::outcome::{Outcome, Solution, describe, modes};
use crate::oracle::program::{Program, Statement};
use crate::oracle::reference::{self, Effort};
use crate::oracle::shrink::shrink;
use crate::oracle::signature::{self, Owner, split_arrows};
use crate::oracle::syntax::Expr;
use crate::oracle::{generate, seeds, with_large_stack};

const EFFORT: Effort = Effort {
    answers: 40,
    tasks: 1500,
    fuel: 50_000,
};

#[test]
fn tabling_leaves_the_answers_of_a_finite_search_as_they_were() {
    with_large_stack(|| {
        let (modes, mut with_answers) = (modes(), 0);
        for seed in seeds(600) {
            let (mut program, options) =
                (generate::program(seed), &modes[seed as usize % modes.len()]);
            for statement in program.main.iter_mut().chain(&mut program.library) {
                *statement = Statement::new(pure(&statement.source)).expect("it is still a clause");
            }
            program.query = pure(&program.query);
            let mut random = fastrand::Rng::with_seed(seed);
            let chosen = signature::constants().iter().filter(|constant| {
                constant.owner != Owner::BuiltIn
                    && split_arrows(&constant.ty).1.is("o")
                    && random.u8(..4) > 0
            });
            program.tabled = chosen.map(|constant| constant.name.clone()).collect();

            let differ = |both: &[Outcome; 2]| !same_set(both);
            let Some(both) = outcomes(&program, options) else {
                continue;
            };
            with_answers += usize::from(!both[0].solutions.is_empty());
            if differ(&both) {
                let program = shrink(program, |program| {
                    outcomes(program, options).as_ref().is_some_and(differ)
                });
                let [plain, tabled] = outcomes(&program, options).unwrap_or(both);
                panic!(
                    "seed {seed} ({})\n{program}\nuntabled:\n{plain}\ntabled:\n{tabled}",
                    describe(options)
                );
            }
        }
        assert!(
            with_answers * 3 > seeds(600).count(),
            "only {with_answers} programs were compared"
        );
    });
}

/// The formula with `true` for each cut, `not`, `all_answers` and side effect.
fn pure(expr: &Expr) -> Expr {
    match expr {
        Expr::Name(name) => match &**name {
            "!" => Expr::name("true"),
            "not" | "print" => Expr::parse(r"z\ true"),
            "all_answers" | "term_to_string" => Expr::parse(r"z\ u\ true"),
            _ => expr.clone(),
        },
        Expr::Annotated(..) => expr.clone(),
        Expr::Lam(name, body) => Expr::Lam(name.clone(), Rc::new(pure(body))),
        Expr::App(function, argument) => pure(function).apply(pure(argument)),
    }
}

/// What the engine gives without tables and with them, if the search ends without them.
fn outcomes(program: &Program, options: &Options) -> Option<[Outcome; 2]> {
    let is_finite = reference::run(program, EFFORT)?.outcome.end.is_exhausted();
    let solve = |program: &Program| {
        let solve = || match program.load() {
            Ok(mut engine) => {
                Outcome::of_engine(&mut engine, options, &program.query, 2 * EFFORT.answers)
            }
            Err(error) => Outcome::fault(error.to_string()),
        };
        panic::catch_unwind(AssertUnwindSafe(solve))
            .unwrap_or_else(|_| Outcome::fault("a panic".into()))
    };
    let plain = is_finite.then(|| {
        solve(&Program {
            tabled: Vec::new(),
            ..program.clone()
        })
    })?;
    plain.end.is_exhausted().then(|| [plain, solve(program)])
}

/// The delayed pairs of an answer count as a set too.
fn same_set([plain, tabled]: &[Outcome; 2]) -> bool {
    let without_repeats = |solution: &Solution| {
        let mut solution = solution.clone();
        for (left, right) in std::mem::take(&mut solution.pairs) {
            let pair = (left.eta_short(), right.eta_short());
            solution.pairs.retain(|other| *other != pair);
            solution.pairs.push(pair);
        }
        solution
    };
    let is_within = |one: &Outcome, other: &Outcome| {
        let others = Vec::from_iter(other.solutions.iter().map(without_repeats));
        let mut ones = one.solutions.iter().map(without_repeats);
        ones.all(|one| others.iter().any(|other| same_solution(&one, other)))
    };
    tabled.end.is_exhausted() && is_within(plain, tabled) && is_within(tabled, plain)
}
