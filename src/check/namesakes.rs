//! Kinds that a program declares under the name of a built-in one.
//!
//! `kind list type -> type.` makes a new kind, which `nil` and `::` do not have. Teyjus lets them
//! fit it all the same, and programs rely on that. So a program that is ill typed with the two
//! kinds apart is checked again with them *joined*: the declaration then names the built-in kind.

use super::catalogue::Lexicon;
use super::vocabulary::{KindMeaning, Vocabulary};
use crate::syntax::{Diagnostic, Span, quoted};
use crate::typed::{Builtin, ConstId};

/// The declared kinds that have both the name and the arity of a built-in one.
#[derive(Debug, Default)]
pub(super) struct Namesakes {
    joined: Vec<Builtin>,
    /// Those met so far, joined or not.
    pub declared: Vec<Builtin>,
}

impl Namesakes {
    pub fn joining(joined: &[Builtin]) -> Namesakes {
        Namesakes {
            joined: joined.to_vec(),
            declared: Vec::new(),
        }
    }

    /// Notes a declaration of a namesake of `builtin`, and says whether the two are joined.
    pub fn declare(&mut self, builtin: Builtin) -> bool {
        if !self.declared.contains(&builtin) {
            self.declared.push(builtin);
        }
        self.joined.contains(&builtin)
    }
}

/// Checks a program with as few kinds joined as it needs. `check` is given those to join, and also
/// returns the namesakes that it met.
///
/// If no choice helps, the errors are those with every kind joined: the others would go away.
pub(super) fn join_as_needed<T, E>(
    check: impl Fn(&[Builtin]) -> (Result<T, E>, Vec<Builtin>),
) -> Result<T, E> {
    let (apart, namesakes) = check(&[]);
    if apart.is_ok() || namesakes.is_empty() {
        return apart;
    }
    let mut joined = namesakes.clone();
    let mut checked = check(&joined).0?;
    for kind in namesakes {
        let mut fewer = joined.clone();
        fewer.retain(|&other| other != kind);
        if !fewer.is_empty()
            && let Ok(stricter) = check(&fewer).0
        {
            (joined, checked) = (fewer, stricter);
        }
    }
    Ok(checked)
}

pub(super) fn joined_warning(builtin: Builtin, at: Span) -> Diagnostic {
    let name = quoted(builtin.name());
    Diagnostic::warning(at, format!("{name} is read as the built-in kind"))
        .note(format!(
            "this declares a new {name}, but the program is well typed only if the two are one"
        ))
        .advise("remove this declaration, or give the new kind another name")
}

/// If two types clash in kinds that share a name, shows where each of those comes from.
pub(super) fn tell_apart(
    error: Diagnostic,
    (lexicon, vocabulary): (&Lexicon, &Vocabulary),
    (one, other): (ConstId, ConstId),
) -> Diagnostic {
    // Two declared kinds of one name have one symbol, so a namesake is always that of a built-in.
    let (built_in, declared) = (one.min(other), one.max(other));
    let name = lexicon.spelling(declared);
    let Some(builtin) = Builtin::from_id(built_in).filter(|one| one.name() == &**name) else {
        return error;
    };
    let entry = vocabulary.kinds.get(name);
    let entry = entry.filter(|entry| entry.meaning == KindMeaning::Kind(declared));
    let declaration = quoted(&format!("kind {name} {}.", builtin.type_text()));
    let name = quoted(name);
    error
        .related(
            entry.and_then(|entry| entry.at),
            format!("one {name} is declared here"),
        )
        .note(format!("the other {name} is built in, as {declaration}"))
        .advise("remove the declaration, or give the new kind another name")
}
