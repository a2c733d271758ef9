//! Terms that the compiler must be warned of.
//!
//! Calls leave out the types that no clause looks at (`compile/erasure.rs`). A term that arrives at run
//! time, such as `p 1 => p "a"`, may add a clause that does look.

use crate::typed::{Builtin, ConstId, Node, Program, Role, TermId};

/// Whether a predicate can give a formula that is written nowhere in the program. One in Rust is
/// taken to, unless its arguments are all numbers, strings and lists of those.
pub(crate) fn reads_terms(program: &Program, id: ConstId) -> bool {
    match program.constant(id).role {
        Role::Builtin(Builtin::StringToTerm | Builtin::ReadTerm | Builtin::Read) => true,
        Role::Host(_) => suffixes(program, id).any(|ty| match program.unit.terms.spine(ty) {
            (_, &[argument, _]) => !is_plain(program, argument),
            _ => false,
        }),
        _ => false,
    }
}

/// Whether a term with this constant in it may bear on the types that calls need.
pub(super) fn is_of_formulas(program: &Program, id: ConstId) -> bool {
    let constant = program.constant(id);
    let may_be_goal = |target| match program.unit.terms.spine(target).0 {
        Node::Const(kind) => kind == Builtin::TypeO.id(),
        _ => true,
    };
    match constant.role {
        Role::Builtin(Builtin::Implies | Builtin::If) => true,
        Role::Declared => {
            constant.carried > 0 && suffixes(program, id).last().is_some_and(may_be_goal)
        }
        _ => reads_terms(program, id),
    }
}

/// The type of a constant, then what is left of it after each argument.
fn suffixes(program: &Program, id: ConstId) -> impl Iterator<Item = TermId> {
    std::iter::successors(program.constant(id).ty, |&ty| {
        match program.unit.terms.spine(ty) {
            (Node::Const(kind), &[_, rest]) if kind == Builtin::TypeArrow.id() => Some(rest),
            _ => None,
        }
    })
}

fn is_plain(program: &Program, mut ty: TermId) -> bool {
    loop {
        let (Node::Const(kind), arguments) = program.unit.terms.spine(ty) else {
            return false;
        };
        match (Builtin::from_id(kind), arguments) {
            (Some(Builtin::TypeList), &[element]) => ty = element,
            (Some(Builtin::TypeInt | Builtin::TypeReal | Builtin::TypeString), _) => return true,
            _ => return false,
        }
    }
}
