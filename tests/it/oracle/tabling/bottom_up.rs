//! What follows from some rules, found by applying every ground instance of each until nothing new
//! comes. It has no calls, no unification and no tables of the engine's kind.

use std::collections::BTreeMap;

use super::rules::{Argument, Atom, CONSTANTS, Goal, PREDICATES, Rules, tuples};

/// A set of ground atoms: for each predicate, a bit for each pair of constants.
type Facts = [u32; PREDICATES.len()];

/// Those of the program, and one for the `pi` of each stratum.
const MOST_CONSTANTS: u8 = CONSTANTS.len() as u8 + 2;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct World {
    assumed: Facts,
    constants: u8,
    /// Only the rules up to this stratum count.
    stratum: u8,
}

pub struct Solver<'a> {
    rules: &'a Rules,
    models: BTreeMap<World, Facts>,
}

/// `bound` is the constant of the enclosing `pi`.
fn bit(atom: &Atom, values: &[u8], bound: u8) -> u32 {
    let value = |argument: &Argument| match *argument {
        Argument::Constant(number) => number,
        Argument::Variable(number) => values[usize::from(number)],
        Argument::Bound => bound,
    };
    1 << atom.arguments.iter().fold(0, |number, argument| {
        number * MOST_CONSTANTS + value(argument)
    })
}

impl<'a> Solver<'a> {
    pub fn new(rules: &'a Rules) -> Solver<'a> {
        Solver {
            rules,
            models: BTreeMap::new(),
        }
    }

    pub fn proves(&mut self, atom: &Atom, values: &[u8]) -> bool {
        let world = World {
            assumed: Facts::default(),
            constants: CONSTANTS.len() as u8,
            stratum: 0,
        };
        self.holds_in(world, atom, values)
    }

    fn holds_in(&mut self, world: World, atom: &Atom, values: &[u8]) -> bool {
        let model = self.model(World {
            stratum: PREDICATES[atom.predicate].stratum,
            ..world
        });
        model[atom.predicate] & bit(atom, values, world.constants - 1) != 0
    }

    /// It asks only for worlds of a lower stratum or with more assumptions, and so it ends.
    fn model(&mut self, world: World) -> Facts {
        if let Some(&known) = self.models.get(&world) {
            return known;
        }
        let mut facts = match world.stratum.checked_sub(1) {
            Some(stratum) => self.model(World { stratum, ..world }),
            None => world.assumed,
        };
        let mut before = None;
        while before.replace(facts) != Some(facts) {
            let rules = self.rules.0.iter();
            for rule in
                rules.filter(|rule| PREDICATES[rule.head.predicate].stratum == world.stratum)
            {
                for values in tuples(world.constants) {
                    let head = bit(&rule.head, &values, 0);
                    let is_new = facts[rule.head.predicate] & head == 0;
                    if is_new
                        && rule
                            .body
                            .iter()
                            .all(|goal| self.is_met(goal, &values, world, facts))
                    {
                        facts[rule.head.predicate] |= head;
                    }
                }
            }
        }
        self.models.insert(world, facts);
        facts
    }

    /// `facts` are those of `world` that have been found so far.
    fn is_met(&mut self, goal: &Goal, values: &[u8], world: World, facts: Facts) -> bool {
        let is_known = |atom: &Atom| facts[atom.predicate] & bit(atom, values, 0) != 0;
        let (assumed, atom, mut inner) = match goal {
            Goal::Atom(atom) => return is_known(atom),
            Goal::Not(atom) => return !is_known(atom),
            Goal::Either(one, other) => return is_known(one) || is_known(other),
            Goal::Assume(assumed, atom) => (assumed, atom, world),
            Goal::Every(assumed, atom) => (
                assumed,
                atom,
                World {
                    constants: world.constants + 1,
                    ..world
                },
            ),
        };
        inner.assumed[assumed.predicate] |= bit(assumed, values, inner.constants - 1);
        if inner == world {
            is_known(atom)
        } else {
            self.holds_in(inner, atom, values)
        }
    }
}
