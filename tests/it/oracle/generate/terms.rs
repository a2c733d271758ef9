//! Terms of a given type.

use super::{Binder, Generator, Kind, ty};
use crate::oracle::signature::{self, split_arrows};
use crate::oracle::syntax::{Expr, Name, is_variable};

/// Repeated to make them likelier.
const CONSTRUCTORS: &[&str] = &["a", "a", "b", "f", "f", "g", "g", "lam", "lam"];
const RARE_CONSTRUCTORS: &[&str] = &["c", "mu", "num", "bag", "wrap", "wrap", "three", "quote"];

const TYPES: &[&str] = &[
    "i",
    "i",
    "i",
    "i",
    "i",
    "i -> i",
    "i -> i",
    "int",
    "string",
    "list i",
    "list int",
    "i -> i -> i",
    "(i -> i) -> i",
    "exp i",
    "list (i -> i)",
];

pub fn arrows(arguments: &[Expr], target: &Expr) -> Expr {
    let arrow = |to, from: &Expr| Expr::infix(from.clone(), "->", to);
    arguments.iter().rfold(target.clone(), arrow)
}

/// The types of the arguments that take a head of type `have` to type `want`.
fn arguments_for(mut have: &Expr, want: &Expr) -> Option<Vec<Expr>> {
    let mut arguments = Vec::new();
    while have != want {
        let (from, _, to) = have.as_infix()?;
        arguments.push(from.clone());
        have = to;
    }
    Some(arguments)
}

pub fn application(head: &str, arguments: impl IntoIterator<Item = String>) -> String {
    let words = Vec::from_iter([head.to_owned()].into_iter().chain(arguments));
    match words[..] {
        [_, ref first, ref rest] if head == "::" => format!("({first} :: {rest})"),
        [_] => head.to_owned(),
        _ => format!("({})", words.join(" ")),
    }
}

impl Generator {
    pub fn some_type(&mut self) -> Expr {
        ty(self.pick(TYPES))
    }

    /// The argument types of a constant, at some instance of its type.
    pub fn instance(&mut self, name: &str) -> Vec<Expr> {
        let declared = &signature::lookup(name).expect("it is declared").ty;
        let mut chosen: Vec<(Name, Expr)> = Vec::new();
        for parameter in declared
            .names()
            .into_iter()
            .filter(|name| is_variable(name))
        {
            // A parameter that stands for itself leaves the clause polymorphic.
            let instance = if self.chance(30) {
                Expr::Name(parameter.clone())
            } else {
                self.some_type()
            };
            chosen.push((parameter.clone(), instance));
        }
        split_arrows(declared)
            .0
            .into_iter()
            .map(|ty| instantiate(ty, &chosen))
            .collect()
    }

    /// `holes` is the chance, in per cent, that a part is headed by a logic variable.
    pub fn term(&mut self, ty: &Expr, depth: usize, holes: usize) -> String {
        if ty.is("o") {
            return self.goal(depth.min(2).saturating_sub(1));
        }
        if self.chance(holes) {
            return self.flexible(ty, depth);
        }
        if let Some(blank) = self.blank() {
            return blank.into();
        }
        if depth > 0 && self.chance(self.style.redexes) {
            return self.redex(ty, depth, holes);
        }
        if let Some((from, _, to)) = ty.as_infix()
            && (self.chance(85) || self.heads(ty, depth).is_empty())
        {
            return self.under(Kind::Lambda, from, |this, x| {
                format!("({x}\\ {})", this.term(to, depth, holes))
            });
        }
        let (head, arguments) = self.head(ty, depth);
        let arguments = arguments
            .iter()
            .map(|ty| self.term(ty, depth.saturating_sub(1), holes));
        application(&head, Vec::from_iter(arguments))
    }

