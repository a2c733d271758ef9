//! Evaluation of any expression, for `is` and the comparisons.

use std::cmp::Ordering;

use super::Machine;
use super::arithmetic::check;
use super::print::write_int;
use crate::stack::guarded;
use crate::term::{Attempt, Cell, Tag};
use crate::typed::Builtin;

#[derive(Clone, Copy)]
enum Value {
    Int(i64),
    Real(f64),
    Str(Cell),
}

const OVERFLOW: &str = "integer overflow: the result does not fit in 64 bits";
const ZERO_DIVISOR: &str = "division by zero";

impl Machine {
    /// Applies `function` to the values of `args`. `Is` gives the value of its one argument.
    #[inline(never)]
    pub(super) fn evaluate_call(&mut self, function: Builtin, args: &[Cell]) -> Attempt<Cell> {
        self.settle()?;
        match self.call_function(function, args)? {
            Value::Int(value) => self.heap_mut().new_int(value),
            Value::Real(value) => self.heap_mut().new_real(value),
            Value::Str(string) => Ok(string),
        }
    }

    #[cold]
    pub(super) fn evaluate_integer(&mut self, term: Cell, test: Builtin) -> Attempt<i64> {
        self.settle()?;
        match self.evaluate(term, test)? {
            Value::Int(value) => Ok(value),
            _ => Err(self.refuse(test, "an operand is not an int")),
        }
    }

    /// A comparison of reals or strings.
    #[inline(never)]
    pub(super) fn compare(&mut self, test: Builtin, left: Cell, right: Cell) -> Attempt {
        self.settle()?;
        let order = match (self.evaluate(left, test)?, self.evaluate(right, test)?) {
            (Value::Real(left), Value::Real(right)) => left.partial_cmp(&right),
            (Value::Str(left), Value::Str(right)) => Some(self.text(left).cmp(self.text(right))),
            _ => return Err(self.refuse(test, "the operands differ in type")),
        };
        let holds = match test {
            Builtin::RealLess | Builtin::StringLess => Ordering::is_lt,
            Builtin::RealGreater | Builtin::StringGreater => Ordering::is_gt,
            Builtin::RealAtMost | Builtin::StringAtMost => Ordering::is_le,
            _ => Ordering::is_ge,
        };
        check(order.is_some_and(holds))
    }

    fn text(&self, string: Cell) -> &[u8] {
        self.heap().strings.text(string)
    }

    /// `user` is the built-in that an error names.
    #[inline]
    fn evaluate(&mut self, term: Cell, user: Builtin) -> Attempt<Value> {
        let term = self.unifier.reducer.whnf(term)?;
        match term.tag() {
            Tag::Int => Ok(Value::Int(term.int_value())),
            Tag::BigInt => Ok(Value::Int(self.heap().big_int_value(term))),
            Tag::Real => Ok(Value::Real(self.heap().real_value(term))),
            Tag::Str => Ok(Value::Str(term)),
            _ => guarded(|| self.evaluate_compound(term, user)),
        }
    }

    fn evaluate_compound(&mut self, term: Cell, user: Builtin) -> Attempt<Value> {
        self.heap_mut().pulse()?;
        let heap = self.heap();
        if term.is(Tag::Struct)
            && let Some(function) = Builtin::from_id(heap.symbols.constant(term.symbol()))
            && let Some(arity) = function.function_arity()
            && arity == heap.arity(term) as usize
        {
            let args = [0, 1, 2].map(|position| heap.arg(term, position.min(arity as u32 - 1)));
            return self.call_function(function, &args[..arity]);
        }
        let message = match self.unifier.flexible_head(term) {
            Some(_) => "an unbound variable cannot be evaluated".into(),
            None => format!(
                "`{}` is not an int, real or string expression",
                self.excerpt(term)?
            ),
        };
        Err(self.refuse(user, message))
    }

    fn call_function(&mut self, function: Builtin, args: &[Cell]) -> Attempt<Value> {
        let mut values = [Value::Int(0); 3];
        for (value, &arg) in values.iter_mut().zip(args) {
            *value = self.evaluate(arg, function)?;
        }
        let outcome = match values[..args.len()] {
            [value] if function == Builtin::Is => Ok(value),
            [Value::Int(left), Value::Int(right)] => on_ints(function, left, right).map(Value::Int),
            [Value::Real(left), Value::Real(right)] => {
                on_reals(function, left, right).map(Value::Real)
            }
            [Value::Int(value)] if function <= Builtin::IntToReal => on_int(function, value),
            [Value::Real(value)] if function != Builtin::RealToString => on_real(function, value),
            ref values => return self.string_function(function, values),
        };
        outcome.map_err(|message| self.refuse(function, message))
    }

