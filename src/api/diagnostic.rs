//! Errors and warnings as data, for programs that show them in their own way.

use std::fmt;

use super::Engine;
use crate::syntax::{self, Diagnostics, Severity, Span};

/// One error or warning, from [`Error::diagnostics`](crate::Error::diagnostics) or
/// [`Engine::warnings`].
///
/// ```
/// let error = lamprey::Engine::new().query(r#"prnt "hello"."#).err().unwrap();
/// let [diagnostic] = &error.diagnostics()[..] else { panic!() };
/// assert_eq!(diagnostic.message, "the constant `prnt` is not declared");
/// assert!(diagnostic.help.as_ref().unwrap().starts_with("did you mean `print`?"));
/// assert_eq!(diagnostic.location.as_ref().unwrap().to_string(), "query:1:1");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Whether it stops a load or a query.
    pub severity: Severity,
    /// What is wrong, in one line.
    pub message: String,
    /// The text at fault. Some faults have none, such as a module that is nowhere to be found.
    pub location: Option<Location>,
    /// A few words about the text at `location`.
    pub label: Option<String>,
    /// Other text that bears on the fault, each with a few words about it.
    pub related: Vec<(Location, String)>,
    /// Further explanation.
    pub notes: Vec<String>,
    /// How to mend the fault.
    pub help: Option<String>,
    /// An edit that mends the fault, where one is likely to.
    pub fix: Option<Fix>,
}

/// A range of text. It displays as `file:line:column`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Location {
    /// The name that messages show: a path, a name given to [`Engine::add_source`], a file of the
    /// standard library such as `<library>/lists.mod`, or `query`.
    pub file: String,
    /// The first character.
    pub start: LineColumn,
    /// Just past the last character.
    pub end: LineColumn,
}

/// A place in a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct LineColumn {
    /// Counted from 1.
    pub line: usize,
    /// Counted from 1, in characters (Unicode scalar values). A tab is one character.
    pub column: usize,
}

/// An edit to a text.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fix {
    /// The text to replace, which is empty for an insertion.
    pub location: Location,
    /// What to write there.
    pub replacement: String,
}

impl Engine {
    /// The warnings about the loaded program, in the order of the text: the first hundred, if
    /// there are more.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let loaded = self.checked.iter();
        loaded
            .flat_map(|checked| as_data(&checked.warnings))
            .collect()
    }
}

impl Diagnostic {
    /// The public form of one of the checker's messages.
    pub(super) fn new(
        inner: &syntax::Diagnostic,
        mut locate: impl FnMut(Span) -> Option<Location>,
    ) -> Diagnostic {
        let detail = &inner.detail;
        let related = detail.related.iter();
        Diagnostic {
            severity: inner.severity,
            message: inner.message.clone(),
            location: inner.span.and_then(&mut locate),
            label: Some(detail.label.clone()).filter(|label| !label.is_empty()),
            related: related
                .filter_map(|(span, words)| Some((locate(*span)?, words.clone())))
                .collect(),
            notes: detail.notes.clone(),
            help: detail.help.clone(),
            fix: detail.fix.as_ref().and_then(|fix| {
                Some(Fix {
                    location: locate(fix.span)?,
                    replacement: fix.text.clone(),
                })
            }),
        }
    }
}

/// The messages of a report, at the lines and columns that its text shows.
pub(super) fn as_data(report: &Diagnostics) -> impl Iterator<Item = Diagnostic> {
    let locate = |span: Span| {
        let source = report.sources.get(span.file)?;
        let [start, end] = [span.start, span.end].map(|offset| {
            let place = source.locate(offset as usize);
            LineColumn {
                line: place.line,
                column: place.column,
            }
        });
        let file = source.name.clone();
        Some(Location { file, start, end })
    };
    report
        .iter()
        .map(move |inner| Diagnostic::new(inner, locate))
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.start.line, self.start.column)
    }
}
