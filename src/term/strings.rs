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

/// Most strings that a run makes are short, and need no allocation of their own.
enum Text {
    Short { len: u8, bytes: [u8; SHORT] },
    Long(Box<[u8]>),
}

const SHORT: usize = 22;

impl Text {
    fn new(text: &[u8]) -> Text {
        let mut bytes = [0; SHORT];
        let Some(start) = bytes.get_mut(..text.len()) else {
            return Text::Long(text.into());
        };
        start.copy_from_slice(text);
        let len = text.len() as u8;
        Text::Short { len, bytes }
    }

    fn bytes(&self) -> &[u8] {
        match self {
            Text::Short { len, bytes } => &bytes[..usize::from(*len)],
            Text::Long(bytes) => bytes,
        }
    }
}

struct Entry {
    text: Text,
    hash: u32,
    state: State,
}

/// The table reads both ends of a hash.
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

#[derive(Default)]
pub(crate) struct Strings {
    entries: Vec<Entry>,
    ids: HashTable<u32>,
    hasher: DefaultHashBuilder,
    free: Vec<u32>,
    bytes: usize,
}

impl Strings {
    pub fn text(&self, string: Cell) -> &[u8] {
        self.entries[string.id() as usize].text.bytes()
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub(super) fn intern(&mut self, text: &[u8]) -> Cell {
        let hash = self.hasher.hash_one(text) as u32;
        let entries = &mut self.entries;
        let found = self.ids.entry(
            spread(hash),
            |&id| entries[id as usize].text.bytes() == text,
            |&id| spread(entries[id as usize].hash),
        );
        let id = found.or_insert_with(|| {
            self.bytes += text.len() + OVERHEAD;
            let entry = Entry {
                text: Text::new(text),
                hash,
                state: State::Unmarked,
            };
            let id = self.free.pop().unwrap_or(entries.len() as u32);
            match entries.get_mut(id as usize) {
                Some(freed) => *freed = entry,
                None => entries.push(entry),
            }
            id
        });
        Cell::string(*id.get())
    }

    /// A string that is never freed.
    pub fn pinned(&mut self, text: &[u8]) -> Cell {
        let string = self.intern(text);
        self.entries[string.id() as usize].state = State::Pinned;
        string
    }

    pub(super) fn is_live(&self, string: Cell) -> bool {
        self.entries
            .get(string.id() as usize)
            .is_some_and(|entry| entry.state != State::Free)
    }

    pub(super) fn mark(&mut self, string: Cell) {
        let state = &mut self.entries[string.id() as usize].state;
        if *state == State::Unmarked {
            *state = State::Marked;
        }
    }

    /// Frees the strings that were not marked since the last sweep.
    pub(super) fn sweep(&mut self) {
        let known_free = self.free.len();
        // From the end, so that the free entries are used again in order.
        for (id, entry) in self.entries.iter_mut().enumerate().rev() {
            match entry.state {
                State::Marked => entry.state = State::Unmarked,
                State::Unmarked => {
                    self.bytes -= entry.text.bytes().len() + OVERHEAD;
                    (entry.text, entry.state) = (Text::new(&[]), State::Free);
                    self.free.push(id as u32);
                }
                State::Free | State::Pinned => {}
            }
        }
        if self.free.len() == known_free {
            return;
        }
        // Adding the survivors anew is cheaper than removing the rest, which are usually most.
        self.ids.clear();
        let hash_of = |&id: &u32| spread(self.entries[id as usize].hash);
        for (id, entry) in (0..).zip(&self.entries) {
            if entry.state != State::Free {
                self.ids.insert_unique(hash_of(&id), id, hash_of);
            }
        }
    }
}
