//! Plain clauses, goals and whole programs.

use std::ops::Range;

use hashbrown::HashMap;
use thin_vec::ThinVec;

use super::{ConstId, Constant, Run, TermId, Terms, VarId};

/// A byte offset in one of the program's source files.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Position {
    pub file: u32,
    pub offset: u32,
}

/// An index into [`Unit::clauses`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ClauseId(pub u32);

/// An index into [`Program::imports`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ImportId(pub u32);

/// One step of a body. Bodies are flat: each `Pi`, `Assume`, `Either` and `Not` opens a block that
/// a later `End` closes. `true` and conjunction leave no step.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Goal {
    /// An atom. Its head is a constant, built-in or not, or a variable. It is never `true`, `!`,
    /// `not`, `solve` or a connective.
    Call(TermId, Position),
    Cut,
    /// Makes the variable here. It does not occur in any earlier step.
    Sigma(VarId),
    /// Sets the variable to a fresh constant for the block.
    Pi(VarId),
    /// Adds clauses for the block, to be tried in this order.
    Assume(Vec<Assumption>),
    /// A disjunction, whose sides are parted by one `Or` or more. `a ; b ; c` has three sides.
    Either,
    Or,
    Not,
    End,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Assumption {
    Clause(ClauseId),
    /// A formula with a variable where a head should be, to be split when the goal runs.
    Formula(TermId),
}

/// A β-normal clause with one head. Its terms have no loose de Bruijn index: the variables of
/// `pi` and `sigma` are `Var`s, one for each quantifier.
///
/// An assumed clause shares the variable numbering of the clause in which it is written.
///
/// A large program is mostly facts, so a list that a fact leaves empty takes only one word.
#[derive(Clone, Debug)]
pub(crate) struct Clause {
    /// An atom headed by a constant or, in an assumed clause, by the variable of an outer `Pi`.
    pub head: TermId,
    pub body: ThinVec<Goal>,
    /// For an assumed clause, the variables that are new at each use: those of its `pi` prefix,
    /// and the type variables that occur nowhere outside it. Its body's `Pi` and `Sigma`
    /// variables are not listed. Empty in a module's clause, where every variable is new.
    pub locals: ThinVec<VarId>,
    /// The type of each variable, by number. The entry of a type variable is that variable.
    pub var_types: Run,
    /// The modules that are in force while the body runs, in the order written.
    pub imports: Range<u32>,
    pub at: Position,
}

/// Clauses and the terms that they are made of.
#[derive(Clone, Debug, Default)]
pub(crate) struct Unit {
    pub terms: Terms,
    pub clauses: Vec<Clause>,
    /// For an outermost clause that was written with redexes, a twin that still has them. Textbook
    /// mode runs that, and it is the only kind of clause that is not β-normal.
    pub as_written: HashMap<ClauseId, ClauseId>,
}

/// A module and all that it accumulates and imports.
#[derive(Clone, Debug, Default)]
pub(crate) struct Program {
    /// Their types live in `unit.terms`.
    pub constants: Vec<Constant>,
    /// The predicates that are declared tabled, sorted.
    pub tabled: Vec<ConstId>,
    pub unit: Unit,
    /// The clauses that are always in force, in the order of trial.
    pub clauses: Vec<ClauseId>,
    /// The clauses of each imported module, in the order of trial. [`Clause::imports`] is a range
    /// of these.
    pub imports: Vec<Vec<ClauseId>>,
}

impl Program {
    pub fn constant(&self, id: ConstId) -> &Constant {
        &self.constants[id.0 as usize]
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Query {
    pub unit: Unit,
    /// The clause whose body is the query. Its head is `true`.
    pub main: ClauseId,
    /// The named variables, in order of first occurrence.
    pub names: Vec<(Box<str>, VarId)>,
    /// The text that its positions refer to.
    pub text: Box<str>,
    /// Only a prepared query has these, even if they are none.
    pub parameters: Option<Parameters>,
}

/// The variables of a prepared query that each run gives a value.
#[derive(Clone, Debug)]
pub(crate) struct Parameters {
    pub names: Vec<Box<str>>,
    /// One for each name, and then the type variables in the types of those.
    pub variables: Vec<VarId>,
    /// Whether the values may be goals and clauses that look at types.
    pub may_hold_formulas: bool,
}
