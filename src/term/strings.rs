//! Byte strings.
//!
//! A short string is stored in its table entry. A long one is a stretch of a *buffer*, which other
//! strings may share. To make `S ^ "x"` when `S` ends where its buffer does, the `x` is added to the
//! buffer: `S` keeps its stretch, and the result has a longer one. The same goes for the front, and
//! a long substring is just a shorter stretch. So loops that build or consume a string are linear.
//!
//! Equal strings need not be equal cells, but they have equal keys.

use super::{Attempt, Cell};
use crate::ledger::{Ledger, Stack, Table};

const SHORT: usize = 22;
/// A substring shares its buffer unless it would keep this many times its own length alive.
const MOST_WASTE: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Free,
    Unmarked,
    Marked,
    /// Named by code or by a static term, which the collector does not read.
    Pinned,
}

#[derive(Clone, Copy)]
enum Text {
    Short { len: u8, bytes: [u8; SHORT] },
    Long(Stretch),
}

/// `start` counts from the buffer's origin, and is negative for what was put in front of that.
#[derive(Clone, Copy)]
struct Stretch {
    buffer: u32,
    start: isize,
    len: usize,
}

struct Buffer {
    bytes: Stack<u8>,
    /// The bytes before this index are room to grow in.
    first: usize,
    origin: usize,
}

impl Buffer {
    fn range(&self, stretch: Stretch) -> std::ops::Range<usize> {
        let start = self.origin.wrapping_add_signed(stretch.start);
        start..start + stretch.len
    }

    fn prepend(&mut self, text: &[u8]) -> Attempt {
        if self.first < text.len() {
            let (len, room) = (self.bytes.len(), text.len() + self.bytes.len() / 2);
            self.bytes.pad_to(len + room, || 0)?;
            self.bytes.copy_within(..len, room);
            (self.first, self.origin) = (self.first + room, self.origin + room);
        }
        self.first -= text.len();
        self.bytes[self.first..][..text.len()].copy_from_slice(text);
        Ok(())
    }
}

/// Numbered items, whose numbers are used again once a sweep has freed them.
struct Pool<T> {
    items: Stack<(T, State)>,
    /// The numbers of the items that may be freed, followed by those of the ones that were.
    numbers: Stack<u32>,
    in_use: usize,
}

impl<T> Pool<T> {
    fn new(ledger: &Ledger) -> Pool<T> {
        Pool {
            items: Stack::new(ledger),
            numbers: Stack::new(ledger),
            in_use: 0,
        }
    }

    #[inline]
    fn add(&mut self, item: T) -> Attempt<u32> {
        if let Some(&number) = self.numbers.get(self.in_use) {
            self.items[number as usize] = (item, State::Unmarked);
        } else {
            let number =
                u32::try_from(self.items.len()).map_err(|_| self.items.ledger().refuse())?;
            self.items.push((item, State::Unmarked))?;
            self.numbers.push(number)?;
        }
        self.in_use += 1;
        Ok(self.numbers[self.in_use - 1])
    }

    fn promote(&mut self, number: u32, to: State) -> &T {
        let (item, state) = &mut self.items[number as usize];
        if *state != State::Pinned {
            *state = to;
        }
        item
    }

    fn sweep(&mut self, mut free: impl FnMut(&mut T)) {
        let mut at = 0;
        while at < self.in_use {
            let (item, state) = &mut self.items[self.numbers[at] as usize];
            if *state == State::Marked {
                (*state, at) = (State::Unmarked, at + 1);
                continue;
            }
            self.in_use -= 1;
            self.numbers.swap(at, self.in_use);
            if *state == State::Pinned {
                let last = self.numbers.len() - 1;
                self.numbers.swap(self.in_use, last);
                self.numbers.pop();
            } else {
                *state = State::Free;
                free(item);
            }
        }
    }
}

pub(crate) struct Strings {
    texts: Pool<Text>,
    buffers: Pool<Buffer>,
    /// What the buffers that have not been freed hold.
    buffer_bytes: usize,
    /// The pinned strings, by the hash of their whole text.
    pinned: Table<u64, Cell>,
    /// By byte. Programs that read text make these all the time.
    single_bytes: Stack<Cell>,
    scratch: Stack<u8>,
}

/// A hash that takes the same time whatever the length, since it reads only the ends of a long text.
fn key_of(text: &[u8]) -> u32 {
    let ends = text.len().min(SHORT.next_multiple_of(8) / 2);
    let hash = hash_of(text.len() as u64, &text[..ends]);
    (hash_of(hash, &text[ends.max(text.len() - ends)..]) >> 40) as u32
}

