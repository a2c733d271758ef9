//! The search for the next redex, from left to right (Partain's sections 4.3 and 5.2.3).
//!
//! A pointee is read only through a pointer. When it is finished, or has become the abstraction
//! that a rator waits for, control goes back to its suspension, whose body is searched again.

use super::{Billing, Pointee, Symbol, Tape};
use crate::graph::cost::StepPart;
use crate::graph::{Form, Run, Stop};

/// A binder around the cursor.
#[derive(Clone, Copy)]
struct Binder {
    at: usize,
    /// How many terms are still to be read when its body ends.
    end: isize,
}

/// A suspension whose pointee the cursor is in.
#[derive(Clone, Copy)]
struct Follow {
    suspension: Binder,
    /// How many binders are around the suspension.
    depth: usize,
    pointee: usize,
    /// The pointer is a rator, so an abstraction is wanted as it is.
    fill: bool,
    /// Nothing in the body is left to do after the pointer.
    last: bool,
}

pub(super) struct Search {
    form: Form,
    cursor: usize,
    /// How many terms are still to be read.
    owed: isize,
    binders: Vec<Binder>,
    follows: Vec<Follow>,
    /// The length at which useless suspensions are next swept out.
    sweep_at: usize,
}

impl Search {
    pub fn new(tape: &Tape, form: Form) -> Search {
        const SLACK: usize = if cfg!(test) { 4 } else { 64 };
        let sweep_at = tape.len() + tape.len() / 2 + SLACK;
        Search {
            form,
            cursor: 0,
            owed: 1,
            binders: Vec::new(),
            follows: Vec::new(),
            sweep_at,
        }
    }

    /// Finds the next redex, and brings its rator into place. The cursor is left on it.
    pub fn next_redex(
        &mut self,
        tape: &mut Tape,
        run: &Run,
        billing: &mut Billing,
    ) -> Result<Option<usize>, Stop> {
        billing.trip(StepPart::Finding);
        if tape.len() > self.sweep_at {
            tape.pick_up_trash();
            *self = Search::new(tape, self.form);
        }
        while self.owed > 0 {
            match tape.get(self.cursor) {
                symbol @ (Symbol::App | Symbol::Sus(_)) => self.pass(symbol),
                Symbol::Lam => {
                    if let Some(redex) = self.abstraction(tape, billing) {
                        return Ok(Some(redex));
                    }
                }
                atom => {
                    run.poll(tape.bytes())?;
                    self.atom(tape, atom, billing);
                }
            }
        }
        Ok(None)
    }

    #[inline]
    fn pass(&mut self, symbol: Symbol) {
        self.owed += symbol.balance();
        if matches!(symbol, Symbol::Lam | Symbol::Sus(_)) {
            self.binders.push(Binder {
                at: self.cursor,
                end: self.owed - 1,
            });
        }
        self.cursor += 1;
    }

    /// Moves back over symbols that have only been passed.
    fn back_up(&mut self, tape: &Tape, to: usize) {
        self.owed -= (to..self.cursor)
            .map(|at| tape.get(at).balance())
            .sum::<isize>();
        while self.binders.pop_if(|binder| binder.at >= to).is_some() {}
        self.cursor = to;
    }

    /// Gives control back to a suspension.
    fn resume(&mut self, suspension: Binder, depth: usize) {
        self.binders.truncate(depth);
        while self
            .follows
            .pop_if(|follow| follow.suspension.at >= suspension.at)
            .is_some()
        {}
        (self.cursor, self.owed) = (suspension.at, suspension.end);
    }

    /// The pointee being followed, if it starts at `at`.
    fn followed_at(&self, at: usize) -> Option<Follow> {
        self.follows
            .last()
            .copied()
            .filter(|follow| follow.pointee == at)
    }

    fn abstraction(&mut self, tape: &mut Tape, billing: &mut Billing) -> Option<usize> {
        let before = (0..self.cursor).rev();
        let count = before
            .take_while(|&at| tape.get(at).is_suspension())
            .count();
        let start = self.cursor - count;
        if is_rator(tape, start) {
            self.back_up(tape, start - 1);
            if count > 0 {
                billing.lambda_up(tape, start + count);
                tape.lambda_up(start, count);
            }
            return Some(start - 1);
        }
        match self.followed_at(start) {
            Some(follow) if follow.fill => self.lift(tape, follow, count, billing),
            _ if self.form == Form::WeakHead => self.owed = 0,
            _ => self.pass(Symbol::Lam),
        }
        None
    }

