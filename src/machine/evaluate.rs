//! Evaluation of any expression, for `is` and the comparisons.

use std::cmp::Ordering;

use super::print::write_int;
use crate::ledger::Stack;
use crate::term::{Attempt, Cell, Fail, Heap, Identity, Limit, Repeats, Sighting, Tag};
use crate::typed::Builtin;
use crate::unify::Unifier;

#[derive(Clone, Copy)]
enum Value {
    Int(i64),
    Real(f64),
    Str(Cell),
}

/// An expression is evaluated by recursion down to this depth, which is enough for most. Below that
/// the work goes on stacks, and shared parts are noticed.
const SHALLOW: u32 = 3;

const OVERFLOW: &str = "integer overflow: the result does not fit in 64 bits";
const ZERO_DIVISOR: &str = "division by zero";

/// Why a built-in could not evaluate its arguments.
pub(super) enum Fault {
    Message(String),
    /// This term is rigid, but is no expression.
    Foreign(Cell),
}

/// A function whose arguments are being evaluated, and how many of them have been started.
#[derive(Clone, Copy)]
struct Waiting {
    term: Cell,
    function: Builtin,
    started: u8,
    /// Whether to record its value as that of the newest of `watched`.
    is_watched: bool,
}

pub(super) struct Evaluator {
    waiting: Stack<Waiting>,
    values: Stack<Value>,
    known: Repeats<Identity, Value>,
    watched: Stack<Identity>,
    /// Set when a failure is an error, with the built-in to name.
    fault: Option<(Builtin, Fault)>,
}

impl Evaluator {
    pub fn new(heap: &Heap) -> Evaluator {
        Evaluator {
            waiting: Stack::new(heap.ledger()),
            values: Stack::new(heap.ledger()),
            known: Repeats::new(heap),
            watched: Stack::new(heap.ledger()),
            fault: None,
        }
    }

    pub fn take_fault(&mut self) -> Option<(Builtin, Fault)> {
        self.fault.take()
    }

    fn clear(&mut self) {
        self.waiting.clear();
        self.values.clear();
        self.watched.clear();
        self.known.restart();
    }

    pub fn release_spare(&mut self) {
        self.clear();
        self.waiting.release_spare();
        self.values.release_spare();
        self.watched.release_spare();
    }

    #[cold]
    fn refuse(&mut self, heap: &mut Heap, builtin: Builtin, message: impl Into<String>) -> Fail {
        self.fault = Some((builtin, Fault::Message(message.into())));
        heap.budget.stop(Limit::Error)
    }

    /// Applies `function` to the values of `args`. `Is` gives the value of its one argument.
    #[inline(never)]
    pub fn call(
        &mut self,
        unifier: &mut Unifier,
        function: Builtin,
        args: &[Cell],
    ) -> Attempt<Cell> {
        let mut values = [Value::Int(0); 3];
        for (value, &arg) in values.iter_mut().zip(args) {
            *value = self.evaluate(unifier, arg, function)?;
        }
        let heap = unifier.heap_mut();
        match self.apply(heap, function, &values[..args.len()])? {
            Value::Int(value) => heap.new_int(value),
            Value::Real(value) => heap.new_real(value),
            Value::Str(string) => Ok(string),
        }
    }

    #[cold]
    pub fn integer(&mut self, unifier: &mut Unifier, term: Cell, test: Builtin) -> Attempt<i64> {
        match self.evaluate(unifier, term, test)? {
            Value::Int(value) => Ok(value),
            _ => Err(self.refuse(unifier.heap_mut(), test, "an operand is not an int")),
        }
    }

