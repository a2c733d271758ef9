//! The line editor, made to lose no key.
//!
//! `rustyline` reads all the keys that are waiting, and drops those after the first Enter. So here
//! Enter does not end the edit. It notes the line, and tells the terminal to report the end of its
//! input when it runs dry. Until it does, each further key goes to the queue of what is typed ahead.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::{
    Cmd, CompletionType, ConditionalEventHandler, Config, Editor, Event, EventContext,
    EventHandler, KeyCode, KeyEvent, Modifiers, Movement, RepeatCount,
};

use super::ahead::Ahead;
use super::complete::Assistant;
use super::{Entered, history};
use crate::cli::{Failure, Status, console};
use crate::platform::console::stop_waiting_for_keys;

pub(super) struct LineEditor {
    editor: Editor<Assistant, DefaultHistory>,
    catcher: KeyCatcher,
}

impl LineEditor {
    pub fn new(ahead: Ahead) -> Result<LineEditor, Failure> {
        let config = Config::builder()
            .completion_type(CompletionType::List)
            .max_history_size(history::KEPT)?
            .build();
        let mut editor = Editor::with_config(config)?;
        for entry in history::load() {
            editor.add_history_entry(entry)?;
        }
        let accepted = Arc::default();
        let catcher = KeyCatcher { ahead, accepted };
        let handler = EventHandler::Conditional(Box::new(catcher.clone()));
        editor.bind_sequence(Event::Any, handler);
        Ok(LineEditor { editor, catcher })
    }

    /// Lets the user edit a line, which starts as what has been typed of it already.
    pub fn edit(&mut self, label: &str, assistant: Assistant) -> Result<Entered, Failure> {
        self.editor.set_helper(Some(assistant));
        let start = self.catcher.ahead.take_rest();
        let ending = self.editor.readline_with_initial(label, (&start, ""));
        match self.catcher.accepted().take().map_or(ending, Ok) {
            Ok(line) => Ok(Entered::Lines(line)),
            Err(ReadlineError::Interrupted) => Ok(Entered::Cancel),
            Err(ReadlineError::Eof) => Ok(Entered::End),
            Err(ReadlineError::Io(error)) if error.kind() == std::io::ErrorKind::InvalidData => {
                console::note("");
                Failure::new(Status::Wrong, "the terminal sent text that is not UTF-8").report();
                Ok(Entered::Cancel)
            }
            Err(error) => Err(error.into()),
        }
    }

    /// Adds an entry to those that Up offers, unless it repeats the last, and says whether it did.
    pub fn remember(&mut self, entry: &str) -> bool {
        self.editor.add_history_entry(entry).unwrap_or(false)
    }
}

#[derive(Clone)]
struct KeyCatcher {
    ahead: Ahead,
    /// The line, once Enter has been pressed.
    accepted: Arc<Mutex<Option<String>>>,
}

impl KeyCatcher {
    fn accepted(&self) -> MutexGuard<'_, Option<String>> {
        self.accepted.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl ConditionalEventHandler for KeyCatcher {
    fn handle(&self, event: &Event, _: RepeatCount, _: bool, edit: &EventContext) -> Option<Cmd> {
        let (typed, mut accepted) = (character(*event.get(0)?), self.accepted());
        if accepted.is_some() {
            let text = typed.map(String::from).unwrap_or_default();
            self.ahead.push(text.as_bytes());
            return Some(Cmd::Noop);
        }
        (typed == Some('\n') && stop_waiting_for_keys()).then(|| {
            *accepted = Some(edit.line().to_owned());
            Cmd::Move(Movement::EndOfBuffer)
        })
    }
}

/// What the terminal sent for a key, unless that was an escape sequence.
fn character(key: KeyEvent) -> Option<char> {
    match key {
        KeyEvent(KeyCode::Enter, _) => Some('\n'),
        KeyEvent(KeyCode::Tab, _) => Some('\t'),
        KeyEvent(KeyCode::Backspace, _) => Some('\x7f'),
        KeyEvent(KeyCode::Char(plain), Modifiers::NONE) => Some(plain),
        KeyEvent(KeyCode::Char(letter), Modifiers::CTRL) => Some((letter as u8 & 0x1f).into()),
        _ => None,
    }
}

impl From<ReadlineError> for Failure {
    fn from(error: ReadlineError) -> Failure {
        let message = format!("cannot read the terminal: {error}");
        Failure::new(Status::Aborted, message).made_final()
    }
}
