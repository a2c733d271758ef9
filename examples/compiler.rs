//! A compiler in Rust whose type checker is in λProlog: `cargo run --example compiler`.
//!
//! The syntax tree goes in as a term, and the type comes back as one. No text is parsed on the way,
//! so an identifier can be any string at all.

use lamprey::{Engine, Error, Prepared, Term, TermBuf, View};

enum Expr {
    Number(i64),
    Name(&'static str),
    Function(&'static str, Box<Expr>),
    Call(Box<Expr>, Box<Expr>),
    Sum(Box<Expr>, Box<Expr>),
}

#[derive(Debug, PartialEq)]
enum Type {
    Number,
    Function(Box<Type>, Box<Type>),
    /// Any type. Equal names stand for one type.
    Parameter(String),
}

const RULES: &str = r"
module rules.

kind tm, ty     type.
type num        int -> tm.
type fun        (tm -> tm) -> tm.
type call, sum  tm -> tm -> tm.
type number     ty.
type function   ty -> ty -> ty.

type of  tm -> ty -> o.
of (num _) number.
of (fun Body) (function A B) :- pi x\ of x A => of (Body x) B.
of (call F X) B :- of F (function A B), of X A.
of (sum X Y) number :- of X number, of Y number.
";

/// The binders of the source language become those of λProlog, so the rules need no environment.
fn encode(expr: &Expr) -> TermBuf {
    match expr {
        Expr::Number(value) => TermBuf::constant("num", [(*value).into()]),
        Expr::Name(name) => TermBuf::bound(name, []),
        Expr::Function(name, body) => {
            TermBuf::constant("fun", [TermBuf::abstraction(name, encode(body))])
        }
        Expr::Call(function, argument) => {
            TermBuf::constant("call", [encode(function), encode(argument)])
        }
        Expr::Sum(left, right) => TermBuf::constant("sum", [encode(left), encode(right)]),
    }
}

fn decode(ty: Term) -> Type {
    match ty.view() {
        View::Constant("number", _) => Type::Number,
        View::Constant("function", sides) => {
            Type::Function(decode(sides[0]).into(), decode(sides[1]).into())
        }
        View::Variable(name, _) => Type::Parameter(name.into()),
        _ => unreachable!("the rules make no other type"),
    }
}

struct Checker {
    engine: Engine,
    query: Prepared,
}

impl Checker {
    fn new() -> Result<Checker, Error> {
        let mut engine = Engine::new();
        engine.add_source("rules.mod", RULES);
        engine.load("rules")?;
        let query = engine.prepare("of Tree Type.", &["Tree"])?;
        Ok(Checker { engine, query })
    }

    /// The most general type, if there is any.
    fn infer(&mut self, expr: &Expr) -> Result<Option<Type>, Error> {
        let mut answers = self.engine.run(&self.query, &[encode(expr)])?;
        let answer = answers.next().transpose()?;
        Ok(answer.and_then(|answer| answer.get("Type").map(decode)))
    }
}

fn main() -> Result<(), Error> {
    use Expr::{Call, Function, Name, Number, Sum};
    let mut checker = Checker::new()?;
    let name = |name| Box::new(Name(name));
    let programs = [
        (
            "|n| n + 1",
            Function("n", Sum(name("n"), Number(1).into()).into()),
        ),
        (
            "|f| f(0)",
            Function("f", Call(name("f"), Number(0).into()).into()),
        ),
        ("|x| x(x)", Function("x", Call(name("x"), name("x")).into())),
        ("|x| y", Function("x", name("y"))),
    ];
    for (source, tree) in programs {
        match checker.infer(&tree) {
            Ok(Some(ty)) => println!("{source:<10} : {ty:?}"),
            Ok(None) => println!("{source:<10} has no type"),
            Err(error) => println!("{source:<10} {error}"),
        }
    }
    Ok(())
}
