//! From a graph of modules to a checked program.

use hashbrown::HashMap;

use super::arena::Arena;
use super::catalogue::Catalogue;
use super::exclusive::check_definitions;
use super::explain::Reason;
use super::infer::{Typed, Typist};
use super::link::{Instance, Linker};
use super::lower::{Buffers, Lowering};
use super::modules::{Graph, Module, query_vocabulary};
use super::normalise::{Usage, normalise_formula};
use super::repeats::warn_of_repeats;
use super::split::Splitter;
use super::tabled::tabled_predicates;
use super::unanswered::Census;
use super::{Checked, lint};
use crate::syntax::{Diagnostic, Diagnostics, Log, statement_at};
use crate::typed::{Clause, ClauseId, ConstId, Program, Unit};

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
    let mut linker = Linker::new(&catalogue, &modules, &mut log);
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
        as_written: HashMap::new(),
        tabled: Vec::new(),
        work: Buffers::default(),
        log,
    };
    writer.arena.expect_constants(constants.len());
    writer.work.census = Census::of(constants.len());
    writer.write_all(&modules, &mut instances);
    let Writer {
        arena,
        clauses,
        as_written,
        mut tabled,
        work,
        mut log,
        ..
    } = writer;
    tabled.sort_unstable();
    let mut program = Program {
        constants,
        tabled,
        unit: Unit {
            terms: arena.terms,
            clauses,
            as_written,
        },
        clauses: Vec::new(),
        imports: vec![Vec::new(); import_count as usize],
    };
    check_definitions(&program, &modules, &instances, &mut log);
    if log.has_errors() {
        return Err(log.finish(sources));
    }
    warn_of_repeats(&program, &modules, &instances, &mut log);
    if let Some((root, instance)) = root.zip(instances.last()) {
        let root = (&modules[root], &instance.renaming);
        work.census
            .warn_of_unanswered(&program, root, &sources, &mut log);
    }
    for instance in &mut instances {
        let list = instance.within.map_or(&mut program.clauses, |import| {
            &mut program.imports[import.0 as usize]
        });
        match list.is_empty() {
            true => *list = std::mem::take(&mut instance.clauses),
            false => list.append(&mut instance.clauses),
        }
    }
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
        clause_starts: modules
            .into_iter()
            .map(|module| (module.source.file, module.file.clause_starts))
            .collect(),
    })
}

/// Checks clauses and writes them into the program.
struct Writer<'a> {
    catalogue: &'a Catalogue,
    arena: Arena,
    clauses: Vec<Clause>,
    as_written: HashMap<ClauseId, ClauseId>,
    tabled: Vec<ConstId>,
    work: Buffers,
    log: Log,
}

impl Writer<'_> {
    fn write_all(&mut self, modules: &[Module], instances: &mut [Instance]) {
        let mut copies: Vec<Vec<&mut Instance>> = modules.iter().map(|_| Vec::new()).collect();
        for instance in instances {
            copies[instance.module].push(instance);
        }
        let mut tokens = Vec::new();
        for (module, copies) in modules.iter().zip(&mut copies) {
            let mut typist = Typist::new((self.catalogue, &module.vocabulary), &module.source);
            for &start in &module.file.clause_starts {
                if self.log.is_full() {
                    break;
                }
                tokens.clear();
                statement_at(&module.source, start, &mut tokens);
                if let Some(symbols) =
                    tabled_predicates(self.catalogue, module, &tokens, &mut self.log)
                {
                    for copy in copies.iter() {
                        self.tabled
                            .extend(symbols.iter().map(|&symbol| copy.renaming.apply(symbol)));
                    }
                } else if let Some(term) = typist.next(&tokens, Reason::Clause, &mut self.log) {
                    let written = self.write(module, term, copies);
                    self.log.keep(written);
                }
            }
            typist.report_undeclared(&mut self.log);
        }
    }

    fn write(
        &mut self,
        module: &Module,
        term: &mut Typed,
        copies: &mut [&mut Instance],
    ) -> Result<(), Diagnostic> {
        if !module.is_library {
            lint::singletons(&module.source, &term.tree, &mut self.log);
        }
        let written = normalise_formula(term, Usage::Clause)?;
        let (normal, mut twins) = (term.root, Vec::new());
        for instance in copies {
            let first = instance.clauses.len();
            let forms = [(Some(normal), &mut instance.clauses), (written, &mut twins)];
            for (root, added) in forms {
                let Some(root) = root else { continue };
                term.root = root;
                let repeated = &mut Log::default();
                let (arena, work) = (&mut self.arena, &mut self.work);
                let mut splitter = Splitter {
                    lowering: Lowering::new(term, arena, &instance.renaming, work),
                    clauses: &mut self.clauses,
                    source: &module.source,
                    lexicon: &self.catalogue.lexicon,
                    bans: &module.bans,
                    log: if root == normal {
                        &mut self.log
                    } else {
                        repeated
                    },
                };
                splitter.module_clause(instance.imports.clone(), added)?;
            }
            let originals = instance.clauses[first..].iter().copied();
            self.as_written.extend(originals.zip(twins.drain(..)));
        }
        Ok(())
    }
}
