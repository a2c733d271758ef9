//! Runs the documentation.
//!
//! A page runs in a scratch folder that holds a copy of `examples/`. A `prolog` block that starts a
//! module or signature is saved there. In a `console` block, a line that starts with `$ ` goes to
//! the shell, and the lines after it are its output and errors. What follows a prompt in those
//! lines is typed at it. `...` stands for any text, and empty lines are ignored.

use std::fs;

use crate::common::{Scratch, project, run};

const MORE: &str = "More solutions (y/n)? ";

#[test]
fn readme() {
    run_page("README.md");
}

#[test]
fn tutorial() {
    run_page("docs/tutorial.md");
}

#[test]
fn commands() {
    run_page("docs/commands.md");
}

#[test]
fn debugging() {
    run_page("docs/debugging.md");
}

#[test]
fn engines() {
    run_page("docs/engines.md");
}

#[test]
fn limits() {
    run_page("docs/limits.md");
}

#[test]
fn builtins() {
    run_page("docs/builtins.md");
}

#[test]
fn prolog() {
    run_page("docs/prolog.md");
}

#[test]
fn language() {
    run_page("docs/language.md");
}

#[test]
fn modules() {
    run_page("docs/modules.md");
}

#[test]
fn tabling() {
    run_page("docs/tabling.md");
}

#[test]
fn unification() {
    run_page("docs/unification.md");
}

pub fn run_page(name: &str) {
    let (page, scratch) = (fs::read_to_string(project(name)).unwrap(), Scratch::new());
    scratch.copy(&project("examples"), "examples");
    let mut commands = 0;
    for block in page.split("\n```").skip(1).step_by(2) {
        match block.split_once('\n') {
            Some(("prolog", source)) => save(&scratch, source),
            Some(("console", _)) => {
                for step in block.split("\n$ ").skip(1) {
                    run_step(&scratch, step);
                    commands += 1;
                }
            }
            _ => {}
        }
    }
    assert!(commands > 0, "{name} has no command");
}

fn save(scratch: &Scratch, source: &str) {
    let header = source
        .lines()
        .find(|line| !line.is_empty() && !line.starts_with('%'));
    match header.and_then(|line| line.split_once('.')?.0.split_once(' ')) {
        Some(("module", name)) => scratch.write(format!("{name}.mod"), source),
        Some(("sig", name)) => scratch.write(format!("{name}.sig"), source),
        _ => {}
    }
}

fn run_step(scratch: &Scratch, step: &str) {
    let (command, shown) = step.split_once('\n').unwrap_or((step, ""));
    let command = command.replace("cargo run --release -q --", "lamprey");
    let (mut typed, mut expected) = (String::new(), String::new());
    for line in shown.lines() {
        let prompt = line
            .find("] ?- ")
            .filter(|_| line.starts_with('['))
            .map(|at| at + 5);
        let port = line
            .rfind(" ? ")
            .filter(|_| line.contains("  % "))
            .map(|at| at + 3);
        let asks = prompt
            .or(port)
            .or(line.starts_with(MORE).then_some(MORE.len()));
        let (printed, reply) = line.split_at(asks.unwrap_or(line.len()));
        expected.extend([printed, "\n"]);
        typed.extend(asks.map(|_| format!("{reply}\n")));
    }
    let outcome = run(
        scratch
            .command("sh")
            .args(["-c", &format!("exec 2>&1; {command}")]),
        typed,
    );
    // A terminal would have echoed the Enter after each prompt.
    let seen = outcome.stdout.replace("] ?- ", "] ?- \n");
    assert!(
        matches(&squeeze(&expected), &squeeze(&seen)),
        "$ {command}\n{expected}\n{outcome}"
    );
}

fn squeeze(text: &str) -> String {
    let lines = text
        .lines()
        .map(str::trim_end)
        .filter(|line| !line.is_empty());
    lines.collect::<Vec<_>>().join("\n")
}

fn matches(pattern: &str, text: &str) -> bool {
    let Some((start, rest)) = pattern.split_once("...") else {
        return pattern == text;
    };
    let Some(text) = text.strip_prefix(start) else {
        return false;
    };
    (0..=text.len())
        .filter_map(|skipped| text.get(skipped..))
        .any(|later| matches(rest, later))
}

#[test]
fn dots_stand_for_any_text_and_nothing_else_does() {
    assert!(matches("a...c\n...", "abbc\nd\ne"));
    assert!(!matches("a...c", "abcd") && !matches("ab", "abc") && !matches("...x...", "abc"));
}
