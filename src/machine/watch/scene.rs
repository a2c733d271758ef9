//! The machine as a watcher sees it: calls, the clauses that made them, and assumptions.

use crate::check::Checked;
use crate::compile::{
    ClauseNote, Compiler, NamedSlot, Origin, Pc, PredId, Slot, Subject, WatcherSlot,
};
use crate::ledger::Stack;
use crate::machine::callers::source_goal;
use crate::machine::frames::{Frame, FrameId, Point, Window};
use crate::machine::solver::Solver;
use crate::term::{Attempt, Cell, Heap, Level, Phase};
use crate::typed::{Position, Role};

pub(in crate::machine) struct Scene<'a> {
    pub solver: &'a mut Solver,
    pub compiler: &'a Compiler,
    pub frames: Window<'a>,
}

/// The frame of a predicate's wrapper: the arguments of a call, then the [`WatcherSlot`]s.
#[derive(Clone, Copy)]
pub(super) struct Call<'a> {
    pub frame: Frame<'a>,
    pub pred: PredId,
    pub arity: usize,
}

impl Call<'_> {
    pub fn get(self, slot: WatcherSlot) -> Cell {
        self.frame.get(slot.after(self.arity))
    }

    pub fn set(self, slot: WatcherSlot, number: Cell) {
        self.frame.set(slot.after(self.arity), number);
    }

    /// 1 for a goal of the query.
    pub fn depth(self) -> u32 {
        self.get(WatcherSlot::Depth).id()
    }

    pub fn level(self) -> Level {
        Level(self.get(WatcherSlot::Level).id())
    }
}

/// Who defines a predicate.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Author {
    User,
    Library,
    /// A built-in, or a predicate of the embedding program.
    System,
}

/// A clause that `=>` has added.
#[derive(Clone, Copy)]
pub(super) struct Assumed {
    /// The whole of a formula, or the head of a clause that is written in the program.
    pub term: Cell,
    pub source: AssumedSource,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum AssumedSource {
    Written { at: Position, is_rule: bool },
    Formula,
}

impl AssumedSource {
    pub fn of(note: &ClauseNote) -> AssumedSource {
        AssumedSource::Written {
            at: note.at,
            is_rule: note.is_rule,
        }
    }

    /// The clause, given the text of its [`Assumed::term`].
    pub fn clause(self, text: &str) -> String {
        match self {
            AssumedSource::Written { is_rule: true, .. } => format!("{text} :- …"),
            _ => text.to_owned(),
        }
    }

    pub fn origin(self, checked: &Checked) -> String {
        match self {
            AssumedSource::Written { at, .. } => match checked.locate(at).line {
                0 => "assumed in the query".into(),
                _ => format!("assumed at {}", checked.line_of(at)),
            },
            AssumedSource::Formula => "assumed".into(),
        }
    }
}

impl<'a> Scene<'a> {
    pub(super) fn checked(&self) -> &'a Checked {
        self.compiler.inputs().checked()
    }

    pub(super) fn heap(&mut self) -> &mut Heap {
        self.solver.unifier.heap_mut()
    }

