//! What watched code has beside the ordinary: instructions that report events, and notes that say
//! where a clause keeps its variables. Traces, explanations and the stepper all run on this code.

use std::ops::Range;
use std::sync::Arc;

use super::clause::ClauseCompiler;
use super::{Compiler, Instr, Pc, Port, PredId, Slot};
use crate::term::{Attempt, Cell};
use crate::typed::{Assumption, Goal, Position, VarId};

/// What an [`Instr::Trace`] reports.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Event {
    Port(Port, PredId),
    /// The head of a clause of this predicate has matched.
    Match(PredId),
    /// The same, for an assumed clause that is held as a term.
    MatchFormula(PredId),
    /// A cut is about to remove the later clauses.
    Cut,
    /// A disjunction starts, and keeps in this slot what its later sides go back to.
    FirstSide(Slot),
    NextSide(Slot),
    /// A `not` starts.
    Negate(Negation),
    /// Its goal has failed, so it holds.
    Negated(Negation),
    /// Its goal has succeeded, so it fails.
    Refuted(Negation),
}

/// The slots of a `not`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Negation {
    /// Its goal, or `Cell::NOTHING` if that is more than an atom.
    pub goal: Slot,
    pub saved: Slot,
}

pub(crate) struct NamedSlot {
    var: VarId,
    pub name: Arc<str>,
    pub slot: Slot,
    /// Whether it holds the constant of a `pi`.
    pub is_constant: bool,
    /// The instructions that can see it, counted from the start of the clause.
    scope: Range<u32>,
}

/// What is known about the code of one clause.
pub(crate) struct ClauseNote {
    code: Range<Pc>,
    pub at: Position,
    pub is_assumed: bool,
    pub is_rule: bool,
    /// Where its first cut is, counted from the start of the clause, or 0.
    first_cut: u32,
    variables: Box<[NamedSlot]>,
}

impl ClauseNote {
    pub fn has_cut_after(&self, pc: Pc) -> bool {
        pc.0 - self.code.start.0 < self.first_cut
    }

    /// The variables that are in scope at `pc`, in the order in which they were made.
    pub fn variables_at(&self, pc: Pc) -> impl Iterator<Item = &NamedSlot> {
        let offset = pc.0 - self.code.start.0;
        let all = self.variables.iter();
        all.filter(move |named| named.scope.contains(&offset))
    }
}

/// A block of the body that has not ended yet.
struct OpenBlock {
    /// How many variables were in scope outside it. Those made under a `=>` outlive that.
    outer_variables: Option<usize>,
    saved: Option<Slot>,
    negation: Option<Negation>,
}

/// The note of a clause, while that is compiled.
#[derive(Default)]
pub(super) struct Draft {
    in_scope: Vec<NamedSlot>,
    ended: Vec<NamedSlot>,
    blocks: Vec<OpenBlock>,
    is_assumed: bool,
    first_cut: Option<u32>,
}

impl Compiler {
    /// The note of the clause that holds `pc`, if that is watched code made from a source.
    pub fn note_at(&self, pc: Pc) -> Option<&ClauseNote> {
        let next = self.notes.partition_point(|note| note.code.end <= pc);
        self.notes.get(next).filter(|note| note.code.start <= pc)
    }
}

