//! The dialogue with a script, word for word as `tjsim` holds it.

use super::{Dialogue, Typed};
use crate::cli::{Failure, console, flags};
use crate::{Answer, Answers, Engine};

pub(super) struct Piped;

impl Dialogue for Piped {
    fn line(&mut self, engine: &mut Engine, prompt: Option<&str>) -> Result<Typed, Failure> {
        console::print(prompt.unwrap_or_default())?;
        let line = read_line(engine)?;
        if line.is_none() && prompt.is_some() {
            console::print("\n")?;
        }
        Ok(line.map_or(Typed::End, Typed::Line))
    }

    /// Asks even when no choice is left, since the script has a reply waiting.
    fn offer(&mut self, answer: &Answer, answers: &mut Answers) -> Result<bool, Failure> {
        console::print_answer(answer)?;
        loop {
            console::print("\nMore solutions (y/n)? ")?;
            match read_line(answers.engine)?.as_deref().map(str::trim) {
                Some("y" | "Y" | ";") => return Ok(true),
                Some("n" | "N" | ".") | None => return Ok(false),
                Some(_) => console::print("\nPlease answer y or n.\n")?,
            }
        }
    }

    fn conclude(&mut self, holds: bool) -> Result<(), Failure> {
        console::print(if holds {
            "\nyes\n\n"
        } else {
            "\nno (more) solutions\n\n"
        })
    }
}

fn read_line(engine: &mut Engine) -> Result<Option<String>, Failure> {
    let line = engine
        .read_line()
        .map_err(|error| Failure::from(error).made_final())?;
    let text = flags::decode(&line);
    Ok((!line.is_empty()).then(|| text.trim_end_matches(['\n', '\r']).to_owned()))
}
