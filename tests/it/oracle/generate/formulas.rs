//! Goals and clauses.

use std::mem;

use super::terms::application;
use super::{Binder, Generator, Kind, ty};
use crate::oracle::signature::split_arrows;
use crate::oracle::syntax::Expr;

const BINDER_TYPES: &[&str] = &[
    "i",
    "i",
    "i",
    "i",
    "i",
    "i",
    "i -> i",
    "i -> i",
    "i -> i -> i",
    "int",
    "list i",
    "i -> o",
];

const ORDERS: &[&str] = &["<", ">", "=<", ">="];

/// In one statement, or in one step of a query.
pub(super) const MAX_GOALS: usize = 12;

impl Generator {
    pub fn goal(&mut self, depth: usize) -> String {
        // Goals nest within terms too, where `depth` starts anew.
        self.goals_made += 1;
        if self.goals_made > MAX_GOALS {
            return "true".into();
        }
        if depth == 0 || self.chance(45) {
            return self.simple_goal();
        }
        let depth = depth - 1;
        match self.below(20) {
            0..=4 => format!("({}, {})", self.goal(depth), self.goal(depth)),
            5 => format!("({} & {})", self.goal(depth), self.goal(depth)),
            6..=8 => format!("({} ; {})", self.goal(depth), self.goal(depth)),
            9 => format!(
                "({} {})",
                self.pick(&["not", "not", "not", "solve"]),
                self.goal(depth)
            ),
            10 => {
                let goal = self.goal(depth);
                let holder = self.new_name("G");
                format!("(sigma {holder}\\ ({holder} = {goal}), {holder})")
            }
            11 => {
                let assumed = self.assumption(depth);
                format!("({} :- {assumed})", self.goal(depth))
            }
            _ => {
                let outer = self.scope.len();
                let opening = self.opening(depth);
                let goals = [self.goal(depth), self.goal(depth)];
                self.scope.truncate(outer);
                format!("({opening}({}))", goals[..=self.below(2)].join(", "))
            }
        }
    }

    /// The start of a `pi`, `sigma` or `=>` goal. What it binds is left in scope.
    pub fn opening(&mut self, depth: usize) -> String {
        let bound = ty(self.pick(BINDER_TYPES));
        let kinds = if self.chance(self.style.equations) {
            7
        } else {
            12
        };
        match self.below(kinds) {
            0..=3 => format!("pi {}\\ ", self.enter(Kind::Pi, &bound)),
            4..=6 if !split_arrows(&bound).1.is("o") => {
                format!("sigma {}\\ ", self.enter(Kind::Sigma, &bound))
            }
            7 => {
                let (x, y) = (
                    self.enter(Kind::Pi, &ty("i")),
                    self.enter(Kind::Pi, &ty("i")),
                );
                let predicate = self.pick(&["copy", "walk", "q"]);
                let image = self.pick(&[&x, &y]);
                self.assumed.push(predicate);
                format!("pi {x}\\ pi {y}\\ {predicate} {x} {image} => ")
            }
            8 => {
                let (assumed, holder) = (self.assumption(depth), self.new_name("D"));
                format!("sigma {holder}\\ ({holder} = {assumed}), {holder} => ")
            }
            _ => format!("{} => ", self.assumption(depth)),
        }
    }

    fn simple_goal(&mut self) -> String {
        if let Some(goal) = self.aimed_goal(4) {
            return goal;
        }
        let kinds = if self.chance(self.style.equations) {
            11
        } else {
            40
        };
        match self.below(kinds) {
            0..=5 => self.equation(),
            6..=10 => self.probe().unwrap_or_else(|| self.equation()),
            11..=13 => "!".into(),
            14 => self.pick(&["true", "true", "fail"]).into(),
            15 | 16 => format!("(print \"{}\")", self.below(10)),
            17 | 18 => self.arithmetic(),
            19..=22 => self.variable_goal().unwrap_or_else(|| self.call()),
            _ => self.call(),
        }
    }

    pub fn equation(&mut self) -> String {
        let (ty, depth) = (self.some_type(), 1 + self.below(3));
        let [left, right] = self.twins(&ty, depth);
        format!("({left} = {right})")
    }

