//! The static area: the program's ground terms, each stored once.
//!
//! Static terms are β-normal and hold no variable, so nothing ever overwrites them and the
//! collector need not look inside. The area grows downwards from the highest address.

use std::hash::BuildHasher;

use hashbrown::DefaultHashBuilder;

use super::nodes::{HEADER, boxed};
use super::{Addr, Attempt, Cell, Flags, Heap, Tag};
use crate::ledger::{Charge, Ledger, Table};

/// Left free at the top, so that the address after a node is never 2³².
const GAP: u32 = 16;
/// The ledger is asked for this many words at a time.
const STEP_WORDS: usize = 512;

pub(super) struct Statics {
    bottom: Addr,
    /// Where a run of words with this hash and length starts.
    unique: Table<(u32, u32), Addr>,
    hasher: DefaultHashBuilder,
    charge: Charge,
}

impl Statics {
    pub fn new(ledger: &Ledger) -> Statics {
        Statics {
            bottom: Addr(GAP.wrapping_neg()),
            unique: Table::new(ledger),
            hasher: DefaultHashBuilder::default(),
            charge: Charge::new(ledger),
        }
    }

    pub fn holds(&self, addr: Addr) -> bool {
        addr >= self.bottom
    }

    pub fn words(&self) -> usize {
        self.bottom.0.wrapping_neg() as usize
    }
}

fn flags_of(parts: &[Cell]) -> Flags {
    parts
        .iter()
        .fold(Flags::NONE, |flags, part| flags | part.flags())
}

impl Heap {
    fn intern_words(&mut self, words: &[Cell]) -> Attempt<Addr> {
        let mut key = (
            self.statics.hasher.hash_one(words) as u32,
            words.len() as u32,
        );
        while let Some(&start) = self.statics.unique.get(&key) {
            if (0..)
                .zip(words)
                .all(|(at, &word)| self.get(start + at) == word)
            {
                return Ok(start);
            }
            key.0 = key.0.wrapping_add(1);
        }
        let total = self.statics.words() + words.len();
        let charged = total.next_multiple_of(STEP_WORDS) * size_of::<Cell>();
        self.statics.charge.set(charged)?;
        self.make_ring_hold(self.top.0 as usize, total)?;
        let start = Addr(self.statics.bottom.0 - words.len() as u32);
        self.statics.bottom = start;
        for (offset, &word) in (0..).zip(words) {
            self.init(start + offset, word);
        }
        self.statics.unique.insert(key, start)?;
        Ok(start)
    }

    /// `shape` comes from the symbol table, and the arguments are static.
    pub fn static_struct(&mut self, shape: Cell, args: &[Cell]) -> Attempt<Cell> {
        Ok(shape.over(self.intern_words(args)?, flags_of(args)))
    }

    /// A de Bruijn index applied to static arguments.
    pub fn static_app(&mut self, head: Cell, args: &[Cell]) -> Attempt<Cell> {
        let words = [&[HEADER, head], args].concat();
        Ok(Cell::new(
            Tag::App,
            flags_of(&words),
            args.len() as u32,
            self.intern_words(&words)?,
        ))
    }

    /// One abstraction over a static body.
    pub fn static_lam(&mut self, body: Cell, closed: bool) -> Attempt<Cell> {
        let flags = if closed {
            body.flags().without(Flags::OPEN)
        } else {
            body.flags()
        };
        if body.is(Tag::Lam) && body.binders() < Cell::MAX_PAYLOAD {
            return Ok(Cell::new(Tag::Lam, flags, body.binders() + 1, body.addr()));
        }
        Ok(Cell::new(Tag::Lam, flags, 1, self.intern_words(&[body])?))
    }

    pub fn static_int(&mut self, value: i64) -> Attempt<Cell> {
        Cell::small_int(value).map_or_else(|| self.static_boxed(Tag::BigInt, value as u64), Ok)
    }

    pub fn static_real(&mut self, value: f64) -> Attempt<Cell> {
        self.static_boxed(Tag::Real, value.to_bits())
    }

    fn static_boxed(&mut self, tag: Tag, bits: u64) -> Attempt<Cell> {
        let halves = [Cell::number((bits >> 32) as u32), Cell::number(bits as u32)];
        Ok(boxed(tag, bits, self.intern_words(&halves)?))
    }
}
