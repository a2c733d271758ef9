//! The run loop, and the state that it changes.
//!
//! The loop borrows the code and the stack of frames, which therefore cannot grow under it. An
//! instruction that needs either to, or that needs the world, makes the loop return to the machine.

mod calls;
mod operations;

use super::arithmetic::{check, remainder};
use super::assumptions::Assumptions;
use super::choices::Choices;
use super::evaluate::Evaluator;
use super::frames::{Frame, Point, Window};
use super::pacing::Fuel;
use super::structures::{
    application, application_to_one, checked_variable, get_expanded, get_structure, head_normalise,
    put_structure, redex,
};
use super::switches::{guard, switch, switch_body, switch_table};
use crate::compile::{Compiler, Instr, Pc};
use crate::ledger::Stack;
use crate::term::{Cell, Fail, Level, Phase, Scope};
use crate::typed::Builtin;
use crate::unify::Unifier;
pub(super) use calls::Goal;

/// The state of a search. Each part keeps its own invariant, and knows nothing of this.
pub(crate) struct Solver {
    pub unifier: Unifier,
    pub choices: Choices,
    pub assumptions: Assumptions,
    pub(super) evaluator: Evaluator,
    /// Operands that an instruction had no room for.
    pub pushed: Stack<Cell>,
    pub fuel: Fuel,
    /// The call at which the fuel ran out, and how many arguments it has.
    pub polled_call: (Point, usize),
    /// The goal of a `Solve` whose predicate has to be declared first.
    pub(super) undeclared: Option<Goal>,
}

/// Why the loop stopped.
#[derive(Clone, Copy)]
pub(crate) enum Exit {
    /// Inside the loop, the instruction failed. Outside it, the budget says why the run stopped.
    Failed,
    /// A call has found the fuel spent.
    Poll,
    /// The instruction is one for the machine to run.
    Rare,
}

impl From<Fail> for Exit {
    #[inline(always)]
    fn from(_: Fail) -> Exit {
        Exit::Failed
    }
}

/// Something that can take the loop's place, and does just what it would.
pub(crate) trait Accelerator: Send {
    /// As [`Solver::run`].
    fn run(&mut self, solver: &mut Solver, lent: &Lent, start: Point) -> (Exit, Point);
}

/// What the loop reads.
pub(crate) struct Lent<'a> {
    pub compiler: &'a Compiler,
    instrs: &'a [Instr],
    pub frames: Window<'a>,
}

/// What the loop keeps out of memory.
struct Registers<'a> {
    next: std::slice::Iter<'a, Instr>,
    frame: Frame<'a>,
}

impl<'a> Lent<'a> {
    pub fn new(compiler: &'a Compiler, frames: Window<'a>) -> Lent<'a> {
        Lent {
            compiler,
            instrs: compiler.code().instrs(),
            frames,
        }
    }

    #[cfg(native)]
    #[inline(always)]
    pub fn instr(&self, pc: Pc) -> &'a Instr {
        &self.instrs[pc.0 as usize]
    }

    #[inline(always)]
    fn from(&self, pc: Pc) -> std::slice::Iter<'a, Instr> {
        self.instrs[pc.0 as usize..].iter()
    }

    #[inline(always)]
    fn registers(&self, point: Point) -> Registers<'a> {
        Registers {
            next: self.from(point.pc),
            frame: self.frames.frame(point.frame),
        }
    }

    #[inline(always)]
    fn point(&self, registers: &Registers) -> Point {
        let offset = registers.next.as_slice().as_ptr().addr() - self.instrs.as_ptr().addr();
        registers.frame.at(Pc((offset / size_of::<Instr>()) as u32))
    }
}

impl Solver {
    pub fn new(unifier: Unifier) -> Solver {
        let heap = unifier.heap();
        Solver {
            choices: Choices::new(heap),
            assumptions: Assumptions::new(heap.ledger()),
            evaluator: Evaluator::new(heap),
            pushed: Stack::new(heap.ledger()),
            fuel: Fuel::new(heap),
            polled_call: (Point::START, 0),
            undeclared: None,
            unifier,
        }
    }

