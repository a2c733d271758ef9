//! Logic variables, delayed pairs and normalisation by plain substitution.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::rc::Rc;

use super::term::{Local, Term};

/// Why a step has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Fail,
    Error,
    /// The reference has done as much work as it may.
    GaveUp,
    /// Within the unifier: the pair at hand must be delayed whole.
    Delay,
}

pub type Step<T = ()> = Result<T, Stop>;

/// All that backtracking restores. A choice keeps a copy.
#[derive(Clone)]
pub struct Store {
    variables: Rc<Vec<Variable>>,
    /// Oldest first.
    pub pairs: Vec<(Term, Term)>,
    /// How many variables have been bound.
    pub bindings: usize,
    pub ledger: Rc<Ledger>,
}

#[derive(Clone)]
struct Variable {
    level: u32,
    value: Option<Term>,
}

/// What backtracking does not restore.
pub struct Ledger {
    fuel: Cell<usize>,
    /// Makes the choices that the language leaves open. Without it the first is taken.
    chooser: Option<RefCell<fastrand::Rng>>,
    pub events: RefCell<BTreeSet<&'static str>>,
}

impl Store {
    /// `fuel` bounds the number of terms that are looked at.
    pub fn new(fuel: usize) -> Store {
        Store::with_reading(fuel, 0)
    }

    /// Reading 0 works from left to right. Each other number is a seed for some other order.
    pub fn with_reading(fuel: usize, reading: u64) -> Store {
        let ledger = Ledger {
            fuel: Cell::new(fuel),
            chooser: (reading > 0).then(|| fastrand::Rng::with_seed(reading).into()),
            events: RefCell::default(),
        };
        Store {
            variables: Rc::default(),
            pairs: Vec::new(),
            bindings: 0,
            ledger: Rc::new(ledger),
        }
    }

    /// Records, for the census, that something has happened.
    pub fn note(&self, event: &'static str) {
        self.ledger.events.borrow_mut().insert(event);
    }

    /// One of `count` ways to go on, all of which the language allows.
    pub fn choose(&self, count: usize) -> usize {
        let chooser = self.ledger.chooser.as_ref();
        chooser.map_or(0, |chooser| chooser.borrow_mut().usize(..count))
    }

    pub fn variable(&mut self, level: u32) -> Term {
        Rc::make_mut(&mut self.variables).push(Variable { level, value: None });
        Term::Var(self.variables.len() - 1)
    }

    pub fn level(&self, variable: usize) -> u32 {
        self.variables[variable].level
    }

    pub fn bind(&mut self, variable: usize, value: Term) {
        let variable = &mut Rc::make_mut(&mut self.variables)[variable];
        assert!(variable.value.replace(value).is_none());
        self.bindings += 1;
    }

    /// The weak head normal form.
    pub fn reduce(&self, term: &Term) -> Step<Term> {
        let fuel = &self.ledger.fuel;
        fuel.set(fuel.get().checked_sub(1).ok_or(Stop::GaveUp)?);
        match term {
            Term::Var(variable) => match &self.variables[*variable].value {
                Some(value) => self.reduce(value),
                None => Ok(term.clone()),
            },
            Term::App(function, argument) => match self.reduce(function)? {
                function @ Term::Lam(_) => self.reduce(&function.open(Term::clone(argument))),
                function => Ok(Term::App(Rc::new(function), argument.clone())),
            },
            _ => Ok(term.clone()),
        }
    }

    /// The β-normal form.
    pub fn normalise(&self, term: &Term) -> Step<Term> {
        let term = self.reduce(term)?;
        if let Term::Lam(_) = term {
            let x = Local::binder();
            return Ok(self.normalise(&term.open(x))?.close(&[x]));
        }
        let (head, arguments) = term.spine();
        let arguments = arguments.iter().map(|argument| self.normalise(argument));
        Ok(head.clone().apply(arguments.collect::<Step<Vec<_>>>()?))
    }
}
