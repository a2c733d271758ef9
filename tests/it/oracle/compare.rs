//! When two outcomes are the same.
//!
//! The number and order of answers, the output before each, and whether the search ends in failure
//! or in an error must all agree. Within an answer only these are ignored:
//!
//! - η, and the names of unbound variables;
//! - the order of an unbound variable's arguments, if it is permuted alike wherever it occurs;
//! - the order of the delayed pairs, and of the sides of a pair that are both flexible;
//! - in a pair: its leading binders, which `pi` constant, hidden constant or stripped binder is
//!   which, and such arguments of a variable that no binding mentions, since it may be raised.
//!
//! A query without variables shows no pairs. A term in the output is read back, and compared by
//! itself as a side of a pair is.

use std::collections::BTreeMap;

use super::outcome::{End, Outcome, Solution, UNNAMED};
use super::printing::read_output;
use super::reference::{Local, Term};

pub fn same_outcome(one: &Outcome, other: &Outcome) -> bool {
    let mut both = one.solutions.iter().zip(&other.solutions);
    let same_end = match (&one.end, &other.end) {
        (End::Exhausted(one), End::Exhausted(other)) | (End::Error(one), End::Error(other)) => {
            same_output(one, other)
        }
        (one, other) => one == other,
    };
    same_end
        && one.solutions.len() == other.solutions.len()
        && both.all(|(one, other)| same_solution(one, other))
}

pub fn same_solution(one: &Solution, other: &Solution) -> bool {
    let mut agenda = vec![Claim::Pairs(plain_pairs(one), plain_pairs(other))];
    let values = one.bindings.values().zip(other.bindings.values());
    agenda.extend(values.map(|(one, other)| Claim::Terms(one.clone(), other.clone())));
    same_output(&one.printed, &other.printed)
        && one.bindings.keys().eq(other.bindings.keys())
        && one.pairs.len() == other.pairs.len()
        && holds(agenda, Renaming::new())
}

fn same_output(one: &str, other: &str) -> bool {
    let ((text, terms), (other_text, other_terms)) = (read_output(one), read_output(other));
    let plain = |term: &Term| {
        term.eta_short()
            .rebuild(&|head, arguments| unraised(head, arguments, &[]))
    };
    let same_term = |(one, other)| {
        holds(
            vec![Claim::Terms(plain(one), plain(other))],
            Renaming::new(),
        )
    };
    text == other_text && terms.iter().zip(&other_terms).all(same_term)
}

/// Leaves out the constants that a variable may have been raised over, unless it is `mentioned`.
fn unraised(head: &Term, mut arguments: Vec<Term>, mentioned: &[&Term]) -> Term {
    if matches!(head, Term::Var(_)) && !mentioned.contains(&head) {
        arguments.retain(|argument| *argument != UNNAMED.into());
    }
    head.clone().apply(arguments)
}

type Pair = (Term, Term);

/// The ways to write one delayed pair: with fewer and fewer last arguments that both sides share.
type Forms = Vec<Pair>;

/// For each variable on the left, its partner and where each of its arguments goes.
type Renaming = BTreeMap<usize, (usize, Vec<usize>)>;

#[derive(Clone)]
enum Claim {
    Terms(Term, Term),
    /// The arguments of a variable met for the first time, whose order is being guessed.
    Arguments(usize, Vec<Term>, Vec<Term>),
    Pairs(Vec<Forms>, Vec<Forms>),
}

/// Whether some extension of the renaming makes all the claims true.
fn holds(mut agenda: Vec<Claim>, mut renaming: Renaming) -> bool {
    while let Some(claim) = agenda.pop() {
        match claim {
            Claim::Terms(one, other) => match parts(&one, &other, &mut renaming) {
                Some(claims) => agenda.extend(claims),
                None => return false,
            },
            Claim::Arguments(variable, ones, others) => {
                let taken = &renaming[&variable].1;
                let Some(one) = ones.get(taken.len()) else {
                    continue;
                };
                return (0..others.len())
                    .filter(|place| !taken.contains(place))
                    .any(|place| {
                        let mut renaming = renaming.clone();
                        renaming
                            .entry(variable)
                            .and_modify(|(_, order)| order.push(place));
                        let rest = Claim::Arguments(variable, ones.clone(), others.clone());
                        let this = Claim::Terms(one.clone(), others[place].clone());
                        holds([&agenda[..], &[rest, this]].concat(), renaming)
                    });
            }
            Claim::Pairs(mut ones, others) => {
                let Some(forms) = ones.pop() else {
                    continue;
                };
                return (0..others.len()).any(|place| {
                    let mut others = others.clone();
                    let partners = others.remove(place).into_iter();
                    let mut partners = partners
                        .flat_map(|(left, right)| [(left.clone(), right.clone()), (right, left)])
                        .filter(|(first, _)| matches!(first.head(), Term::Var(_)));
                    partners.any(|(first, second)| {
                        forms.iter().any(|(left, right)| {
                            let claims = [
                                Claim::Pairs(ones.clone(), others.clone()),
                                Claim::Terms(left.clone(), first.clone()),
                                Claim::Terms(right.clone(), second.clone()),
                            ];
                            holds([&agenda[..], &claims].concat(), renaming.clone())
                        })
                    })
                });
            }
        }
    }
    true
}