    /// Returns the point after the instruction at which it stopped.
    #[inline(never)]
    pub fn run(&mut self, lent: &Lent, start: Point) -> (Exit, Point) {
        let mut registers = lent.registers(start);
        loop {
            match self.step(lent, &mut registers) {
                Ok(()) => {}
                Err(Exit::Failed) if !self.unifier.heap().budget.is_stopped() => {
                    let alternative = self
                        .choices
                        .backtrack(&mut self.unifier, &mut self.assumptions);
                    registers = lent.registers(alternative);
                }
                Err(exit) => return (exit, lent.point(&registers)),
            }
        }
    }

    /// Runs one instruction, and returns where to go on.
    #[cfg(native)]
    #[inline(never)]
    pub fn run_one(&mut self, lent: &Lent, at: Point) -> Result<Point, Exit> {
        let mut registers = lent.registers(at);
        self.step(lent, &mut registers)
            .map(|()| lent.point(&registers))
    }

    #[inline(always)]
    fn step<'a>(&mut self, lent: &Lent<'a>, registers: &mut Registers<'a>) -> Result<(), Exit> {
        let (frame, unifier) = (registers.frame, &mut self.unifier);
        match *registers.next.next().expect("every chunk ends in a jump") {
            Instr::GetConst { slot, value } => unifier.unify_ground(frame.get(slot), value)?,
            Instr::GetValue { left, right } => {
                unifier.unify_or_pause(frame.get(left), frame.get(right))?
            }
            Instr::GetN(ref get) => get_structure(unifier, frame, get, 1, 0)?,
            Instr::GetK(ref get) => get_structure(unifier, frame, get, 1, 1)?,
            Instr::GetNN(ref get) => get_structure(unifier, frame, get, 2, 0b00)?,
            Instr::GetKN(ref get) => get_structure(unifier, frame, get, 2, 0b01)?,
            Instr::GetNK(ref get) => get_structure(unifier, frame, get, 2, 0b10)?,
            Instr::GetKK(ref get) => get_structure(unifier, frame, get, 2, 0b11)?,
            Instr::GetNew3(ref get) => get_structure(unifier, frame, get, 3, 0)?,
            Instr::GetNew4(ref get) => get_structure(unifier, frame, get, 4, 0)?,
            Instr::GetNew5(ref get) => get_structure(unifier, frame, get, 5, 0)?,
            Instr::Get3(ref get) => get_structure(unifier, frame, get, 3, get.known)?,
            Instr::Get4(ref get) => get_structure(unifier, frame, get, 4, get.known)?,
            Instr::Get5(ref get) => get_structure(unifier, frame, get, 5, get.known)?,
            Instr::GetMany(ref get) => {
                get_structure(unifier, frame, get, get.parts.count, get.known)?
            }
            Instr::GetExpanded { slot, to } => {
                frame.set(to, get_expanded(unifier, frame.get(slot))?)
            }
            Instr::Differ { left, right } => {
                let (left, right) = (
                    unifier.heap().deref(frame.get(left)),
                    unifier.heap().deref(frame.get(right)),
                );
                self.choices
                    .differ(unifier, &mut self.assumptions, left, right)?
            }
            Instr::Settle => self.settle()?,

            Instr::Load { to, value } => frame.set(to, value),
            Instr::NewVar { to } => {
                let scope = unifier.current_scope();
                frame.set(to, unifier.heap_mut().new_lone_var(scope)?)
            }
            Instr::NewCheckedVar { to } => frame.set(to, checked_variable(unifier)?),
            Instr::NewTypeVar { to } => frame.set(
                to,
                unifier.heap_mut().new_var(Phase::Building, Scope::TYPES)?,
            ),
            Instr::Put1(ref put) => put_structure(unifier, frame, put, 1, 0)?,
            Instr::Put2(ref put) => put_structure(unifier, frame, put, 2, 0)?,
            Instr::Put3(ref put) => put_structure(unifier, frame, put, 3, 0)?,
            Instr::Put4(ref put) => put_structure(unifier, frame, put, 4, 0)?,
            Instr::PutMany(ref put) => {
                put_structure(unifier, frame, put, put.parts.count, put.new)?
            }
            Instr::PutApp1 { to, head, arg } => frame.set(
                to,
                application_to_one(unifier.heap_mut(), frame.get(head), frame.get(arg))?,
            ),
            Instr::PutApp { to, head, ref args } => frame.set(
                to,
                application(
                    unifier.heap_mut(),
                    &mut self.pushed,
                    frame,
                    frame.get(head),
                    args,
                )?,
            ),
            Instr::PutRedex { to, head, ref args } => {
                let (heap, pushed) = (unifier.heap_mut(), &mut self.pushed);
                frame.set(to, redex(heap, pushed, frame, frame.get(head), args)?)
            }
            Instr::HeadNormalise { slot } => head_normalise(unifier, frame.get(slot))?,
            Instr::PutLam {
                to,
                body,
                binders,
                closed,
            } => {
                let heap = unifier.heap_mut();
                let body = heap.enclose(frame.get(body));
                frame.set(to, heap.new_lam(Phase::Building, binders, body, closed)?);
            }
            Instr::Push(ref operands) => self.push_operands(frame, operands)?,

            Instr::Add(ref op) => self.binary(frame, op, Builtin::IntAdd, i64::checked_add)?,
            Instr::Subtract(ref op) => {
                self.binary(frame, op, Builtin::IntSubtract, i64::checked_sub)?
            }
            Instr::Multiply(ref op) => {
                self.binary(frame, op, Builtin::IntMultiply, i64::checked_mul)?
            }
            Instr::Div(ref op) => self.binary(frame, op, Builtin::Div, i64::checked_div)?,
            Instr::Mod(ref op) => self.binary(frame, op, Builtin::Mod, remainder)?,
            Instr::AddInt(ref op) => self.with_int(frame, op, Builtin::IntAdd, i64::checked_add)?,
            Instr::SubtractInt(ref op) => {
                self.with_int(frame, op, Builtin::IntSubtract, i64::checked_sub)?
            }
            Instr::MultiplyInt(ref op) => {
                self.with_int(frame, op, Builtin::IntMultiply, i64::checked_mul)?
            }
            Instr::ModInt(ref op) => self.with_int(frame, op, Builtin::Mod, remainder)?,
            Instr::Abs { to, operand } => frame.set(to, self.magnitude(frame.get(operand))?),
            Instr::Less { test, left, right } => {
                check(self.integer(frame.get(left), test)? < self.integer(frame.get(right), test)?)?
            }
            Instr::AtMost { test, left, right } => check(
                self.integer(frame.get(left), test)? <= self.integer(frame.get(right), test)?,
            )?,
            Instr::Within {
                slot,
                builtin,
                ref low,
                ref high,
            } => check((*low..=*high).contains(&self.integer(frame.get(slot), builtin)?))?,
            Instr::Evaluate {
                to,
                function,
                ref args,
            } => frame.set(to, self.evaluate_operands(frame, function, args)?),
            Instr::Compare { test, left, right } => {
                self.compare(test, frame.get(left), frame.get(right))?
            }

            Instr::Call1(ref call) => self.call::<1>(lent, registers, call)?,
            Instr::Call2(ref call) => self.call::<2>(lent, registers, call)?,
            Instr::Call3(ref call) => self.call::<3>(lent, registers, call)?,
            Instr::Call4(ref call) => self.call::<4>(lent, registers, call)?,
            Instr::Call5(ref call) => self.call::<5>(lent, registers, call)?,
            Instr::Call6(ref call) => self.call::<6>(lent, registers, call)?,
            Instr::Call7(ref call) => self.call::<7>(lent, registers, call)?,
            Instr::Call8(ref call) => self.call::<8>(lent, registers, call)?,
            Instr::CallMany(ref call) => {
                self.push_operands(frame, &call.args)?;
                *registers = lent.registers(self.call_pushed(
                    lent,
                    lent.point(registers),
                    call.entry,
                    call.keep,
                )?);
            }
            Instr::Solve(ref solve) => {
                *registers = lent.registers(self.solve(lent, lent.point(registers), solve)?)
            }
            Instr::Proceed => *registers = lent.registers(frame.continuation()),
            Instr::Jump(target) => registers.next = lent.from(target),
            Instr::Fail => return Err(Exit::Failed),

            Instr::Switch(ref cases) => {
                registers.next = lent.from(switch(unifier, frame, cases, true)?)
            }
            Instr::SwitchTable(ref cases) => {
                registers.next = lent.from(switch_table(
                    unifier,
                    lent.compiler.code(),
                    frame,
                    cases,
                    true,
                )?)
            }
            Instr::SwitchBody(ref cases) => {
                registers.next =
                    lent.from(switch_body(unifier, lent.compiler.code(), frame, cases)?)
            }
            Instr::Guard(ref test) => {
                registers.next = lent.from(guard(unifier.heap(), frame, test))
            }
            Instr::Try {
                target,
                otherwise,
                keep,
            } => {
                self.choices
                    .push(unifier, &self.assumptions, frame.at(otherwise), keep, 0)?;
                registers.next = lent.from(target);
            }
            Instr::Retry { target, otherwise } => {
                self.choices.set_alternative(otherwise);
                registers.next = lent.from(target);
            }
            Instr::Trust { target } => {
                self.choices.pop(unifier);
                registers.next = lent.from(target);
            }
            Instr::Cut => self.choices.cut(unifier, frame.id())?,
            Instr::Mark { to } => {
                // Disjunctions alone can search for ever, with no call at which to poll.
                unifier.heap_mut().pulse()?;
                frame.set(to, self.choices.mark());
            }
            Instr::CutTo { mark } => self.choices.cut_to(unifier, frame.get(mark))?,

            Instr::EnterPi { to } => frame.set(to, Cell::fresh(unifier.enter_level()?)),
            Instr::Assume {
                pred,
                code,
                ref cells,
            } => self.assume(lent.compiler, frame, pred, code, cells)?,
            Instr::Leave {
                levels,
                assumptions,
            } => {
                unifier.return_to_level(Level(unifier.level().0 - levels));
                (0..assumptions).for_each(|_| self.assumptions.pop());
            }
            Instr::SaveContext { to } => frame.set(to, self.assumptions.context(unifier)?),
            Instr::RestoreContext { saved } => {
                // Pairs are woken while an imported module's constants still have their level.
                self.choices.settle(unifier)?;
                self.assumptions.restore(unifier, frame.get(saved))?
            }
            Instr::TryAssumed(ref call) => {
                *registers =
                    lent.registers(self.try_assumed(lent.compiler.code(), frame, call, None)?)
            }
            Instr::RetryAssumed(ref call) => {
                let from = Some(self.choices.pop(unifier));
                *registers =
                    lent.registers(self.try_assumed(lent.compiler.code(), frame, call, from)?);
            }

            // Named one by one, so that the jump table needs no range check.
            Instr::NewTypedVar { .. }
            | Instr::EnterTypedPi { .. }
            | Instr::AssumeFormula { .. }
            | Instr::Import(_)
            | Instr::OpenFormula { .. }
            | Instr::Effect(_)
            | Instr::CallHost { .. }
            | Instr::ResumeHost
            | Instr::StartBag
            | Instr::AddToBag { .. }
            | Instr::CloseBag { .. }
            | Instr::Sift(_)
            | Instr::RetrySift(_)
            | Instr::Search
            | Instr::RetrySearch
            | Instr::Answer
            | Instr::Finish
            | Instr::Stop
            | Instr::Halt
            | Instr::Table(_)
            | Instr::Link(_)
            | Instr::LinkAssume(_)
            | Instr::Expand(_)
            | Instr::Trace { .. }
            | Instr::CountCall(_)
            | Instr::CountChoice(_)
            | Instr::Charge(_) => return Err(Exit::Rare),
        }
        Ok(())
    }
}
