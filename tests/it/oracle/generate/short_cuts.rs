//! Goals that aim at the engine's short cuts. With `Options::collect_always` set, the engine takes
//! on small terms those that it otherwise keeps for large ones.
//!
//! In a template, `#` and `@` stand for terms that are put in later.

use super::aims::Plan;
use super::{Generator, Kind, ty};
use crate::oracle::program::{Program, Statement};

/// Ways to make the variable `@` stand for a term that has `#` in it, or seems to.
const LINKS: &[&str] = &[
    "@ = f #",
    "f # = @",
    "@ = #",
    "# = @",
    "same @ #",
    "hold # @",
    "hold # @",
    "enclose # @",
    "pad 2 # @",
    "double 2 # @",
    "@ = wrap #",
    "@ = quote (p #)",
    "@ = (z\\ g z z) #",
    "@ = (z\\ g z #) a",
    "@ = f ((z\\ a) #)",
    "@ = lam (z\\ g z #)",
    "sigma U\\ g @ U = g (f U) #",
    "sigma U\\ g U (f U) = g # @",
    "sigma U\\ sigma V\\ @ = f U, V = U, V = #",
    "sigma U\\ sigma V\\ pad 20 U V, @ = V, U = #",
    "sigma L\\ append (a :: nil) (# :: nil) L, @ = bag L",
    "sigma F\\ F = (z\\ g z #), @ = F b",
    "sigma F\\ F = (z\\ u\\ g u z), @ = lam (F #)",
    "sigma F\\ (pi z\\ F z = g z #), @ = F a",
    "sigma F\\ (pi z\\ sigma U\\ F z = g z U, U = #), @ = lam F",
    "sigma F\\ @ = f (F #), F = (z\\ z)",
    "sigma F\\ @ = f (F #), F = (z\\ a)",
    "sigma F\\ F a = g # @, F = (z\\ g # (f #))",
    "pi P\\ P (f #) => P @",
    "pi P\\ (pi U\\ P U (f U)) => P # @",
    "pi P\\ (pi U\\ P U :- U = g a #) => P @",
    "sigma U\\ all_answers (z\\ z = g U U) (g # @ :: nil)",
];

/// Keys that differ only at `#`. Each family has several ways to write them, and `@` is a part
/// that may be unbound.
const KEY_FAMILIES: &[&[&str]] = &[
    &[
        "lam (z\\ g z #)",
        "lam (z\\ g z ((u\\ u) #))",
        "lam (z\\ g @ #)",
    ],
    &["lam (g #)", "lam (z\\ g # z)", "lam (z\\ g # @)"],
    &[
        "lam (z\\ lam (u\\ three z u #))",
        "lam (z\\ lam (u\\ three u z #))",
    ],
    &["mu (z\\ z #)", "mu (z\\ (u\\ z u) #)", "mu (z\\ @)"],
    &["g # @", "g @ #", "g # a"],
    &[
        "f (f (f (f (f (f (f (f (f #))))))))",
        "f (f (f (f ((z\\ f (f z)) (f (f (f #)))))))",
        "f (f @)",
    ],
    &[
        "bag (a :: b :: a :: b :: a :: # :: nil)",
        "bag (a :: @ :: a :: b :: a :: # :: nil)",
    ],
    &[
        "wrap #",
        "wrap (# :: nil)",
        "g (wrap (nil : list int)) #",
        "g (wrap (nil : list i)) #",
    ],
];

fn fill(template: &str, hash: &str, at: &str) -> String {
    format!("({})", template.replace('#', hash).replace('@', at))
}

impl Generator {
    /// Links variables in a ring, in any order, so that the last link must fail the occurs check.
    /// In between, terms are checked that will be checked again once their variables are bound.
    pub(super) fn knot(&mut self, plan: &mut Plan) {
        let count = 1 + self.below(5);
        let nodes = Vec::from_iter((0..count).map(|_| match self.below(12) {
            0 => self.flexible(&ty("i"), 0),
            1 => {
                self.quantify(plan, Kind::Pi, &ty("i"));
                self.unknown(plan, &ty("i"))
            }
            _ => self.unknown(plan, &ty("i")),
        }));
        let mut order = Vec::from_iter(0..count);
        self.shuffle(&mut order);
        for (step, &from) in order.iter().enumerate() {
            let mut to = nodes[(from + 1) % count].clone();
            if self.chance(25) {
                to = format!("(g {} {to})", self.term(&ty("i"), 0, 60));
            }
            if self.chance(30) {
                let node = self.pick(&nodes);
                plan.then(fill("sigma U\\ sigma V\\ V = f U, U = g # @", &node, &to));
            }
            if self.chance(20) {
                let undone = fill(self.pick(LINKS), &self.pick(&nodes), &self.pick(&nodes));
                plan.then(format!(
                    "(not ({undone}, sigma U\\ hold (f U) (f (f {to})), fail))"
                ));
            }
            let link = fill(self.pick(LINKS), &to, &nodes[from]);
            plan.then(if step + 1 == count || self.chance(15) {
                self.attempt(&link)
            } else {
                link
            });
        }
    }

