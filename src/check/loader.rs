//! From the name of a module to a checked program.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::assemble::assemble;
use super::modules::Graph;
use super::namesakes::{Namesakes, join_as_needed};
use super::{Checked, Finder};
use crate::syntax::Diagnostics;

/// Where modules are found, and what is built in beside the language's own predicates.
#[derive(Clone, Debug, Default)]
pub(crate) struct Loader {
    /// The folders that are searched after the working folder, in order.
    pub search_path: Vec<PathBuf>,
    /// What is asked first for each file that another names.
    pub finder: Option<Arc<dyn Finder>>,
    /// Files held in memory, by file name, such as `m.mod`. Of two with one name, the later counts.
    pub sources: Vec<(String, Vec<u8>)>,
    /// The name and type of each predicate of the embedding program.
    pub host_predicates: Vec<(String, String)>,
    /// The texts in an editor, by their `real_path`. Each stands in for the file at
    /// that path, which need not exist.
    pub unsaved: BTreeMap<PathBuf, Arc<str>>,
    /// Whether a failed load reports all that it can, warnings too.
    pub is_thorough: bool,
    /// Where faulty statements are cut short, by the name of their source. See `survey::restarts`.
    pub restarts: BTreeMap<String, Vec<u32>>,
}

impl Loader {
    /// Checks a module and all that it needs. Without a module, the program has the built-ins alone.
    pub fn load(&self, module: Option<&Path>) -> Result<Checked, Diagnostics> {
        self.load_with(module, None)
    }

    /// The same, perhaps with more statements, which may use all that a query on the module may.
    pub fn load_with(
        &self,
        module: Option<&Path>,
        added: Option<&str>,
    ) -> Result<Checked, Diagnostics> {
        join_as_needed(|joined| {
            let mut graph = Graph::new(self);
            graph.catalogue.namesakes = Namesakes::joining(joined);
            let root = module.and_then(|module| graph.read_root(module));
            let root = match added {
                Some(added) if !graph.log.has_errors() => Some(graph.extend(root, added)),
                _ => root,
            };
            let namesakes = graph.catalogue.namesakes.declared.clone();
            (assemble(graph, root), namesakes)
        })
    }
}
