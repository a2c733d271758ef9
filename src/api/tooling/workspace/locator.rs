//! From the checker's spans to places in an editor's files, and back.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};

use super::alignment::Alignment;
use super::{LineColumn, Location, Workspace};
use crate::check::LIBRARY_FOLDER;
use crate::syntax::{Source, Sources, Span};

pub(super) struct Locator<'a> {
    workspace: &'a Workspace,
    sources: &'a Sources,
    /// By file number.
    alignments: Vec<OnceCell<Alignment>>,
}

impl<'a> Locator<'a> {
    pub fn new(workspace: &'a Workspace, sources: &'a Sources) -> Locator<'a> {
        Locator {
            workspace,
            sources,
            alignments: sources.files().iter().map(|_| OnceCell::new()).collect(),
        }
    }

    pub fn locate(&self, span: Span) -> Location {
        let source = &self.sources.files()[span.file as usize];
        let alignment = self.alignment(span.file);
        Location {
            file: self.workspace.path_of(source).display().to_string(),
            start: alignment.place(span.start),
            end: alignment.place(span.end),
        }
    }

    pub fn offset(&self, file: u32, place: LineColumn) -> u32 {
        let text = &self.sources.files()[file as usize].text;
        text.floor_char_boundary(self.alignment(file).offset(place) as usize) as u32
    }

    fn alignment(&self, file: u32) -> &Alignment {
        self.alignments[file as usize].get_or_init(|| {
            let source = &self.sources.files()[file as usize];
            let written = self.workspace.text(&self.workspace.path_of(source));
            Alignment::new(written.as_deref().unwrap_or(&source.text), &source.text)
        })
    }
}

impl Workspace {
    /// The absolute path under which an editor knows a file that the checker has read.
    pub(super) fn path_of(&self, source: &Source) -> PathBuf {
        let path = Path::new(&source.name);
        match path.strip_prefix(LIBRARY_FOLDER) {
            Ok(file_name) => self.library_folder.join(file_name),
            Err(_) => std::path::absolute(path).unwrap_or_else(|_| path.to_owned()),
        }
    }
}
