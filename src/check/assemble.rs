//! From a graph of modules to a checked program.

use super::arena::Arena;
use super::catalogue::Catalogue;
use super::exclusive::check_definitions;
use super::explain::Reason;
use super::infer::{Typed, infer};
use super::link::{Instance, Linker};
use super::lower::Lowering;
use super::modules::{Graph, Module, query_vocabulary};
use super::normalise::normalise;
use super::repeats::warn_of_repeats;
use super::split::Splitter;
use super::{Checked, lint};
use crate::syntax::{Diagnostic, Diagnostics, Log, Span, Token};
use crate::typed::{Clause, Program, Unit};

/// The most memory that the terms of a program may take, in bytes.
const MAX_PROGRAM_BYTES: usize = 1 << 30;

/// Links the module `root` of `graph`, and checks every clause. Without a root, the program has the
/// built-ins alone.
pub(super) fn assemble(graph: Graph, root: Option<usize>) -> Result<Checked, Diagnostics> {
    let Graph {
        catalogue,
        sources,
        mut log,
        modules,
        ..
    } = graph;
    let vocabulary = root
        .map(|root| query_vocabulary(&modules[root]))
        .unwrap_or_default();
    let mut linker = Linker::new(&catalogue, &modules);
    log.keep(root.map_or(Ok(()), |root| linker.link(root, &vocabulary)));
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
    warn_of_repeats(&program, &modules, &instances, &mut log);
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
        vocabulary,
        renaming: instances
            .pop()
            .map(|root| root.renaming)
            .unwrap_or_default(),
        statements,
    })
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
        let vocabulary = (self.catalogue, &module.vocabulary);
        let mut term = infer(
            vocabulary,
            &module.source,
            tokens,
            Reason::Clause,
            &mut self.log,
        )?;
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
            lexicon: &self.catalogue.lexicon,
            bans: &module.bans,
            log: &mut self.log,
        };
        splitter.module_clause(instance.imports.clone(), &mut instance.clauses)
    }
}