fn hash_of(seed: u64, text: &[u8]) -> u64 {
    let mix = |hash: u64, &byte| {
        (hash.rotate_left(5) ^ u64::from(byte)).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    };
    text.iter().fold(seed, mix)
}

impl Strings {
    pub(super) fn new(ledger: &Ledger) -> Strings {
        Strings {
            texts: Pool::new(ledger),
            buffers: Pool::new(ledger),
            buffer_bytes: 0,
            pinned: Table::new(ledger),
            single_bytes: Stack::new(ledger),
            scratch: Stack::new(ledger),
        }
    }

    fn entry(&self, string: Cell) -> &Text {
        &self.texts.items[string.addr().0 as usize].0
    }

    fn bytes_of<'a>(buffers: &'a Pool<Buffer>, text: &'a Text) -> &'a [u8] {
        match text {
            Text::Short { len, bytes } => &bytes[..usize::from(*len)],
            &Text::Long(stretch) => {
                let buffer = &buffers.items[stretch.buffer as usize].0;
                &buffer.bytes[buffer.range(stretch)]
            }
        }
    }

    pub fn text(&self, string: Cell) -> &[u8] {
        Strings::bytes_of(&self.buffers, self.entry(string))
    }

    /// A hash of the whole text, for an index that must tell long strings apart.
    pub fn whole_hash(&self, string: Cell) -> u64 {
        hash_of(1, self.text(string))
    }

    pub(super) fn bytes(&self) -> usize {
        self.texts.in_use * size_of::<(Text, State)>() + self.buffer_bytes
    }

    fn add(&mut self, text: Text) -> Attempt<Cell> {
        let key = key_of(Strings::bytes_of(&self.buffers, &text));
        Ok(Cell::string(self.texts.add(text)?, key))
    }

    pub fn copy_of(&mut self, text: &[u8]) -> Attempt<Cell> {
        let &[byte] = text else {
            let text = Strings::joined(self.scratch.ledger(), text, &[])?;
            return self.store(text);
        };
        self.single_bytes.pad_to(256, || Cell::NOTHING)?;
        if self.single_bytes[usize::from(byte)] == Cell::NOTHING {
            self.single_bytes[usize::from(byte)] = self.pinned(text)?;
        }
        Ok(self.single_bytes[usize::from(byte)])
    }

    /// The two texts as a short one, or else in a buffer of their own.
    fn joined(ledger: &Ledger, left: &[u8], right: &[u8]) -> Attempt<Result<Text, Stack<u8>>> {
        let len = left.len() + right.len();
        if len <= SHORT {
            let mut bytes = [0; SHORT];
            bytes[..left.len()].copy_from_slice(left);
            bytes[left.len()..len].copy_from_slice(right);
            return Ok(Ok(Text::Short {
                len: len as u8,
                bytes,
            }));
        }
        let mut bytes = Stack::new(ledger);
        bytes.reserve(len)?;
        bytes.extend_from_slice(left)?;
        bytes.extend_from_slice(right)?;
        Ok(Err(bytes))
    }

    fn store(&mut self, text: Result<Text, Stack<u8>>) -> Attempt<Cell> {
        let bytes = match text {
            Ok(short) => return self.add(short),
            Err(bytes) => bytes,
        };
        let len = bytes.len();
        self.buffer_bytes += bytes.bytes() + size_of::<Buffer>();
        let buffer = self.buffers.add(Buffer {
            bytes,
            first: 0,
            origin: 0,
        })?;
        self.add(Text::Long(Stretch {
            buffer,
            start: 0,
            len,
        }))
    }

    pub fn concatenation(&mut self, left: Cell, right: Cell) -> Attempt<Cell> {
        let appends = self.text(left).len() >= self.text(right).len();
        let (host, guest) = if appends {
            (left, right)
        } else {
            (right, left)
        };
        if self.text(guest).is_empty() {
            return Ok(host);
        }
        if let Text::Long(stretch) = *self.entry(host)
            && let Some(longer) = self.lengthen(stretch, guest, appends)?
        {
            return self.add(Text::Long(longer));
        }
        let text = Strings::joined(self.scratch.ledger(), self.text(left), self.text(right))?;
        self.store(text)
    }

