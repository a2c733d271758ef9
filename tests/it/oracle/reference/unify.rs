//! Pattern unification with delays, row by row as the language reference gives it.

use std::mem;

use super::store::{Step, Stop, Store};
use super::term::{Local, Term};

/// The event of delaying a pair.
pub const DELAYED: &str = "run: a delayed pair";

/// The event of lowering the head of a non-pattern. Huet's search may delay it instead.
pub const LOWERED: &str = "run: the head of a non-pattern is lowered";

/// An unbound variable applied to distinct constants that are newer than it.
struct Pattern {
    variable: usize,
    level: u32,
    /// Each is a `Local` with the types that it carries.
    arguments: Vec<Term>,
}

/// The heads above a part of `t`, while `F xs = t` is solved.
#[derive(Clone, Copy, PartialEq)]
enum Above {
    Nothing,
    /// All are rigid, and none is one of `xs` or of the leading binders of `t`.
    Constructors,
    /// One stands for an argument of `F`, which could drop what is below it.
    Argument,
}

/// Where a part of `t` stands.
#[derive(Clone)]
struct Path {
    /// The binders on the way to it, outermost first.
    passed: Vec<Term>,
    /// How many of them have no head above. By η they are further arguments of `F`.
    leading: usize,
    above: Above,
}

fn level_of(constant: &Term) -> u32 {
    match constant.head() {
        Term::Local(local) => local.level,
        _ => 0,
    }
}

impl Pattern {
    /// Whether a value for this pattern, under the binders `passed`, can stand for `constant`.
    fn reaches(&self, constant: &Term, passed: &[Term]) -> bool {
        level_of(constant) <= self.level
            || self.arguments.contains(constant)
            || passed.contains(constant)
    }
}

impl Store {
    /// Unifies, and then retries the delayed pairs until nothing changes.
    pub fn unify(&mut self, left: &Term, right: &Term) -> Step {
        let mut settled = self.bindings;
        self.equate_all(vec![(left.clone(), right.clone())])?;
        while mem::replace(&mut settled, self.bindings) != self.bindings {
            let waiting = mem::take(&mut self.pairs);
            let count = waiting.len();
            self.equate_all(waiting)?;
            if self.pairs.len() < count {
                self.note("run: a delayed pair solved later");
            }
        }
        Ok(())
    }

    fn equate_all(&mut self, mut agenda: Vec<(Term, Term)>) -> Step {
        while !agenda.is_empty() {
            let place = self.choose(agenda.len());
            let (mut left, mut right) = agenda.remove(place);
            if self.choose(2) == 1 {
                mem::swap(&mut left, &mut right);
            }
            agenda.splice(place..place, self.equate(&left, &right)?);
        }
        Ok(())
    }

    /// Takes one step, and returns the equations that remain.
    fn equate(&mut self, left: &Term, right: &Term) -> Step<Vec<(Term, Term)>> {
        let (left, right) = (self.reduce(left)?, self.reduce(right)?);
        for (one, other) in [(&left, &right), (&right, &left)] {
            if let Term::Var(_) = one
                && let Some(bare) = self.pattern(one)?
                && self.takes_whole(&bare, other)?
            {
                return self.solve(&bare, one, other).map(|()| Vec::new());
            }
            // As in Teyjus, a non-pattern is delayed against an abstraction without η-expansion.
            if matches!((one.head(), other), (Term::Var(_), Term::Lam(_)))
                && self.pattern(one)?.is_none()
            {
                self.delay(one.clone(), other.clone());
                return Ok(Vec::new());
            }
        }
        if matches!(left, Term::Lam(_)) || matches!(right, Term::Lam(_)) {
            let x = Local::binder();
            return Ok(vec![(left.open(x), right.open(x))]);
        }
        let is_rigid = |term: &Term| !matches!(term.head(), Term::Var(_));
        match (self.pattern(&left)?, self.pattern(&right)?) {
            (Some(f), Some(g)) if f.variable == g.variable => self.intersect(&f, &g),
            (Some(f), Some(_)) => self.solve(&f, &left, &right)?,
            (Some(f), None) if is_rigid(&right) => self.solve(&f, &left, &right)?,
            (None, Some(g)) if is_rigid(&left) => self.solve(&g, &right, &left)?,
            _ if is_rigid(&left) && is_rigid(&right) => return decompose(&left, &right),
            _ if is_rigid(&left) => self.delay(right, left),
            _ => self.delay(left, right),
        }
        Ok(Vec::new())
    }

