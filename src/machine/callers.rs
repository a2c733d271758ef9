//! The chain of calls that was running when a run ended early.
//!
//! Most of it is in the frames. But a last call reuses its caller's frame, and to leave a record would
//! slow every run. So those calls are worked out afterwards, from the code: if a frame that was made
//! for `p` now runs a clause of `r`, and the only last calls that lead there are `p :- …, q` and
//! `q :- …, r`, then these two were made.

use hashbrown::{HashMap, HashSet};

use super::frames::{Point, Window};
use crate::compile::{Code, Compiler, Instr, Origin, Pc, Subject};
use crate::typed::{ConstId, Position};

/// A goal that was running.
#[derive(Clone, Debug)]
pub(crate) struct Caller {
    /// The predicate whose clause holds it; `None` in a query, or in a clause for a `pi` constant.
    pub predicate: Option<ConstId>,
    pub at: Position,
    /// How often it is in the chain.
    pub count: u64,
    /// Whether the chain has this goal or else the one before it in the list, and it is not known
    /// which.
    pub is_alternative: bool,
}

/// The goal of the source that the instruction before `next` belongs to, and its predicate.
pub(super) fn source_goal(code: &Code, next: Pc) -> Option<(Option<ConstId>, Position)> {
    let running = Pc(next.0.checked_sub(1)?);
    let predicate = match code.origin(running) {
        Origin::Clause(constant) => Some(constant),
        Origin::Unnamed => None,
        _ => return None,
    };
    Some((predicate, code.goal_at(running)?))
}

/// The goals that are running before `next`, innermost first. Each is listed once, however deep the
/// recursion, so the list is no longer than the program.
pub(super) fn chain(compiler: &Compiler, frames: Window, next: Point) -> Vec<Caller> {
    let (mut callers, mut places) = (Vec::<Caller>::new(), HashMap::<Position, usize>::new());
    let (code, mut last_calls) = (compiler.code(), None);
    // The entries for a return point, by the predicate that is running in the frame which it made.
    let mut known = HashMap::<(u32, Option<ConstId>), (Vec<usize>, Option<ConstId>)>::new();
    let mut inner = None;
    for Point { pc, .. } in frames.callers(next) {
        let (entries, running) = known.entry((pc.0, inner)).or_insert_with(|| {
            let Some((predicate, at)) = source_goal(code, pc) else {
                return (Vec::new(), inner);
            };
            let mut found = match (callee(compiler, *code.at(Pc(pc.0 - 1))), inner) {
                (Some((Some(called), _)), Some(running)) if called != running => last_calls
                    .get_or_insert_with(|| LastCalls::of(compiler))
                    .between(called, running),
                _ => Vec::new(),
            };
            found.push(Caller {
                predicate,
                at,
                count: 0,
                is_alternative: false,
            });
            let entry = |caller: Caller| {
                *places.entry(caller.at).or_insert_with(|| {
                    callers.push(caller);
                    callers.len() - 1
                })
            };
            (found.into_iter().map(entry).collect(), predicate)
        });
        entries.iter().for_each(|&index| callers[index].count += 1);
        inner = *running;
    }
    callers
}

/// What an instruction calls, if it is a call, and whether it is a last call. A goal that is held in
/// a term may be for any predicate.
fn callee(compiler: &Compiler, mut instr: Instr) -> Option<(Option<ConstId>, bool)> {
    if let Instr::Solve(solve) = instr {
        return Some((None, solve.keep == 0));
    }
    let call = instr.call_mut()?;
    match compiler.predicate(call.pred).subject {
        Subject::Constant(constant, _) => Some((Some(constant), call.keep == 0)),
        Subject::Local(_) => Some((None, call.keep == 0)),
        _ => None,
    }
}

#[derive(Clone, Copy)]
struct LastCall {
    from: ConstId,
    /// `None` if it may be any predicate.
    to: Option<ConstId>,
    at: Position,
    is_in_library: bool,
}

/// The last calls in the code that the run has needed.
struct LastCalls {
    calls: Vec<LastCall>,
    by_caller: HashMap<ConstId, Vec<usize>>,
    by_callee: HashMap<Option<ConstId>, Vec<usize>>,
}

impl LastCalls {
    fn of(compiler: &Compiler) -> LastCalls {
        let code = compiler.code();
        let calls = (0..code.end().0).map(Pc).filter_map(|pc| {
            let (to, _) = callee(compiler, *code.at(pc)).filter(|&(_, is_last)| is_last)?;
            let (from, at) = source_goal(code, pc.next())?;
            Some(LastCall {
                from: from?,
                to,
                at,
                is_in_library: compiler.inputs().checked().is_in_library(at),
            })
        });
        let calls: Vec<LastCall> = calls.collect();
        let (mut by_caller, mut by_callee) = (HashMap::new(), HashMap::new());
        for (index, call) in calls.iter().enumerate() {
            (by_caller.entry(call.from).or_insert_with(Vec::new)).push(index);
            (by_callee.entry(call.to).or_insert_with(Vec::new)).push(index);
        }
        LastCalls {
            calls,
            by_caller,
            by_callee,
        }
    }

    fn listed(&self, indices: Option<&Vec<usize>>) -> impl Iterator<Item = LastCall> {
        indices
            .into_iter()
            .flatten()
            .map(|&index| self.calls[index])
    }

    /// The predicates that can come to run in a frame of `start`, or `None` if all can.
    fn reached_from(&self, start: ConstId) -> Option<HashSet<ConstId>> {
        let (mut reached, mut work) = (HashSet::from([start]), vec![start]);
        while let Some(predicate) = work.pop() {
            for call in self.listed(self.by_caller.get(&predicate)) {
                let callee = call.to?;
                work.extend(reached.insert(callee).then_some(callee));
            }
        }
        Some(reached)
    }

    /// The last calls that have led from `called` to `running`, innermost first, as far as they can
    /// be told. Where one of several is known to have been made, all those are listed.
    fn between(&self, called: ConstId, running: ConstId) -> Vec<Caller> {
        let reached = self.reached_from(called);
        // The predicates that are known to have run later than the call that is sought.
        let mut later: HashSet<ConstId> = [running].into();
        let mut found = Vec::new();
        let mut targets = vec![running];
        while !later.contains(&called) {
            let into = targets.iter().map(|&target| Some(target)).chain([None]);
            let calls = into.flat_map(|target| self.listed(self.by_callee.get(&target)));
            let mut calls = Vec::from_iter(calls.filter(|call| {
                !later.contains(&call.from)
                    && reached.as_ref().is_none_or(|all| all.contains(&call.from))
            }));
            let Some(first) = calls.first().copied() else {
                break;
            };
            let has_one_caller = calls.iter().all(|call| call.from == first.from);
            // The ways through the library matter less than finding the user's way into it.
            let is_doubtful = |call: &&LastCall| call.is_in_library && !has_one_caller;
            let doubtful = Vec::from_iter(calls.iter().filter(is_doubtful).map(|call| call.from));
            if !doubtful.is_empty() {
                later.extend(&doubtful);
                targets.extend(doubtful);
                continue;
            }
            calls.sort_by_key(|call| (call.to.is_none(), call.at.file, call.at.offset));
            found.extend(calls.iter().enumerate().map(|(index, call)| Caller {
                predicate: Some(call.from),
                at: call.at,
                count: 0,
                is_alternative: index > 0,
            }));
            if !has_one_caller {
                break;
            }
            later.insert(first.from);
            targets = vec![first.from];
        }
        found
    }
}
