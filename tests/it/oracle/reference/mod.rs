//! A solver written from the language reference to be plainly right, and slow. It shares no code
//! with the engine: it substitutes, copies, and raises and prunes as the textbooks do.

mod bag;
mod clause;
mod evaluate;
mod search;
mod store;
mod term;
mod types;
mod typing;
mod unify;

use std::collections::BTreeSet;

pub use clause::Clause;
pub use store::{Step, Stop, Store};
pub use term::{Local, Term};
pub use typing::{Role, erase, hidden, infer};
pub use unify::{DELAYED, LOWERED};

use super::outcome::{End, Outcome, Solution};
use super::program::Program;
use super::syntax::Name;
use search::Search;

/// How far a search is taken.
#[derive(Clone, Copy)]
pub struct Effort {
    pub answers: usize,
    /// Goals and clauses tried. Copying makes a long search quadratic.
    pub tasks: usize,
    /// Terms looked at.
    pub fuel: usize,
}

/// Comparing sets of pairs tries their permutations.
const MAX_PAIRS: usize = 7;

pub struct Run {
    pub outcome: Outcome,
    /// What the unifier met on the way.
    pub events: BTreeSet<&'static str>,
}

/// Runs the program's query, if that is well typed.
pub fn run(program: &Program, effort: Effort) -> Option<Run> {
    run_reading(program, effort, 0)
}

/// Runs it with the equations of each unification in another order, which `reading` seeds.
pub fn run_reading(program: &Program, effort: Effort, reading: u64) -> Option<Run> {
    let query = infer(&program.query, Role::Goal)?;
    let mut store = Store::with_reading(effort.fuel, reading);
    let named = Vec::from_iter(
        query
            .variables
            .iter()
            .map(|(name, _)| (name.clone(), store.variable(0))),
    );
    let locals = query.variables.iter().map(|&(_, local)| local);
    let mut values = Vec::from_iter(locals.zip(named.iter().map(|(_, variable)| variable.clone())));
    values.extend(
        query
            .type_variables
            .iter()
            .map(|&local| (local, store.variable(0))),
    );

    let ledger = store.ledger.clone();
    let mut search = Search::new(
        program,
        &query.term.substitute(&values),
        store,
        effort.tasks,
    );
    let mut solutions = Vec::new();
    let end = loop {
        match search
            .next_answer()
            .and_then(|store| solution(&store, &named, &search.printed))
        {
            Ok(solution) => solutions.push(solution),
            Err(Stop::Fail) => break End::Exhausted(search.printed),
            Err(Stop::Error) => break End::Error(search.printed),
            Err(_) => break End::Unknown,
        }
        if solutions.len() == effort.answers {
            break End::Unknown;
        }
    };
    Some(Run {
        outcome: Outcome { solutions, end },
        events: ledger.events.take(),
    })
}

fn solution(store: &Store, named: &[(Name, Term)], printed: &str) -> Step<Solution> {
    if store.pairs.len() > MAX_PAIRS {
        return Err(Stop::GaveUp);
    }
    let show = |term| store.normalise(term).map(|term| erase(&term));
    let bindings = named
        .iter()
        .map(|(name, variable)| Ok((name.clone(), show(variable)?)));
    let pairs = store
        .pairs
        .iter()
        .rev()
        .map(|(left, right)| Ok((show(left)?, show(right)?)));
    Ok(Solution {
        bindings: bindings.collect::<Step<_>>()?,
        pairs: pairs.collect::<Step<_>>()?,
        printed: printed.into(),
    })
}
