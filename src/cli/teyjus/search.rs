//! Where Teyjus's tools look for files: in the working folder and then along `TJPATH`, whichever
//! file names them. What they would not find is left to Lamprey's own search.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::file;
use super::stamp::{Bindings, Stamp, anchored};
use crate::tooling::Finder;

/// What stands for a module that another accumulates or imports.
#[derive(Clone, Copy, Debug)]
pub(super) enum Stage {
    /// Its signature, which is all that `tjcc` reads.
    Compile,
    /// Its source, whatever has been built.
    Depend,
    /// The source of its `.lpo` file.
    Link,
}

#[derive(Debug)]
pub(super) struct Search {
    stage: Stage,
    folders: Vec<PathBuf>,
    /// What earlier stages have settled, and what this one has found.
    bindings: Mutex<Bindings>,
}

impl Search {
    pub fn new(stage: Stage, folders: Vec<PathBuf>, settled: Bindings) -> Search {
        Search {
            stage,
            folders,
            bindings: Mutex::new(settled),
        }
    }

    pub fn bindings(&self) -> MutexGuard<'_, Bindings> {
        self.bindings.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The `.mod` file of a module.
    pub fn source(&self, name: &Path) -> Option<PathBuf> {
        let compiled = matches!(self.stage, Stage::Link).then(|| self.compiled(name));
        compiled.flatten().or_else(|| self.first(name, &["mod"]))
    }

    /// What the first `.lpo` file of this name was made from.
    fn compiled(&self, name: &Path) -> Option<PathBuf> {
        let object = self.first(name, &["lpo"])?;
        let Some(stamp) = Stamp::read(&object) else {
            return Some(object.with_extension("mod")).filter(|source| source.is_file());
        };
        self.bindings().signatures.extend(stamp.bindings.signatures);
        Some(stamp.source)
    }

    /// The file with one of these extensions in the first folder that has any.
    pub fn first(&self, name: &Path, extensions: &[&str]) -> Option<PathBuf> {
        let stems = self.folders.iter().map(|folder| folder.join(name));
        stems
            .flat_map(|stem| extensions.iter().map(move |end| file(&stem, end)))
            .find(|path| path.is_file())
    }

    /// The first signature of this name that does not belong to another module. If no search leads
    /// to the module, it was given by its path, and its signature is beside it.
    fn own_signature(&self, name: &Path, module: &Path) -> Option<PathBuf> {
        let stems = || self.folders.iter().map(|folder| folder.join(name));
        let holds_module = |stem: &PathBuf| anchored(&file(stem, "mod")) == module;
        let is_beside = module.with_extension("sig").is_file();
        if is_beside && !stems().any(|stem| holds_module(&stem)) {
            return None;
        }
        stems()
            .filter(|stem| holds_module(stem) || !file(stem, "mod").is_file())
            .map(|stem| file(&stem, "sig"))
            .find(|signature| signature.is_file())
    }
}

impl Finder for Search {
    fn module(&self, name: &Path) -> Option<PathBuf> {
        if matches!(self.stage, Stage::Compile) {
            return self.first(name, &["sig", "mod"]);
        }
        let settled = self.bindings().modules.get(name).cloned();
        let source = settled.or_else(|| self.source(name))?;
        self.bindings().modules.insert(name.into(), source.clone());
        Some(source)
    }

    fn signature(&self, name: &Path, user: &Path) -> Option<PathBuf> {
        let key = (anchored(user), name.to_owned());
        let settled = self.bindings().signatures.get(&key).cloned();
        let signature = settled.or_else(|| match user.file_stem() == Some(name.as_os_str()) {
            true => self.own_signature(name, &key.0),
            false => self.first(name, &["sig", "mod"]),
        })?;
        self.bindings().signatures.insert(key, signature.clone());
        Some(signature)
    }
}
