//! What the engine gives as a unifier is one, and Huet's search misses none.

use std::cell::Cell;

use lamprey::{Engine, ErrorKind, Options, Unification, View};
use proptest::prelude::*;

use super::generate::{Generator, Kind, Style, ty};
use super::outcome::{Solution, describe, modes};
use super::program::Program;
use super::reference::{Role, Store, Term, erase, infer};
use super::syntax::Expr;
use super::{choices, for_all, with_large_stack};

#[test]
fn a_pattern_unifier_makes_the_sides_equal() {
    with_large_stack(|| unifiers_equate(Unification::Pattern));
}

#[test]
fn a_unifier_from_huets_search_makes_the_sides_equal() {
    with_large_stack(|| unifiers_equate(Unification::Huet));
}

fn any_mode() -> impl Strategy<Value = Options> {
    prop::sample::select(modes())
}

fn unifiers_equate(unification: Unification) {
    let checked = Cell::new(0);
    for_all(
        1000,
        (choices(600), any_mode()),
        |(choices, mut options)| {
            (options.unification, options.max_steps) = (unification, Some(400));
            let (query, sides) = problem(&mut Generator::new(choices));
            let context = format!("{query} ({})", describe(&options));
            let mut engine = engine_for(&query, options);
            for answer in engine.query(&format!("{query}.")).unwrap().take(8) {
                let answer = match answer {
                    Err(error) if error.kind() == ErrorKind::StepLimit => break,
                    answer => answer
                        .map_err(|error| TestCaseError::fail(format!("{context}\n{error}")))?,
                };
                match instantiated(&sides, &Solution::read(&answer, "")) {
                    Some([left, right]) => prop_assert!(left == right, "{context}\n{answer}"),
                    None => {
                        prop_assert!(unification == Unification::Pattern, "{context}\n{answer}");
                        continue;
                    }
                }
                checked.set(checked.get() + 1);
            }
            Ok(())
        },
    );
    assert!(
        checked.get() > 300,
        "only {} unifiers were found",
        checked.get()
    );
}

fn engine_for(query: &Expr, options: Options) -> Engine {
    let mut engine = Program::of_query(query.clone()).load().unwrap();
    *engine.options_mut() = options;
    engine
}

/// Some equations under `pi`s, and the same as one equation between closed terms.
fn problem(generator: &mut Generator) -> (Expr, Expr) {
    let non_patterns = generator.pick(&[0, 10, 40]);
    generator.style = Style {
        non_patterns,
        redexes: 5,
        rarities: generator.pick(&[0, 0, 100]),
        bound_heads: 30,
        reuse: 65,
        ..Style::default()
    };
    let (mut quantifiers, mut binders) = (String::new(), String::new());
    for _ in 0..generator.below(4) {
        let bound = ty(generator.pick(&["i", "i", "i -> i"]));
        let x = generator.enter(Kind::Pi, &bound);
        quantifiers += &format!("pi {x}\\ ");
        binders += &format!("{x}\\ ");
    }
    let (mut equations, mut sides) = (Vec::new(), ["a".to_owned(), "a".to_owned()]);
    for _ in 0..=generator.below(3) {
        let [left, right] = generator.twins(&ty("i"), 3);
        equations.push(format!("({left} = {right})"));
        sides = [
            format!("(g {left} {})", sides[0]),
            format!("(g {right} {})", sides[1]),
        ];
    }
    let [left, right] = sides;
    (
        Expr::parse(&format!("{quantifiers}{}", equations.join(", "))),
        Expr::parse(&format!("({binders}{left}) = ({binders}{right})")),
    )
}

/// The sides of the equation under the solution, in βη-normal form. Pairs with two flexible sides
/// are solved by giving their heads one constant value; any other pair makes this `None`.
fn instantiated(equation: &Expr, solution: &Solution) -> Option<[Term; 2]> {
    let typed = infer(equation, Role::Goal).expect("it is well typed");
    let inert = |value: &Term| {
        value.replace(&mut |leaf, _| {
            matches!(leaf, Term::Var(_)).then(|| Term::constant(&format!("{leaf:?}")))
        })
    };
    let values = typed
        .variables
        .iter()
        .map(|(name, local)| (*local, inert(&solution.bindings[name])));
    let term = erase(&typed.term).substitute(&Vec::from_iter(values));
    let sides = Store::new(usize::MAX).normalise(&term).unwrap().spine().1;

    let mut heads = Vec::new();
    for side in solution
        .pairs
        .iter()
        .flat_map(|(left, right)| [left, right])
    {
        let head = side.leaves()[0];
        heads.push(matches!(head, Term::Var(_)).then(|| inert(head))?);
    }
    Some([0, 1].map(|side| collapse(&sides[side], &heads).eta_short()))
}

