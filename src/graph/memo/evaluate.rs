//! Normal-order reduction along result edges.
//!
//! Every term that is evaluated on the way to a result gets its edge straight to that result, so
//! edges never form chains (Kahrs's fully propagated form).

use super::{Key, Memo};
use crate::graph::nameless::{Nameless, NamelessSource, from_term, to_term};
use crate::graph::{Form, Id, Reducer, Run, Stop, Term};
use crate::ledger::{Ledger, Refused};

/// Which result edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Edge {
    WeakHead,
    Normal,
}

/// The target of an edge whose term is being evaluated.
const PENDING: Id = Id(u32::MAX - 1);

/// One step from a term down to the focus.
#[derive(Clone, Copy, Debug)]
pub(super) enum Frame {
    /// The focus is applied to this.
    Function(Id),
    /// This is applied to the focus.
    Argument(Id),
    Body,
    /// The focus comes from this term, whose edge awaits the result.
    Result(Id, Edge),
}

impl Memo {
    pub fn load(term: &Term, run: &Run) -> Result<Memo, Stop> {
        let mut memo = Memo::new(&Ledger::new(run.max_bytes));
        memo.focus = from_term(term, &mut memo)?;
        Ok(memo)
    }

    /// Reduces `term` to `form`. After a stop the table is still sound.
    pub(super) fn evaluate(&mut self, term: Id, form: Form, run: &mut Run) -> Result<Id, Stop> {
        self.focus = term;
        let outcome = match form {
            Form::Normal => self.normalise(run),
            Form::Head => self.head_normalise(run),
            Form::WeakHead => self.weak_head_normalise(run),
        };
        while let Some(frame) = self.context.pop() {
            if let Frame::Result(term, edge) = frame {
                self.nodes[term].results[edge as usize] = Id::NONE;
            }
        }
        outcome.map(|()| self.focus)
    }

    /// Follows the focus's edge if it has one, and otherwise arranges for it to be drawn.
    fn follow(&mut self, edge: Edge) -> Result<Option<Id>, Refused> {
        let target = self.nodes[self.focus].results[edge as usize];
        if target == Id::NONE {
            self.context.push(Frame::Result(self.focus, edge))?;
            self.nodes[self.focus].results[edge as usize] = PENDING;
        }
        // A term that needs its own result has none; a limit will end the search.
        let result = Some(target).filter(|target| ![Id::NONE, PENDING].contains(target));
        self.tally.look_up(result.is_some());
        Ok(result)
    }

    /// Leaves a frame, whose part is finished.
    fn rise(&mut self, frame: Frame) -> Result<(), Stop> {
        self.focus = match frame {
            Frame::Function(argument) => self.intern(Key::App(self.focus, argument))?,
            Frame::Argument(function) => self.intern(Key::App(function, self.focus))?,
            Frame::Body => self.intern(Key::Lam(self.focus))?,
            Frame::Result(term, edge) => {
                self.nodes[term].results[edge as usize] = self.focus;
                self.nodes[self.focus].results[edge as usize] = self.focus;
                self.focus
            }
        };
        Ok(())
    }

    fn rise_to(&mut self, base: usize) -> Result<(), Stop> {
        while let Some(frame) = self.pop_above(base) {
            self.rise(frame)?;
        }
        Ok(())
    }

    fn pop_above(&mut self, base: usize) -> Option<Frame> {
        if self.context.len() > base {
            self.context.pop()
        } else {
            None
        }
    }

    fn weak_head_normalise(&mut self, run: &mut Run) -> Result<(), Stop> {
        let base = self.context.len();
        self.unwind()?;
        while let Some(frame) = self.pop_above(base) {
            if let (Frame::Function(argument), Key::Lam(body)) = (frame, self.nodes[self.focus].key)
            {
                run.step(0)?;
                self.focus = self.instantiate(body, argument)?;
                run.show(self)?;
                self.unwind()?;
            } else {
                self.rise(frame)?;
            }
        }
        Ok(())
    }

