//! The static area: the program's ground terms, hash-consed.
//!
//! Static terms are β-normal and hold no variable, so nothing ever overwrites them and the
//! collector need not look inside.

use std::hash::{BuildHasher, Hash, Hasher};

use hashbrown::{DefaultHashBuilder, HashTable};

use super::heap::BOTTOM;
use super::nodes::{HEADER, boxed};
use super::{Addr, Attempt, Cell, Flags, Heap, Limit, Tag};

pub(super) struct Statics {
    top: Addr,
    /// The start and length of each run of words.
    unique: HashTable<(Addr, u32)>,
    hasher: DefaultHashBuilder,
}

impl Default for Statics {
    fn default() -> Statics {
        // Address 0 means "none".
        Statics {
            top: Addr(1),
            unique: HashTable::new(),
            hasher: DefaultHashBuilder::default(),
        }
    }
}

impl Statics {
    pub fn holds(&self, addr: Addr) -> bool {
        addr < self.top
    }
}

fn hash_words(hasher: &DefaultHashBuilder, words: impl Iterator<Item = Cell>) -> u64 {
    let mut state = hasher.build_hasher();
    words.for_each(|word| word.hash(&mut state));
    state.finish()
}

fn flags_of(parts: &[Cell]) -> Flags {
    parts
        .iter()
        .fold(Flags::NONE, |flags, part| flags | part.flags())
}

impl Heap {
    fn intern_words(&mut self, words: &[Cell]) -> Attempt<Addr> {
        let Statics {
            top,
            unique,
            hasher,
        } = &mut self.statics;
        let region = &self.words;
        let stored = |&(start, len): &(Addr, u32)| {
            (start.0..start.0 + len).map(move |addr| region.get(addr as usize))
        };
        let hash = hash_words(hasher, words.iter().copied());
        if let Some(&(start, _)) = unique.find(hash, |run| stored(run).eq(words.iter().copied())) {
            return Ok(start);
        }
        let (start, len) = (*top, words.len() as u32);
        if start + len > BOTTOM {
            return Err(self.budget.stop(Limit::Memory));
        }
        *top = start + len;
        unique.insert_unique(hash, (start, len), |run| hash_words(hasher, stored(run)));
        for (offset, &word) in (0..).zip(words) {
            self.init(start + offset, word);
        }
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