    /// Whether a bare variable takes `term` with its binders, and is not η-expanded to match.
    fn takes_whole(&self, bare: &Pattern, term: &Term) -> Step<bool> {
        let (mut body, mut passed) = (term.clone(), Vec::new());
        while let Term::Lam(_) = body {
            let x = Local::binder();
            passed.push(x.into());
            body = self.reduce(&body.open(x))?;
        }
        Ok(match *body.head() {
            Term::Var(head) if head == bare.variable => false,
            Term::Var(_) => {
                !passed.is_empty()
                    || self.pattern(&body)?.is_some()
                    || self.can_stay(bare, &body, &passed)?
            }
            _ => true,
        })
    }

    fn pattern(&self, term: &Term) -> Step<Option<Pattern>> {
        let Term::Var(variable) = *term.head() else {
            return Ok(None);
        };
        let (level, mut arguments) = (self.level(variable), Vec::new());
        for argument in term.spine().1 {
            let x = self.normalise(&argument)?.eta_short();
            let Term::Local(local) = *x.head() else {
                return Ok(None);
            };
            let is_repeated = arguments.iter().any(|y: &Term| y.head() == x.head());
            if local.level <= level || x.spine().1.len() != usize::from(local.types) || is_repeated
            {
                return Ok(None);
            }
            if local.types > 0 {
                self.note("run: a pattern over a constant that carries a type");
            }
            arguments.push(x);
        }
        Ok(Some(Pattern {
            variable,
            level,
            arguments,
        }))
    }

    fn delay(&mut self, flexible: Term, other: Term) {
        self.note(DELAYED);
        self.pairs.push((flexible, other));
    }

    fn intersect(&mut self, f: &Pattern, g: &Pattern) {
        if f.arguments != g.arguments {
            let both = f.arguments.iter().zip(&g.arguments);
            let agreed = both.filter(|(x, y)| x == y).map(|(x, _)| x.clone());
            let value = self.variable(f.level).apply(agreed);
            self.bind(f.variable, value.close(&f.arguments));
        }
    }

    /// Solves `flexible = term`, where `f` describes `flexible`.
    fn solve(&mut self, f: &Pattern, flexible: &Term, term: &Term) -> Step {
        let before = self.clone();
        let path = Path {
            passed: Vec::new(),
            leading: 0,
            above: Above::Nothing,
        };
        match self.admit(f, term, &path) {
            Ok(value) => {
                drop(before);
                self.bind(f.variable, value.close(&f.arguments));
            }
            Err(Stop::Delay) => {
                *self = before;
                self.delay(flexible.clone(), term.clone());
            }
            Err(stop) => return Err(stop),
        }
        Ok(())
    }

    /// What stands for `term` in the value of `f`.
    fn admit(&mut self, f: &Pattern, term: &Term, path: &Path) -> Step<Term> {
        let term = self.reduce(term)?;
        match *term.head() {
            Term::Lam(_) => {
                let (x, mut path) = (Local::binder(), path.clone());
                path.passed.push(x.into());
                path.leading += usize::from(path.above == Above::Nothing);
                Ok(self.admit(f, &term.open(x), &path)?.close(&[x]))
            }
            Term::Var(head) => match self.pattern(&term)? {
                Some(g) if head != f.variable => self.prune_and_raise(f, &g, &path.passed),
                None if head != f.variable => self.admit_non_pattern(f, head, term, &path.passed),
                Some(_) => {
                    self.note("run: the occurs check fails");
                    Err(Stop::Fail)
                }
                None => {
                    self.note("run: a variable meets a non-pattern of its own");
                    Err(if path.above == Above::Constructors {
                        Stop::Fail
                    } else {
                        Stop::Delay
                    })
                }
            },
            _ => self.admit_rigid(f, &term, path),
        }
    }

