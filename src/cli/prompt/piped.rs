//! The dialogue with a script, word for word as `tjsim` holds it.

use std::collections::VecDeque;

use super::{Dialogue, Entered};
use crate::cli::script::Script;
use crate::cli::{Failure, console};
use crate::{Answer, Answers, Engine, Error, tooling};

pub(super) struct Piped {
    script: Script,
    /// Lines that a lone CR split from another, in a script whose lines mostly end in LF.
    ahead: VecDeque<String>,
}

impl Piped {
    pub fn new(engine: &mut Engine) -> Piped {
        Piped {
            script: Script::new(engine),
            ahead: VecDeque::new(),
        }
    }

    fn next_line(
        &mut self,
        read: impl FnOnce() -> Result<Vec<u8>, Error>,
    ) -> Result<Option<String>, Failure> {
        if self.ahead.is_empty()
            && let Some(text) = self.script.line(read)?
        {
            self.ahead.extend(text.split('\n').map(String::from));
        }
        Ok(self.ahead.pop_front())
    }
}

impl Dialogue for Piped {
    fn line(&mut self, engine: &mut Engine, label: Option<&str>) -> Result<Entered, Failure> {
        console::print(label.unwrap_or_default())?;
        let line = self.next_line(|| tooling::read_line(engine))?;
        if line.is_none() && label.is_some() {
            console::print("\n")?;
        }
        Ok(line.map_or(Entered::End, Entered::Lines))
    }

    /// Asks even when no choice is left, since the script has a reply waiting.
    fn offer(&mut self, answer: &Answer, answers: &mut Answers) -> Result<bool, Failure> {
        console::print_answer(answer)?;
        console::note_explanation(answers);
        loop {
            console::print("\nMore solutions (y/n)? ")?;
            let reply = self.next_line(|| tooling::read_reply(answers))?;
            match reply.as_deref().map(str::trim) {
                Some("y" | "Y" | ";") => return Ok(true),
                Some("n" | "N" | ".") | None => return Ok(false),
                Some(_) => console::print("\nPlease answer y or n.\n")?,
            }
        }
    }

    fn key(&mut self, question: &str, answers: &mut Answers) -> Result<Option<String>, Failure> {
        console::print(question)?;
        self.next_line(|| tooling::read_reply(answers))
    }

    fn echo_key(&mut self, _: &str) -> Result<(), Failure> {
        console::print("\n")
    }

    fn conclude(&mut self, holds: bool) -> Result<(), Failure> {
        console::print(if holds {
            "\nyes\n\n"
        } else {
            "\nno (more) solutions\n\n"
        })
    }
}
