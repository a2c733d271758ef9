//! Random programs without function symbols, recursive in every way, and with finitely many calls.
//!
//! The predicates are in strata, and a clause calls only its own stratum and those below. A `pi`, a
//! `not` and an assumption that may have an unbound variable lead only to those below.

use std::fmt;

use fastrand::Rng;

pub const CONSTANTS: [&str; 3] = ["a", "b", "c"];
const VARIABLES: u8 = 3;

pub struct Predicate {
    name: &'static str,
    pub arity: usize,
    pub stratum: u8,
    pub is_tabled: bool,
}

const fn predicate(name: &'static str, arity: usize, stratum: u8) -> Predicate {
    Predicate {
        name,
        arity,
        stratum,
        is_tabled: stratum > 0,
    }
}

pub const PREDICATES: [Predicate; 8] = [
    predicate("constant", 1, 0),
    predicate("hyp", 1, 0),
    predicate("edge", 2, 0),
    predicate("p", 1, 1),
    predicate("q", 2, 1),
    predicate("r", 2, 1),
    predicate("s", 1, 2),
    predicate("t", 2, 2),
];

/// Holds of each of `CONSTANTS`, and so binds its argument.
const CONSTANT: usize = 0;
const ASSUMABLE: [usize; 3] = [1, 1, 3];

#[derive(Clone, Copy)]
pub enum Argument {
    Constant(u8),
    Variable(u8),
    /// The constant of the enclosing `pi`.
    Bound,
}

#[derive(Clone)]
pub struct Atom {
    pub predicate: usize,
    pub arguments: Vec<Argument>,
}

pub enum Goal {
    Atom(Atom),
    Not(Atom),
    Either(Atom, Atom),
    Assume(Atom, Atom),
    /// `pi x\ A => B`.
    Every(Atom, Atom),
}

pub struct Rule {
    pub head: Atom,
    pub body: Vec<Goal>,
}

pub struct Rules(pub Vec<Rule>);

/// Every way to give the variables values below `count`.
pub fn tuples(count: u8) -> impl Iterator<Item = [u8; VARIABLES as usize]> {
    (0..count.pow(3)).map(move |number| {
        [
            number % count,
            number / count % count,
            number / count / count,
        ]
    })
}

impl Atom {
    pub fn of(predicate: usize, random: &mut Rng) -> Atom {
        let argument = |_| match random.u8(..5) {
            0 => Argument::Constant(random.u8(..CONSTANTS.len() as u8)),
            _ => Argument::Variable(random.u8(..VARIABLES)),
        };
        Atom {
            predicate,
            arguments: (0..PREDICATES[predicate].arity).map(argument).collect(),
        }
    }

    /// An atom of this stratum or a lower one.
    pub fn random(random: &mut Rng, stratum: u8) -> Atom {
        let count = PREDICATES.partition_point(|predicate| predicate.stratum <= stratum);
        Atom::of(random.usize(1..count), random)
    }

    fn ground(predicate: usize, random: &mut Rng) -> Atom {
        let mut atom = Atom::of(predicate, random);
        atom.arguments
            .fill_with(|| Argument::Constant(random.u8(..CONSTANTS.len() as u8)));
        atom
    }

    fn with_bound(mut self, random: &mut Rng) -> Atom {
        let place = random.usize(..self.arguments.len());
        self.arguments[place] = Argument::Bound;
        self
    }

    /// Goals that leave no argument unbound.
    fn guards(&self) -> impl Iterator<Item = Goal> {
        let guard = |&argument| {
            Goal::Atom(Atom {
                predicate: CONSTANT,
                arguments: vec![argument],
            })
        };
        self.arguments.iter().map(guard)
    }
}

impl Rules {
    pub fn generate(random: &mut Rng) -> Rules {
        let fact = |head| Rule {
            head,
            body: Vec::new(),
        };
        let constant = |number| Atom {
            predicate: CONSTANT,
            arguments: vec![Argument::Constant(number)],
        };
        let mut rules = Vec::from_iter((0..CONSTANTS.len() as u8).map(constant).map(fact));
        for (predicate, &Predicate { arity, stratum, .. }) in PREDICATES.iter().enumerate().skip(1)
        {
            let facts = if stratum == 0 {
                random.usize(2 * arity - 2..=2 * arity)
            } else {
                random.usize(..2)
            };
            rules.extend((0..facts).map(|_| fact(Atom::ground(predicate, random))));
            for _ in 0..random.usize(1..4) * usize::from(stratum > 0) {
                let mut body = Vec::new();
                for _ in 0..random.usize(1..4) {
                    add_goal(&mut body, stratum, random);
                }
                rules.push(Rule {
                    head: Atom::of(predicate, random),
                    body,
                });
            }
        }
        random.shuffle(&mut rules);
        Rules(rules)
    }
}

fn add_goal(body: &mut Vec<Goal>, stratum: u8, random: &mut Rng) {
    let (atom, lower) = (
        Atom::random(random, stratum),
        Atom::random(random, stratum - 1),
    );
    let assumed = Atom::of(ASSUMABLE[random.usize(..ASSUMABLE.len())], random);
    let goal = match random.u8(..16) {
        0 | 1 => {
            body.extend(assumed.guards());
            Goal::Assume(assumed, atom)
        }
        2 => Goal::Assume(assumed, lower),
        3 | 4 => Goal::Every(assumed.with_bound(random), lower.with_bound(random)),
        5 => Goal::Either(atom, lower),
        // Only here is no assumption in force that has a variable, which `not` could bind.
        6 if stratum == 2 => {
            body.extend(lower.guards());
            Goal::Not(lower)
        }
        _ => Goal::Atom(atom),
    };
    body.push(goal);
}

impl fmt::Display for Atom {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(PREDICATES[self.predicate].name)?;
        self.arguments
            .iter()
            .try_for_each(|argument| match *argument {
                Argument::Constant(number) => write!(f, " {}", CONSTANTS[usize::from(number)]),
                Argument::Variable(number) => write!(f, " X{number}"),
                Argument::Bound => write!(f, " x"),
            })
    }
}

impl fmt::Display for Rules {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(
            f,
            "module main.\nkind i type.\ntype {} i.",
            CONSTANTS.join(", ")
        )?;
        for Predicate {
            name,
            arity,
            is_tabled,
            ..
        } in PREDICATES
        {
            write!(f, "type {name} {}o.", "i -> ".repeat(arity))?;
            if is_tabled {
                writeln!(f, " tabled {name}.")
            } else {
                writeln!(f)
            }?;
        }
        for Rule { head, body } in &self.0 {
            write!(f, "{head}")?;
            for (place, goal) in body.iter().enumerate() {
                f.write_str(if place == 0 { " :- " } else { ", " })?;
                match goal {
                    Goal::Atom(atom) => write!(f, "{atom}"),
                    Goal::Not(atom) => write!(f, "not ({atom})"),
                    Goal::Either(one, other) => write!(f, "({one} ; {other})"),
                    Goal::Assume(assumed, atom) => write!(f, "({assumed} => {atom})"),
                    Goal::Every(assumed, atom) => write!(f, "(pi x\\ {assumed} => {atom})"),
                }?;
            }
            writeln!(f, ".")?;
        }
        Ok(())
    }
}
