//! Whether a new name would change what a program means.

use super::mentions::LocalSort;
use super::{Mention, Referent, Survey};
use crate::syntax::{Kind, Lexer, Span, is_reserved, quoted};

impl Survey {
    /// Refuses a spelling that the thing at `mention` cannot have.
    pub fn check_spelling(&self, mention: Mention, new: &str) -> Result<(), String> {
        let token = Lexer::new(0, new)
            .next()
            .filter(|token| token.span.range() == (0..new.len()));
        let (fits, rule) = match (token.map(|token| token.kind), self.local_sort(mention)) {
            (Some(Kind::Keyword(_)), _) => (false, "it is a keyword"),
            _ if is_reserved(new) || new == "_" => (false, "it is reserved"),
            (Some(Kind::Constant | Kind::Variable), Some(LocalSort::Bound)) => return Ok(()),
            (Some(kind @ (Kind::Constant | Kind::Variable)), sort) => match sort {
                Some(_) => (
                    kind == Kind::Variable,
                    "a variable starts with a capital or `_`",
                ),
                None => (
                    kind == Kind::Constant,
                    "a declared name starts with a lower-case letter or a sign",
                ),
            },
            _ => (
                false,
                "a name is one run of ASCII letters, digits and signs",
            ),
        };
        match fits {
            true => Ok(()),
            false => Err(format!("{} cannot be the new name: {rule}", quoted(new))),
        }
    }

    /// Refuses `new` for `referent`, which `file` knows and has these `mentions` of, if the name
    /// is taken there.
    pub fn check_clash(
        &self,
        file: u32,
        referent: Referent,
        mentions: &[Mention],
        new: &str,
    ) -> Result<(), String> {
        let name = quoted(new);
        let place = |at: Span| self.source(at.file).locate(at.start as usize);
        if let Some(at) = self.declaration(file, referent, new) {
            return Err(format!("{name} is already declared, at {}", place(at)));
        }
        if referent
            .space()
            .is_some_and(|space| self.is_built_in(space, new))
        {
            return Err(format!("{name} is built in"));
        }
        let rival = match referent {
            Referent::Local(index) => self.rival_of_local(file, index, new),
            Referent::Constant if !mentions.is_empty() => {
                self.capturing_binder(file, mentions, new)
            }
            _ => None,
        };
        rival.map_or(Ok(()), |at| {
            Err(format!("{name} is already in use, at {}", place(at)))
        })
    }

    /// A use of `new` within the reach of a local, which the two would then share.
    fn rival_of_local(&self, file: u32, index: usize, new: &str) -> Option<Span> {
        let mentions = self.mentions(file);
        let local = &mentions.locals[index];
        let is_in_type = |mention: Mention| {
            mention.referent == Referent::Kind
                || self.local_sort(mention) == Some(LocalSort::TypeVariable)
        };
        let rival = mentions.list.iter().find(|&&other| {
            holds(local.reach, other.span)
                && self.text(other.span) == new
                && is_in_type(other) == (local.sort == LocalSort::TypeVariable)
        });
        rival.map(|rival| rival.span)
    }

    /// An abstraction over `new` whose body holds one of `mentions`.
    fn capturing_binder(&self, file: u32, mentions: &[Mention], new: &str) -> Option<Span> {
        let locals = self.mentions(file).locals.iter();
        locals
            .filter(|local| self.text(local.first) == new)
            .find(|local| mentions.iter().any(|one| holds(local.reach, one.span)))
            .map(|local| local.first)
    }

    fn local_sort(&self, mention: Mention) -> Option<LocalSort> {
        match mention.referent {
            Referent::Local(index) => Some(self.mentions(mention.span.file).locals[index].sort),
            _ => None,
        }
    }
}

fn holds(outer: Span, inner: Span) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}
