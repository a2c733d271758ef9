//! Finding the assumed clauses that a call may match.

use super::chain::{Members, NONE};
use super::tree::{ClauseTree, Rows};
use super::{Assumptions, FEW, Record};
use crate::compile::{PredId, Slot};
use crate::machine::frames::Frame;
use crate::term::{Attempt, Cell, Flags, Tag};
use crate::unify::Unifier;

/// The positions of the first two clauses that a call may match, newest first. 0 is none.
#[derive(Clone, Copy, Default)]
pub(crate) struct Candidates {
    pub first: u32,
    pub second: u32,
}

impl Candidates {
    /// Adds a position that is above `second`.
    pub(super) fn add(&mut self, position: u32) {
        self.second = self.first.min(position);
        self.first = self.first.max(position);
    }
}

/// One chain's members, as its tree sees them.
struct ChainRows<'a> {
    members: &'a Members,
    records: &'a [Record],
    cells: &'a [Cell],
}

impl ChainRows<'_> {
    #[inline(always)]
    fn record(&self, position: u32) -> &Record {
        &self.records[self.members[position as usize - 1].id.0 as usize - 1]
    }
}

impl Rows for ChainRows<'_> {
    fn count(&self) -> u32 {
        self.members.len() as u32
    }

    fn serial(&self, position: u32) -> u64 {
        self.record(position).serial
    }

    #[inline(always)]
    fn argument(&self, position: u32, argument: usize) -> Cell {
        self.cells[self.record(position).start as usize + argument]
    }

    fn key(&self, position: u32, argument: usize) -> Cell {
        let record = self.record(position);
        if record.keys < record.end {
            return self.cells[record.keys as usize + argument];
        }
        let arg = self.argument(position, argument);
        if arg.has(Flags::VARS) {
            Cell::NOTHING
        } else {
            arg
        }
    }
}

impl Assumptions {
    /// The candidates for the call in `frame`, from the position `from` down if that is given. The
    /// arguments are replaced by their weak head normal forms, so the call must have no choice point.
    #[inline(always)]
    pub fn candidates(
        &mut self,
        unifier: &mut Unifier,
        frame: Frame,
        pred: PredId,
        arity: usize,
        from: Option<u32>,
    ) -> Attempt<Candidates> {
        let Some(chain) = self
            .chains
            .get(pred.0 as usize)
            .filter(|chain| from.unwrap_or(chain.len()) != NONE)
        else {
            return Ok(Candidates::default());
        };
        if arity > 0 && chain.is_all_fresh() {
            let subject = normal_argument(unifier, frame, 0)?;
            if subject.is(Tag::Fresh) {
                let first = from.unwrap_or(chain.newest_of(subject.level()));
                let second = chain.previous(first);
                if second == NONE || arity == 1 || chain.len() <= FEW {
                    return Ok(Candidates { first, second });
                }
            } else if unifier.is_rigid(subject) {
                return Ok(Candidates::default());
            }
        }
        self.candidates_by_key(unifier, frame, pred, arity, from.unwrap_or(chain.len()))
    }

    #[inline(never)]
    fn candidates_by_key(
        &mut self,
        unifier: &mut Unifier,
        frame: Frame,
        pred: PredId,
        arity: usize,
        from: u32,
    ) -> Attempt<Candidates> {
        let chain = &mut self.chains[pred.0 as usize];
        let rows = ChainRows {
            members: &chain.members,
            records: &self.records,
            cells: &self.cells,
        };
        if from > unifier.heap().threshold(FEW) {
            let tree = chain
                .tree
                .get_or_insert_with(|| Box::new(ClauseTree::new(unifier.heap())));
            return tree.candidates(unifier, &rows, frame, arity, from);
        }
        let mut found = Candidates::default();
        scan(unifier, &rows, frame, arity, (1..=from).rev(), &mut found)?;
        Ok(found)
    }
}

/// Adds the rows at falling positions whose arguments' heads fit the call's, while they can be among
/// the first two.
#[inline(always)]
pub(super) fn scan(
    unifier: &mut Unifier,
    rows: &impl Rows,
    frame: Frame,
    arity: usize,
    positions: impl Iterator<Item = u32>,
    found: &mut Candidates,
) -> Attempt {
    'rows: for position in positions {
        if position <= found.second {
            break;
        }
        for argument in 0..arity {
            let stored = rows.argument(position, argument);
            if stored.is_rigid()
                && stored != Cell::NOTHING
                && normal_argument(unifier, frame, argument)?.clashes_with(stored)
            {
                continue 'rows;
            }
        }
        found.add(position);
    }
    Ok(())
}

#[inline(always)]
fn normal_argument(unifier: &mut Unifier, frame: Frame, argument: usize) -> Attempt<Cell> {
    let slot = Slot::argument(argument);
    let mut term = frame.get(slot);
    if !term.is_value() {
        term = unifier.reducer().whnf(term)?;
        frame.set(slot, term);
    }
    Ok(term)
}
