//! Code for `is` and the comparisons, which builds no term for an expression.

use super::Instr;
use super::clause::{ClauseCompiler, Value};
use super::instr::{Binary, WithInt};
use crate::stack::guarded;
use crate::term::Attempt;
use crate::typed::{Builtin, Node, TermId};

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
        let Some(function) = self.function_of(term) else {
            return self.put(term);
        };
        guarded(|| match *self.view.spine(term).1 {
            [left, right] => self.binary(function, left, right),
            [operand] if function == Builtin::IntAbs => {
                let operand = self.operand(operand)?;
                let operand = self.consume(operand);
                Ok(Value::spare(
                    self.asm.define(|to| Instr::Abs { to, operand }),
                ))
            }
            ref args => {
                let values = args
                    .iter()
                    .map(|&arg| self.operand(arg))
                    .collect::<Attempt<Vec<_>>>()?;
                Ok(self.evaluate(function, &values))
            }
        })
    }

    fn binary(&mut self, function: Builtin, left: TermId, right: TermId) -> Attempt<Value> {
        let with_int: Option<fn(WithInt) -> Instr> = match (function, self.small_literal(right)) {
            (Builtin::IntAdd, Some(_)) => Some(Instr::AddInt),
            (Builtin::IntSubtract, Some(_)) => Some(Instr::SubtractInt),
            (Builtin::IntMultiply, Some(_)) => Some(Instr::MultiplyInt),
            (Builtin::Mod, Some(1..)) => Some(Instr::ModInt),
            _ => None,
        };
        let left = self.operand(left)?;
        if let (Some(instr), Some(right)) = (with_int, self.small_literal(right)) {
            let left = self.consume(left);
            return Ok(Value::spare(
                self.asm.define(|to| instr(WithInt { to, left, right })),
            ));
        }
        let right = self.operand(right)?;
        let instr = match function {
            Builtin::IntAdd => Instr::Add,
            Builtin::IntSubtract => Instr::Subtract,
            Builtin::IntMultiply => Instr::Multiply,
            Builtin::Div => Instr::Div,
            Builtin::Mod => Instr::Mod,
            _ => return Ok(self.evaluate(function, &[left, right])),
        };
        let (left, right) = (self.consume(left), self.consume(right));
        Ok(Value::spare(
            self.asm.define(|to| instr(Binary { to, left, right })),
        ))
    }

    fn evaluate(&mut self, function: Builtin, values: &[Value]) -> Value {
        let slots = self.consume_all(values);
        let args = self.asm.operands(&slots);
        Value::spare(self.asm.define(|to| Instr::Evaluate { to, function, args }))
    }
}
