//! From the name of a module to a checked program.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::assemble::assemble;
use super::modules::Graph;
use super::namesakes::{Namesakes, join_as_needed};
use super::{Checked, Dependency};
use crate::syntax::Diagnostics;
use crate::typed::Builtin;

/// Where modules are found, and what is built in beside the language's own predicates.
#[derive(Clone, Debug, Default)]
pub(crate) struct Loader {
    /// The folders that are searched after the working folder, in order.
    pub search_path: Vec<PathBuf>,
    /// Files held in memory, by file name, such as `m.mod`. Of two with one name, the later counts.
    pub sources: Vec<(String, Vec<u8>)>,
    /// The name and type of each predicate of the embedding program.
    pub host_predicates: Vec<(String, String)>,
    /// The texts in an editor, by their `real_path`. Each stands in for the file at
    /// that path, which need not exist.
    pub unsaved: BTreeMap<PathBuf, Arc<str>>,
    /// Whether a failed load reports all that it can, warnings too.
    pub is_thorough: bool,
}

impl Loader {
    /// Checks a module and all that it needs. Without a module, the program has the built-ins alone.
    pub fn load(&self, module: Option<&Path>) -> Result<Checked, Diagnostics> {
        join_as_needed(|joined| {
            let mut graph = Graph::new(self);
            graph.catalogue.namesakes = Namesakes::joining(joined);
            let root = module.and_then(|module| graph.read_root(module));
            let namesakes = graph.catalogue.namesakes.declared.clone();
            (assemble(graph, root), namesakes)
        })
    }

    /// The files on disk that the preamble of a module names, and those that their signatures name.
    pub fn dependencies(&self, module: &Path) -> Result<Vec<Dependency>, Diagnostics> {
        let mut graph = Graph::new(self);
        graph.catalogue.namesakes = Namesakes::joining(Builtin::ALL);
        match graph.read_root(module) {
            Some(root) if !graph.log.has_errors() => Ok(graph.dependencies(root)),
            _ => Err(graph.log.finish(graph.sources)),
        }
    }
}
