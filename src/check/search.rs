//! Where module files are found.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::{fs, io};

use super::{Loader, library};
use crate::syntax::{FileKind, Source, decode, tidy};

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
    /// The path that messages show.
    pub fn path(&self) -> PathBuf {
        match &self.place {
            Site::Memory => self.file_name.clone(),
            Site::Folder(folder) => folder.join(&self.file_name),
            Site::Library => Path::new("<library>").join(&self.file_name),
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
        let path = [path, shouted].into_iter().find(exists)?;
        Some(Found {
            place: Site::Folder(path.parent()?.to_owned()),
            file_name: path.file_name()?.into(),
        })
    }

    pub(super) fn find(&self, name: &Path, kind: FileKind, beside: Option<&Site>) -> Option<Found> {
        self.places(beside)
            .iter()
            .find_map(|place| self.file_in(place, name, kind))
    }

    /// The signature of a module: the one beside it, or else one that is beside no other module.
    pub(super) fn signature_of(&self, module: &Found) -> Option<Found> {
        let name = module.file_name.with_extension("");
        self.places(Some(&module.place)).iter().find_map(|place| {
            let signature = self.file_in(place, &name, FileKind::Signature)?;
            (*place == module.place || self.file_in(place, &name, FileKind::Module).is_none())
                .then_some(signature)
        })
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

    pub(super) fn read(&self, file: &Found) -> io::Result<String> {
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
