//! From named binders to de Bruijn indices.

use super::sharing::{Loose, Sharing};
use super::{NamelessSink, Outer};
use crate::graph::arena::NodeMap;
use crate::graph::enclosures::Enclosures;
use crate::graph::{Id, Layer, Stop, Term, View};
use crate::stack::guarded;

/// Builds the graph at `root` in `sink`. Runs of applications, and of abstractions, become one
/// node as far as they are not `shared`.
pub(crate) fn from_graph<W: NamelessSink>(
    view: &impl View,
    root: Id,
    shared: impl Fn(Id) -> bool,
    outer: &Outer,
    sink: &mut W,
) -> Result<W::Term, Stop> {
    let mut levels = NodeMap::new(0);
    for (&index, &var) in outer {
        levels[var] = -1 - i64::from(index);
    }
    let (sharing, arguments) = (Sharing::new(), Vec::new());
    let mut numberer = Numberer {
        view,
        shared,
        sink,
        levels,
        sharing,
        arguments,
    };
    Ok(numberer.convert(root)?.0)
}

pub(crate) fn from_term<W: NamelessSink>(term: &Term, sink: &mut W) -> Result<W::Term, Stop> {
    let enclosures = Enclosures::of(term);
    let shared = |node| enclosures.of_shared(node).is_some();
    from_graph(term, term.root(), shared, &Outer::new(), sink)
}

struct Numberer<'a, V, F, W: NamelessSink> {
    view: &'a V,
    shared: F,
    sink: &'a mut W,
    /// For each variable, how many binders are around its own.
    levels: NodeMap<i64>,
    sharing: Sharing<Id, W::Term>,
    arguments: Vec<W::Term>,
}

impl<V: View, F: Fn(Id) -> bool, W: NamelessSink> Numberer<'_, V, F, W> {
    fn convert(&mut self, node: Id) -> Result<(W::Term, Loose), Stop> {
        let layer = self.view.layer(node);
        let shared = !layer.is_atom() && (self.shared)(node);
        if shared && let Some(known) = self.sharing.get(node) {
            return Ok(known);
        }
        let converted = match layer {
            Layer::Leaf(leaf) => {
                let depth = self.sharing.depth();
                let loose = self.sink.is_open(leaf).then(|| Loose::index(depth));
                (self.sink.leaf(leaf, depth)?, loose.unwrap_or_default())
            }
            Layer::Var => {
                let index = (i64::from(self.sharing.depth()) - 1 - self.levels[node]) as u32;
                (self.sink.index(index)?, Loose::index(index))
            }
            Layer::Lam { .. } => guarded(|| self.abstraction(node))?,
            Layer::App { .. } => guarded(|| self.application(node))?,
        };
        if shared {
            self.sharing.insert(node, converted);
        }
        Ok(converted)
    }

    fn abstraction(&mut self, mut node: Id) -> Result<(W::Term, Loose), Stop> {
        let mut binders = 0;
        while let Layer::Lam { var, body } = self.view.layer(node)
            && (binders == 0 || !(self.shared)(node))
        {
            self.levels[var] = self.sharing.depth().into();
            self.sharing.enter();
            (node, binders) = (body, binders + 1);
        }
        let (body, loose) = self.convert(node)?;
        self.sharing.leave(binders);
        Ok((self.sink.lam(binders, body)?, loose.outside(binders)))
    }

    fn application(&mut self, mut node: Id) -> Result<(W::Term, Loose), Stop> {
        let (first, mut loose) = (self.arguments.len(), Loose::default());
        while let Layer::App { function, argument } = self.view.layer(node)
            && (self.arguments.len() == first || !(self.shared)(node))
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