/// Makes each of `heads` ignore its arguments and give one and the same value.
fn collapse(term: &Term, heads: &[Term]) -> Term {
    let value = Term::constant("the value");
    match term {
        Term::Lam(body) => match collapse(body, heads) {
            body if body == value => value,
            body => Term::Lam(body.into()),
        },
        _ if heads.contains(term.head()) => value,
        Term::App(function, argument) => {
            collapse(function, heads).apply([collapse(argument, heads)])
        }
        _ => term.clone(),
    }
}

#[test]
fn swapping_two_equations_does_not_change_whether_huets_search_succeeds() {
    let (succeeded, failed) = (Cell::new(0), Cell::new(0));
    for_all(
        1000,
        (choices(500), any_mode()),
        |(choices, mut options)| {
            (options.unification, options.max_steps) = (Unification::Huet, Some(400));
            let generator = &mut Generator::new(choices);
            let (quantifiers, mut equations) = quantified_equations(generator);
            let query = |equations: &[String]| format!("{quantifiers}{}", equations.join(", "));
            let one = query(&equations);
            let place = 1 + generator.below(equations.len() - 1);
            equations.swap(generator.below(place), place);
            let other = query(&equations);

            let context = format!("{one}\n{other}\n({})", describe(&options));
            let mut engine = engine_for(&Expr::parse(&equations.join(", ")), options);
            let mut succeeds =
                |query: &str| match engine.query(&format!("{query}.")).unwrap().next() {
                    Some(Err(error)) if error.kind() == ErrorKind::StepLimit => Ok(None),
                    Some(Err(error)) => Err(TestCaseError::fail(format!("{context}\n{error}"))),
                    answer => Ok(Some(answer.is_some())),
                };
            if let (Some(first), Some(second)) = (succeeds(&one)?, succeeds(&other)?) {
                prop_assert_eq!(first, second, "{}", context);
                let count = if first { &succeeded } else { &failed };
                count.set(count.get() + 1);
            }
            Ok(())
        },
    );
    assert!(
        succeeded.get() > 200 && failed.get() > 200,
        "{succeeded:?} and {failed:?}"
    );
}

/// Mixed quantifiers, and equations that give their variables values or apply them.
fn quantified_equations(generator: &mut Generator) -> (String, Vec<String>) {
    generator.style = Style {
        non_patterns: 30,
        bound_heads: 40,
        reuse: 90,
        annotations: 100,
        ..Style::default()
    };
    let (mut quantifiers, mut unknowns) = (String::new(), Vec::new());
    for place in 0..2 + generator.below(2) {
        if place > 0 {
            quantifiers += &format!("pi {} : i\\ ", generator.enter(Kind::Pi, &ty("i")));
        }
        let of = generator.pick(&["i", "i -> i", "(i -> i) -> i"]);
        let of = ty(if place == 0 && generator.chance(60) {
            "i"
        } else {
            of
        });
        let name = generator.enter(Kind::Sigma, &of);
        quantifiers += &format!("sigma {name} : {of}\\ ");
        unknowns.push((name, of));
    }
    let applied = |generator: &mut Generator| {
        let (name, of) = generator.pick(&unknowns);
        let argument = of.as_infix().map(|(from, ..)| generator.term(from, 1, 5));
        super::generate::application(&name, argument)
    };
    let mut equations = vec![format!("({} = {})", applied(generator), applied(generator))];
    for _ in 0..=generator.below(2) {
        let (name, of) = generator.pick(&unknowns);
        equations.push(match generator.below(5) {
            0..=2 => format!("({name} = {})", generator.term(&of, 2, 5)),
            3 => format!(
                "({} = {})",
                applied(generator),
                generator.term(&ty("i"), 2, 20)
            ),
            _ => generator.equation(),
        });
    }
    (quantifiers, equations)
}

// The terms of matching problems are strings in Polish notation, over `a`, `b`, unary `f`, binary
// `g` and the parameters `x` and `y`. So substitution is `str::replace`.

const MAX_TARGET_SIZE: usize = 7;

