//! Symbols: a constant with a number of arguments, small enough to live in a cell.
//!
//! `f`, `f _` and `f _ _` are three symbols. Those that compiled code names are *pinned*. Applying a
//! term at run time can make others, which the collector frees.

use super::{Addr, Attempt, Cell, Flags, Heap, Limit, Tag};
use crate::ledger::{Ledger, Stack, Table};
use crate::offsets::offsets;
use crate::typed::{ConstId, Constant, Visibility};

/// The number of a table entry, above three bits that give a small arity with no look-up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Symbol(pub u32);

impl Symbol {
    /// The arity bits of a symbol with this many arguments or more.
    pub const MANY: u32 = 7;
    const COUNT: u32 = (Cell::MAX_PAYLOAD + 1) / (Symbol::MANY + 1);

    fn new(number: u32, arity: u32) -> Symbol {
        Symbol(number * (Symbol::MANY + 1) + arity.min(Symbol::MANY))
    }

    #[inline(always)]
    pub fn number(self) -> usize {
        (self.0 / (Symbol::MANY + 1)) as usize
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Free,
    Unmarked,
    Marked,
    Pinned,
}

#[derive(Clone, Copy)]
pub(crate) struct SymbolEntry {
    arity: u32,
    constant: ConstId,
    /// The last answer of [`Heap::widened`], and how many more arguments that has, or else 0.
    wider: Symbol,
    widened_by: u32,
    flags: Flags,
    state: State,
}

offsets!(SymbolEntry {
    WIDER = wider,
    WIDENED_BY = widened_by,
});

pub(crate) struct Symbols {
    /// The first ones are the bare constants, in order.
    entries: Stack<SymbolEntry>,
    by_shape: Table<(ConstId, u32), Symbol>,
    /// By constant: its visibility, and how many of its first arguments are types.
    constants: Stack<(Visibility, u32)>,
    /// The numbers of the entries that may be freed, and of those that were.
    passing: Stack<u32>,
    free: Stack<u32>,
    /// The numbers of the entries that remember a wider symbol.
    widened: Stack<u32>,
    has_imported: bool,
}

offsets!(Symbols {
    ENTRIES = entries,
});

impl Symbols {
    pub(super) fn new(ledger: &Ledger) -> Symbols {
        Symbols {
            entries: Stack::new(ledger),
            by_shape: Table::new(ledger),
            constants: Stack::new(ledger),
            passing: Stack::new(ledger),
            free: Stack::new(ledger),
            widened: Stack::new(ledger),
            has_imported: false,
        }
    }

    pub fn visibility(&self, constant: ConstId) -> Visibility {
        self.constants[constant.0 as usize].0
    }

    /// How many types an occurrence of the constant carries.
    pub fn carried(&self, constant: ConstId) -> u32 {
        self.constants[constant.0 as usize].1
    }

    #[inline(always)]
    pub fn arity(&self, symbol: Symbol) -> u32 {
        match symbol.0 & Symbol::MANY {
            Symbol::MANY => self.entries[symbol.number()].arity,
            few => few,
        }
    }

    #[inline(always)]
    pub fn constant(&self, symbol: Symbol) -> ConstId {
        self.entries[symbol.number()].constant
    }

    /// A `Struct` of this symbol with no arguments in place: the constant itself, if it takes none.
    #[inline(always)]
    pub fn cell(&self, symbol: Symbol) -> Cell {
        let flags = self.entries[symbol.number()].flags;
        Cell::new(Tag::Struct, flags, symbol.0, Addr(0))
    }

    /// The constant with no arguments.
    #[inline(always)]
    pub fn bare(&self, constant: ConstId) -> Cell {
        self.cell(Symbol::new(constant.0, 0))
    }

    #[inline(always)]
    pub fn head_flags(&self, structure: Cell) -> Flags {
        if self.has_imported {
            self.entries[structure.symbol().number()].flags
        } else {
            // This may keep a flag that only an argument called for, which is safe and quicker.
            structure.flags().only(Flags::HIDDEN)
        }
    }

