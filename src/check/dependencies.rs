//! The files that a module needs, read from preambles alone. Nothing is checked, so a build tool
//! gets its rules even while a module has errors of kind or type.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use hashbrown::{HashMap, HashSet};

use super::Loader;
use super::hints::missing_module;
use super::search::{Found, Site, kind_of, kind_wanted};
use crate::syntax::{Diagnostic, Diagnostics, FileKind, Log, Sources, parse_file};

/// The files on disk that one module needs. Those of the standard library are left out.
#[derive(Clone, Debug)]
pub struct Dependencies {
    /// What checking the module alone reads: its own files, and then each signature that it needs.
    /// A module that has no signature stands for it.
    pub declarations: Vec<PathBuf>,
    /// The module, and all that it accumulates or imports at any depth, each with its signature.
    pub modules: Vec<(PathBuf, Option<PathBuf>)>,
}

impl Loader {
    /// The dependencies of each of `modules`.
    pub fn dependencies(&self, modules: &[PathBuf]) -> Result<Vec<Dependencies>, Diagnostics> {
        let mut preambles = Preambles {
            loader: self,
            named: HashMap::new(),
            sources: Sources::default(),
            log: Log::default(),
        };
        let found = modules.iter().filter_map(|module| preambles.of(module));
        let dependencies = found.collect();
        match preambles.log.has_errors() {
            true => Err(preambles.log.finish(preambles.sources)),
            false => Ok(dependencies),
        }
    }
}

struct Preambles<'a> {
    loader: &'a Loader,
    /// What each file that has been read names: a module for its clauses, or else a signature.
    named: HashMap<Found, Rc<[(FileKind, Found)]>>,
    sources: Sources,
    log: Log,
}

impl Preambles<'_> {
    fn of(&mut self, module: &Path) -> Option<Dependencies> {
        let loader = self.loader;
        let root = self.log.keep(loader.find_root(module))?;
        let own = [Some(root.clone()), loader.signature_of(&root)];
        let own = Vec::from_iter(own.into_iter().flatten());
        let declaring = self.reachable(&own, |_, file| {
            Some(loader.signature_of(file).unwrap_or_else(|| file.clone()))
        });
        let (own, others) = declaring.split_at(own.len().min(declaring.len()));
        let others = BTreeSet::from_iter(others.iter().map(Found::path));
        let modules = self.reachable(&[root], |kind, file| {
            (kind == FileKind::Module).then(|| file.clone())
        });
        let with_signature = |file| (Found::path(file), loader.signature_of(file));
        Some(Dependencies {
            declarations: own.iter().map(Found::path).chain(others).collect(),
            modules: (modules.iter().map(with_signature))
                .map(|(module, signature)| (module, signature.as_ref().map(Found::path)))
                .collect(),
        })
    }

    /// The files on disk that `step` leads to from `start`, those included, nearest first.
    fn reachable(
        &mut self,
        start: &[Found],
        step: impl Fn(FileKind, &Found) -> Option<Found>,
    ) -> Vec<Found> {
        let mut seen = HashSet::new();
        let mut is_new =
            |file: &Found| matches!(file.place, Site::Folder(_)) && seen.insert(file.identity());
        let mut files = Vec::from_iter(start.iter().filter(|file| is_new(file)).cloned());
        let mut next = 0;
        while let Some(file) = files.get(next) {
            let named = self.named_by(file);
            let reached = named.iter().filter_map(|(kind, file)| step(*kind, file));
            files.extend(reached.filter(&mut is_new));
            next += 1;
        }
        files
    }

    fn named_by(&mut self, file: &Found) -> Rc<[(FileKind, Found)]> {
        if let Some(named) = self.named.get(file) {
            return named.clone();
        }
        let named = self.read(file);
        let named = Rc::<[_]>::from(self.log.keep(named).unwrap_or_default());
        self.named.insert(file.clone(), named.clone());
        named
    }

    fn read(&mut self, file: &Found) -> Result<Vec<(FileKind, Found)>, Diagnostic> {
        let loader = self.loader;
        let text = loader.read(file, None)?;
        let source = self.sources.add(file.path().display().to_string(), text);
        let kind = kind_of(&file.file_name).unwrap_or(FileKind::Signature);
        let parsed = parse_file(&source, kind, &file.module_name(), &mut self.log);
        let entries = parsed.preamble.iter().map(|&(relation, at)| {
            let (name, kind) = (Path::new(source.slice(at)), kind_wanted(relation));
            let missing = || missing_module(loader, name, kind, Some(&file.place), Some(at));
            Ok((
                kind,
                loader.find_named(name, kind, file).ok_or_else(missing)?,
            ))
        });
        entries.collect()
    }
}
