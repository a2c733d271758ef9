//! Pattern unification with delays, row by row as the language reference gives it.

use std::mem;

use super::store::{Step, Stop, Store};
use super::term::{Local, Term};

/// The event of delaying a pair.
pub const DELAYED: &str = "run: a delayed pair";

/// An unbound variable applied to distinct constants that are newer than it.
struct Pattern {
    variable: usize,
    level: u32,
    arguments: Vec<Local>,
}

impl Pattern {
    /// Whether a value for this pattern, under the binders `passed`, can stand for `local`.
    fn reaches(&self, local: &Local, passed: &[Local]) -> bool {
        local.level <= self.level || self.arguments.contains(local) || passed.contains(local)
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
            passed.push(Local::binder());
            body = self.reduce(&body.open(passed[passed.len() - 1]))?;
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
            match self.normalise(&argument)?.eta_short() {
                Term::Local(x) if x.level > level && !arguments.contains(&x) => arguments.push(x),
                _ => return Ok(None),
            }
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
            let agreed = both.filter(|(x, y)| x == y).map(|(x, _)| *x);
            let value = self.variable(f.level).apply(agreed);
            self.bind(f.variable, value.close(&f.arguments));
        }
    }

    /// Solves `flexible = term`, where `f` describes `flexible`.
    fn solve(&mut self, f: &Pattern, flexible: &Term, term: &Term) -> Step {
        let before = self.clone();
        match self.admit(f, term, &[]) {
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
    fn admit(&mut self, f: &Pattern, term: &Term, passed: &[Local]) -> Step<Term> {
        let term = self.reduce(term)?;
        match *term.head() {
            Term::Lam(_) => {
                let x = Local::binder();
                let body = self.admit(f, &term.open(x), &[passed, &[x]].concat())?;
                Ok(body.close(&[x]))
            }
            Term::Var(head) => match self.pattern(&term)? {
                Some(_) if head == f.variable => Err(Stop::Fail),
                None if head == f.variable => Err(Stop::Delay),
                Some(g) => Ok(self.prune_and_raise(f, &g, passed)),
                None => self.admit_non_pattern(f, head, term, passed),
            },
            Term::Local(local) if !f.reaches(&local, passed) => Err(Stop::Fail),
            _ => {
                let (head, arguments) = term.spine();
                let arguments = arguments.iter().map(|part| self.admit(f, part, passed));
                Ok(head.clone().apply(arguments.collect::<Step<Vec<_>>>()?))
            }
        }
    }

    fn prune_and_raise(&mut self, f: &Pattern, g: &Pattern, passed: &[Local]) -> Term {
        let raised = Vec::from_iter(f.arguments.iter().filter(|x| x.level <= g.level));
        let kept = Vec::from_iter(g.arguments.iter().filter(|y| f.reaches(y, passed)));
        let prunes = kept.len() < g.arguments.len();
        if !prunes && g.level <= f.level {
            return Term::Var(g.variable).apply(g.arguments.clone());
        }
        if !prunes && raised.is_empty() {
            // Lowering does not η-expand: a bare variable can still take a non-pattern.
            let lowered = self.variable(f.level);
            self.bind(g.variable, lowered.clone());
            return lowered.apply(g.arguments.clone());
        }
        if prunes {
            self.note("run: pruning");
        }
        if !raised.is_empty() {
            self.note("run: raising");
        }
        let arguments = raised.into_iter().chain(kept).copied();
        let value = self.variable(f.level.min(g.level)).apply(arguments);
        self.bind(g.variable, value.clone().close(&g.arguments));
        value
    }

    fn admit_non_pattern(
        &mut self,
        f: &Pattern,
        head: usize,
        term: Term,
        passed: &[Local],
    ) -> Step<Term> {
        if self.can_stay(f, &term, passed)? {
            if self.level(head) > f.level {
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

    fn can_stay(&self, f: &Pattern, non_pattern: &Term, passed: &[Local]) -> Step<bool> {
        let term = self.normalise(non_pattern)?;
        let is_harmless = |leaf: &&Term| match **leaf {
            Term::Var(variable) => variable != f.variable && self.level(variable) <= f.level,
            Term::Local(local) => f.reaches(&local, passed),
            _ => true,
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
