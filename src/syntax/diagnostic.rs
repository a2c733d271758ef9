//! Errors and warnings as data.

use std::fmt;
use std::ops::{Deref, DerefMut, Range};

use hashbrown::HashSet;

use super::{Source, Sources, Span};

/// How serious a diagnostic is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// The load or the query has failed.
    Error,
    /// The text is legal, but may not mean what it says.
    Warning,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
        })
    }
}

/// An error or a warning. It is one pointer, so that a `Result` is returned in registers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Diagnostic(Box<Contents>);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Contents {
    pub span: Option<Span>,
    pub severity: Severity,
    pub message: String,
    /// Everything that is shown under the message.
    pub detail: Detail,
}

impl Deref for Diagnostic {
    type Target = Contents;

    fn deref(&self) -> &Contents {
        &self.0
    }
}

impl DerefMut for Diagnostic {
    fn deref_mut(&mut self) -> &mut Contents {
        &mut self.0
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Detail {
    pub label: String,
    pub related: Vec<(Span, String)>,
    pub notes: Vec<String>,
    pub help: Option<String>,
    pub fix: Option<Fix>,
    /// Whether it is a warning that even someone who only runs the program should see.
    pub is_pressing: bool,
}

/// An edit that mends a fault, which an editor offers as a quick fix.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Fix {
    pub span: Span,
    pub text: String,
}

impl Fix {
    /// Writes `text` in place of what is at `span`.
    pub fn new(span: Span, text: impl Into<String>) -> Fix {
        let text = text.into();
        Fix { span, text }
    }
}

impl Diagnostic {
    #[cold]
    pub fn error(span: impl Into<Option<Span>>, message: impl Into<String>) -> Diagnostic {
        Diagnostic(Box::new(Contents {
            severity: Severity::Error,
            message: message.into(),
            span: span.into(),
            detail: Detail::default(),
        }))
    }

    pub fn warning(span: impl Into<Option<Span>>, message: impl Into<String>) -> Diagnostic {
        let mut warning = Diagnostic::error(span, message);
        warning.severity = Severity::Warning;
        warning
    }

    /// Adds words beside the underlined text.
    pub fn label(mut self, label: impl Into<String>) -> Diagnostic {
        self.detail.label = label.into();
        self
    }

    /// Shows another place that bears on the fault, if there is one.
    pub fn related(
        mut self,
        span: impl Into<Option<Span>>,
        label: impl Into<String>,
    ) -> Diagnostic {
        self.detail
            .related
            .extend(span.into().map(|span| (span, label.into())));
        self
    }

    pub fn note(mut self, note: impl Into<String>) -> Diagnostic {
        self.detail.notes.push(note.into());
        self
    }

    /// Says how to mend the fault, if that is known.
    pub fn help(mut self, help: impl Into<Option<String>>) -> Diagnostic {
        self.detail.help = help.into().or(self.detail.help.take());
        self
    }

    pub fn advise(self, help: &str) -> Diagnostic {
        self.help(help.to_owned())
    }

    /// Gives the edit that mends the fault, if that is known.
    pub fn fix(mut self, fix: impl Into<Option<Fix>>) -> Diagnostic {
        self.detail.fix = fix.into();
        self
    }
}

/// Collects the diagnostics of one run, so that each stage can go on to find more.
#[derive(Debug, Default)]
pub(crate) struct Log {
    errors: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
    /// The warnings that are never dropped, and are shown beside errors too.
    possible_causes: Vec<Diagnostic>,
    /// Whether it keeps more of each, and all warnings beside errors. A terminal shows what fits
    /// in one list, but an editor marks each fault where it is.
    pub is_thorough: bool,
    /// The undeclared names that have had their error: what each is, its spelling and perhaps its file.
    complaints: HashSet<(&'static str, String, Option<u32>)>,
}

impl Log {
    /// How many errors, and how many warnings, are shown.
    fn capacity(&self) -> usize {
        if self.is_thorough { 1000 } else { 100 }
    }

    pub fn add(&mut self, diagnostic: Diagnostic) {
        let capacity = self.capacity();
        let list = match diagnostic.severity {
            Severity::Error => &mut self.errors,
            Severity::Warning => &mut self.warnings,
        };
        // Splitting a clause copies its body, and with it the body's faults.
        if list.len() <= capacity && !list.contains(&diagnostic) {
            list.push(diagnostic);
        }
    }

