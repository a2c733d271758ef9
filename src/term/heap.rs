//! The bump-allocated heap and its trail.

use super::newest::Notes;
use super::scope::Scopes;
use super::statics::Statics;
use super::strings::Strings;
use super::symbols::Symbols;
use super::{Addr, Attempt, Budget, Cell, Fail, Limit, Meter, Region, Scope, Tag};

/// Addresses below this belong to the static area.
pub(super) const BOTTOM: Addr = Addr(1 << 25);
/// Small runs never get this far, and so never pay for clearing a large page.
const SMALL_PAGE_WORDS: usize = 1 << 15;
const BETA_BATCH: u32 = 1024;
const PULSE_BATCH: u32 = 1024;
const PULSES_PER_STEP: u32 = 16;

/// A word as it was before it was changed.
#[derive(Clone, Copy)]
pub(crate) struct TrailEntry {
    pub addr: Addr,
    pub old: Cell,
}

pub(crate) struct Heap {
    pub(super) words: Region<Cell>,
    pub(super) top: Addr,
    /// Allocating beyond this ends the run. Never above the capacity of `words`.
    limit: u64,
    /// Changes to words below this are trailed.
    pub trail_below: Addr,
    pub(super) trail: Vec<TrailEntry>,
    pub(super) statics: Statics,
    /// Work list of the walk that finds terms ground.
    pub(super) visits: Vec<super::ground::Visit>,
    pub(super) notes: Notes,
    pub symbols: Symbols,
    pub strings: Strings,
    pub scopes: Scopes,
    pub meter: Meter,
    pub budget: Budget,
    peak: Addr,
    /// The count of β-steps at the last poll, and at the next.
    beta_polled: u64,
    beta_poll: u64,
    pulses_left: u32,
    /// Whether pulses count towards the limit on steps. On plain terms only contractions do.
    pub walks_are_steps: bool,
}

impl Heap {
    /// `None` if the address space cannot be had.
    pub fn new(budget: Budget) -> Option<Heap> {
        let bottom = BOTTOM.0 as usize;
        let wanted = (budget.max_memory / 8)
            .saturating_add(bottom)
            .min(u32::MAX as usize);
        let words = Region::reserve_up_to(wanted, bottom + SMALL_PAGE_WORDS)?;
        words.prefer_large_pages(bottom + SMALL_PAGE_WORDS);
        Some(Heap {
            limit: wanted.min(words.capacity()) as u64,
            words,
            top: BOTTOM,
            trail_below: BOTTOM,
            trail: Vec::new(),
            statics: Statics::default(),
            visits: Vec::new(),
            notes: Notes::default(),
            symbols: Symbols::default(),
            strings: Strings::default(),
            scopes: Scopes::default(),
            meter: Meter::default(),
            beta_polled: 0,
            beta_poll: budget.batch(BETA_BATCH).into(),
            budget,
            peak: BOTTOM,
            pulses_left: PULSE_BATCH,
            walks_are_steps: false,
        })
    }

    pub fn ledger(&self) -> &crate::ledger::Ledger {
        self.budget.ledger()
    }

    #[inline(always)]
    pub fn get(&self, addr: Addr) -> Cell {
        self.words.get(addr.0 as usize)
    }

    /// Fills a word that was just allocated.
    #[inline(always)]
    pub fn init(&mut self, addr: Addr, cell: Cell) {
        self.words.set(addr.0 as usize, cell);
    }

    /// Changes a word so that backtracking can change it back.
    #[inline(always)]
    pub fn update(&mut self, addr: Addr, cell: Cell) {
        if addr < self.trail_below {
            self.trail.push(TrailEntry {
                addr,
                old: self.get(addr),
            });
        }
        self.init(addr, cell);
    }

    /// The caller fills the words and tells the meter.
    #[inline(always)]
    pub(super) fn allocate(&mut self, words: u32) -> Attempt<Addr> {
        let start = self.top;
        let end = u64::from(start.0) + u64::from(words);
        if end > self.limit {
            return Err(self.budget.stop(Limit::Memory));
        }
        self.top = Addr(end as u32);
        Ok(start)
    }

    #[inline(always)]
    pub fn top(&self) -> Addr {
        self.top
    }

    /// Follows bindings to a value or an unbound variable.
    #[inline(always)]
    pub fn deref(&self, mut cell: Cell) -> Cell {
        while cell.is(Tag::Var) {
            let value = self.get(cell.addr());
            if value == cell {
                break;
            }
            cell = value;
        }
        cell
    }

