//! Completion, hints and colour in the line editor.

use std::borrow::Cow;
use std::path::{Path, PathBuf, is_separator};

use rustyline::completion::Completer;
use rustyline::highlight::Highlighter;
use rustyline::hint::{Hint, Hinter};
use rustyline::validate::Validator;
use rustyline::{Context, Helper};

use super::commands::{self, COMMANDS};
use super::loading::expand_home;
use super::settings::SWITCH;
use crate::cli::console::{self, BOLD, DIM};
use crate::cli::flags;
use crate::tooling::{self, Inspector, library_modules};
use crate::{Engine, Error};

pub(super) struct Assistant {
    program: Inspector,
    search_path: Vec<PathBuf>,
    /// Whether the line continues a query.
    continues: bool,
}

impl Assistant {
    pub fn new(engine: &mut Engine, continues: bool) -> Result<Assistant, Error> {
        let search_path = tooling::search_path(engine).to_vec();
        Ok(Assistant {
            program: Inspector::new(engine)?,
            search_path,
            continues,
        })
    }

    /// The end of `typed` that is being completed, and all that could stand there.
    fn choices<'a>(&self, typed: &'a str) -> (&'a str, Vec<String>) {
        let typed = typed.trim_start();
        if self.continues || !typed.starts_with(':') {
            return self.constants(typed);
        }
        let Some((name, argument)) = typed.split_once(' ') else {
            return (
                typed,
                COMMANDS.iter().map(|command| command.name.into()).collect(),
            );
        };
        let argument = argument.trim_start();
        match commands::find(name).map(|command| command.name) {
            Some(":load") => self.modules(argument),
            Some(":strategy") => (argument, names(&flags::strategies())),
            Some(":unify") => (argument, names(&flags::UNIFICATIONS)),
            Some(":stats" | ":textbook" | ":trace" | ":profile") => (argument, names(&SWITCH)),
            _ => self.constants(argument),
        }
    }

    fn constants<'a>(&self, typed: &'a str) -> (&'a str, Vec<String>) {
        let before = typed.trim_end_matches(tooling::is_name_part);
        let names = self.program.constants().into_iter().map(String::from);
        (&typed[before.len()..], names.collect())
    }

    fn modules<'a>(&self, typed: &'a str) -> (&'a str, Vec<String>) {
        if let Some(slash) = typed.rfind(is_separator) {
            let (folder, name) = typed.split_at(slash + 1);
            return (name, entries(&expand_home(folder)).collect());
        }
        let on_path = self.search_path.iter().flat_map(|folder| entries(folder));
        let modules = entries(Path::new("."))
            .chain(on_path.filter(|name| !name.ends_with('/')))
            .chain(library_modules().map(String::from));
        (typed, modules.collect())
    }
}

fn names<T>(values: &[(&str, T)]) -> Vec<String> {
    values.iter().map(|(name, _)| name.to_string()).collect()
}

/// The modules in a folder, and the folders in it with a slash after each.
fn entries(folder: &Path) -> impl Iterator<Item = String> + use<> {
    let listed = folder.read_dir().into_iter().flatten().flatten();
    listed.filter_map(|entry| {
        let name = entry.file_name().into_string().ok()?;
        match entry.path().is_dir() {
            true => (!name.starts_with('.')).then(|| name + "/"),
            false => name.strip_suffix(".mod").map(String::from),
        }
    })
}

impl Completer for Assistant {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let (word, mut choices) = self.choices(&line[..cursor]);
        choices.retain(|choice| choice.starts_with(word));
        choices.sort();
        choices.dedup();
        Ok((cursor - word.len(), choices))
    }
}

/// Says why the prompt is still waiting.
pub(super) struct Reminder;

impl Hint for Reminder {
    fn display(&self) -> &str {
        "(a full stop ends the query)"
    }

    fn completion(&self) -> Option<&str> {
        None
    }
}

impl Hinter for Assistant {
    type Hint = Reminder;

    fn hint(&self, line: &str, _: usize, _: &Context) -> Option<Reminder> {
        (self.continues && line.is_empty()).then_some(Reminder)
    }
}

impl Highlighter for Assistant {
    fn highlight_prompt<'b, 's: 'b, 'p: 'b>(&'s self, prompt: &'p str, _: bool) -> Cow<'b, str> {
        console::paint(BOLD, prompt).into()
    }

    fn highlight_hint<'h>(&self, hint: &'h str) -> Cow<'h, str> {
        console::paint(DIM, hint).into()
    }
}

impl Validator for Assistant {}

impl Helper for Assistant {}
