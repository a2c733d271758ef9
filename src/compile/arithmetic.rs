//! Code for `is` and the comparisons, which builds no term for an expression.

use super::Instr;
use super::clause::{ClauseCompiler, Value};
use super::instr::{Binary, WithInt};
use crate::term::Attempt;
use crate::typed::{Builtin, Node, TermId};

type MakeWithInt = fn(WithInt) -> Instr;

impl ClauseCompiler<'_> {
    /// The goal `target is expression`.
    pub fn assign(&mut self, target: TermId, expression: TermId) -> Attempt {
        let mut value = self.operand(expression)?;
        if self.function_of(expression).is_none()
            && !matches!(self.view.node(expression), Node::Int(_))
        {
            value = self.evaluate(Builtin::Is, &[value]);
        }
        self.get(value, target)?;
        self.end_unification()
    }

    pub fn compare(&mut self, test: Builtin, left: TermId, right: TermId) -> Attempt {
        let bounds = self
            .small_literal(right)
            .map(i64::from)
            .and_then(|limit| match test {
                Builtin::IntLess => Some((i64::MIN, limit - 1)),
                Builtin::IntAtMost => Some((i64::MIN, limit)),
                Builtin::IntGreater => Some((limit + 1, i64::MAX)),
                Builtin::IntAtLeast => Some((limit, i64::MAX)),
                _ => None,
            });
        let left = self.operand(left)?;
        if let Some((low, high)) = bounds {
            let slot = self.consume(left);
            self.asm.emit(Instr::Within {
                slot,
                builtin: test,
                low,
                high,
            });
            return Ok(());
        }
        let right = self.operand(right)?;
        let (left, right) = (self.consume(left), self.consume(right));
        self.asm.emit(match test {
            Builtin::IntLess => Instr::Less { test, left, right },
            Builtin::IntAtMost => Instr::AtMost { test, left, right },
            Builtin::IntGreater => Instr::Less {
                test,
                left: right,
                right: left,
            },
            Builtin::IntAtLeast => Instr::AtMost {
                test,
                left: right,
                right: left,
            },
            _ => Instr::Compare { test, left, right },
        });
        Ok(())
    }

    fn small_literal(&self, term: TermId) -> Option<i32> {
        match self.view.node(term) {
            Node::Int(value) => i32::try_from(value).ok().filter(|&value| value >= 0),
            _ => None,
        }
    }

    fn function_of(&self, term: TermId) -> Option<Builtin> {
        let (Node::Const(constant), args) = self.view.spine(term) else {
            return None;
        };
        Builtin::from_id(constant).filter(|function| function.function_arity() == Some(args.len()))
    }

    /// The value of `term` if it is a function call, and otherwise the term itself.
    fn operand(&mut self, term: TermId) -> Attempt<Value> {
        // Each term is visited twice: to schedule its operands, and then to use them.
        let (mut work, mut values) = (vec![(term, false)], Vec::new());
        while let Some((term, has_operands)) = work.pop() {
            let Some(function) = self.function_of(term) else {
                values.push(self.put(term)?);
                continue;
            };
            let args = self.view.spine(term).1;
            let with_int = self.with_literal(function, args);
            let operands = if with_int.is_some() { &args[..1] } else { args };
            if !has_operands {
                work.push((term, true));
                work.extend(operands.iter().rev().map(|&arg| (arg, false)));
                continue;
            }
            let operands = values.split_off(values.len() - operands.len());
            values.push(match (with_int, &operands[..]) {
                (Some((instr, right)), &[left]) => {
                    let left = self.consume(left);
                    Value::spare(self.asm.define(|to| instr(WithInt { to, left, right })))
                }
                (_, &[operand]) if function == Builtin::IntAbs => {
                    let operand = self.consume(operand);
                    Value::spare(self.asm.define(|to| Instr::Abs { to, operand }))
                }
                (_, &[left, right]) => self.binary(function, left, right),
                _ => self.evaluate(function, &operands),
            });
        }
        Ok(values[0])
    }

    /// The instruction that has the function's second argument built in, if there is one.
    fn with_literal(&self, function: Builtin, args: &[TermId]) -> Option<(MakeWithInt, i32)> {
        let right = self.small_literal(*args.get(1)?)?;
        let instr: MakeWithInt = match function {
            Builtin::IntAdd => Instr::AddInt,
            Builtin::IntSubtract => Instr::SubtractInt,
            Builtin::IntMultiply => Instr::MultiplyInt,
            Builtin::Mod if right > 0 => Instr::ModInt,
            _ => return None,
        };
        Some((instr, right))
    }

    fn binary(&mut self, function: Builtin, left: Value, right: Value) -> Value {
        let instr = match function {
            Builtin::IntAdd => Instr::Add,
            Builtin::IntSubtract => Instr::Subtract,
            Builtin::IntMultiply => Instr::Multiply,
            Builtin::Div => Instr::Div,
            Builtin::Mod => Instr::Mod,
            _ => return self.evaluate(function, &[left, right]),
        };
        let (left, right) = (self.consume(left), self.consume(right));
        Value::spare(self.asm.define(|to| instr(Binary { to, left, right })))
    }

    fn evaluate(&mut self, function: Builtin, values: &[Value]) -> Value {
        let slots = self.consume_all(values);
        let args = self.asm.operands(&slots);
        Value::spare(self.asm.define(|to| Instr::Evaluate { to, function, args }))
    }
}
