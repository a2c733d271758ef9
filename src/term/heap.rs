//! The bump-allocated heap and its trail.

use super::notes::Notes;
use super::pages::Ring;
use super::scope::Scopes;
use super::serials::Serials;
use super::statics::Statics;
use super::strings::Strings;
use super::symbols::Symbols;
use super::{Addr, Attempt, Budget, Cell, Fail, Limit, Meter, Tag};
use crate::ledger::{Charge, Ledger, Stack};
use crate::offsets::offsets;

/// The first word of the heap. Address 0 means "none".
pub(super) const BOTTOM: Addr = Addr(1);
/// Where memory is not mapped on demand, each word of the first ring is paid for at once.
const FIRST_RING_WORDS: usize = if cfg!(target_os = "linux") {
    1 << 21
} else {
    1 << 16
};
/// The least that the heap asks the ledger for.
const LEAST_EXTENSION_WORDS: usize = 512;
/// Small runs never get this far, and so never pay for clearing a large page.
const SMALL_PAGE_WORDS: usize = 1 << 14;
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
    pub(super) words: Ring,
    pub(super) top: Addr,
    /// The words below this are on the ledger, and clear of the static area.
    limit: u64,
    charge: Charge,
    /// Changes to words below this are trailed.
    pub trail_below: Addr,
    pub(super) trail: Stack<TrailEntry>,
    pub(super) statics: Statics,
    /// Work list of the walk that finds terms ground.
    pub(super) visits: Stack<super::ground::Visit>,
    pub(super) notes: Notes,
    pub(super) serials: Serials,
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
    /// Makes small terms take the paths that are meant for large ones, so that tests reach those.
    pub is_under_test: bool,
    /// Turns off each short cut that changes what reduction has to do (see `reduce/textbook`).
    pub is_textbook: bool,
    /// The nodes in the store of `dag` or `memo`, which handles that are garbage may keep alive.
    pub stored_bytes: usize,
    /// A long step pauses once the heap's top is above this.
    pause_above: Addr,
}

offsets!(Heap {
    WORDS = words,
    TOP = top,
    LIMIT = limit,
    PEAK = peak,
    TRAIL = trail,
    NAMED_END = serials.end,
    PULSES_LEFT = pulses_left,
    BETA_POLL = beta_poll,
    PAUSE_ABOVE = pause_above,
});

impl Heap {
    /// `None` if the system refuses the memory.
    pub fn new(budget: Budget) -> Option<Heap> {
        let ledger = budget.ledger();
        Some(Heap {
            words: Ring::new(FIRST_RING_WORDS)?,
            top: BOTTOM,
            limit: 0,
            charge: Charge::new(ledger),
            trail_below: BOTTOM,
            trail: Stack::new(ledger),
            statics: Statics::new(ledger),
            visits: Stack::new(ledger),
            notes: Notes::new(ledger),
            serials: Serials::new(ledger),
            symbols: Symbols::new(ledger),
            strings: Strings::new(ledger),
            scopes: Scopes::new(ledger),
            meter: Meter::default(),
            beta_polled: 0,
            beta_poll: budget.batch(BETA_BATCH).into(),
            budget,
            peak: BOTTOM,
            pulses_left: PULSE_BATCH,
            walks_are_steps: false,
            is_under_test: false,
            is_textbook: false,
            stored_bytes: 0,
            pause_above: Addr(u32::MAX),
        })
    }

    /// Frees all that a query made, but for what compiled code refers to.
    pub fn clear(&mut self) {
        (self.top, self.peak, self.trail_below) = (BOTTOM, BOTTOM, BOTTOM);
        if self.limit as usize > SMALL_PAGE_WORDS {
            self.words.release(0..self.limit as usize);
        }
        (self.limit, self.stored_bytes) = (0, 0);
        self.charge.lower_to(0);
        let ledger = self.budget.ledger();
        (self.trail, self.visits) = (Stack::new(ledger), Stack::new(ledger));
        (self.notes, self.serials) = (Notes::new(ledger), Serials::new(ledger));
        self.scopes = Scopes::new(ledger);
        self.symbols.sweep();
        self.strings.sweep();
    }

    /// Starts counting afresh. The budget must be on the same ledger as the last.
    pub fn restart(&mut self, budget: Budget) {
        (self.beta_polled, self.beta_poll) = (0, budget.batch(BETA_BATCH).into());
        (self.meter, self.pulses_left, self.budget) = (Meter::default(), PULSE_BATCH, budget);
    }

    pub fn ledger(&self) -> &Ledger {
        self.budget.ledger()
    }

    /// The size from which a short cut for large terms is taken.
    pub fn threshold(&self, usual: u32) -> u32 {
        if self.is_under_test {
            usual.min(2)
        } else {
            usual
        }
    }

    #[inline(always)]
    pub fn get(&self, addr: Addr) -> Cell {
        self.words.get(addr, 0)
    }

    /// A later word of the node that starts at `node`.
    #[inline(always)]
    pub fn part(&self, node: Addr, offset: u8) -> Cell {
        self.words.get(node, offset)
    }

    /// Fills a word that was just allocated.
    #[inline(always)]
    pub fn init(&mut self, addr: Addr, cell: Cell) {
        self.words.set(addr, 0, cell);
    }

    #[inline(always)]
    pub fn init_part(&mut self, node: Addr, offset: u8, cell: Cell) {
        self.words.set(node, offset, cell);
    }