    /// Rotates the suspensions that open a pointee out of it, and searches the body again.
    fn lift(&mut self, tape: &mut Tape, follow: Follow, count: usize, billing: &mut Billing) {
        if count > 0 {
            billing.trip(StepPart::Tidying);
            tape.rotate(follow.suspension.at, follow.pointee, count);
        }
        self.resume(follow.suspension, follow.depth);
    }

    fn atom(&mut self, tape: &mut Tape, atom: Symbol, billing: &mut Billing) {
        if self.cursor > 0 && tape.get(self.cursor - 1).is_suspension() {
            self.back_up(tape, self.cursor - 1);
            billing.trip(StepPart::Tidying);
            return tape.tidy(self.cursor);
        }
        if let Some(follow) = self.followed_at(self.cursor) {
            self.resume(follow.suspension, follow.depth);
            billing.trip(StepPart::Tidying);
            return tape.tidy(self.cursor);
        }
        if let Symbol::Var(index) = atom {
            let depth = self.binders.len() - 1 - index as usize;
            let fill = is_rator(tape, self.cursor);
            match tape.get(self.binders[depth].at) {
                Symbol::Sus(Pointee::Unfollowed | Pointee::Entered) => {
                    return self.follow(tape, depth, fill, billing);
                }
                Symbol::Sus(Pointee::NormalAbstraction) if fill => {
                    return self.follow(tape, depth, fill, billing);
                }
                _ => {}
            }
        }
        if self.form != Form::Normal {
            self.owed = 0;
            return;
        }
        self.pass(atom);
        self.leave_finished_terms(tape, billing);
    }

    /// Follows the pointer at the cursor to the suspension with `depth` binders around it.
    fn follow(&mut self, tape: &mut Tape, depth: usize, fill: bool, billing: &mut Billing) {
        let suspension = self.binders[depth];
        let pointee = tape.skip(self.cursor, self.owed - suspension.end);
        if fill && tape.get(pointee) == Symbol::Lam {
            billing.trip(StepPart::Finding);
            billing.fill(tape, suspension.at, pointee);
            return tape.fill(
                self.cursor,
                (self.binders.len() - 1 - depth) as u32,
                pointee,
            );
        }
        // His machine keeps its marks on the pointers, and so follows each of them only once.
        if tape.get(suspension.at) == Symbol::Sus(Pointee::Unfollowed) {
            tape.set(suspension.at, Symbol::Sus(Pointee::Entered));
            billing.trip(StepPart::Finding);
        }
        let within = self
            .follows
            .last()
            .is_some_and(|inner| inner.suspension.at > suspension.at);
        let last = pointee == self.cursor + 1 && !within;
        self.resume(suspension, depth);
        self.follows.push(Follow {
            suspension,
            depth,
            pointee,
            fill,
            last,
        });
        self.cursor = pointee;
    }

    /// After a variable: leaves the bodies and pointees that end with it.
    fn leave_finished_terms(&mut self, tape: &mut Tape, billing: &mut Billing) {
        loop {
            let floor = self.follows.last().map_or(0, |follow| follow.depth);
            if self.binders.len() > floor
                && let Some(binder) = self.binders.pop_if(|binder| binder.end == self.owed)
            {
                if tape.get(binder.at).is_suspension() {
                    self.cursor = tape.skip(self.cursor, 1);
                    self.owed -= 1;
                }
            } else if let Some(follow) = self
                .follows
                .pop_if(|follow| follow.suspension.end > self.owed)
            {
                let found = match tape.get(follow.pointee + tape.suspensions_at(follow.pointee)) {
                    Symbol::Lam => Pointee::NormalAbstraction,
                    _ => Pointee::NormalRigid,
                };
                tape.set(follow.suspension.at, Symbol::Sus(found));
                billing.trip(StepPart::Finding);
                if !follow.last {
                    return self.resume(follow.suspension, follow.depth);
                }
            } else {
                return;
            }
        }
    }
}

fn is_rator(tape: &Tape, at: usize) -> bool {
    at > 0 && tape.get(at - 1) == Symbol::App
}
