//! Symbols: a constant with a number of arguments, small enough to live in a cell.

use hashbrown::HashMap;

use super::{Addr, Cell, Flags, Tag};
use crate::typed::{ConstId, Constant, Visibility};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Symbol(pub u32);

#[derive(Clone, Copy)]
struct Entry {
    arity: u32,
    constant: ConstId,
    flags: Flags,
    /// The last answer of [`Symbols::widened`].
    wider: Option<(u32, Symbol)>,
}

#[derive(Default)]
pub(crate) struct Symbols {
    entries: Vec<Entry>,
    by_shape: HashMap<(ConstId, u32), Symbol>,
    /// By constant. Those beyond its end are exported.
    visibility: Vec<Visibility>,
}

impl Symbols {
    /// Must come before any symbol is made.
    pub fn declare(&mut self, constants: &[Constant]) {
        self.visibility = constants
            .iter()
            .map(|constant| constant.visibility)
            .collect();
    }

    pub fn visibility(&self, constant: ConstId) -> Visibility {
        self.visibility
            .get(constant.0 as usize)
            .copied()
            .unwrap_or(Visibility::Exported)
    }

    pub fn intern(&mut self, constant: ConstId, arity: u32) -> Symbol {
        let flags = match self.visibility(constant) {
            Visibility::Exported => Flags::NONE,
            Visibility::Hidden => Flags::HIDDEN,
            Visibility::Imported(_) => Flags::CONSTANTS,
        };
        *self.by_shape.entry((constant, arity)).or_insert_with(|| {
            self.entries.push(Entry {
                arity,
                constant,
                flags,
                wider: None,
            });
            Symbol(self.entries.len() as u32 - 1)
        })
    }

    /// The same constant with `more` further arguments.
    #[inline]
    pub fn widened(&mut self, symbol: Symbol, more: u32) -> Symbol {
        let entry = self.entries[symbol.0 as usize];
        match entry.wider {
            Some((cached, wider)) if cached == more => wider,
            _ => {
                let wider = self.intern(entry.constant, entry.arity + more);
                self.entries[symbol.0 as usize].wider = Some((more, wider));
                wider
            }
        }
    }

    #[inline(always)]
    pub fn arity(&self, symbol: Symbol) -> u32 {
        self.entries[symbol.0 as usize].arity
    }

    #[inline(always)]
    pub fn constant(&self, symbol: Symbol) -> ConstId {
        self.entries[symbol.0 as usize].constant
    }

    /// A `Struct` of this symbol with no arguments in place: the constant itself, if it takes none.
    #[inline(always)]
    pub fn cell(&self, symbol: Symbol) -> Cell {
        Cell::new(
            Tag::Struct,
            self.entries[symbol.0 as usize].flags,
            symbol.0,
            Addr(0),
        )
    }

    /// What [`Cell::over`] makes applications of `constant` from.
    pub fn shape(&mut self, constant: ConstId, arity: u32) -> Cell {
        let symbol = self.intern(constant, arity);
        self.cell(symbol)
    }
}
