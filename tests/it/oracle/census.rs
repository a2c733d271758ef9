//! How many generated programs had answers, and used each construct.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use super::outcome::End;
use super::program::Program;
use super::reference::{Run, hidden};
use super::syntax::Expr;

#[derive(Default)]
pub struct Census {
    programs: usize,
    counts: BTreeMap<&'static str, usize>,
}

impl Census {
    pub fn count(&mut self, program: &Program, run: &Run, was_reordered: bool) {
        let solutions = &run.outcome.solutions;
        let results = [
            (
                "agreement only in another order of unification",
                was_reordered,
            ),
            ("an answer", !solutions.is_empty()),
            ("several answers", solutions.len() > 1),
            (
                "an answer with pairs",
                solutions.iter().any(|solution| !solution.pairs.is_empty()),
            ),
            ("a run-time error", matches!(run.outcome.end, End::Error(_))),
            ("a search cut short", run.outcome.end == End::Unknown),
        ];
        let mut found = BTreeSet::from_iter(
            results
                .iter()
                .filter(|result| result.1)
                .map(|result| result.0),
        );
        for formula in program.formulas() {
            // The head of `main` only wraps variables for the answer.
            let formula = match formula.as_infix() {
                Some((head, ":-", body)) if **head.names()[0] == *"main" => body,
                _ => formula,
            };
            formula.visit(&mut |part| found.extend(construct(part)));
        }
        for feature in found.union(&run.events) {
            *self.counts.entry(feature).or_default() += 1;
        }
        self.programs += 1;
    }

    /// In per cent.
    pub fn share(&self, feature: &str) -> f64 {
        100.0 * self.counts.get(feature).map_or(0, |&count| count) as f64 / self.programs as f64
    }
}

fn construct(part: &Expr) -> Option<&'static str> {
    match part {
        Expr::App(function, _) if matches!(**function, Expr::Lam(..)) => Some("written: a redex"),
        Expr::Annotated(..) => Some("written: a type annotation"),
        Expr::Name(name) if hidden(name).is_some_and(|local| local.types > 0) => {
            Some("written: a hidden constant that carries a type")
        }
        Expr::Name(name) if hidden(name).is_some() => Some("written: a hidden constant"),
        Expr::Name(_) if ["wrap", "call", "none"].iter().any(|name| part.is(name)) => {
            Some("written: a constructor that carries a type")
        }
        _ => None,
    }
}

impl fmt::Display for Census {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} programs", self.programs)?;
        self.counts
            .keys()
            .try_for_each(|feature| write!(f, "\n{:5.1}%  {feature}", self.share(feature)))
    }
}
