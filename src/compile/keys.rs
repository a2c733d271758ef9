//! The keys that clause heads have, and how they divide the clauses.

use hashbrown::HashMap;

use super::Compiler;
use super::index::Candidate;
use super::inputs::UnitView;
use super::statics::static_term;
use crate::term::{Attempt, Cell, Heap};
use crate::typed::{Node, TermId};

/// How many times in all a switch may repeat the clauses that have no key.
const MAX_REPEATS: usize = 1 << 22;
/// How deep to look for a difference under a constant that all clauses share.
const LOOKAHEAD: u32 = 3;

/// Where a switch looks. A path has argument positions, from the head down.
#[derive(Clone, Copy)]
pub(super) enum Spot<'a> {
    At(&'a [u32]),
    /// In the body of the abstraction that is there.
    UnderBinder(&'a [u32]),
}

/// The candidates that have each key, in order of first occurrence, with the key's arity.
pub(super) type Cases = Vec<(u32, usize, Vec<Candidate>)>;

pub(super) fn subterm(view: UnitView, head: TermId, path: &[u32]) -> Option<TermId> {
    path.iter()
        .try_fold(head, |term, &position| match view.spine(term) {
            (Node::Const(_), args) => args.get(position as usize).copied(),
            _ => None,
        })
}

impl Compiler {
    /// The key and arity of what a clause has at a spot. `None` if that matches any key.
    fn key(
        &mut self,
        heap: &mut Heap,
        view: UnitView,
        head: TermId,
        spot: Spot,
    ) -> Attempt<Option<(u32, usize)>> {
        let (Spot::At(path) | Spot::UnderBinder(path)) = spot;
        let Some(term) = subterm(view, head, path) else {
            return Ok(None);
        };
        let term = match (spot, view.node(term)) {
            (Spot::At(_), _) => term,
            (Spot::UnderBinder(_), Node::Lam(body)) => body,
            (Spot::UnderBinder(_), _) => return Ok(None),
        };
        Ok(match view.spine(term) {
            (Node::Const(constant), args) => {
                Some((heap.shape(constant, args.len() as u32)?.key(), args.len()))
            }
            (Node::Int(_) | Node::Real(_) | Node::Str(_), _) => {
                Some((static_term(heap, view, term)?.key(), 0))
            }
            (Node::Bound(index), []) => Some((Cell::index(index).key(), 0)),
            _ => None,
        })
    }

    /// Whether a switch at a spot, or others not far below it, can tell some clauses apart.
    pub(super) fn is_telling(
        &mut self,
        heap: &mut Heap,
        view: UnitView,
        candidates: &[Candidate],
        spot: Spot,
    ) -> Attempt<bool> {
        self.differ(heap, view, candidates, spot, LOOKAHEAD)
    }

    fn differ(
        &mut self,
        heap: &mut Heap,
        view: UnitView,
        candidates: &[Candidate],
        spot: Spot,
        lookahead: u32,
    ) -> Attempt<bool> {
        let first = self.key(heap, view, candidates[0].head, spot)?;
        for candidate in &candidates[1..] {
            if self.key(heap, view, candidate.head, spot)? != first {
                return Ok(true);
            }
        }
        let (Spot::At(path), Some((_, arity)), 1..) = (spot, first, lookahead) else {
            return Ok(false);
        };
        for position in 0..arity as u32 {
            let below = [path, &[position]].concat();
            if self.differ(heap, view, candidates, Spot::At(&below), lookahead - 1)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The cases of a switch, and the clauses for any other key. `None` if so many clauses would
    /// be repeated in each case that the switch is not worth its size.
    pub(super) fn partition(
        &mut self,
        heap: &mut Heap,
        view: UnitView,
        candidates: &[Candidate],
        spot: Spot,
    ) -> Attempt<Option<(Cases, Vec<Candidate>)>> {
        let (mut cases, mut others): (Cases, Vec<Candidate>) = (Vec::new(), Vec::new());
        let mut by_key = HashMap::new();
        for &candidate in candidates {
            if let Some((key, arity)) = self.key(heap, view, candidate.head, spot)? {
                let case = *by_key.entry(key).or_insert_with(|| {
                    cases.push((key, arity, others.clone()));
                    cases.len() - 1
                });
                cases[case].2.push(candidate);
            } else {
                cases.iter_mut().for_each(|case| case.2.push(candidate));
                others.push(candidate);
            }
            if cases.len() * others.len() > MAX_REPEATS.max(16 * candidates.len()) {
                return Ok(None);
            }
        }
        Ok(Some((cases, others)))
    }
}
