//! From de Bruijn indices to named binders.

use std::hash::Hash;

use hashbrown::HashMap;

use super::sharing::{Loose, Sharing};
use super::{Nameless, NamelessSource};
use crate::graph::{Graph, Id, Layer, Run, Stop, Store, Term};
use crate::ledger::{Ledger, Stack};

/// The graph of a term, with a variable that has no binder for each loose index.
/// Reading the term may reduce it, and so need not end before a limit does.
pub(crate) fn to_term<R: NamelessSource>(
    source: &mut R,
    term: R::Term,
    run: &Run,
) -> Result<Term, Stop> {
    let ledger = Ledger::new(run.max_bytes);
    let mut namer = Namer {
        graph: Graph::default(),
        sharing: Sharing::new(&ledger),
        variables: Stack::new(&ledger),
        outer: HashMap::new(),
        arguments: Vec::new(),
        tasks: Stack::collect(&ledger, [Task::Read(term)])?,
        results: Stack::new(&ledger),
    };
    while let Some(task) = namer.tasks.pop() {
        run.poll(namer.graph.bytes() + ledger.used())?;
        match task {
            Task::Read(term) => namer.read(source, term)?,
            Task::Apply => namer.apply()?,
            Task::Finish { term, binders } => namer.finish(term, binders)?,
        }
    }
    let (root, _) = namer.take_result();
    Ok(Term::new(namer.graph, root))
}

enum Task<T> {
    Read(T),
    /// Applies the last result but one to the last.
    Apply,
    /// The last result is what lies under the binders of `term`.
    Finish {
        term: T,
        binders: u32,
    },
}

struct Namer<T> {
    graph: Graph,
    sharing: Sharing<T, Id>,
    /// The variables of the binders around the part in hand.
    variables: Stack<Id>,
    /// The variables whose binders lie outside the whole term, by their index at its top.
    outer: HashMap<u32, Id>,
    arguments: Vec<T>,
    tasks: Stack<Task<T>>,
    results: Stack<(Id, Loose)>,
}

impl<T: Copy + Eq + Hash> Namer<T> {
    fn take_result(&mut self) -> (Id, Loose) {
        self.results.pop().expect("each part leaves a result")
    }

    fn variable(&mut self, index: u32) -> Id {
        match index.checked_sub(self.sharing.depth()) {
            Some(outside) => *self
                .outer
                .entry(outside)
                .or_insert_with(|| self.graph.add(Layer::Var)),
            None => self.variables[self.variables.len() - 1 - index as usize],
        }
    }

    /// Leaves the result for `term`, or else the tasks that will.
    fn read(&mut self, source: &mut impl NamelessSource<Term = T>, term: T) -> Result<(), Stop> {
        if let Some(known) = self.sharing.get(term) {
            return Ok(self.results.push(known)?);
        }
        let (binders, first) = match source.read(term, &mut self.arguments)? {
            Nameless::Index(index) => {
                let var = self.variable(index);
                return Ok(self.results.push((var, Loose::index(index)))?);
            }
            Nameless::Leaf(leaf) => {
                let leaf = self.graph.add(Layer::Leaf(leaf));
                self.results.push((leaf, Loose::default()))?;
                return self.finish(term, 0);
            }
            Nameless::Lam(binders, body) => (binders, body),
            Nameless::App(head) => (0, head),
        };
        for _ in 0..binders {
            self.variables.push(self.graph.add(Layer::Var))?;
            self.sharing.enter()?;
        }
        self.tasks.push(Task::Finish { term, binders })?;
        while let Some(argument) = self.arguments.pop() {
            self.tasks.extend([Task::Apply, Task::Read(argument)])?;
        }
        Ok(self.tasks.push(Task::Read(first))?)
    }

    fn apply(&mut self) -> Result<(), Stop> {
        let ((argument, more), (function, loose)) = (self.take_result(), self.take_result());
        let app = self.graph.app(function, argument);
        Ok(self.results.push((app, loose.with(more)))?)
    }

    fn finish(&mut self, term: T, binders: u32) -> Result<(), Stop> {
        let (body, loose) = self.take_result();
        let first = self.variables.len() - binders as usize;
        let variables = self.variables[first..].iter();
        let node = variables.rfold(body, |body, &var| self.graph.lam(var, body));
        self.variables.truncate(first);
        self.sharing.leave(binders);
        let result = (node, loose.outside(binders));
        self.sharing.insert(term, result)?;
        Ok(self.results.push(result)?)
    }
}
