//! Where parentheses go.

use crate::typed::{Fixity, Form};

pub(super) const APPLICATION: Fixity = Fixity {
    form: Form::InfixLeft,
    precedence: 257,
};

/// Stands for a precedence below every operator's. It is told apart by being out of their range.
pub(super) const ABSTRACTION: Fixity = Fixity {
    form: Form::PrefixRight,
    precedence: u16::MAX,
};

/// The place of a term in its parent.
#[derive(Clone, Copy)]
pub(super) enum Slot {
    /// The whole term, or the body of an abstraction.
    Free,
    Left(Fixity),
    Right(Fixity),
}

impl Slot {
    pub fn needs_parentheses(self, operand: Fixity) -> bool {
        use Form::*;
        let (parent, bare_if_equal) = match self {
            Slot::Free => return false,
            _ if operand == ABSTRACTION => return true,
            Slot::Left(parent) => (
                parent,
                matches!(parent.form, InfixLeft | PostfixLeft)
                    && !matches!(operand.form, InfixRight | PrefixRight),
            ),
            Slot::Right(parent) => (
                parent,
                matches!(parent.form, InfixRight | PrefixRight)
                    && !matches!(operand.form, InfixLeft | PostfixLeft),
            ),
        };
        operand.precedence < parent.precedence
            || (operand.precedence == parent.precedence && !bare_if_equal)
    }
}

pub(super) fn arity(form: Form) -> usize {
    match form {
        Form::Infix | Form::InfixLeft | Form::InfixRight => 2,
        Form::Prefix | Form::PrefixRight | Form::Postfix | Form::PostfixLeft => 1,
    }
}
