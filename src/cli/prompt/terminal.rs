//! The dialogue with a person.

use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::{CompletionType, Config, Editor};

use super::complete::Assistant;
use super::key::Keys;
use super::{Dialogue, Typed, history};
use crate::cli::console::{self, DIM, GREEN, RED};
use crate::cli::{Failure, Status, interrupt};
use crate::{Answer, Answers, Engine};

const KEYS: &str = "More solutions? (; space y: next; Enter . n: stop) ";

pub(super) struct Terminal {
    editor: Editor<Assistant, DefaultHistory>,
    /// The width of the last prompt, under which a continued query is aligned.
    indent: usize,
}

impl Terminal {
    pub fn new() -> Result<Terminal, Failure> {
        let config = Config::builder()
            .completion_type(CompletionType::List)
            .max_history_size(history::KEPT)?
            .build();
        let mut editor = Editor::with_config(config)?;
        for entry in history::load() {
            editor.add_history_entry(entry)?;
        }
        Ok(Terminal { editor, indent: 0 })
    }
}

impl Dialogue for Terminal {
    fn line(&mut self, engine: &mut Engine, prompt: Option<&str>) -> Result<Typed, Failure> {
        self.editor
            .set_helper(Some(Assistant::new(engine, prompt.is_none())?));
        self.indent = prompt.map_or(self.indent, |prompt| prompt.chars().count());
        let continuation = format!("{:>1$}", "| ", self.indent);
        let line = self.editor.readline(prompt.unwrap_or(&continuation));
        interrupt::clear();
        match line {
            Ok(line) => Ok(Typed::Line(line)),
            Err(ReadlineError::Interrupted) => Ok(Typed::Cancel),
            Err(ReadlineError::Eof) => Ok(Typed::End),
            Err(ReadlineError::Io(error)) if error.kind() == std::io::ErrorKind::InvalidData => {
                console::note("");
                Failure::new(Status::Wrong, "the terminal sent text that is not UTF-8").report();
                Ok(Typed::Cancel)
            }
            Err(error) => Err(error.into()),
        }
    }

    fn remember(&mut self, entry: &str) {
        if self.editor.add_history_entry(entry).unwrap_or(false) {
            history::append(entry);
        }
    }

    fn offer(&mut self, answer: &Answer, answers: &mut Answers) -> Result<bool, Failure> {
        // Set first, so that a key pressed as the answer appears is not echoed.
        let keys = answers.may_have_more().then(Keys::listen);
        console::print_answer(answer)?;
        let Some(mut keys) = keys else {
            return Ok(false);
        };
        console::print(format!(
            "\n{}",
            console::paint(DIM, "More solutions (y/n)? ")
        ))?;
        let wants_more = loop {
            match keys.next() {
                Some(b';' | b' ' | b'\t' | b'y' | b'Y') => break true,
                Some(b'\n' | b'\r' | b'.' | b'n' | b'N' | b'q' | b'\x04') | None => break false,
                Some(_) => console::print(format!("\r{}", console::paint(DIM, KEYS)))?,
            }
        };
        console::print(if wants_more { "y\n" } else { "n\n" })?;
        Ok(wants_more)
    }

    fn conclude(&mut self, holds: bool) -> Result<(), Failure> {
        let (style, word) = if holds {
            (GREEN, "yes")
        } else {
            (RED, "no (more) solutions")
        };
        console::print(format!("\n{}\n\n", console::paint(style, word)))
    }
}

impl From<ReadlineError> for Failure {
    fn from(error: ReadlineError) -> Failure {
        Failure::new(
            Status::Aborted,
            format!("cannot read the terminal: {error}"),
        )
        .made_final()
    }
}
