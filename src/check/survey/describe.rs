//! What an editor shows of a name: when it is pointed at, in a list of completions, and in the
//! outline of a file.

use hashbrown::HashSet;

use super::super::vocabulary::Space;
use super::declarations::Written;
use super::mentions::{Local, LocalSort};
use super::statements::extent;
use super::{Mention, MentionKind, Referent, Survey};
use crate::syntax::Span;
use crate::typed::Builtin;

/// What a name is.
#[derive(Clone, Debug)]
pub struct Description {
    /// Its spelling.
    pub name: String,
    /// What sort of thing it names.
    pub category: Category,
    /// Its type or kind, if that is known.
    pub ty: Option<String>,
    /// Lines of λProlog that say what it is: its declaration and its fixity, or `X : int`.
    pub heading: String,
    /// The comment on its declaration, or the help of a built-in.
    pub comment: Option<String>,
}

/// The sorts of names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Category {
    /// A kind or an abbreviation.
    Kind,
    /// A constant that is not a predicate.
    Constructor,
    /// A constant whose type ends in `o`.
    Predicate,
    /// A free, bound or type variable.
    Variable,
    /// A module or a signature.
    Module,
    /// A word that starts a declaration.
    Keyword,
}

impl Description {
    pub(super) fn bare(name: &str, category: Category) -> Description {
        Description {
            name: name.to_owned(),
            category,
            ty: None,
            heading: name.to_owned(),
            comment: None,
        }
    }
}

impl Survey {
    pub fn describe(&self, mention: Mention) -> Option<Description> {
        let (file, name) = (mention.span.file, self.text(mention.span));
        match mention.referent {
            Referent::Module => None,
            Referent::Local(index) => Some(self.describe_local(&self.mentions(file).locals[index])),
            referent => {
                let mut description = self.describe_global(file, referent, name)?;
                let other_comment = || self.repeated_comment(file, referent, name);
                description.comment = description.comment.or_else(other_comment);
                Some(description)
            }
        }
    }

    /// What a file declares, and the other predicates that it has clauses for. Each comes with
    /// the span of its name and that of its declaration or first run of clauses.
    pub fn outline(&self, file: u32) -> Vec<(Description, Span, Span)> {
        let (mut outline, mut listed) = (Vec::new(), HashSet::new());
        for written in &self.declarations(file).list {
            if listed.insert((written.space, self.text(written.name))) {
                let description = self.describe_written(file, written);
                outline.push((description, written.name, written.statement));
            }
        }
        let mentions = self.mentions(file);
        let clause_of = |head: &Mention| {
            let statements = &mentions.statements;
            extent(&statements[statements.partition_point(|one| one[0].span <= head.span) - 1])
        };
        let heads = Vec::from_iter(
            mentions
                .list
                .iter()
                .filter(|one| one.kind == MentionKind::Defines),
        );
        for run in heads.chunk_by(|a, b| self.text(a.span) == self.text(b.span)) {
            let name = self.text(run[0].span);
            if listed.insert((Space::Constants, name)) {
                let known = self.describe_global(file, Referent::Constant, name);
                let description = known.unwrap_or(Description::bare(name, Category::Predicate));
                let clauses = clause_of(run[0]).to(clause_of(run[run.len() - 1]));
                outline.push((description, run[0].span, clauses));
            }
        }
        outline.sort_by_key(|&(_, name, _)| name);
        outline
    }

    pub(super) fn describe_local(&self, local: &Local) -> Description {
        let name = self.text(local.first);
        let mut description = Description::bare(name, Category::Variable);
        match (&local.ty, local.sort) {
            (Some(ty), _) => description.heading = format!("{name} : {ty}"),
            (None, LocalSort::TypeVariable) => {
                description.comment = Some("A type variable.".into())
            }
            (None, _) => {
                description.comment =
                    Some("Its type is unknown until the clause is well typed.".into())
            }
        }
        description.ty = local.ty.clone();
        description
    }

    /// A constant or kind as `file` knows it, unless it lacks a sound declaration.
    pub(super) fn describe_global(
        &self,
        file: u32,
        referent: Referent,
        name: &str,
    ) -> Option<Description> {
        let space = referent.space()?;
        match self.declaration(file, referent, name) {
            Some(at) => {
                Some(self.describe_written(file, self.declarations(at.file).find(space, at)?))
            }
            None => self.describe_built_in(space, name),
        }
    }

    fn describe_written(&self, file: u32, written: &Written) -> Description {
        let name = self.text(written.name);
        let mut description = Description {
            name: name.to_owned(),
            category: category(written.space, &written.ty),
            ty: Some(written.ty.clone()),
            heading: format!("{}.", written.heading),
            comment: written.comment.clone(),
        };
        let constants = &self.files[&file].read.vocabulary.constants;
        if let Some(entry) = constants
            .get(name)
            .filter(|_| written.space == Space::Constants)
        {
            // The type may end in an abbreviation of `o`.
            if entry
                .scheme
                .is_some_and(|scheme| self.catalogue.is_predicate(scheme))
            {
                description.category = Category::Predicate;
            }
            description.heading.extend(
                entry
                    .fixity()
                    .map(|fixity| fixity_line(name, &fixity.describe())),
            );
        }
        description
    }

    fn describe_built_in(&self, space: Space, name: &str) -> Option<Description> {
        let lexicon = &self.catalogue.lexicon;
        // A built-in may have a second spelling, as `<=` has `=<`.
        let (keyword, spelling, fixity) = match space {
            Space::Kinds => ("kind", name, None),
            Space::Constants => {
                let entry = lexicon.prelude.constants.get(name)?;
                ("type", &**lexicon.spelling(entry.symbol), entry.fixity())
            }
        };
        let is_it =
            |one: &&Builtin| one.name() == spelling && one.is_kind() == (space == Space::Kinds);
        let overloads = Vec::from_iter(Builtin::ALL.iter().filter(is_it));
        let first = overloads.first()?;
        let lines = overloads
            .iter()
            .map(|one| format!("{keyword} {name} {}.", one.type_text()));
        let mut heading = Vec::from_iter(lines).join("\n");
        heading.extend(fixity.map(|fixity| fixity_line(name, &fixity.describe())));
        Some(Description {
            name: name.to_owned(),
            category: category(space, first.type_text()),
            ty: Some(first.type_text().to_owned()),
            heading,
            comment: Some(first.help().to_owned()),
        })
    }

    /// The comment on another declaration of a name, in `file` or in one that passes it the name.
    fn repeated_comment(&self, file: u32, referent: Referent, name: &str) -> Option<String> {
        let pairs = self.sharing(referent, name);
        let givers = pairs
            .iter()
            .filter(|pair| pair.0 == file)
            .map(|pair| pair.1);
        let takers = pairs
            .iter()
            .filter(|pair| pair.1 == file)
            .map(|pair| pair.0);
        let files = [file].into_iter().chain(givers).chain(takers);
        files
            .flat_map(|file| &self.declarations(file).list)
            .filter(|one| Some(one.space) == referent.space() && self.text(one.name) == name)
            .find_map(|written| written.comment.clone())
    }
}

fn category(space: Space, ty: &str) -> Category {
    match space {
        Space::Kinds => Category::Kind,
        Space::Constants if ty == "o" || ty.ends_with("-> o") => Category::Predicate,
        Space::Constants => Category::Constructor,
    }
}

/// The declaration of a fixity such as `infixl 150`, on a new line.
fn fixity_line(name: &str, fixity: &str) -> String {
    format!("\n{}.", fixity.replacen(' ', &format!(" {name} "), 1))
}
