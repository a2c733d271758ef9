//! The commands that start with a colon.

use std::fmt::Write;
use std::path::Path;

use super::{MOST_WARNINGS, Session};
use crate::api::source_error;
use crate::cli::console::{self, BOLD};
use crate::cli::{Failure, Status, check, compare, flags, measures};
use crate::syntax::quoted;
use crate::typed::{Builtin, Role};

pub(super) struct Command {
    pub name: &'static str,
    /// What follows the name; in brackets if it may be left out.
    pub argument: &'static str,
    help: &'static str,
    run: fn(&mut Session, &str) -> Result<(), Failure>,
}

macro_rules! commands {
    ($($run:ident $name:literal $argument:literal $help:literal;)*) => {
        /// An abbreviation stands for the first command that it starts.
        pub(super) const COMMANDS: &[Command] =
            &[$(Command { name: $name, argument: $argument, help: $help, run: $run },)*];
    };
}

commands! {
    help ":help" "[NAME]" "Show this, or describe a constant";
    load ":load" "MODULE" "Load a module in place of this one";
    reload ":reload" "" "Read this module's files again";
    type_of ":type" "TERM" "Show the type of a term";
    list ":list" "PREDICATE" "Show the clauses of a predicate";
    strategy ":strategy" "[NAME]" "Show or choose the reduction strategy";
    unify ":unify" "[pattern|huet]" "Show or choose the kind of unification";
    stats ":stats" "[on|off]" "Show what each query allocates";
    trace ":trace" "[on|off]" "Show each call, exit, redo and failure";
    profile ":profile" "[on|off]" "Show the cost of each predicate";
    compare ":compare" "QUERY" "Run a query under every strategy";
    quit ":quit" "" "Leave, as Ctrl-D and `halt.` do";
}

pub(super) const SWITCH: [(&str, bool); 2] = [("on", true), ("off", false)];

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

