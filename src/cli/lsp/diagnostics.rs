//! Checking the open documents, and telling the editor what is wrong and how to mend it.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::panic::resume_unwind;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::{io, thread};

use lsp_types::notification::PublishDiagnostics;
use lsp_types::{
    CodeAction, CodeActionKind, CodeActionOrCommand, CodeActionParams,
    DiagnosticRelatedInformation, DiagnosticSeverity, PublishDiagnosticsParams, Range, Uri,
    WorkspaceEdit,
};

use super::documents::{Document, Documents, Translator};
use super::transport::notify;
use crate::tooling::Workspace;
use crate::{Diagnostic, Severity};

#[derive(Default)]
pub(super) struct Publisher {
    /// The last check of each open document. Here a path is always a [`Workspace::identity`].
    checks: BTreeMap<PathBuf, Check>,
    /// The documents that have changed since their last check.
    changed: BTreeSet<PathBuf>,
    /// The documents that need a file which has changed since their last check.
    dependants: BTreeSet<PathBuf>,
    /// What the editor has been told about each file.
    published: BTreeMap<PathBuf, (Uri, Vec<Marker>)>,
}

/// What loading one document's module has found, in any file.
struct Check {
    files_read: BTreeSet<PathBuf>,
    markers: Vec<Marker>,
}

#[derive(Clone, PartialEq)]
struct Marker {
    file: PathBuf,
    uri: Uri,
    diagnostic: lsp_types::Diagnostic,
    quick_fix: Option<CodeAction>,
}

impl Publisher {
    /// Notes an edit, which bears on each open document whose check has read that file.
    pub fn note_edit(&mut self, edited: PathBuf) {
        let readers = self
            .checks
            .iter()
            .filter(|(_, check)| check.files_read.contains(&edited));
        self.dependants
            .extend(readers.map(|(document, _)| document.clone()));
        self.changed.insert(edited);
    }

    /// Notes a change to the files or folders, which may change how any module is found.
    pub fn note_upheaval(&mut self, documents: &Documents) {
        self.changed
            .extend(documents.open.keys().chain(self.checks.keys()).cloned());
    }

    /// The document that is being typed in does not wait for those that depend on it.
    pub fn publish(&mut self, documents: &Documents) -> io::Result<()> {
        let changed = std::mem::take(&mut self.changed);
        let dependants = &std::mem::take(&mut self.dependants) - &changed;
        for stale in [&changed, &dependants]
            .into_iter()
            .filter(|stale| !stale.is_empty())
        {
            self.check_all(documents, stale);
            if stale == &changed {
                self.drop_superseded(&changed, &dependants);
            }
            self.send_news(documents, stale)?;
        }
        Ok(())
    }

    /// Each check is a load of its own, so they run side by side.
    fn check_all(&mut self, documents: &Documents, stale: &BTreeSet<PathBuf>) {
        self.checks.retain(|identity, _| !stale.contains(identity));
        let open = Vec::from_iter(
            documents
                .open
                .iter()
                .filter(|(identity, _)| stale.contains(*identity)),
        );
        let unclaimed = Mutex::new(open.iter());
        let claim = || unclaimed.lock().ok()?.next();
        let work = || {
            let claimed = std::iter::from_fn(claim);
            Vec::from_iter(claimed.map(|&(identity, document)| {
                (identity.clone(), check(documents, identity, document))
            }))
        };
        let threads = thread::available_parallelism()
            .map_or(1, usize::from)
            .min(open.len());
        thread::scope(|scope| {
            let helpers = Vec::from_iter((1..threads).map(|_| scope.spawn(work)));
            self.checks.extend(work());
            for helper in helpers {
                self.checks
                    .extend(helper.join().unwrap_or_else(|panic| resume_unwind(panic)));
            }
        });
    }

    /// Forgets what the `waiting` checks had found in the files that the `fresh` ones have read.
    fn drop_superseded(&mut self, fresh: &BTreeSet<PathBuf>, waiting: &BTreeSet<PathBuf>) {
        let checks = fresh
            .iter()
            .filter_map(|identity| self.checks.get(identity));
        let read = BTreeSet::from_iter(checks.flat_map(|check| check.files_read.clone()));
        for (_, check) in self
            .checks
            .iter_mut()
            .filter(|(identity, _)| waiting.contains(*identity))
        {
            check.markers.retain(|marker| !read.contains(&marker.file));
        }
    }

    /// Publishes for the documents that were `stale`, and for any file whose list has changed.
    fn send_news(&mut self, documents: &Documents, stale: &BTreeSet<PathBuf>) -> io::Result<()> {
        let mut before = std::mem::take(&mut self.published);
        self.published = self.gather(documents);
        for (file, entry @ (uri, markers)) in &self.published {
            let earlier = before.remove(file);
            // A file that has been opened or closed may have changed its spelling.
            if let Some((old, _)) = earlier.as_ref().filter(|(old, _)| old != uri) {
                send(old, &[], None)?;
            }
            if stale.contains(file) || earlier.as_ref() != Some(entry) {
                send(
                    uri,
                    markers,
                    documents.open.get(file).map(|document| document.version),
                )?;
            }
        }
        before
            .values()
            .try_for_each(|(uri, _)| send(uri, &[], None))
    }

