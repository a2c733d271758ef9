//! The dialogue with a person.

use super::ahead::{Ahead, Reply};
use super::complete::Assistant;
use super::line_editor::LineEditor;
use super::{Dialogue, Entered, history};
use crate::cli::console::{self, BOLD, DIM, GREEN, RED};
use crate::cli::{Failure, interrupt};
use crate::platform::console::KeyMode;
use crate::{Answer, Answers, Engine};

const QUESTION: &str = "More solutions (y/n)? ";
const QUESTION_WITH_KEYS: &str = "More solutions? (; space y: next; Enter . n: stop) ";

pub(super) struct Terminal {
    /// There is none on a terminal that cannot move its cursor, such as a buffer of Emacs. That
    /// edits and echoes each line itself, and sends it whole.
    editor: Option<LineEditor>,
    ahead: Ahead,
    /// The width of the last label, under which a continued query is aligned.
    indent: usize,
}

impl Terminal {
    pub fn new(engine: &mut Engine) -> Result<Terminal, Failure> {
        let kind = std::env::var("TERM").unwrap_or_default().to_lowercase();
        let is_dumb = matches!(&*kind, "dumb" | "emacs" | "cons25");
        let ahead = Ahead::default();
        engine.set_input(ahead.clone());
        let editor = (!is_dumb).then(|| LineEditor::new(ahead.clone()));
        Ok(Terminal {
            editor: editor.transpose()?,
            ahead,
            indent: 0,
        })
    }

    fn read_plain_line(&self, label: &str) -> Result<Entered, Failure> {
        console::print(label)?;
        loop {
            let unfinished = if interrupt::is_pending() {
                self.ahead.clear();
                Entered::Cancel
            } else if let Some(line) = self.ahead.take_line() {
                return Ok(line);
            } else if self.ahead.wait() {
                continue;
            } else {
                Entered::End
            };
            return console::print("\n").map(|()| unfinished);
        }
    }

    /// Waits for a reply. A line that is no reply is the next query, and so ends this one.
    fn ask(&self, mut keys: Option<&mut KeyMode>) -> Result<bool, Failure> {
        if keys.as_ref().is_some_and(|keys| keys.has_keys()) {
            self.ahead.wait();
        }
        let early = self.ahead.take_reply();
        console::print(format!("\n{}", console::paint(DIM, QUESTION)))?;
        if let Some(reply) = early {
            return Ok(reply == Reply::Next);
        }
        while !interrupt::is_pending() && self.ahead.wait() {
            if keys.as_mut().is_some_and(|keys| keys.suspend_if_asked()) {
                console::print(console::paint(DIM, QUESTION))?;
            }
            match self.ahead.take_reply() {
                None => {}
                Some(Reply::Other {
                    is_whole_line: false,
                }) => {
                    self.ahead.clear();
                    console::print(format!("\r{}", console::paint(DIM, QUESTION_WITH_KEYS)))?;
                }
                Some(reply) => return Ok(reply == Reply::Next),
            }
        }
        Ok(false)
    }
}

impl Dialogue for Terminal {
    fn line(&mut self, engine: &mut Engine, label: Option<&str>) -> Result<Entered, Failure> {
        self.indent = label.map_or(self.indent, |label| label.chars().count());
        let continuation = format!("{:>1$}", "| ", self.indent);
        let (continues, label) = (label.is_none(), label.unwrap_or(&continuation));
        let entered = match &mut self.editor {
            None => self.read_plain_line(label)?,
            Some(editor) => match self.ahead.take_line() {
                None => editor.edit(label, Assistant::new(engine, continues)?)?,
                Some(entered) => echo(label, &entered).map(|()| entered)?,
            },
        };
        interrupt::clear();
        Ok(entered)
    }

    fn put_back(&mut self, lines: &str) {
        self.ahead.put_back(lines);
    }

    fn drop_ahead(&mut self) {
        self.ahead.clear();
    }

    fn remember(&mut self, entry: &str) {
        if (self.editor.as_mut()).is_none_or(|editor| editor.remember(entry)) {
            history::append(entry);
        }
    }

    fn offer(&mut self, answer: &Answer, answers: &mut Answers) -> Result<bool, Failure> {
        // Set first, so that a key pressed as the answer appears is not echoed.
        let mut keys = (answers.may_have_more() && self.editor.is_some()).then(KeyMode::enter);
        console::print_answer(answer)?;
        console::note_explanation(answers);
        if !answers.may_have_more() {
            return Ok(false);
        }
        let wants_more = self.ask(keys.as_mut())?;
        if keys.is_some() {
            console::print(if wants_more { "y\n" } else { "n\n" })?;
        }
        Ok(wants_more)
    }

    fn key(&mut self, question: &str, _: &mut Answers) -> Result<Option<String>, Failure> {
        let mut keys = self.editor.is_some().then(KeyMode::enter);
        console::print(question)?;
        while !interrupt::is_pending() {
            let entered = match keys {
                Some(_) => self.ahead.take_key(),
                None => self.ahead.take_line(),
            };
            match entered {
                Some(Entered::Lines(typed)) => return Ok(Some(typed)),
                Some(Entered::Cancel | Entered::End) => return Ok(None),
                None if !self.ahead.wait() => return Ok(None),
                None if keys.as_mut().is_some_and(KeyMode::suspend_if_asked) => {
                    console::print(question)?
                }
                None => {}
            }
        }
        Err(Failure::interrupted())
    }

    fn echo_key(&mut self, word: &str) -> Result<(), Failure> {
        match self.editor {
            Some(_) => console::print(format!("{}\n", console::paint(DIM, word))),
            None => Ok(()),
        }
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

/// Shows a line that was typed ahead as if it had been typed now.
fn echo(label: &str, entered: &Entered) -> Result<(), Failure> {
    let text = match entered {
        Entered::Lines(text) => text,
        Entered::Cancel | Entered::End => "",
    };
    console::print(format!("{}{text}\n", console::paint(BOLD, label)))
}
