//! Where native code finds the solver's state: offsets in bytes from the start of a [`Solver`].

use std::mem::offset_of;

use crate::ledger::Stack;
use crate::machine::{Assumptions, Chain, Choice, Choices, Fuel, Member, Record, Solver};
use crate::reduce::Reducer;
use crate::term::{
    Cell, Checkpoint, Count, Heap, Meter, NodeKind, Phase, Ring, SymbolEntry, Symbols, TrailEntry,
};
use crate::unify::Unifier;

const UNIFIER: usize = offset_of!(Solver, unifier);
const REDUCER: usize = UNIFIER + Unifier::REDUCER;
const ASSUMPTIONS: usize = offset_of!(Solver, assumptions);
const HEAP: usize = REDUCER + offset_of!(Reducer, heap);
const CHOICES: usize = offset_of!(Solver, choices);
const NEWEST: usize = CHOICES + Choices::NEWEST;

const fn at(offset: usize) -> i32 {
    offset as i32
}

pub const LEVEL: i32 = at(UNIFIER + Unifier::LEVEL);
pub const FUEL: i32 = at(offset_of!(Solver, fuel) + Fuel::LEFT);
pub const ASSUMED: i32 = at(ASSUMPTIONS + Assumptions::TOP);
pub const ASSUMED_SERIAL: i32 = at(ASSUMPTIONS + Assumptions::SERIAL);
pub const IS_DEFAULT_STRATEGY: i32 = at(REDUCER + Reducer::IS_DEFAULT);
pub const HANDED_ENVIRONMENT: i32 = at(REDUCER + Reducer::HANDED_ENVIRONMENT);

pub const HEAP_START: i32 = at(HEAP + Heap::WORDS + Ring::START);
pub const HEAP_MASK: i32 = at(HEAP + Heap::WORDS + Ring::MASK);
pub const HEAP_TOP: i32 = at(HEAP + Heap::TOP);
pub const HEAP_LIMIT: i32 = at(HEAP + Heap::LIMIT);
pub const HEAP_PEAK: i32 = at(HEAP + Heap::PEAK);
pub const TRAIL_BELOW: i32 = at(HEAP + offset_of!(Heap, trail_below));
pub const NAMED_END: i32 = at(HEAP + Heap::NAMED_END);
pub const PULSES_LEFT: i32 = at(HEAP + Heap::PULSES_LEFT);
pub const PAUSE_ABOVE: i32 = at(HEAP + Heap::PAUSE_ABOVE);
pub const BETA: i32 = at(HEAP + offset_of!(Heap, meter.beta));
pub const BETA_POLL: i32 = at(HEAP + Heap::BETA_POLL);

/// Within an entry of the table of symbols.
pub const SYMBOL_BYTES: i32 = at(size_of::<SymbolEntry>());
pub const SYMBOL_WIDER: i32 = at(SymbolEntry::WIDER);
pub const SYMBOL_WIDENED_BY: i32 = at(SymbolEntry::WIDENED_BY);

/// Within the chain of one predicate's assumptions.
pub mod chain {
    use super::*;

    pub const BYTES: i32 = at(size_of::<Chain>());
    pub const OTHERS: i32 = at(Chain::OTHERS);
}

/// Within a member of a chain.
pub mod member {
    use super::*;

    pub const BYTES: i32 = at(size_of::<Member>());
    pub const ID: i32 = at(Member::ID);
    pub const LEVEL: i32 = at(Member::LEVEL);
    pub const PREVIOUS: i32 = at(Member::PREVIOUS);
}

/// Within the record of an assumption.
pub mod record {
    use super::*;

    pub const BYTES: i32 = at(size_of::<Record>());
    pub const PARENT: i32 = at(Record::PARENT);
    pub const PRED: i32 = at(Record::PRED);
    pub const CODE: i32 = at(Record::CODE);
    pub const START: i32 = at(Record::START);
    pub const KEYS: i32 = at(Record::KEYS);
    pub const END: i32 = at(Record::END);
    pub const SERIAL: i32 = at(Record::SERIAL);
}