    fn blank(&mut self) -> Option<&'static str> {
        self.hidden
            .blank
            .filter(|_| self.style.blanks > 0 && self.chance(self.style.blanks))
    }

    /// Two terms that are much alike, and so have a fair chance to unify.
    pub fn twins(&mut self, ty: &Expr, depth: usize) -> [String; 2] {
        if ty.is("o") || self.chance(40) {
            let mut twins = [self.flexible(ty, depth), self.term(ty, depth, 35)];
            twins.rotate_left(self.below(2));
            return twins;
        }
        if let Some((from, _, to)) = ty.as_infix() {
            return self.under(Kind::Lambda, from, |this, x| {
                this.twins(to, depth).map(|body| format!("({x}\\ {body})"))
            });
        }
        let (head, arguments) = self.head(ty, depth);
        let arguments = Vec::from_iter(
            arguments
                .iter()
                .map(|ty| self.twins(ty, depth.saturating_sub(1))),
        );
        [0, 1].map(|side| application(&head, arguments.iter().map(|twins| twins[side].clone())))
    }

    /// A logic variable, perhaps applied.
    pub fn flexible(&mut self, ty: &Expr, depth: usize) -> String {
        let known = self.variables.iter().map(|variable| (0, variable));
        let known = known.chain(
            self.scope
                .iter()
                .enumerate()
                .filter(|(_, binder)| binder.kind == Kind::Sigma),
        );
        let known = known.filter_map(|(place, binder)| {
            Some((place, binder.name.clone(), arguments_for(&binder.ty, ty)?))
        });
        let known = Vec::from_iter(known);
        if !known.is_empty() && self.chance(self.style.reuse) {
            let (place, name, types) = self.pick_recent(&known);
            if let Some(arguments) = self.flexible_arguments(&types, place, depth) {
                return self.annotated_application(&name, &types, ty, arguments);
            }
        }
        let mut types = Vec::new();
        for binder in self.constants_since(0).iter().rev().take(4) {
            if self.chance(55) {
                types.push(binder.ty.clone());
            }
        }
        if self.chance(self.style.non_patterns + self.style.blanks) {
            types.push(super::ty("i"));
        }
        let arguments = self.flexible_arguments(&types, 0, depth);
        types.truncate(arguments.as_ref().map_or(0, Vec::len));
        let name = self.new_variable(arrows(&types, ty));
        self.annotated_application(&name, &types, ty, arguments.unwrap_or_default())
    }

    fn annotated_application(
        &mut self,
        name: &str,
        types: &[Expr],
        target: &Expr,
        arguments: Vec<String>,
    ) -> String {
        let ty = arrows(types, target);
        if self.chance(self.style.annotations) && !ty.names().iter().any(|name| is_variable(name)) {
            return application(&format!("({name} : {ty})"), arguments);
        }
        application(name, arguments)
    }

    /// Distinct constants from `place` on in the scope, or now and then other terms.
    fn flexible_arguments(
        &mut self,
        types: &[Expr],
        place: usize,
        depth: usize,
    ) -> Option<Vec<String>> {
        let (mut unused, mut arguments) = (self.constants_since(place), Vec::new());
        for ty in types {
            let fitting =
                Vec::from_iter((0..unused.len()).filter(|&place| unused[place].ty == *ty));
            if let Some(blank) = self
                .blank()
                .or_else(|| fitting.is_empty().then(|| self.blank())?)
            {
                arguments.push(blank.into());
            } else if depth > 0
                && self.chance(self.style.non_patterns * if fitting.is_empty() { 8 } else { 1 })
            {
                arguments.push(self.term(ty, depth.min(2) - 1, 25));
            } else if fitting.is_empty() {
                return None;
            } else {
                let chosen = self.pick_recent(&fitting);
                arguments.push(unused.remove(chosen).name);
            }
        }
        Some(arguments)
    }

    pub fn constants_since(&self, place: usize) -> Vec<Binder> {
        self.scope[place..]
            .iter()
            .filter(|binder| binder.kind != Kind::Sigma)
            .cloned()
            .collect()
    }

    fn redex(&mut self, ty: &Expr, depth: usize, holes: usize) -> String {
        let from = self.some_type();
        let function = if depth > 1 && self.chance(35) {
            self.redex(&arrows(std::slice::from_ref(&from), ty), depth - 1, holes)
        } else {
            self.under(Kind::Lambda, &from, |this, x| {
                format!("({x}\\ {})", this.term(ty, depth - 1, holes))
            })
        };
        format!("({function} {})", self.term(&from, depth - 1, holes))
    }

    /// A rigid head for a term of this type, and the types of its arguments.
    fn head(&mut self, ty: &Expr, depth: usize) -> (String, Vec<Expr>) {
        let heads = self.heads(ty, depth);
        if heads.is_empty() {
            return ("none".into(), Vec::new());
        }
        let bound = heads
            .iter()
            .filter(|(name, _)| name.starts_with('x'))
            .count();
        let from = if bound > 0
            && self.chance(if depth == 0 {
                70
            } else {
                self.style.bound_heads
            }) {
            heads.len() - bound
        } else {
            0
        };
        self.pick(&heads[from..])
    }

    /// Constants first, then bound variables. At depth 0 none needs an argument.
    fn heads(&mut self, ty: &Expr, depth: usize) -> Vec<(String, Vec<Expr>)> {
        let mut heads = match ty {
            Expr::Name(name) if **name == *"int" => vec![(
                self.pick(&["0", "1", "1", "2", "3", "4611686018427387904"])
                    .into(),
                vec![],
            )],
            Expr::Name(name) if **name == *"string" => {
                vec![(self.pick(&["\"s\"", "\"t\""]).into(), vec![])]
            }
            Expr::App(kind, item) if kind.is("list") => {
                let cons = ("::".to_owned(), vec![Expr::clone(item), ty.clone()]);
                vec![("nil".into(), vec![]), cons.clone(), cons.clone(), cons]
            }
            Expr::App(kind, item) if kind.is("exp") => {
                let (from, exp) = (self.some_type(), |ty| Expr::name("exp").apply(ty));
                let parts = vec![exp(arrows(std::slice::from_ref(&from), item)), exp(from)];
                vec![
                    ("lit".into(), vec![Expr::clone(item)]),
                    ("call".into(), parts),
                ]
            }
            _ => self.constructors(ty),
        };
        let bound = self.constants_since(0).into_iter();
        heads
            .extend(bound.filter_map(|binder| Some((binder.name, arguments_for(&binder.ty, ty)?))));
        heads.retain(|(name, arguments)| depth > 0 || arguments.is_empty() || name == "lit");
        heads
    }

    fn constructors(&mut self, ty: &Expr) -> Vec<(String, Vec<Expr>)> {
        let mut names = CONSTRUCTORS.to_vec();
        if self.chance(self.style.rarities) {
            names.extend(RARE_CONSTRUCTORS);
            names.extend(self.chance(20).then_some("big"));
        }
        if self.chance(40) {
            names.extend(self.hidden.constructors);
        }
        let with_arguments = |name: &str| {
            let arguments = match name {
                "wrap" | "hwrap" if ty.is("i") => self.instance(name),
                _ => arguments_for(&signature::lookup(name)?.ty, ty)?,
            };
            Some((name.to_owned(), arguments))
        };
        names.into_iter().filter_map(with_arguments).collect()
    }
}

fn instantiate(ty: &Expr, chosen: &[(Name, Expr)]) -> Expr {
    match ty {
        Expr::App(function, argument) => {
            instantiate(function, chosen).apply(instantiate(argument, chosen))
        }
        _ => chosen
            .iter()
            .find(|(name, _)| ty.is(name))
            .map_or(ty, |(_, instance)| instance)
            .clone(),
    }
}
