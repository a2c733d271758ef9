//! The code area, and what is known about each piece of code in it.

use super::{Instr, Pc, PredId, Slot};
use crate::term::{Place, Region};
use crate::typed::{ConstId, Position};

const CAPACITY: usize = 1 << 23;

/// A slot that is written by one instruction and last read by another.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lifetime {
    pub slot: Slot,
    /// The first instruction that can see the value, counted from the start of the chunk.
    pub from: u32,
    pub to: u32,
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

/// The code of one clause, or of one node of an index.
pub(crate) struct Chunk {
    pub start: Pc,
    pub origin: Origin,
    /// The slots that live across a call or a choice point: the collector's roots.
    pub lifetimes: Box<[Lifetime]>,
    /// Where the code of each goal starts, counted from the start of the chunk.
    pub goals: Box<[(u32, Position)]>,
}

impl Chunk {
    /// The slots that hold a term when the chunk is resumed at `pc`.
    pub fn live_at(&self, pc: Pc) -> impl Iterator<Item = Slot> {
        let offset = pc.0 - self.start.0;
        let live = self
            .lifetimes
            .iter()
            .filter(move |life| (life.from..=life.to).contains(&offset));
        live.map(|life| life.slot)
    }

    /// The goal that the instruction at `pc` belongs to.
    pub fn goal_at(&self, pc: Pc) -> Option<Position> {
        let after = self
            .goals
            .partition_point(|&(offset, _)| offset <= pc.0 - self.start.0);
        Some(self.goals[after.checked_sub(1)?].1)
    }
}

pub(crate) struct Code {
    instrs: Region<Instr>,
    end: Pc,
    chunks: Vec<Chunk>,
    /// The open-addressed tables of `SwitchTable`. Key 0 marks a free place.
    tables: Vec<(u32, Pc)>,
}

impl Code {
    pub fn new() -> Option<Code> {
        let instrs = Region::reserve(CAPACITY)?;
        let mut code = Code {
            instrs,
            end: Pc(0),
            chunks: Vec::new(),
            tables: Vec::new(),
        };
        code.append_plain(&[Instr::Fail, Instr::Finish], 0)?;
        Some(code)
    }

    #[inline(always)]
    pub fn at(&self, pc: Pc) -> &Instr {
        debug_assert!(pc < self.end);
        self.instrs.at(pc.0 as usize)
    }

    #[inline(always)]
    pub fn place(&self, pc: Pc) -> Place<Instr> {
        self.instrs.place(pc.0 as usize)
    }

    pub fn pc_of(&self, place: Place<Instr>) -> Pc {
        Pc(self.instrs.index_of(place) as u32)
    }

    /// Where the next chunk will start.
    pub fn end(&self) -> Pc {
        self.end
    }

    pub(super) fn patch(&mut self, pc: Pc, instr: Instr) {
        assert!(pc < self.end);
        self.instrs.set(pc.0 as usize, instr);
    }

    /// `None` if the code area is full.
    pub(super) fn append(&mut self, instrs: &[Instr], chunk: Chunk) -> Option<Pc> {
        let start = self.end;
        if start.0 as usize + instrs.len() > self.instrs.capacity() {
            return None;
        }
        for &instr in instrs {
            self.instrs.set(self.end.0 as usize, instr);
            self.end = self.end.next();
        }
        self.chunks.push(chunk);
        Some(start)
    }

    /// Appends machinery in which only the arguments are ever live.
    pub(super) fn append_plain(&mut self, instrs: &[Instr], arity: usize) -> Option<Pc> {
        let whole = |position| Lifetime {
            slot: Slot::argument(position),
            from: 0,
            to: u32::MAX,
        };
        let lifetimes = (0..arity).map(whole).collect();
        self.append(
            instrs,
            Chunk {
                start: self.end,
                origin: Origin::Machinery,
                lifetimes,
                goals: [].into(),
            },
        )
    }

    pub fn chunk(&self, pc: Pc) -> &Chunk {
        &self.chunks[self.chunks.partition_point(|chunk| chunk.start <= pc) - 1]
    }

    /// Returns the `table` and `mask` of a `SwitchTable`.
    pub(super) fn add_table(&mut self, cases: &[(u32, Pc)]) -> (u32, u32) {
        let start = self.tables.len();
        let size = (cases.len() * 2).next_power_of_two();
        self.tables.resize(start + size, (0, Pc::FAIL));
        let mask = size as u32 - 1;
        for &(key, target) in cases {
            let mut place = spread(key) & mask;
            while self.tables[start + place as usize].0 != 0 {
                place = (place + 1) & mask;
            }
            self.tables[start + place as usize] = (key, target);
        }
        (start as u32, mask)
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
