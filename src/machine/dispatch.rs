//! The run loop.

use super::Machine;
use super::arithmetic::{check, remainder};
use super::error::Cause;
use super::frames::{Frame, Registers};
use crate::compile::{Instr, Port, PredId};
use crate::term::{Cell, Fail, Phase, Place, Scope};
use crate::typed::{Builtin, ConstId};

/// Why the loop stopped.
#[derive(Clone, Copy)]
pub(super) enum Exit {
    /// Inside the loop, the instruction failed. Outside it, an error or a limit ended the run.
    Failed,
    Finished,
    Answer,
    /// The world is needed, which the loop does not have.
    Effect(ConstId),
    Trace(Port, PredId),
}

impl From<Fail> for Exit {
    #[inline(always)]
    fn from(_: Fail) -> Exit {
        Exit::Failed
    }
}

impl Machine {
    #[inline(never)]
    pub(super) fn run(&mut self, mut registers: Registers) -> (Exit, Registers) {
        loop {
            match self.step(&mut registers) {
                Ok(()) => {}
                Err(Exit::Failed) if self.heap().budget.reached().is_none() => {
                    registers = self.backtrack()
                }
                Err(exit) => return (exit, registers),
            }
        }
    }

    /// Runs one instruction. The rarer ones are apart, to leave the processor's registers to these.
    #[inline(always)]
    fn step(&mut self, registers: &mut Registers) -> Result<(), Exit> {
        let Registers {
            next: current,
            frame,
        } = *registers;
        registers.next = current.offset(1);
        match *current.item() {
            Instr::GetConst { slot, value } => self.unifier.unify_ground(frame.get(slot), value)?,
            Instr::GetValue { left, right } => self
                .unifier
                .unify_inline(frame.get(left), frame.get(right))?,
            Instr::GetN(ref get) => self.get_structure(frame, get, 1, 0)?,
            Instr::GetK(ref get) => self.get_structure(frame, get, 1, 1)?,
            Instr::GetNN(ref get) => self.get_structure(frame, get, 2, 0b00)?,
            Instr::GetKN(ref get) => self.get_structure(frame, get, 2, 0b01)?,
            Instr::GetNK(ref get) => self.get_structure(frame, get, 2, 0b10)?,
            Instr::GetKK(ref get) => self.get_structure(frame, get, 2, 0b11)?,
            Instr::GetNew3(ref get) => self.get_structure(frame, get, 3, 0)?,
            Instr::GetNew4(ref get) => self.get_structure(frame, get, 4, 0)?,
            Instr::GetNew5(ref get) => self.get_structure(frame, get, 5, 0)?,
            Instr::Get3(ref get) => self.get_structure(frame, get, 3, get.known)?,
            Instr::Get4(ref get) => self.get_structure(frame, get, 4, get.known)?,
            Instr::Get5(ref get) => self.get_structure(frame, get, 5, get.known)?,
            Instr::GetMany(ref get) => {
                self.get_structure(frame, get, get.parts.count, get.known)?
            }
            Instr::GetExpanded { slot, to } => frame.set(to, self.get_expanded(frame.get(slot))?),
            Instr::Differ { left, right } => {
                self.differ(self.value(frame, left), self.value(frame, right))?
            }
            Instr::Settle => self.settle()?,

            Instr::Load { to, value } => frame.set(to, value),
            Instr::NewVar { to } => frame.set(to, self.new_variable()?),
            Instr::NewTypeVar { to } => {
                frame.set(to, self.heap_mut().new_var(Phase::Building, Scope::TYPES)?)
            }
            Instr::Put1(ref put) => self.put_structure(frame, put, 1)?,
            Instr::Put2(ref put) => self.put_structure(frame, put, 2)?,
            Instr::Put3(ref put) => self.put_structure(frame, put, 3)?,
            Instr::Put4(ref put) => self.put_structure(frame, put, 4)?,
            Instr::PutMany(ref put) => self.put_structure(frame, put, put.parts.count)?,
            Instr::PutApp1 { to, head, arg } => {
                frame.set(
                    to,
                    self.application_to_one(self.value(frame, head), self.value(frame, arg))?,
                );
            }
            Instr::PutApp { to, head, ref args } => {
                frame.set(to, self.application(frame, self.value(frame, head), args)?)
            }
            Instr::PutLam {
                to,
                body,
                binders,
                closed,
            } => {
                let body = self.value(frame, body);
                frame.set(
                    to,
                    self.heap_mut()
                        .new_lam(Phase::Building, binders, body, closed)?,
                );
            }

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
            Instr::Abs { to, operand } => {
                frame.set(to, self.magnitude(self.value(frame, operand))?)
            }
            Instr::Less { test, left, right } => {
                check(self.integer(frame, left, test)? < self.integer(frame, right, test)?)?
            }
            Instr::AtMost { test, left, right } => {
                check(self.integer(frame, left, test)? <= self.integer(frame, right, test)?)?
            }
            Instr::Within {
                slot,
                builtin,
                ref low,
                ref high,
            } => check((*low..=*high).contains(&self.integer(frame, slot, builtin)?))?,
            Instr::Evaluate {
                to,
                function,
                ref args,
            } => frame.set(to, self.evaluate_operands(frame, function, args)?),

            Instr::Call1(ref call) => *registers = self.call::<1>(*registers, call)?,
            Instr::Call2(ref call) => *registers = self.call::<2>(*registers, call)?,
            Instr::Call3(ref call) => *registers = self.call::<3>(*registers, call)?,
            Instr::Call4(ref call) => *registers = self.call::<4>(*registers, call)?,
            Instr::Call5(ref call) => *registers = self.call::<5>(*registers, call)?,
            Instr::Call6(ref call) => *registers = self.call::<6>(*registers, call)?,
            Instr::Call7(ref call) => *registers = self.call::<7>(*registers, call)?,
            Instr::Call8(ref call) => *registers = self.call::<8>(*registers, call)?,
            Instr::CallMany(ref call) => {
                self.push_operands(frame, &call.args);
                *registers = self.call_pushed(*registers, call.pred, call.keep)?;
            }
            Instr::Solve {
                head,
                barrier,
                keep,
                ref args,
            } => *registers = self.solve(*registers, head, args, barrier, keep)?,
            Instr::Proceed => *registers = self.continuation(frame),
            Instr::Jump(target) => *registers = self.at(target, frame),
            Instr::Fail => return Err(Exit::Failed),

            Instr::Switch(ref switch) => {
                let target = self.switch(frame, switch)?;
                *registers = self.at(target, frame);
            }
            Instr::SwitchTable(ref switch) => {
                let target = self.switch_table(frame, switch)?;
                *registers = self.at(target, frame);
            }
            Instr::SwitchBody(ref switch) => {
                let target = self.switch_body(frame, switch)?;
                *registers = self.at(target, frame);
            }
            Instr::Guard(ref guard) => *registers = self.at(self.guard(frame, guard), frame),
            Instr::Try {
                target,
                otherwise,
                keep,
            } => {
                self.push_choice(frame, keep, otherwise, 0)?;
                *registers = self.at(target, frame);
            }
            Instr::Retry { target, otherwise } => {
                self.set_alternative(otherwise);
                *registers = self.at(target, frame);
            }
            Instr::Trust { target } => {
                self.pop_choice();
                *registers = self.at(target, frame);
            }
            Instr::Cut => self.cut(frame)?,
            Instr::Mark { to } => {
                // Disjunctions alone can search for ever, with no call at which to poll.
                self.heap_mut().pulse()?;
                frame.set(to, self.mark());
            }

            Instr::CutTo { mark } => self.cut_to(frame.get(mark))?,

            Instr::EnterPi { to } => frame.set(to, Cell::fresh(self.next_level()?)),
            Instr::Assume {
                pred,
                code,
                ref cells,
            } => self.assume(frame, pred, code, cells)?,
            Instr::Leave {
                levels,
                assumptions,
            } => self.leave(levels, assumptions),
            Instr::TryAssumed(ref call) => *registers = self.try_assumed(frame, call, None)?,
            // Named one by one, so that the jump table needs no range check.
            Instr::NewTypedVar { .. }
            | Instr::Push(_)
            | Instr::Compare { .. }
            | Instr::EnterTypedPi { .. }
            | Instr::AssumeFormula { .. }
            | Instr::Import(_)
            | Instr::SaveContext { .. }
            | Instr::RestoreContext { .. }
            | Instr::RetryAssumed(_)
            | Instr::OpenFormula { .. }
            | Instr::Effect(_)
            | Instr::StartBag
            | Instr::AddToBag { .. }
            | Instr::CloseBag { .. }
            | Instr::Search
            | Instr::RetrySearch
            | Instr::Answer
            | Instr::Finish
            | Instr::Stop
            | Instr::Halt
            | Instr::Link(_)
            | Instr::Expand(_)
            | Instr::Trace { .. }
            | Instr::CountCall(_)
            | Instr::CountChoice(_)
            | Instr::Charge(_) => *registers = self.rare_step(current, frame)?,
        }
        Ok(())
    }

