//! Constants and kinds, after the module system has told same-named ones apart.

use super::{Builtin, ImportId, Position, TermId};

/// An index into [`super::Program::constants`]. Built-ins come first, in the order of
/// [`Builtin::ALL`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ConstId(pub u32);

#[derive(Clone, Debug)]
pub(crate) struct Constant {
    pub name: Box<str>,
    pub role: Role,
    pub visibility: Visibility,
    /// The declared type, whose variables are numbered from 0. A kind has none.
    pub ty: Option<TermId>,
    /// How many variables the declared type has.
    pub type_vars: u32,
    /// How many types an occurrence carries: the instances of variables `0..carried`.
    pub carried: u32,
    /// The fixity under which answers print it.
    pub fixity: Option<Fixity>,
    pub declared_at: Option<Position>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Declared,
    Builtin(Builtin),
    /// The embedding program's predicate with this number.
    Host(u32),
    Kind,
}

/// Which variables may hold a constant. Kinds are always `Exported`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Visibility {
    Exported,
    /// Out of reach of the query's variables.
    Hidden,
    /// Hidden in an imported module: out of reach of variables older than the import.
    Imported(ImportId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Fixity {
    pub form: Form,
    pub precedence: u16,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Infix,
    InfixLeft,
    InfixRight,
    Prefix,
    PrefixRight,
    Postfix,
    PostfixLeft,
}
