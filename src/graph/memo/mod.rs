//! Unique terms with result edges, after Kahrs, "Unlimp: uniqueness as a leitmotiv for
//! implementation".
//!
//! No two nodes stand for the same term, and with de Bruijn indices that holds up to renaming. So a
//! redex is never overwritten: it gets an edge to its result, and whoever builds the same term
//! again finds the edge with it. An edge depends on nothing but its term, and stays true for ever.

mod evaluate;
mod substitute;

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

use super::arena::Arena;
use super::nameless::{Nameless, NamelessSink, NamelessSource};
use super::{Id, Leaf, Run, Stop, Tally};
use crate::term::NodeKind;
use evaluate::Frame;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Key {
    Leaf(Leaf),
    Index(u32),
    Lam(Id),
    App(Id, Id),
}

#[derive(Clone, Copy, Debug)]
struct Node {
    key: Key,
    /// One more than the highest loose index.
    reach: u32,
    /// The result edges, to the weak head normal form and the normal form.
    results: [Id; 2],
}

pub(crate) struct Memo {
    nodes: Arena<Node>,
    unique: HashTable<Id>,
    hasher: DefaultHashBuilder,
    tally: Tally,
    /// One substitution can square the size of a term, so each new node checks the limit.
    max_bytes: usize,
    /// The term in hand, and the way from the whole term down to it.
    focus: Id,
    context: Vec<Frame>,
    rewritten: substitute::Cache,
}

impl Default for Memo {
    fn default() -> Memo {
        Memo {
            nodes: Arena::default(),
            unique: HashTable::new(),
            hasher: DefaultHashBuilder::default(),
            tally: Tally::default(),
            max_bytes: usize::MAX,
            focus: Id::NONE,
            context: Vec::new(),
            rewritten: substitute::Cache::default(),
        }
    }
}

impl Memo {
    /// A node and its entry in the unique table.
    pub const NODE_BYTES: usize = size_of::<Node>() + size_of::<Id>();

    /// Takes on the memory limit of `run`.
    pub fn limit(&mut self, run: &Run) {
        self.max_bytes = run.max_bytes;
    }

    pub fn bytes(&self) -> usize {
        self.nodes.extent() * Self::NODE_BYTES + size_of_val(self.context.as_slice())
    }

    /// The nodes made since the last call. A term that was found is not counted.
    pub fn take_tally(&mut self) -> Tally {
        std::mem::take(&mut self.tally)
    }

    /// The one node for a term.
    #[inline]
    fn intern(&mut self, key: Key) -> Result<Id, Stop> {
        let hash = self.hasher.hash_one(key);
        match self.unique.find(hash, |&id| self.nodes[id].key == key) {
            Some(&id) => Ok(id),
            None => self.insert(key, hash),
        }
    }

    fn insert(&mut self, key: Key, hash: u64) -> Result<Id, Stop> {
        if self.bytes() > self.max_bytes {
            return Err(Stop::Memory);
        }
        let reach = |id: Id| self.nodes[id].reach;
        let (kind, reach) = match key {
            Key::Leaf(_) => (NodeKind::Other, 0),
            Key::Index(index) => (NodeKind::Index, index + 1),
            Key::Lam(body) => (NodeKind::Abstraction, reach(body).saturating_sub(1)),
            Key::App(left, right) => (NodeKind::Application, reach(left).max(reach(right))),
        };
        self.tally.add(kind);
        let id = self.nodes.add(Node {
            key,
            reach,
            results: [Id::NONE; 2],
        });
        let rehash = |&id: &Id| self.hasher.hash_one(self.nodes[id].key);
        self.unique.insert_unique(hash, id, rehash);
        Ok(id)
    }
}

impl NamelessSink for Memo {
    type Term = Id;

    fn leaf(&mut self, leaf: Leaf, _: u32) -> Result<Id, Stop> {
        self.intern(Key::Leaf(leaf))
    }

    fn index(&mut self, index: u32) -> Result<Id, Stop> {
        self.intern(Key::Index(index))
    }

    fn lam(&mut self, binders: u32, body: Id) -> Result<Id, Stop> {
        (0..binders).try_fold(body, |body, _| self.intern(Key::Lam(body)))
    }

    fn app(&mut self, head: Id, arguments: &[Id]) -> Result<Id, Stop> {
        let apply = |function, &argument| self.intern(Key::App(function, argument));
        arguments.iter().try_fold(head, apply)
    }
}

/// Reads a whole run of abstractions, or of applications, at a time.
impl NamelessSource for &Memo {
    type Term = Id;

    fn read(&mut self, mut term: Id, arguments: &mut Vec<Id>) -> Result<Nameless<Id>, Stop> {
        Ok(match self.nodes[term].key {
            Key::Leaf(leaf) => Nameless::Leaf(leaf),
            Key::Index(index) => Nameless::Index(index),
            Key::Lam(_) => {
                let mut binders = 0;
                while let Key::Lam(body) = self.nodes[term].key {
                    (term, binders) = (body, binders + 1);
                }
                Nameless::Lam(binders, term)
            }
            Key::App(..) => {
                let first = arguments.len();
                while let Key::App(function, argument) = self.nodes[term].key {
                    arguments.push(argument);
                    term = function;
                }
                arguments[first..].reverse();
                Nameless::App(term)
            }
        })
    }
}
