//! Guesses at what was meant: near spellings, and names that look like several tokens.

use std::fs;
use std::path::Path;

use super::search::Site;
use super::{Loader, library};
use crate::syntax::{Diagnostic, FileKind, Fix, Kind, Lexer, Source, Span, quoted};

/// A line of help, with the edit that it proposes if that is plain.
pub(super) struct Advice {
    pub text: String,
    pub fix: Option<Fix>,
}

impl Advice {
    pub fn new(text: impl Into<String>, fix: impl Into<Option<Fix>>) -> Advice {
        Advice {
            text: text.into(),
            fix: fix.into(),
        }
    }

    pub fn given_with(self, diagnostic: Diagnostic) -> Diagnostic {
        diagnostic.help(self.text).fix(self.fix)
    }
}

/// The advice for a name or variable that touches the number before it, as in `1+2` or `1.5e3`.
pub(super) fn after_number(source: &Source, at: Span) -> Option<String> {
    let (before, name) = (&source.text[..at.start as usize], source.slice(at));
    let number = &before[before
        .trim_end_matches(|c: char| c.is_ascii_digit() || c == '.')
        .len()..];
    if !number.ends_with(|c: char| c.is_ascii_digit()) {
        return None;
    }
    Some(match name.bytes().next().is_some_and(is_operator_sign) {
        true => {
            let spaced: Vec<_> = [number].into_iter().chain(runs(name)).collect();
            format!(
                "{} is a single name; write {}, with spaces",
                quoted(name),
                quoted(&spaced.join(" "))
            )
        }
        false => "a number is plain digits, with no exponent, radix or separator".to_owned(),
    })
}

/// The candidate that `name` is most likely a misspelling of.
pub(super) fn closest<'a>(
    name: &str,
    candidates: impl Iterator<Item = &'a str>,
) -> Option<&'a str> {
    const LONGEST: usize = 100;
    let allowed = (name.len() / 3).max(1).min(name.len().saturating_sub(1));
    let lower = name.to_lowercase();
    let plausible = candidates.filter(|candidate| {
        name.len() <= LONGEST && candidate.len().abs_diff(name.len()) <= allowed
    });
    let ranked = plausible.map(|candidate| {
        (
            strsim::osa_distance(&lower, &candidate.to_lowercase()),
            candidate,
        )
    });
    ranked
        .filter(|&(distance, _)| distance <= allowed)
        .min()
        .map(|(_, candidate)| candidate)
}

fn is_operator_sign(byte: u8) -> bool {
    b"+-*/^<>=&~".contains(&byte)
}

/// `name`, cut wherever operator signs meet other characters.
pub(super) fn runs(name: &str) -> impl Iterator<Item = &str> {
    let runs = name
        .as_bytes()
        .chunk_by(|&a, &b| is_operator_sign(a) == is_operator_sign(b));
    runs.filter_map(|run| std::str::from_utf8(run).ok())
}

/// How to write a name such as `N-1`, `X=1` or `-1` as the several tokens that it looks like.
pub(super) fn spacing_hint(name: &str) -> Option<String> {
    let is_plausible = |run: &&str| {
        !is_operator_sign(run.as_bytes()[0])
            || matches!(
                *run,
                "+" | "-"
                    | "*"
                    | "/"
                    | "^"
                    | "="
                    | "<"
                    | ">"
                    | "=<"
                    | "<="
                    | ">="
                    | "=>"
                    | "&"
                    | "~"
                    | "->"
            )
    };
    let parts: Vec<_> = runs(name).collect();
    if parts.len() < 2 || !parts.iter().all(is_plausible) {
        return None;
    }
    let (name, spaced) = (quoted(name), quoted(&parts.join(" ")));
    Some(match parts[..] {
        ["-", operand] => {
            let negated = quoted(&format!("~ {operand}"));
            format!("{name} is a single name; write {negated} to negate, or {spaced} to subtract")
        }
        _ => format!("{name} is a single name; write {spaced}, with spaces"),
    })
}

/// [`spacing_hint`] for the name `at`. A leading minus has two readings, so it gets no edit.
pub(super) fn spacing_advice(name: &str, at: Span) -> Option<Advice> {
    let text = spacing_hint(name)?;
    let spaced = Fix::new(at, Vec::from_iter(runs(name)).join(" "));
    Some(Advice::new(
        text,
        (!name.starts_with('-')).then_some(spaced),
    ))
}

/// The goal or head that starts at `offset`: the text up to the next connective outside brackets.
pub(super) fn goal_span(source: &Source, offset: u32) -> Span {
    let mut depth = 0;
    let tokens = Lexer::new(source.file, &source.text)
        .skip_to(offset as usize)
        .take_while(|token| {
            depth += token.kind.nesting();
            let is_connective = matches!(source.slice(token.span), "," | ";" | "&" | ":-" | "=>");
            token.kind != Kind::FullStop && (depth > 0 || depth == 0 && !is_connective)
        });
    let empty = Span::new(source.file, offset as usize..offset as usize);
    tokens
        .map(|token| token.span)
        .reduce(Span::to)
        .unwrap_or(empty)
}

/// The error for a module or signature that is nowhere on the search path.
pub(super) fn missing_module(
    loader: &Loader,
    name: &Path,
    kind: FileKind,
    beside: Option<&Site>,
    at: Option<Span>,
) -> Diagnostic {
    let noun = if kind == FileKind::Module {
        "module"
    } else {
        "signature"
    };
    let (name, suffix) = (name.to_string_lossy(), format!(".{}", kind.extension()));
    let (mut searched, mut files) = (Vec::new(), Vec::new());
    for place in loader.places(beside) {
        match place {
            Site::Memory => files.extend(loader.sources.iter().map(|(file, _)| file.clone())),
            Site::Library => files.extend(library::FILES.iter().map(|(file, _)| file.to_string())),
            Site::Folder(folder) => {
                let entries = fs::read_dir(Path::new(".").join(&folder))
                    .into_iter()
                    .flatten()
                    .flatten();
                files.extend(entries.filter_map(|entry| entry.file_name().into_string().ok()));
                let is_here = folder.as_os_str().is_empty();
                searched.push(if is_here {
                    "the working folder".to_owned()
                } else {
                    folder.display().to_string()
                });
            }
        }
    }
    let meant = closest(
        &name,
        files.iter().filter_map(|file| file.strip_suffix(&suffix)),
    )
    .filter(|meant| *meant != name);
    Diagnostic::error(at, format!("cannot find the {noun} {}", quoted(&name)))
        .note(format!(
            "{} is not in {} or the standard library",
            quoted(&format!("{name}{suffix}")),
            searched.join(", ")
        ))
        .help(meant.map(|meant| format!("did you mean {}?", quoted(meant))))
        .fix(at.zip(meant).map(|(at, meant)| Fix::new(at, meant)))
}
