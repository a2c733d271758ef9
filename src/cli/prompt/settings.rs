//! The commands that change how queries run.

use super::Prompt;
use super::commands::{mistake, say};
use crate::cli::{Failure, flags, measures};
use crate::tooling::quoted;

pub(super) const SWITCH: [(&str, bool); 2] = [("on", true), ("off", false)];

pub(super) fn strategy(prompt: &mut Prompt, name: &str) -> Result<(), Failure> {
    choose(
        "strategy",
        &mut prompt.engine.options_mut().strategy,
        name,
        &flags::strategies(),
    )
}

pub(super) fn unify(prompt: &mut Prompt, name: &str) -> Result<(), Failure> {
    let unification = &mut prompt.engine.options_mut().unification;
    choose("unification", unification, name, &flags::UNIFICATIONS)
}

pub(super) fn textbook(prompt: &mut Prompt, word: &str) -> Result<(), Failure> {
    switch("textbook", &mut prompt.engine.options_mut().textbook, word)
}

pub(super) fn stats(prompt: &mut Prompt, word: &str) -> Result<(), Failure> {
    switch("stats", &mut prompt.shows_stats, word)?;
    match &prompt.last_meter {
        Some(meter) if prompt.shows_stats => {
            say(format!("The last query:\n{}", measures::stats(meter)))
        }
        _ => Ok(()),
    }
}

pub(super) fn trace(prompt: &mut Prompt, word: &str) -> Result<(), Failure> {
    let options = prompt.engine.options_mut();
    // This takes over from `--spy`.
    options.trace |= !std::mem::take(&mut options.spy).is_empty();
    switch("trace", &mut options.trace, word)
}

pub(super) fn profile(prompt: &mut Prompt, word: &str) -> Result<(), Failure> {
    switch("profile", &mut prompt.engine.options_mut().profile, word)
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
