//! The code area, and what is known about each piece of code in it.

use super::{Instr, Pc, PredId, Slot};
use crate::ledger::Stack;
use crate::term::{Attempt, Budget, Limit};
use crate::typed::{ConstId, Position};

const CAPACITY: usize = 1 << 23;

/// A slot that is written by one instruction and last read by another.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lifetime {
    pub slot: Slot,
    /// The first instruction that can see the value, counted from the start of the chunk.
    pub from: u32,
    /// The first that cannot.
    pub until: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    Clause(ConstId),
    /// The query, or a clause for a `pi` constant.
    Unnamed,
    /// Indexing code, or the definition of a built-in.
    Machinery,
    /// The code that shows the ports of a predicate.
    Tracer(PredId),
}

/// The code of one clause, or of one node of an index. Its lifetimes and goals reach up to those of
/// the next chunk.
#[derive(Clone, Copy)]
struct Chunk {
    start: Pc,
    origin: Origin,
    first_lifetime: u32,
    first_goal: u32,
}

pub(crate) struct Code {
    instrs: Stack<Instr>,
    chunks: Stack<Chunk>,
    /// When each slot holds a term: the collector's roots.
    lifetimes: Stack<Lifetime>,
    /// Where the code of each goal starts, counted from the start of its chunk.
    goals: Stack<(u32, Position)>,
    /// The open-addressed tables of `SwitchTable`. Key 0 marks a free place.
    tables: Stack<(u32, Pc)>,
    /// How often calls have been given an entry that does something other than their old one.
    pub(super) redirections: u64,
}

impl Code {
    pub(super) fn new(budget: &mut Budget) -> Attempt<Code> {
        let ledger = budget.ledger();
        let mut code = Code {
            instrs: Stack::new(ledger),
            chunks: Stack::new(ledger),
            lifetimes: Stack::new(ledger),
            goals: Stack::new(ledger),
            tables: Stack::new(ledger),
            redirections: 0,
        };
        code.append_plain(&[Instr::Fail, Instr::Finish], [], budget)?;
        Ok(code)
    }

    #[inline(always)]
    pub fn instrs(&self) -> &[Instr] {
        &self.instrs
    }

    #[inline(always)]
    pub fn at(&self, pc: Pc) -> &Instr {
        &self.instrs[pc.0 as usize]
    }

    /// Where the next chunk will start.
    pub fn end(&self) -> Pc {
        Pc(self.instrs.len() as u32)
    }

    pub(super) fn at_mut(&mut self, pc: Pc) -> &mut Instr {
        &mut self.instrs[pc.0 as usize]
    }

    pub(super) fn patch(&mut self, pc: Pc, instr: Instr) {
        *self.at_mut(pc) = instr;
    }

    pub(super) fn append(
        &mut self,
        instrs: &[Instr],
        origin: Origin,
        lifetimes: impl IntoIterator<Item = Lifetime>,
        goals: &[(u32, Position)],
        budget: &mut Budget,
    ) -> Attempt<Pc> {
        let start = self.end();
        if self.instrs.len() + instrs.len() > CAPACITY {
            return Err(budget.stop(Limit::Code));
        }
        let (first_lifetime, first_goal) = (self.lifetimes.len() as u32, self.goals.len() as u32);
        self.chunks.push(Chunk {
            start,
            origin,
            first_lifetime,
            first_goal,
        })?;
        self.instrs.extend_from_slice(instrs)?;
        self.lifetimes.extend(lifetimes)?;
        self.goals.extend_from_slice(goals)?;
        Ok(start)
    }

    /// Appends machinery in which these slots are live throughout.
    pub(super) fn append_plain(
        &mut self,
        instrs: &[Instr],
        live: impl IntoIterator<Item = Slot>,
        budget: &mut Budget,
    ) -> Attempt<Pc> {
        let whole = |slot| Lifetime {
            slot,
            from: 0,
            until: u32::MAX,
        };
        self.append(
            instrs,
            Origin::Machinery,
            live.into_iter().map(whole),
            &[],
            budget,
        )
    }

    /// The chunk that holds `pc`, and the one after it.
    fn chunk(&self, pc: Pc) -> (Chunk, Option<&Chunk>) {
        let next = self.chunks.partition_point(|chunk| chunk.start <= pc);
        (self.chunks[next - 1], self.chunks.get(next))
    }

    pub fn origin(&self, pc: Pc) -> Origin {
        self.chunk(pc).0.origin
    }

    /// The slots that hold a term which the instruction at `pc`, or a later one, reads.
    pub fn live_at(&self, pc: Pc) -> impl Iterator<Item = Slot> {
        let (chunk, next) = self.chunk(pc);
        let end = next.map_or(self.lifetimes.len(), |next| next.first_lifetime as usize);
        let lifetimes = self.lifetimes[chunk.first_lifetime as usize..end].iter();
        let live =
            lifetimes.filter(move |life| (life.from..life.until).contains(&(pc.0 - chunk.start.0)));
        live.map(|life| life.slot)
    }

    /// The goal that the instruction at `pc` belongs to.
    pub fn goal_at(&self, pc: Pc) -> Option<Position> {
        let (chunk, next) = self.chunk(pc);
        let end = next.map_or(self.goals.len(), |next| next.first_goal as usize);
        let goals = &self.goals[chunk.first_goal as usize..end];
        let after = goals.partition_point(|&(offset, _)| offset <= pc.0 - chunk.start.0);
        Some(goals[after.checked_sub(1)?].1)
    }

    /// Returns the `table` and `mask` of a `SwitchTable`.
    pub(super) fn add_table(&mut self, cases: &[(u32, Pc)]) -> Attempt<(u32, u32)> {
        let start = self.tables.len();
        let size = (cases.len() * 2).next_power_of_two();
        u32::try_from(start + size).map_err(|_| self.tables.ledger().refuse())?;
        self.tables.pad_to(start + size, || (0, Pc::FAIL))?;
        let mask = size as u32 - 1;
        for &(key, target) in cases {
            let mut place = spread(key) & mask;
            while self.tables[start + place as usize].0 != 0 {
                place = (place + 1) & mask;
            }
            self.tables[start + place as usize] = (key, target);
        }
        Ok((start as u32, mask))
    }

    /// A copy of the code stays right for as long as this stays the same, if it leaves each `Link`,
    /// `LinkAssume` and `Expand` to the original.
    #[cfg(native)]
    pub fn redirections(&self) -> u64 {
        self.redirections
    }

    #[cfg(native)]
    pub fn cases(&self, table: u32, mask: u32) -> impl Iterator<Item = (u32, Pc)> {
        let places = self.tables[table as usize..][..=mask as usize].iter();
        places.copied().filter(|&(key, _)| key != 0)
    }

    #[inline(always)]
    pub fn look_up(&self, table: u32, mask: u32, key: u32) -> Option<Pc> {
        let mut place = spread(key);
        loop {
            match self.tables[(table + (place & mask)) as usize] {
                (found, target) if found == key => return Some(target),
                (0, _) => return None,
                _ => place += 1,
            }
        }
    }
}

/// Fibonacci hashing.
#[inline(always)]
fn spread(key: u32) -> u32 {
    (u64::from(key).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 33) as u32
}
