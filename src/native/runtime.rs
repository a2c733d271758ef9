//! The functions that native code calls.
//!
//! Each takes the solver, what the loop has borrowed, and the instruction and frame that are running.

use crate::compile::{Instr, Pc};
use crate::machine::{Exit, FrameId, Lent, Point, Solver, get_expanded, get_higher_order};
use crate::term::Cell;

#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u32)]
pub(super) enum Status {
    Done,
    Backtrack,
    // With each of the rest native code returns, and the value is a point.
    Stopped,
    Poll,
    Rare,
    /// A pair is delayed, so the interpreter must go on.
    Delayed,
    /// The instruction is newer than the translation.
    Missing,
}

/// It is returned in two registers.
#[repr(C)]
pub(super) struct Outcome {
    pub value: Cell,
    pub status: Status,
}

/// What a function gives for a term when it has none to give. No cell is all zeros.
const NO_TERM: Cell = Cell::link(0, 0);

pub(super) type Function =
    extern "sysv64" fn(&mut Solver, &Lent, Pc, FrameId, Cell, Cell) -> Outcome;

/// `next` is where the interpreter would go on after a success, and `after` follows the instruction.
#[inline(always)]
fn conclude(solver: &Solver, result: Result<(Cell, Point), Exit>, after: Point) -> Outcome {
    let is_plain = solver.unifier.pairs().is_empty() && !solver.unifier.heap().budget.is_stopped();
    match result {
        Ok((value, _)) if is_plain => Outcome {
            value,
            status: Status::Done,
        },
        Err(Exit::Failed) if is_plain => Outcome {
            value: NO_TERM,
            status: Status::Backtrack,
        },
        _ => leave(solver, result.map(|(_, next)| next), after),
    }
}

#[cold]
fn leave(solver: &Solver, result: Result<Point, Exit>, after: Point) -> Outcome {
    let (status, point) = match result {
        _ if solver.unifier.heap().budget.is_stopped() => (Status::Stopped, after),
        Ok(next) => (Status::Delayed, next),
        Err(Exit::Failed) => (Status::Delayed, after.at(Pc::FAIL)),
        Err(Exit::Poll) => (Status::Poll, after),
        Err(Exit::Rare) => (Status::Rare, after),
    };
    Outcome {
        value: point.link(),
        status,
    }
}

/// Defines a function whose body gives a value, after which the next instruction runs.
macro_rules! giving_a_value {
    ($($(#[$doc:meta])* fn $name:ident($solver:ident, $lent:pat, $at:pat, $first:pat, $second:pat) $body:block)*) => {$(
        $(#[$doc])*
        pub(super) extern "sysv64" fn $name($solver: &mut Solver, lent: &Lent, pc: Pc, frame: FrameId, $first: Cell, $second: Cell) -> Outcome {
            let (after, $lent, $at) = (Point { pc: pc.next(), frame }, lent, Point { pc, frame });
            let result: Result<Cell, _> = $body;
            conclude($solver, result.map(|value| (value, after)).map_err(Exit::from), after)
        }
    )*};
}

/// Defines a function whose body gives the point at which to go on.
macro_rules! giving_a_point {
    ($($(#[$doc:meta])* fn $name:ident($solver:ident, $lent:pat, $at:pat, $first:pat, $second:pat) $body:block)*) => {$(
        $(#[$doc])*
        pub(super) extern "sysv64" fn $name($solver: &mut Solver, lent: &Lent, pc: Pc, frame: FrameId, $first: Cell, $second: Cell) -> Outcome {
            let ($lent, $at) = (lent, Point { pc, frame });
            let result: Result<Point, Exit> = $body;
            conclude($solver, result.map(|next| (next.link(), next)), Point { pc: pc.next(), frame })
        }
    )*};
}

/// The operands of the instruction at a point, which native code knows the kind of.
macro_rules! operands {
    ($lent:ident, $at:ident, $pattern:pat) => {
        let $pattern = *$lent.instr($at.pc) else {
            unreachable!("an instruction that has been translated keeps its kind")
        };
    };
}

giving_a_value! {
    fn unify_or_pause(solver, _, _, left, right) {
        solver.unifier.unify_or_pause(left, right).map(|()| NO_TERM)
    }

    fn go_on_reducing(solver, lent, at, root, term) {
        // After a pause, a `Solve` would build its goal anew and so lose what had been done.
        let may_pause = !matches!(lent.instr(at.pc), Instr::Solve(_));
        solver.unifier.reducer().go_on_reducing(root, term, may_pause)
    }

    /// The weak head normal form of a term, if that is rigid.
    fn rigid_form(solver, _, _, term, _) {
        let form = solver.unifier.reducer().reduce(term, true);
        form.map(|form| if solver.unifier.is_rigid(form) { form } else { NO_TERM })
    }

    /// The structure whose arguments a `Get` has still to match, if there is one.
    fn get_unreduced(solver, lent, at, term, _) {
        let get = lent.instr(at.pc).as_get().expect("only a `Get` calls this");
        let form = get_higher_order(&mut solver.unifier, lent.frames.frame(at.frame), get, term);
        form.map(|form| form.unwrap_or(NO_TERM))
    }

    fn expanded(solver, lent, at, term, _) {
        operands!(lent, at, Instr::GetExpanded { to, .. });
        get_expanded(&mut solver.unifier, term).inspect(|&function| lent.frames.frame(at.frame).set(to, function))
    }

    fn assume(solver, lent, at, _, _) {
        operands!(lent, at, Instr::Assume { pred, code, ref cells });
        solver.assume(lent.compiler, lent.frames.frame(at.frame), pred, code, cells).map(|()| NO_TERM)
    }
}

giving_a_point! {
    /// Has the interpreter run one instruction.
    fn interpret(solver, lent, at, _, _) {
        solver.run_one(lent, at)
    }

    fn backtrack(solver, _, _, _, _) {
        Ok(solver.choices.backtrack(&mut solver.unifier, &mut solver.assumptions))
    }

    fn solve(solver, lent, at, _, _) {
        operands!(lent, at, Instr::Solve(ref solve));
        solver.solve(lent, at.at(at.pc.next()), solve)
    }

    fn solve_goal(solver, lent, at, goal, _) {
        operands!(lent, at, Instr::Solve(ref solve));
        solver.solve_goal(lent, at.at(at.pc.next()), solve, goal)
    }

    fn unify_and_return(solver, lent, at, left, right) {
        let unified = solver.unifier.unify(left, right).map_err(Exit::from);
        unified.map(|()| lent.frames.frame(at.frame).continuation())
    }

    fn try_assumed(solver, lent, at, _, _) {
        operands!(lent, at, Instr::TryAssumed(ref call));
        solver.try_assumed(lent.compiler.code(), lent.frames.frame(at.frame), call, None).map_err(Exit::from)
    }
}
