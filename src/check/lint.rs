//! Warnings about clauses that are legal but may not mean what they say.

use super::hints::{Advice, spacing_advice};
use crate::syntax::{Diagnostic, Fix, Log, Source, Span, Tree, quoted};

/// Warns of each variable that is used only once, unless its name starts with `_`.
pub(super) fn singletons(source: &Source, tree: &Tree, log: &mut Log) {
    for variable in tree.variables.iter().filter(|variable| variable.uses == 1) {
        let name = source.slice(variable.first);
        if name.starts_with('_') || !log.wants_warnings() {
            continue;
        }
        let rename = || {
            let marked = format!("_{name}");
            let text = format!("if that is meant, write `_` or {}", quoted(&marked));
            Advice::new(text, Fix::new(variable.first, marked))
        };
        let warning = Diagnostic::warning(
            variable.first,
            format!("the variable {} is used only once", quoted(name)),
        );
        let advice = spacing_advice(name, variable.first).unwrap_or_else(rename);
        log.add(advice.given_with(warning));
    }
}

pub(super) fn cut_in_disjunction(at: Span) -> Diagnostic {
    Diagnostic::warning(at, "a cut inside `;` cuts only its own side")
        .note("the other side and the later clauses are still tried, unlike in Prolog")
        .advise("for if-then-else, write two clauses, or use `if` from the `control` library")
}
