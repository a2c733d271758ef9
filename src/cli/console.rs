//! Standard output and error. Unlike `println!`, nothing here panics when a write fails.

use std::io::{self, BufWriter, ErrorKind, IsTerminal, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use clap::builder::styling::{AnsiColor, Style};

use super::interrupt::{self, Heeding};
use super::{Failure, Status};
use crate::Answer;
use crate::Answers;
use crate::platform::console::enable_colour;
use crate::tooling::{self, Report, reason};

pub(super) const RED: Style = AnsiColor::BrightRed.on_default().bold();
pub(super) const GREEN: Style = AnsiColor::Green.on_default().bold();
pub(super) const BOLD: Style = Style::new().bold();
pub(super) const DIM: Style = Style::new().dimmed();

/// Writes to standard output, and flushes it.
pub(super) fn print(text: impl AsRef<[u8]>) -> Result<(), Failure> {
    let mut out = io::stdout().lock();
    let written = out.write_all(text.as_ref()).and_then(|()| out.flush());
    written.map_err(|error| lost_output(&error))
}

/// Writes an answer under its heading, as `tjsim` does. Ctrl-C stops a long one.
pub(super) fn print_answer(answer: &Answer) -> Result<(), Failure> {
    let mut out = BufWriter::new(Heeding(io::stdout()));
    let written = out
        .write_all(b"\nThe answer substitution:\n")
        .and_then(|()| tooling::write_answer(answer, &mut out))
        .and_then(|()| out.write_all(b"\n"))
        .and_then(|()| out.flush());
    written.map_err(|error| cut_short(&error))
}

/// Says what the `yes` to a query without variables rests on, if it leaves delayed pairs.
pub(super) fn note_delayed_pairs(answer: &Answer) -> Result<(), Failure> {
    if answer.delayed_pairs().next().is_some() {
        remark(
            "note",
            "this holds only if these delayed pairs can be solved:",
        );
    }
    let mut out = BufWriter::new(Heeding(io::stderr()));
    let written = answer.delayed_pairs().try_for_each(|(left, right)| {
        out.write_all(b"<")?;
        tooling::write_term(left, &mut out)?;
        out.write_all(b", ")?;
        tooling::write_term(right, &mut out)?;
        out.write_all(b">\n")
    });
    match written {
        Err(_) if interrupt::is_pending() => Err(Failure::interrupted()),
        _ => Ok(()),
    }
}

/// Why a write to standard output that heeds Ctrl-C has failed.
pub(super) fn cut_short(error: &io::Error) -> Failure {
    match interrupt::is_pending() {
        true => Failure::interrupted(),
        false => lost_output(error),
    }
}

static ERRORS_HAVE_NO_READER: AtomicBool = AtomicBool::new(false);

/// Writes a line to standard error. If that fails there is nowhere left to say so.
pub(super) fn note(line: impl std::fmt::Display) {
    let written = io::stderr().write_all(format!("{line}\n").as_bytes());
    if written.is_err_and(|error| error.kind() == ErrorKind::BrokenPipe) {
        ERRORS_HAVE_NO_READER.store(true, Ordering::Relaxed);
    }
}

/// Writes the explanation of a query's last result to standard error, if one was asked for.
pub(super) fn note_explanation(answers: &Answers) {
    if let Some(text) = answers.explanation() {
        note(text.trim_end());
    }
}

/// Writes a line such as `note: ...` to standard error.
pub(super) fn remark(label: &str, text: impl std::fmt::Display) {
    note(format_args!("{}: {text}", paint_error(BOLD, label)));
}

/// Writes errors or warnings to standard error, if there are any.
pub(super) fn note_report(report: &Report) {
    if !report.diagnostics().is_empty() {
        note(report.render(errors_have_colour()));
    }
}

/// Ends the run if a note has met a closed pipe. A loop that could write notes for ever calls this.
pub(super) fn stop_if_unread() -> Result<(), Failure> {
    match ERRORS_HAVE_NO_READER.load(Ordering::Relaxed) {
        true => Err(Failure::silent(Status::Done)),
        false => Ok(()),
    }
}

/// Ends a line that the program left open on the terminal, without adding to its output.
pub(super) fn end_terminal_line() {
    if io::stdout().is_terminal() && io::stderr().is_terminal() {
        note("");
    }
}

pub(super) fn write_file(path: &Path, contents: impl AsRef<[u8]>) -> Result<(), Failure> {
    std::fs::write(path, contents).map_err(|error| {
        let message = format!("cannot write {}: {}", path.display(), reason(&error));
        Failure::new(Status::Aborted, message)
    })
}

pub(super) fn lost_output(error: &io::Error) -> Failure {
    if error.kind() == ErrorKind::BrokenPipe {
        return Failure::silent(Status::Done);
    }
    let message = format!("cannot write to standard output: {}", reason(error));
    Failure::new(Status::Aborted, message).made_final()
}

pub(super) fn output_has_colour() -> bool {
    has_colour(&io::stdout())
}

pub(super) fn errors_have_colour() -> bool {
    has_colour(&io::stderr())
}

fn has_colour(stream: &impl IsTerminal) -> bool {
    let variable = |name| std::env::var_os(name).unwrap_or_default();
    stream.is_terminal()
        && variable("NO_COLOR").is_empty()
        && variable("TERM") != "dumb"
        && enable_colour()
}

/// Text for standard output, in a style if it takes colour.
pub(super) fn paint(style: Style, text: &str) -> String {
    styled(output_has_colour(), style, text)
}

/// The same for standard error.
pub(super) fn paint_error(style: Style, text: &str) -> String {
    styled(errors_have_colour(), style, text)
}

fn styled(colour: bool, style: Style, text: &str) -> String {
    match colour {
        true => format!("{style}{text}{style:#}"),
        false => text.to_owned(),
    }
}
