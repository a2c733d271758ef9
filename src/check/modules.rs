//! The graph of modules and signatures. Each file is read once, however often it is named.

use std::path::Path;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::Loader;
use super::catalogue::{Catalogue, Hiding};
use super::declare::{Declarer, Setting};
use super::exclusive::Bans;
use super::hints::missing_module;
use super::merge::Merger;
use super::search::{Found, Site, kind_of, kind_wanted};
use super::vocabulary::Vocabulary;
use crate::stack::deeper;
use crate::syntax::{
    Diagnostic, File, FileKind, Log, Meaning, Relation, Source, Sources, Span, parse_file, quoted,
    too_deep,
};

pub(super) struct Module {
    pub name: String,
    pub source: Arc<Source>,
    pub file: File,
    pub is_library: bool,
    /// Every name that its clauses may use.
    pub vocabulary: Vocabulary,
    /// The names that it shares with a module that accumulates or imports it.
    pub exported: Vocabulary,
    /// The number of the file that decides what it exports.
    pub signature_file: u32,
    pub children: Vec<Child>,
    pub bans: Bans,
}

/// A module that another accumulates or imports.
pub(super) struct Child {
    pub relation: Relation,
    /// Its index, which is lower than that of its parent.
    pub module: usize,
    pub named_at: Span,
}

#[derive(Clone)]
pub(super) enum Loaded {
    Module(usize),
    Signature(u32, Vocabulary),
}

pub(super) enum Progress {
    Reading,
    Failed,
    Done(Loaded),
}

/// A preamble entry whose file has been read.
pub(super) struct Edge {
    relation: Relation,
    pub named_at: Span,
    pub loaded: Loaded,
}

pub(super) struct Graph<'a> {
    loader: &'a Loader,
    pub catalogue: Catalogue,
    pub sources: Sources,
    pub log: Log,
    /// Each after those that it names.
    pub modules: Vec<Module>,
    pub progress: HashMap<Found, Progress>,
    /// The files being read, outermost first.
    reading: Vec<Found>,
    /// The files that hide another of their name.
    shadowing: HashSet<Found>,
    /// By file number.
    pub edges: HashMap<u32, Vec<Edge>>,
}

impl<'a> Graph<'a> {
    pub fn new(loader: &'a Loader) -> Graph<'a> {
        let (mut sources, mut log) = (Sources::default(), Log::default());
        log.is_thorough = loader.is_thorough;
        Graph {
            loader,
            catalogue: Catalogue::new(&loader.host_predicates, &mut sources, &mut log),
            sources,
            log,
            modules: Vec::new(),
            progress: HashMap::new(),
            reading: Vec::new(),
            shadowing: HashSet::new(),
            edges: HashMap::new(),
        }
    }

    /// Reads the module that the user has named, and all that it needs. It is then the last module.
    pub fn read_root(&mut self, given: &Path) -> Option<usize> {
        let found = self.log.keep(self.loader.find_root(given))?;
        let name = given.with_file_name(&*found.module_name());
        self.warn_if_shadowing(&name, &found, None, None);
        match self.load(&found, None)? {
            Loaded::Module(index) => Some(index),
            Loaded::Signature(file, vocabulary) => {
                Some(self.add_bare_module(&found, file, vocabulary))
            }
        }
    }

    /// Adds a module whose statements are `added`, and which accumulates `base` under its name.
    /// `base` shares with it all that a query may name.
    pub fn extend(&mut self, base: Option<usize>, added: &str) -> usize {
        let found = Found {
            place: Site::Memory,
            file_name: "<added>".into(),
        };
        let source = self
            .sources
            .add("<added>", format!("module added.\n{added}"));
        let file = parse_file(&source, FileKind::Module, "added", &mut self.log);
        let mut name = "toplevel".to_owned();
        if let Some(base) = base {
            self.modules[base].exported = query_vocabulary(&self.modules[base]);
            name.clone_from(&self.modules[base].name);
            let edge = Edge {
                relation: Relation::Accumulate,
                named_at: Span::new(source.file, 0..0),
                loaded: Loaded::Module(base),
            };
            self.edges.insert(source.file, vec![edge]);
        }
        let index = self.declare_module(&found, None, source, file);
        self.modules[index].name = name;
        index
    }

    /// Warns, once for each file, if the search that gave it passed over a different one.
    fn warn_if_shadowing(
        &mut self,
        name: &Path,
        found: &Found,
        beside: Option<&Site>,
        at: Option<Span>,
    ) {
        if let Some(warning) = self.loader.shadowing(name, found, beside, at)
            && self.shadowing.insert(found.identity())
        {
            self.log.add_pressing(warning);
        }
    }

    pub fn interface<'s>(&'s self, loaded: &'s Loaded) -> (u32, &'s Vocabulary) {
        match loaded {
            &Loaded::Module(index) => (
                self.modules[index].signature_file,
                &self.modules[index].exported,
            ),
            Loaded::Signature(file, vocabulary) => (*file, vocabulary),
        }
    }

