//! The documents that the editor has open, and its names for files and places.

use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::path::{Component, Path, PathBuf};

use lsp_types::{
    DidChangeTextDocumentParams, TextDocumentItem, TextDocumentPositionParams, TextEdit, Uri,
};

use super::positions::Lines;
use super::uri;
use crate::tooling::Workspace;
use crate::{LineColumn, Location};

pub(super) struct Documents {
    pub workspace: Workspace,
    /// By [`Workspace::identity`].
    pub open: BTreeMap<PathBuf, Document>,
}

pub(super) struct Document {
    /// As the editor spells it.
    pub uri: Uri,
    pub path: PathBuf,
    pub version: i32,
    lines: Lines,
}

impl Documents {
    pub fn new(workspace: Workspace) -> Documents {
        let open = BTreeMap::new();
        Documents { workspace, open }
    }

    /// Takes in a module or signature. Any other document is left alone.
    pub fn open(&mut self, item: TextDocumentItem) {
        let Some(path) = source_path(&item.uri) else {
            return;
        };
        let identity = Workspace::identity(&path);
        self.workspace.open(identity.clone(), &item.text);
        let document = Document {
            uri: item.uri,
            path,
            version: item.version,
            lines: Lines::new(item.text.into()),
        };
        self.open.insert(identity, document);
    }

    /// Applies edits, and gives the identity of their document.
    pub fn change(&mut self, params: DidChangeTextDocumentParams) -> Option<PathBuf> {
        let identity = self.identity(&params.text_document.uri)?;
        let document = self.open.get_mut(&identity)?;
        document.version = params.text_document.version;
        for change in params.content_changes {
            let text = match change.range {
                Some(range) => document.lines.edited(range, &change.text),
                None => change.text,
            };
            self.workspace.open(identity.clone(), &text);
            document.lines = Lines::new(text.into());
        }
        Some(identity)
    }

    pub fn close(&mut self, uri: &Uri) {
        if let Some(identity) = self.identity(uri) {
            self.workspace.close(&identity);
            self.open.remove(&identity);
        }
    }

    /// An open document keeps the identity that it was opened with, even if its folder has gone.
    pub fn identity(&self, uri: &Uri) -> Option<PathBuf> {
        match self.open.iter().find(|(_, document)| document.uri == *uri) {
            Some((identity, _)) => Some(identity.clone()),
            None => Some(Workspace::identity(&source_path(uri)?)),
        }
    }

    pub fn cursor(&self, at: &TextDocumentPositionParams) -> Option<(PathBuf, LineColumn)> {
        let path = source_path(&at.text_document.uri)?;
        let place = Lines::new(self.workspace.text(&path)?).place(at.position);
        Some((path, place))
    }

    pub fn translator(&self) -> Translator<'_> {
        Translator {
            documents: self,
            files: HashMap::new(),
        }
    }

    fn uri_of(&self, path: &Path) -> Option<Uri> {
        let identity = Workspace::identity(path);
        if let Some(document) = self.open.get(&identity) {
            return Some(document.uri.clone());
        }
        if let Some(text) = self.workspace.library_text(path) {
            // Without the copy the editor cannot open the file, and says so itself.
            let _ = write_library_file(path, text);
        }
        let is_roundabout = path.components().any(|part| part == Component::ParentDir);
        uri::from_path(if is_roundabout { &identity } else { path })
    }
}

/// Turns locations into the protocol's, reading each file once.
pub(super) struct Translator<'a> {
    documents: &'a Documents,
    files: HashMap<String, Option<(Uri, Lines)>>,
}

impl Translator<'_> {
    pub fn location(&mut self, location: &Location) -> Option<lsp_types::Location> {
        let (uri, lines) = self.file(location)?;
        Some(lsp_types::Location::new(uri.clone(), lines.range(location)))
    }

    pub fn range(&mut self, location: &Location) -> Option<lsp_types::Range> {
        Some(self.file(location)?.1.range(location))
    }

    /// The edit that writes `new` at `location`, with its file.
    pub fn edit(&mut self, location: &Location, new: &str) -> Option<(Uri, TextEdit)> {
        let (uri, lines) = self.file(location)?;
        Some((
            uri.clone(),
            TextEdit::new(lines.range(location), lines.in_style(new)),
        ))
    }

    fn file(&mut self, location: &Location) -> Option<&(Uri, Lines)> {
        let (documents, path) = (self.documents, Path::new(&location.file));
        let read = || {
            Some((
                documents.uri_of(path)?,
                Lines::new(documents.workspace.text(path)?),
            ))
        };
        self.files
            .entry(location.file.clone())
            .or_insert_with(read)
            .as_ref()
    }
}

pub(super) fn source_path(uri: &Uri) -> Option<PathBuf> {
    uri::to_path(uri.as_str()).filter(|path| Workspace::is_source(path))
}

/// Where the standard library's files are put, each when an editor is first sent to it.
pub(super) fn library_folder() -> PathBuf {
    let chosen = ["XDG_CACHE_HOME", "LOCALAPPDATA"]
        .into_iter()
        .filter_map(std::env::var_os);
    let usual = std::env::home_dir().map(|home| home.join(".cache"));
    let cache = chosen
        .map(PathBuf::from)
        .chain(usual)
        .find(|folder| folder.is_absolute());
    let name = concat!("library-", env!("CARGO_PKG_VERSION"));
    cache
        .unwrap_or_else(std::env::temp_dir)
        .join("lamprey")
        .join(name)
}

/// The copy is read-only, since editing it would not change the library.
fn write_library_file(path: &Path, text: &str) -> std::io::Result<()> {
    if fs::read(path).is_ok_and(|copy| copy == text.as_bytes()) {
        return Ok(());
    }
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    if path.exists() {
        fs::remove_file(path)?;
    }
    fs::write(path, text)?;
    let mut permissions = fs::metadata(path)?.permissions();
    permissions.set_readonly(true);
    fs::set_permissions(path, permissions)
}
