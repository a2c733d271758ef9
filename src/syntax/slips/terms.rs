//! Operators, binders and calls as other languages write them.

use std::ops::Range;

use super::{REACH, Standing, Suspect};
use crate::syntax::{Diagnostic, Fix, Kind, quoted};

impl Suspect<'_> {
    /// An operator whose spelling is several tokens here.
    pub(super) fn operator(&self, index: usize) -> Option<Diagnostic> {
        const UNEQUAL: &str = "write `not (A = B)`";
        const OPERATORS: &[(&str, &str)] = &[
            (
                r"=\=",
                "evaluate both sides with `is`, and then write `not (A = B)`",
            ),
            (r"\==", UNEQUAL),
            (r"\=", UNEQUAL),
            (r"\+", "write `not (Goal)`"),
            (
                "=:=",
                "evaluate both sides with `is`, and then compare them with `=`",
            ),
            (":=", "`=` unifies, and `is` evaluates"),
            (
                "=..",
                "a term is taken apart only by unification, as in `T = f X Y`",
            ),
            ("||", "alternatives are joined by `;`"),
            (r"/\", "goals are joined by `,`"),
            (r"\/", "alternatives are joined by `;`"),
        ];
        let mut known = OPERATORS.iter();
        let found = known.find_map(|&(spelling, help)| Some((self.spells(index, spelling)?, help)));
        let (at, help) = found.or_else(|| {
            let is_it = self.word(index) == "//" && self.is_undeclared(index);
            let help = "`div` divides ints; a comment starts with `%`";
            is_it.then(|| (self.tokens[index].span, help))
        })?;
        // In `x\+++ x`, the backslash ends a binder and a declared name follows.
        let last = self.tokens[index..]
            .iter()
            .take_while(|token| token.span.start < at.end)
            .last()?;
        if last.span.end > at.end
            && (self.standing)(self.source.slice(last.span)) != Standing::Undeclared
        {
            return None;
        }
        let message = format!("there is no operator {}", quoted(self.source.slice(at)));
        Some(Diagnostic::error(at, message).advise(help))
    }

    pub(super) fn construct(&self, index: usize) -> Option<Diagnostic> {
        let later =
            |word| (index..self.tokens.len().min(index + REACH)).find(|&at| self.word(at) == word);
        let lacks = |word| later(word).is_some_and(|at| self.is_undeclared(at));
        let is_number = |at| matches!(self.kind(at), Kind::Int | Kind::Real);
        let is_leaf = |at| self.is_name(at) || is_number(at);
        let (what, help) = match self.word(index) {
            "if" if lacks("then") => (
                "there is no `if … then … else`",
                "write `if Condition Then Else`, from the `control` library, or two clauses",
            ),
            "fun" | "fn" | "lambda"
                if self.is_undeclared(index)
                    && self.is_name(index + 1)
                    && (index + 2..index + 5).any(|at| matches!(self.word(at), "->" | "=>")) =>
            {
                (
                    "this is not how an abstraction is written",
                    r"write `x\ body`",
                )
            }
            "let" if self.is_undeclared(index) && lacks("in") => (
                "there is no `let … in`",
                "name a term with a goal of its own, as in `X = Term, Goal`",
            ),
            "not"
                if is_leaf(index + 1)
                    && matches!(self.word(index + 2), "=" | "is" | "<" | ">" | "=<" | ">=") =>
            {
                (
                    "`not` takes only the term that follows it",
                    "put the goal in parentheses, as in `not (A = B)`",
                )
            }
            "=" if self.is_tuple(index) => (
                "there are no tuples",
                "a comma joins goals; for a pair write `pr A B`, from the `pairs` library",
            ),
            "=>" if is_number(index + 1) => (
                "`=>` is implication, and does not compare numbers",
                "write `>=`",
            ),
            "match" | "case" if self.is_undeclared(index) && (lacks("with") || lacks("of")) => (
                "there is no expression for cases",
                "write one clause for each case",
            ),
            _ => {
                return self
                    .binders(index)
                    .or_else(|| self.parenthesised_arguments(index));
            }
        };
        Some(Diagnostic::error(self.tokens[index].span, what).advise(help))
    }

    /// Whether the token `index` is followed by something like `(1, "a")`, which cannot be goals.
    fn is_tuple(&self, index: usize) -> bool {
        let is_literal = |part: &Range<usize>| {
            matches!(self.kind(part.start), Kind::Int | Kind::Real | Kind::String)
                && part.len() == 1
        };
        self.kind(index + 1) == Kind::OpenParen
            && self
                .arguments(index)
                .is_some_and(|(parts, _)| parts.len() > 1 && parts.iter().any(is_literal))
    }

    /// `pi x y\` and `(x y\`, which bind only the last name.
    fn binders(&self, index: usize) -> Option<Diagnostic> {
        let quantifier = match self.word(index) {
            word @ ("pi" | "sigma") => format!("{word} "),
            "(" if self.is_undeclared(index + 1) && self.word(index + 1).len() <= 2 => {
                String::new()
            }
            _ => return None,
        };
        let end = (index + 1..index + REACH).find(|&at| !self.is_name(at))?;
        if end < index + 3 || self.kind(end) != Kind::Backslash {
            return None;
        }
        let binders = (index + 1..end).map(|at| format!(r"{quantifier}{}\", self.word(at)));
        let meant = Vec::from_iter(binders).join(" ");
        let at = self.span(index + usize::from(quantifier.is_empty())..end + 1);
        let error = Diagnostic::error(at, "a backslash binds only one name");
        Some(
            error
                .help(format!("write {}", quoted(&meant)))
                .fix(Fix::new(at, meant)),
        )
    }

    /// Prolog's `r(1, 2)`.
    fn parenthesised_arguments(&self, index: usize) -> Option<Diagnostic> {
        if self.kind(index) != Kind::Constant || self.kind(index + 1) != Kind::OpenParen {
            return None;
        }
        let (arguments, end) = self.arguments(index)?;
        let fits = match (self.standing)(self.word(index)) {
            Standing::Takes(count) => count == arguments.len(),
            Standing::Undeclared => self.touches_next(index),
            Standing::Operator | Standing::Other => false,
        };
        if !fits || arguments.len() < 2 || self.follows_operand(index) {
            return None;
        }
        let (at, meant) = (self.span(index..end), self.juxtaposed(index..end));
        let error = Diagnostic::error(at, "arguments are separated by spaces, and not by commas");
        Some(
            error
                .help(format!("write {}", quoted(&meant)))
                .fix(Fix::new(at, meant)),
        )
    }

    fn touches_next(&self, index: usize) -> bool {
        let next = self.tokens.get(index + 1);
        next.is_some_and(|next| next.span.start == self.tokens[index].span.end)
    }

    /// The parts of the parentheses after the name `index`, and the index after them.
    fn arguments(&self, index: usize) -> Option<(Vec<Range<usize>>, usize)> {
        let mut depth = 0;
        let closer = (index + 1..self.tokens.len().min(index + REACH)).find(|&at| {
            depth += self.kind(at).nesting();
            depth == 0
        })?;
        let parts = self.split(index + 2..closer, |word| word == ",");
        let is_plain = |part: &Range<usize>| {
            let breaks = |word: &str| matches!(word, r"\" | ":-" | "=>" | ";");
            !part.is_empty() && self.split(part.clone(), breaks).len() == 1
        };
        parts.iter().all(is_plain).then_some((parts, closer + 1))
    }

    /// The tokens of `range` with `f(a, g(b))` written as `f a (g b)`.
    fn juxtaposed(&self, range: Range<usize>) -> String {
        let is_call = self.is_name(range.start) && self.kind(range.start + 1) == Kind::OpenParen;
        let call = is_call.then(|| self.arguments(range.start)).flatten();
        let Some((arguments, _)) = call.filter(|&(_, end)| end == range.end) else {
            return self.text(range).to_owned();
        };
        let mut text = self.word(range.start).to_owned();
        for argument in arguments {
            let is_closed = argument.len() == 1
                || self.kind(argument.start).nesting() == 1
                    && self.split(argument.clone(), |_| true).len() == 2;
            text += &match is_closed {
                true => format!(" {}", self.juxtaposed(argument)),
                false => format!(" ({})", self.juxtaposed(argument)),
            };
        }
        text
    }
}