    /// Reads a file, unless that has been done. `named_at` is the preamble entry that asks for it.
    fn load(&mut self, found: &Found, named_at: Option<Span>) -> Option<Loaded> {
        let identity = found.identity();
        match self.progress.get(&identity) {
            Some(Progress::Done(loaded)) => return Some(loaded.clone()),
            Some(Progress::Failed) => return None,
            Some(Progress::Reading) => {
                self.log.add(self.cycle(&identity, named_at));
                return None;
            }
            None => {}
        }
        self.progress.insert(identity.clone(), Progress::Reading);
        self.reading.push(identity.clone());
        let loaded = deeper(|| match kind_of(&found.file_name) {
            Some(FileKind::Module) => self.read_module(found, named_at),
            _ => self.read_signature(found, named_at),
        });
        let loaded = self
            .log
            .keep(loaded.map_err(|_| too_deep(named_at)))
            .flatten();
        self.reading.pop();
        self.progress.insert(
            identity,
            loaded.clone().map_or(Progress::Failed, Progress::Done),
        );
        loaded
    }

    fn cycle(&self, again: &Found, at: Option<Span>) -> Diagnostic {
        const SHOWN: usize = 8;
        let cycle = self.reading.iter().skip_while(|&file| file != again);
        let mut names: Vec<_> = cycle
            .chain([again])
            .map(|file| file.file_name.to_string_lossy())
            .collect();
        if names.len() > SHOWN {
            names.splice(SHOWN / 2..names.len() - SHOWN / 2, ["...".into()]);
        }
        let error = Diagnostic::error(
            at,
            format!("{} depends on itself", quoted(&again.module_name())),
        );
        error.note(format!("the cycle is {}", names.join(" -> ")))
    }

    fn parse(
        &mut self,
        found: &Found,
        kind: FileKind,
        named_at: Option<Span>,
    ) -> Option<(Arc<Source>, File)> {
        let path = found.path().display().to_string();
        let text = self.loader.read(found, named_at);
        let restarts = self.loader.restarts.get(&path).cloned().unwrap_or_default();
        let source = self
            .sources
            .add_with_restarts(path, self.log.keep(text)?, restarts);
        let file = parse_file(&source, kind, &found.module_name(), &mut self.log);
        Some((source, file))
    }

    fn read_signature(&mut self, found: &Found, named_at: Option<Span>) -> Option<Loaded> {
        let (source, file) = self.parse(found, FileKind::Signature, named_at)?;
        let vocabulary = self.build_vocabulary(found, &source, &file, Setting::Signature);
        Some(Loaded::Signature(source.file, vocabulary))
    }

    fn read_module(&mut self, found: &Found, named_at: Option<Span>) -> Option<Loaded> {
        let signature = match self.loader.signature_of(found) {
            Some(signature) => Some(self.load(&signature, named_at)?),
            None => None,
        };
        let (source, file) = self.parse(found, FileKind::Module, named_at)?;
        let module = self.declare_module(found, signature, source, file);
        Some(Loaded::Module(module))
    }

    fn declare_module(
        &mut self,
        found: &Found,
        signature: Option<Loaded>,
        source: Arc<Source>,
        file: File,
    ) -> usize {
        let own = signature
            .as_ref()
            .map(|signature| self.interface(signature));
        let (signature_file, own) =
            own.map_or((source.file, None), |(file, own)| (file, Some(own.clone())));
        let vocabulary =
            self.build_vocabulary(found, &source, &file, Setting::Module(own.as_ref()));
        let exported = own.unwrap_or_else(|| export_all(&vocabulary, &source, &file));
        let edges = &self.edges[&source.file];
        let brought = edges
            .iter()
            .map(|edge| (edge.relation, self.interface(&edge.loaded).1));
        let children = edges.iter().filter_map(|edge| match edge.loaded {
            Loaded::Module(module) if edge.relation.brings_clauses() => Some(Child {
                relation: edge.relation,
                module,
                named_at: edge.named_at,
            }),
            _ => None,
        });
        self.add_module(Module {
            name: found.module_name().into_owned(),
            is_library: found.place == Site::Library,
            children: children.collect(),
            bans: Bans::new(&exported, brought),
            source,
            file,
            vocabulary,
            exported,
            signature_file,
        })
    }

