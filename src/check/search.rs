//! Where module files are found.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::{fs, io};

use super::hints::missing_module;
use super::{Loader, library};
use crate::syntax::{Diagnostic, FileKind, Relation, Source, Span, decode, quoted, tidy};

/// A search order of a front end's own. It is not asked about the standard library's needs.
pub trait Finder: std::fmt::Debug + Send + Sync {
    /// The file of the module `name`, which another accumulates or imports. If this is a signature,
    /// the module's clauses are left out. With `None`, the usual search goes on.
    fn module(&self, name: &Path) -> Option<PathBuf>;

    /// The file of the signature `name`, which the file `user` names or has as its own. This may
    /// be a module that has no signature. With `None`, the usual search goes on.
    fn signature(&self, name: &Path, user: &Path) -> Option<PathBuf>;
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Site {
    /// The texts that the embedding program has supplied.
    Memory,
    Folder(PathBuf),
    Library,
}

/// What the extension of `path` says that it is.
pub(super) fn kind_of(path: &Path) -> Option<FileKind> {
    let extension = path.extension()?;
    let kinds = [FileKind::Module, FileKind::Signature];
    kinds
        .into_iter()
        .find(|kind| extension.eq_ignore_ascii_case(kind.extension()))
}

/// Whether `path` is named as a module or a signature is.
pub(crate) fn is_source(path: &Path) -> bool {
    kind_of(path).is_some()
}

/// What a preamble entry asks for.
pub(super) fn kind_wanted(relation: Relation) -> FileKind {
    match relation.brings_clauses() {
        true => FileKind::Module,
        false => FileKind::Signature,
    }
}

/// One spelling for all the paths to a file, which need not exist.
pub(crate) fn real_path(path: &Path) -> PathBuf {
    let path = &Path::new(".").join(path);
    let in_real_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    let real = path.canonicalize().ok().or_else(in_real_folder);
    real.unwrap_or_else(|| path.clone())
}

/// A file that exists.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Found {
    pub place: Site,
    pub file_name: PathBuf,
}

impl Found {
    fn on_disk(path: &Path) -> Option<Found> {
        Some(Found {
            place: Site::Folder(path.parent()?.to_owned()),
            file_name: path.file_name()?.into(),
        })
    }

    /// The path that messages show.
    pub fn path(&self) -> PathBuf {
        match &self.place {
            Site::Memory => self.file_name.clone(),
            Site::Folder(folder) => folder.join(&self.file_name),
            Site::Library => Path::new(library::LIBRARY_FOLDER).join(&self.file_name),
        }
    }

    pub fn module_name(&self) -> Cow<'_, str> {
        self.file_name
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
    }

    /// A value that is the same for all the paths to one file.
    pub fn identity(&self) -> Found {
        match &self.place {
            Site::Folder(folder) => Found {
                place: Site::Folder(
                    Path::new(".")
                        .join(folder)
                        .canonicalize()
                        .unwrap_or_else(|_| folder.clone()),
                ),
                file_name: self.file_name.clone(),
            },
            _ => self.clone(),
        }
    }
}

impl Loader {
    /// The places to look in, in order, for a module that a file in `beside` names.
    pub(super) fn places(&self, beside: Option<&Site>) -> Vec<Site> {
        let usual = beside
            .cloned()
            .into_iter()
            .chain([Site::Folder(PathBuf::new())]);
        let path = self.search_path.iter().cloned().map(Site::Folder);
        // A text in memory stands in for any of the user's files, but not for the library's own.
        let first = if beside == Some(&Site::Library) {
            Site::Library
        } else {
            Site::Memory
        };
        let mut places = vec![first];
        for place in usual.chain(path).chain([Site::Library]) {
            if !places.contains(&place) {
                places.push(place);
            }
        }
        places
    }

    /// The file of the module `name` in `place`. The name may start with folders.
    pub(super) fn file_in(&self, place: &Site, name: &Path, kind: FileKind) -> Option<Found> {
        let mut file_name = name.as_os_str().to_owned();
        file_name.push(".");
        file_name.push(kind.extension());
        let file_name = PathBuf::from(file_name);
        let Site::Folder(folder) = place else {
            let found = Found {
                place: place.clone(),
                file_name,
            };
            return self.held(&found).map(|_| found);
        };
        // Files that have been through DOS end in `.MOD` and `.SIG`.
        let path = folder.join(file_name);
        let shouted = path.with_extension(kind.extension().to_uppercase());
        let exists = |path: &PathBuf| path.is_file() || self.unsaved_text(path).is_some();
        Found::on_disk(&[path, shouted].into_iter().find(exists)?)
    }

    pub(super) fn find(&self, name: &Path, kind: FileKind, beside: Option<&Site>) -> Option<Found> {
        self.places(beside)
            .iter()
            .find_map(|place| self.file_in(place, name, kind))
    }

    /// The file that the user means by a name or a path. A signature alone will do if it is given
    /// with its extension.
    pub(super) fn find_root(&self, given: &Path) -> Result<Found, Diagnostic> {
        let (given_kind, stem) = (kind_of(given), &given.with_extension(""));
        let name = if given_kind.is_some() { stem } else { given };
        // A shell that has `top.mod` and `top.sig` to choose from completes `top.`.
        let ends_in_dot = given.extension().is_some_and(|end| end.is_empty());
        let second_try = match given_kind {
            Some(FileKind::Signature) => Some(FileKind::Signature),
            _ => ends_in_dot.then_some(FileKind::Module),
        };
        let found = self.find(name, FileKind::Module, None);
        found
            .or_else(|| self.find(stem, second_try?, None))
            .ok_or_else(|| {
                let name = if ends_in_dot { stem } else { name };
                missing_module(self, name, FileKind::Module, None, None)
            })
    }

