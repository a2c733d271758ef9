//! Modules as an editor has them: unsaved, and often broken.
//!
//! Every answer is worked out afresh from the open texts and the disk, so none is ever stale. A
//! [`Location`] here counts lines and characters in the text as it is written, whatever its line
//! ends, and its file is an absolute path.

mod alignment;
mod locator;
mod references;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::api::{Diagnostic, Engine, LineColumn, Location};
use crate::check::{Description, Loader, Survey, is_source, library_text, real_path};
use crate::syntax::decode;
use locator::Locator;

/// The files that an editor has open, and the folders in which it works.
#[derive(Debug)]
pub struct Workspace {
    loader: Loader,
    /// The folders that the engine searched, which stay last in the search path.
    inherited_path: Vec<PathBuf>,
    /// The folders under which any module may use a name.
    roots: Vec<PathBuf>,
    library_folder: PathBuf,
}

/// The outcome of checking one file.
#[derive(Debug, Default)]
pub struct Findings {
    /// The errors and warnings in it and in all that it needs.
    pub diagnostics: Vec<Diagnostic>,
    /// The [`identity`](Workspace::identity) of each file that was read.
    pub files: BTreeSet<PathBuf>,
}

/// An entry in the outline of a file.
#[derive(Debug)]
pub struct OutlineEntry {
    /// What it is.
    pub description: Description,
    /// Its name.
    pub name: Location,
    /// Its declaration, or its first run of clauses.
    pub whole: Location,
}

/// A place in a file, such as that of the cursor.
pub type Cursor<'a> = (&'a Path, LineColumn);

impl Workspace {
    /// Finds modules as `engine` does. A place in the standard library is given as one in
    /// `library_folder`, where the caller may put its files for an editor to open.
    pub fn new(engine: &Engine, library_folder: PathBuf) -> Workspace {
        let mut loader = engine.loader.clone();
        loader.is_thorough = true;
        Workspace {
            inherited_path: loader.search_path.clone(),
            loader,
            roots: Vec::new(),
            library_folder,
        }
    }

    /// Makes each of `roots` a working folder, and searches `further` folders after them.
    pub fn set_folders(&mut self, roots: &[PathBuf], further: &[PathBuf]) {
        self.loader.search_path = [roots, further, &self.inherited_path].concat();
        self.roots = roots.to_vec();
    }

    /// Whether `path` is named as a module or signature is.
    pub fn is_source(path: &Path) -> bool {
        is_source(path)
    }

    /// One spelling for all the paths to a file, which need not exist.
    pub fn identity(path: &Path) -> PathBuf {
        real_path(path)
    }

    /// Uses `text` in place of the file with this [`identity`](Workspace::identity).
    pub fn open(&mut self, identity: PathBuf, text: &str) {
        self.loader.unsaved.insert(identity, text.into());
    }

    /// Goes back to what is on disk.
    pub fn close(&mut self, identity: &Path) {
        self.loader.unsaved.remove(identity);
    }

    /// The text of a file as an editor shows it, or would if it were opened.
    pub fn text(&self, path: &Path) -> Option<Arc<str>> {
        let held = (self.library_text(path)).or_else(|| self.loader.unsaved_text(path));
        let on_disk = || Some(decode(&std::fs::read(path).ok()?).ok()?.into());
        held.map(Arc::from).or_else(on_disk)
    }

    /// The text of a file of the standard library, if `path` is that of one.
    pub fn library_text(&self, path: &Path) -> Option<&'static str> {
        let text = library_text(path.file_name()?.to_str()?)?;
        (real_path(path.parent()?) == real_path(&self.library_folder)).then_some(text)
    }

    /// Checks the module that a `.mod` or `.sig` file belongs to.
    pub fn check(&self, path: &Path) -> Findings {
        let report = self.loader.diagnose(path);
        let locator = Locator::new(self, &report.sources);
        let diagnostics = report
            .iter()
            .map(|one| Diagnostic::new(one, |span| Some(locator.locate(span))));
        let files = report.sources.files().iter();
        Findings {
            diagnostics: diagnostics.collect(),
            files: files
                .map(|source| real_path(&self.path_of(source)))
                .collect(),
        }
    }

    /// The name at the cursor, and what it is.
    pub fn describe(&self, cursor: Cursor) -> Option<(Location, Description)> {
        self.at(cursor, |survey, locator, file, offset| {
            let mention = survey.mention_at(file, offset)?;
            Some((locator.locate(mention.span), survey.describe(mention)?))
        })
    }

    /// Where the name at the cursor is declared or bound.
    pub fn definition(&self, cursor: Cursor) -> Option<Location> {
        self.at(cursor, |survey, locator, file, offset| {
            Some(locator.locate(survey.definition(survey.mention_at(file, offset)?)?))
        })
    }

    /// The word before the cursor, which may be empty, and all that can be written in its place.
    pub fn completions(&self, cursor: Cursor) -> Option<(Location, Vec<Description>)> {
        self.at(cursor, |survey, locator, file, offset| {
            let (word, candidates) = survey.completions(&self.loader, file, offset);
            Some((locator.locate(word), candidates))
        })
    }

    /// The kinds, constructors and predicates of a file, in the order of its text.
    pub fn outline(&self, path: &Path) -> Vec<OutlineEntry> {
        let start = LineColumn { line: 1, column: 1 };
        let outline = self.at((path, start), |survey, locator, file, _| {
            let entries = survey.outline(file).into_iter();
            Some(Vec::from_iter(entries.map(|(description, name, whole)| {
                OutlineEntry {
                    description,
                    name: locator.locate(name),
                    whole: locator.locate(whole),
                }
            })))
        });
        outline.unwrap_or_default()
    }

    /// Surveys the file of the cursor, and gives `answer` its number and the cursor's offset.
    fn at<T>(
        &self,
        (path, place): Cursor,
        answer: impl FnOnce(&Survey, &Locator, u32, u32) -> Option<T>,
    ) -> Option<T> {
        let (survey, identity) = (self.loader.survey(path), real_path(path));
        let source = survey
            .files()
            .find(|one| real_path(&self.path_of(one)) == identity)?;
        let locator = Locator::new(self, &survey.sources);
        let offset = locator.offset(source.file, place);
        answer(&survey, &locator, source.file, offset)
    }
}
