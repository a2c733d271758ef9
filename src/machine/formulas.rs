//! Goals and clauses that are held in terms, and so known only at run time.

use super::Machine;
use super::error::Cause;
use super::frames::{Frame, Registers};
use crate::compile::{Operands, Pc, PredId, Slot, Subject, WIDTH};
use crate::reduce::is_abstraction;
use crate::stack::guarded;
use crate::term::{Attempt, Cell, Fail, Phase, Tag};
use crate::typed::{Builtin, Role};

/// About what one clause takes, first in the list of a formula's clauses and then when assumed.
const ASSUMPTION_BYTES: usize = 96;

/// The outermost connective of a clause.
enum Formula {
    Both(Cell, Cell),
    Rule { head: Cell, premise: Cell },
    Every { ty: Cell, function: Cell },
    Atom(Cell),
}

impl Machine {
    /// Calls `head` applied to `args`.
    #[inline(never)]
    pub(super) fn solve(
        &mut self,
        registers: Registers,
        head: Slot,
        args: &Operands,
        barrier: Slot,
        keep: u16,
    ) -> Attempt<Registers> {
        let frame = registers.frame;
        self.settle()?;
        let (mut goal, mut extra) = (self.heap().follow(frame.get(head)), args.count);
        if !goal.is(Tag::Struct) {
            if extra > 0 {
                (goal, extra) = (self.application(frame, goal, args)?, 0);
            }
            goal = self.unifier.reducer.whnf(goal)?;
            if !goal.is(Tag::Struct) {
                let pred = self.push_atom(goal, "a goal")?;
                return self.call_pushed(registers, pred, keep);
            }
        }
        let heap = &mut self.unifier.reducer.heap;
        let symbol = if extra > 0 {
            heap.symbols.widened(goal.symbol(), extra.into())
        } else {
            goal.symbol()
        };
        let pred = self.compiler.callee_of(heap, symbol)?;
        let predicate = self.compiler.predicate(pred);

        // The new frame may overlap the old one, so that is read first.
        let mut operands = [Cell::NOTHING; WIDTH];
        for position in 0..extra {
            operands[usize::from(position) % WIDTH] = frame.get(args.slot(position));
        }
        let mark = predicate
            .takes_barrier
            .then(|| self.barrier(frame, barrier));
        let opened = self.open_frame(registers, keep);
        let given = self.heap().arity(goal);
        for (at, &position) in predicate.kept.iter().enumerate() {
            let arg = match position.checked_sub(given) {
                Some(operand) => operands[operand as usize % WIDTH],
                None => self.heap().arg(goal, position),
            };
            opened.set(Slot::argument(at), arg);
        }
        if let Some(mark) = mark {
            opened.set(Slot::argument(predicate.kept.len()), mark);
        }
        self.enter(opened, pred)
    }

    /// Pushes the arguments that a call of an atom in weak head normal form passes.
    fn push_atom(&mut self, mut atom: Cell, role: &str) -> Attempt<PredId> {
        if is_abstraction(atom) || self.unifier.flexible_head(atom).is_some() {
            let message = format!("{role} has an unbound variable as its head");
            return Err(self.raise(None, Cause::Message(message)));
        }
        let heap = &mut self.unifier.reducer.heap;
        let (args, count) = heap.arguments(atom);
        let pred = if atom.is(Tag::Struct) {
            self.compiler.callee_of(heap, atom.symbol())?
        } else {
            if atom.is(Tag::App) {
                atom = heap.app_head(atom);
            }
            self.pushed.push(atom);
            self.compiler.callee(heap, Subject::Local(count as usize))?
        };
        self.pushed.extend(
            self.compiler
                .predicate(pred)
                .kept
                .iter()
                .map(|&position| heap.get(args + position)),
        );
        Ok(pred)
    }

    fn formula(&mut self, term: Cell) -> Attempt<Formula> {
        let term = self.unifier.reducer.whnf(term)?;
        let heap = self.heap();
        let builtin = term
            .is(Tag::Struct)
            .then(|| Builtin::from_id(heap.symbols.constant(term.symbol())));
        let arg = |position| heap.arg(term, position);
        Ok(match builtin.flatten() {
            Some(Builtin::And | Builtin::Ampersand) => Formula::Both(arg(0), arg(1)),
            Some(Builtin::If) => Formula::Rule {
                head: arg(0),
                premise: arg(1),
            },
            Some(Builtin::Implies) => Formula::Rule {
                head: arg(1),
                premise: arg(0),
            },
            Some(Builtin::Pi) => Formula::Every {
                ty: arg(0),
                function: arg(1),
            },
            _ => Formula::Atom(term),
        })
    }

    fn connect(&mut self, connective: Builtin, left: Cell, right: Cell) -> Attempt<Cell> {
        let heap = self.heap_mut();
        let constant = heap.symbols.shape(connective.id(), 0);
        heap.apply(Phase::Building, constant, &[left, right])
    }