    /// A comparison of reals or strings.
    #[inline(never)]
    pub fn compare(
        &mut self,
        unifier: &mut Unifier,
        test: Builtin,
        left: Cell,
        right: Cell,
    ) -> Attempt<bool> {
        let values = (
            self.evaluate(unifier, left, test)?,
            self.evaluate(unifier, right, test)?,
        );
        let heap = unifier.heap_mut();
        let order = match values {
            (Value::Real(left), Value::Real(right)) => left.partial_cmp(&right),
            (Value::Str(left), Value::Str(right)) => {
                Some(heap.strings.text(left).cmp(heap.strings.text(right)))
            }
            _ => return Err(self.refuse(heap, test, "the operands differ in type")),
        };
        Ok(order.is_some_and(match test {
            Builtin::RealLess | Builtin::StringLess => Ordering::is_lt,
            Builtin::RealGreater | Builtin::StringGreater => Ordering::is_gt,
            Builtin::RealAtMost | Builtin::StringAtMost => Ordering::is_le,
            _ => Ordering::is_ge,
        }))
    }

    /// `user` is the built-in that an error names.
    #[inline(always)]
    fn evaluate(&mut self, unifier: &mut Unifier, term: Cell, user: Builtin) -> Attempt<Value> {
        self.evaluate_at(unifier, term, user, 0)
    }

    #[inline(always)]
    fn evaluate_at(
        &mut self,
        unifier: &mut Unifier,
        term: Cell,
        user: Builtin,
        depth: u32,
    ) -> Attempt<Value> {
        let term = unifier.reducer().whnf_or_pause(term, true)?;
        match literal(unifier.heap(), term) {
            Some(value) => Ok(value),
            None if depth < SHALLOW => self.evaluate_shallow(unifier, term, user, depth),
            None => self.evaluate_deep(unifier, term, user),
        }
    }

    fn evaluate_shallow(
        &mut self,
        unifier: &mut Unifier,
        term: Cell,
        user: Builtin,
        depth: u32,
    ) -> Attempt<Value> {
        let function = self.function_of(unifier, term, user)?;
        let (count, mut values) = (unifier.heap().arity(term), [Value::Int(0); 3]);
        for (position, value) in (0..count).zip(&mut values) {
            let arg = unifier.heap().arg(term, position);
            *value = self.evaluate_at(unifier, arg, function, depth + 1)?;
        }
        self.apply(unifier.heap_mut(), function, &values[..count as usize])
    }

    #[inline(never)]
    fn evaluate_deep(
        &mut self,
        unifier: &mut Unifier,
        mut term: Cell,
        user: Builtin,
    ) -> Attempt<Value> {
        self.clear();
        loop {
            self.start(unifier, term, user)?;
            term = loop {
                let Some(call) = self.waiting.last_mut() else {
                    return self.values.pop().ok_or(Fail);
                };
                let heap = unifier.heap_mut();
                if u32::from(call.started) < heap.arity(call.term) {
                    call.started += 1;
                    break heap.part(call.term.addr(), call.started - 1);
                }
                self.finish(heap)?;
            };
        }
    }

    /// Pushes the value of a term, or else sets its function waiting.
    fn start(&mut self, unifier: &mut Unifier, term: Cell, user: Builtin) -> Attempt {
        unifier.heap_mut().pulse()?;
        let heap = unifier.heap();
        let sighting = match literal(heap, heap.follow(term)) {
            Some(value) => Sighting::Again(value),
            None => self.known.sight(|| heap.identity(term)),
        };
        let identity = match sighting {
            Sighting::Again(value) => return Ok(self.values.push(value)?),
            Sighting::First => Some(heap.identity(term)),
            Sighting::Unwatched => None,
        };
        let term = unifier.reducer().whnf_or_pause(term, true)?;
        let heap = unifier.heap();
        if let Some(value) = literal(heap, term) {
            return Ok(self.values.push(value)?);
        }
        let user = self.waiting.last().map_or(user, |call| call.function);
        let function = self.function_of(unifier, term, user)?;
        self.watched.extend(identity)?;
        Ok(self.waiting.push(Waiting {
            term,
            function,
            started: 0,
            is_watched: identity.is_some(),
        })?)
    }

