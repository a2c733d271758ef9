//! Clauses that are held in terms, and so known only at run time.

use super::assumptions::skeleton;
use super::error::{Cause, Stop};
use super::frames::Frame;
use super::solver::{Goal, Solver};
use crate::compile::{Compiler, Pc, PredId, Slot, Subject};
use crate::ledger::Stack;
use crate::term::{Attempt, Cell, Fail, Phase, Tag};
use crate::typed::{Builtin, Role};
use crate::unify::Unifier;

/// The outermost connective of a clause.
#[derive(Clone, Copy)]
enum Formula {
    Both(Cell, Cell),
    Rule { head: Cell, premise: Cell },
    Every { ty: Cell, function: Cell },
    Atom(Cell),
}

fn formula(unifier: &mut Unifier, term: Cell) -> Attempt<Formula> {
    let term = unifier.reducer().whnf(term)?;
    let heap = unifier.heap();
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

fn connect(unifier: &mut Unifier, connective: Builtin, left: Cell, right: Cell) -> Attempt<Cell> {
    let heap = unifier.heap_mut();
    heap.apply(
        Phase::Building,
        heap.symbols.bare(connective.id()),
        &[left, right],
    )
}

pub(super) fn unbound_head(role: &str) -> Stop {
    Cause::Message(format!("{role} has an unbound variable as its head")).into()
}

/// Pushes the arguments that a call of an atom in weak head normal form passes.
fn push_atom(solver: &mut Solver, compiler: &mut Compiler, atom: Cell) -> Result<PredId, Stop> {
    let goal = Goal::of(&solver.unifier, atom);
    let head = goal.head.ok_or_else(|| unbound_head("an assumed clause"))?;
    let pred = compiler.callee_of(solver.unifier.heap_mut(), head)?;
    let heap = solver.unifier.heap();
    let (args, _) = heap.arguments(atom);
    solver.pushed.extend(goal.local_head(&solver.unifier))?;
    solver.pushed.extend(
        compiler
            .predicate(pred)
            .kept
            .iter()
            .map(|&position| heap.get(args + position)),
    )?;
    Ok(pred)
}

/// Assumes the clauses that a term stands for.
pub(super) fn assume(solver: &mut Solver, compiler: &mut Compiler, term: Cell) -> Result<(), Stop> {
    solver.settle()?;
    let term = solver.unifier.heap_mut().enclose(term);
    if let Formula::Atom(atom) = formula(&mut solver.unifier, term)? {
        return assume_clause(solver, compiler, atom, atom);
    }
    let clauses = split(&mut solver.unifier, term)?;
    clauses
        .iter()
        .rev()
        .try_for_each(|&(clause, head)| assume_clause(solver, compiler, clause, head))
}

fn assume_clause(
    solver: &mut Solver,
    compiler: &mut Compiler,
    clause: Cell,
    head: Cell,
) -> Result<(), Stop> {
    let callee = push_atom(solver, compiler, head)?;
    let pred = compiler.predicate(callee).inner;
    check_assumable(compiler, pred, &solver.pushed)?;
    compiler.allow_assumptions(solver.unifier.heap_mut(), pred)?;
    let mut code = Pc::FAIL;
    // Watched code reports the use of a fact too.
    if clause != head || compiler.inputs().mode.trace {
        // These arguments are only keys, in which the clause's own variables are loose indices.
        for arg in solver.pushed.iter_mut().filter(|arg| !arg.is_closed()) {
            *arg = skeleton(&mut solver.unifier, *arg)?;
        }
        code = compiler.formula_code(solver.unifier.heap_mut(), pred)?;
        solver.pushed.push(clause)?;
    }
    Ok(solver.assume_pushed((pred, compiler.predicate(pred).arity, code))?)
}

fn check_assumable(compiler: &Compiler, pred: PredId, args: &[Cell]) -> Result<(), Cause> {
    Err(Cause::Message(match compiler.predicate(pred).subject {
        Subject::Constant(id, _) => {
            let constant = compiler.inputs().program().constant(id);
            if constant.role == Role::Declared {
                return Ok(());
            }
            format!(
                "a clause for the built-in `{}` cannot be assumed",
                constant.name
            )
        }
        _ if args[0].is(Tag::Fresh) => return Ok(()),
        _ => "an assumed clause has one of its own variables as its head".into(),
    }))
}

#[derive(Clone, Copy)]
enum Splitting {
    Start(Cell),
    /// Puts the connective of this formula round each clause from this index on.
    Wrap(Cell, Formula, usize),
}

/// The clauses of a formula, each with its one head. `pi x\ (a x & b x)` has two.
fn split(unifier: &mut Unifier, term: Cell) -> Attempt<Stack<(Cell, Cell)>> {
    let mut clauses = Stack::new(unifier.heap().ledger());
    let mut work = Stack::collect(unifier.heap().ledger(), [(Splitting::Start(term), 0u32)])?;
    while let Some((task, depth)) = work.pop() {
        unifier.heap_mut().pulse()?;
        let (term, connective, first) = match task {
            Splitting::Wrap(term, connective, first) => (term, connective, first),
            Splitting::Start(term) => {
                let connective = formula(unifier, term)?;
                let wrap = (Splitting::Wrap(term, connective, clauses.len()), depth);
                match connective {
                    Formula::Atom(atom) => clauses.push((atom, atom))?,
                    Formula::Both(left, right) => {
                        work.extend([right, left].map(|side| (Splitting::Start(side), depth)))?
                    }
                    Formula::Rule { head, .. } => {
                        work.extend([wrap, (Splitting::Start(head), depth)])?
                    }
                    Formula::Every { function, .. } => {
                        let function = unifier.reducer().whnf(function)?;
                        work.extend([
                            wrap,
                            (Splitting::Start(unifier.under_binder(function)?), depth + 1),
                        ])?;
                    }
                }
                continue;
            }
        };
        if let [(only, _)] = &mut clauses[first..] {
            *only = term;
            continue;
        }
        for (clause, _) in &mut clauses[first..] {
            *clause = match connective {
                Formula::Every { ty, .. } => {
                    let function =
                        unifier
                            .heap_mut()
                            .new_lam(Phase::Building, 1, *clause, depth == 0)?;
                    connect(unifier, Builtin::Pi, ty, function)?
                }
                Formula::Rule { premise, .. } => connect(unifier, Builtin::If, *clause, premise)?,
                Formula::Both(..) | Formula::Atom(_) => *clause,
            };
        }
    }
    Ok(clauses)
}

/// Unifies the call's arguments with the head of a clause from [`split`], and returns the goal that
/// is its body.
pub(super) fn open(
    solver: &mut Solver,
    compiler: &mut Compiler,
    frame: Frame,
    mut clause: Cell,
) -> Result<Cell, Stop> {
    let (unifier, mut body) = (&mut solver.unifier, None);
    let head = loop {
        clause = match formula(unifier, clause)? {
            Formula::Atom(atom) => break atom,
            Formula::Both(..) => return Err(Fail.into()),
            Formula::Rule { head, premise } => {
                body = Some(body.map_or(Ok(premise), |later| {
                    connect(unifier, Builtin::And, premise, later)
                })?);
                head
            }
            Formula::Every { ty, function } => {
                let var = unifier.new_clause_variable(ty)?;
                unifier
                    .heap_mut()
                    .apply(Phase::Building, function, &[var])?
            }
        };
    };
    push_atom(solver, compiler, head)?;
    let unifier = &mut solver.unifier;
    let mut args = solver.pushed.iter().enumerate();
    args.try_for_each(|(position, &arg)| unifier.unify(frame.get(Slot::argument(position)), arg))?;
    solver.pushed.clear();
    Ok(body.unwrap_or_else(|| unifier.heap().symbols.bare(Builtin::True.id())))
}