    fn string_function(&mut self, function: Builtin, args: &[Value]) -> Attempt<Value> {
        let bytes = match (function, args) {
            (Builtin::Size, &[Value::Str(string)]) => {
                return Ok(Value::Int(self.text(string).len() as i64));
            }
            (Builtin::StringToInt, &[Value::Str(string)]) => {
                return Ok(Value::Int(
                    self.text(string).first().map_or(0, |&byte| byte.into()),
                ));
            }
            (Builtin::Concat, &[Value::Str(left), Value::Str(right)]) => {
                // The result exists twice while it is being interned.
                let len = self.text(left).len() + self.text(right).len();
                self.heap_mut().check_room(2 * len)?;
                [self.text(left), self.text(right)].concat()
            }
            (Builtin::Chr, &[Value::Int(code)]) => vec![code as u8],
            (Builtin::IntToString, &[Value::Int(value)]) => {
                let mut digits = Vec::with_capacity(24);
                write_int(&mut digits, value);
                digits
            }
            (Builtin::RealToString, &[Value::Real(value)]) => format!("{value:.6}").into_bytes(),
            (Builtin::Substring, &[Value::Str(string), Value::Int(start), Value::Int(len)]) => {
                self.substring(string, start, len)?
            }
            _ => return Err(self.refuse(function, "an operand has the wrong type")),
        };
        let string = self.heap_mut().new_string(&bytes)?;
        self.note_allocation(bytes.len());
        Ok(Value::Str(string))
    }

    fn substring(&mut self, string: Cell, start: i64, len: i64) -> Attempt<Vec<u8>> {
        let text = self.text(string);
        let bounds = usize::try_from(start).ok().zip(usize::try_from(len).ok());
        match bounds.and_then(|(start, len)| text.get(start..)?.get(..len)) {
            Some(part) => Ok(part.to_vec()),
            None => {
                let message = format!(
                    "a string of {} bytes has no {len} from index {start}",
                    text.len()
                );
                Err(self.refuse(Builtin::Substring, message))
            }
        }
    }
}

fn on_ints(function: Builtin, left: i64, right: i64) -> Result<i64, &'static str> {
    match function {
        Builtin::IntAdd => left.checked_add(right),
        Builtin::IntSubtract => left.checked_sub(right),
        Builtin::IntMultiply => left.checked_mul(right),
        _ if right == 0 => return Err(ZERO_DIVISOR),
        Builtin::Div => left.checked_div(right),
        _ => Some(left.wrapping_rem(right)),
    }
    .ok_or(OVERFLOW)
}

fn on_reals(function: Builtin, left: f64, right: f64) -> Result<f64, &'static str> {
    Ok(match function {
        Builtin::RealAdd => left + right,
        Builtin::RealSubtract => left - right,
        Builtin::RealMultiply => left * right,
        _ if right == 0.0 => return Err(ZERO_DIVISOR),
        _ => left / right,
    })
}

fn on_int(function: Builtin, value: i64) -> Result<Value, &'static str> {
    match function {
        Builtin::IntNegate => value.checked_neg().map(Value::Int).ok_or(OVERFLOW),
        Builtin::IntAbs => value.checked_abs().map(Value::Int).ok_or(OVERFLOW),
        _ => Ok(Value::Real(value as f64)),
    }
}

fn on_real(function: Builtin, value: f64) -> Result<Value, &'static str> {
    let to_int = |whole: f64| {
        let fits = (i64::MIN as f64..-(i64::MIN as f64)).contains(&whole);
        fits.then_some(Value::Int(whole as i64)).ok_or(OVERFLOW)
    };
    Ok(Value::Real(match function {
        Builtin::RealNegate => -value,
        Builtin::RealAbs => value.abs(),
        Builtin::Sqrt if value < 0.0 => return Err("a negative number has no square root"),
        Builtin::Sqrt => value.sqrt(),
        Builtin::Ln if value <= 0.0 => return Err("only a positive number has a logarithm"),
        Builtin::Ln => value.ln(),
        Builtin::Sin => value.sin(),
        Builtin::Cos => value.cos(),
        Builtin::Arctan => value.atan(),
        Builtin::Floor => return to_int(value.floor()),
        Builtin::Ceil => return to_int(value.ceil()),
        _ => return to_int(value.trunc()),
    }))
}
