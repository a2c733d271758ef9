//! The prompt.

mod ahead;
mod commands;
mod complete;
mod debugging;
mod history;
mod line_editor;
mod loading;
mod piped;
mod settings;
mod terminal;

use std::io::{self, IsTerminal};

use debugging::Stepping;
use loading::Loads;
use piped::Piped;
use terminal::Terminal;

use super::script::ends_query;
use super::{Failure, Status, check, console, interrupt, measures};
use crate::tooling::{self, Inspector, Motion};
use crate::{Answer, Answers, Engine, Meter, Unification};

/// How many warnings a load shows in full. Programs written for Teyjus often draw dozens.
const MOST_WARNINGS: usize = 3;

/// What a request for a line gets.
enum Entered {
    /// A paste, or an entry from the history, may be several lines.
    Lines(String),
    /// Ctrl-C, which drops the unfinished query.
    Cancel,
    End,
}

/// The user's side of the prompt: a person at a terminal, or a script.
trait Dialogue {
    /// Asks for a line. `label` is `None` if the line continues a query.
    fn line(&mut self, engine: &mut Engine, label: Option<&str>) -> Result<Entered, Failure>;

    /// Gives back the lines that came with a query or command, to be read before any others.
    fn put_back(&mut self, _lines: &str) {}

    /// Drops what was typed ahead, after Ctrl-C.
    fn drop_ahead(&mut self) {}

    /// Takes note of a whole query or command.
    fn remember(&mut self, _entry: &str) {}

    /// Shows an answer, and says whether to look for the next.
    fn offer(&mut self, answer: &Answer, answers: &mut Answers) -> Result<bool, Failure>;

    /// Asks the stepper's question, and gives the key or the line that was typed, or `None` at the
    /// end of the input.
    fn key(&mut self, question: &str, answers: &mut Answers) -> Result<Option<String>, Failure>;

    /// Ends the line of that question, given the word for the reply.
    fn echo_key(&mut self, word: &str) -> Result<(), Failure>;

    /// Shows `yes`, or that there is no further answer.
    fn conclude(&mut self, holds: bool) -> Result<(), Failure>;
}

struct Prompt {
    engine: Engine,
    dialogue: Box<dyn Dialogue>,
    loads: Loads,
    shows_stats: bool,
    last_meter: Option<Meter>,
    has_mentioned_huet: bool,
    has_shown_keys: bool,
    /// As they were typed.
    breakpoints: Vec<String>,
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
    if is_terminal && greet {
        check::warn(&mut engine, MOST_WARNINGS)?;
        let version = env!("CARGO_PKG_VERSION");
        console::print(format!(
            "Lamprey {version}. A query ends with a full stop. :help says more; Ctrl-D leaves.\n\n"
        ))?;
    } else {
        check::warn_if_pressing(&mut engine)?;
    }
    let mut prompt = Prompt {
        dialogue: match is_terminal {
            true => Box::new(Terminal::new(&mut engine)?),
            false => Box::new(Piped::new(&mut engine)),
        },
        engine,
        loads: Loads::default(),
        shows_stats,
        last_meter: None,
        has_mentioned_huet: false,
        has_shown_keys: false,
        breakpoints: Vec::new(),
    };
    for query in queries {
        let outcome = prompt.solve(query);
        prompt.recover(outcome)?;
    }
    while let Some(entry) = prompt.read()? {
        let outcome = prompt.obey(&entry);
        prompt.recover(outcome)?;
    }
    Ok(Status::Done)
}

impl Prompt {
    /// Reports a failure and goes on, unless it ends the run.
    fn recover(&mut self, outcome: Result<(), Failure>) -> Result<(), Failure> {
        match outcome {
            Err(failure) if failure.is_final => return Err(failure),
            Err(failure) => {
                if failure.status == Status::Interrupted {
                    // The terminal has echoed `^C`.
                    console::end_terminal_line();
                }
                self.loads.note_error(&failure);
                failure.report();
                console::end_terminal_line();
            }
            Ok(()) => {}
        }
        if interrupt::is_pending() {
            self.dialogue.drop_ahead();
        }
        interrupt::clear();
        console::stop_if_unread()
    }

    /// Reads a command, or as many lines as it takes to end a query.
    fn read(&mut self) -> Result<Option<String>, Failure> {
        let label = format!("[{}] ?- ", self.inspector()?.name());
        let mut entry = String::new();
        loop {
            let label = entry.is_empty().then_some(&*label);
            let text = match self.dialogue.line(&mut self.engine, label)? {
                // A paste that ends its last line, and then Enter, make no empty line.
                Entered::Lines(text) => format!("{}\n", text.trim_end_matches('\n')),
                Entered::Cancel => {
                    entry.clear();
                    continue;
                }
                Entered::End => return Ok(Some(entry).filter(|entry| !entry.is_empty())),
            };
            let mut rest = &*text;
            for line in text.split_inclusive('\n') {
                entry += line;
                rest = &rest[line.len()..];
                if tooling::is_blank(&entry) {
                    entry.clear();
                } else if is_whole(&entry, line) {
                    self.dialogue.remember(entry.trim());
                    self.dialogue.put_back(rest);
                    return Ok(Some(entry));
                }
            }
        }
    }

