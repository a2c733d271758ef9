//! Moving terms between graphs with named binders and stores with de Bruijn indices.
//!
//! Both directions keep what sharing the other side can express. Indices count from 0.

mod from_graph;
mod sharing;
mod to_graph;

use std::hash::Hash;

use hashbrown::HashMap;

pub(crate) use from_graph::{from_graph, from_term};
pub(crate) use to_graph::{Outer, to_graph, to_term};

use super::{Leaf, Stop};
use crate::stack::guarded;

/// The top of a term with de Bruijn indices.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Nameless<T> {
    Leaf(Leaf),
    Index(u32),
    /// So many abstractions around a body.
    Lam(u32, T),
    /// A head, whose arguments have been pushed.
    App(T),
}

/// A store of terms with de Bruijn indices, to read from.
pub(crate) trait NamelessSource {
    type Term: Copy + Eq + Hash;

    /// The top of `term`. An application pushes its arguments, from left to right.
    fn read(
        &mut self,
        term: Self::Term,
        arguments: &mut Vec<Self::Term>,
    ) -> Result<Nameless<Self::Term>, Stop>;
}

/// A store of terms with de Bruijn indices, to build in.
pub(crate) trait NamelessSink {
    type Term: Copy;

    /// Whether a leaf stands for a term with loose indices, whose form depends on its depth.
    fn is_open(&self, _: Leaf) -> bool {
        false
    }

    /// A leaf under `depth` binders.
    fn leaf(&mut self, leaf: Leaf, depth: u32) -> Result<Self::Term, Stop>;
    fn index(&mut self, index: u32) -> Result<Self::Term, Stop>;
    fn lam(&mut self, binders: u32, body: Self::Term) -> Result<Self::Term, Stop>;
    fn app(&mut self, head: Self::Term, arguments: &[Self::Term]) -> Result<Self::Term, Stop>;
}

/// Copies a term from one such store to another, with all its sharing.
pub(crate) fn transcribe<R: NamelessSource, W: NamelessSink>(
    source: &mut R,
    term: R::Term,
    sink: &mut W,
) -> Result<W::Term, Stop> {
    let (done, unread, written) = (HashMap::new(), Vec::new(), Vec::new());
    Transcriber {
        source,
        sink,
        done,
        depth: 0,
        open_leaves: 0,
        unread,
        written,
    }
    .copy(term)
}

struct Transcriber<'a, R: NamelessSource, W: NamelessSink> {
    source: &'a mut R,
    sink: &'a mut W,
    /// A term with an open leaf has a copy for each depth.
    done: HashMap<(R::Term, Option<u32>), W::Term>,
    depth: u32,
    /// Rises whenever an open leaf is used.
    open_leaves: u64,
    unread: Vec<R::Term>,
    written: Vec<W::Term>,
}

impl<R: NamelessSource, W: NamelessSink> Transcriber<'_, R, W> {
    fn copy(&mut self, term: R::Term) -> Result<W::Term, Stop> {
        if let Some(&copy) = self.done.get(&(term, None)) {
            return Ok(copy);
        }
        if self.open_leaves > 0
            && let Some(&copy) = self.done.get(&(term, Some(self.depth)))
        {
            self.open_leaves += 1;
            return Ok(copy);
        }
        let (first, open_leaves) = (self.unread.len(), self.open_leaves);
        let copy = match self.source.read(term, &mut self.unread)? {
            Nameless::Leaf(leaf) => {
                self.open_leaves += u64::from(self.sink.is_open(leaf));
                return self.sink.leaf(leaf, self.depth);
            }
            Nameless::Index(index) => return self.sink.index(index),
            Nameless::Lam(binders, body) => {
                self.depth += binders;
                let body = guarded(|| self.copy(body))?;
                self.depth -= binders;
                self.sink.lam(binders, body)?
            }
            Nameless::App(head) => guarded(|| self.application(head, first))?,
        };
        let depth = (self.open_leaves > open_leaves).then_some(self.depth);
        self.done.insert((term, depth), copy);
        Ok(copy)
    }

    fn application(&mut self, head: R::Term, first: usize) -> Result<W::Term, Stop> {
        let head = self.copy(head)?;
        let start = self.written.len();
        for position in first..self.unread.len() {
            let argument = self.copy(self.unread[position])?;
            self.written.push(argument);
        }
        let copy = self.sink.app(head, &self.written[start..]);
        self.unread.truncate(first);
        self.written.truncate(start);
        copy
    }
}
