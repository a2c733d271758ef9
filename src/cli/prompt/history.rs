//! The history file: UTF-8 text, oldest entry first. An entry is a line, and the lines after it
//! that start with a tab. It is only ever added to, so sessions can share it.
//!
//! The prompt works without it, so no failure here is reported.

use std::fs;
use std::io::Write;
use std::path::PathBuf;

use crate::platform::console::{append_privately, state_folder};

/// How many entries the editor offers.
pub(super) const KEPT: usize = 1000;

pub(super) fn load() -> Vec<String> {
    let bytes = path()
        .and_then(|path| fs::read(path).ok())
        .unwrap_or_default();
    parse(&String::from_utf8_lossy(&bytes))
}

/// Adds an entry, which has no white space at its start.
pub(super) fn append(entry: &str) {
    let Some(path) = path() else { return };
    let _ = append_privately(&path).and_then(|mut file| file.write_all(format(entry).as_bytes()));
}

fn path() -> Option<PathBuf> {
    let chosen = std::env::var_os("XDG_STATE_HOME").map(PathBuf::from);
    let state = chosen
        .filter(|folder| folder.is_absolute())
        .or_else(state_folder)?;
    Some(state.join("lamprey/history"))
}

fn format(entry: &str) -> String {
    entry.replace('\n', "\n\t") + "\n"
}

fn parse(text: &str) -> Vec<String> {
    let mut entries: Vec<String> = Vec::new();
    for line in text.lines() {
        match (line.strip_prefix('\t'), entries.last_mut()) {
            (Some(more), Some(entry)) => entry.extend(["\n", more]),
            _ => entries.push(line.to_owned()),
        }
    }
    entries
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_format_is_fixed() {
        let entries = ["X = (x\\ x).", "p, % why\n\n\tq.", ":help"];
        let file = "X = (x\\ x).\np, % why\n\t\n\t\tq.\n:help\n";
        assert_eq!(entries.map(format).concat(), file);
        assert_eq!(parse(file), entries);
    }
}
