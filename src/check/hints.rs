//! Guesses at what was meant by a name that is not there.

use std::fs;
use std::path::Path;

use super::resolve::Context;
use super::search::{Site, kind_of};
use super::vocabulary::Space;
use super::{Loader, library};
use crate::syntax::{
    Diagnostic, FileKind, Fix, Kind, Lexer, Log, Source, Span, parse_file, quoted,
};

/// A line of help, with the edit that it proposes if that is plain.
pub(super) struct Advice {
    text: String,
    fix: Option<Fix>,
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

/// The error for the name `at`, which is not in scope.
pub(super) fn undeclared(context: Context, space: Space, at: Span) -> Diagnostic {
    let name = context.source.slice(at);
    let noun = if space == Space::Kinds {
        "type"
    } else {
        "constant"
    };
    let mut hidings = context
        .lexicon
        .modules
        .iter()
        .rev()
        .filter(|module| module.exported.declaration(space, name).is_none());
    let hidden = hidings.find_map(|module| {
        let declared = module.vocabulary.declaration(space, name)??;
        (declared.file != at.file).then_some((&module.signature, declared))
    });
    let Some((signature, declared)) = hidden else {
        let error = Diagnostic::error(at, format!("the {noun} {} is not declared", quoted(name)));
        return match after_number(context.source, at) {
            Some(help) => error.help(help),
            None => advice(context, space, at).given_with(error),
        };
    };
    let advice = match kind_of(signature.as_ref()) == Some(FileKind::Signature) {
        true => format!("to export it, declare it in {signature}"),
        false => "to export it, remove its `local` declaration".to_owned(),
    };
    Diagnostic::error(at, format!("the {noun} {} is hidden", quoted(name)))
        .label(format!("{signature} does not export it"))
        .related(declared, "it is declared here")
        .help(advice)
}

fn advice(context: Context, space: Space, at: Span) -> Advice {
    let name = context.source.slice(at);
    let words_only = |text| Advice::new(text, None);
    let is_known = |space, name: &str| {
        context
            .vocabulary
            .declaration(space, name)
            .or(context.lexicon.prelude.declaration(space, name))
            .is_some()
    };
    let is_operand =
        |word: &str| !word.starts_with(|c: char| c.is_ascii_lowercase()) || is_known(space, word);
    let plainly_glued = || spacing_advice(name, at).filter(|_| runs(name).all(is_operand));
    let other_space = || match space {
        Space::Kinds => is_known(Space::Constants, name)
            .then(|| format!("{} is a constant, not a type", quoted(name))),
        Space::Constants => is_known(Space::Kinds, name)
            .then(|| format!("{} is a type, not a constant", quoted(name))),
    };
    let in_library = || {
        let module = library_module(space, name)?;
        let text = format!("it is in the standard library: add `accumulate {module}.` to a module");
        Some(Advice::new(text, bring_in(context.source, module)))
    };
    let misspelt = || {
        let known = context
            .vocabulary
            .names(space)
            .into_iter()
            .chain(context.lexicon.prelude.names(space));
        let meant = closest(name, known)?;
        let text = format!("did you mean {}?", quoted(meant));
        Some(Advice::new(text, Fix::new(at, meant)))
    };
    let declare = || match space {
        Space::Kinds => format!("declare it with {}", quoted(&format!("kind {name} type."))),
        Space::Constants => format!(
            "declare it with {} and its type",
            quoted(&format!("type {name}"))
        ),
    };
    let too_early = || {
        (space == Space::Kinds && abbreviates(context.source, name))
            .then(|| "an abbreviation may use only the abbreviations before it".to_owned())
    };
    let guess = too_early()
        .map(words_only)
        .or_else(plainly_glued)
        .or_else(|| foreign(name, at))
        .or_else(|| other_space().map(words_only))
        .or_else(in_library);
    guess
        .or_else(misspelt)
        .or_else(|| spacing_advice(name, at))
        .unwrap_or_else(|| words_only(declare()))
}

/// The edit that adds a preamble line for `module`, below the header.
fn bring_in(source: &Source, module: &str) -> Option<Fix> {
    let mut tokens = Lexer::new(source.file, &source.text);
    let keyword = match source.slice(tokens.next()?.span) {
        "module" => "accumulate",
        "sig" => "accum_sig",
        _ => return None,
    };
    let period = tokens.nth(1).filter(|token| token.kind == Kind::FullStop)?;
    let end = period.span.end as usize;
    let line = format!("\n{keyword} {module}.");
    Some(Fix::new(Span::new(source.file, end..end), line))
}

fn abbreviates(source: &Source, name: &str) -> bool {
    let words = Lexer::new(source.file, &source.text).map(|token| source.slice(token.span));
    let mut previous = "";
    words
        .filter(|&word| word != "(")
        .any(|word| std::mem::replace(&mut previous, word) == "typeabbrev" && word == name)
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

/// What other languages write for something that λProlog has.
fn foreign(name: &str, at: Span) -> Option<Advice> {
    let (text, spelling) = match name {
        "prop" => ("the type of propositions is `o`", Some("o")),
        "float" => ("the type of floating-point numbers is `real`", Some("real")),
        "false" => ("the goal that never holds is `fail`", Some("fail")),
        "==" | "=:=" => ("`=` unifies, and `is` evaluates", None),
        "!=" | "/=" => ("write `not (A = B)`", None),
        "nl" => ("write `print \"\\n\"`", Some("print \"\\n\"")),
        _ if name.len() > 1 && name.starts_with('\'') && name.ends_with('\'') => {
            ("a string is written between double quotes", None)
        }
        _ => return None,
    };
    Some(Advice::new(text, spelling.map(|word| Fix::new(at, word))))
}

fn library_module(space: Space, name: &str) -> Option<&'static str> {
    let mut signatures = library::FILES
        .iter()
        .filter_map(|(file, text)| Some((file.strip_suffix(".sig")?, text)));
    let found = signatures.find(|(module, text)| {
        let source = Source::new(0, "", text.to_string());
        let file = parse_file(&source, FileKind::Signature, module, &mut Log::default());
        let in_space = file
            .declarations
            .iter()
            .filter(|one| one.meaning.ty().is_some() == (space == Space::Constants));
        in_space
            .flat_map(|declaration| &declaration.names)
            .any(|&declared| source.slice(declared) == name)
    });
    found.map(|(module, _)| module)
}

/// The candidate that `name` is most likely a misspelling of.
fn closest<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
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
fn runs(name: &str) -> impl Iterator<Item = &str> {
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
            depth += match token.kind {
                Kind::OpenParen | Kind::OpenBracket => 1,
                Kind::CloseParen | Kind::CloseBracket => -1,
                _ => 0,
            };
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