    /// Follows bindings, and nodes that were overwritten with their results.
    #[inline(always)]
    pub fn follow(&self, mut cell: Cell) -> Cell {
        while !cell.is_value() {
            let next = self.get(cell.addr());
            if next == cell || next.tag() >= Tag::Env {
                break;
            }
            cell = next;
        }
        cell
    }

    /// Whether `var` is still the unbound variable that it was, in the same scope.
    #[inline(always)]
    pub fn is_unbound(&self, var: Cell) -> bool {
        var.is(Tag::Var) && self.get(var.addr()) == var
    }

    /// Binds an unbound variable to a term that it may hold, and that is therefore closed.
    #[inline(always)]
    pub fn bind(&mut self, var: Cell, value: Cell) {
        debug_assert!(self.is_unbound(var) && value.is_closed());
        self.update(var.addr(), value);
    }

    /// Moves an unbound variable to a smaller scope.
    pub fn narrow(&mut self, var: Cell, scope: Scope) -> Cell {
        let narrowed = var.with_scope(scope);
        self.update(var.addr(), narrowed);
        narrowed
    }

    #[inline(always)]
    pub fn trail(&self) -> &[TrailEntry] {
        &self.trail
    }

    /// Undoes the changes made since the trail had this length.
    #[inline(always)]
    pub fn undo(&mut self, trail_len: usize) {
        while self.trail.len() > trail_len {
            if let Some(TrailEntry { addr, old }) = self.trail.pop() {
                self.init(addr, old);
            }
        }
    }

    /// Frees everything from `top` on.
    #[inline(always)]
    pub fn truncate(&mut self, top: Addr) {
        self.peak = self.peak.max(self.top);
        self.top = top;
    }

    /// A number that tells a variable from the others, until the next collection.
    pub fn serial(&self, var: Cell) -> u32 {
        var.addr().0 - BOTTOM.0
    }

    /// The bytes that terms take now, the static area apart.
    pub fn term_bytes(&self) -> usize {
        (self.top.0 - BOTTOM.0) as usize * 8
    }

    /// The bytes held beside the terms.
    pub fn table_bytes(&self) -> usize {
        size_of_val(&self.trail[..])
            + self.strings.bytes()
            + self.scopes.bytes()
            + self.notes.bytes()
    }

    /// Leaves `others` bytes of the memory limit to whatever is not a term.
    pub fn leave_room_for(&mut self, others: usize) {
        let words = self.budget.max_memory.saturating_sub(others) / 8;
        self.limit = words
            .saturating_add(BOTTOM.0 as usize)
            .min(self.words.capacity()) as u64;
    }

    /// Records that a reducer's own store holds `bytes`, and checks that against the limit.
    pub fn note_store(&mut self, bytes: usize) -> Attempt {
        let held = self.term_bytes() + bytes;
        self.meter.peak_bytes = self.meter.peak_bytes.max(held as u64);
        if held + self.table_bytes() + crate::stack::grown_bytes() > self.budget.max_memory {
            return Err(self.budget.stop(Limit::Memory));
        }
        Ok(())
    }

    /// The meter, with its peak brought up to date.
    pub fn reading(&self) -> Meter {
        let mut meter = self.meter.clone();
        let peak = u64::from(self.peak.max(self.top).0 - BOTTOM.0) * 8;
        meter.peak_bytes = meter.peak_bytes.max(peak);
        meter
    }

    /// Counts β-steps, and now and then polls the limits.
    #[inline(always)]
    pub fn count_beta(&mut self, steps: u32) -> Attempt {
        self.meter.beta += u64::from(steps);
        if self.meter.beta >= self.beta_poll {
            self.poll_reduction()
        } else {
            Ok(())
        }
    }

    #[cold]
    fn poll_reduction(&mut self) -> Attempt {
        self.budget.spend(self.meter.beta - self.beta_polled)?;
        self.beta_polled = self.meter.beta;
        self.beta_poll = self.meter.beta + u64::from(self.budget.batch(BETA_BATCH));
        Ok(())
    }

    /// Called for each node by walks that may take exponential time on shared terms.
    #[inline(always)]
    pub fn pulse(&mut self) -> Attempt {
        self.pulses_left -= 1;
        if self.pulses_left == 0 {
            self.pulses_left = PULSE_BATCH;
            return self.budget.spend(if self.walks_are_steps {
                (PULSE_BATCH / PULSES_PER_STEP).into()
            } else {
                0
            });
        }
        Ok(())
    }

    #[cold]
    pub fn too_deep(&mut self) -> Fail {
        self.budget.stop(Limit::Depth)
    }
}
