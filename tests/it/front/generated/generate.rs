//! Clauses that are well typed by construction, apart from the faults planted in them.

use std::fmt;

use super::random::Random;

pub const SIGNATURE: &str =
    "kind i type. kind pair type -> type -> type. typeabbrev (fn A B) A -> B.
type a i. type num int -> i. type wrap A -> i. type default A. type apply fn A B -> A -> B.
type pair A -> B -> pair A B. type any A -> o. type related A -> B -> o.";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fault {
    None,
    /// A string where only an int will do.
    Certain,
    /// A term made for some other type, which polymorphism may yet allow.
    Possible,
}

#[derive(Clone, PartialEq, Eq)]
enum Type {
    Base(&'static str),
    List(Box<Type>),
    Pair(Box<Type>, Box<Type>),
    Function(Box<Type>, Box<Type>),
}

const O: Type = Type::Base("o");

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Type::Base(name) => write!(out, "{name}"),
            Type::List(element) => write!(out, "(list {element})"),
            Type::Pair(left, right) => write!(out, "(pair {left} {right})"),
            Type::Function(from, to) if **to == O => write!(out, "(fn {from} {to})"),
            Type::Function(from, to) => write!(out, "({from} -> {to})"),
        }
    }
}

pub struct Generator<'a> {
    random: &'a mut Random,
    fault: Fault,
    pub faults: usize,
    /// The type of `X0`, `X1` and so on.
    free: Vec<Type>,
    /// The type of `x0`, `x1` and so on.
    bound: Vec<Type>,
}

impl<'a> Generator<'a> {
    pub fn new(random: &'a mut Random, fault: Fault) -> Generator<'a> {
        Generator {
            random,
            fault,
            faults: 0,
            free: Vec::new(),
            bound: Vec::new(),
        }
    }

    pub fn clause(&mut self) -> String {
        let depth = 2 + self.random.below(5);
        format!("{}.", self.definition(depth))
    }

    fn ty(&mut self, depth: usize) -> Type {
        match if depth == 0 { 9 } else { self.random.below(8) } {
            0 => Type::List(self.ty(depth - 1).into()),
            1 => Type::Pair(self.ty(depth - 1).into(), self.ty(depth - 1).into()),
            2 | 3 => Type::Function(self.ty(depth - 1).into(), self.ty(depth - 1).into()),
            _ => Type::Base(["o", "i", "int", "real", "string"][self.random.below(5)]),
        }
    }

    fn definition(&mut self, depth: usize) -> String {
        let (ty, less) = (self.ty(2), depth.saturating_sub(1));
        match if depth == 0 { 9 } else { self.random.below(7) } {
            0 | 1 => format!("({} :- {})", self.definition(less), self.term(&O, less)),
            2 => format!("({} => {})", self.term(&O, less), self.definition(less)),
            3 => format!("({} & {})", self.definition(less), self.definition(less)),
            4 => format!(
                "(pi {})",
                self.abstraction(&ty, |this| this.definition(less))
            ),
            5 => format!("(related {} {})", self.term(&ty, less), self.term(&O, less)),
            _ => format!("(any {})", self.term(&ty, less)),
        }
    }

    fn abstraction(&mut self, ty: &Type, body: impl FnOnce(&mut Self) -> String) -> String {
        let annotation = if self.random.one_in(3) {
            format!(" : {ty}")
        } else {
            String::new()
        };
        self.bound.push(ty.clone());
        let body = body(self);
        self.bound.pop();
        format!("(x{}{annotation}\\ {body})", self.bound.len())
    }

    fn term(&mut self, ty: &Type, depth: usize) -> String {
        let other = self.ty(2);
        if self.fault != Fault::None && self.random.one_in(15) {
            self.faults += 1;
            return match self.fault {
                Fault::Certain => "(apply default (num \"one\"))".to_owned(),
                _ => self.term(&other, depth.saturating_sub(1)),
            };
        }
        let Some(less) = depth.checked_sub(1) else {
            return self.variable(ty);
        };
        let function = Type::Function(other.clone().into(), ty.clone().into());
        match self.random.below(10) {
            0 => self.variable(ty),
            1 => format!("({} : {ty})", self.term(ty, less)),
            2 => format!(
                "({} {})",
                self.term(&function, less),
                self.term(&other, less)
            ),
            3 => format!(
                "(apply {} {})",
                self.term(&function, less),
                self.term(&other, less)
            ),
            _ => self.constructed(ty, &other, less),
        }
    }

    fn variable(&mut self, ty: &Type) -> String {
        let bound = self
            .bound
            .iter()
            .rposition(|bound| bound == ty)
            .filter(|_| !self.random.one_in(4));
        let free = self
            .free
            .iter()
            .position(|free| free == ty)
            .filter(|_| !self.random.one_in(4));
        match (bound, free) {
            (Some(index), _) => format!("x{index}"),
            (_, Some(index)) => format!("X{index}"),
            _ if self.random.one_in(3) => self.random.pick(&["_", "default"]).to_string(),
            _ => {
                self.free.push(ty.clone());
                format!("X{}", self.free.len() - 1)
            }
        }
    }

    fn constructed(&mut self, ty: &Type, other: &Type, depth: usize) -> String {
        match (ty, self.random.one_in(2)) {
            (Type::Function(from, to), _) => self.abstraction(from, |this| this.term(to, depth)),
            (Type::Pair(left, right), _) => format!(
                "(pair {} {})",
                self.term(left, depth),
                self.term(right, depth)
            ),
            (Type::List(element), true) => {
                format!("[{} | {}]", self.term(element, depth), self.term(ty, depth))
            }
            (Type::List(element), false) => format!("({} :: [])", self.term(element, depth)),
            (Type::Base("o"), _) => self.goal(other, depth),
            (Type::Base("i"), true) => format!("(wrap {})", self.term(other, depth)),
            (Type::Base("i"), false) => "a".to_owned(),
            (Type::Base("int"), true) => "7".to_owned(),
            (Type::Base("real"), true) => "0.5".to_owned(),
            (Type::Base("string"), true) => "\"s\"".to_owned(),
            (Type::Base("string"), false) => self.infix("^", ty, depth),
            // The annotation keeps an overloaded operator from falling back to ints.
            _ => format!("(~ {} : {ty})", self.infix("*", ty, depth)),
        }
    }

    fn infix(&mut self, operator: &str, operands: &Type, depth: usize) -> String {
        format!(
            "({} {operator} {})",
            self.term(operands, depth),
            self.term(operands, depth)
        )
    }

    fn goal(&mut self, other: &Type, depth: usize) -> String {
        let predicate = Type::Function(other.clone().into(), O.into());
        match self.random.below(10) {
            0 => self.infix(",", &O, depth),
            1 => self.infix(";", &O, depth),
            2 => self.infix("=", other, depth),
            3 => self.infix("<", &Type::Base("string"), depth),
            4 => format!("(pi {})", self.term(&predicate, depth)),
            5 => format!("(sigma {})", self.term(&predicate, depth)),
            6 => format!("({} => {})", self.definition(depth), self.term(&O, depth)),
            7 => format!("(not {})", self.term(&O, depth)),
            8 => format!("(any {})", self.term(other, depth)),
            _ => self.random.pick(&["!", "true", "fail"]).to_string(),
        }
    }
}
