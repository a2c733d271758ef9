//! Makes a failing program smaller.

use std::rc::Rc;

use super::program::{Program, Statement};
use super::syntax::Expr;

/// Takes smaller programs for as long as one still fails. `fails` must refuse an ill-typed query.
pub fn shrink(mut program: Program, fails: impl Fn(&Program) -> bool) -> Program {
    loop {
        let Some(smaller) = candidates(&program).find(&fails) else {
            return program;
        };
        program = smaller;
    }
}

type Module = fn(&mut Program) -> &mut Vec<Statement>;

fn candidates(program: &Program) -> impl Iterator<Item = Program> {
    let modules: [(Module, _); 2] = [
        (|program| &mut program.main, &program.main),
        (|program| &mut program.library, &program.library),
    ];
    let statements = modules.into_iter().flat_map(|(module, statements)| {
        statements
            .iter()
            .enumerate()
            .map(move |(place, statement)| (module, place, statement))
    });
    let changed = |change: &dyn Fn(&mut Program)| {
        let mut changed = program.clone();
        change(&mut changed);
        changed
    };
    let unlinked = program
        .imports
        .then(|| changed(&|program| program.imports = false));
    let untabled = (0..program.tabled.len())
        .map(move |place| changed(&|program| drop(program.tabled.remove(place))));
    let removed = statements
        .clone()
        .map(move |(module, place, _)| changed(&|program| drop(module(program).remove(place))));
    let queries = simpler(&program.query).into_iter();
    let queries = queries.map(move |query| changed(&|program| program.query = query.clone()));
    // What `term_to_string` gives may only be shown in braces or compared with more of its kind.
    let prints = |source: &Expr| {
        source
            .names()
            .iter()
            .any(|name| ***name == *"term_to_string")
    };
    let editable = statements.filter(move |(.., statement)| !prints(&statement.source));
    let edited = editable.flat_map(move |(module, place, statement)| {
        let edits = simpler(&statement.source)
            .into_iter()
            .filter_map(Statement::new);
        edits.map(move |edit| changed(&|program| module(program)[place] = edit.clone()))
    });
    unlinked
        .into_iter()
        .chain(removed)
        .chain(queries)
        .chain(edited)
        .chain(untabled)
}

/// The expression with one part replaced by something smaller, whether or not the types fit.
fn simpler(expr: &Expr) -> Vec<Expr> {
    let mut found = Vec::new();
    if matches!(expr, Expr::Lam(..) | Expr::App(..)) {
        found.extend(["true", "a", "0", "nil"].map(Expr::name));
    }
    if let Some((left, operator, right)) = expr.as_infix() {
        found.extend([left.clone(), right.clone()]);
        found.extend(
            simpler(left)
                .into_iter()
                .map(|left| Expr::infix(left, operator, right.clone())),
        );
        found.extend(
            simpler(right)
                .into_iter()
                .map(|right| Expr::infix(left.clone(), operator, right)),
        );
        return found;
    }
    match expr {
        Expr::Name(_) => {}
        Expr::Annotated(name, _) => found.push(Expr::Name(name.clone())),
        Expr::Lam(name, body) => {
            found.push(Expr::clone(body));
            found.extend(
                simpler(body)
                    .into_iter()
                    .map(|body| Expr::Lam(name.clone(), Rc::new(body))),
            );
        }
        Expr::App(function, argument) => {
            found.extend([function, argument].map(|part| Expr::clone(part)));
            if let Expr::Lam(_, body) = &**argument {
                found.push(Expr::clone(body));
            }
            if let Expr::App(_, earlier) = &**function {
                found.push(Expr::clone(earlier));
            }
            found.extend(
                simpler(function)
                    .into_iter()
                    .map(|function| function.apply(Expr::clone(argument))),
            );
            found.extend(
                simpler(argument)
                    .into_iter()
                    .map(|argument| Expr::clone(function).apply(argument)),
            );
        }
    }
    found
}

#[test]
fn all_that_the_failure_does_not_need_is_removed() {
    let mut program = Program::of_query(Expr::parse(r"p a, (pi x\ q x b => (go ; p (f x))), p b"));
    program.main = ["p (g a b)", "q X X :- p X, !"]
        .map(Statement::parse)
        .into();
    let mentions = |program: &Program, wanted: &str| {
        program
            .formulas()
            .flat_map(Expr::names)
            .any(|name| **name == *wanted)
    };
    let shrunk = shrink(program, |program| {
        mentions(program, "go") && mentions(program, "!")
    });
    let formulas = Vec::from_iter(shrunk.formulas().map(Expr::to_string));
    assert_eq!(formulas, ["(q X X :- !)", "go"]);
}
