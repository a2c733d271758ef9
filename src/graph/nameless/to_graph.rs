//! From de Bruijn indices to named binders.

use hashbrown::HashMap;

use super::sharing::{Loose, Sharing};
use super::{Nameless, NamelessSource};
use crate::graph::{Graph, Id, Layer, Run, Stop, Store, Term};
use crate::stack::guarded;

/// The variables whose binders lie outside a term, by their index at its top.
pub(crate) type Outer = HashMap<u32, Id>;

/// Builds `term` in `store`. Each loose index becomes a variable without a binder, in `outer`.
pub(crate) fn to_graph<R: NamelessSource>(
    source: &mut R,
    term: R::Term,
    store: &mut impl Store,
    outer: &mut Outer,
    run: &Run,
) -> Result<Id, Stop> {
    let (sharing, variables, arguments) = (Sharing::new(), Vec::new(), Vec::new());
    let mut namer = Namer {
        source,
        store,
        outer,
        run,
        sharing,
        variables,
        arguments,
    };
    Ok(namer.convert(term)?.0)
}

pub(crate) fn to_term<R: NamelessSource>(
    source: &mut R,
    term: R::Term,
    run: &Run,
) -> Result<Term, Stop> {
    let mut graph = Graph::default();
    let root = to_graph(source, term, &mut graph, &mut Outer::new(), run)?;
    Ok(Term::new(graph, root))
}

struct Namer<'a, 'r, R: NamelessSource, S> {
    source: &'a mut R,
    store: &'a mut S,
    outer: &'a mut Outer,
    run: &'a Run<'r>,
    sharing: Sharing<R::Term, Id>,
    variables: Vec<Id>,
    arguments: Vec<R::Term>,
}

impl<R: NamelessSource, S: Store> Namer<'_, '_, R, S> {
    fn convert(&mut self, term: R::Term) -> Result<(Id, Loose), Stop> {
        if let Some(known) = self.sharing.get(term) {
            return Ok(known);
        }
        self.run.poll(self.store.bytes() + self.sharing.bytes())?;
        let first = self.arguments.len();
        let converted = match self.source.read(term, &mut self.arguments)? {
            Nameless::Index(index) => return Ok((self.variable(index), Loose::index(index))),
            Nameless::Leaf(leaf) => (self.store.add(Layer::Leaf(leaf)), Loose::default()),
            Nameless::Lam(binders, body) => guarded(|| self.abstraction(binders, body))?,
            Nameless::App(head) => guarded(|| self.application(head, first))?,
        };
        self.sharing.insert(term, converted);
        Ok(converted)
    }

    fn variable(&mut self, index: u32) -> Id {
        match index.checked_sub(self.sharing.depth()) {
            Some(outside) => *self
                .outer
                .entry(outside)
                .or_insert_with(|| self.store.add(Layer::Var)),
            None => self.variables[self.variables.len() - 1 - index as usize],
        }
    }

    fn abstraction(&mut self, binders: u32, body: R::Term) -> Result<(Id, Loose), Stop> {
        let first = self.variables.len();
        for _ in 0..binders {
            self.variables.push(self.store.add(Layer::Var));
            self.sharing.enter();
        }
        let (body, loose) = self.convert(body)?;
        self.sharing.leave(binders);
        let variables = self.variables.drain(first..).rev();
        let node = variables.fold(body, |body, var| self.store.lam(var, body));
        Ok((node, loose.outside(binders)))
    }

    fn application(&mut self, head: R::Term, first: usize) -> Result<(Id, Loose), Stop> {
        let (mut node, mut loose) = self.convert(head)?;
        for position in first..self.arguments.len() {
            let (argument, more) = self.convert(self.arguments[position])?;
            (node, loose) = (self.store.app(node, argument), loose.with(more));
        }
        self.arguments.truncate(first);
        Ok((node, loose))
    }
}