/// Within an entry of the trail.
pub const ENTRY_ADDR: i32 = at(offset_of!(TrailEntry, addr));
pub const ENTRY_OLD: i32 = at(offset_of!(TrailEntry, old));
pub const ENTRY_SHIFT: i8 = size_of::<TrailEntry>().ilog2() as i8;
const _: () = assert!(size_of::<TrailEntry>().is_power_of_two());

/// The newest choice point.
pub mod choice {
    use super::*;

    pub const START: i32 = at(NEWEST);
    pub const BYTES: i32 = at(size_of::<Choice>());
    pub const PAIRS: i32 = at(NEWEST + Choice::PAIRS);
    pub const HEAP_TOP: i32 = at(NEWEST + Choice::CHECKPOINT + offset_of!(Checkpoint, heap_top));
    pub const TRAIL_LEN: i32 = at(NEWEST + Choice::CHECKPOINT + offset_of!(Checkpoint, trail_len));
    pub const PC: i32 = at(NEWEST + Choice::PC);
    pub const FRAME: i32 = at(NEWEST + Choice::FRAME);
    pub const FRAME_FLOOR: i32 = at(NEWEST + Choice::FRAME_FLOOR);
    pub const LEVEL: i32 = at(NEWEST + Choice::LEVEL);
    pub const ASSUMED: i32 = at(NEWEST + Choice::ASSUMED);
    pub const ASSUMPTION_FLOOR: i32 = at(NEWEST + Choice::ASSUMPTION_FLOOR);
}

/// The counts of the nodes and the bytes of one kind that one phase has made.
pub const fn counts(phase: Phase, kind: NodeKind) -> (i32, i32) {
    let position = phase as usize * NodeKind::ALL.len() + kind as usize;
    let count = HEAP + offset_of!(Heap, meter) + Meter::COUNTS + position * size_of::<Count>();
    (
        at(count + offset_of!(Count, nodes)),
        at(count + offset_of!(Count, bytes)),
    )
}

/// The three words of a [`Stack`]'s vector.
#[derive(Clone, Copy)]
pub struct Vector {
    pub start: i32,
    pub len: i32,
    pub capacity: i32,
}

/// The offsets that cannot be known when Lamprey is compiled.
#[derive(Clone, Copy)]
pub struct Layout {
    pub trail: Vector,
    pub older_choices: Vector,
    pub symbols: Vector,
    pub chains: Vector,
    pub records: Vector,
    pub assumed_cells: Vector,
    /// These two are within a chain.
    pub chain_members: Vector,
    pub chain_by_level: Vector,
}

impl Layout {
    pub fn find() -> Option<Layout> {
        Some(Layout {
            trail: vector::<TrailEntry>(HEAP + Heap::TRAIL)?,
            older_choices: vector::<Choice>(CHOICES + Choices::OLDER)?,
            symbols: vector::<SymbolEntry>(HEAP + offset_of!(Heap, symbols) + Symbols::ENTRIES)?,
            chains: vector::<Chain>(ASSUMPTIONS + Assumptions::CHAINS)?,
            records: vector::<Record>(ASSUMPTIONS + Assumptions::RECORDS)?,
            assumed_cells: vector::<Cell>(ASSUMPTIONS + Assumptions::CELLS)?,
            chain_members: vector::<Member>(Chain::MEMBERS)?,
            chain_by_level: vector::<u32>(Chain::BY_LEVEL)?,
        })
    }
}

/// The standard library does not promise an order for a vector's words, so this looks at one.
fn vector<T>(offset: usize) -> Option<Vector> {
    const { assert!(size_of::<Vec<T>>() == size_of::<[usize; 3]>()) };
    let sample = Vec::<T>::with_capacity(3);
    // SAFETY: the sizes are equal, and a pointer, a capacity and a length leave no padding.
    let words: [usize; 3] = unsafe { std::mem::transmute_copy(&sample) };
    let find = |wanted| words.iter().position(|&word| word == wanted);
    let at = |position| at(offset + Stack::<T>::ITEMS + position * size_of::<usize>());
    Some(Vector {
        start: find(sample.as_ptr().addr()).map(at)?,
        len: find(0).map(at)?,
        capacity: find(sample.capacity()).map(at)?,
    })
}
