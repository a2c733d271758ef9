//! Notes on large terms, which spare the occurs and scope checks a second walk.
//!
//! Before a variable is bound to a term, the term is searched for that variable and for `pi`
//! constants that are too new for it. Flags let the search skip a term that has neither variables
//! nor such constants. They cannot help with the growing list `[3, 2, 1 | Tail]`, and a program that
//! bound a variable to each of its n versions would take n² steps.
//!
//! So a long search leaves a *note* on the node where it began: the newest `pi` constant that it
//! met, and the node's *frontier*, which is its few unbound variables. For that list the frontier is
//! `Tail`. A later search that comes to the node looks only at the frontier, and at whatever that
//! has been bound to since.
//!
//! Backtracking can make a note false. So each note pushes a *stamp*, an entry that restores nothing,
//! on the trail, and counts only while its stamp is still there. A collection drops all notes.

use super::heap::TrailEntry;
use super::{Addr, Attempt, Cell, Flags, Heap, Level, Phase, Tag};
use crate::ledger::{Ledger, Table};

#[derive(Clone, Copy)]
pub(crate) struct Note {
    /// No constant in the term is above this level, those under its frontier apart.
    pub newest: Level,
    /// Which kinds of constant it has.
    pub flags: Flags,
    /// Its cells are the arguments of this term.
    pub frontier: Cell,
    /// Where its stamp is on the trail.
    position: u32,
    serial: u32,
}

pub(super) struct Notes {
    by_address: Table<Addr, Note>,
    serial: u32,
}

impl Notes {
    pub fn new(ledger: &Ledger) -> Notes {
        Notes {
            by_address: Table::new(ledger),
            serial: 0,
        }
    }

    pub fn bytes(&self) -> usize {
        self.by_address.bytes()
    }

    pub fn clear(&mut self) {
        self.by_address.clear();
    }
}

/// No word that is changed under the trail ever holds a `Marker` with an address.
fn stamp(serial: u32) -> Cell {
    Cell::new(Tag::Marker, Flags::NONE, 0, Addr(serial))
}

impl Heap {
    /// Leaves a note on a closed `Struct` that has arguments, or on a closed `Lam`.
    #[cold]
    pub fn note(&mut self, node: Cell, newest: Level, frontier: &[Cell]) -> Attempt {
        let frontier = self.apply(Phase::Unification, Cell::number(0), frontier)?;
        let notes = &mut self.notes;
        notes.serial = notes.serial.wrapping_add(1);
        if notes.serial == 0 {
            notes.clear();
        }
        let note = Note {
            newest,
            flags: node.flags().only(Flags::CONSTANTS),
            frontier,
            position: self.trail.len() as u32,
            serial: notes.serial,
        };
        notes.by_address.insert(node.addr(), note)?;
        // Undoing the stamp writes to address 0, which holds nothing.
        Ok(self.trail.push(TrailEntry {
            addr: Addr(0),
            old: stamp(note.serial),
        })?)
    }

    /// The note on a `Struct` or `Lam`, if it has one that still holds.
    #[inline(always)]
    pub fn note_on(&self, node: Cell) -> Option<Note> {
        if self.notes.by_address.is_empty() || !node.is_closed() || node.is(Tag::App) {
            return None;
        }
        let note = *self.notes.by_address.get(&node.addr())?;
        let entry = self.trail.get(note.position as usize)?;
        (entry.old == stamp(note.serial)).then_some(note)
    }
}