impl ClauseCompiler<'_> {
    /// Whether this is watched code for a clause that someone wrote.
    pub fn is_noted(&self) -> bool {
        self.inputs.mode.trace && self.view.id.is_some()
    }

    fn report(&mut self, event: Event) {
        self.asm.emit(Instr::Trace(event));
    }

    pub fn note_variable(&mut self, var: VarId, slot: Slot) {
        if self.is_noted()
            && let Some(name) = self.inputs.variable_name(self.view.unit, self.clause, var)
        {
            self.draft.in_scope.push(NamedSlot {
                var,
                name: name.into(),
                slot,
                is_constant: false,
                scope: self.asm.here()..u32::MAX,
            });
        }
    }

    /// Keeps the variables from the one at `first` on alive up to here, and ends their scope.
    fn end_scope(&mut self, first: usize) {
        for mut named in self.draft.in_scope.drain(first..) {
            self.asm.read(named.slot);
            named.scope.end = self.asm.here() + 1;
            self.draft.ended.push(named);
        }
    }

    /// Follows the head. An assumed clause has the arguments of its head in these slots.
    pub fn note_match(&mut self, assumed_head: Option<Range<usize>>) {
        if let Some(pred) = self.owner.filter(|_| self.is_noted()) {
            self.draft.is_assumed = assumed_head.is_some();
            for position in assumed_head.into_iter().flatten() {
                self.asm.read(Slot::argument(position));
            }
            self.report(Event::Match(pred));
        }
    }

    /// Comes before the code of the first of `goals`.
    pub fn note_step(&mut self, goals: &[Goal], barrier: Slot) -> Attempt {
        if !self.inputs.mode.trace {
            return Ok(());
        }
        let (mut saved, mut negation) = (None, None);
        match goals[0] {
            Goal::Cut if barrier == Slot::FRAME => {
                self.report(Event::Cut);
                self.draft.first_cut.get_or_insert(self.asm.here());
            }
            Goal::Either => saved = Some(self.asm.define(|to| Instr::Trace(Event::FirstSide(to)))),
            Goal::Not => negation = Some(self.start_negation(goals)?),
            Goal::Or | Goal::End => self.end_side(),
            _ => {}
        }
        if let Goal::Pi(_) | Goal::Assume(_) | Goal::Either | Goal::Not = goals[0] {
            self.draft.blocks.push(OpenBlock {
                outer_variables: None,
                saved,
                negation,
            });
        }
        Ok(())
    }

    fn start_negation(&mut self, goals: &[Goal]) -> Attempt<Negation> {
        let first_atom = goals.iter().find_map(|goal| match *goal {
            Goal::Call(_, at) => Some(at),
            _ => None,
        });
        self.asm.start_goal(first_atom.unwrap_or(self.clause.at));
        let goal = match *goals {
            [_, Goal::Call(atom, _), Goal::End, ..] => self.put(atom)?.slot,
            _ => self.load(Cell::NOTHING).slot,
        };
        let saved = self.asm.allocate();
        self.report(Event::Negate(Negation { goal, saved }));
        Ok(Negation { goal, saved })
    }

    fn end_side(&mut self) {
        let Some(block) = self.draft.blocks.last() else {
            return;
        };
        let (outer_variables, negation) = (block.outer_variables, block.negation);
        if let Some(first) = outer_variables {
            self.end_scope(first);
        }
        if let Some(negation) = negation {
            self.report(Event::Refuted(negation));
        }
    }

    /// Comes after the code of a step.
    pub fn note_step_made(&mut self, goal: &Goal) {
        let Draft {
            in_scope, blocks, ..
        } = &mut self.draft;
        let Some(block) = blocks.last_mut() else {
            return;
        };
        match goal {
            Goal::Either | Goal::Not => block.outer_variables = Some(in_scope.len()),
            &Goal::Pi(var) => {
                let constant = in_scope.last_mut().filter(|named| named.var == var);
                let is_named = constant.map(|named| named.is_constant = true).is_some();
                block.outer_variables = Some(in_scope.len() - usize::from(is_named));
            }
            // The variables of an assumed clause are no part of this one.
            Goal::Assume(assumptions) => {
                for assumption in assumptions {
                    if let Assumption::Clause(id) = assumption {
                        let locals = &self.view.unit.clauses[id.0 as usize].locals;
                        in_scope.retain(|named| !locals.contains(&named.var));
                    }
                }
            }
            Goal::Or => {
                if let Some(saved) = block.saved {
                    self.asm.read(saved);
                    self.report(Event::NextSide(saved));
                }
            }
            Goal::End => {
                if let Some(negation) = blocks.pop().and_then(|block| block.negation) {
                    self.asm.read(negation.goal);
                    self.asm.read(negation.saved);
                    self.report(Event::Negated(negation));
                }
            }
            _ => {}
        }
    }

    /// Files the note, just before the code is added.
    pub fn file_note(&mut self) -> Attempt {
        if !self.is_noted() {
            return Ok(());
        }
        self.end_scope(0);
        let mut variables = std::mem::take(&mut self.draft.ended);
        variables.sort_by_key(|named| named.scope.start);
        let names: usize = variables.iter().map(|named| named.name.len()).sum();
        (self.compiler.extras).add(size_of_val(&variables[..]) + names)?;
        let start = self.compiler.code.end();
        Ok(self.compiler.notes.push(ClauseNote {
            code: start..Pc(start.0 + self.asm.here()),
            at: self.clause.at,
            is_assumed: self.draft.is_assumed,
            is_rule: !self.clause.body.is_empty(),
            first_cut: self.draft.first_cut.unwrap_or(0),
            variables: variables.into(),
        })?)
    }
}
