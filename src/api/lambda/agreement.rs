//! Whether several engines came to the same result.

use super::{Attempt, Form, Term, TermEngine};
use crate::graph::{alpha_equal, same_head};

/// An engine, and what it made of the term.
pub type Row = (TermEngine, Attempt);

/// Whether two terms are equal up to the names of bound variables, however they are shared.
pub fn same_term(left: &Term, right: &Term) -> bool {
    alpha_equal((left, left.root()), (right, right.root()))
}

/// The first result among the SKI engines, or among the others, with its steps.
pub fn reference(rows: &[Row], ski: bool) -> Option<(&Term, u64)> {
    let mut family = rows.iter().filter(|row| row.0.is_ski() == ski);
    family.find_map(|(_, attempt)| Some((attempt.result.as_ref().ok()?, attempt.steps)))
}

/// An engine that did not finish disagrees with nobody.
pub fn agrees((engine, attempt): &Row, rows: &[Row], form: Form) -> bool {
    let (Ok(result), Some((expected, steps))) = (&attempt.result, reference(rows, engine.is_ski()))
    else {
        return true;
    };
    let equal = || same_term(result, expected);
    match form {
        _ if engine.is_ski() => attempt.steps == steps && equal(),
        Form::Normal => equal(),
        Form::Head | Form::WeakHead => same_head(result, expected, form),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::tests::{Input, engine};

    #[test]
    fn a_different_result_is_a_disagreement() {
        let row = |name, text| (engine(name), Input::new(text).normalise(engine(name)));
        let rows = [
            row("naive", "K a"),
            row("dag", "I (K a)"),
            row("memo", "K"),
            row("ski-eval", "K"),
            row("ski-machine", "I K"),
        ];
        let verdicts = |form| rows.each_ref().map(|row| agrees(row, &rows, form));
        assert_eq!(verdicts(Form::Normal), [true, true, false, true, false]);
        assert_eq!(verdicts(Form::Head), [true, true, false, true, false]);
        assert_eq!(verdicts(Form::WeakHead), [true, true, true, true, false]);
    }
}