/// What must hold for two terms to be the same, unless their heads already differ.
fn parts(one: &Term, other: &Term, renaming: &mut Renaming) -> Option<Vec<Claim>> {
    let expanded = || {
        let x = Local::binder();
        Some(vec![Claim::Terms(one.open(x), other.open(x))])
    };
    let ((head, ones), (other_head, mut others)) = (one.spine(), other.spine());
    match (head, other_head) {
        (Term::Lam(_), _) | (_, Term::Lam(_)) => return expanded(),
        _ if ones.len() != others.len() => return None,
        (&Term::Var(x), &Term::Var(y)) => match renaming.get(&x) {
            None if renaming.values().all(|(partner, _)| *partner != y) => {
                renaming.insert(x, (y, Vec::new()));
                return Some(vec![Claim::Arguments(x, ones, others)]);
            }
            Some((partner, order)) if *partner == y => {
                if order.iter().any(|&place| place >= ones.len()) || order.len() > ones.len() {
                    return expanded();
                }
                let moved = Vec::from_iter(order.iter().map(|&place| others[place].clone()));
                others.splice(..order.len(), moved);
            }
            _ => return None,
        },
        _ if head != other_head => return None,
        _ => {}
    }
    Some(
        ones.into_iter()
            .zip(others)
            .map(|(one, other)| Claim::Terms(one, other))
            .collect(),
    )
}

fn plain_pairs(solution: &Solution) -> Vec<Forms> {
    let mentioned = Vec::from_iter(solution.bindings.values().flat_map(Term::leaves));
    let unnamed = Term::from(UNNAMED);
    let anonymous = |term: &Term| {
        term.eta_short()
            .replace(&mut |leaf, _| matches!(leaf, Term::Local(_)).then(|| unnamed.clone()))
    };
    let unraised = |head: &Term, arguments| unraised(head, arguments, &mentioned);
    let plain = |(left, right): &Pair| {
        let (mut left, mut right) = (left.clone(), right.clone());
        while matches!(left, Term::Lam(_)) || matches!(right, Term::Lam(_)) {
            (left, right) = (left.open(UNNAMED), right.open(UNNAMED));
        }
        (left, right) = (anonymous(&left), anonymous(&right));
        // Whether such an argument was a binder or a constant is not known, so each form counts.
        let mut forms = vec![(left.rebuild(&unraised), right.rebuild(&unraised))];
        while let (Term::App(f, x), Term::App(g, y)) = (&left, &right)
            && (&**x, &**y) == (&unnamed, &unnamed)
        {
            (left, right) = (Term::clone(f), Term::clone(g));
            forms.push((left.rebuild(&unraised), right.rebuild(&unraised)));
        }
        forms.dedup();
        forms
    };
    solution.pairs.iter().map(plain).collect()
}

#[test]
fn only_what_the_language_leaves_open_is_ignored() {
    use super::reference::{Effort, run};
    use super::{program::Program, syntax::Expr};

    let same = |one: &str, other: &str| {
        let effort = Effort {
            answers: 3,
            tasks: 100,
            fuel: 1000,
        };
        let outcome = |query| {
            run(&Program::of_query(Expr::parse(query)), effort)
                .unwrap()
                .outcome
        };
        same_outcome(&outcome(one), &outcome(other))
    };
    assert!(same("X = f", r"X = x\ f x"));
    assert!(same("X = Y", "Y = X"));
    assert!(same("F a = b, F b = a", "F b = a, F a = b"));
    assert!(same("X = X", r"sigma H\ X = x\ y\ H y x"));

    assert!(!same("X = a ; X = b", "X = b ; X = a"));
    assert!(!same("X = a ; X = a", "X = a"));
    assert!(!same("X = g Y Z", "X = g Y Y, Z = Z"));
    assert!(!same("X = g Y Y, Z = Z", "X = g Y Z"));
    assert!(!same(r"X = x\ y\ g x y", r"X = x\ y\ g y x"));
    assert!(!same(r"X = x\ y\ F x y", r"X = x\ y\ F y x"));
    assert!(!same("F a = b", "F b = a"));
    assert!(!same("F a = b", "F = F"));
    assert!(!same("X = a, fail", "X = a, G"));
    assert!(!same(r#"print "1", fail"#, "fail"));

    assert!(same_output(r"1{g _7 (lam (W1\ f W1))}", "1{g _2 (lam f)}"));
    assert!(!same_output("{g _1 _1}", "{g _1 _2}"));
    assert!(!same_output("{1 - 2 - 3}", "{1 - (2 - 3)}"));
    assert!(!same_output("1{a}", "{a}1"));
}
