//! What every reducer is asked for, and what it answers to: limits and an observer.

use std::sync::atomic::{AtomicBool, Ordering};

use super::Term;
use crate::ledger::Refused;
use crate::term::NodeKind;

/// How far a term is reduced.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Normal,
    Head,
    WeakHead,
}

/// Why a reduction ended before it reached its form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Steps,
    Memory,
    Interrupted,
}

/// A reducer that holds one term.
pub(crate) trait Reducer {
    fn reduce(&mut self, form: Form, run: &mut Run) -> Result<(), Stop>;

    /// The term as it stands, with the sharing that this reducer gives it.
    fn term(&self, run: &Run) -> Result<Term, Stop>;

    /// How many nodes have been made, those of the first term included.
    fn nodes_made(&self) -> u64;
}

/// Sees a term after each contraction.
pub type Observer = Box<dyn FnMut(&Term) -> Result<(), Stop> + Send>;

/// The step count and limits of one reduction.
pub(crate) struct Run<'a> {
    pub steps: u64,
    pub max_steps: u64,
    pub max_bytes: usize,
    pub interrupt: &'a AtomicBool,
    pub observer: Option<Observer>,
}

impl<'a> Run<'a> {
    /// No store may outgrow its 32-bit node numbers.
    const LARGEST_STORE: u64 = 12 << 30;

    pub fn new(max_steps: u64, max_bytes: usize, interrupt: &'a AtomicBool) -> Self {
        let max_bytes = (max_bytes as u64).min(Self::LARGEST_STORE) as usize;
        Run {
            steps: 0,
            max_steps,
            max_bytes,
            interrupt,
            observer: None,
        }
    }

    /// Lets work go on, given the bytes that it holds that are on no ledger.
    #[inline]
    pub fn poll(&self, held: usize) -> Result<(), Stop> {
        if held > self.max_bytes {
            Err(Stop::Memory)
        } else if self.interrupt.load(Ordering::Relaxed) {
            Err(Stop::Interrupted)
        } else {
            Ok(())
        }
    }

    /// Allows and counts one contraction.
    #[inline]
    pub fn step(&mut self, held: usize) -> Result<(), Stop> {
        self.poll(held)?;
        if self.steps >= self.max_steps {
            return Err(Stop::Steps);
        }
        self.steps += 1;
        Ok(())
    }

    /// Shows the observer, if there is one, what a contraction has left.
    #[inline]
    pub fn show(&mut self, reducer: &impl Reducer) -> Result<(), Stop> {
        match self.observer {
            None => Ok(()),
            Some(_) => self.show_now(reducer),
        }
    }

    #[cold]
    fn show_now(&mut self, reducer: &dyn Reducer) -> Result<(), Stop> {
        let term = reducer.term(self)?;
        self.observer
            .as_mut()
            .map_or(Ok(()), |observer| observer(&term))
    }
}

impl From<Refused> for Stop {
    fn from(_: Refused) -> Stop {
        Stop::Memory
    }
}

/// The nodes that a store has made, by kind, and its searches for what it had made before.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Tally {
    nodes: [u64; NodeKind::ALL.len()],
    pub lookups: u64,
    pub hits: u64,
}

impl Tally {
    #[inline]
    pub(super) fn add(&mut self, kind: NodeKind) {
        self.nodes[kind as usize] += 1;
    }

    #[inline]
    pub(super) fn look_up(&mut self, is_hit: bool) {
        self.lookups += 1;
        self.hits += u64::from(is_hit);
    }

    pub fn of(&self, kind: NodeKind) -> u64 {
        self.nodes[kind as usize]
    }
}