    /// An equation on a variable that is already in use, at any arguments. It wakes pairs, and
    /// takes a function that was built under `pi` to other arguments.
    pub(super) fn probe(&mut self) -> Option<String> {
        let known = self.variables.iter().chain(&self.scope);
        let is_data =
            |known: &&Binder| known.kind == Kind::Sigma && !split_arrows(&known.ty).1.is("o");
        let known = Vec::from_iter(known.filter(is_data).cloned());
        let variable = (!known.is_empty()).then(|| self.pick_recent(&known))?;
        let (mut rest, mut arguments) = (&variable.ty, Vec::new());
        let is_applied = self.chance(55);
        while let Some((from, _, to)) = rest.as_infix().filter(|_| is_applied) {
            let depth = self.below(2);
            arguments.push(self.term(from, depth, 10));
            rest = to;
        }
        let holes = self.pick(&[10, 30, 60]);
        let value = self.term(rest, 2, holes);
        Some(format!(
            "({} = {value})",
            application(&variable.name, arguments)
        ))
    }

    /// A test of the head's variables, which a compiler may move into its choice of clause.
    fn guard(&mut self) -> String {
        let is_numeric = self.variables.iter().any(|variable| variable.ty.is("int"));
        let operand = ty(if is_numeric { "int" } else { "i" });
        let reuse = mem::replace(&mut self.style.reuse, 100);
        let mut sides = [self.term(&operand, 0, 100), self.term(&operand, 0, 50)];
        self.style.reuse = reuse;
        sides.rotate_left(self.below(2));
        let [left, right] = sides;
        match self.below(if is_numeric { 6 } else { 2 }) {
            0 => format!("({left} = {right})"),
            1 => format!("(not ({left} = {right}))"),
            order => format!("({left} {} {right})", ORDERS[order - 2]),
        }
    }

    fn arithmetic(&mut self) -> String {
        let int = ty("int");
        let [x, y] = [(); 2].map(|()| self.term(&int, 0, 35));
        if self.chance(50) {
            return format!("({x} {} {y})", self.pick(ORDERS));
        }
        format!(
            "({} is ({x} {} {y}))",
            self.term(&int, 0, 80),
            self.pick(&["+", "-", "*"])
        )
    }

    /// A goal headed by a variable, or by a predicate that `pi` has bound.
    fn variable_goal(&mut self) -> Option<String> {
        let known = self.variables.iter().chain(&self.scope);
        let known = Vec::from_iter(
            known
                .filter(|known| split_arrows(&known.ty).1.is("o"))
                .cloned(),
        );
        let head = (!known.is_empty()).then(|| self.pick(&known))?;
        let arguments = split_arrows(&head.ty)
            .0
            .into_iter()
            .map(|ty| self.term(ty, 1, 40));
        Some(application(&head.name, Vec::from_iter(arguments)))
    }

    pub(super) fn call(&mut self) -> String {
        let predicate = match self.below(10) {
            0..=3 if !self.assumed.is_empty() => self.pick_recent(&self.assumed.clone()),
            4 if !self.hidden.predicates.is_empty() => self.pick(self.hidden.predicates),
            _ if self.callable.is_empty() => return self.equation(),
            _ => self.pick(&self.callable.clone()),
        };
        let types = self.instance(predicate);
        let mut arguments = Vec::new();
        for (place, ty) in types.iter().enumerate() {
            // The last argument is mostly an output.
            let is_output = place + 1 == types.len() && self.chance(75);
            let holes = if is_output {
                85
            } else {
                self.pick(&[0, 0, 10, 40])
            };
            let depth = if is_output { 2 } else { 1 + self.below(4) };
            arguments.push(match predicate {
                "nest" | "tower" if place == 0 => {
                    self.pick(&["1", "2", "3", "5", "9", "18"]).into()
                }
                "assume" if place == 0 => {
                    format!("({} :: {} :: nil)", self.assumption(0), self.assumption(0))
                }
                _ => self.argument(ty, depth, holes),
            });
        }
        application(predicate, arguments)
    }

    fn argument(&mut self, ty: &Expr, depth: usize, holes: usize) -> String {
        let is_goal = split_arrows(ty).1.is("o");
        self.term(ty, depth, if is_goal { 0 } else { holes })
    }