    /// The `Struct` of a symbol that is never freed, if this one is.
    #[cfg(native)]
    pub fn pinned(&self, constant: ConstId, arity: u32) -> Option<Cell> {
        let symbol = match arity {
            0 => Symbol::new(constant.0, 0),
            _ => *self.by_shape.get(&(constant, arity))?,
        };
        (self.entries[symbol.number()].state == State::Pinned).then(|| self.cell(symbol))
    }

    /// Keeps a symbol for as long as the heap lasts.
    pub fn pin(&mut self, symbol: Symbol) {
        self.entries[symbol.number()].state = State::Pinned;
    }

    /// About what the symbols that are not pinned take.
    pub(super) fn passing_bytes(&self) -> usize {
        self.passing.len() * (size_of::<SymbolEntry>() + 2 * size_of::<((ConstId, u32), Symbol)>())
    }

    #[inline(always)]
    pub(super) fn mark(&mut self, symbol: Symbol) {
        if !self.passing.is_empty() {
            let state = &mut self.entries[symbol.number()].state;
            if *state == State::Unmarked {
                *state = State::Marked;
            }
        }
    }

    /// Frees the symbols that are not pinned, and were not marked since the last sweep.
    pub(super) fn sweep(&mut self) {
        while let Some(number) = self.widened.pop() {
            self.entries[number as usize].widened_by = 0;
        }
        self.passing.retain(|&number| {
            let entry = &mut self.entries[number as usize];
            if entry.state == State::Marked {
                entry.state = State::Unmarked;
            } else if entry.state == State::Unmarked {
                entry.state = State::Free;
                self.by_shape.remove(&(entry.constant, entry.arity));
                // `add_symbol` made room.
                let _ = self.free.push(number);
            }
            entry.state == State::Unmarked
        });
    }

    pub(super) fn is_live(&self, symbol: Symbol) -> bool {
        self.entries[symbol.number()].state != State::Free
    }
}

impl Heap {
    /// Makes the symbols of the program's bare constants. It must come before any other is made.
    pub fn declare(&mut self, constants: &[Constant]) -> Attempt {
        let facts = |constant: &Constant| (constant.visibility, constant.carried);
        self.declare_each(constants.iter().map(facts))
    }

    /// As [`Heap::declare`], for constants that are no program's.
    pub fn declare_plain(&mut self, count: usize) -> Attempt {
        self.declare_each(std::iter::repeat_n((Visibility::Exported, 0), count))
    }

    fn declare_each(
        &mut self,
        constants: impl ExactSizeIterator<Item = (Visibility, u32)>,
    ) -> Attempt {
        if constants.len() > Symbol::COUNT as usize {
            return Err(self.budget.stop(Limit::Numbering));
        }
        let symbols = &mut self.symbols;
        symbols.constants.extend(constants)?;
        symbols.entries.reserve(symbols.constants.len())?;
        for (number, &(visibility, _)) in (0..).zip(symbols.constants.iter()) {
            let flags = match visibility {
                Visibility::Exported => Flags::NONE,
                Visibility::Hidden => Flags::HIDDEN,
                Visibility::Imported(_) => Flags::CONSTANTS,
            };
            symbols.has_imported |= flags == Flags::CONSTANTS;
            symbols.entries.push(SymbolEntry {
                arity: 0,
                constant: ConstId(number),
                wider: Symbol::new(number, 0),
                widened_by: 0,
                flags,
                state: State::Pinned,
            })?;
        }
        Ok(())
    }

    /// What [`Cell::over`] makes applications of `constant` from. Its symbol is pinned.
    pub fn shape(&mut self, constant: ConstId, arity: u32) -> Attempt<Cell> {
        let symbol = self.widened(Symbol::new(constant.0, 0), arity)?;
        self.symbols.pin(symbol);
        Ok(self.symbols.cell(symbol))
    }

