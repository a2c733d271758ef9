//! From the name of a module to a checked program.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::arena::Arena;
use super::catalogue::Catalogue;
use super::exclusive::check_definitions;
use super::explain::Reason;
use super::infer::{Typed, infer};
use super::link::{Instance, Linker};
use super::lower::Lowering;
use super::modules::{Graph, Module};
use super::normalise::normalise;
use super::scope::Scope;
use super::split::Splitter;
use super::{Checked, Dependency, lint};
use crate::syntax::{Diagnostic, Diagnostics, Log, Meaning, Span, Token};
use crate::typed::{Clause, Program, Unit};

/// The most memory that the terms of a program may take, in bytes.
const MAX_PROGRAM_BYTES: usize = 1 << 30;

/// Where modules are found, and what is built in beside the language's own predicates.
#[derive(Clone, Debug, Default)]
pub(crate) struct Loader {
    /// The folders that are searched after the working folder, in order.
    pub search_path: Vec<PathBuf>,
    /// Files held in memory, by file name, such as `m.mod`. Of two with one name, the later counts.
    pub sources: Vec<(String, Vec<u8>)>,
    /// The name and type of each predicate of the embedding program.
    pub host_predicates: Vec<(String, String)>,
}

impl Loader {
    /// Checks a module and all that it needs. Without a module, the program has the built-ins alone.
    pub fn load(&self, module: Option<&Path>) -> Result<Checked, Diagnostics> {
        let mut graph = Graph::new(self);
        let root = module.and_then(|module| graph.read_root(module));
        let Graph {
            catalogue,
            sources,
            mut log,
            modules,
            ..
        } = graph;
        let scope = root
            .map(|root| query_scope(&modules[root]))
            .unwrap_or_default();
        let mut linker = Linker::new(&catalogue, &modules);
        log.keep(root.map_or(Ok(()), |root| linker.link(root, &scope)));
        let Linker {
            arena,
            constants,
            mut instances,
            import_count,
            ..
        } = linker;
        let mut writer = Writer {
            catalogue: &catalogue,
            arena,
            clauses: Vec::new(),
            statements: Vec::new(),
            log,
        };
        writer.write_all(&modules, &mut instances);
        let Writer {
            arena,
            clauses,
            mut statements,
            mut log,
            ..
        } = writer;
        let mut program = Program {
            constants,
            unit: Unit {
                terms: arena.terms,
                clauses,
            },
            clauses: Vec::new(),
            imports: vec![Vec::new(); import_count as usize],
        };
        check_definitions(&program, &modules, &instances, &mut log);
        if log.has_errors() {
            return Err(log.finish(sources));
        }
        for instance in &instances {
            let list = instance.within.map_or(&mut program.clauses, |import| {
                &mut program.imports[import.0 as usize]
            });
            list.extend(&instance.clauses);
        }
        statements.sort_unstable();
        Ok(Checked {
            program,
            warnings: log.finish(sources.clone()),
            name: root.map(|root| modules[root].name.clone()),
            sources,
            catalogue,
            scope,
            renaming: instances
                .pop()
                .map(|root| root.renaming)
                .unwrap_or_default(),
            statements,
        })
    }

    /// The files on disk that the preamble of a module names, and those that their signatures name.
    pub fn dependencies(&self, module: &Path) -> Result<Vec<Dependency>, Diagnostics> {
        let mut graph = Graph::new(self);
        match graph.read_root(module) {
            Some(root) if !graph.log.has_errors() => Ok(graph.dependencies(root)),
            _ => Err(graph.log.finish(graph.sources)),
        }
    }
}

/// What a query may name: the exported and `closed` names, with the module's own fixities.
fn query_scope(module: &Module) -> Scope {
    let mut scope = module.exported.clone();
    let declarations = module.file.declarations.iter();
    let closed =
        declarations.filter(|declaration| matches!(declaration.meaning, Meaning::Closed(Some(_))));
    let closed = closed
        .flat_map(|declaration| &declaration.names)
        .map(|&name| module.source.slice(name));
    for name in module
        .exported
        .constants
        .keys()
        .map(|name| &**name)
        .chain(closed)
    {
        if let Some((name, entry)) = module.scope.constants.get_key_value(name) {
            scope.constants.insert(name.clone(), Arc::clone(entry));
        }
    }
    scope
}

/// Checks clauses and writes them into the program.
struct Writer<'a> {
    catalogue: &'a Catalogue,
    arena: Arena,
    clauses: Vec<Clause>,
    statements: Vec<Span>,
    log: Log,
}

impl Writer<'_> {
    fn write_all(&mut self, modules: &[Module], instances: &mut [Instance]) {
        let mut copies: Vec<Vec<&mut Instance>> = modules.iter().map(|_| Vec::new()).collect();
        for instance in instances {
            copies[instance.module].push(instance);
        }
        for (module, copies) in modules.iter().zip(&mut copies) {
            for tokens in module.file.clauses() {
                let statement = tokens[0].span.to(tokens[tokens.len() - 1].span);
                if self.arena.terms.size() > MAX_PROGRAM_BYTES {
                    let error = Diagnostic::error(statement, "the program is too large");
                    return self.log.add(error.note(format!(
                        "the limit is {} MiB of terms",
                        MAX_PROGRAM_BYTES >> 20
                    )));
                }
                if !self.log.is_full() {
                    self.statements.push(statement);
                    self.write(module, tokens, copies);
                }
            }
        }
    }

    fn write(
        &mut self,
        module: &Module,
        tokens: &[Token],
        copies: &mut [&mut Instance],
    ) -> Option<()> {
        let scope = (self.catalogue, &module.scope);
        let mut term = infer(scope, &module.source, tokens, Reason::Clause, &mut self.log)?;
        if !module.is_library {
            lint::singletons(&module.source, &term.tree, &mut self.log);
        }
        self.log.keep(normalise(&mut term))?;
        for instance in copies {
            let split = self.split(module, &mut term, instance);
            self.log.keep(split)?;
        }
        Some(())
    }

    fn split(
        &mut self,
        module: &Module,
        term: &mut Typed,
        instance: &mut Instance,
    ) -> Result<(), Diagnostic> {
        let mut splitter = Splitter {
            lowering: Lowering::new(term, &mut self.arena, &instance.renaming),
            clauses: &mut self.clauses,
            source: &module.source,
            names: &self.catalogue.names,
            bans: &module.bans,
            log: &mut self.log,
        };
        splitter.module_clause(instance.imports.clone(), &mut instance.clauses)
    }
}
