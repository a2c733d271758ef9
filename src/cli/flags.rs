//! Flags that several commands share.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::ValueHint;
use clap::builder::{OsStringValueParser, PossibleValuesParser, TypedValueParser};

use crate::{Engine, Options, Strategy, Unification, tooling};

pub(super) const UNIFICATIONS: [(&str, Unification); 2] = [
    ("pattern", Unification::Pattern),
    ("huet", Unification::Huet),
];

/// How `run` and `check` write their results.
#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum OutputFormat {
    /// For people
    #[default]
    Text,
    /// An object on each line
    Json,
}

#[derive(clap::Args)]
pub(super) struct SearchPath {
    /// Seek modules in DIR too, before the folders in TJPATH
    #[arg(short = 'p', long = "path", value_name = "DIR", value_hint = ValueHint::DirPath)]
    #[arg(value_parser = any_path())]
    pub folders: Vec<PathBuf>,
}

impl SearchPath {
    /// An engine that seeks modules in each `-p` and then in `TJPATH`.
    pub fn engine(&self) -> Engine {
        engine_with_path(&self.folders)
    }
}

pub(super) fn engine_with_path(folders: &[PathBuf]) -> Engine {
    let mut engine = Engine::new();
    add_folders(&mut engine, folders);
    engine
}

/// Makes an engine seek modules in `folders` and then in `TJPATH`.
pub(super) fn add_folders(engine: &mut Engine, folders: &[PathBuf]) {
    for folder in folders.iter().cloned().chain(tjpath()) {
        engine.add_path(folder);
    }
}

pub(super) fn tjpath() -> Vec<PathBuf> {
    let variable = std::env::var_os("TJPATH").unwrap_or_default();
    let listed = std::env::split_paths(&variable);
    Vec::from_iter(listed.filter(|folder| !folder.as_os_str().is_empty()))
}

/// The flags of `run` that `compare` has too.
#[derive(clap::Args)]
pub(super) struct Solving {
    /// Turn off the short cuts that spare reduction work, as `study` does
    #[arg(long)]
    textbook: bool,
    /// Do not mark closed terms, in the four strategies that use suspensions
    #[arg(long)]
    no_annotations: bool,
    /// Delay the equations outside the pattern fragment, or solve them by Huet's search
    #[arg(long, value_name = "MODE", default_value = "pattern", value_parser = one_of(UNIFICATIONS))]
    unify: Unification,
    /// End a query that needs more memory than this, such as 200M [default: 4G]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_memory: Option<usize>,
    /// End a query that makes more calls and β-steps than this
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
}

impl Solving {
    pub fn apply(&self, options: &mut Options) {
        options.textbook = self.textbook;
        options.annotations = !self.no_annotations;
        options.unification = self.unify;
        options.max_memory = self.max_memory.unwrap_or(options.max_memory);
        options.max_steps = self.max_steps;
    }
}

pub(super) fn strategies() -> Vec<(&'static str, Strategy)> {
    Strategy::ALL
        .iter()
        .map(|&strategy| (strategy.name(), strategy))
        .collect()
}

/// A parser that knows its values, so that help, errors and completions can list them.
pub(super) fn one_of<T: Copy + Send + Sync + 'static>(
    values: impl Into<Vec<(&'static str, T)>>,
) -> impl TypedValueParser<Value = T> {
    let values = values.into();
    PossibleValuesParser::new(values.iter().map(|&(name, _)| name)).map(move |given| {
        let known = values.iter().find(|&&(name, _)| name == given);
        known.expect("the parser admits only these names").1
    })
}

/// A parser that also takes the empty path, which an unset variable in a Makefile gives.
pub(super) fn any_path() -> impl TypedValueParser<Value = PathBuf> {
    OsStringValueParser::new().map(PathBuf::from)
}

/// Reads a count as `tjsim` does: it may have a sign, a prefix such as `0x`, and `_` between digits.
/// One below zero is as good as zero.
pub(super) fn parse_count(text: &str) -> Result<u64, &'static str> {
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let unsigned = unsigned.replace('_', "").to_ascii_lowercase();
    let (radix, digits) = match unsigned.split_at_checked(2) {
        Some(("0x", digits)) => (16, digits),
        Some(("0o", digits)) => (8, digits),
        Some(("0b", digits)) => (2, digits),
        _ => (10, &*unsigned),
    };
    let count = u64::from_str_radix(digits, radix).map_err(|_| "expected a whole number")?;
    Ok(if text.starts_with('-') { 0 } else { count })
}

/// A parser for queries, which may be in any encoding that a source file may be in.
pub(super) fn query_text() -> impl TypedValueParser<Value = String> {
    OsStringValueParser::new().map(|text: OsString| decode(text.as_encoded_bytes()))
}

/// Text that looks binary is passed on, so that the lexer can point at what is wrong.
pub(super) fn decode(bytes: &[u8]) -> String {
    tooling::decode(bytes).unwrap_or_else(|_| String::from_utf8_lossy(bytes).into_owned())
}

/// Reads a number of bytes with an optional unit: `65536`, `200M`, `1.5G`, `64KB`, `2GiB`.
pub(super) fn parse_size(text: &str) -> Result<usize, String> {
    let is_numeric = |c: char| c.is_ascii_digit() || c == '.';
    let (number, unit) = text.split_at(text.find(|c| !is_numeric(c)).unwrap_or(text.len()));
    let shift = match unit.trim().to_ascii_uppercase().as_str() {
        "" | "B" => Some(0),
        "K" | "KB" | "KIB" => Some(10),
        "M" | "MB" | "MIB" => Some(20),
        "G" | "GB" | "GIB" => Some(30),
        "T" | "TB" | "TIB" => Some(40),
        _ => None,
    };
    let Some((number, shift)) = number.parse::<f64>().ok().zip(shift) else {
        return Err("expected a number with an optional K, M, G or T, such as 200M".into());
    };
    match number * (1_u64 << shift) as f64 {
        ..1.0 => Err("the size must be at least one byte".into()),
        bytes if bytes >= isize::MAX as f64 => Err("the size is too large".into()),
        bytes => Ok(bytes as usize),
    }
}

#[cfg(test)]
mod tests {
    use super::parse_size;
    use crate::api::format_size;

    #[test]
    fn sizes_have_binary_units() {
        for (text, bytes) in [
            ("512", 512),
            ("64k", 64 << 10),
            ("200MB", 200 << 20),
            ("1.5G", 3 << 29),
        ] {
            assert_eq!(parse_size(text), Ok(bytes));
        }
        assert_eq!(format_size(3 << 29), "1536M");
        assert_eq!(format_size(1000), "1000 bytes");
    }

    #[test]
    fn sizes_that_mean_nothing_are_refused() {
        for text in ["", "M", "0", "-1M", "1.2.3", "12X", "1e9", "99999999999T"] {
            assert!(parse_size(text).is_err(), "{text}");
        }
    }
}