    #[cold]
    #[inline(never)]
    fn rare_step(&mut self, current: Place<Instr>, frame: Frame) -> Result<Registers, Exit> {
        let next = current.offset(1);
        match *current.item() {
            Instr::NewTypedVar { to, ty } => {
                frame.set(to, self.unifier.new_clause_variable(self.value(frame, ty))?)
            }
            Instr::Push(ref operands) => self.push_operands(frame, operands),
            Instr::Compare { test, left, right } => {
                self.compare(test, frame.get(left), frame.get(right))?
            }

            Instr::EnterTypedPi { to, ty } => {
                self.enter_typed_pi(frame, to, self.value(frame, ty))?
            }
            Instr::AssumeFormula { formula } => self.assume_formula(frame.get(formula))?,
            Instr::Import(module) => self.import(module)?,
            Instr::SaveContext { to } => frame.set(to, self.context()?),
            Instr::RestoreContext { saved } => self.restore_context(frame.get(saved))?,
            Instr::RetryAssumed(ref call) => {
                let from = self.pop_choice();
                return Ok(self.try_assumed(frame, call, Some(from))?);
            }
            Instr::OpenFormula { formula, to } => {
                frame.set(to, self.open_formula(frame, frame.get(formula))?)
            }

            Instr::Effect(predicate) => return Err(Exit::Effect(predicate)),
            Instr::StartBag => self.start_bag(),
            Instr::AddToBag { item } => self.add_to_bag(frame.get(item))?,
            Instr::CloseBag { to } => frame.set(to, self.close_bag()?),
            Instr::Search => return Ok(self.search(frame, next, 0)?),
            Instr::RetrySearch => {
                let candidate = self.pop_choice();
                return Ok(self.search(frame, current, candidate)?);
            }
            Instr::Answer => return Err(Exit::Answer),
            Instr::Finish => return Err(Exit::Finished),
            Instr::Stop => {
                self.settle()?;
                return Err(Exit::Finished);
            }
            Instr::Halt => {
                self.settle()?;
                return Err(self.raise(None, Cause::Halted).into());
            }

            Instr::Link(pred) => {
                let entry = self.compiler.link(&mut self.unifier.reducer.heap, pred)?;
                return Ok(self.at(entry, frame));
            }
            Instr::Expand(branch) => {
                let pc = self.compiler.code.pc_of(current);
                self.compiler
                    .expand(&mut self.unifier.reducer.heap, pc, branch)?;
                return Ok(self.at(pc, frame));
            }

            Instr::Trace { port, pred } => return Err(Exit::Trace(port, pred)),
            Instr::CountCall(pred) => self.profile.row(pred).calls += 1,
            Instr::CountChoice(pred) => self.profile.row(pred).choice_points += 1,
            Instr::Charge(pred) => self.charge(pred),
            _ => unreachable!("`step` runs the common instructions"),
        }
        Ok(Registers { next, frame })
    }
}
