//! Doing without a choice point for a clause that starts with a comparison or a cut.
//!
//! If a candidate's body starts by comparing two ints of the call, the index makes that
//! test itself, and passes the clause over when it fails. If the first clause is then sure to
//! reach a cut, the index jumps straight to it.

use super::index::{Branch, Status, Subterm};
use super::inputs::{UnitId, UnitView};
use super::keys::subterm;
use super::{Compiler, Guard, Instr, Quantity};
use crate::term::{Attempt, Heap};
use crate::typed::{Builtin, Clause, Goal, Node, TermId};

/// Each guard can double the nodes of the tree, so a long list is just tried in turn.
const MAX_CANDIDATES: usize = 12;

/// `left < right`, or `left <= right`.
struct Comparison {
    left: TermId,
    right: TermId,
    or_equal: bool,
}

fn first_clause<'a>(view: UnitView<'a>, branch: &Branch) -> &'a Clause {
    &view.unit.clauses[branch.candidates[0].clause.0 as usize]
}

fn leading_comparison(view: UnitView, clause: &Clause) -> Option<Comparison> {
    let &Goal::Call(atom, _) = clause.body.first()? else {
        return None;
    };
    let (Node::Const(test), &[left, right]) = view.spine(atom) else {
        return None;
    };
    let (left, right, or_equal) = match Builtin::from_id(test)? {
        Builtin::IntLess => (left, right, false),
        Builtin::IntAtMost => (left, right, true),
        Builtin::IntGreater => (right, left, false),
        Builtin::IntAtLeast => (right, left, true),
        _ => return None,
    };
    Some(Comparison {
        left,
        right,
        or_equal,
    })
}

fn quantity(view: UnitView, head: TermId, places: &[Subterm], operand: TermId) -> Option<Quantity> {
    match view.node(operand) {
        Node::Int(value) => u16::try_from(value).ok().map(Quantity::Literal),
        var @ Node::Var(_) => {
            let holds_it = |place: &&Subterm| {
                subterm(view, head, &place.path).map(|term| view.node(term)) == Some(var)
            };
            places.iter().find(holds_it).map(|place| Quantity::At {
                slot: place.slot,
                part: place.part,
            })
        }
        _ => None,
    }
}

impl Compiler {
    /// A trace shows the comparison as a call, and Huet's search runs between head and body.
    fn may_skip_goals(&self) -> bool {
        !self.inputs.mode.trace && !self.inputs.mode.huet
    }

    /// The instruction that tests the first untested guard that is in reach, if there is one.
    pub(super) fn guard(
        &mut self,
        heap: &mut Heap,
        view: UnitView,
        branch: &Branch,
    ) -> Attempt<Option<Instr>> {
        if !self.may_skip_goals() || branch.candidates.len() > MAX_CANDIDATES {
            return Ok(None);
        }
        for (at, candidate) in branch.candidates.iter().enumerate() {
            let clause = &view.unit.clauses[candidate.clause.0 as usize];
            if let Some(Comparison {
                left,
                right,
                or_equal,
            }) = leading_comparison(view, clause).filter(|_| !candidate.is_tested)
                && let [Some(left), Some(right)] = [left, right]
                    .map(|operand| quantity(view, clause.head, &branch.places, operand))
            {
                let (mut tested, mut rest) = (branch.clone(), branch.clone());
                tested.candidates[at].is_tested = true;
                rest.candidates.remove(at);
                let (unknown, fails) = (self.defer(heap, tested)?, self.defer(heap, rest)?);
                let commits = at == 0
                    && clause.body.get(1) == Some(&Goal::Cut)
                    && self.is_sure_to_match(view, branch);
                let holds = if commits { candidate.code } else { unknown };
                return Ok(Some(Instr::Guard(Guard {
                    left,
                    right,
                    or_equal,
                    holds,
                    fails,
                    unknown,
                })));
            }
            // Later clauses are seldom reached, so their guards can wait.
            if clause.body.contains(&Goal::Cut) {
                break;
            }
        }
        Ok(None)
    }

    /// Whether a switch at `place` may bring an operand of the first candidate's guard in reach,
    /// or make that candidate sure to reach its cut.
    pub(super) fn hides_guard(&self, view: UnitView, branch: &Branch, place: &Subterm) -> bool {
        let clause = first_clause(view, branch);
        let has_key = subterm(view, clause.head, &place.path)
            .is_some_and(|term| matches!(view.spine(term).0, Node::Const(_)));
        let is_guarded =
            leading_comparison(view, clause).is_some() && !branch.candidates[0].is_tested;
        has_key && (is_guarded || clause.body.first() == Some(&Goal::Cut)) && self.may_skip_goals()
    }

    /// Whether the first candidate is sure to match, and starts with a cut.
    pub(super) fn commits(&self, branch: &Branch) -> bool {
        let view = self.inputs.view(UnitId::Program);
        first_clause(view, branch).body.first() == Some(&Goal::Cut)
            && self.is_sure_to_match(view, branch)
    }

    /// Whether the first candidate has only distinct variables where no switch has checked it.
    fn is_sure_to_match(&self, view: UnitView, branch: &Branch) -> bool {
        let head = first_clause(view, branch).head;
        let mut seen = hashbrown::HashSet::new();
        let is_sure =
            |place: &Subterm| match subterm(view, head, &place.path).map(|term| view.spine(term)) {
                None => true,
                Some((Node::Var(var), [])) => seen.insert(var),
                Some((Node::Const(_), args)) => {
                    place.status == Status::Matched && args.len() <= u8::MAX.into()
                }
                Some(_) => false,
            };
        branch.places.iter().all(is_sure)
    }
}
