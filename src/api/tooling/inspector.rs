//! Questions about a loaded program.

use std::sync::Arc;

use super::Report;
use crate::api::{Engine, Error, source_error};
use crate::check::Checked;
use crate::typed::Role;

/// A program as its queries see it. It outlives the next load.
#[derive(Clone, Debug)]
pub struct Inspector(pub(in crate::api) Arc<Checked>);

impl Inspector {
    /// The engine's present program. This fails only if a Rust predicate has a wrong type.
    pub fn new(engine: &mut Engine) -> Result<Inspector, Error> {
        engine.checked().map(Inspector)
    }

    /// The module's name, or `toplevel` for the built-ins alone.
    pub fn name(&self) -> &str {
        self.0.name.as_deref().unwrap_or("toplevel")
    }

    /// What the load warned of.
    pub fn warnings(&self) -> Report {
        Report(self.0.warnings.clone())
    }

    /// The constants that a query may name, sorted.
    pub fn constants(&self) -> Vec<&str> {
        self.0.names()
    }

    /// Whether a query may name this constant.
    pub fn declares(&self, name: &str) -> bool {
        self.0.lookup(name).is_some()
    }

    /// Whether the name means a built-in constant.
    pub fn is_built_in(&self, name: &str) -> bool {
        let role = |id| self.0.program.constant(id).role;
        matches!(self.0.lookup(name).map(role), Some(Role::Builtin(_)))
    }

    /// A paragraph on the kind of this name, and one on the constant, for each that exists.
    pub fn describe(&self, name: &str) -> Vec<String> {
        self.0.describe(name)
    }

    /// The type of a term, which needs no full stop.
    pub fn type_of(&self, term: &str) -> Result<String, Error> {
        self.0.type_of(term).map_err(source_error)
    }

    /// The clauses of a predicate, as they were written.
    pub fn clauses(&self, predicate: &str) -> Vec<&str> {
        self.0.clause_sources(predicate)
    }
}