    fn admit_rigid(&mut self, f: &Pattern, term: &Term, path: &Path) -> Step<Term> {
        let (head, mut arguments) = term.spine();
        let mut value = head.clone();
        if let Term::Local(local) = head {
            value = self.normalise(&value.apply(arguments.drain(..usize::from(local.types))))?;
        }
        // As in Teyjus, a constant is the pattern's argument if the types that they carry unify.
        if let Some(argument) = f.arguments.iter().find(|x| x.head() == head) {
            self.equate_all(decompose(&value, argument)?)?;
            value = argument.clone();
        }
        if !f.reaches(&value, &path.passed) {
            return Err(Stop::Fail);
        }
        let mut path = path.clone();
        if f.arguments.contains(&value) || path.passed[..path.leading].contains(&value) {
            path.above = Above::Argument;
        } else if path.above == Above::Nothing {
            path.above = Above::Constructors;
        }
        let mut is_delayed = false;
        for argument in &arguments {
            match self.admit(f, argument, &path) {
                Ok(part) => value = value.apply([part]),
                // Whether the later parts are still looked at, and may fail, is left open.
                Err(Stop::Delay) if self.choose(2) == 1 => is_delayed = true,
                Err(stop) => return Err(stop),
            }
        }
        if is_delayed {
            Err(Stop::Delay)
        } else {
            Ok(value)
        }
    }

    fn prune_and_raise(&mut self, f: &Pattern, g: &Pattern, passed: &[Term]) -> Step<Term> {
        // The language does not say what becomes of one constant at two types here.
        let is_retyped = |y: &Term| f.arguments.iter().any(|x| x.head() == y.head() && x != y);
        if g.arguments.iter().any(is_retyped) {
            return Err(Stop::GaveUp);
        }
        let raised = Vec::from_iter(f.arguments.iter().filter(|x| level_of(x) <= g.level));
        let kept = Vec::from_iter(g.arguments.iter().filter(|y| f.reaches(y, passed)));
        let prunes = kept.len() < g.arguments.len();
        if !prunes && g.level <= f.level {
            return Ok(Term::Var(g.variable).apply(g.arguments.clone()));
        }
        if !prunes && raised.is_empty() {
            // Lowering does not η-expand: a bare variable can still take a non-pattern.
            let lowered = self.variable(f.level);
            self.bind(g.variable, lowered.clone());
            return Ok(lowered.apply(g.arguments.clone()));
        }
        if prunes {
            self.note("run: pruning");
        }
        if !raised.is_empty() {
            self.note("run: raising");
        }
        let arguments = raised.into_iter().chain(kept).cloned();
        let value = self.variable(f.level.min(g.level)).apply(arguments);
        self.bind(g.variable, value.clone().close(&g.arguments));
        Ok(value)
    }

    fn admit_non_pattern(
        &mut self,
        f: &Pattern,
        head: usize,
        term: Term,
        passed: &[Term],
    ) -> Step<Term> {
        if self.can_stay(f, &term, passed)? {
            if self.level(head) > f.level {
                self.note(LOWERED);
                let lowered = self.variable(f.level);
                self.bind(head, lowered);
            }
            return self.normalise(&term);
        }
        let stand_in = self
            .variable(f.level)
            .apply([&f.arguments, passed].concat());
        self.delay(stand_in.clone(), term);
        Ok(stand_in)
    }

    fn can_stay(&self, f: &Pattern, non_pattern: &Term, passed: &[Term]) -> Step<bool> {
        let term = self.normalise(non_pattern)?;
        let is_harmless = |leaf: &&Term| match **leaf {
            Term::Var(variable) => variable != f.variable && self.level(variable) <= f.level,
            _ => f.reaches(leaf, passed),
        };
        Ok(f.arguments.is_empty() && term.leaves()[1..].iter().all(is_harmless))
    }
}

fn decompose(left: &Term, right: &Term) -> Step<Vec<(Term, Term)>> {
    let ((f, xs), (g, ys)) = (left.spine(), right.spine());
    if f != g || xs.len() != ys.len() {
        return Err(Stop::Fail);
    }
    Ok(xs.into_iter().zip(ys).collect())
}