    /// Unifies two terms that use their parts many times, and mostly in the same way.
    pub(super) fn shared_twins(&mut self, plan: &mut Plan) {
        let binder = self
            .chance(40)
            .then(|| self.quantify(plan, Kind::Pi, &ty("i")));
        let mut nodes = Vec::from_iter((0..2).map(|_| self.twins(&ty("i"), 2)));
        for _ in 0..1 + self.below(4) {
            let template = self.pick(&[
                "g # @",
                "g # @",
                "three # @ #",
                "g # (lam (z\\ g z @))",
                "(z\\ g z (f z)) #",
                "lam (u\\ (z\\ g z (lam (v\\ z))) (g u #))",
            ]);
            let mut parts = [(); 2].map(|()| self.pick_recent(&nodes));
            if self.chance(15) {
                parts[1][1] = self.pick(&nodes)[self.below(2)].clone();
            }
            nodes.push([0, 1].map(|side| {
                let node = self.quantify(plan, Kind::Sigma, &ty("i"));
                plan.then(format!(
                    "{node} = {}",
                    fill(template, &parts[0][side], &parts[1][side])
                ));
                node
            }));
        }
        let [left, right] = &nodes[nodes.len() - 1];
        if let Some(x) = binder {
            let function = self.new_variable(ty("i -> i"));
            plan.then(self.attempt(&format!("({function} {x} = {left})")));
        }
        let goal = self.pick(&["# = @", "same # @", "sigma U\\ double 2 # U, double 2 @ U"]);
        plan.then(self.attempt(&fill(goal, left, right)));
    }

    /// Builds a term under nested `pi`s, and looks into it at each on the way out.
    pub(super) fn layers(&mut self, plan: &mut Plan) {
        let (result, depth) = (self.flexible(&ty("i"), 0), 1 + self.below(4));
        self.layer(plan, &result, depth);
        self.attempt_probe(plan);
    }

    fn layer(&mut self, plan: &mut Plan, result: &str, depth: usize) {
        let i = ty("i");
        if depth == 0 {
            self.quantify(plan, Kind::Sigma, &i);
            let (size, core) = (self.pick(&[0, 0, 2, 18]), self.term(&i, 2, 25));
            return plan.then(format!("pad {size} {core} {result}"));
        }
        let function = self.quantify(plan, Kind::Sigma, &ty("i -> i"));
        plan.then(self.planned(|this, plan| {
            let x = this.quantify(plan, Kind::Pi, &i);
            let inner = this.quantify(plan, Kind::Sigma, &i);
            let body = this.pick(&["g # @", "g # @", "g @ @", "g @ #", "@", "lam (z\\ g @ z)"]);
            let mut goals = [
                this.planned(|this, plan| this.layer(plan, &inner, depth - 1)),
                format!("{function} {x} = {}", fill(body, &x, &inner)),
            ];
            goals.rotate_left(usize::from(this.chance(20)));
            plan.then(goals.join(", "));
        }));
        for _ in 0..self.below(3) {
            let argument = self.term(&i, 0, 10);
            let [one, other] = [(); 2].map(|()| self.quantify(plan, Kind::Sigma, &i));
            let shape = self.pick(&["g # @", "g # @", "g # (lam (z\\ g z @))", "g # (g a @)"]);
            let look = format!("({function} {argument} = {})", fill(shape, &one, &other));
            plan.then(self.attempt(&look));
        }
        let whole = self.pick(&["lam #", "lam #", "lam #", "# @", "g (lam #) (# @)"]);
        plan.then(format!(
            "{result} = {}",
            fill(whole, &function, &self.term(&i, 0, 0))
        ));
    }

    fn key(&mut self, family: &[&str], open_part: &str) -> String {
        let distinction = match self.below(8) {
            0 => self.term(&ty("i"), 1, 20),
            _ => format!("(num {})", self.below(6)),
        };
        let usual = self.chance(60);
        fill(
            if usual { family[0] } else { self.pick(family) },
            &distinction,
            open_part,
        )
    }

    pub(super) fn add_keyed_facts(&mut self, program: &mut Program) {
        let family = self.pick(KEY_FAMILIES);
        for number in 0..self.pick(&[0, 0, 3, 12]) {
            self.start_statement();
            let key = self.key(family, "Open");
            program
                .main
                .push(Statement::parse(&format!("keyed {key} {number}")));
        }
    }

