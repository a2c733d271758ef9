//! `is` and the comparisons.

use super::store::{Step, Stop, Store};
use super::term::Term;

#[derive(PartialEq, PartialOrd)]
pub enum Value {
    Int(i64),
    Text(String),
}

impl Value {
    pub fn of_literal(name: &str) -> Option<Value> {
        match name.strip_prefix('"') {
            Some(text) => Some(Value::Text(text.strip_suffix('"')?.into())),
            None => name.parse().ok().map(Value::Int),
        }
    }

    pub fn literal(&self) -> Term {
        Term::constant(&match self {
            Value::Int(number) => number.to_string(),
            Value::Text(text) => format!("\"{text}\""),
        })
    }
}

pub fn evaluate(sum: &Term, store: &Store) -> Step<Value> {
    use Value::{Int, Text};
    let sum = store.reduce(sum)?;
    let operands = sum.spine().1.into_iter();
    let operands = operands.map(|operand| evaluate(&operand, store));
    let value = match (sum.head_name(), &operands.collect::<Step<Vec<_>>>()?[..]) {
        ("+", &[Int(x), Int(y)]) => x.checked_add(y).map(Int),
        ("-", &[Int(x), Int(y)]) => x.checked_sub(y).map(Int),
        ("*", &[Int(x), Int(y)]) => x.checked_mul(y).map(Int),
        ("^", [Text(x), Text(y)]) => {
            store.note("run: strings are appended");
            Some(Text(format!("{x}{y}")))
        }
        ("size", [Text(text)]) => Some(Int(text.len() as i64)),
        ("substring", [Text(text), Int(start), Int(count)]) => substring(text, *start, *count),
        (literal, _) => Value::of_literal(literal),
    };
    value.ok_or(Stop::Error)
}

fn substring(text: &str, start: i64, count: i64) -> Option<Value> {
    let rest = text.get(usize::try_from(start).ok()?..)?;
    Some(Value::Text(
        rest.get(..usize::try_from(count).ok()?)?.into(),
    ))
}

pub fn compare(left: Value, relation: &str, right: Value) -> Step {
    let holds = match relation {
        "<" => left < right,
        ">" => left > right,
        "=<" => left <= right,
        _ => left >= right,
    };
    if holds { Ok(()) } else { Err(Stop::Fail) }
}