    /// Logs a warning that may explain errors found later.
    pub fn add_possible_cause(&mut self, warning: Diagnostic) {
        self.possible_causes.push(warning);
    }

    /// Logs a warning that explains answers which would baffle whoever runs the program.
    pub fn add_pressing(&mut self, mut warning: Diagnostic) {
        warning.detail.is_pressing = true;
        self.possible_causes.push(warning);
    }

    /// Logs the error of `result`, if it has one.
    pub fn keep<T>(&mut self, result: Result<T, Diagnostic>) -> Option<T> {
        result.map_err(|error| self.add(error)).ok()
    }

    /// Whether this is the first that is heard of the undeclared name `at`. In an editor, each file
    /// hears of it once.
    pub fn is_first_complaint(&mut self, noun: &'static str, at: Span, source: &Source) -> bool {
        let file = self.is_thorough.then_some(at.file);
        self.complaints
            .insert((noun, source.slice(at).to_owned(), file))
    }

    pub fn error_count(&self) -> usize {
        self.errors.len()
    }

    /// Drops the errors after the first `count`, for which a better one has been found.
    pub fn retract_errors(&mut self, count: usize) {
        self.errors.truncate(count);
    }

    pub fn has_errors(&self) -> bool {
        !self.errors.is_empty()
    }

    /// Whether further errors would be dropped, so that looking for them is wasted.
    pub fn is_full(&self) -> bool {
        self.errors.len() > self.capacity()
    }

    pub fn wants_warnings(&self) -> bool {
        self.warnings.len() <= self.capacity()
    }

    /// The errors, or else the warnings, in the order of the text.
    pub fn finish(self, sources: Sources) -> Diagnostics {
        let capacity = self.capacity();
        let (mut list, lesser) = if self.has_errors() {
            (self.errors, self.warnings)
        } else {
            (self.warnings, Vec::new())
        };
        let cut_short = list.len() > capacity;
        list.truncate(capacity);
        if self.is_thorough {
            list.extend(lesser);
        }
        list.extend(self.possible_causes);
        list.sort_by_key(|diagnostic| diagnostic.span.map(|span| (span.file, span.start)));
        Diagnostics {
            list,
            cut_short,
            sources,
        }
    }
}

/// Diagnostics with the sources that they point into.
#[derive(Clone, Default)]
pub(crate) struct Diagnostics {
    list: Vec<Diagnostic>,
    pub(super) cut_short: bool,
    pub sources: Sources,
}

impl Diagnostics {
    pub fn one(diagnostic: Diagnostic, sources: Sources) -> Diagnostics {
        Diagnostics {
            list: vec![diagnostic],
            cut_short: false,
            sources,
        }
    }

    /// One error in a text that is no part of a program.
    pub fn in_text(
        name: &str,
        text: &str,
        range: Range<usize>,
        message: impl Into<String>,
    ) -> Diagnostics {
        let mut sources = Sources::default();
        let file = sources.add(name, text.to_owned()).file;
        Diagnostics::one(Diagnostic::error(Span::new(file, range), message), sources)
    }

    /// The warnings that are shown whenever the program is run.
    pub fn pressing(&self) -> Diagnostics {
        let list = self.iter().filter(|one| one.detail.is_pressing);
        Diagnostics {
            list: list.cloned().collect(),
            cut_short: false,
            sources: self.sources.clone(),
        }
    }

    pub fn retain(&mut self, keep: impl FnMut(&Diagnostic) -> bool) {
        self.list.retain(keep);
    }

    pub fn iter(&self) -> impl Iterator<Item = &Diagnostic> {
        self.list.iter()
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.render(false).trim_end())
    }
}

impl fmt::Debug for Diagnostics {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

/// `text` between backquotes, cut short if it is long or runs over a line.
pub(crate) fn quoted(text: &str) -> String {
    const WIDTH: usize = 60;
    let shown: String = text
        .chars()
        .take_while(|&c| c != '\n')
        .take(WIDTH)
        .collect();
    let rest = if shown.len() < text.len() { "..." } else { "" };
    format!("`{shown}{rest}`")
}

/// "no arguments", "1 argument", "2 arguments".
pub(crate) fn count(number: usize, noun: &str) -> String {
    match number {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{number} {noun}s"),
    }
}
