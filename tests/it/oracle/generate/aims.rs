//! Goals written to a plan, for what random goals would seldom reach. This file has those about
//! the language, and `short_cuts.rs` those about the engine.

use super::formulas::MAX_GOALS;
use super::{Generator, Kind, supply, ty};
use crate::oracle::program::Program;
use crate::oracle::syntax::Expr;

#[derive(Clone, Copy, PartialEq)]
pub enum Aim {
    Bags,
    Types,
    Printing,
    Cycles,
    Knots,
    Sharing,
    Layers,
    Keys,
    Waking,
    Strings,
}

impl Aim {
    /// Repeated to make them likelier.
    pub const ALL: &[Aim] = &[
        Aim::Bags,
        Aim::Bags,
        Aim::Types,
        Aim::Printing,
        Aim::Cycles,
        Aim::Knots,
        Aim::Knots,
        Aim::Knots,
        Aim::Sharing,
        Aim::Layers,
        Aim::Layers,
        Aim::Keys,
        Aim::Waking,
        Aim::Strings,
    ];
}

/// A conjunction under construction, which may bind variables as it goes.
#[derive(Default)]
pub(super) struct Plan {
    text: String,
}

impl Plan {
    pub fn then(&mut self, goal: impl AsRef<str>) {
        self.text += goal.as_ref();
        self.text += ", ";
    }

    /// Starts a part that runs to the end of the plan, such as `pi x\`.
    pub fn open(&mut self, opening: impl AsRef<str>) {
        self.text += opening.as_ref();
    }

    pub fn finish(self) -> String {
        match self.text.strip_suffix(", ") {
            Some(text) => format!("({text})"),
            None => format!("({}true)", self.text),
        }
    }
}

impl Generator {
    /// Adds the clauses that the aim's goals call.
    pub(super) fn prepare(&mut self, aim: Aim, program: &mut Program) {
        let predicates: &[&str] = match aim {
            Aim::Bags | Aim::Types => &["sort", "blend", "sample", "same", "unwrap", "mappred"],
            Aim::Printing => &["show", "steady", "alike", "pad"],
            Aim::Knots => &["hold", "enclose", "same", "append", "pad", "double"],
            Aim::Sharing | Aim::Layers => &["pad", "double", "same"],
            Aim::Strings => &["word"],
            Aim::Cycles | Aim::Keys | Aim::Waking => &[],
        };
        supply(program, predicates);
        if aim == Aim::Keys {
            self.add_keyed_facts(program);
        } else if aim == Aim::Types {
            // Random clauses that narrow their types.
            self.definable.extend(["t", "v"]);
            self.style.annotations = 80;
        }
    }

    /// With this chance in per cent, a goal for the program's aim, if it has one.
    pub(super) fn aimed_goal(&mut self, chance: usize) -> Option<String> {
        let aim = self.style.aim.filter(|_| self.chance(chance))?;
        self.goals_made = self.goals_made.max(MAX_GOALS - 3);
        Some(self.planned(|this, plan| match aim {
            Aim::Bags => this.bag(plan),
            Aim::Types => this.choice_by_type(plan),
            Aim::Printing => this.printing(plan),
            Aim::Cycles => this.cycle(plan),
            Aim::Knots => this.knot(plan),
            Aim::Sharing => this.shared_twins(plan),
            Aim::Layers => this.layers(plan),
            Aim::Keys => this.look_ups(plan),
            Aim::Waking => this.waking(plan),
            Aim::Strings => this.strings(plan),
        }))
    }

    pub(super) fn planned(&mut self, write: impl FnOnce(&mut Self, &mut Plan)) -> String {
        let (outer, mut plan) = (self.scope.len(), Plan::default());
        write(self, &mut plan);
        self.scope.truncate(outer);
        plan.finish()
    }

    pub(super) fn quantify(&mut self, plan: &mut Plan, kind: Kind, ty: &Expr) -> String {
        let name = self.enter(kind, ty);
        let quantifier = if kind == Kind::Pi { "pi" } else { "sigma" };
        plan.open(format!("{quantifier} {name}\\ "));
        name
    }

    /// A new variable, of the statement or bound by `sigma`.
    pub(super) fn unknown(&mut self, plan: &mut Plan, ty: &Expr) -> String {
        if self.chance(40) {
            self.new_variable(ty.clone())
        } else {
            self.quantify(plan, Kind::Sigma, ty)
        }
    }

    /// The goal, in a form that succeeds whether or not it does, and mostly shows which.
    pub(super) fn attempt(&mut self, goal: &str) -> String {
        match self.below(5) {
            0..=2 => format!("({goal} ; print \"0\")"),
            3 => format!("(({goal}, print \"1\", fail) ; true)"),
            _ => format!("((not (not {goal}), print \"2\") ; not {goal})"),
        }
    }

    pub(super) fn attempt_probe(&mut self, plan: &mut Plan) {
        if let Some(probe) = self.probe() {
            plan.then(self.attempt(&probe));
        }
    }

