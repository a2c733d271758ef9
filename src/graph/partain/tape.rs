//! The array of symbols, and the scans over it.

use std::ops::Range;

use super::Symbol;

/// The symbols of a term, with a gap of free cells that moves to where they change.
pub(super) struct Tape {
    cells: Vec<Symbol>,
    gap: Range<usize>,
    written: u64,
    /// For each binder that a scan is under, how many terms are still to be read when it ends.
    binders: Vec<isize>,
}

impl Tape {
    pub fn new(cells: Vec<Symbol>) -> Tape {
        Tape {
            written: cells.len() as u64,
            cells,
            gap: 0..0,
            binders: Vec::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.cells.len() - self.gap.len()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(self.cells.as_slice())
    }

    /// How many symbols have been put in. Moving one, or changing its index, does not count.
    pub fn written(&self) -> u64 {
        self.written
    }

    #[inline]
    fn cell(&self, at: usize) -> usize {
        if at < self.gap.start {
            at
        } else {
            at + (self.gap.end - self.gap.start)
        }
    }

    #[inline]
    pub fn get(&self, at: usize) -> Symbol {
        self.cells[self.cell(at)]
    }

    pub fn set(&mut self, at: usize, symbol: Symbol) {
        let cell = self.cell(at);
        self.cells[cell] = symbol;
    }

    /// The symbols from `at` to the end.
    pub fn tail(&mut self, at: usize) -> &mut [Symbol] {
        if at < self.gap.start {
            self.move_gap(at);
        }
        let cell = self.cell(at);
        &mut self.cells[cell..]
    }

    fn move_gap(&mut self, at: usize) {
        let Range { start, end } = self.gap;
        let width = end - start;
        if at < start {
            self.cells.copy_within(at..start, at + width);
        } else {
            self.cells.copy_within(end..at + width, start);
        }
        self.gap = at..at + width;
    }

    pub fn erase(&mut self, range: Range<usize>) {
        self.move_gap(range.start);
        self.gap.end += range.len();
    }

    pub fn insert(&mut self, at: usize, symbols: &[Symbol]) {
        self.written += symbols.len() as u64;
        self.move_gap(at);
        if self.gap.len() < symbols.len() {
            let more = symbols.len() + self.cells.len() / 2;
            self.cells
                .splice(at..at, std::iter::repeat_n(Symbol::App, more));
            self.gap.end += more;
        }
        self.gap.end -= symbols.len();
        self.cells[self.gap.end..][..symbols.len()].copy_from_slice(symbols);
    }

    /// The position after `terms` whole terms from `at`.
    pub fn skip(&mut self, at: usize, terms: isize) -> usize {
        at + length_of(self.tail(at), terms)
    }

    /// How many suspensions open in a row at `at`.
    pub fn suspensions_at(&self, at: usize) -> usize {
        (at..self.len())
            .take_while(|&at| self.get(at).is_suspension())
            .count()
    }

    /// Replaces each variable that is free in the term at `at`, and gives the position after it.
    /// `change` sees the variable, and gives the new one, as from just outside that term.
    #[inline]
    pub fn map_free(&mut self, at: usize, mut change: impl FnMut(u32) -> Symbol) -> usize {
        let mut binders = std::mem::take(&mut self.binders);
        let symbols = self.tail(at);
        let (mut owed, mut length) = (1, 0);
        while owed > 0 {
            let symbol = &mut symbols[length];
            length += 1;
            owed += symbol.balance();
            let depth = binders.len() as u32;
            match *symbol {
                Symbol::App => {}
                Symbol::Lam | Symbol::Sus(_) => binders.push(owed - 1),
                Symbol::Var(index) if index >= depth => {
                    *symbol = match change(index - depth) {
                        Symbol::Var(index) => Symbol::Var(index + depth),
                        leaf => leaf,
                    };
                }
                Symbol::Var(_) | Symbol::Leaf(_) => {}
            }
            while binders.pop_if(|end| *end == owed).is_some() {}
        }
        self.binders = binders;
        at + length
    }
}

/// How many symbols the first `terms` terms take.
pub(super) fn length_of(symbols: &[Symbol], terms: isize) -> usize {
    let (mut owed, mut length) = (terms, 0);
    while owed > 0 {
        // A symbol ends at most one term, so this many can be summed without looking.
        let stretch = &symbols[length..][..owed as usize];
        length += stretch.len();
        owed += stretch.iter().map(|symbol| symbol.balance()).sum::<isize>();
    }
    length
}