    /// Assumes many facts with keys that are much alike, and looks some up. Between look-ups, parts
    /// of the keys are bound, and more facts come and go.
    pub(super) fn look_ups(&mut self, plan: &mut Plan) {
        let family = self.pick(KEY_FAMILIES);
        let open_parts = [(); 2].map(|()| self.unknown(plan, &ty("i")));
        for _ in 0..=self.below(2) {
            let facts = Vec::from_iter((0..self.pick(&[2, 5, 10])).map(|_| {
                let number = self.below(100);
                match self.below(6) {
                    0 => format!("(pi U\\ keyed {} {number})", self.key(family, "U")),
                    way => format!(
                        "(keyed {} {number})",
                        self.key(family, &open_parts[way % 2])
                    ),
                }
            }));
            plan.open(format!("({}) => sigma Any\\ ", facts.join(", ")));
            for _ in 0..=self.below(2) {
                let open_part = self.pick(&["a", "b", "Any"]);
                let key = self.key(family, open_part);
                let found = self.new_variable(ty("list int"));
                let mut goal = format!("(all_answers (keyed {key}) {found})");
                if self.chance(30) {
                    goal = format!("(keyed {} 100 => {goal})", self.key(family, "a"));
                }
                if self.chance(40) {
                    let binding =
                        format!("({} = {})", self.pick(&open_parts), self.pick(&["a", "b"]));
                    goal = format!("({binding} ; true), {goal}");
                }
                plan.then(goal);
            }
        }
    }

    /// Delays pairs that some known values solve, and then supplies those values bit by bit.
    pub(super) fn waking(&mut self, plan: &mut Plan) {
        let mut functions = Vec::new();
        let mut arguments = vec![("a".to_owned(), "a"), ("b".to_owned(), "b")];
        let mut bindings = Vec::new();
        for _ in 0..self.below(3) {
            let (argument, value) = (self.unknown(plan, &ty("i")), self.pick(&["a", "b"]));
            bindings.push(format!("({argument} = {value})"));
            arguments.push((argument, value));
        }
        for _ in 0..1 + self.below(3) {
            let function = self.unknown(plan, &ty("i -> i"));
            let body = self.pick(&["#", "a", "f #", "g # #"]);
            let way = self.pick(&[
                "@ = (z\\ #)",
                "pi z\\ @ z = #",
                "sigma H\\ @ = H, H = (z\\ #)",
                "sigma H\\ H = @, H = (z\\ #)",
                "sigma H\\ @ = (z\\ H z z), H = (u\\ z\\ #)",
                "sigma H\\ pi u\\ H = @ u, @ = (z\\ #)",
                "@ = (z\\ c)",
            ]);
            bindings.push(fill(way, &fill(body, "z", ""), &function));
            functions.push((function, body));
        }
        for _ in 0..1 + self.below(4) {
            let ((function, body), (argument, value)) =
                (self.pick(&functions), self.pick(&arguments));
            let other = match self.below(5) {
                0 => format!("{} {}", self.pick(&functions).0, self.pick(&arguments).0),
                1 => fill(body, &self.flexible(&ty("i"), 0), ""),
                _ => fill(body, value, ""),
            };
            plan.then(format!("{function} {argument} = {other}"));
        }
        if self.chance(30) {
            let late = "pi z\\ sigma U\\ # U = g z @, U = z";
            bindings.push(fill(late, &self.pick(&functions).0, "a"));
        }
        self.shuffle(&mut bindings);
        for binding in bindings {
            plan.then(if self.chance(60) {
                self.attempt(&binding)
            } else {
                "true".into()
            });
        }
    }

    /// Appends to strings that others were made from, cuts pieces out, and compares the results.
    pub(super) fn strings(&mut self, plan: &mut Plan) {
        let long = "ab".repeat(self.pick(&[2, 20, 150]));
        let literals = ["", "a", "b", "ab", &long].map(|text| (format!("\"{text}\""), text.len()));
        let mut made = vec![self.pick(&literals)];
        for _ in 0..2 + self.below(6) {
            let (text, size) = self.pick_recent(&made);
            let (more, added) = if self.chance(70) {
                self.pick(&literals)
            } else {
                self.pick(&made)
            };
            let (value, size) = match self.below(6) {
                0 => (format!("{more} ^ {text}"), size + added),
                1 | 2 => {
                    let (start, dropped) = (self.below(3).min(size), self.below(3));
                    let count = (size - start).saturating_sub(dropped);
                    (format!("substring {text} {start} {count}"), count)
                }
                _ => (format!("{text} ^ {more}"), size + added),
            };
            if self.chance(25) {
                plan.then(format!("(not (sigma U\\ U is {text} ^ \"c\", fail))"));
            }
            let result = self.unknown(plan, &ty("string"));
            plan.then(format!("{result} is {value}"));
            made.push((result, size));
        }
        for _ in 0..=self.below(3) {
            let test = self.pick(&[
                "# = @",
                "not (# = @)",
                "size # < size @",
                "sigma U\\ word # U",
                "(word # a, word \"bb\" b) => word @ a",
                "sigma U\\ U is # ^ @, U is @ ^ #",
            ]);
            let test = fill(test, &self.pick_recent(&made).0, &self.pick(&made).0);
            plan.then(self.attempt(&test));
        }
    }
}
