//! Which assumptions a tabled predicate can come to use, and whether their order can matter.

use hashbrown::{HashMap, HashSet};

use super::inputs::head_of;
use crate::typed::{Assumption, Builtin, ClauseId, ConstId, Goal, Node, Unit};

/// What the clauses of some predicates call.
#[derive(Clone, Default)]
pub(crate) struct Reach {
    predicates: HashSet<ConstId>,
    /// A goal or an assumed clause is held in a term, and so could be anything.
    is_unbounded: bool,
    has_cut: bool,
}

impl Reach {
    pub fn is_unbounded(&self) -> bool {
        self.is_unbounded
    }

    pub fn has(&self, predicate: ConstId) -> bool {
        self.predicates.contains(&predicate)
    }

    pub fn has_cut(&self) -> bool {
        self.has_cut
    }

    /// All that `predicate` calls, directly or not, and itself.
    pub(super) fn of(predicate: ConstId, graphs: [&CallGraph; 2]) -> Reach {
        let mut reach = Reach {
            predicates: [predicate].into(),
            ..Reach::default()
        };
        let mut work = vec![predicate];
        while let Some(caller) = work.pop() {
            for direct in graphs.iter().filter_map(|graph| graph.0.get(&caller)) {
                reach.is_unbounded |= direct.is_unbounded;
                reach.has_cut |= direct.has_cut;
                work.extend(
                    direct
                        .predicates
                        .iter()
                        .filter(|&&callee| reach.predicates.insert(callee)),
                );
            }
        }
        reach
    }

    /// Adds what a clause calls. A predicate that it binds with `pi` has only the clauses that it
    /// assumes for it, so those count as its own.
    fn add(&mut self, unit: &Unit, clause: ClauseId) {
        let (mut work, mut bound) = (vec![clause], HashSet::new());
        while let Some(clause) = work.pop() {
            for goal in &unit.clauses[clause.0 as usize].body {
                match *goal {
                    Goal::Call(atom, _) => match unit.terms.spine(atom).0 {
                        Node::Const(callee) if callee != Builtin::AllAnswers.id() => {
                            self.predicates.insert(callee);
                        }
                        Node::Var(var) if bound.contains(&var) => {}
                        _ => self.is_unbounded = true,
                    },
                    Goal::Cut => self.has_cut = true,
                    Goal::Pi(var) => {
                        bound.insert(var);
                    }
                    Goal::Assume(ref assumptions) => {
                        for assumption in assumptions {
                            match *assumption {
                                Assumption::Formula(_) => self.is_unbounded = true,
                                Assumption::Clause(local) if head_of(unit, local).is_none() => {
                                    work.push(local)
                                }
                                Assumption::Clause(_) => {}
                            }
                        }
                    }
                    Goal::Sigma(_) | Goal::Either | Goal::Or | Goal::Not | Goal::End => {}
                }
            }
        }
    }
}

/// What each predicate calls directly, by any clause of one unit: written, imported or assumed.
#[derive(Default)]
pub(super) struct CallGraph(HashMap<ConstId, Reach>);

impl CallGraph {
    pub fn of(unit: &Unit) -> CallGraph {
        let mut graph = CallGraph::default();
        for clause in (0..unit.clauses.len() as u32).map(ClauseId) {
            if let Some((predicate, _)) = head_of(unit, clause) {
                graph.0.entry(predicate).or_default().add(unit, clause);
            }
        }
        graph
    }
}
