//! What names mean in one file.

use std::sync::Arc;

use crate::syntax::{Promise, Span};
use crate::typed::{ConstId, Fixity, TermId};

pub(super) type Name = Arc<str>;

/// A persistent map, so that a signature's vocabulary is shared by all the files that extend it.
pub(super) type Map<V> = im::HashMap<Name, Arc<V>, hashbrown::DefaultHashBuilder>;

/// The declared names of a file. Built-ins are not listed: they are what other names fall back to.
#[derive(Clone, Debug, Default)]
pub(super) struct Vocabulary {
    pub constants: Map<ConstantEntry>,
    pub kinds: Map<KindEntry>,
    /// A file that should have added names is missing, so an unknown name is no news.
    pub is_partial: bool,
    /// Some constant may have a promise. Most programs make none, and walking a map is slow.
    pub has_promises: bool,
}

#[derive(Clone, Debug)]
pub(super) struct ConstantEntry {
    pub symbol: ConstId,
    /// None if the declaration is faulty. Uses of the constant then raise no further errors.
    pub scheme: Option<Scheme>,
    /// The scheme has one variable, which picks among the built-ins of this name.
    pub is_overloaded: bool,
    pub at: Option<Span>,
    pub fixity: Option<(Fixity, Option<Span>)>,
    pub promise: Option<(Promise, Span)>,
}

impl ConstantEntry {
    pub fn new(symbol: ConstId, scheme: Option<Scheme>, at: Option<Span>) -> ConstantEntry {
        ConstantEntry {
            symbol,
            scheme,
            is_overloaded: false,
            at,
            fixity: None,
            promise: None,
        }
    }

    pub fn fixity(&self) -> Option<Fixity> {
        self.fixity.map(|(fixity, _)| fixity)
    }
}

/// A declared type. Its variables are numbered in a canonical order, the carried ones first, so
/// types that differ only in the names of their variables have equal schemes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Scheme {
    pub ty: TermId,
    pub variables: u32,
    pub carried: u32,
}

#[derive(Clone, Debug)]
pub(super) struct KindEntry {
    pub meaning: KindMeaning,
    pub arity: u32,
    pub at: Option<Span>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum KindMeaning {
    Kind(ConstId),
    /// The body, in which the parameters are the variables from 0 on.
    Abbreviation(TermId),
    /// The declaration is faulty.
    Unknown,
}

/// The two name spaces.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Space {
    Constants,
    Kinds,
}

impl Space {
    /// What messages call a name in this space.
    pub fn noun(self) -> &'static str {
        match self {
            Space::Constants => "constant",
            Space::Kinds => "type",
        }
    }
}

impl Vocabulary {
    /// Each constant that has a promise.
    pub fn promises(&self) -> impl Iterator<Item = (&Name, ConstId, (Promise, Span))> {
        let entries = self
            .has_promises
            .then_some(&self.constants)
            .into_iter()
            .flatten();
        entries.filter_map(|(name, entry)| Some((name, entry.symbol, entry.promise?)))
    }

    /// Where `name` is declared, if it is in this vocabulary.
    pub fn declaration(&self, space: Space, name: &str) -> Option<Option<Span>> {
        match space {
            Space::Constants => self.constants.get(name).map(|entry| entry.at),
            Space::Kinds => self.kinds.get(name).map(|entry| entry.at),
        }
    }

    pub fn names(&self, space: Space) -> Vec<&str> {
        match space {
            Space::Constants => self.constants.keys().map(|name| &**name).collect(),
            Space::Kinds => self.kinds.keys().map(|name| &**name).collect(),
        }
    }
}
