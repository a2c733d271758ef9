//! Finding the assumed clauses that a call may match.
//!
//! A few are just scanned. Among many, each argument of the call that has a key is looked up in
//! an index on that argument, and the smallest bucket is searched.

use super::Machine;
use super::assumed::NONE;
use super::frames::Frame;
use crate::compile::{PredId, Slot};
use crate::term::{Attempt, Cell, Flags, Heap, Tag};

/// Up to this many clauses are scanned.
pub(super) const FEW: u32 = 4;
/// How many nodes of a term its deep key covers.
const DEEP_NODES: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    /// The key is that of the head alone.
    Shallow,
    /// The key covers the first nodes of a first-order term.
    Deep,
}

/// Where to look for a call's candidates.
#[derive(Clone, Copy)]
enum Route {
    Scan,
    Bucket { index: usize, key: u64, newest: u32 },
}

/// A key for a rigid cell that collection does not change.
#[inline(always)]
fn atom_key(cell: Cell) -> u64 {
    if cell.is(Tag::Int) {
        (cell.int_value() as u64) << 8 | Tag::Int as u64
    } else {
        cell.key().into()
    }
}

/// A hash of the first nodes of a term, breadth first. `normal` gives a subterm in weak head normal
/// form with its arguments, which it writes to the slice as far as they fit.
#[inline(always)]
fn deep_key(
    term: Cell,
    mut normal: impl FnMut(Cell, &mut [Cell]) -> Option<(Cell, usize)>,
) -> Option<u64> {
    let (mut key, mut queue) = (0u64, [term; DEEP_NODES]);
    let (mut next, mut end) = (0, 1);
    while next < end {
        let (term, added) = normal(queue[next], &mut queue[end..])?;
        if !term.is_rigid() {
            return None;
        }
        key = (key.rotate_left(23) ^ atom_key(term)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (next, end) = (next + 1, end + added);
    }
    Some(key)
}

#[inline(always)]
fn with_arguments(heap: &Heap, term: Cell, room: &mut [Cell]) -> (Cell, usize) {
    if !term.is(Tag::Struct) {
        return (term, 0);
    }
    let count = room.len().min(heap.arity(term) as usize);
    for (position, place) in (0..).zip(&mut room[..count]) {
        *place = heap.arg(term, position);
    }
    (term, count)
}

/// The key of an assumed head's argument. It may rely only on what held when that was assumed,
/// since later bindings can be undone while the assumption stays.
#[inline(always)]
fn stored_key(heap: &Heap, cell: Cell, reach: Reach) -> Option<u64> {
    match reach {
        _ if !is_keyed(cell) => None,
        Reach::Shallow => Some(atom_key(cell)),
        Reach::Deep if cell.has(Flags::VARS) => None,
        Reach::Deep => deep_key(cell, |term, room| Some(with_arguments(heap, term, room))),
    }
}

#[inline(always)]
fn is_keyed(cell: Cell) -> bool {
    cell.is_rigid() && cell != Cell::NOTHING
}

impl Machine {
    /// The positions of the first two clauses that a call may match, from `from` down if given.
    #[inline(always)]
    pub(super) fn candidates(
        &mut self,
        frame: Frame,
        pred: PredId,
        arity: usize,
        from: Option<u32>,
    ) -> Attempt<(u32, u32)> {
        let count = self.assumed.count(pred);
        if from.unwrap_or(count) == NONE {
            return Ok((NONE, NONE));
        }
        if arity > 0 && self.assumed.chains[pred.0 as usize].is_all_fresh() {
            let first = self.normal_argument(frame, 0)?;
            let chain = &self.assumed.chains[pred.0 as usize];
            if first.is(Tag::Fresh) {
                let position = from.unwrap_or(chain.newest_of(first.level()));
                let next = if position == NONE {
                    NONE
                } else {
                    chain.previous(position)
                };
                if next == NONE || arity == 1 || count <= FEW {
                    return Ok((position, next));
                }
            } else if self.is_rigid(first) {
                return Ok((NONE, NONE));
            }
        }
        self.candidates_by_key(frame, pred, arity, from.unwrap_or(count))
    }

    #[inline(never)]
    fn candidates_by_key(
        &mut self,
        frame: Frame,
        pred: PredId,
        arity: usize,
        from: u32,
    ) -> Attempt<(u32, u32)> {
        let route = self.route(frame, pred, arity)?;
        match self.candidate_below(frame, pred, arity, route, from + 1)? {
            NONE => Ok((NONE, NONE)),
            position => Ok((
                position,
                self.candidate_below(frame, pred, arity, route, position)?,
            )),
        }
    }

    #[inline(always)]
    fn route(&mut self, frame: Frame, pred: PredId, arity: usize) -> Attempt<Route> {
        let mut best = (Route::Scan, self.assumed.count(pred));
        for argument in 0..arity {
            if best.1 <= FEW {
                break;
            }
            let term = self.normal_argument(frame, argument)?;
            if !self.is_rigid(term) {
                continue;
            }
            self.consider(pred, argument, Reach::Shallow, atom_key(term), &mut best);
            if best.1 > FEW && term.is(Tag::Struct) {
                self.consider_deep(pred, argument, term, &mut best);
            }
        }
        Ok(best.0)
    }

    #[inline(never)]
    fn consider_deep(
        &mut self,
        pred: PredId,
        argument: usize,
        term: Cell,
        best: &mut (Route, u32),
    ) {
        let reducer = &mut self.unifier.reducer;
        let normal = |term, room: &mut [Cell]| {
            let term = reducer.whnf(term).ok()?;
            Some(with_arguments(&reducer.heap, term, room))
        };
        if let Some(key) = deep_key(term, normal) {
            self.consider(pred, argument, Reach::Deep, key, best);
        }
    }

    #[inline(always)]
    fn consider(
        &mut self,
        pred: PredId,
        argument: usize,
        reach: Reach,
        key: u64,
        best: &mut (Route, u32),
    ) {
        let heap = &self.unifier.reducer.heap;
        let index = self
            .assumed
            .index(pred, argument, reach, |cell| stored_key(heap, cell, reach));
        let (newest, count) = self.assumed.chains[pred.0 as usize].indexes[index].bucket(key);
        if count < best.1 {
            *best = (Route::Bucket { index, key, newest }, count);
        }
    }

    /// The position of the newest candidate below `position`, or `NONE`.
    #[inline(always)]
    fn candidate_below(
        &mut self,
        frame: Frame,
        pred: PredId,
        arity: usize,
        route: Route,
        mut position: u32,
    ) -> Attempt<u32> {
        loop {
            position = match route {
                Route::Scan => position - 1,
                Route::Bucket { index, key, newest } => {
                    self.assumed.chains[pred.0 as usize].indexes[index].below(position, key, newest)
                }
            };
            if position == NONE || self.may_match(frame, pred, arity, position)? {
                return Ok(position);
            }
        }
    }

    #[inline(always)]
    fn may_match(
        &mut self,
        frame: Frame,
        pred: PredId,
        arity: usize,
        position: u32,
    ) -> Attempt<bool> {
        let start = self.assumed.member(pred, position).start as usize;
        for argument in 0..arity {
            let stored = self.assumed.cells[start + argument];
            if is_keyed(stored) && self.normal_argument(frame, argument)?.clashes_with(stored) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Replaces an argument by its weak head normal form. The call must have no choice point yet.
    #[inline(always)]
    fn normal_argument(&mut self, frame: Frame, argument: usize) -> Attempt<Cell> {
        let slot = Slot::argument(argument);
        let mut term = frame.get(slot);
        if !term.is_value() {
            term = self.unifier.reducer.whnf(term)?;
            frame.set(slot, term);
        }
        Ok(term)
    }
}