    /// Goes down the spine to a term whose weak head normal form is known.
    fn unwind(&mut self) -> Result<(), Refused> {
        while let Key::App(function, argument) = self.nodes[self.focus].key {
            if let Some(result) = self.follow(Edge::WeakHead)? {
                self.focus = result;
                break;
            }
            self.context.push(Frame::Function(argument))?;
            self.focus = function;
        }
        Ok(())
    }

    fn head_normalise(&mut self, run: &mut Run) -> Result<(), Stop> {
        // Edges can lead round for ever with no contraction. Brent's method notices that.
        let mut landmark = Id::NONE;
        loop {
            self.weak_head_normalise(run)?;
            let Key::Lam(body) = self.nodes[self.focus].key else {
                return self.rise_to(0);
            };
            if body == landmark {
                run.step(0)?;
            } else if self.context.len().is_power_of_two() {
                landmark = body;
            }
            self.context.push(Frame::Body)?;
            self.focus = body;
        }
    }

    fn normalise(&mut self, run: &mut Run) -> Result<(), Stop> {
        self.descend(run)?;
        while let Some(frame) = self.context.pop() {
            if let Frame::Function(argument) = frame {
                self.context.push(Frame::Argument(self.focus))?;
                self.focus = argument;
                self.descend(run)?;
            } else {
                self.rise(frame)?;
            }
        }
        Ok(())
    }

    /// Goes down to the leftmost part whose normal form is known, reducing on the way.
    fn descend(&mut self, run: &mut Run) -> Result<(), Stop> {
        loop {
            if self.nodes[self.focus].results[Edge::Normal as usize] == PENDING {
                // Edges lead round for ever here, with no contraction, so each turn counts as one.
                run.step(0)?;
            }
            if let Some(result) = self.follow(Edge::Normal)? {
                self.focus = result;
                return Ok(());
            }
            let before = self.focus;
            self.weak_head_normalise(run)?;
            let (inner, frame) = match self.nodes[self.focus].key {
                _ if self.focus != before => continue,
                Key::Leaf(_) | Key::Index(_) => return Ok(()),
                Key::Lam(body) => (body, Frame::Body),
                Key::App(function, argument) => (function, Frame::Function(argument)),
            };
            self.context.push(frame)?;
            self.focus = inner;
        }
    }
}

impl Reducer for Memo {
    fn reduce(&mut self, form: Form, run: &mut Run) -> Result<(), Stop> {
        self.evaluate(self.focus, form, run).map(drop)
    }

    fn term(&self, run: &Run) -> Result<Term, Stop> {
        to_term(&mut Whole(self), Part::Context(0), run)
    }

    fn nodes_made(&self) -> u64 {
        self.nodes.count() as u64
    }
}

/// Reads the focus in its context, without adding that term to the table.
struct Whole<'a>(&'a Memo);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Part {
    /// What the frames from this one on make of the focus.
    Context(usize),
    Node(Id),
}

impl NamelessSource for Whole<'_> {
    type Term = Part;

    fn read(&mut self, mut part: Part, arguments: &mut Vec<Part>) -> Result<Nameless<Part>, Stop> {
        let (function, argument) = loop {
            part = match part {
                Part::Context(at) => match self.0.context.get(at) {
                    None => Part::Node(self.0.focus),
                    Some(Frame::Result(..)) => Part::Context(at + 1),
                    Some(Frame::Body) => return Ok(Nameless::Lam(1, Part::Context(at + 1))),
                    Some(&Frame::Function(right)) => {
                        break (Part::Context(at + 1), Part::Node(right));
                    }
                    Some(&Frame::Argument(left)) => {
                        break (Part::Node(left), Part::Context(at + 1));
                    }
                },
                Part::Node(node) => match self.0.nodes[node].key {
                    Key::Leaf(leaf) => return Ok(Nameless::Leaf(leaf)),
                    Key::Index(index) => return Ok(Nameless::Index(index)),
                    Key::Lam(body) => return Ok(Nameless::Lam(1, Part::Node(body))),
                    Key::App(left, right) => break (Part::Node(left), Part::Node(right)),
                },
            };
        };
        arguments.push(argument);
        Ok(Nameless::App(function))
    }
}
