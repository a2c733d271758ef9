//! Errors and warnings that can be sifted before they are shown.

use std::ops::Range;

use crate::api::Diagnostic;
use crate::api::diagnostic::as_data;
use crate::syntax::{self, Diagnostics};

/// Messages, with the texts that they point into.
#[derive(Clone, Debug)]
pub struct Report(pub(super) Diagnostics);

impl Report {
    /// One error that points nowhere.
    pub fn of(message: String) -> Report {
        let error = syntax::Diagnostic::error(None, message);
        Report(Diagnostics::one(error, Default::default()))
    }

    /// One error at some bytes of a text that is no part of a program.
    pub fn in_text(name: &str, text: &str, bytes: Range<usize>, message: String) -> Report {
        Report(Diagnostics::in_text(name, text, bytes, message))
    }

    /// The messages as data.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        as_data(&self.0).collect()
    }

    /// The warnings that bear on a program's answers, which are shown whenever it runs.
    pub fn pressing(&self) -> Report {
        Report(self.0.pressing())
    }

    /// Drops the messages for which `keep`, which sees each once and in order, is false.
    pub fn retain(&mut self, keep: impl FnMut(Diagnostic) -> bool) {
        let mut verdicts = self.diagnostics().into_iter().map(keep);
        self.0.retain(|_| verdicts.next() == Some(true));
    }

    /// The messages as the command line shows them. It is empty if there are none.
    pub fn render(&self, colour: bool) -> String {
        self.0.render(colour).trim_end().to_owned()
    }
}