    /// The stretch with `guest` after or before it, if its buffer is free at that end.
    fn lengthen(&mut self, host: Stretch, guest: Cell, appends: bool) -> Attempt<Option<Stretch>> {
        let (buffer, state) = &self.buffers.items[host.buffer as usize];
        let is_free = match appends {
            true => buffer.range(host).end == buffer.bytes.len(),
            false => buffer.range(host).start == buffer.first,
        };
        if !is_free || *state == State::Pinned || buffer.bytes.len() / MOST_WASTE > host.len {
            return Ok(None);
        }
        // The guest may be in the same buffer.
        let guest = &self.texts.items[guest.addr().0 as usize].0;
        self.scratch.clear();
        self.scratch
            .extend_from_slice(Strings::bytes_of(&self.buffers, guest))?;
        let buffer = &mut self.buffers.items[host.buffer as usize].0;
        let (before, added) = (buffer.bytes.bytes(), self.scratch.len());
        match appends {
            true => buffer.bytes.extend_from_slice(&self.scratch)?,
            false => buffer.prepend(&self.scratch)?,
        }
        self.buffer_bytes += buffer.bytes.bytes() - before;
        self.scratch.clear();
        self.scratch.release_spare();
        Ok(Some(Stretch {
            buffer: host.buffer,
            start: host.start - if appends { 0 } else { added as isize },
            len: host.len + added,
        }))
    }

    /// The range must be within the string.
    pub fn substring(&mut self, string: Cell, range: std::ops::Range<usize>) -> Attempt<Cell> {
        if let Text::Long(Stretch { buffer, start, .. }) = *self.entry(string)
            && range.len()
                > SHORT.max(self.buffers.items[buffer as usize].0.bytes.len() / MOST_WASTE)
        {
            let (start, len) = (start + range.start as isize, range.len());
            return self.add(Text::Long(Stretch { buffer, start, len }));
        }
        match self.text(string)[range] {
            [byte] => self.copy_of(&[byte]),
            ref part => self.store(Strings::joined(self.scratch.ledger(), part, &[])?),
        }
    }

    /// A string that is never freed. Equal texts give equal cells.
    pub fn pinned(&mut self, text: &[u8]) -> Attempt<Cell> {
        let mut hash = hash_of(1, text);
        while let Some(&known) = self.pinned.get(&hash) {
            if self.text(known) == text {
                return Ok(known);
            }
            hash = hash.wrapping_add(1);
        }
        let string = self.store(Strings::joined(self.scratch.ledger(), text, &[])?)?;
        self.promote(string, State::Pinned);
        self.pinned.insert(hash, string)?;
        Ok(string)
    }

    fn promote(&mut self, string: Cell, to: State) {
        if let Text::Long(stretch) = *self.texts.promote(string.addr().0, to) {
            self.buffers.promote(stretch.buffer, to);
        }
    }

    pub(super) fn mark(&mut self, string: Cell) {
        self.promote(string, State::Marked);
    }

    pub(super) fn is_live(&self, string: Cell) -> bool {
        let entry = self.texts.items.get(string.addr().0 as usize);
        entry.is_some_and(|&(_, state)| state != State::Free)
    }

    /// Frees the strings that are not pinned, and were not marked since the last sweep.
    pub(super) fn sweep(&mut self) {
        self.texts.sweep(|_| {});
        self.buffers.sweep(|buffer| {
            self.buffer_bytes -= buffer.bytes.bytes() + size_of::<Buffer>();
            buffer.bytes = Stack::new(self.scratch.ledger());
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn strings_that_share_buffers_agree_with_plain_copies() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut strings = Strings::new(&Ledger::unlimited());
        let literal = b"a literal that is too long to be short";
        let mut kept = vec![(strings.pinned(literal).unwrap(), literal.to_vec())];
        for round in 0..3000 {
            let [(left, left_text), (right, right_text)] =
                [(); 2].map(|()| kept[random.usize(..kept.len())].clone());
            let start = random.usize(..=left_text.len());
            let range = start..random.usize(start..=left_text.len());
            let digits = round.to_string().into_bytes();
            kept.push(match random.u8(..4) {
                0 => (strings.copy_of(&digits).unwrap(), digits),
                1 | 2 if left_text.len() + right_text.len() < 500 => (
                    strings.concatenation(left, right).unwrap(),
                    [left_text, right_text].concat(),
                ),
                _ => (
                    strings.substring(left, range.clone()).unwrap(),
                    left_text[range].to_vec(),
                ),
            });
            if kept.len() > 12 {
                kept.swap_remove(random.usize(1..12));
                kept.iter().for_each(|&(string, _)| strings.mark(string));
                strings.sweep();
            }
            for (string, text) in &kept {
                assert_eq!(strings.text(*string), text);
                assert_eq!(string.key(), strings.copy_of(text).unwrap().key());
            }
        }
    }
}
