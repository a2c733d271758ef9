//! What a name means in a query, in words.

use super::Checked;
use super::show::show_declared;
use super::vocabulary::KindMeaning;
use crate::syntax::Span;
use crate::typed::{Builtin, Fixity, Form, Position, Role};

impl Checked {
    /// A paragraph on the kind of this name, and one on the constant, for each that exists.
    pub fn describe(&self, name: &str) -> Vec<String> {
        let meanings = [self.describe_kind(name), self.describe_constant(name)];
        meanings.into_iter().flatten().collect()
    }

    fn describe_kind(&self, name: &str) -> Option<String> {
        let entry = self.catalogue.lexicon.kind(&self.vocabulary, name)?;
        let mut lines = vec![match entry.meaning {
            KindMeaning::Abbreviation(body) => {
                let body = show_declared(&self.catalogue, body, entry.arity);
                format!("{name} abbreviates {body}")
            }
            _ => format!(
                "kind {name} {}type",
                "type -> ".repeat(entry.arity as usize)
            ),
        }];
        let mut kinds = Builtin::ALL.iter().filter(|builtin| builtin.is_kind());
        let help = || Some(kinds.find(|kind| kind.name() == name)?.help().to_owned());
        lines.extend(self.declared(entry.at.map(Span::position)).or_else(help));
        Some(lines.join("\n"))
    }

    fn describe_constant(&self, name: &str) -> Option<String> {
        let entry = self.catalogue.lexicon.constant(&self.vocabulary, name)?;
        let constant = self.program.constant(self.lookup(name)?);
        let (types, remark) = match constant.role {
            Role::Builtin(first) => {
                let overloads = Builtin::ALL.iter().filter(|it| it.name() == first.name());
                let types = overloads.map(|builtin| builtin.type_text().to_owned());
                (types.collect(), Some(first.help().to_owned()))
            }
            _ => (
                vec![self.type_of(name).ok()?],
                self.declared(constant.declared_at),
            ),
        };
        let lines = types.into_iter().map(|ty| format!("{name} : {ty}"));
        let fixity = entry.fixity().map(|fixity| describe_fixity(name, fixity));
        Some(Vec::from_iter(lines.chain(fixity).chain(remark)).join("\n"))
    }

    fn declared(&self, at: Option<Position>) -> Option<String> {
        Some(format!("Declared at {}.", self.locate(at?)))
    }
}

fn describe_fixity(name: &str, fixity: Fixity) -> String {
    let meaning = match fixity.form {
        Form::Infix => "between its arguments, and does not chain",
        Form::InfixLeft => "between its arguments, and groups to the left",
        Form::InfixRight => "between its arguments, and groups to the right",
        Form::Prefix => "before its argument",
        Form::PrefixRight => "before its argument, and may be repeated",
        Form::Postfix => "after its argument",
        Form::PostfixLeft => "after its argument, and may be repeated",
    };
    let (keyword, precedence) = (fixity.form.keyword(), fixity.precedence);
    format!("{keyword} {name} {precedence}: it stands {meaning}.")
}
