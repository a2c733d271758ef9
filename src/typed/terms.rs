//! An arena of λ-terms.

use super::ConstId;
use crate::ledger::{Charge, Refused};

/// A term in a [`Terms`] arena. Its parts always have smaller ids, and may be shared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct TermId(pub u32);

/// A logic variable or a type variable, numbered from 0 within one clause, query or answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct VarId(pub u32);

/// A stretch of one of the arena's side tables.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Run {
    start: u32,
    len: u32,
}

impl Run {
    pub fn len(self) -> usize {
        self.len as usize
    }

    fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.start as usize + self.len()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Node {
    /// A constant or kind. One that carries types only ever stands at the head of an `App`.
    Const(ConstId),
    Var(VarId),
    /// A de Bruijn index, counted from 1.
    Bound(u32),
    Int(i64),
    Real(f64),
    Str(Run),
    /// A head that is not itself an application, and at least one argument.
    App(TermId, Run),
    Lam(TermId),
    /// The constant that `pi` made for this level. Only a run makes these.
    Fresh(u32),
    /// An open stream. Only a run makes these.
    Stream(u32),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Terms {
    nodes: Vec<Node>,
    lists: Vec<TermId>,
    text: Vec<u8>,
    /// Where the variables of clauses are named in their source, by the place of their types in
    /// `lists`, in order.
    names: Vec<(u32, Run)>,
}

impl Terms {
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn node(&self, term: TermId) -> Node {
        self.nodes[term.0 as usize]
    }

    pub fn list(&self, run: Run) -> &[TermId] {
        &self.lists[run.range()]
    }

    pub fn bytes(&self, run: Run) -> &[u8] {
        &self.text[run.range()]
    }

    /// The head of `term` and its arguments, carried types first.
    #[inline]
    pub fn spine(&self, term: TermId) -> (Node, &[TermId]) {
        match self.node(term) {
            Node::App(head, args) => (self.node(head), self.list(args)),
            atom => (atom, &[]),
        }
    }

    pub fn add(&mut self, node: Node) -> TermId {
        self.nodes.push(node);
        TermId(self.nodes.len() as u32 - 1)
    }

    pub fn add_list(&mut self, terms: &[TermId]) -> Run {
        let start = self.lists.len() as u32;
        self.lists.extend_from_slice(terms);
        Run {
            start,
            len: terms.len() as u32,
        }
    }

    /// Notes where the source names a variable of the clause whose variables have these `types`.
    /// Variables must be given in order.
    pub fn name_variable(&mut self, types: Run, var: VarId, name: std::ops::Range<u32>) {
        let (start, len) = (name.start, name.end - name.start);
        self.names.push((types.start + var.0, Run { start, len }));
    }

    /// The bytes of its source that name a clause's variable, if any do.
    pub fn variable_name(&self, types: Run, var: VarId) -> Option<std::ops::Range<usize>> {
        let key = types.start + var.0;
        let found = self.names.binary_search_by_key(&key, |&(key, _)| key);
        Some(self.names[found.ok()?].1.range())
    }

    pub fn add_string(&mut self, bytes: &[u8]) -> TermId {
        let start = self.text.len() as u32;
        self.text.extend_from_slice(bytes);
        self.add(Node::Str(Run {
            start,
            len: bytes.len() as u32,
        }))
    }

    /// Applies `head` to `args`, keeping applications flat.
    #[inline]
    pub fn apply(&mut self, head: TermId, args: &[TermId]) -> TermId {
        if args.is_empty() {
            return head;
        }
        let start = self.lists.len() as u32;
        let head = match self.node(head) {
            Node::App(inner, earlier) => {
                self.lists.extend_from_within(earlier.range());
                inner
            }
            _ => head,
        };
        // Most applications have a few arguments, for which a call of `memcpy` costs more than it saves.
        match *args {
            [only] => self.lists.push(only),
            [first, second] => self.lists.extend([first, second]),
            _ => self.lists.extend_from_slice(args),
        }
        let len = self.lists.len() as u32 - start;
        self.add(Node::App(head, Run { start, len }))
    }

    /// Makes room for an application to `args` arguments, or for a string, and keeps `charge` at
    /// what the arena holds. Ids and runs have 32 bits, so more than that is refused too.
    #[inline]
    pub fn reserve(
        &mut self,
        args: usize,
        text: usize,
        charge: &mut Charge,
    ) -> Result<(), Refused> {
        make_room(&mut self.nodes, 2, charge)?;
        make_room(&mut self.lists, args, charge)?;
        make_room(&mut self.text, text, charge)
    }

    /// The memory that the arena holds, in bytes.
    pub fn size(&self) -> usize {
        size_of_val(&self.nodes[..]) + size_of_val(&self.lists[..]) + self.text.len()
    }
}

#[inline(always)]
fn make_room<T>(items: &mut Vec<T>, more: usize, charge: &mut Charge) -> Result<(), Refused> {
    if items.capacity() - items.len() >= more {
        return Ok(());
    }
    let more = more.max(items.len() / 2).max(32);
    charge.add((items.len() + more - items.capacity()).saturating_mul(size_of::<T>()))?;
    let fits = u32::try_from(items.len() + more).is_ok() && items.try_reserve_exact(more).is_ok();
    fits.then_some(())
        .ok_or_else(|| charge.ledger().system_refuses())
}

/// β-normal terms copied from the heap: an answer, or the arguments of a built-in.
#[derive(Clone, Debug, Default)]
pub(crate) struct Snapshot {
    pub terms: Terms,
    pub roots: Vec<TermId>,
    /// For each variable, a number that tells it from the other variables of the run.
    pub serials: Vec<u64>,
}

impl Snapshot {
    /// Empties it, and keeps its buffers.
    pub fn clear(&mut self) {
        self.terms.nodes.clear();
        self.terms.lists.clear();
        self.terms.text.clear();
        self.roots.clear();
        self.serials.clear();
    }
}
