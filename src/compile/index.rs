//! Choosing among a predicate's clauses, by a decision tree that grows as calls walk it.
//!
//! A node switches on the leftmost argument, or part of one, at which the clauses differ. If the
//! call has a variable there, the next such place is tried. Only branches that some call takes are
//! ever built, so a table of facts is indexed on whichever arguments it is asked by. Heads such as
//! `x\ app (F x) (G x)` are told apart by what is under their binder. Differences that lie
//! deeper than switches look are left to a sieve.

use std::sync::Arc;

use super::inputs::{UnitId, UnitView, head_of};
use super::keys::{Cases, Spot};
use super::sieve::is_many;
use super::{Compiler, Instr, Pc, PredId, Probe, Slot, Subject, Switch, SwitchTable};
use crate::term::{Attempt, Heap};
use crate::typed::{ClauseId, TermId};

/// How many switches one call may pass on keys that it has.
const MAX_DEPTH: u16 = 8;

#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub clause: ClauseId,
    pub head: TermId,
    pub code: Pc,
    /// Whether its guard has been tested on the way to this node.
    pub is_tested: bool,
}

/// A place in the head, and where the call's term for it can be found.
#[derive(Clone)]
pub(super) struct Subterm {
    /// Argument positions, from the head down.
    pub path: Vec<u32>,
    pub slot: Slot,
    pub part: u8,
    pub status: Status,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Status {
    Untried,
    /// No switch has found a key there.
    Unknown,
    /// The call has the key of each candidate that has one.
    Matched,
}

/// A node of the tree that has no code yet.
#[derive(Clone, Default)]
pub(super) struct Branch {
    pred: Option<PredId>,
    pub candidates: Vec<Candidate>,
    pub places: Vec<Subterm>,
    depth: u16,
    /// How many of the places have been tried for a switch on a body.
    bodies_tried: usize,
    /// Whether a switch may overwrite an argument with its normal form, which is not so under
    /// the choice point of an assumption.
    owns_arguments: bool,
    /// Whether the candidates differ at a place where no switch looks.
    needs_sieve: bool,
}

impl Branch {
    fn bytes(&self) -> usize {
        let paths = self.places.iter().map(|place| size_of_val(&place.path[..]));
        size_of_val(&self.candidates[..]) + size_of_val(&self.places[..]) + paths.sum::<usize>()
    }
}

impl Compiler {
    /// Compiles the clauses, and returns the code that chooses among them.
    pub(super) fn index(
        &mut self,
        heap: &mut Heap,
        pred: PredId,
        clauses: &[ClauseId],
        owns_arguments: bool,
    ) -> Attempt<Pc> {
        let inputs = Arc::clone(&self.inputs);
        let view = inputs.view(UnitId::Program);
        let subject = self.predicate(pred).subject;
        let mut candidates = Vec::with_capacity(clauses.len());
        for &id in clauses {
            let id = inputs.form_of(view.unit, id);
            if head_of(view.unit, id)
                .is_some_and(|(constant, count)| subject == Subject::Constant(constant, count))
            {
                let head = view.unit.clauses[id.0 as usize].head;
                candidates.push(Candidate {
                    clause: id,
                    is_tested: false,
                    head,
                    code: self.clause(heap, view, id, pred)?,
                });
            }
        }
        let kept = self.predicate(pred).kept.iter().enumerate();
        let places = kept.map(|(at, &position)| Subterm {
            path: vec![position],
            slot: Slot::argument(at),
            part: 0,
            status: Status::Untried,
        });
        let branch = Branch {
            pred: Some(pred),
            candidates,
            places: places.collect(),
            depth: 0,
            bodies_tried: 0,
            owns_arguments,
            needs_sieve: false,
        };
        let entry = self.defer(heap, branch)?;
        if let Instr::Expand(branch) = *self.code.at(entry) {
            self.expand(heap, entry, branch)?;
        }
        Ok(entry)
    }

    pub(super) fn defer(&mut self, heap: &mut Heap, branch: Branch) -> Attempt<Pc> {
        match branch.candidates[..] {
            [] => Ok(Pc::FAIL),
            [only] => Ok(only.code),
            [first, ..] if self.commits(&branch) => Ok(first.code),
            _ => {
                // A switch may pause for the collector, which must then know the slots in use.
                let mut live: Vec<u16> = branch.places.iter().map(|place| place.slot.0).collect();
                live.sort_unstable();
                live.dedup();
                let expand = [Instr::Expand(self.unexpanded.len() as u32)];
                self.extras.add(branch.bytes())?;
                self.unexpanded.push(branch)?;
                self.code
                    .append_plain(&expand, live.into_iter().map(Slot), &mut heap.budget)
            }
        }
    }

