//! Well-typed programs, written as text from a stream of random bytes.
//!
//! Most random conjunctions fail. So a query grows a goal at a time, and the reference says
//! whether it still has an answer.

mod aims;
mod formulas;
mod query;
mod short_cuts;
mod terms;

pub use terms::application;

use std::iter;

use super::program::{Program, Statement};
use super::syntax::Expr;
use aims::Aim;

/// Predicates that get random clauses.
const RANDOM: &[&str] = &[
    "go", "p", "p", "q", "q", "r", "s", "n", "l", "m", "e", "t", "u", "v", "w", "n", "order",
    "order", "wide",
];

/// Groups of predicates with clauses in `stock.txt`.
const STOCK: &[&[&str]] = &[
    &["copy", "subst"],
    &["copy"],
    &["walk"],
    &["walk"],
    &["walk"],
    &["reduce", "normal"],
    &["of"],
    &["height"],
    &["member", "append"],
    &["mapfun", "mappred"],
    &["sample", "same"],
    &["unwrap", "value"],
    &["run", "once", "either"],
    &["assume"],
    &["nest"],
    &["tower"],
];

thread_local! {
    static STOCK_CLAUSES: Vec<Statement> = include_str!("stock.txt").lines().map(Statement::parse).collect();
}

/// The hidden constants that the text being written may name.
#[derive(Clone, Copy, Default)]
struct Hidden {
    constructors: &'static [&'static str],
    predicates: &'static [&'static str],
    /// A constant of every type.
    blank: Option<&'static str>,
}

const MAIN: Hidden = Hidden {
    constructors: &["h", "hf", "hwrap"],
    predicates: &["hp"],
    blank: Some("blank"),
};
const LIBRARY: Hidden = Hidden {
    constructors: &["k"],
    predicates: &["kp"],
    blank: Some("kblank"),
};

/// Chances in per cent, drawn once for each program so that some use a feature a lot.
#[derive(Default)]
pub struct Style {
    pub non_patterns: usize,
    pub redexes: usize,
    pub annotations: usize,
    pub rarities: usize,
    /// That an application is headed by a bound variable.
    pub bound_heads: usize,
    /// That a logic variable is one that is already in use.
    pub reuse: usize,
    /// That a goal can only be an equation or a quantifier.
    pub equations: usize,
    /// That a term, or an argument of a variable, is a hidden constant that carries a type.
    pub blanks: usize,
    /// What many of the goals are about.
    pub aim: Option<Aim>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Lambda,
    Pi,
    /// Any logic variable.
    Sigma,
}

#[derive(Clone)]
pub struct Binder {
    pub name: String,
    pub ty: Expr,
    kind: Kind,
}

pub struct Generator {
    bytes: Box<dyn Iterator<Item = u8>>,
    pub style: Style,
    scope: Vec<Binder>,
    /// The free variables of the statement being written.
    pub variables: Vec<Binder>,
    names_made: usize,
    goals_made: usize,
    hidden: Hidden,
    callable: Vec<&'static str>,
    definable: Vec<&'static str>,
    /// The predicates that this statement has assumed clauses for.
    assumed: Vec<&'static str>,
}

pub fn ty(text: &str) -> Expr {
    Expr::parse(text)
}

pub fn program(seed: u64) -> Program {
    let mut random = fastrand::Rng::with_seed(seed);
    Generator::new(iter::repeat_with(move || random.u8(..))).program()
}

/// Gives the program the clauses that `stock.txt` has for those of the predicates that have none.
fn supply(program: &mut Program, predicates: &[&str]) {
    fn subject(statement: &Statement) -> &str {
        statement.clauses[0].head.head_name()
    }
    for &name in predicates {
        let defines = |statement: &&Statement| subject(statement) == name;
        if !program.main.iter().any(|statement| defines(&statement)) {
            STOCK_CLAUSES.with(|stock| program.main.extend(stock.iter().filter(defines).cloned()));
        }
    }
}

