//! Reading back the terms that a program prints. The stock predicate `show` puts each in braces.

use super::outcome::UNNAMED;
use super::reference::Term;
use super::syntax::{Expr, Name};

/// The output with nothing between its braces, and the terms that stood there.
pub fn read_output(output: &str) -> (String, Vec<Term>) {
    let (mut text, mut terms) = (String::new(), Vec::new());
    for piece in output.split_inclusive(['{', '}']) {
        match piece.strip_suffix('}') {
            Some(term) => {
                terms.push(read(&Expr::parse(term), &mut Vec::new()));
                text.push('}');
            }
            None => text.push_str(piece),
        }
    }
    (text, terms)
}

fn read(expr: &Expr, binders: &mut Vec<Name>) -> Term {
    match expr {
        Expr::Lam(name, body) => {
            binders.push(name.clone());
            let body = read(body, binders);
            binders.pop();
            Term::Lam(body.into())
        }
        Expr::App(function, argument) => read(function, binders).apply([read(argument, binders)]),
        Expr::Name(name) | Expr::Annotated(name, _) => {
            let index = binders.iter().rev().position(|binder| binder == name);
            let number = name
                .strip_prefix('_')
                .and_then(|digits| digits.parse().ok());
            match (index, number) {
                (Some(index), _) => Term::Bound(index),
                (_, Some(number)) => Term::Var(number),
                _ if name.starts_with("<lc-") => UNNAMED.into(),
                _ if expr.is("<=") => Term::constant("=<"),
                _ => Term::Const(name.clone()),
            }
        }
    }
}

/// The numbers that one run has printed for variables, in the order that they first appeared.
#[derive(Default)]
pub struct VariableNames(Vec<String>);

impl VariableNames {
    /// Counts the variables from 0. Two runs then print the same just if they agree on which
    /// variables are the same, from the start of the output to its end.
    pub fn renumber(&mut self, output: &str) -> String {
        let mut pieces = output.split('_');
        let mut renumbered = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let rest = piece.trim_start_matches(|c: char| c.is_ascii_digit());
            let digits = &piece[..piece.len() - rest.len()];
            if digits.is_empty() {
                renumbered += &format!("_{rest}");
                continue;
            }
            let known = self.0.iter().position(|known| known == digits);
            renumbered += &format!("_{}{rest}", known.unwrap_or(self.0.len()));
            self.0.extend(known.is_none().then(|| digits.to_owned()));
        }
        renumbered
    }
}
