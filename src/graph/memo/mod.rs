//! Unique terms with result edges, after Kahrs, "Unlimp: uniqueness as a leitmotiv for
//! implementation".
//!
//! No two nodes stand for the same term, and with de Bruijn indices that holds up to renaming. So a
//! redex is never overwritten: it gets an edge to its result, and whoever builds the same term
//! again finds the edge with it. An edge depends on nothing but its term, and stays true for ever.

mod evaluate;
mod substitute;

use super::kept::{KeptTerms, Nodes, Survivors, Top};
use super::nameless::NamelessSink;
use super::{Form, Id, Leaf, Run, Stop, Tally};
use crate::ledger::{Ledger, Refused, Stack, Table};
use crate::term::NodeKind;
use evaluate::Frame;
use substitute::Substitution;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Key {
    Leaf(Leaf),
    Index(u32),
    Lam(Id),
    App(Id, Id),
}

impl Key {
    fn parts(self) -> [Id; 2] {
        match self {
            Key::Leaf(_) | Key::Index(_) => [Id::NONE; 2],
            Key::Lam(body) => [body, Id::NONE],
            Key::App(function, argument) => [function, argument],
        }
    }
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
    nodes: Nodes<Node>,
    unique: Table<Key, Id>,
    tally: Tally,
    /// The term in hand, and the way from the whole term down to it.
    focus: Id,
    context: Stack<Frame>,
    substitution: Substitution,
}

impl Memo {
    pub fn new(ledger: &Ledger) -> Memo {
        Memo {
            nodes: Nodes::new(ledger),
            unique: Table::new(ledger),
            tally: Tally::default(),
            focus: Id::NONE,
            context: Stack::new(ledger),
            substitution: Substitution::new(ledger),
        }
    }

    /// The one node for a term.
    #[inline]
    fn intern(&mut self, key: Key) -> Result<Id, Refused> {
        let found = self.unique.get(&key).copied();
        self.tally.look_up(found.is_some());
        found.map_or_else(|| self.insert(key), Ok)
    }

    fn insert(&mut self, key: Key) -> Result<Id, Refused> {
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
        })?;
        self.unique.insert(key, id)?;
        Ok(id)
    }
}

impl NamelessSink for Memo {
    type Term = Id;

    fn leaf(&mut self, leaf: Leaf) -> Result<Id, Stop> {
        KeptTerms::leaf(self, leaf)
    }

    fn index(&mut self, index: u32) -> Result<Id, Stop> {
        self.variable(index)
    }

    fn lam(&mut self, binders: u32, body: Id) -> Result<Id, Stop> {
        (0..binders).try_fold(body, |body, _| self.close_binder(body))
    }

    fn app(&mut self, head: Id, arguments: &[Id]) -> Result<Id, Stop> {
        let apply = |function, &argument| KeptTerms::app(self, function, argument);
        arguments.iter().try_fold(head, apply)
    }
}

impl KeptTerms for Memo {
    fn top(&self, term: Id) -> Top {
        match self.nodes[term].key {
            Key::Leaf(leaf) => Top::Leaf(leaf),
            Key::App(function, argument) => Top::App(function, argument),
            Key::Lam(_) => Top::Lam,
            Key::Index(_) => unreachable!("a kept term has no loose variable"),
        }
    }

    fn leaf(&mut self, leaf: Leaf) -> Result<Id, Stop> {
        Ok(self.intern(Key::Leaf(leaf))?)
    }

    fn app(&mut self, function: Id, argument: Id) -> Result<Id, Stop> {
        Ok(self.intern(Key::App(function, argument))?)
    }

    fn open_binder(&mut self) -> Result<(), Stop> {
        Ok(())
    }

    fn variable(&mut self, index: u32) -> Result<Id, Stop> {
        Ok(self.intern(Key::Index(index))?)
    }

    fn close_binder(&mut self, body: Id) -> Result<Id, Stop> {
        Ok(self.intern(Key::Lam(body))?)
    }

    fn substitute(&mut self, lam: Id, value: Id) -> Result<Id, Stop> {
        let [body, _] = self.nodes[lam].key.parts();
        Ok(self.instantiate(body, value)?)
    }

    fn contract(&mut self, lam: Id, value: Id, run: &mut Run) -> Result<Id, Stop> {
        let redex = self.intern(Key::App(lam, value))?;
        self.evaluate(redex, Form::WeakHead, run)
    }

    /// A result edge keeps nothing alive, and is lost with its target.
    fn compact(&mut self, survivors: &mut Survivors) -> Result<(), Refused> {
        let renumbered = |node: Node, survivors: &Survivors| {
            let new = |id| survivors.renumbered(id);
            Node {
                key: match node.key {
                    Key::Lam(body) => Key::Lam(new(body)),
                    Key::App(function, argument) => Key::App(new(function), new(argument)),
                    atom => atom,
                },
                results: node.results.map(new),
                ..node
            }
        };
        self.unique.clear();
        self.context.release_spare();
        self.nodes
            .compact(survivors, |node| node.key.parts(), renumbered)?;
        (0..self.nodes.count())
            .map(Id::new)
            .try_for_each(|id| self.unique.insert(self.nodes[id].key, id).map(drop))
    }

    fn node_count(&self) -> usize {
        self.nodes.count()
    }

    fn node_bytes(&self) -> usize {
        size_of::<Node>() + size_of::<(Key, Id)>()
    }

    fn bytes(&self) -> usize {
        self.nodes.bytes() + self.unique.bytes() + self.context.bytes() + self.substitution.bytes()
    }

    fn take_tally(&mut self) -> Tally {
        std::mem::take(&mut self.tally)
    }
}