impl Generator {
    /// Small bytes make simple choices, and so does the end of the stream.
    pub fn new(bytes: impl IntoIterator<Item = u8> + 'static) -> Generator {
        Generator {
            bytes: Box::new(bytes.into_iter()),
            style: Style::default(),
            scope: Vec::new(),
            variables: Vec::new(),
            names_made: 0,
            goals_made: 0,
            hidden: Hidden::default(),
            callable: Vec::new(),
            definable: vec!["p"],
            assumed: Vec::new(),
        }
    }

    pub fn below(&mut self, bound: usize) -> usize {
        usize::from(self.bytes.next().unwrap_or(0)) * bound / 256
    }

    pub fn chance(&mut self, per_cent: usize) -> bool {
        self.below(100) + per_cent >= 100
    }

    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for place in 1..items.len() {
            items.swap(place, place - self.below(place + 1));
        }
    }

    fn pick_recent<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len()).max(self.below(items.len()))].clone()
    }

    fn new_name(&mut self, stem: &str) -> String {
        self.names_made += 1;
        format!("{stem}{}", self.names_made)
    }

    pub fn new_variable(&mut self, ty: Expr) -> String {
        let (name, kind) = (self.new_name("X"), Kind::Sigma);
        self.variables.push(Binder {
            name: name.clone(),
            ty,
            kind,
        });
        name
    }

    pub fn enter(&mut self, kind: Kind, ty: &Expr) -> String {
        let name = self.new_name(if kind == Kind::Sigma { "y" } else { "x" });
        self.scope.push(Binder {
            name: name.clone(),
            ty: ty.clone(),
            kind,
        });
        name
    }

    pub fn under<T>(
        &mut self,
        kind: Kind,
        ty: &Expr,
        write: impl FnOnce(&mut Self, &str) -> T,
    ) -> T {
        let name = self.enter(kind, ty);
        let written = write(self, &name);
        self.scope.pop();
        written
    }

    fn start_statement(&mut self) {
        self.scope.clear();
        self.variables.clear();
        self.assumed.clear();
        (self.names_made, self.goals_made) = (0, 0);
    }

    fn program(&mut self) -> Program {
        self.style = Style {
            non_patterns: self.pick(&[0, 0, 3, 12]),
            redexes: self.pick(&[0, 3, 10]),
            annotations: self.pick(&[0, 10, 40]),
            rarities: self.pick(&[0, 20, 100]),
            bound_heads: self.pick(&[10, 30]),
            reuse: self.pick(&[50, 65, 90]),
            equations: self.pick(&[0, 0, 30, 85]),
            blanks: self.pick(&[0, 0, 0, 0, 5, 25]),
            aim: self.chance(55).then(|| self.pick(Aim::ALL)),
        };
        let mut program = Program::of_query(Expr::name("true"));
        let has_library = self.chance(30);
        program.imports = has_library && self.chance(60);
        self.definable = (0..=self.below(4)).map(|_| self.pick(RANDOM)).collect();
        for _ in 0..self.below(3) {
            self.add_stock(&mut program);
        }
        if let Some(aim) = self.style.aim {
            self.prepare(aim, &mut program);
        }
        for name in self.definable.clone() {
            if self.chance(15) {
                self.callable.push(name);
            }
            for _ in 0..self.pick(&[1, 2, 2, 3, 3, 5]) {
                let in_library = has_library && self.chance(50);
                self.add_clause(&mut program, name, in_library);
            }
            self.callable.push(name);
        }
        self.add_query(&mut program);
        program
    }

    fn add_stock(&mut self, program: &mut Program) {
        let group = self.pick(STOCK);
        if self.callable.contains(&group[0]) {
            return;
        }
        supply(program, group);
        if group == ["walk"] {
            self.hidden = MAIN;
            for _ in 0..=self.below(4) / 3 {
                program
                    .main
                    .push(Statement::parse(&self.walk_under_binder()));
            }
        }
        self.callable.extend(group);
    }

    fn add_clause(&mut self, program: &mut Program, name: &str, in_library: bool) {
        let module = if in_library {
            &mut program.library
        } else {
            &mut program.main
        };
        self.hidden = if in_library { LIBRARY } else { MAIN };
        module.push(Statement::parse(&self.statement(name)));
        if self.chance(20) {
            module.push(Statement::parse(&self.statement(self.hidden.predicates[0])));
        }
    }
}