    /// Each fault once, under its file. A closed file shows only its errors, which stop the open
    /// modules that need it.
    fn gather(&self, documents: &Documents) -> BTreeMap<PathBuf, (Uri, Vec<Marker>)> {
        let open = documents.open.iter();
        let mut files = BTreeMap::from_iter(
            open.map(|(file, one)| (file.clone(), (one.uri.clone(), Vec::new()))),
        );
        let mut seen = BTreeSet::new();
        for marker in self.checks.values().flat_map(|check| &check.markers) {
            let lsp_types::Diagnostic {
                range,
                severity,
                message,
                ..
            } = &marker.diagnostic;
            let is_shown = *severity == Some(DiagnosticSeverity::ERROR)
                || documents.open.contains_key(&marker.file);
            if is_shown
                && seen.insert((&marker.file, range.start, range.end, message.lines().next()))
            {
                let entry = files.entry(marker.file.clone());
                entry
                    .or_insert_with(|| (marker.uri.clone(), Vec::new()))
                    .1
                    .push(marker.clone());
            }
        }
        files
    }

    /// The fixes for the faults on the lines that the editor asks about.
    pub fn quick_fixes(
        &self,
        documents: &Documents,
        params: &CodeActionParams,
    ) -> Vec<CodeActionOrCommand> {
        let wanted = params.context.only.as_ref();
        let is_wanted = wanted.is_none_or(|kinds| {
            kinds
                .iter()
                .any(|kind| [CodeActionKind::QUICKFIX, CodeActionKind::EMPTY].contains(kind))
        });
        let file = documents
            .identity(&params.text_document.uri)
            .filter(|_| is_wanted);
        let markers = file
            .and_then(|file| self.published.get(&file))
            .into_iter()
            .flat_map(|(_, markers)| markers);
        let is_near = |range: Range| {
            range.start.line <= params.range.end.line && params.range.start.line <= range.end.line
        };
        markers
            .filter(|marker| is_near(marker.diagnostic.range))
            .filter_map(|marker| Some(marker.quick_fix.clone()?.into()))
            .collect()
    }
}

fn send(uri: &Uri, markers: &[Marker], version: Option<i32>) -> io::Result<()> {
    let diagnostics = markers
        .iter()
        .map(|marker| marker.diagnostic.clone())
        .collect();
    notify::<PublishDiagnostics>(PublishDiagnosticsParams::new(
        uri.clone(),
        diagnostics,
        version,
    ))
}

fn check(documents: &Documents, identity: &Path, document: &Document) -> Check {
    // The copy of a library file is no program of the user's.
    let findings = match documents.workspace.library_text(&document.path) {
        Some(_) => Default::default(),
        None => documents.workspace.check(&document.path),
    };
    let mut translator = documents.translator();
    let mut identities = HashMap::new();
    let markers = findings.diagnostics.iter().map(|fault| {
        let located = fault
            .location
            .as_ref()
            .and_then(|at| Some((&at.file, translator.location(at)?)));
        // A fault with no place, such as text that looks binary, is the document's own.
        let (file, uri, range) = match located {
            Some((file, at)) => {
                let known = identities
                    .entry(file)
                    .or_insert_with(|| Workspace::identity(file.as_ref()));
                (known.clone(), at.uri, at.range)
            }
            None => (identity.to_owned(), document.uri.clone(), Range::default()),
        };
        let diagnostic = translate(fault, range, &mut translator);
        let quick_fix = quick_fix(fault, &diagnostic, &mut translator);
        Marker {
            file,
            uri,
            diagnostic,
            quick_fix,
        }
    });
    Check {
        markers: markers.collect(),
        files_read: findings.files,
    }
}

fn translate(
    fault: &Diagnostic,
    range: Range,
    translator: &mut Translator,
) -> lsp_types::Diagnostic {
    let notes = fault.notes.iter().map(|note| format!("note: {note}"));
    let help = fault.help.iter().map(|help| format!("help: {help}"));
    let lines = [fault.message.clone()]
        .into_iter()
        .chain(fault.label.clone())
        .chain(notes)
        .chain(help);
    let related = Vec::from_iter(fault.related.iter().filter_map(|(location, message)| {
        Some(DiagnosticRelatedInformation {
            location: translator.location(location)?,
            message: message.clone(),
        })
    }));
    lsp_types::Diagnostic {
        range,
        severity: Some(match fault.severity {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
        }),
        source: Some("lamprey".into()),
        message: Vec::from_iter(lines).join("\n"),
        related_information: Some(related).filter(|related| !related.is_empty()),
        ..Default::default()
    }
}

fn quick_fix(
    fault: &Diagnostic,
    diagnostic: &lsp_types::Diagnostic,
    translator: &mut Translator,
) -> Option<CodeAction> {
    let fix = fault.fix.as_ref()?;
    let (uri, edit) = translator.edit(&fix.location, &fix.replacement)?;
    let verb = if edit.range.start == edit.range.end {
        "Add"
    } else {
        "Change to"
    };
    Some(CodeAction {
        title: format!("{verb} `{}`", fix.replacement.trim()),
        kind: Some(CodeActionKind::QUICKFIX),
        diagnostics: Some(vec![diagnostic.clone()]),
        edit: Some(WorkspaceEdit::new([(uri, vec![edit])].into())),
        ..Default::default()
    })
}
