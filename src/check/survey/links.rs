//! Which names each file knows, and which files it has them from.

use super::super::modules::{Graph, Loaded, Progress};
use super::super::vocabulary::Vocabulary;
use crate::syntax::{FileKind, Span};

pub(super) struct ReadFile {
    pub file: u32,
    pub kind: FileKind,
    pub vocabulary: Vocabulary,
    pub links: Vec<Link>,
}

/// What a preamble entry brings, or a module's own signature.
pub(super) struct Link {
    /// The preamble entry, if there is one.
    pub named_at: Option<Span>,
    pub named_file: u32,
    /// The file that decides which names are brought.
    pub signature_file: u32,
    pub brought: Vocabulary,
}

impl Graph<'_> {
    pub(super) fn read_files(&self) -> impl Iterator<Item = ReadFile> {
        self.progress
            .values()
            .filter_map(|progress| match progress {
                Progress::Done(loaded) => Some(self.read_file(loaded)),
                _ => None,
            })
    }

    fn read_file(&self, loaded: &Loaded) -> ReadFile {
        let (file, kind, vocabulary) = self.contents(loaded);
        let link = |named_at, named_file, loaded| {
            let (signature_file, brought) = self.interface(loaded);
            Link {
                named_at,
                named_file,
                signature_file,
                brought: brought.clone(),
            }
        };
        let own_signature = Some(self.interface(loaded).0).filter(|&signature| signature != file);
        let own = own_signature.map(|signature| link(None, signature, loaded));
        let named = self.edges[&file].iter().map(|edge| {
            link(
                Some(edge.named_at),
                self.contents(&edge.loaded).0,
                &edge.loaded,
            )
        });
        ReadFile {
            file,
            kind,
            vocabulary: vocabulary.clone(),
            links: own.into_iter().chain(named).collect(),
        }
    }

    fn contents<'s>(&'s self, loaded: &'s Loaded) -> (u32, FileKind, &'s Vocabulary) {
        match loaded {
            &Loaded::Module(index) => {
                let module = &self.modules[index];
                (module.source.file, FileKind::Module, &module.vocabulary)
            }
            Loaded::Signature(file, vocabulary) => (*file, FileKind::Signature, vocabulary),
        }
    }
}
