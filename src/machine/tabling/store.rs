//! The terms of tables. Each distinct term is stored once, so equal terms are equal words.
//!
//! They are β-normal, and mention nothing on the heap: a variable or a `pi` constant is a number.

use std::hash::{BuildHasher, Hasher};

use hashbrown::{DefaultHashBuilder, HashTable};

use crate::ledger::{Charge, Ledger, Refused, Stack, Table};

/// A term in one word: a [`Kind`] in the low bits, then the `PARTICULAR` bit, and 56 bits of value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Stored(u64);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    // The value is the whole term.
    Int,
    Constant,
    Variable,
    Fresh,
    Index,
    Stream,
    // The value is the place of a node, whose parts are terms.
    /// The head, and then the arguments.
    Application,
    Abstraction,
    /// Some terms together: a call, an answer, an assumed clause, a delayed pair, or a set of those.
    Tuple,
    // The value is the place of a node that holds bytes.
    Text,
    Real,
    BigInt,
}

const KINDS: [Kind; 12] = [
    Kind::Int,
    Kind::Constant,
    Kind::Variable,
    Kind::Fresh,
    Kind::Index,
    Kind::Stream,
    Kind::Application,
    Kind::Abstraction,
    Kind::Tuple,
    Kind::Text,
    Kind::Real,
    Kind::BigInt,
];

/// The term has a variable or a `pi` constant in it, and so means something else in each call.
const PARTICULAR: u64 = 0x10;

/// A term of the kind `Tuple`, in half the space.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Tuple(u32);

/// Keeps the answers of each table apart from all other tuples. So an answer is new to its table
/// just if it is new to the store.
#[derive(Clone, Copy)]
pub(super) enum Label {
    Plain,
    /// The table's number, which is below `u32::MAX`.
    AnswerOf(u32),
}

impl Label {
    fn number(self) -> u32 {
        match self {
            Label::Plain => u32::MAX,
            Label::AnswerOf(table) => table,
        }
    }
}

impl From<Stored> for Tuple {
    fn from(tuple: Stored) -> Tuple {
        debug_assert_eq!(tuple.kind(), Kind::Tuple);
        Tuple(tuple.id())
    }
}

impl Stored {
    #[inline(always)]
    pub fn atom(kind: Kind, value: i64) -> Stored {
        let is_particular = matches!(kind, Kind::Variable | Kind::Fresh);
        Stored((value << 8) as u64 | (u64::from(is_particular) * PARTICULAR) | kind as u64)
    }

    pub fn number(value: u32) -> Stored {
        Stored::atom(Kind::Int, value.into())
    }

    #[inline(always)]
    pub fn kind(self) -> Kind {
        KINDS[self.0 as usize & 0xf]
    }

    #[inline(always)]
    pub fn value(self) -> i64 {
        self.0 as i64 >> 8
    }

    /// The low half of the value.
    #[inline(always)]
    pub fn id(self) -> u32 {
        self.value() as u32
    }

    #[inline(always)]
    pub fn is_particular(self) -> bool {
        self.0 & PARTICULAR != 0
    }
}

/// A node's first word holds its kind, the number of words that follow, and its label. The label of
/// a term is its highest loose index, and that of bytes is their number.
const LENGTH_BITS: u32 = 28;

#[inline(always)]
fn length(header: Stored) -> usize {
    (header.0 as u32 >> (32 - LENGTH_BITS)) as usize
}

/// The words of the node at `place`, with its header.
#[inline(always)]
fn node_at(words: &[Stored], place: u32) -> &[Stored] {
    &words[place as usize..][..=length(words[place as usize])]
}

pub(super) struct Store {
    words: Stack<Stored>,
    /// The place of each node, beside its hash, so that growing need not read the nodes.
    unique: HashTable<(u32, u32)>,
    unique_charge: Charge,
    hasher: DefaultHashBuilder,
}