    /// The left side of `=>`.
    fn assumption(&mut self, depth: usize) -> String {
        let count = match self.below(12) {
            0 if depth > 0 => 6 + self.below(20),
            0..=3 => 2,
            _ => 1,
        };
        let (mut predicate, mut clauses) = (self.assumable(), Vec::new());
        for _ in 0..count {
            if self.chance(20) {
                predicate = self.assumable();
            }
            let outer = self.scope.len();
            let mut quantifiers = String::new();
            for _ in 0..self.pick(&[0, 0, 0, 1, 1, 2]) {
                let bound = if self.chance(70) {
                    ty("i")
                } else {
                    self.some_type()
                };
                quantifiers += &format!("pi {}\\ ", self.enter(Kind::Sigma, &bound));
            }
            let holes = if quantifiers.is_empty() { 15 } else { 50 };
            let goals = if count > 2 {
                self.below(10) / 9
            } else {
                self.below(5) / 2
            };
            let head = self.head_atom(&predicate, 1, holes);
            clauses.push(format!("({quantifiers}{})", self.rule(head, goals, depth)));
            self.scope.truncate(outer);
        }
        format!("({})", clauses.join(self.pick(&[", ", " & "])))
    }

    /// A predicate to assume clauses for, and its argument types.
    fn assumable(&mut self) -> (String, Vec<Expr>) {
        let local = self
            .scope
            .iter()
            .rfind(|binder| binder.kind == Kind::Pi && binder.ty == ty("i -> o"))
            .cloned();
        if let Some(local) = local.filter(|_| self.chance(60)) {
            return (local.name, vec![ty("i")]);
        }
        let name = self.pick(&self.definable.clone());
        self.assumed.push(name);
        (name.into(), self.instance(name))
    }

    fn head_atom(
        &mut self,
        (name, types): &(String, Vec<Expr>),
        depth: usize,
        holes: usize,
    ) -> String {
        let mut arguments = Vec::new();
        for ty in types {
            let depth = self.below(depth + 1);
            arguments.push(match split_arrows(ty).1.is("o") {
                true => self.new_variable(ty.clone()),
                false => self.term(ty, depth, holes),
            });
        }
        application(name, arguments)
    }

    fn rule(&mut self, mut rule: String, goals: usize, depth: usize) -> String {
        let goals = Vec::from_iter((0..goals).map(|_| self.goal(depth)));
        if !goals.is_empty() && self.chance(85) {
            return format!("({rule} :- {})", goals.join(", "));
        }
        for goal in goals {
            rule = if self.chance(50) {
                format!("({rule} :- {goal})")
            } else {
                format!("({goal} => {rule})")
            };
        }
        rule
    }

    /// A statement of a module.
    pub fn statement(&mut self, name: &str) -> String {
        self.start_statement();
        let (predicate, holes) = (
            (name.to_owned(), self.instance(name)),
            self.pick(&[30, 50, 80]),
        );
        let mut head = self.head_atom(&predicate, 2, holes);
        if self.chance(5) {
            head = format!("({head} & {})", self.head_atom(&predicate, 2, holes));
        }
        if self.chance(if predicate.1.contains(&ty("int")) {
            70
        } else {
            15
        }) {
            head = format!(
                "({head} :- {}{})",
                self.guard(),
                self.pick(&["", "", ", !"])
            );
        }
        let goals = self.pick(&[0, 0, 1, 1, 1, 2, 2, 3]);
        self.rule(head, goals, 2)
    }

    /// A clause that takes `walk` under a binder and builds its output there.
    pub fn walk_under_binder(&mut self) -> String {
        self.start_statement();
        let [input, output] = [(); 2].map(|()| self.new_variable(ty("i -> i")));
        let result = match self.below(6) {
            0 => format!("(lam z\\ g ({output} z) ({output} z))"),
            1 => format!("(g (lam {output}) ({output} a))"),
            2 => format!("(lam z\\ lam u\\ {output} z)"),
            _ => format!("(lam {output})"),
        };
        let (x, y) = (
            self.enter(Kind::Pi, &ty("i")),
            self.enter(Kind::Pi, &ty("i")),
        );
        let image = self.pick(&[&x, &y, &y]);
        let mut goals = vec![format!("walk ({input} {x}) ({output} {image})")];
        if self.chance(25) {
            let middle = self.new_name("Y");
            goals[0] = format!(
                "(sigma {middle}\\ walk ({input} {x}) {middle}, {output} {image} = {middle})"
            );
        }
        for _ in 0..self.pick(&[0, 0, 1, 1, 2]) {
            let (place, goal) = (self.below(goals.len() + 1), self.goal(1));
            goals.insert(place, goal);
        }
        let binders = if *image == x && self.chance(70) {
            format!("pi {x}\\ sigma {y}\\")
        } else {
            format!("pi {x}\\ pi {y}\\")
        };
        format!(
            "walk (lam {input}) {result} :- {binders} walk {x} {image} => ({})",
            goals.join(", ")
        )
    }
}