    /// The same, if it is a file on disk.
    pub fn file_on_disk(&self, given: &Path) -> Option<PathBuf> {
        let found = self.find_root(given).ok()?;
        matches!(found.place, Site::Folder(_)).then(|| found.path())
    }

    /// The file that a preamble entry of `user` means. A module without a signature file is its own
    /// signature.
    pub(super) fn find_named(&self, name: &Path, kind: FileKind, user: &Found) -> Option<Found> {
        self.ask_finder(name, kind, user).or_else(|| {
            self.places(Some(&user.place)).iter().find_map(|place| {
                let module = || self.file_in(place, name, FileKind::Module);
                self.file_in(place, name, kind).or_else(module)
            })
        })
    }

    /// The signature of a module: the one beside it, or else one that is beside no other module.
    pub(super) fn signature_of(&self, module: &Found) -> Option<Found> {
        let name = module.file_name.with_extension("");
        let is_signature = |file: &Found| kind_of(&file.file_name) == Some(FileKind::Signature);
        if is_signature(module) {
            return None;
        }
        let chosen = self.ask_finder(&name, FileKind::Signature, module);
        chosen.filter(is_signature).or_else(|| {
            self.places(Some(&module.place)).iter().find_map(|place| {
                let signature = self.file_in(place, &name, FileKind::Signature)?;
                (*place == module.place || self.file_in(place, &name, FileKind::Module).is_none())
                    .then_some(signature)
            })
        })
    }

    fn ask_finder(&self, name: &Path, kind: FileKind, user: &Found) -> Option<Found> {
        let finder = self.finder.as_ref().filter(|_| user.place != Site::Library);
        Found::on_disk(&match kind {
            FileKind::Module => finder?.module(name),
            FileKind::Signature => finder?.signature(name, &user.path()),
        }?)
    }

    /// A warning if the search for `name`, which gave `found`, would also meet a file with another
    /// text. Replacing a module of the standard library is meant, and draws none.
    pub(super) fn shadowing(
        &self,
        name: &Path,
        found: &Found,
        beside: Option<&Site>,
        at: Option<Span>,
    ) -> Option<Diagnostic> {
        let is_folder = |place: &Site| matches!(place, Site::Folder(_));
        let kind = kind_of(&found.file_name).filter(|_| is_folder(&found.place))?;
        let places = self.places(beside).into_iter().filter(is_folder);
        let other = places
            .filter(|_| self.finder.is_none())
            .filter_map(|place| self.file_in(&place, name, kind))
            .filter(|other| other != found)
            .find(|other| self.text(other).ok() != self.text(found).ok())?;
        let message = format!(
            "{} is found in two places, with different texts",
            quoted(&found.module_name())
        );
        let [used, ignored] = [found, &other].map(Found::path);
        let (used, ignored) = (used.display(), ignored.display());
        let warning = Diagnostic::warning(at, message);
        Some(warning.note(format!("{used} is used, and {ignored} is not")))
    }

    /// The bytes of a file that is not on disk.
    fn held(&self, file: &Found) -> Option<&[u8]> {
        let is_it = |name: &str| Path::new(name) == file.file_name;
        match file.place {
            Site::Memory => self
                .sources
                .iter()
                .rfind(|(name, _)| is_it(name))
                .map(|(_, bytes)| &bytes[..]),
            Site::Library => library::FILES
                .iter()
                .find(|(name, _)| is_it(name))
                .map(|(_, text)| text.as_bytes()),
            Site::Folder(_) => self.unsaved_text(&file.path()).map(str::as_bytes),
        }
    }

    pub fn unsaved_text(&self, path: &Path) -> Option<&str> {
        if self.unsaved.is_empty() {
            return None;
        }
        self.unsaved.get(&real_path(path)).map(|text| &**text)
    }

    /// The text of a file, which the preamble entry `named_at` may have asked for.
    pub(super) fn read(&self, file: &Found, named_at: Option<Span>) -> Result<String, Diagnostic> {
        self.text(file).map_err(|why| {
            let path = file.path();
            Diagnostic::error(named_at, format!("cannot read {}: {why}", path.display()))
        })
    }

    fn text(&self, file: &Found) -> io::Result<String> {
        let within_limit = |length: u64| match length <= Source::MAX_BYTES as u64 {
            true => Ok(()),
            false => Err(io::Error::other(format!(
                "it is larger than {} MiB",
                Source::MAX_BYTES >> 20
            ))),
        };
        let bytes = match self.held(file) {
            Some(bytes) => within_limit(bytes.len() as u64).map(|()| Cow::Borrowed(bytes))?,
            None => {
                within_limit(fs::metadata(file.path())?.len())?;
                Cow::Owned(fs::read(file.path())?)
            }
        };
        decode(&bytes)
            .map(tidy)
            .map_err(|binary| io::Error::other(binary.to_string()))
    }
}