    pub(super) fn call_in(&self, frame: FrameId, pred: PredId) -> Call<'a> {
        Call {
            frame: self.frames.frame(frame),
            pred,
            arity: self.compiler.predicate(pred).arity,
        }
    }

    /// Fills the slots of a call that has just been made.
    pub(super) fn open(&mut self, call: Call) {
        let outer = self.calls_round(call.frame.continuation()).next();
        let depth = outer.map_or(0, Call::depth) + 1;
        call.set(WatcherSlot::Depth, Cell::number(depth));
        let level = self.solver.unifier.level();
        call.set(WatcherSlot::Level, Cell::number(level.0));
        call.set(WatcherSlot::Inside, Cell::number(0));
        call.set(WatcherSlot::AtExit, Cell::number(0));
        // The wrapper's own call is no step of the program, and nor is a call of a built-in.
        let is_built_in = self.author(call.pred) == Author::System;
        self.heap().budget.refund(1 + u64::from(is_built_in));
    }

    /// The calls that are running at `point`, innermost first.
    pub(super) fn calls_round(&self, point: Point) -> impl Iterator<Item = Call<'a>> {
        let callers = self.frames.callers(point);
        callers.filter_map(|caller| match self.compiler.code().origin(caller.pc) {
            Origin::Tracer(pred) => Some(self.call_in(caller.frame, pred)),
            _ => None,
        })
    }

    /// The nearest point of a written clause that `point` is or returns to, and the goal there.
    pub(super) fn site(&self, point: Point) -> Option<(Point, Position)> {
        let code = self.compiler.code();
        let mut callers = self.frames.callers(point);
        callers.find_map(|caller| Some((caller, source_goal(code, caller.pc)?.1)))
    }

    pub(super) fn place_of(&self, call: Call) -> Option<Position> {
        self.site(call.frame.continuation()).map(|(_, at)| at)
    }

    /// Whether a call only tests if its clause applies: a cut comes after it, and other clauses too.
    pub(super) fn is_guard(&self, call: Call) -> bool {
        let pc = call.frame.continuation().pc;
        let (Some(note), Origin::Clause(predicate)) =
            (self.compiler.note_at(pc), self.compiler.code().origin(pc))
        else {
            return false;
        };
        let last = self.compiler.inputs().definition(predicate).last();
        let clauses = &self.checked().program.unit.clauses;
        note.has_cut_after(pc) && last.is_some_and(|last| clauses[last.0 as usize].at != note.at)
    }

    /// The variables of the nearest written clause that `point` is in or returns to, with their
    /// values, and where that clause is.
    pub(super) fn variables(
        &self,
        point: Point,
    ) -> impl Iterator<Item = (&'a NamedSlot, Cell, Position)> + use<'a> {
        let (compiler, frames) = (self.compiler, self.frames);
        let mut callers = frames.callers(point);
        let clause = callers.find_map(|caller| {
            let running = Pc(caller.pc.0.checked_sub(1)?);
            Some((compiler.note_at(running)?, running, caller.frame))
        });
        clause.into_iter().flat_map(move |(note, pc, frame)| {
            let named = note.variables_at(pc);
            named.map(move |named| (named, frames.frame(frame).get(named.slot), note.at))
        })
    }

    pub(super) fn author(&self, pred: PredId) -> Author {
        let Subject::Constant(id, _) = self.compiler.predicate(pred).subject else {
            return Author::User;
        };
        let (inputs, checked) = (self.compiler.inputs(), self.checked());
        let (constant, clauses) = (checked.program.constant(id), &checked.program.unit.clauses);
        let first_clause = inputs.definition(id).first();
        let at = first_clause.map_or(constant.declared_at, |id| Some(clauses[id.0 as usize].at));
        match constant.role {
            Role::Declared if at.is_some_and(|at| checked.is_in_library(at)) => Author::Library,
            Role::Declared => Author::User,
            _ => Author::System,
        }
    }

    pub(super) fn goal(&mut self, call: Call) -> Attempt<Cell> {
        let args = (0..call.arity).map(|position| call.frame.get(Slot::argument(position)));
        self.atom(call.pred, args)
    }

    /// The atom whose arguments, as a call passes them, are `args`. One that is not known
    /// becomes a variable.
    pub(super) fn atom(&mut self, pred: PredId, args: impl Iterator<Item = Cell>) -> Attempt<Cell> {
        let scope = self.solver.unifier.current_scope();
        let heap = self.solver.unifier.heap_mut();
        let mut parts = Stack::new(heap.ledger());
        if let Subject::Constant(constant, _) = self.compiler.predicate(pred).subject {
            parts.push(heap.symbols.bare(constant))?;
        }
        for arg in args {
            parts.push(match arg {
                Cell::NOTHING => heap.new_var(Phase::Building, scope)?,
                _ => heap.enclose(arg),
            })?;
        }
        heap.apply(Phase::Building, parts[0], &parts[1..])
    }

    /// One of a predicate's assumptions, counted from 1 and the oldest. It is `None` if it stands
    /// for the clauses of an imported module.
    pub(super) fn assumed(&mut self, pred: PredId, position: u32) -> Attempt<Option<Assumed>> {
        let (code, cells) = self.solver.assumptions.member(pred, position);
        let cells = Stack::collect(self.solver.unifier.heap().ledger(), cells.iter().copied())?;
        let arity = self.compiler.predicate(pred).arity;
        let (term, source) = match self.compiler.note_at(code) {
            Some(note) if note.is_assumed => (
                self.atom(pred, cells[..arity].iter().copied())?,
                AssumedSource::of(note),
            ),
            _ if cells.len() > arity => (cells[arity], AssumedSource::Formula),
            _ => return Ok(None),
        };
        Ok(Some(Assumed { term, source }))
    }
}
