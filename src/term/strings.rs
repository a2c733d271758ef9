//! Interned byte strings, so that equal strings are equal cells.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

use super::Cell;

/// What a string costs beside its bytes, roughly.
const OVERHEAD: usize = 48;

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Free,
    Unmarked,
    Marked,
    /// Named by code or by a static term, which the collector does not read.
    Pinned,
}

#[derive(Default)]
pub(crate) struct Strings {
    texts: Vec<Box<[u8]>>,
    states: Vec<State>,
    ids: HashTable<u32>,
    hasher: DefaultHashBuilder,
    free: Vec<u32>,
    bytes: usize,
}

impl Strings {
    pub fn text(&self, string: Cell) -> &[u8] {
        &self.texts[string.id() as usize]
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub(super) fn intern(&mut self, text: &[u8]) -> Cell {
        let hash = self.hasher.hash_one(text);
        if let Some(&id) = self.ids.find(hash, |&id| *self.texts[id as usize] == *text) {
            return Cell::string(id);
        }
        let id = self.free.pop().unwrap_or_else(|| {
            self.texts.push(Box::default());
            self.states.push(State::Free);
            self.texts.len() as u32 - 1
        });
        self.texts[id as usize] = text.into();
        self.states[id as usize] = State::Unmarked;
        self.bytes += text.len() + OVERHEAD;
        self.ids.insert_unique(hash, id, |&id| {
            self.hasher.hash_one(&*self.texts[id as usize])
        });
        Cell::string(id)
    }

    /// A string that is never freed.
    pub fn pinned(&mut self, text: &[u8]) -> Cell {
        let string = self.intern(text);
        self.states[string.id() as usize] = State::Pinned;
        string
    }

    pub(super) fn is_live(&self, string: Cell) -> bool {
        self.states
            .get(string.id() as usize)
            .is_some_and(|&state| state != State::Free)
    }

    pub(super) fn mark(&mut self, string: Cell) {
        let state = &mut self.states[string.id() as usize];
        if *state == State::Unmarked {
            *state = State::Marked;
        }
    }

    /// Frees the strings that were not marked since the last sweep.
    pub(super) fn sweep(&mut self) {
        self.ids.retain(|&mut id| {
            let state = &mut self.states[id as usize];
            match *state {
                State::Marked => *state = State::Unmarked,
                State::Unmarked => {
                    *state = State::Free;
                    self.bytes -= std::mem::take(&mut self.texts[id as usize]).len() + OVERHEAD;
                    self.free.push(id);
                }
                State::Free | State::Pinned => {}
            }
            *state != State::Free
        });
    }
}