    /// The module of a signature that has no `.mod` file.
    fn add_bare_module(
        &mut self,
        found: &Found,
        signature_file: u32,
        vocabulary: Vocabulary,
    ) -> usize {
        let source = self.sources.add("", String::new());
        self.add_module(Module {
            name: found.module_name().into_owned(),
            source,
            file: File::default(),
            is_library: false,
            exported: vocabulary.clone(),
            vocabulary,
            signature_file,
            children: Vec::new(),
            bans: Bans::default(),
        })
    }

    fn add_module(&mut self, module: Module) -> usize {
        let signature = self.sources.get(module.signature_file);
        self.catalogue.lexicon.modules.push(Hiding {
            signature: signature
                .map(|source| source.name.clone())
                .unwrap_or_default(),
            vocabulary: module.vocabulary.clone(),
            exported: module.exported.clone(),
        });
        self.modules.push(module);
        self.modules.len() - 1
    }

    fn build_vocabulary(
        &mut self,
        found: &Found,
        source: &Source,
        file: &File,
        setting: Setting,
    ) -> Vocabulary {
        let own = match setting {
            Setting::Module(own) => own,
            Setting::Signature => None,
        };
        let mut vocabulary = own.cloned().unwrap_or_default();
        let inherited = self.edges.remove(&source.file).unwrap_or_default();
        let follow = |&(relation, at)| self.follow(relation, source.slice(at), at, found);
        let named: Vec<_> = file.preamble.iter().filter_map(follow).collect();
        vocabulary.is_partial |= named.len() < file.preamble.len();
        let edges = Vec::from_iter(inherited.into_iter().chain(named));
        for edge in &edges {
            let brought = self.interface(&edge.loaded).1.clone();
            let (catalogue, vocabulary, log) = (&self.catalogue, &mut vocabulary, &mut self.log);
            Merger {
                catalogue,
                vocabulary,
                log,
            }
            .add_signature(&brought, edge.relation, own);
        }
        self.edges.insert(source.file, edges);
        let (catalogue, log) = (&mut self.catalogue, &mut self.log);
        Declarer {
            catalogue,
            vocabulary: &mut vocabulary,
            source,
            file,
            setting,
            log,
        }
        .run();
        vocabulary
    }

    fn follow(&mut self, relation: Relation, name: &str, at: Span, user: &Found) -> Option<Edge> {
        let (loader, name) = (self.loader, Path::new(name));
        let (kind, beside) = (kind_wanted(relation), &user.place);
        let Some(found) = loader.find_named(name, kind, user) else {
            self.log
                .add(missing_module(loader, name, kind, Some(beside), Some(at)));
            return None;
        };
        self.warn_if_shadowing(name, &found, Some(beside), Some(at));
        let loaded = self.load(&found, Some(at))?;
        Some(Edge {
            relation,
            named_at: at,
            loaded,
        })
    }
}

/// What a module without a signature exports: all but its `local` constants, with its own promises.
fn export_all(vocabulary: &Vocabulary, source: &Source, file: &File) -> Vocabulary {
    let mut exported = vocabulary.clone();
    for (name, _, (_, at)) in vocabulary.promises() {
        if at.file != source.file {
            Arc::make_mut(&mut exported.constants[name]).promise = None;
        }
    }
    let locals = file
        .declarations
        .iter()
        .filter(|declaration| matches!(declaration.meaning, Meaning::Local(_)));
    for &name in locals.flat_map(|declaration| &declaration.names) {
        exported.constants.remove(source.slice(name));
    }
    exported
}

/// What a query may name: the exported and `closed` names, with the module's own fixities.
pub(super) fn query_vocabulary(module: &Module) -> Vocabulary {
    let mut vocabulary = module.exported.clone();
    vocabulary.has_promises |= module.vocabulary.has_promises;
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
        if let Some((name, entry)) = module.vocabulary.constants.get_key_value(name)
            && !vocabulary
                .constants
                .get(name)
                .is_some_and(|own| Arc::ptr_eq(own, entry))
        {
            vocabulary.constants.insert(name.clone(), Arc::clone(entry));
        }
    }
    vocabulary
}
