//! Clauses for the built-in predicates, used when one is called through a term.
//!
//! Each says `b X1 … Xn :- b X1 … Xn`, with the body in the form that the compiler expands in
//! place. So a goal held in a variable means just what it would mean written out.

use super::inputs::{Summary, summarise};
use crate::typed::{
    Assumption, Builtin, Clause, ConstId, Goal, Node, Position, TermId, Unit, VarId,
};

pub(super) struct Prelude {
    /// Holds the one clause.
    pub unit: Unit,
    pub summaries: Vec<Summary>,
}

/// Whether a cut can reach through this built-in. It then takes the barrier as a last argument.
pub(crate) fn is_transparent(builtin: Builtin) -> bool {
    use Builtin::{Ampersand, And, Cut, If, Implies, Pi, Sigma, Solve};
    matches!(
        builtin,
        Cut | And | Ampersand | Implies | If | Pi | Sigma | Solve
    )
}

impl Prelude {
    pub fn defining(constant: ConstId, arity: usize) -> Prelude {
        let mut unit = Unit::default();
        let terms = &mut unit.terms;
        // One more than the arguments, for a quantifier's variable.
        let vars: Vec<TermId> = (0..=arity as u32)
            .map(|var| terms.add(Node::Var(VarId(var))))
            .collect();
        let function = terms.add(Node::Const(constant));
        let head = terms.apply(function, &vars[..arity]);
        let mut types = vars.clone();
        let call = |goal: TermId| Goal::Call(goal, Position::default());
        let assume = |formula, goal| {
            vec![
                Goal::Assume(vec![Assumption::Formula(formula)]),
                call(goal),
                Goal::End,
            ]
        };
        let body = match Builtin::from_id(constant) {
            Some(Builtin::True) => vec![],
            Some(Builtin::Cut) => vec![Goal::Cut],
            Some(Builtin::Solve) => vec![call(vars[0])],
            Some(Builtin::And | Builtin::Ampersand) => vec![call(vars[0]), call(vars[1])],
            Some(Builtin::Or) => vec![
                Goal::Either,
                call(vars[0]),
                Goal::Or,
                call(vars[1]),
                Goal::End,
            ],
            Some(Builtin::Not) => vec![Goal::Not, call(vars[0]), Goal::End],
            Some(Builtin::Implies) => assume(vars[0], vars[1]),
            Some(Builtin::If) => assume(vars[1], vars[0]),
            Some(quantifier @ (Builtin::Pi | Builtin::Sigma)) => {
                types[2] = vars[0];
                let goal = call(terms.apply(vars[1], &[vars[2]]));
                match quantifier {
                    Builtin::Pi => vec![Goal::Pi(VarId(2)), goal, Goal::End],
                    _ => vec![Goal::Sigma(VarId(2)), goal],
                }
            }
            _ => vec![call(head)],
        };
        let var_types = terms.add_list(&types);
        let at = Position::default();
        unit.clauses.push(Clause {
            head,
            body: body.into(),
            locals: Default::default(),
            var_types,
            imports: 0..0,
            at,
        });
        Prelude {
            summaries: summarise(&unit.terms),
            unit,
        }
    }
}