/// Every term of up to `size` symbols, smallest first.
fn terms_up_to(size: usize, leaves: &str) -> Vec<String> {
    let mut by_size = vec![Vec::new(), Vec::from_iter(leaves.chars().map(String::from))];
    for size in 2..=size {
        let mut terms = Vec::from_iter(by_size[size - 1].iter().map(|term| format!("f{term}")));
        for left_size in 1..size - 1 {
            for left in &by_size[left_size] {
                terms.extend(
                    by_size[size - 1 - left_size]
                        .iter()
                        .map(|right| format!("g{left}{right}")),
                );
            }
        }
        by_size.push(terms);
    }
    by_size.concat()
}

fn from_polish(term: &str) -> String {
    let mut parts = Vec::new();
    for symbol in term.chars().rev() {
        let arity = " fg".find(symbol).unwrap_or(0);
        let arguments = parts.split_off(parts.len() - arity).into_iter().rev();
        parts.push(super::generate::application(&symbol.to_string(), arguments));
    }
    parts.concat()
}

fn to_polish(term: lamprey::Term) -> String {
    match term.view() {
        View::Abstraction(body) => to_polish(body),
        View::Bound(index, _) => ["y", "x"][index as usize - 1].into(),
        View::Constant(name, arguments) => {
            name.to_owned() + &String::from_iter(arguments.into_iter().map(to_polish))
        }
        other => format!("{other:?}"),
    }
}

#[test]
fn huets_search_finds_just_the_matchers_that_enumeration_gives() {
    let select = |size, leaves| prop::sample::select(terms_up_to(size, leaves));
    let applied = |body: &str, x: &str, y: &str| body.replace('x', x).replace('y', y);
    // A matcher is no larger than its target, since every argument has a symbol.
    let bodies = terms_up_to(MAX_TARGET_SIZE, "abxy");
    let equation = (
        select(2, "ab"),
        select(3, "ab"),
        prop::option::weighted(0.15, select(5, "ab")),
    );
    let problems = (
        select(5, "abxy"),
        prop::collection::vec(equation, 1..3),
        any_mode(),
    );
    let solutions = Cell::new(0);
    for_all(300, problems, |(planted, equations, mut options)| {
        let equations = Vec::from_iter(equations.into_iter().map(|(x, y, arbitrary)| {
            let target = arbitrary.unwrap_or_else(|| applied(&planted, &x, &y));
            (x, y, target)
        }));
        prop_assume!(equations[0].2.len() <= MAX_TARGET_SIZE);
        let solves = |body: &&String| {
            equations
                .iter()
                .all(|(x, y, target)| applied(body, x, y) == *target)
        };
        let mut expected = Vec::from_iter(bodies.iter().filter(solves).cloned());

        let goals = equations.iter().map(|(x, y, target)| {
            format!(
                "F {} {} = {}",
                from_polish(x),
                from_polish(y),
                from_polish(target)
            )
        });
        let query = Vec::from_iter(goals).join(", ");
        options.unification = Unification::Huet;
        let mut engine = engine_for(&Expr::parse(&query), options);
        let answers = engine.query(&format!("{query}.")).unwrap();
        let mut found =
            Vec::from_iter(answers.map(|answer| to_polish(answer.unwrap().get("F").unwrap())));
        expected.sort();
        found.sort();
        solutions.set(solutions.get() + found.len());
        prop_assert_eq!(found, expected, "{}", query);
        Ok(())
    });
    assert!(
        solutions.get() > 300,
        "only {} matchers were found",
        solutions.get()
    );
}

#[test]
fn on_church_numerals_x_plus_4_is_never_1() {
    let numeral = |n: usize| format!("(s\\ z\\ {}z{})", "s (".repeat(n), ")".repeat(n));
    for mut options in modes() {
        options.unification = Unification::Huet;
        let mut engine = engine_for(&Expr::name("true"), options);
        let mut solve = |sum| {
            let x = "(X : (i -> i) -> i -> i)";
            let query = format!("(s\\ z\\ {x} s ({} s z)) = {}.", numeral(4), numeral(sum));
            Vec::from_iter(
                engine
                    .query(&query)
                    .unwrap()
                    .map(|answer| answer.unwrap().to_string()),
            )
        };
        assert_eq!(solve(1), [""; 0]);
        assert_eq!(solve(5), ["X = W1\\ W2\\ W1 W2"]);
    }
}