    fn obey(&mut self, entry: &str) -> Result<(), Failure> {
        if is_command(entry) {
            return self.command(entry.trim());
        }
        let (queries, unfinished) = tooling::split_queries(entry);
        let mut queries = queries.into_iter().chain(unfinished);
        queries.try_for_each(|query| self.solve(query))
    }

    fn solve(&mut self, query: &str) -> Result<(), Failure> {
        self.solve_from(query, Motion::Continue)
    }

    /// Solves a query, with this as the stepper's first motion.
    fn solve_from(&mut self, query: &str, first: Motion) -> Result<(), Failure> {
        let program = self.inspector()?;
        if let Some(word @ ("quit" | "exit")) = query.trim().strip_suffix('.').map(str::trim_end)
            && !program.declares(word)
        {
            return Err(Failure::silent(Status::Done));
        }
        let options = self.engine.options().clone();
        let has_module = tooling::loaded_module(&self.engine).is_some();
        let stepping = self.stepping(first)?;
        let answers = match stepping {
            Some(_) => tooling::debug(&mut self.engine, query),
            None => self.engine.query(query),
        };
        let mut answers = answers.map_err(|error| {
            Failure::from(error).with_help(
                advice_to_add(query)
                    .or_else(|| advice_to_load(query, &program).filter(|_| !has_module)),
            )
        })?;
        if let Some(advice) = advice_to_add(query) {
            console::remark(
                "note",
                format_args!("as a query, `A :- B` means `B => A`; {advice}"),
            );
        }
        let mut is_stuck = false;
        let outcome = converse(&mut *self.dialogue, &mut answers, stepping, &mut is_stuck);
        measures::report(&answers, self.shows_stats, options.profile);
        self.last_meter = Some(answers.meter());
        let delays = options.unification == Unification::Pattern;
        if is_stuck && delays && !std::mem::replace(&mut self.has_mentioned_huet, true) {
            console::remark(
                "note",
                "to search for solutions to the remaining pairs, \
                 use `:unify huet` or start with `--unify huet`",
            );
            console::end_terminal_line();
        }
        outcome
    }

    fn inspector(&mut self) -> Result<Inspector, Failure> {
        Ok(Inspector::new(&mut self.engine)?)
    }
}

/// Gives answers for as long as they are wanted. `is_stuck` is set by one that leaves a pair which
/// Huet's search could solve.
fn converse(
    dialogue: &mut dyn Dialogue,
    answers: &mut Answers,
    mut stepping: Option<Stepping>,
    is_stuck: &mut bool,
) -> Result<(), Failure> {
    loop {
        if let Some(stepping) = &mut stepping
            && !stepping.run(dialogue, answers)?
        {
            return console::print("\n");
        }
        let next = answers.next().transpose();
        if tooling::take_open_line(answers) && !interrupt::is_pending() {
            console::end_terminal_line();
        }
        let Some(answer) = next? else {
            console::note_explanation(answers);
            return dialogue.conclude(false);
        };
        *is_stuck |= tooling::has_flexible_rigid_pair(&answer);
        if !tooling::has_variables(answers) {
            console::note_delayed_pairs(&answer)?;
            console::note_explanation(answers);
            return dialogue.conclude(true);
        }
        if !dialogue.offer(&answer, answers)? {
            return dialogue.conclude(true);
        }
    }
}

/// Help for a query that reads as a declaration or a rule.
fn advice_to_add(query: &str) -> Option<String> {
    let command = tooling::quoted(&format!(":add {}", query.trim()));
    tooling::is_statement(query).then(|| format!("to add this to the program, write {command}"))
}

/// Help for a query on the built-ins alone that starts with none of them.
fn advice_to_load(query: &str, program: &Inspector) -> Option<String> {
    let head = query
        .trim_start()
        .split(|c| !tooling::is_name_part(c))
        .next()?;
    let advice = "no module is loaded; `:load` one, or `:add` declarations and clauses here";
    (head.starts_with(char::is_lowercase) && !program.declares(head)).then(|| advice.into())
}

fn is_command(entry: &str) -> bool {
    entry.trim_start().starts_with(':')
}

/// Whether an entry needs no more after `last_line`.
fn is_whole(entry: &str, last_line: &str) -> bool {
    if !is_command(entry) {
        return ends_query(entry, last_line);
    }
    commands::statements_in(entry).is_none_or(|text| ends_query(text, last_line))
}