    /// The same constant with `more` further arguments.
    #[inline(always)]
    pub fn widened(&mut self, symbol: Symbol, more: u32) -> Attempt<Symbol> {
        let entry = &self.symbols.entries[symbol.number()];
        if entry.widened_by == more && more > 0 {
            Ok(entry.wider)
        } else {
            self.widened_anew(symbol, more)
        }
    }

    #[inline(never)]
    fn widened_anew(&mut self, symbol: Symbol, more: u32) -> Attempt<Symbol> {
        if more == 0 {
            return Ok(symbol);
        }
        let narrow = self.symbols.entries[symbol.number()];
        let arity = narrow.arity.saturating_add(more);
        let wider = match self.symbols.by_shape.get(&(narrow.constant, arity)) {
            Some(&known) => known,
            None => self.add_symbol(SymbolEntry {
                arity,
                state: State::Unmarked,
                widened_by: 0,
                ..narrow
            })?,
        };
        if narrow.widened_by == 0 {
            self.symbols.widened.push(symbol.number() as u32)?;
        }
        let narrow = &mut self.symbols.entries[symbol.number()];
        (narrow.wider, narrow.widened_by) = (wider, more);
        Ok(wider)
    }

    fn add_symbol(&mut self, entry: SymbolEntry) -> Attempt<Symbol> {
        let symbols = &mut self.symbols;
        let number = symbols.free.pop().unwrap_or(symbols.entries.len() as u32);
        if number >= Symbol::COUNT || entry.arity > Cell::MAX_PAYLOAD {
            return Err(self.budget.stop(Limit::Numbering));
        }
        symbols.entries.pad_to(number as usize + 1, || entry)?;
        symbols.entries[number as usize] = entry;
        symbols.passing.push(number)?;
        symbols.free.reserve(symbols.passing.len())?;
        let symbol = Symbol::new(number, entry.arity);
        symbols
            .by_shape
            .insert((entry.constant, entry.arity), symbol)?;
        Ok(symbol)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::term::Budget;

    fn heap(constants: u32) -> Heap {
        let budget = Budget::new(Ledger::unlimited(), None, Default::default());
        let mut heap = Heap::new(budget).unwrap();
        heap.declare_plain(constants as usize).unwrap();
        heap
    }

    #[test]
    fn the_last_symbol_fits_in_a_cell_and_the_next_is_refused() {
        let mut heap = heap(Symbol::COUNT - 1);
        let last = heap.shape(ConstId(3), 9).unwrap();
        assert_eq!(
            (heap.symbols.constant(last.symbol()), heap.arity(last)),
            (ConstId(3), 9)
        );
        assert!(heap.shape(ConstId(3), 10).is_err());
        assert_eq!(heap.budget.reached(), Some(Limit::Numbering));
    }

    #[test]
    fn the_most_arguments_fit_and_one_more_is_refused() {
        let mut heap = heap(1);
        let widest = heap.shape(ConstId(0), Cell::MAX_PAYLOAD).unwrap();
        assert_eq!(heap.arity(widest), Cell::MAX_PAYLOAD);
        assert!(heap.widened(widest.symbol(), 1).is_err());
        let head = Cell::index(1);
        assert!(
            heap.start_app(crate::Phase::Building, head, Cell::MAX_PAYLOAD + 1)
                .is_err()
        );
    }

    #[test]
    fn a_freed_symbol_is_not_mistaken_for_the_one_that_takes_its_number() {
        let mut heap = heap(2);
        let [f, g] = [0, 1].map(|id| heap.symbols.bare(ConstId(id)).symbol());
        let freed = heap.widened(f, 1).unwrap();
        heap.symbols.sweep();
        assert_eq!(heap.widened(g, 1), Ok(freed));
        let again = heap.widened(f, 1).unwrap();
        assert_eq!(heap.symbols.constant(again), ConstId(0));
    }
}