    /// `all_answers`, and then a look at the copies: their types, sharing and scopes.
    fn bag(&mut self, plan: &mut Plan) {
        if self.chance(30) {
            let predicate = self.pick(&[
                "sample",
                "blend",
                "(z\\ sample z, !)",
                "(z\\ sample z, sort z a)",
                "(z\\ blend z, !)",
                "(z\\ unwrap (g (wrap 1) (wrap 2)) z, !)",
                "(z\\ sigma K\\ sort z K, !)",
                "(z\\ all_answers blend z)",
            ]);
            let (list, sorted) = (self.new_name("L"), self.new_variable(ty("i")));
            plan.open(format!("sigma {list}\\ sigma E\\ sigma R\\ "));
            plan.then(format!("all_answers {predicate} {list}, {list} = E :: R"));
            return plan.then(format!("sort E {sorted}"));
        }
        for _ in 0..self.below(3) {
            let kind = self.pick(&[Kind::Pi, Kind::Pi, Kind::Sigma]);
            self.quantify(plan, kind, &ty("i"));
        }
        let item = self.some_type();
        let predicate = self.under(Kind::Sigma, &item, |this, y| {
            let ways = Vec::from_iter((0..=this.below(3)).map(|_| this.way_to_answer(y, &item)));
            format!("({y}\\ {})", ways.join(" ; "))
        });
        let first = self.unknown(plan, &item);
        let rest = self.unknown(plan, &Expr::name("list").apply(item.clone()));
        plan.then(format!("all_answers {predicate} ({first} :: {rest})"));
        let value = self.term(&item, 2, 10);
        plan.then(self.attempt(&format!("({first} = {value})")));
        self.attempt_probe(plan);
    }

    fn way_to_answer(&mut self, item: &str, of: &Expr) -> String {
        self.planned(|this, plan| {
            match this.below(8) {
                0 | 1 => drop(this.quantify(plan, Kind::Pi, &ty("i"))),
                2 => drop(this.quantify(plan, Kind::Sigma, &ty("i"))),
                3 => plan.then(this.call()),
                _ => {}
            }
            plan.then(format!("{item} = {}", this.term(of, 2, 45)));
            if this.chance(20) {
                plan.then(this.goal(1));
            }
        })
    }

    /// A call whose clause is chosen by a type, which reaches it by some way round.
    fn choice_by_type(&mut self, plan: &mut Plan) {
        let (of, sorted) = (self.some_type(), self.new_variable(ty("i")));
        let value = match self.below(4) {
            0 => format!("(none : {of})"),
            _ => self.term(&of, 1, 30),
        };
        plan.then(match self.below(7) {
            0 => format!("sort {value} {sorted}"),
            1 => format!("mappred sort ({value} :: nil) ({sorted} :: nil)"),
            2 => format!("(sigma z\\ unwrap (wrap {value}) z, sort z {sorted})"),
            3 => format!("(sigma z\\ sample z, sort z {sorted})"),
            4 => format!("(sigma z\\ sort z {sorted}, t z)"),
            5 => format!(
                "((pi z\\ sort (z : {}) (g a a)) => sort {value} {sorted})",
                self.some_type()
            ),
            _ => format!("(sigma z\\ v {value} z, sort z {sorted})"),
        });
    }

    fn printing(&mut self, plan: &mut Plan) {
        let of = self.some_type();
        let term = self.term(&of, 3, 35);
        match self.below(5) {
            0 | 1 => {
                // Garbage that is older than a variable makes a collection move it.
                let late = self.unknown(plan, &ty("i"));
                let goal = format!("(sigma z\\ pad 3 {late} z)");
                plan.then(format!(
                    "show {term}, {goal}, show (g {late} (wrap {term}))"
                ));
                plan.then(format!("{goal}, show {late}"));
            }
            2 | 3 => plan.then(format!("steady {term} {}", self.goal(1))),
            _ => {
                let [one, other] = [(); 2].map(|()| self.flexible(&ty("i"), 0));
                plan.then(self.attempt(&format!("(alike {one} {other})")));
            }
        }
    }

    /// Functions that are each defined by the next, and the last by the first.
    fn cycle(&mut self, plan: &mut Plan) {
        let of = self.pick(&["i", "i", "i -> i"]);
        let (count, function) = (1 + self.below(3), ty(&format!("({of}) -> i")));
        let functions = Vec::from_iter((0..count).map(|_| self.unknown(plan, &function)));
        let (arguments, contexts): (&[_], &[_]) = match of {
            "i" => (
                &["z", "z", "a", "(f z)"],
                &["#", "f #", "g z #", "g # #", "lam (u\\ g u #)"],
            ),
            _ => (
                &["z", "f", "(u\\ a)"],
                &["#", "f #", "z #", "z #", "f (z #)", "g (z #) #"],
            ),
        };
        for (place, function) in functions.iter().enumerate() {
            let next = format!(
                "({} {})",
                functions[(place + 1) % count],
                self.pick(arguments)
            );
            let body = self.pick(contexts).replace('#', &next);
            let equation = match self.below(3) {
                0 => format!("({function} = (z\\ {body}))"),
                _ => format!("(pi z\\ {function} z = {body})"),
            };
            plan.then(if place + 1 == count {
                self.attempt(&equation)
            } else {
                equation
            });
        }
        self.attempt_probe(plan);
    }
}
