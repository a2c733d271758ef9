//! The run loop.

use super::Machine;
use super::arithmetic::{check, remainder};
use super::assume::AssumedCall;
use super::effects::Bag;
use super::error::Cause;
use super::frames::Registers;
use crate::compile::{Instr, Pc, Port, PredId};
use crate::term::{Cell, Fail, Phase, Scope};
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

    #[inline(always)]
    fn step(&mut self, registers: &mut Registers) -> Result<(), Exit> {
        let Registers { pc, frame } = *registers;
        registers.pc = pc.next();
        match *self.compiler.code.at(pc) {
            Instr::GetConst { slot, value } => {
                self.unifier.unify_ground(self.slot(frame, slot), value)?
            }
            Instr::GetValue { left, right } => self
                .unifier
                .unify(self.slot(frame, left), self.slot(frame, right))?,
            Instr::GetN(get) => self.get_structure(frame, &get, 1, 0)?,
            Instr::GetK(get) => self.get_structure(frame, &get, 1, 1)?,
            Instr::GetNN(get) => self.get_structure(frame, &get, 2, 0b00)?,
            Instr::GetKN(get) => self.get_structure(frame, &get, 2, 0b01)?,
            Instr::GetNK(get) => self.get_structure(frame, &get, 2, 0b10)?,
            Instr::GetKK(get) => self.get_structure(frame, &get, 2, 0b11)?,
            Instr::GetAllNew(get) => self.get_structure(frame, &get, get.parts.count, 0)?,
            Instr::GetMixed(get) => self.get_structure(frame, &get, get.parts.count, get.known)?,
            Instr::Differ { left, right } => {
                self.differ(self.value(frame, left), self.value(frame, right))?
            }
            Instr::Settle => self.settle()?,

            Instr::Load { to, value } => self.set_slot(frame, to, value),
            Instr::NewVar { to } => {
                let scope = self.current_scope();
                let var = self.heap_mut().new_var(Phase::Building, scope)?;
                self.set_slot(frame, to, var);
            }
            Instr::NewTypeVar { to } => {
                let var = self.heap_mut().new_var(Phase::Building, Scope::TYPES)?;
                self.set_slot(frame, to, var);
            }
            Instr::NewTypedVar { to, ty } => {
                let var = self.unifier.new_clause_variable(self.value(frame, ty))?;
                self.set_slot(frame, to, var);
            }
            Instr::Put1(put) => self.put_structure(frame, &put, 1)?,
            Instr::Put2(put) => self.put_structure(frame, &put, 2)?,
            Instr::PutMany(put) => self.put_structure(frame, &put, put.parts.count)?,
            Instr::PutApp { to, head, args } => {
                let term = self.application(frame, self.value(frame, head), &args)?;
                self.set_slot(frame, to, term);
            }
            Instr::PutLam {
                to,
                body,
                binders,
                closed,
            } => {
                let body = self.value(frame, body);
                let term = self
                    .heap_mut()
                    .new_lam(Phase::Building, binders, body, closed)?;
                self.set_slot(frame, to, term);
            }
            Instr::Push(operands) => self.push_operands(frame, &operands),

            Instr::Add(op) => self.binary(frame, op, Builtin::IntAdd, i64::checked_add)?,
            Instr::Subtract(op) => {
                self.binary(frame, op, Builtin::IntSubtract, i64::checked_sub)?
            }
            Instr::Multiply(op) => {
                self.binary(frame, op, Builtin::IntMultiply, i64::checked_mul)?
            }
            Instr::Div(op) => self.binary(frame, op, Builtin::Div, i64::checked_div)?,
            Instr::Mod(op) => self.binary(frame, op, Builtin::Mod, remainder)?,
            Instr::AddInt(op) => self.with_int(frame, op, Builtin::IntAdd, i64::checked_add)?,
            Instr::SubtractInt(op) => {
                self.with_int(frame, op, Builtin::IntSubtract, i64::checked_sub)?
            }
            Instr::MultiplyInt(op) => {
                self.with_int(frame, op, Builtin::IntMultiply, i64::checked_mul)?
            }
            Instr::ModInt(op) => self.with_int(frame, op, Builtin::Mod, remainder)?,
            Instr::Less { test, left, right } => {
                check(self.integer(frame, left, test)? < self.integer(frame, right, test)?)?
            }
            Instr::AtMost { test, left, right } => {
                check(self.integer(frame, left, test)? <= self.integer(frame, right, test)?)?
            }
            Instr::Within {
                slot,
                builtin,
                low,
                high,
            } => check((low..=high).contains(&self.integer(frame, slot, builtin)?))?,
            Instr::Evaluate { to, function, args } => {
                let cells = [0, 1, 2].map(|at| self.slot(frame, args.slots[at]));
                let value = self.evaluate_call(function, &cells[..args.count.into()])?;
                self.set_slot(frame, to, value);
            }
            Instr::Compare { test, left, right } => {
                self.compare(test, self.slot(frame, left), self.slot(frame, right))?
            }

            Instr::Call1(call) => self.call::<1>(registers, call)?,
            Instr::Call2(call) => self.call::<2>(registers, call)?,
            Instr::Call3(call) => self.call::<3>(registers, call)?,
            Instr::Call4(call) => self.call::<4>(registers, call)?,
            Instr::Call5(call) => self.call::<5>(registers, call)?,
            Instr::Call6(call) => self.call::<6>(registers, call)?,
            Instr::CallMany(call) => {
                self.push_operands(frame, &call.args);
                self.call_pushed(registers, call.pred, call.keep)?;
            }
            Instr::Solve {
                head,
                barrier,
                keep,
                args,
            } => self.solve(registers, head, &args, barrier, keep)?,
            Instr::Proceed => *registers = self.continuation(frame),
            Instr::Jump(target) => registers.pc = target,
            Instr::Fail => return Err(Exit::Failed),

            Instr::Switch {
                probe,
                keys,
                targets,
                other,
                unknown,
            } => {
                registers.pc = self.switch(frame, probe, keys, targets, other, unknown)?;
            }
            Instr::SwitchTable {
                probe,
                table,
                mask,
                other,
                unknown,
            } => {
                registers.pc = self.switch_table(frame, probe, (table, mask), other, unknown)?;
            }
            Instr::Try {
                target,
                otherwise,
                keep,
            } => {
                self.push_choice(frame, keep, otherwise, 0)?;
                registers.pc = target;
            }
            Instr::Retry { target, otherwise } => {
                self.set_alternative(otherwise);
                registers.pc = target;
            }
            Instr::Trust { target } => {
                self.pop_choice();
                registers.pc = target;
            }
            Instr::Cut => self.cut(frame)?,
            Instr::Mark { to } => self.set_slot(frame, to, self.mark()),
            Instr::CutTo { mark } => self.cut_to(self.slot(frame, mark))?,

            Instr::EnterPi { to } => {
                let level = self.next_level()?;
                self.set_slot(frame, to, Cell::fresh(level));
            }
            Instr::EnterTypedPi { to, ty } => {
                self.enter_typed_pi(frame, to, self.value(frame, ty))?
            }
            Instr::Assume { pred, code, cells } => self.assume(frame, pred, code, &cells)?,
            Instr::AssumeFormula { formula } => self.assume_formula(self.slot(frame, formula))?,
            Instr::Import(module) => self.import(module)?,
            Instr::Leave {
                levels,
                assumptions,
            } => self.leave(levels, assumptions),
            Instr::SaveContext { to } => {
                let context = self.context()?;
                self.set_slot(frame, to, context);
            }
            Instr::RestoreContext { saved } => self.restore_context(self.slot(frame, saved))?,
            Instr::TryAssumed {
                pred,
                arity,
                program,
            } => {
                let call = AssumedCall {
                    pred,
                    arity: arity.into(),
                    program,
                    retry: pc.next(),
                };
                *registers =
                    self.try_assumed(frame, call, self.assumed.members(pred).len() as u32)?;
            }
            Instr::RetryAssumed {
                pred,
                arity,
                program,
            } => {
                let from = self.pop_choice();
                *registers = self.try_assumed(
                    frame,
                    AssumedCall {
                        pred,
                        arity: arity.into(),
                        program,
                        retry: pc,
                    },
                    from,
                )?;
            }
            Instr::OpenFormula { formula, to } => {
                let body = self.open_formula(frame, self.slot(frame, formula))?;
                self.set_slot(frame, to, body);
            }

            Instr::Effect(predicate) => return Err(Exit::Effect(predicate)),
            Instr::StartBag => self.start_bag(),
            Instr::AddToBag { item } => self.add_to_bag(self.slot(frame, item))?,
            Instr::CloseBag { to } => {
                let list = self.close_bag()?;
                self.set_slot(frame, to, list);
            }
            Instr::Search => *registers = self.search(frame, pc.next(), 0)?,
            Instr::RetrySearch => {
                let candidate = self.pop_choice();
                *registers = self.search(frame, pc, candidate)?;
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
                registers.pc = self.compiler.link(&mut self.unifier.reducer.heap, pred)?
            }
            Instr::Expand(branch) => {
                self.compiler
                    .expand(&mut self.unifier.reducer.heap, pc, branch)?;
                registers.pc = pc;
            }

            Instr::Trace { port, pred } => return Err(Exit::Trace(port, pred)),
            Instr::CountCall(pred) => self.profile.row(pred).calls += 1,
            Instr::CountChoice(pred) => self.profile.row(pred).choice_points += 1,
            Instr::Charge(pred) => self.charge(pred),
        }
        Ok(())
    }
}
