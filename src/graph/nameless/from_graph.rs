//! From named binders to de Bruijn indices.

use super::NamelessSink;
use super::sharing::{Loose, Sharing};
use crate::graph::arena::NodeMap;
use crate::graph::enclosures::Enclosures;
use crate::graph::{Id, Layer, Stop, Term, View};
use crate::ledger::Ledger;
use crate::stack::guarded;

/// Builds `term` in `sink`. Runs of applications, and of abstractions, become one node as far as
/// they are not shared.
pub(crate) fn from_term<W: NamelessSink>(term: &Term, sink: &mut W) -> Result<W::Term, Stop> {
    let mut numberer = Numberer {
        term,
        enclosures: Enclosures::of(term),
        sink,
        levels: NodeMap::new(0),
        sharing: Sharing::new(&Ledger::unlimited()),
        arguments: Vec::new(),
    };
    Ok(numberer.convert(term.root())?.0)
}

struct Numberer<'a, W: NamelessSink> {
    term: &'a Term,
    enclosures: Enclosures,
    sink: &'a mut W,
    /// For each variable, how many binders are around its own.
    levels: NodeMap<u32>,
    sharing: Sharing<Id, W::Term>,
    arguments: Vec<W::Term>,
}

impl<W: NamelessSink> Numberer<'_, W> {
    fn is_shared(&self, node: Id) -> bool {
        self.enclosures.of_shared(node).is_some()
    }

    fn convert(&mut self, node: Id) -> Result<(W::Term, Loose), Stop> {
        let layer = self.term.layer(node);
        let shared = self.is_shared(node);
        if shared && let Some(known) = self.sharing.get(node) {
            return Ok(known);
        }
        let converted = match layer {
            Layer::Leaf(leaf) => (self.sink.leaf(leaf)?, Loose::default()),
            Layer::Var => {
                let index = self.sharing.depth() - 1 - self.levels[node];
                (self.sink.index(index)?, Loose::index(index))
            }
            Layer::Lam { .. } => guarded(|| self.abstraction(node))?,
            Layer::App { .. } => guarded(|| self.application(node))?,
        };
        if shared {
            self.sharing.insert(node, converted)?;
        }
        Ok(converted)
    }

    fn abstraction(&mut self, mut node: Id) -> Result<(W::Term, Loose), Stop> {
        let mut binders = 0;
        while let Layer::Lam { var, body } = self.term.layer(node)
            && (binders == 0 || !self.is_shared(node))
        {
            self.levels[var] = self.sharing.depth();
            self.sharing.enter()?;
            (node, binders) = (body, binders + 1);
        }
        let (body, loose) = self.convert(node)?;
        self.sharing.leave(binders);
        Ok((self.sink.lam(binders, body)?, loose.outside(binders)))
    }

    fn application(&mut self, mut node: Id) -> Result<(W::Term, Loose), Stop> {
        let (first, mut loose) = (self.arguments.len(), Loose::default());
        while let Layer::App { function, argument } = self.term.layer(node)
            && (self.arguments.len() == first || !self.is_shared(node))
        {
            let (argument, more) = self.convert(argument)?;
            self.arguments.push(argument);
            (node, loose) = (function, loose.with(more));
        }
        let (head, more) = self.convert(node)?;
        self.arguments[first..].reverse();
        let application = self.sink.app(head, &self.arguments[first..])?;
        self.arguments.truncate(first);
        Ok((application, loose.with(more)))
    }
}
