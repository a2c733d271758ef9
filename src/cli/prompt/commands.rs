//! The commands that start with a colon.

use std::fmt::Write;

use super::Prompt;
use super::debugging::{debug, set_break, unbreak, why};
use super::loading::{add, edit, load, reload};
use super::settings::{profile, stats, strategy, textbook, trace, unify};
use crate::cli::console::{self, BOLD};
use crate::cli::{Failure, Status, compare};
use crate::tooling::{Inspector, quoted};

pub(super) struct Command {
    pub name: &'static str,
    /// What follows the name; in brackets if it may be left out.
    pub argument: &'static str,
    help: &'static str,
    run: fn(&mut Prompt, &str) -> Result<(), Failure>,
}

macro_rules! commands {
    ($($run:ident $name:literal $argument:literal $help:literal;)*) => {
        /// An abbreviation stands for the first command that it starts.
        pub(super) const COMMANDS: &[Command] =
            &[$(Command { name: $name, argument: $argument, help: $help, run: $run },)*];
    };
}

commands! {
    help ":help" "[NAME]" "Show this, or describe a constant or a kind";
    load ":load" "MODULE" "Load a module in place of this one";
    reload ":reload" "" "Read this module's files again";
    edit ":edit" "" "Open the last error or this module in $EDITOR, and reload";
    add ":add" "CLAUSE" "Add clauses and declarations until the next :load";
    type_of ":type" "TERM" "Show the type of a term";
    list ":list" "PREDICATE" "Show the clauses of a predicate";
    strategy ":strategy" "[NAME]" "Show or choose the reduction strategy";
    unify ":unify" "[pattern|huet]" "Show or choose the kind of unification";
    stats ":stats" "[on|off]" "Show what each query allocates";
    trace ":trace" "[on|off]" "Show each call, exit, redo and failure";
    profile ":profile" "[on|off]" "Show the cost of each predicate";
    textbook ":textbook" "[on|off]" "Turn off the short cuts that spare reduction work";
    why ":why" "[DEPTH] QUERY" "Explain a query's answers, or why it has none";
    debug ":debug" "QUERY" "Run a query a step at a time";
    set_break ":break" "[PLACE]" "Pause queries at a predicate or a file:line";
    unbreak ":unbreak" "[PLACE]" "Remove a breakpoint, or all of them";
    compare ":compare" "QUERY" "Run a query under every strategy";
    quit ":quit" "" "Leave, as Ctrl-D and `quit.` do";
}

const INTRODUCTION: &str = "\
Type a query and end it with a full stop, as in `X is 6 * 7.` It may take several lines.
After an answer, press ; or space or y for the next one, and Enter or . or n to stop.
Tab completes a name, and Ctrl-C stops a query. A command may be cut short, as in :r.
";

pub(super) fn find(name: &str) -> Option<&'static Command> {
    COMMANDS
        .iter()
        .find(|command| command.name.starts_with(name))
}

/// The text after `:add`, if that is the command and it has any. It runs to a full stop.
pub(super) fn statements_in(entry: &str) -> Option<&str> {
    let (name, text) = entry.trim().split_once(char::is_whitespace)?;
    (find(name)?.name == ":add").then_some(text)
}

impl Prompt {
    pub(super) fn command(&mut self, line: &str) -> Result<(), Failure> {
        if let Some(statements) = statements_in(line) {
            return add(self, statements);
        }
        // A full stop after a command is a habit worth forgiving.
        let line = line.strip_suffix('.').unwrap_or(line);
        let (name, argument) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let command = find(name).ok_or_else(|| unknown_command(name))?;
        let (argument, wanted) = (argument.trim(), command.argument);
        if !wanted.ends_with(']') && argument.is_empty() != wanted.is_empty() {
            return Err(mistake(format!("write this as `{}`", usage(command))));
        }
        (command.run)(self, argument)
    }
}

fn usage(command: &Command) -> String {
    format!("{} {}", command.name, command.argument)
        .trim_end()
        .to_owned()
}

fn unknown_command(name: &str) -> Failure {
    let advice = suggestion(name, COMMANDS.iter().map(|command| command.name));
    let advice = advice.unwrap_or_else(|| "; `:help` lists them".into());
    mistake(format!("there is no command {}{advice}", quoted(name)))
}

fn unknown_name(name: &str, program: &Inspector) -> Failure {
    let advice = suggestion(name, program.constants().into_iter()).unwrap_or_default();
    mistake(format!("{} is not declared{advice}", quoted(name)))
}

fn suggestion<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Option<String> {
    let similar = known.filter(|known| known.len().abs_diff(name.len()) <= 2);
    let (distance, nearest) = similar
        .map(|known| (strsim::osa_distance(name, known), known))
        .min()?;
    (distance <= (name.len() / 3).min(2)).then(|| format!("; did you mean `{nearest}`?"))
}

pub(super) fn mistake(message: String) -> Failure {
    Failure::new(Status::Wrong, message)
}

pub(super) fn say(text: impl AsRef<str>) -> Result<(), Failure> {
    console::print(format!("{}\n\n", text.as_ref().trim_end()))
}

fn help(prompt: &mut Prompt, name: &str) -> Result<(), Failure> {
    if !name.is_empty() && !name.starts_with(':') || matches!(name, "::" | ":-") {
        return describe(prompt, name);
    }
    let mut text = format!("{INTRODUCTION}\n");
    for command in COMMANDS {
        let usage = console::paint(BOLD, &format!("{:24}", usage(command)));
        let _ = writeln!(text, "  {usage}{}", command.help);
    }
    say(text)
}

fn describe(prompt: &mut Prompt, name: &str) -> Result<(), Failure> {
    let program = prompt.inspector()?;
    match &program.describe(name)[..] {
        [] => Err(unknown_name(name, &program)),
        meanings => say(meanings.join("\n\n")),
    }
}

fn type_of(prompt: &mut Prompt, term: &str) -> Result<(), Failure> {
    say(format!("{term} : {}", prompt.inspector()?.type_of(term)?))
}

fn list(prompt: &mut Prompt, name: &str) -> Result<(), Failure> {
    let program = prompt.inspector()?;
    match &program.clauses(name)[..] {
        [] if program.is_built_in(name) => say(format!(
            "`{name}` is built in; `:help {name}` describes it."
        )),
        [] if program.declares(name) => say(format!("`{name}` has no clauses.")),
        [] => Err(unknown_name(name, &program)),
        clauses => say(clauses.join("\n")),
    }
}

fn compare(prompt: &mut Prompt, query: &str) -> Result<(), Failure> {
    compare::at_prompt(&mut prompt.engine, &format!("{query}."))?;
    console::print("\n")
}

fn quit(_: &mut Prompt, _: &str) -> Result<(), Failure> {
    Err(Failure::silent(Status::Done))
}