    /// Replaces the `Expand` at `pc` by the code of its branch.
    #[cold]
    pub fn expand(&mut self, heap: &mut Heap, pc: Pc, branch: u32) -> Attempt {
        let mut branch = std::mem::take(&mut self.unexpanded[branch as usize]);
        self.extras.lower_to(self.extras.bytes() - branch.bytes());
        let Some(pred) = branch.pred else {
            return Ok(());
        };
        let inputs = Arc::clone(&self.inputs);
        let view = inputs.view(UnitId::Program);
        for at in 0..branch.places.len() {
            let place = branch.places[at].clone();
            if place.status != Status::Untried {
                continue;
            }
            branch.places[at].status = Status::Unknown;
            let spot = Spot::At(&place.path);
            let is_telling = branch.depth < MAX_DEPTH
                && (self.is_telling(heap, view, &branch.candidates, spot)?
                    || self.hides_guard(view, &branch, &place));
            if is_telling
                && let Some((cases, others)) =
                    self.partition(heap, view, &branch.candidates, spot)?
            {
                let switch = self.switch(heap, pred, branch, at, cases, others)?;
                self.code.patch(pc, switch);
                return Ok(());
            }
            branch.needs_sieve |= self.is_worth_a_sieve(heap, view, &branch.candidates, &place)?;
            if let Some(guard) = self.guard(heap, view, &branch)? {
                self.code.patch(pc, guard);
                return Ok(());
            }
        }
        let instr = match self.guard(heap, view, &branch)? {
            Some(guard) => guard,
            None => match self.switch_on_a_body(heap, view, &mut branch)? {
                Some(switch) => switch,
                None if branch.needs_sieve && is_many(heap, &branch.candidates) => {
                    self.sift(heap, view, pred, &branch.candidates)?
                }
                None => self.chain(heap, pred, &branch.candidates)?,
            },
        };
        self.code.patch(pc, instr);
        Ok(())
    }

    fn switch(
        &mut self,
        heap: &mut Heap,
        pred: PredId,
        branch: Branch,
        at: usize,
        cases: Cases,
        others: Vec<Candidate>,
    ) -> Attempt<Instr> {
        let place = &branch.places[at];
        let to = match place.part == 0 && branch.owns_arguments {
            true => place.slot,
            false => Slot::argument(self.predicate(pred).arity + usize::from(branch.depth)),
        };
        let probe = Probe {
            slot: place.slot,
            part: place.part,
            to,
        };
        let below = |candidates: Vec<Candidate>, arity: usize| {
            let parts = (1..=arity.min(u8::MAX.into()) as u8).map(|part| Subterm {
                path: [&place.path[..], &[u32::from(part) - 1]].concat(),
                slot: to,
                part,
                status: Status::Untried,
            });
            let mut places = Vec::new();
            if candidates.len() > 1 {
                places.clone_from(&branch.places);
                places[at].status = Status::Matched;
                places.splice(at + 1..at + 1, parts);
            }
            Branch {
                candidates,
                places,
                depth: branch.depth + 1,
                ..branch
            }
        };
        let mut targets = Vec::with_capacity(cases.len());
        for (key, arity, candidates) in cases {
            targets.push((key, self.defer(heap, below(candidates, arity))?));
        }
        let other = self.defer(heap, below(others, 0))?;
        let unknown = self.defer(heap, branch)?;
        Ok(match targets[..] {
            [first] | [first, _] => {
                let second = targets[targets.len() - 1];
                Instr::Switch(Switch {
                    probe,
                    keys: [first.0, second.0],
                    targets: [first.1, second.1],
                    other,
                    unknown,
                })
            }
            _ => {
                let (table, mask) = self.code.add_table(&targets)?;
                Instr::SwitchTable(SwitchTable {
                    probe,
                    table,
                    mask,
                    other,
                    unknown,
                })
            }
        })
    }

    /// A switch on the body of an abstraction, if the candidates differ in one. It is the last
    /// resort, since it must push a closure's substitution inwards.
    fn switch_on_a_body(
        &mut self,
        heap: &mut Heap,
        view: UnitView,
        branch: &mut Branch,
    ) -> Attempt<Option<Instr>> {
        while let Some(place) = branch.places.get(branch.bodies_tried) {
            branch.bodies_tried += 1;
            let spot = Spot::UnderBinder(&place.path);
            if self.is_telling(heap, view, &branch.candidates, spot)?
                && let Some((cases, others)) =
                    self.partition(heap, view, &branch.candidates, spot)?
            {
                let mut below = |candidates| {
                    let places = branch.places.clone();
                    self.defer(
                        heap,
                        Branch {
                            candidates,
                            places,
                            ..*branch
                        },
                    )
                };
                let targets = cases
                    .into_iter()
                    .map(|(key, _, case)| Ok((key, below(case)?)));
                let targets = targets.collect::<Attempt<Vec<_>>>()?;
                let (other, unknown) = (below(others)?, below(branch.candidates.clone())?);
                let (table, mask) = self.code.add_table(&targets)?;
                return Ok(Some(Instr::SwitchBody(SwitchTable {
                    probe: Probe {
                        slot: place.slot,
                        part: place.part,
                        to: place.slot,
                    },
                    table,
                    mask,
                    other,
                    unknown,
                })));
            }
        }
        Ok(None)
    }

    /// The instruction that starts trying two or more clauses in turn.
    fn chain(&mut self, heap: &mut Heap, pred: PredId, candidates: &[Candidate]) -> Attempt<Instr> {
        let arity = self.predicate(pred).arity;
        let start = self.code.end();
        let mut instrs = vec![Instr::CountChoice(pred)];
        for (position, candidate) in candidates.iter().enumerate() {
            let (target, otherwise) = (candidate.code, Pc(start.0 + position as u32 + 2));
            instrs.push(match position {
                0 => Instr::Try {
                    target,
                    otherwise,
                    keep: arity as u16 + 1,
                },
                _ if position + 1 == candidates.len() => Instr::Trust { target },
                _ => Instr::Retry { target, otherwise },
            });
        }
        self.code
            .append_plain(&instrs, (0..arity).map(Slot::argument), &mut heap.budget)?;
        Ok(if self.inputs.mode.profile {
            Instr::Jump(start)
        } else {
            instrs[1]
        })
    }
}
