//! Remembering the newest `pi` constant of large ground terms.
//!
//! A term's flags say only that it has some such constant, so a variable from outside the current
//! `pi` must look. Without this, handing a growing result out of each `pi` would be quadratic.
//!
//! Each note leaves a stamp on the trail, and holds for as long as that is there. Backtracking
//! removes stamps as a matter of course, and so need not know of the notes. A collection drops all.

use hashbrown::HashMap;

use super::heap::TrailEntry;
use super::{Addr, Cell, Flags, Heap, Level, Tag};

#[derive(Clone, Copy)]
struct Note {
    newest: Level,
    /// Where its stamp is on the trail.
    position: u32,
    serial: u32,
}

#[derive(Default)]
pub(super) struct Notes {
    by_address: HashMap<Addr, Note>,
    serial: u32,
}

impl Notes {
    pub fn bytes(&self) -> usize {
        self.by_address.len() * size_of::<(Addr, Note)>()
    }

    pub fn clear(&mut self) {
        self.by_address = HashMap::new();
    }
}

/// No word that is changed under the trail ever holds a `Marker`.
fn stamp(serial: u32) -> Cell {
    Cell::new(Tag::Marker, Flags::NONE, 0, Addr(serial))
}

impl Heap {
    /// Notes that the ground `Struct` or `Lam` has no constant above `newest`.
    #[cold]
    pub fn note_newest(&mut self, node: Cell, newest: Level) {
        if self.top.0 as usize >= self.words.capacity() {
            return;
        }
        let serial = self.notes.serial.wrapping_add(1);
        if serial == 0 {
            self.notes.clear();
        }
        let note = Note {
            newest,
            position: self.trail.len() as u32,
            serial,
        };
        self.notes.serial = serial;
        self.notes.by_address.insert(node.addr(), note);
        // Undoing the stamp writes to a word that the same backtracking frees.
        self.trail.push(TrailEntry {
            addr: self.top,
            old: stamp(serial),
        });
    }

    /// What was noted of a `Struct` or `Lam`, if that still holds.
    #[inline(always)]
    pub fn noted_newest(&self, node: Cell) -> Option<Level> {
        if self.notes.by_address.is_empty() || node.has(Flags::VARS | Flags::OPEN) {
            return None;
        }
        let note = self.notes.by_address.get(&node.addr())?;
        let entry = self.trail.get(note.position as usize)?;
        (entry.old == stamp(note.serial)).then_some(note.newest)
    }
}