    /// Changes a word so that backtracking can change it back.
    #[inline(always)]
    pub fn update(&mut self, addr: Addr, cell: Cell) {
        debug_assert!(self.holds(addr));
        self.replace(addr, self.get(addr), cell);
    }

    #[inline(always)]
    pub(super) fn replace(&mut self, addr: Addr, old: Cell, new: Cell) {
        self.init(addr, new);
        if addr < self.trail_below {
            // A refusal ends the run at its next failure, poll or effect, before any backtracking.
            let _ = self.trail.push(TrailEntry { addr, old });
        }
    }

    /// The caller fills the words and tells the meter.
    #[inline(always)]
    pub(super) fn allocate(&mut self, words: u32) -> Attempt<Addr> {
        let start = self.top;
        let end = u64::from(start.0) + u64::from(words);
        if end > self.limit {
            self.extend(end)?;
        }
        self.top = Addr(end as u32);
        Ok(start)
    }

    #[cold]
    fn extend(&mut self, end: u64) -> Attempt {
        let end = usize::try_from(end).map_err(|_| self.ledger().refuse())?;
        let spare = (end / 4).max(LEAST_EXTENSION_WORDS);
        let limit = end + spare.min(self.ledger().room() / size_of::<Cell>() / 4);
        self.charge.set(limit.saturating_mul(size_of::<Cell>()))?;
        self.make_ring_hold(end, self.statics.words())?;
        if (self.limit as usize..limit).contains(&SMALL_PAGE_WORDS) {
            self.words.prefer_large_pages();
        }
        self.limit = limit.min(self.words.len() - self.statics.words()) as u64;
        Ok(())
    }

    /// Makes room for a heap and a static area of these sizes.
    pub(super) fn make_ring_hold(&mut self, heap_words: usize, static_words: usize) -> Attempt {
        let words = heap_words.saturating_add(static_words);
        let grown = self.words.grow(words, self.statics.words());
        grown.ok_or_else(|| self.ledger().system_refuses())?;
        self.limit = self.limit.min((self.words.len() - static_words) as u64);
        Ok(())
    }

    /// What the heap holds on the ledger and does not use.
    pub fn spare_bytes(&self) -> usize {
        self.charge.bytes().saturating_sub(self.term_bytes())
    }

    /// Gives back all but `kept` of the spare bytes.
    pub fn release_spare(&mut self, kept: usize) {
        let limit = self.top.0 as usize + kept / size_of::<Cell>();
        if limit < self.limit as usize {
            self.words.release(limit..self.limit as usize);
            self.limit = limit as u64;
            self.charge.lower_to(limit * size_of::<Cell>());
        }
        if self.trail.bytes() > kept {
            self.trail.release_spare();
        }
        self.visits.release_spare();
    }

    #[inline(always)]
    pub fn top(&self) -> Addr {
        self.top
    }

    /// Whether the address is that of a word of the heap, and not of the static area or of nothing.
    #[inline(always)]
    pub(super) fn holds(&self, addr: Addr) -> bool {
        addr.0.wrapping_sub(BOTTOM.0) < self.top.0 - BOTTOM.0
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

    #[inline(always)]
    pub fn trail(&self) -> &[TrailEntry] {
        &self.trail
    }

    /// Undoes the changes made since the trail had this length.
    #[inline(always)]
    pub fn undo(&mut self, trail_len: usize) {
        if let Some(entries) = self.trail.get(trail_len..) {
            for &TrailEntry { addr, old } in entries.iter().rev() {
                self.words.set(addr, 0, old);
            }
            self.trail.truncate(trail_len);
        }
    }

    /// Frees everything from `top` on.
    #[inline(always)]
    pub fn truncate(&mut self, top: Addr) {
        self.peak = self.peak.max(self.top);
        self.top = top;
        if top < self.serials.end {
            self.serials.forget_from(top);
        }
    }

    /// The bytes that terms take now, the static area apart.
    pub fn term_bytes(&self) -> usize {
        (self.top.0 - BOTTOM.0) as usize * size_of::<Cell>()
    }

    /// The bytes of all that a collection may free.
    pub fn collectable_bytes(&self) -> usize {
        let tables = self.strings.bytes() + self.scopes.bytes() + self.symbols.passing_bytes();
        let records = size_of_val(&self.trail[..]) + self.notes.bytes() + self.serials.bytes();
        self.term_bytes() + tables + records + self.stored_bytes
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

    /// Called for each node of a walk, so that a long one notices the limits and an interrupt.
    #[inline(always)]
    pub fn pulse(&mut self) -> Attempt {
        self.pulses_left -= 1;
        if self.pulses_left == 0 {
            return self.poll_walk();
        }
        Ok(())
    }

    #[cold]
    fn poll_walk(&mut self) -> Attempt {
        self.pulses_left = PULSE_BATCH;
        let steps = u32::from(self.walks_are_steps) * (PULSE_BATCH / PULSES_PER_STEP);
        self.budget.spend(steps.into())
    }

    /// Has a long step pause once it has taken this many more bytes.
    pub fn pause_after(&mut self, bytes: usize) {
        let words = u32::try_from(bytes / size_of::<Cell>()).unwrap_or(u32::MAX);
        self.pause_above = Addr(self.top.0.saturating_add(words));
    }

    /// Whether a long step should save its progress and let the collector run.
    #[inline(always)]
    pub fn wants_pause(&self) -> bool {
        self.top > self.pause_above
    }

    #[cold]
    pub fn too_deep(&mut self) -> Fail {
        self.budget.stop(Limit::Depth)
    }
}