    /// Assumes the clauses that a term stands for.
    #[inline(never)]
    pub(super) fn assume_formula(&mut self, formula: Cell) -> Attempt {
        self.settle()?;
        if let Formula::Atom(atom) = self.formula(formula)? {
            return self.assume_clause(atom, atom);
        }
        let mut clauses = Vec::new();
        self.split(formula, 0, &mut clauses)?;
        clauses
            .into_iter()
            .rev()
            .try_for_each(|(clause, head)| self.assume_clause(clause, head))
    }

    fn assume_clause(&mut self, clause: Cell, head: Cell) -> Attempt {
        let callee = self.push_atom(head, "an assumed clause")?;
        let pred = self.compiler.predicate(callee).inner;
        self.check_assumable(pred, head)?;
        let heap = &mut self.unifier.reducer.heap;
        for arg in &mut self.pushed {
            *arg = Some(heap.follow(*arg))
                .filter(|arg| arg.is_closed() || clause == head)
                .unwrap_or(Cell::NOTHING);
        }
        let mut code = Pc::FAIL;
        if clause != head {
            code = self.compiler.formula_code(heap, pred)?;
            self.pushed.push(clause);
        }
        self.assume_pushed(pred, code)
    }

    fn check_assumable(&mut self, pred: PredId, head: Cell) -> Attempt {
        let message = match self.compiler.predicate(pred).subject {
            Subject::Constant(id, _) => {
                let constant = self.compiler.source.program().constant(id);
                if constant.role == Role::Declared {
                    return Ok(());
                }
                format!(
                    "a clause for the built-in `{}` cannot be assumed",
                    constant.name
                )
            }
            _ if head.is(Tag::Fresh)
                || head.is(Tag::App) && self.heap().app_head(head).is(Tag::Fresh) =>
            {
                return Ok(());
            }
            _ => "an assumed clause has one of its own variables as its head".into(),
        };
        Err(self.raise(None, Cause::Message(message)))
    }

    /// Adds the clauses of `formula`, which is under `depth` binders, each with its one head.
    fn split(&mut self, formula: Cell, depth: u32, clauses: &mut Vec<(Cell, Cell)>) -> Attempt {
        self.heap_mut().pulse()?;
        self.heap_mut()
            .check_room(clauses.len() * ASSUMPTION_BYTES)?;
        let first = clauses.len();
        let connective = self.formula(formula)?;
        match connective {
            Formula::Atom(atom) => clauses.push((atom, atom)),
            Formula::Both(left, right) => {
                guarded(|| self.split(left, depth, clauses))?;
                guarded(|| self.split(right, depth, clauses))?;
            }
            Formula::Rule { head, premise } => {
                guarded(|| self.split(head, depth, clauses))?;
                if let [(only, _)] = &mut clauses[first..] {
                    *only = formula;
                    return Ok(());
                }
                for (clause, _) in &mut clauses[first..] {
                    *clause = self.connect(Builtin::If, *clause, premise)?;
                }
            }
            Formula::Every { ty, function } => {
                let function = self.unifier.reducer.whnf(function)?;
                let body = self.unifier.under_binder(function)?;
                guarded(|| self.split(body, depth + 1, clauses))?;
                if let [(only, _)] = &mut clauses[first..] {
                    *only = formula;
                    return Ok(());
                }
                for (clause, _) in &mut clauses[first..] {
                    let function =
                        self.heap_mut()
                            .new_lam(Phase::Building, 1, *clause, depth == 0)?;
                    *clause = self.connect(Builtin::Pi, ty, function)?;
                }
            }
        }
        Ok(())
    }

    /// Unifies the call's arguments with the head of a clause from [`Machine::split`], and returns
    /// the goal that is its body.
    #[inline(never)]
    pub(super) fn open_formula(&mut self, frame: Frame, mut clause: Cell) -> Attempt<Cell> {
        let mut body = None;
        let head = loop {
            clause = match self.formula(clause)? {
                Formula::Atom(atom) => break atom,
                Formula::Both(..) => return Err(Fail),
                Formula::Rule { head, premise } => {
                    body = Some(body.map_or(Ok(premise), |later| {
                        self.connect(Builtin::And, premise, later)
                    })?);
                    head
                }
                Formula::Every { ty, function } => {
                    let var = self.unifier.new_clause_variable(ty)?;
                    self.heap_mut().apply(Phase::Building, function, &[var])?
                }
            };
        };
        self.push_atom(head, "an assumed clause")?;
        self.pushed
            .drain(..)
            .enumerate()
            .try_for_each(|(position, arg)| {
                self.unifier.unify(frame.get(Slot::argument(position)), arg)
            })?;
        Ok(body.unwrap_or_else(|| self.heap_mut().symbols.shape(Builtin::True.id(), 0)))
    }
}
