//! Every strategy gives the normal forms of plain substitution.
//!
//! A case is one term with logic variables in it. The query binds them in several ways in turn, so
//! each answer normalises the term anew after backtracking has undone the last.

use std::mem;
use std::ops::Range;
use std::rc::Rc;

use proptest::prelude::*;

use super::compare::same_outcome;
use super::differential::Judge;
use super::generate::{Binder, Generator, Kind, Style, ty};
use super::outcome::{Outcome, modes};
use super::program::Program;
use super::reference::{self, Effort, Term};
use super::syntax::Expr;
use super::{choices, for_all, with_large_stack};

const EFFORT: Effort = Effort {
    answers: 9,
    tasks: 2000,
    fuel: 200_000,
};

#[test]
fn strategies_agree_with_substitution() {
    with_large_stack(|| agree_under(0..4, 600));
}

#[test]
fn strategies_agree_under_more_than_16_binders() {
    with_large_stack(|| agree_under(17..40, 100));
}

#[test]
fn strategies_agree_under_more_than_100_binders() {
    with_large_stack(|| agree_under(101..140, 20));
}

fn agree_under(binders: Range<usize>, cases: u32) {
    for_all(
        cases,
        (binders, choices(4000)).no_shrink(),
        |(binders, choices)| {
            let program = Program::of_query(query(&mut Generator::new(choices), binders));
            let run = reference::run(&program, EFFORT).expect("it is well typed");
            prop_assume!(!run.outcome.solutions.is_empty());
            let judge = Judge {
                effort: EFFORT,
                agree: same_normal_forms,
            };
            judge
                .check(program, &run, &modes())
                .map_err(TestCaseError::fail)
        },
    );
}

/// Unlike [`same_outcome`], it tells `f` from `x\ f x`.
fn same_normal_forms(one: &Outcome, other: &Outcome) -> bool {
    let shapes = |outcome: &Outcome| {
        let values = outcome
            .solutions
            .iter()
            .flat_map(|solution| solution.bindings.values());
        let anonymous = |value: &Term| {
            value.replace(&mut |leaf, _| matches!(leaf, Term::Var(_)).then_some(Term::Var(0)))
        };
        Vec::from_iter(values.map(anonymous))
    };
    same_outcome(one, other) && shapes(one) == shapes(other)
}

fn query(generator: &mut Generator, binders: usize) -> Expr {
    generator.style = Style {
        non_patterns: 20,
        redexes: 45,
        rarities: 10,
        bound_heads: 60,
        reuse: 65,
        ..Style::default()
    };
    let term = nest(generator, binders);
    let mut variables = mem::take(&mut generator.variables);
    // These are bound first, so they are no longer variables when the term is built.
    let early = variables.split_off(variables.len() - generator.below(variables.len() / 2 + 1));
    let (first, second) = variables.split_at(variables.len() / 2);
    let mut bind = |variables| bindings(generator, variables);
    let (early, outer, inner) = (bind(&early), [bind(first), bind(first)], bind(second));
    let text = format!(
        "{early}, T = {term}, ({} ; true ; {}), ({inner} ; true)",
        outer[0], outer[1]
    );

    let mut identities = 0;
    let query = hide_redexes(&Expr::parse(&text), &mut identities);
    let define =
        |query, number| Expr::infix(Expr::parse(&format!("I{number} = z\\ z")), ",", query);
    (1..=identities).fold(query, define)
}

/// A term under binders, of which some stay and some are given an argument.
fn nest(generator: &mut Generator, binders: usize) -> String {
    if binders == 0 {
        return generator.term(&ty("i"), 5, 8);
    }
    let (head, bound) = generator.pick(&[
        ("lam", "i"),
        ("lam", "i"),
        ("mu", "i -> i"),
        ("", "i"),
        ("", "i"),
        ("", "i -> i"),
    ]);
    let body = generator.under(Kind::Lambda, &ty(bound), |generator, x| {
        let inner = nest(generator, binders - 1);
        match generator.chance(15) {
            true => format!("({x}\\ g {} {inner})", generator.term(&ty("i"), 2, 8)),
            false => format!("({x}\\ {inner})"),
        }
    });
    match head {
        "" => format!("({body} {})", generator.term(&ty(bound), 1, 8)),
        _ => format!("({head} {body})"),
    }
}

fn bindings(generator: &mut Generator, variables: &[Binder]) -> String {
    let mut goals = vec!["true".to_owned()];
    for variable in variables.iter().take(6) {
        goals.push(format!(
            "{} = {}",
            variable.name,
            generator.term(&variable.ty, 2, 5)
        ));
        // A value mentions only variables of its own, so that no equation can fail.
        generator.variables.clear();
    }
    format!("({})", goals.join(", "))
}

/// Passes the function of each redex through a variable that will be the identity. Otherwise the
/// front end would reduce it before the engine could.
fn hide_redexes(expr: &Expr, identities: &mut usize) -> Expr {
    match expr {
        Expr::Lam(name, body) => Expr::Lam(name.clone(), Rc::new(hide_redexes(body, identities))),
        Expr::App(function, argument) => {
            let mut hidden = hide_redexes(function, identities);
            if let Expr::Lam(..) = hidden {
                *identities += 1;
                hidden = Expr::name(&format!("I{identities}")).apply(hidden);
            }
            hidden.apply(hide_redexes(argument, identities))
        }
        _ => expr.clone(),
    }
}
