//! What a query did, in one form for the engine and the reference.

use std::collections::BTreeMap;
use std::fmt;

use lamprey::{Answer, Capture, Engine, ErrorKind, Options, Strategy, View};

use super::printing::VariableNames;
use super::reference::{Local, Term, hidden};
use super::syntax::{Expr, Name};

/// Stands for any constant or variable that an answer has no name for.
pub const UNNAMED: Local = Local {
    id: 0,
    level: 1,
    types: 0,
};

#[derive(Clone, PartialEq)]
pub struct Outcome {
    pub solutions: Vec<Solution>,
    pub end: End,
}

#[derive(Clone, PartialEq)]
pub struct Solution {
    pub bindings: BTreeMap<Name, Term>,
    /// Newest first.
    pub pairs: Vec<(Term, Term)>,
    /// All the output up to this answer.
    pub printed: String,
}

#[derive(Clone, Debug, PartialEq)]
pub enum End {
    /// There are no more answers. It holds all the output, as `Error` does.
    Exhausted(String),
    Error(String),
    /// The search was taken no further.
    Unknown,
    OutOfSteps,
    /// What no generated program should meet: a refusal, a panic or a corrupt heap.
    Fault(String),
}

/// Every strategy, with and without annotations where it has them, and with collection forced;
/// then textbook mode and machine code. The default comes first.
pub fn modes() -> Vec<Options> {
    let mut modes = Vec::new();
    for (annotations, collect_always) in [(true, false), (false, false), (true, true)] {
        for &strategy in Strategy::ALL {
            if annotations || !matches!(strategy, Strategy::Dag | Strategy::Memo) {
                let mut options = Options::default();
                options.strategy = strategy;
                options.annotations = annotations;
                options.collect_always = collect_always;
                options.max_steps = Some(200_000);
                options.max_memory = 64 << 20;
                modes.push(options);
            }
        }
    }
    modes.sort_by_key(|options| options.strategy != Strategy::default());
    for strategy in [Strategy::Combined, Strategy::Implicit] {
        let mut textbook = modes[0].clone();
        (textbook.strategy, textbook.textbook, textbook.annotations) = (strategy, true, false);
        modes.push(textbook);
    }
    for collect_always in [false, true] {
        let mut native = modes[0].clone();
        (native.forces_native, native.collect_always) = (Some(true), collect_always);
        modes.push(native);
    }
    modes
}

pub fn describe(options: &Options) -> String {
    format!(
        "{}, {:?}, annotations: {}, collecting: {}, native: {:?}, textbook: {}",
        options.strategy,
        options.unification,
        options.annotations,
        options.collect_always,
        options.forces_native,
        options.textbook
    )
}

impl Outcome {
    /// Asks the engine for at most `limit` answers.
    pub fn of_engine(
        engine: &mut Engine,
        options: &Options,
        query: &Expr,
        limit: usize,
    ) -> Outcome {
        let output = Capture::new();
        engine.set_output(output.clone());
        *engine.options_mut() = options.clone();
        let (mut solutions, mut printed) = (Vec::new(), String::new());
        let mut names = VariableNames::default();
        let end = match engine.query(&format!("{query}.")) {
            Err(error) => End::Fault(error.to_string()),
            Ok(mut answers) => loop {
                if solutions.len() == limit {
                    break End::Unknown;
                }
                let next = answers.next();
                printed.push_str(&names.renumber(&String::from_utf8_lossy(&output.take())));
                match next {
                    Some(Ok(answer)) => solutions.push(Solution::read(&answer, &printed)),
                    Some(Err(error)) => break End::after(&error, printed),
                    None => break End::Exhausted(printed),
                }
            },
        };
        Outcome { solutions, end }
    }

    pub fn fault(message: String) -> Outcome {
        Outcome {
            solutions: Vec::new(),
            end: End::Fault(message),
        }
    }
}

impl Solution {
    pub fn read(answer: &Answer, printed: &str) -> Solution {
        let mut variables = Vec::new();
        let mut read = |term| read_term(term, 0, &mut variables);
        Solution {
            bindings: answer
                .bindings()
                .map(|(name, value)| (name.into(), read(value)))
                .collect(),
            pairs: answer
                .delayed_pairs()
                .map(|(left, right)| (read(left), read(right)))
                .collect(),
            printed: printed.into(),
        }
    }
}

fn read_term<'a>(term: lamprey::Term<'a>, depth: usize, variables: &mut Vec<&'a str>) -> Term {
    let (head, arguments) = match term.view() {
        View::Abstraction(body) => return Term::Lam(read_term(body, depth + 1, variables).into()),
        View::Int(_) | View::String(_) => return Term::constant(&term.to_string()),
        View::Constant(name, arguments) if hidden(name).is_some() => (UNNAMED.into(), arguments),
        View::Constant("<=", arguments) => (Term::constant("=<"), arguments),
        View::Constant(name, arguments) => (Term::constant(name), arguments),
        View::Bound(index, arguments) if index as usize <= depth => {
            (Term::Bound(index as usize - 1), arguments)
        }
        View::Bound(_, arguments) | View::Fresh(_, arguments) => (UNNAMED.into(), arguments),
        View::Variable(name, arguments) => {
            let known = variables.iter().position(|known| *known == name);
            let number = known.unwrap_or_else(|| {
                variables.push(name);
                variables.len() - 1
            });
            (Term::Var(number), arguments)
        }
        other => panic!("no generated program holds {other:?}"),
    };
    head.apply(
        arguments
            .into_iter()
            .map(|argument| read_term(argument, depth, variables)),
    )
}

/// The term as source text would give it, but for variables and local constants, which are as
/// `term_to_string` writes them.
pub fn to_source(term: &Term) -> Expr {
    fn under(term: &Term, depth: usize) -> Expr {
        match term {
            Term::Const(name) => Expr::Name(name.clone()),
            Term::Local(local) => Expr::name(&format!("<lc-{}>", local.id)),
            Term::Var(number) => Expr::name(&format!("_{number}")),
            Term::Bound(index) => Expr::name(&format!("z{}", depth - index)),
            Term::Lam(body) => Expr::Lam(
                format!("z{}", depth + 1).into(),
                under(body, depth + 1).into(),
            ),
            Term::App(function, argument) => under(function, depth).apply(under(argument, depth)),
        }
    }
    under(term, 0)
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for solution in &self.solutions {
            write!(f, "  answer {}:", solution.printed)?;
            for (name, value) in &solution.bindings {
                write!(f, " {name} = {};", to_source(value))?;
            }
            for (left, right) in &solution.pairs {
                write!(f, " <{}, {}>", to_source(left), to_source(right))?;
            }
            writeln!(f)?;
        }
        write!(f, "  {:?}", self.end)
    }
}

impl End {
    fn after(error: &lamprey::Error, printed: String) -> End {
        let message = error.to_string();
        match error.kind() {
            ErrorKind::Runtime if !message.contains("corrupt") => End::Error(printed),
            ErrorKind::StepLimit => End::OutOfSteps,
            _ => End::Fault(message),
        }
    }

    pub fn is_exhausted(&self) -> bool {
        matches!(self, End::Exhausted(_))
    }
}