impl Session {
    pub(super) fn command(&mut self, line: &str) -> Result<(), Failure> {
        // A full stop after a command is a habit worth forgiving.
        let line = line.strip_suffix('.').unwrap_or(line);
        let (name, argument) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let command = find(name).ok_or_else(|| unknown_command(name))?;
        let (argument, wanted) = (argument.trim(), command.argument);
        if !wanted.starts_with('[') && argument.is_empty() != wanted.is_empty() {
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

fn unknown_name(name: &str, known: Vec<&str>) -> Failure {
    let advice = suggestion(name, known.into_iter()).unwrap_or_default();
    mistake(format!("{} is not declared{advice}", quoted(name)))
}

fn suggestion<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Option<String> {
    let similar = known.filter(|known| known.len().abs_diff(name.len()) <= 2);
    let (distance, nearest) = similar
        .map(|known| (strsim::osa_distance(name, known), known))
        .min()?;
    (distance <= (name.len() / 3).min(2)).then(|| format!("; did you mean `{nearest}`?"))
}

fn mistake(message: String) -> Failure {
    Failure::new(Status::Wrong, message)
}

fn say(text: impl AsRef<str>) -> Result<(), Failure> {
    console::print(format!("{}\n\n", text.as_ref().trim_end()))
}

fn help(session: &mut Session, name: &str) -> Result<(), Failure> {
    if !name.is_empty() && !name.starts_with(':') || matches!(name, "::" | ":-") {
        return describe(session, name);
    }
    let mut text = format!("{INTRODUCTION}\n");
    for command in COMMANDS {
        let usage = console::paint(BOLD, &format!("{:24}", usage(command)));
        let _ = writeln!(text, "  {usage}{}", command.help);
    }
    say(text)
}

fn describe(session: &mut Session, name: &str) -> Result<(), Failure> {
    let checked = session.engine.checked()?;
    let id = checked
        .lookup(name)
        .ok_or_else(|| unknown_name(name, checked.names()))?;
    let constant = checked.program.constant(id);
    match (constant.role, constant.declared_at) {
        (Role::Builtin(first), _) => {
            let overloads = Builtin::ALL
                .iter()
                .filter(|other| other.name() == first.name());
            let types = overloads.map(|builtin| format!("{name} : {}\n", builtin.type_text()));
            say(String::from_iter(types) + first.help())
        }
        (_, at) => {
            let ty = checked.type_of(name).map_err(source_error)?;
            let place = at.map(|at| format!("Declared at {}.", checked.locate(at)));
            say(format!("{name} : {ty}\n{}", place.unwrap_or_default()))
        }
    }
}

fn load(session: &mut Session, module: &str) -> Result<(), Failure> {
    let unquoted = module
        .strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'));
    load_path(session, &expand_home(unquoted.unwrap_or(module)))
}

fn reload(session: &mut Session, _: &str) -> Result<(), Failure> {
    match session
        .wanted
        .clone()
        .or_else(|| session.engine.module.clone())
    {
        Some(module) => load_path(session, &module),
        None => Err(mistake("no module is loaded; use `:load MODULE`".into())),
    }
}

fn load_path(session: &mut Session, module: &Path) -> Result<(), Failure> {
    // With nothing loaded, `:reload` can only mean another try at this.
    session.wanted = session.engine.module.is_none().then(|| module.to_owned());
    session.engine.load(module)?;
    session.wanted = None;
    check::warn(&mut session.engine, MOST_WARNINGS)?;
    let checked = session.engine.checked()?;
    say(format!(
        "Loaded {}.",
        checked.name.as_deref().unwrap_or_default()
    ))
}

/// What a shell would have done with a leading `~/`.
pub(super) fn expand_home(path: &str) -> std::path::PathBuf {
    match path.strip_prefix("~/").zip(std::env::home_dir()) {
        Some((rest, home)) => home.join(rest),
        None => path.into(),
    }
}

fn type_of(session: &mut Session, term: &str) -> Result<(), Failure> {
    let ty = session
        .engine
        .checked()?
        .type_of(term)
        .map_err(source_error)?;
    say(format!("{term} : {ty}"))
}

fn list(session: &mut Session, name: &str) -> Result<(), Failure> {
    let checked = session.engine.checked()?;
    let clauses = checked.clause_sources(name);
    if !clauses.is_empty() {
        return say(clauses.join("\n"));
    }
    let id = checked
        .lookup(name)
        .ok_or_else(|| unknown_name(name, checked.names()))?;
    match checked.program.constant(id).role {
        Role::Builtin(_) => say(format!(
            "`{name}` is built in; `:help {name}` describes it."
        )),
        _ => say(format!("`{name}` has no clauses.")),
    }
}

fn strategy(session: &mut Session, name: &str) -> Result<(), Failure> {
    choose(
        "strategy",
        &mut session.engine.options_mut().strategy,
        name,
        &flags::strategies(),
    )
}

fn unify(session: &mut Session, name: &str) -> Result<(), Failure> {
    let unification = &mut session.engine.options_mut().unification;
    choose("unification", unification, name, &flags::UNIFICATIONS)
}

fn stats(session: &mut Session, word: &str) -> Result<(), Failure> {
    switch("stats", &mut session.shows_stats, word)?;
    match &session.last_meter {
        Some(meter) if session.shows_stats => {
            say(format!("The last query:\n{}", measures::stats(meter)))
        }
        _ => Ok(()),
    }
}

fn trace(session: &mut Session, word: &str) -> Result<(), Failure> {
    switch("trace", &mut session.engine.options_mut().trace, word)
}

fn profile(session: &mut Session, word: &str) -> Result<(), Failure> {
    switch("profile", &mut session.engine.options_mut().profile, word)
}

fn compare(session: &mut Session, query: &str) -> Result<(), Failure> {
    compare::at_prompt(&mut session.engine, &format!("{query}."))?;
    console::print("\n")
}

fn quit(_: &mut Session, _: &str) -> Result<(), Failure> {
    Err(Failure::silent(Status::Done))
}

/// Sets a switch, or with no word turns it over.
fn switch(what: &str, setting: &mut bool, word: &str) -> Result<(), Failure> {
    let opposite = if *setting { "off" } else { "on" };
    choose(
        what,
        setting,
        if word.is_empty() { opposite } else { word },
        &SWITCH,
    )
}

/// Sets one of some named values, or with no name shows the present one and the others.
fn choose<T: Copy + PartialEq>(
    what: &str,
    setting: &mut T,
    name: &str,
    values: &[(&str, T)],
) -> Result<(), Failure> {
    let names = |keep: &dyn Fn(T) -> bool| {
        let kept = values.iter().filter(|(_, value)| keep(*value));
        Vec::from_iter(kept.map(|(name, _)| *name)).join(", ")
    };
    if name.is_empty() {
        let (present, others) = (
            names(&|value| value == *setting),
            names(&|value| value != *setting),
        );
        return say(format!("{what}: {present} (or {others})"));
    }
    let Some(&(_, value)) = values.iter().find(|(known, _)| *known == name) else {
        return Err(mistake(format!(
            "{} is not one of {}",
            quoted(name),
            names(&|_| true)
        )));
    };
    *setting = value;
    say(format!("{what}: {name}"))
}
