//! `:why`, `:debug` and `:break`, and the stepper's side of the dialogue.

use super::commands::{mistake, say};
use super::{Dialogue, Prompt};
use crate::Answers;
use crate::cli::{Failure, console};
use crate::tooling::{self, Breakpoints, Motion, Topic, quoted};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Action {
    Move(Motion),
    Show(Topic),
    Quit,
    Help,
}

/// The key, the word and the help for each thing that can be done at a pause.
const ACTIONS: [(char, &str, &str, Action); 9] = [
    (
        'i',
        "in",
        "go to the next port (Enter and space too)",
        Action::Move(Motion::In),
    ),
    (
        'o',
        "over",
        "run this call to its exit or failure",
        Action::Move(Motion::Over),
    ),
    (
        'u',
        "out",
        "run until its caller exits or fails",
        Action::Move(Motion::Out),
    ),
    (
        'c',
        "continue",
        "run to a breakpoint or an answer",
        Action::Move(Motion::Continue),
    ),
    (
        'b',
        "calls",
        "show the calls that are running",
        Action::Show(Topic::Calls),
    ),
    (
        'v',
        "variables",
        "show the variables of the clause",
        Action::Show(Topic::Variables),
    ),
    (
        'a',
        "assumptions",
        "show the assumptions in force",
        Action::Show(Topic::Assumptions),
    ),
    ('q', "quit", "abandon the query", Action::Quit),
    ('h', "help", "show these keys", Action::Help),
];

/// The word for a key or a line, and what it asks for. Anything unknown asks for help.
fn action(typed: &str) -> (&'static str, Action) {
    let typed = Some(typed.trim()).filter(|typed| !typed.is_empty());
    let is_it = |&(key, word, ..): &(char, &str, &str, Action)| {
        typed.is_none_or(|typed| typed == word || typed.chars().eq([key]))
    };
    let known = ACTIONS.into_iter().find(is_it);
    known.map_or(("help", Action::Help), |(_, word, _, action)| {
        (word, action)
    })
}

/// How a query is being stepped.
pub(super) struct Stepping {
    motion: Motion,
    breakpoints: Breakpoints,
}

impl Stepping {
    /// Steps up to the next answer, or to the end. It gives `false` if the user abandons the query.
    pub fn run(
        &mut self,
        dialogue: &mut dyn Dialogue,
        answers: &mut Answers,
    ) -> Result<bool, Failure> {
        while tooling::step(answers, self.motion, &self.breakpoints) {
            if tooling::take_open_line(answers) {
                console::print("\n")?;
            }
            match ask(dialogue, answers)? {
                Some(motion) => self.motion = motion,
                None => return Ok(false),
            }
        }
        // Whoever was stepping wants to see the search for another answer too.
        if self.motion != Motion::Continue {
            self.motion = Motion::In;
        }
        Ok(true)
    }
}

/// Answers questions about a pause, until the user says how to go on.
fn ask(dialogue: &mut dyn Dialogue, answers: &mut Answers) -> Result<Option<Motion>, Failure> {
    let port = tooling::describe_pause(answers, Topic::Port)?.concat();
    loop {
        let typed = dialogue.key(&format!("{port} ? "), answers)?;
        let (word, action) = action(typed.as_deref().unwrap_or("quit"));
        dialogue.echo_key(word)?;
        let lines = match action {
            Action::Move(motion) => return Ok(Some(motion)),
            Action::Quit => return Ok(None),
            Action::Show(topic) => tooling::describe_pause(answers, topic)?,
            Action::Help => {
                Vec::from(ACTIONS.map(|(key, word, help, _)| format!("{key}  {word:13}{help}")))
            }
        };
        if lines.is_empty() {
            console::print("    (none)\n")?;
        }
        for line in lines {
            console::print(format!("    {line}\n"))?;
        }
    }
}

impl Prompt {
    /// How to step a query, if `first` is a step or there is a breakpoint to run to.
    pub(super) fn stepping(&mut self, first: Motion) -> Result<Option<Stepping>, Failure> {
        if first == Motion::Continue && self.breakpoints.is_empty() {
            return Ok(None);
        }
        let (program, mut breakpoints) = (self.inspector()?, Breakpoints::default());
        // The program may have changed since they were set.
        self.breakpoints.retain(|place| {
            let is_there = breakpoints.add(&program, place).is_ok();
            if !is_there {
                let place = quoted(place);
                console::remark(
                    "note",
                    format_args!(
                        "the program no longer has {place}, so that breakpoint is dropped"
                    ),
                );
            }
            is_there
        });
        Ok(Some(Stepping {
            motion: first,
            breakpoints,
        }))
    }
}

pub(super) fn debug(prompt: &mut Prompt, query: &str) -> Result<(), Failure> {
    if !std::mem::replace(&mut prompt.has_shown_keys, true) {
        let keys = ACTIONS.map(|(key, word, ..)| format!("{key} {word}"));
        console::print(format!("Keys: {}.\n", keys.join(", ")))?;
    }
    prompt.solve_from(&format!("{query}."), Motion::In)
}

pub(super) fn why(prompt: &mut Prompt, argument: &str) -> Result<(), Failure> {
    let (depth, query) = split_depth(argument);
    let options = prompt.engine.options_mut();
    let before = (options.why, options.why_depth);
    (options.why, options.why_depth) = (true, depth);
    let outcome = prompt.solve(&format!("{query}."));
    let options = prompt.engine.options_mut();
    (options.why, options.why_depth) = before;
    outcome
}

/// A number at the start is a depth, unless it is the operand of what follows, as in `3 is X`.
fn split_depth(argument: &str) -> (Option<u32>, &str) {
    let (number, rest) = argument.split_once(char::is_whitespace).unwrap_or_default();
    let rest = rest.trim_start();
    let starts_goal = rest.starts_with(|c: char| c.is_alphanumeric() || "_([\"".contains(c));
    let is_operand = matches!(rest.split_whitespace().next(), Some("is" | "div" | "mod"));
    match number.parse() {
        Ok(depth) if starts_goal && !is_operand => (Some(depth), rest),
        _ => (None, argument),
    }
}

pub(super) fn set_break(prompt: &mut Prompt, place: &str) -> Result<(), Failure> {
    if !place.is_empty() {
        Breakpoints::default().add(&prompt.inspector()?, place)?;
        prompt.breakpoints.retain(|known| known != place);
        prompt.breakpoints.push(place.into());
    }
    list_breakpoints(prompt)
}

pub(super) fn unbreak(prompt: &mut Prompt, place: &str) -> Result<(), Failure> {
    if !place.is_empty() && !prompt.breakpoints.iter().any(|known| known == place) {
        return Err(mistake(format!(
            "there is no breakpoint at {}",
            quoted(place)
        )));
    }
    (prompt.breakpoints).retain(|known| !place.is_empty() && known != place);
    list_breakpoints(prompt)
}

fn list_breakpoints(prompt: &Prompt) -> Result<(), Failure> {
    match &prompt.breakpoints[..] {
        [] => say("breakpoints: none"),
        places => say(format!("breakpoints: {}", places.join(", "))),
    }
}