    /// The function that a term in weak head normal form applies to all of its arguments.
    #[inline(always)]
    fn function_of(
        &mut self,
        unifier: &mut Unifier,
        term: Cell,
        user: Builtin,
    ) -> Attempt<Builtin> {
        let heap = unifier.heap();
        if term.is(Tag::Struct)
            && let Some(function) = Builtin::from_id(heap.symbols.constant(term.symbol()))
            && function.function_arity() == Some(heap.arity(term) as usize)
        {
            return Ok(function);
        }
        let fault = match unifier.flexible_head(term) {
            Some(_) => Fault::Message("an unbound variable cannot be evaluated".into()),
            None => Fault::Foreign(term),
        };
        self.fault = Some((user, fault));
        Err(unifier.heap_mut().budget.stop(Limit::Error))
    }

    /// Applies the newest waiting function to its values.
    fn finish(&mut self, heap: &mut Heap) -> Attempt {
        let call = self.waiting.pop().ok_or(Fail)?;
        let (count, mut args) = (usize::from(call.started), [Value::Int(0); 3]);
        let first = self.values.len() - count;
        args[..count].copy_from_slice(&self.values[first..]);
        self.values.truncate(first);
        let value = self.apply(heap, call.function, &args[..count])?;
        if call.is_watched {
            self.known.record(self.watched.pop().ok_or(Fail)?, value)?;
        }
        Ok(self.values.push(value)?)
    }

    #[inline(always)]
    fn apply(&mut self, heap: &mut Heap, function: Builtin, args: &[Value]) -> Attempt<Value> {
        let outcome = match *args {
            [value] if function == Builtin::Is => Ok(value),
            [Value::Int(left), Value::Int(right)] => on_ints(function, left, right).map(Value::Int),
            [Value::Real(left), Value::Real(right)] => {
                on_reals(function, left, right).map(Value::Real)
            }
            [Value::Int(value)] if function <= Builtin::IntToReal => on_int(function, value),
            [Value::Real(value)] if function != Builtin::RealToString => on_real(function, value),
            _ => return self.on_strings(heap, function, args),
        };
        outcome.map_err(|message| self.refuse(heap, function, message))
    }

    #[inline(never)]
    fn on_strings(&mut self, heap: &mut Heap, function: Builtin, args: &[Value]) -> Attempt<Value> {
        let strings = &mut heap.strings;
        let string = match (function, args) {
            (Builtin::Size, &[Value::Str(string)]) => {
                return Ok(Value::Int(strings.text(string).len() as i64));
            }
            (Builtin::StringToInt, &[Value::Str(string)]) => {
                return Ok(Value::Int(
                    strings.text(string).first().map_or(0, |&byte| byte.into()),
                ));
            }
            (Builtin::Concat, &[Value::Str(left), Value::Str(right)]) => {
                strings.concatenation(left, right)
            }
            (Builtin::Chr, &[Value::Int(code)]) => strings.copy_of(&[code as u8]),
            (Builtin::IntToString, &[Value::Int(value)]) => {
                strings.copy_of(write_int(&mut [0; 20], value))
            }
            (Builtin::RealToString, &[Value::Real(value)]) => {
                strings.copy_of(format!("{value:.6}").as_bytes())
            }
            (Builtin::Substring, &[Value::Str(string), Value::Int(start), Value::Int(len)]) => {
                let size = strings.text(string).len();
                if start < 0 || len < 0 || start.saturating_add(len) > size as i64 {
                    let message =
                        format!("a string of {size} bytes has no {len} from index {start}");
                    return Err(self.refuse(heap, function, message));
                }
                strings.substring(string, start as usize..(start + len) as usize)
            }
            _ => return Err(self.refuse(heap, function, "an operand has the wrong type")),
        };
        string.map(Value::Str)
    }
}

#[inline(always)]
fn literal(heap: &Heap, term: Cell) -> Option<Value> {
    match term.tag() {
        Tag::Int => Some(Value::Int(term.int_value())),
        Tag::BigInt => Some(Value::Int(heap.big_int_value(term))),
        Tag::Real => Some(Value::Real(heap.real_value(term))),
        Tag::Str => Some(Value::Str(term)),
        _ => None,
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
