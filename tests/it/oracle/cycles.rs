//! Equations whose variables are defined by each other. Retrying them naively never ends, so the
//! reference cannot judge them. Trying every assignment from a few values can.

use std::cell::Cell;

use lamprey::{Engine, Options};
use proptest::prelude::*;

use super::for_all;
use super::outcome::{describe, modes};
use super::program::Program;
use super::syntax::Expr;

// Every symbol has at most one argument, so a term is a word: `fGa` is `f (G a)`. It ends in `a`,
// `b` or the bound variable `x`.

const VARIABLES: [char; 3] = ['F', 'G', 'H'];

/// The bodies of the functions that the variables are given.
const VALUES: [&str; 7] = ["x", "a", "b", "fx", "fa", "fb", "ffa"];

type Assignment = [&'static str; 3];

fn normal_form(word: &str, values: Assignment) -> String {
    word.chars().rev().fold(String::new(), |argument, symbol| {
        match VARIABLES.iter().position(|&variable| variable == symbol) {
            Some(place) => values[place].replace('x', &argument),
            None => format!("{symbol}{argument}"),
        }
    })
}

fn source(word: &str) -> String {
    let opened = String::from_iter(word.chars().map(|symbol| format!("({symbol} ")));
    opened + &")".repeat(word.len())
}

/// An equation whose left side starts with `variable`, and is mostly a pattern.
fn equation(variable: char) -> impl Strategy<Value = (String, String)> {
    let word = |words: &'static [&'static str]| prop::sample::select(words);
    let argument = word(&["x", "x", "x", "x", "a", "fx"]);
    let context = word(&["", "", "f", "f", "f", "ff", "F", "fG", "Hf"]);
    let (other, end) = (word(&["F", "G", "H"]), word(&["a", "b", "x", "fx", "fa"]));
    (argument, context, other, end).prop_map(move |(argument, context, other, end)| {
        (
            format!("{variable}{argument}"),
            format!("{context}{other}{end}"),
        )
    })
}

/// Whether the query has an answer, and if so whether that has no delayed pair.
fn solve(
    engine: &mut Engine,
    query: &str,
    options: &Options,
) -> Result<Option<bool>, TestCaseError> {
    let answer = engine.query(query).unwrap().next().transpose();
    let answer = answer.map_err(|error| {
        TestCaseError::fail(format!("{query} ({})\n{error}", describe(options)))
    })?;
    Ok(answer.map(|answer| answer.delayed_pairs().count() == 0))
}

#[test]
fn cycles_end_and_keep_just_their_solutions() {
    let system = (
        equation('F'),
        equation('G'),
        prop::option::of(equation('H')),
    )
        .prop_map(|(f, g, h)| Vec::from_iter([f, g].into_iter().chain(h)))
        .prop_shuffle();
    let assignments = Vec::from_iter((0..VALUES.len().pow(3)).map(|number| {
        [0, 1, 2].map(|place| VALUES[number / VALUES.len().pow(place) % VALUES.len()])
    }));
    let inputs = (
        system,
        any::<prop::sample::Index>(),
        prop::sample::select(modes()),
    );
    let (solvable, refuted) = (Cell::new(0), Cell::new(0));
    for_all(400, inputs, |(system, choice, options)| {
        let mut engine = Program::of_query(Expr::parse("g a (f b) = a"))
            .load()
            .unwrap();
        *engine.options_mut() = options.clone();
        engine.options_mut().max_steps = Some(5000);
        let goals = system
            .iter()
            .map(|(left, right)| format!("(pi x\\ {} = {})", source(left), source(right)));
        let goals = Vec::from_iter(goals).join(", ");
        let solves = |values: &&Assignment| {
            system
                .iter()
                .all(|(left, right)| normal_form(left, **values) == normal_form(right, **values))
        };
        let (solutions, others): (Vec<&Assignment>, Vec<_>) = assignments.iter().partition(solves);

        let alone = solve(&mut engine, &format!("{goals}."), &options)?;
        prop_assert!(alone.is_some() || solutions.is_empty(), "{} fails", goals);
        solvable.set(solvable.get() + usize::from(!solutions.is_empty()));
        refuted.set(refuted.get() + usize::from(alone.is_none()));
        for (candidates, expected) in [(solutions, Some(true)), (others, None)] {
            if !candidates.is_empty() {
                let [f, g, h] = choice.get(&candidates).map(source);
                let query = format!("{goals}, G = (x\\ {g}), H = (x\\ {h}), F = (x\\ {f}).");
                let found = solve(&mut engine, &query, &options)?;
                prop_assert_eq!(found, expected, "{} ({})", query, describe(&options));
            }
        }
        Ok(())
    });
    assert!(
        solvable.get() > 40 && refuted.get() > 40,
        "{solvable:?} solvable, {refuted:?} refuted"
    );
}
