//! The prompt.

mod commands;
mod complete;
mod history;
mod key;
mod piped;
mod terminal;

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use piped::Piped;
use terminal::Terminal;

use super::{Failure, Status, check, console, interrupt, measures};
use crate::syntax::{Lexer, term_end};
use crate::{Answer, Answers, Engine, Meter, Unification};

/// How many warnings a load shows in full. Programs written for Teyjus often draw dozens.
const MOST_WARNINGS: usize = 3;

enum Typed {
    Line(String),
    /// Ctrl-C, which drops the unfinished query.
    Cancel,
    End,
}

/// The user's side of a session: a person at a terminal, or a script.
trait Dialogue {
    /// Asks for a line. `prompt` is `None` if the line continues a query.
    fn line(&mut self, engine: &mut Engine, prompt: Option<&str>) -> Result<Typed, Failure>;

    /// Takes note of a whole query or command.
    fn remember(&mut self, _entry: &str) {}

    /// Shows an answer, and says whether to look for the next.
    fn offer(&mut self, answer: &Answer, answers: &mut Answers) -> Result<bool, Failure>;

    /// Shows `yes`, or that there is no further answer.
    fn conclude(&mut self, holds: bool) -> Result<(), Failure>;
}

struct Session {
    engine: Engine,
    dialogue: Box<dyn Dialogue>,
    shows_stats: bool,
    last_meter: Option<Meter>,
    /// The module that failed to load, while there is no other.
    wanted: Option<PathBuf>,
    has_mentioned_huet: bool,
}

/// Solves `queries`, and then those that the user gives. A query's error is reported and does not
/// change the exit status.
pub(super) fn run(
    mut engine: Engine,
    queries: &[String],
    shows_stats: bool,
    greet: bool,
) -> Result<Status, Failure> {
    let is_terminal = io::stdin().is_terminal() && io::stdout().is_terminal();
    match is_terminal && greet {
        true => check::warn(&mut engine, MOST_WARNINGS)?,
        false => check::warn_if_pressing(&mut engine)?,
    }
    let dialogue: Box<dyn Dialogue> = if is_terminal {
        if greet {
            let version = env!("CARGO_PKG_VERSION");
            console::print(format!(
                "Lamprey {version}. A query ends with a full stop. :help says more; Ctrl-D leaves.\n\n"
            ))?;
        }
        Box::new(Terminal::new()?)
    } else {
        Box::new(Piped)
    };
    let mut session = Session {
        engine,
        dialogue,
        shows_stats,
        last_meter: None,
        wanted: None,
        has_mentioned_huet: false,
    };
    for query in queries {
        recover(session.solve(query))?;
    }
    while let Some(entry) = session.read()? {
        recover(session.obey(&entry))?;
        console::stop_if_unread()?;
    }
    Ok(Status::Done)
}

/// Reports a failure and goes on, unless it ends the session.
fn recover(outcome: Result<(), Failure>) -> Result<(), Failure> {
    match outcome {
        Err(failure) if failure.is_final => return Err(failure),
        Err(failure) => {
            if failure.status == Status::Interrupted {
                // The terminal has echoed `^C`.
                console::end_terminal_line();
            }
            failure.report();
            console::end_terminal_line();
        }
        Ok(()) => {}
    }
    interrupt::clear();
    Ok(())
}

impl Session {
    /// Reads a command, or as many lines as it takes to end a query.
    fn read(&mut self) -> Result<Option<String>, Failure> {
        let checked = self.engine.checked()?;
        let prompt = format!("[{}] ?- ", checked.name.as_deref().unwrap_or("toplevel"));
        let mut entry = String::new();
        loop {
            let prompt = entry.is_empty().then_some(&*prompt);
            let line = match self.dialogue.line(&mut self.engine, prompt)? {
                Typed::Line(line) => line,
                Typed::Cancel => {
                    entry.clear();
                    continue;
                }
                Typed::End => return Ok(Some(entry).filter(|entry| !entry.is_empty())),
            };
            entry.extend([&line, "\n"]);
            if is_blank(&entry) {
                entry.clear();
            } else if is_command(&entry) || (line.contains(['.', '"']) && split(&entry).1.is_none())
            {
                self.dialogue.remember(entry.trim());
                return Ok(Some(entry));
            }
        }
    }

    fn obey(&mut self, entry: &str) -> Result<(), Failure> {
        if is_command(entry) {
            return self.command(entry.trim());
        }
        let (queries, unfinished) = split(entry);
        queries
            .into_iter()
            .chain(unfinished)
            .try_for_each(|query| self.solve(query))
    }

    fn solve(&mut self, query: &str) -> Result<(), Failure> {
        let mut answers = self.engine.query(query)?;
        let mut is_stuck = false;
        let outcome = converse(&mut *self.dialogue, &mut answers, &mut is_stuck);
        measures::report(&answers, self.shows_stats);
        self.last_meter = Some(answers.meter());
        let delays = answers.engine.options().unification == Unification::Pattern;
        if is_stuck && delays && !std::mem::replace(&mut self.has_mentioned_huet, true) {
            let label = console::paint_error(console::BOLD, "note");
            console::note(format_args!(
                "{label}: to search for solutions to the remaining pairs, \
                 use `:unify huet` or start with `--unify huet`"
            ));
            console::end_terminal_line();
        }
        outcome
    }
}

/// Gives answers for as long as they are wanted. `is_stuck` is set by one that leaves a pair which
/// Huet's search could solve.
fn converse(
    dialogue: &mut dyn Dialogue,
    answers: &mut Answers,
    is_stuck: &mut bool,
) -> Result<(), Failure> {
    loop {
        let next = answers.next().transpose();
        if answers.take_open_line() && !interrupt::is_pending() {
            console::end_terminal_line();
        }
        let Some(answer) = next? else {
            return dialogue.conclude(false);
        };
        *is_stuck |= answer.has_flexible_rigid_pair;
        if !answers.has_variables() || !dialogue.offer(&answer, answers)? {
            return dialogue.conclude(true);
        }
    }
}

/// Whether text holds only white space and finished comments.
fn is_blank(text: &str) -> bool {
    Lexer::new(0, text).next().is_none()
}

fn is_command(entry: &str) -> bool {
    entry.trim_start().starts_with(':')
}

/// The whole queries in some text, and the start of one more.
fn split(mut text: &str) -> (Vec<&str>, Option<&str>) {
    let mut queries = Vec::new();
    while let Some((query, rest)) =
        term_end(text.as_bytes()).and_then(|end| text.split_at_checked(end))
    {
        if !query.ends_with('.') {
            // A string was left open, so the rest cannot be told apart from it.
            return ([queries, vec![text]].concat(), None);
        }
        queries.push(query);
        text = rest.trim_start_matches(|c: char| c == '.' || c.is_whitespace());
    }
    (queries, Some(text).filter(|text| !is_blank(text)))
}
