//! Source text to surface trees, and diagnostics as data.
//!
//! A file is read in two steps, because a fixity holds for the whole file wherever it is declared.
//! [`parse_file`] parses the declarations and notes where each clause starts. A [`TermReader`] makes
//! a tree of each clause once the checker knows the operators.

mod declaration;
mod decode;
mod diagnostic;
mod file;
mod lexer;
mod operator;
mod pasted;
mod render;
pub(crate) mod slips;
mod source;
mod statement;
mod string;
mod term;
mod token;
mod tree;
mod types;
mod words;

pub(crate) use declaration::{Declaration, Meaning, Promise, Relation};
pub(crate) use decode::{decode, escape_invalid};
pub use diagnostic::Severity;
pub(crate) use diagnostic::{Diagnostic, Diagnostics, Fix, Log, count, quoted};
pub(crate) use file::{File, FileKind, parse_file};
pub(crate) use lexer::{Lexer, is_reserved, is_sign, term_end};
pub(crate) use pasted::{plain_spelling, tidy};
pub(crate) use slips::Standing;
pub(crate) use source::{Location, QUERY_FILE, Source, Sources, Span};
pub(crate) use statement::{Ending, Statements, lone_statement, statement_at};
pub(crate) use term::{TermReader, parse_term};
pub(crate) use token::{Keyword, Kind, Token, too_deep};
pub(crate) use tree::{Binder, BinderId, Expr, ExprId, Exprs, Tree};
pub(crate) use types::{TypeExpr, TypeExprId, TypeExprs, parse_type};

/// How deep brackets and abstractions may nest.
const MAX_NESTING: u32 = 200_000;
