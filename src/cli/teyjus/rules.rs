//! The rules that `tjdepend` prints for `make`.

use std::path::{Path, PathBuf, is_separator};

use super::file;
use crate::cli::{Failure, Status};
use crate::tooling::Dependencies;

/// The rules for every `.lpo` file, and then those for every `.lp` file.
pub(super) fn rules(modules: &[PathBuf], needs: &[Dependencies]) -> Result<String, Failure> {
    let (mut objects, mut programs) = (String::new(), String::new());
    for (module, needs) in modules.iter().zip(needs) {
        objects += &rule(&file(module, "lpo"), needs.declarations.iter().cloned())?;
        let parts = needs.modules.iter().enumerate();
        let parts = parts.map(|(index, (source, signature))| match (index, signature) {
            // A Makefile's rule for `.lpo` wants a signature, which Lamprey does not.
            (_, None) => source.clone(),
            // `tjcc` leaves its file under the name that it was given, wherever the source is.
            (0, Some(_)) => file(module, "lpo"),
            (_, Some(_)) => source.with_extension("lpo"),
        });
        programs += &rule(&file(module, "lp"), parts)?;
    }
    Ok(objects + &programs)
}

fn rule(target: &Path, sources: impl Iterator<Item = PathBuf>) -> Result<String, Failure> {
    // In a target `%` would make a pattern. Among the sources of any other rule it is plain.
    let target = escaped(target)?.replace('%', "\\%");
    let sources = sources.map(|source| escaped(&source));
    let sources: Vec<_> = sources.collect::<Result<_, _>>()?;
    Ok(format!("{target}: {}\n", sources.join(" ")))
}

fn escaped(path: &Path) -> Result<String, Failure> {
    let refuse = |what: String| {
        let message = format!("make cannot read the path {path:?}, which {what}");
        Failure::new(Status::Wrong, message)
    };
    let text = path.to_str().ok_or_else(|| refuse("is not UTF-8".into()))?;
    let mut escaped = String::new();
    for character in text.chars() {
        match character {
            _ if is_separator(character) => escaped.push('/'),
            '$' => escaped.push_str("$$"),
            ' ' | '#' | ':' => escaped.extend(['\\', character]),
            '=' | ';' | '|' | '\\' | '\0'..' ' => return Err(refuse(format!("has {character:?}"))),
            _ => escaped.push(character),
        }
    }
    Ok(escaped)
}