/// Spreads a short hash over the bits that the hash table uses.
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Store {
    pub fn new(ledger: &Ledger) -> Store {
        Store {
            words: Stack::new(ledger),
            unique: HashTable::new(),
            unique_charge: Charge::new(ledger),
            hasher: DefaultHashBuilder::default(),
        }
    }

    pub fn bytes(&self) -> usize {
        self.words.bytes() + self.unique_charge.bytes()
    }

    #[inline(always)]
    pub fn parts(&self, node: Stored) -> &[Stored] {
        &node_at(&self.words, node.id())[1..]
    }

    #[inline(always)]
    pub fn items(&self, tuple: Tuple) -> &[Stored] {
        &node_at(&self.words, tuple.0)[1..]
    }

    fn label(&self, node: Stored) -> u32 {
        (self.words[node.id() as usize].0 >> 32) as u32
    }

    /// The highest index that no binder within the term binds, or 0.
    pub fn loose(&self, term: Stored) -> u32 {
        match term.kind() {
            Kind::Index => term.id(),
            Kind::Application | Kind::Abstraction => self.label(term),
            _ => 0,
        }
    }

    /// The first of `spine` applied to the others.
    pub fn application(&mut self, spine: &[Stored]) -> Result<Stored, Refused> {
        if let [head] = *spine {
            return Ok(head);
        }
        let loose = spine
            .iter()
            .fold(0, |most, &part| most.max(self.loose(part)));
        self.node(Kind::Application, loose, spine)
    }

    pub fn abstraction(&mut self, body: Stored) -> Result<Stored, Refused> {
        let loose = self.loose(body).saturating_sub(1);
        self.node(Kind::Abstraction, loose, &[body])
    }

    pub fn tuple(&mut self, label: Label, parts: &[Stored]) -> Result<Stored, Refused> {
        self.node(Kind::Tuple, label.number(), parts)
    }

    /// The tuple, unless it has been stored before.
    #[inline]
    pub fn new_tuple(&mut self, label: Label, parts: &[Stored]) -> Result<Option<Tuple>, Refused> {
        let (place, is_new) = self.intern(Kind::Tuple, label.number(), parts)?;
        Ok(is_new.then_some(Tuple(place)))
    }

    pub fn of_bytes(&mut self, kind: Kind, bytes: &[u8]) -> Result<Stored, Refused> {
        let label = u32::try_from(bytes.len()).map_err(|_| self.words.ledger().refuse())?;
        let words = bytes.chunks(8).map(|chunk| {
            let mut word = [0; 8];
            word[..chunk.len()].copy_from_slice(chunk);
            Stored(u64::from_le_bytes(word))
        });
        let words = Stack::collect(self.words.ledger(), words)?;
        let (place, _) = self.intern(kind, label, &words)?;
        Ok(Stored::atom(kind, place.into()))
    }

    pub fn bytes_of(&self, node: Stored) -> impl Iterator<Item = u8> {
        let bytes = self
            .parts(node)
            .iter()
            .flat_map(|word| word.0.to_le_bytes());
        bytes.take(self.label(node) as usize)
    }

    /// The eight bytes of a `Real` or `BigInt`.
    pub fn bits_of(&self, node: Stored) -> u64 {
        self.parts(node)[0].0
    }

    #[inline]
    fn node(&mut self, kind: Kind, label: u32, parts: &[Stored]) -> Result<Stored, Refused> {
        let (place, _) = self.intern(kind, label, parts)?;
        let particular = parts.iter().fold(0, |any, part| any | part.0) & PARTICULAR;
        Ok(Stored(Stored::atom(kind, place.into()).0 | particular))
    }

    /// The place of the node, and whether it is new.
    #[inline(always)]
    fn intern(&mut self, kind: Kind, label: u32, parts: &[Stored]) -> Result<(u32, bool), Refused> {
        if parts.len() >> LENGTH_BITS != 0 {
            return Err(self.words.ledger().refuse());
        }
        let length = (parts.len() as u64) << (32 - LENGTH_BITS);
        let header = Stored(u64::from(label) << 32 | length | kind as u64);
        let mut hasher = self.hasher.build_hasher();
        hasher.write_u64(header.0);
        parts.iter().for_each(|part| hasher.write_u64(part.0));
        let hash = hasher.finish() as u32;
        let is_it = |&(place, its_hash): &(u32, u32)| {
            let node = &self.words[place as usize..];
            its_hash == hash
                && node[0] == header
                && parts
                    .iter()
                    .zip(&node[1..])
                    .all(|(one, other)| one == other)
        };
        match self.unique.find(spread(hash), is_it) {
            Some(&(place, _)) => Ok((place, false)),
            None => Ok((self.add(header, parts, hash)?, true)),
        }
    }

    fn add(&mut self, header: Stored, parts: &[Stored], hash: u32) -> Result<u32, Refused> {
        let place = u32::try_from(self.words.len()).map_err(|_| self.words.ledger().refuse())?;
        self.words.push(header)?;
        self.words.extend_from_slice(parts)?;
        if self.unique.len() == self.unique.capacity() {
            self.grow()?;
        }
        self.unique
            .insert_unique(spread(hash), (place, hash), |entry| spread(entry.1));
        Ok(place)
    }

    #[cold]
    fn grow(&mut self) -> Result<(), Refused> {
        self.unique_charge
            .add(2 * self.unique_charge.bytes().max(64))?;
        let reserved = self.unique.try_reserve(1, |entry| spread(entry.1));
        self.unique_charge.lower_to(self.unique.allocation_size());
        reserved.map_err(|_| self.words.ledger().refuse())
    }

    /// The abstraction of an η-short body, itself η-short: `x\ f a x` is `f a`.
    pub fn short_abstraction(&mut self, body: Stored) -> Result<Stored, Refused> {
        if body.kind() == Kind::Application
            && let [function @ .., last] = self.parts(body)
            && *last == Stored::atom(Kind::Index, 1)
        {
            let function = Stack::collect(self.words.ledger(), function.iter().copied())?;
            let function = self.application(&function)?;
            if let Some(contracted) = self.without_binder(function)? {
                return Ok(contracted);
            }
        }
        self.abstraction(body)
    }

    /// The term as it reads outside the nearest binder, unless it mentions that binder.
    fn without_binder(&mut self, term: Stored) -> Result<Option<Stored>, Refused> {
        if self.loose(term) <= 1 {
            return Ok(Some(term).filter(|&term| self.loose(term) == 0));
        }
        let ledger = self.words.ledger().clone();
        let (mut results, mut done) = (Stack::new(&ledger), Table::new(&ledger));
        // Each term with the binders above it, and whether its parts are among the results.
        let mut work = Stack::collect(&ledger, [(term, 0, false)])?;
        while let Some((term, depth, has_parts)) = work.pop() {
            let result = match term.kind() {
                _ if self.loose(term) <= depth => term,
                _ if self.loose(term) == depth + 1 => return Ok(None),
                Kind::Index => Stored::atom(Kind::Index, term.value() - 1),
                kind if has_parts => {
                    let first = results.len() - self.parts(term).len();
                    let rebuilt = match kind {
                        Kind::Abstraction => self.abstraction(results[first])?,
                        _ => self.application(&results[first..])?,
                    };
                    results.truncate(first);
                    done.insert((term, depth), rebuilt)?;
                    rebuilt
                }
                _ if done.contains_key(&(term, depth)) => done[&(term, depth)],
                kind => {
                    work.push((term, depth, true))?;
                    let depth = depth + u32::from(kind == Kind::Abstraction);
                    work.extend(
                        self.parts(term)
                            .iter()
                            .rev()
                            .map(|&part| (part, depth, false)),
                    )?;
                    continue;
                }
            };
            results.push(result)?;
        }
        Ok(results.pop())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn eta_contraction_renumbers_the_outer_binders_and_respects_the_inner() {
        let store = &mut Store::new(&Ledger::unlimited());
        let f = Stored::atom(Kind::Constant, 7);
        let index = |number| Stored::atom(Kind::Index, number);
        // `f (y\ f y #outer)`
        let function = |store: &mut Store, outer| {
            let body = store.application(&[f, index(1), index(outer)]).unwrap();
            [f, store.abstraction(body).unwrap()]
        };
        let mut expanded = |outer| {
            let [head, argument] = function(store, outer);
            let body = store.application(&[head, argument, index(1)]).unwrap();
            let contracted = function(store, outer - 1);
            let forms = [store.application(&contracted), store.abstraction(body)];
            (store.short_abstraction(body), forms)
        };
        let (short, [contracted, _]) = expanded(3);
        assert_eq!(short, contracted);
        let (short, [_, unchanged]) = expanded(2);
        assert_eq!(short, unchanged);
    }
}
