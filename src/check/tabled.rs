//! The declaration `tabled p, q.`
//!
//! `tabled` is no keyword, since a program may have a constant of that name. So the parser takes
//! the statement for a clause, and it is told apart here, once the module's names are known.

use super::catalogue::Catalogue;
use super::missing::{Missing, undeclared};
use super::modules::Module;
use super::resolve::Context;
use super::vocabulary::Space;
use crate::syntax::{Diagnostic, Kind, Log, Span, Token, quoted};
use crate::typed::ConstId;

const WORD: &str = "tabled";

/// The symbols of the predicates that a statement declares tabled. `None` if it is a clause.
pub(super) fn tabled_predicates(
    catalogue: &Catalogue,
    module: &Module,
    statement: &[Token],
    log: &mut Log,
) -> Option<Vec<ConstId>> {
    let is_declaration = module.source.slice(statement[0].span) == WORD
        && catalogue
            .lexicon
            .constant(&module.vocabulary, WORD)
            .is_none();
    is_declaration.then(|| {
        let names = log.keep(names(module, &statement[1..])).unwrap_or_default();
        names
            .into_iter()
            .filter_map(|name| predicate(catalogue, module, name, log))
            .collect()
    })
}

/// Reads names with commas between them, up to the full stop.
fn names(module: &Module, tokens: &[Token]) -> Result<Vec<Span>, Diagnostic> {
    for (position, token) in tokens.iter().enumerate() {
        let wanted = match (position % 2, token.kind) {
            (0, Kind::Constant) | (1, Kind::Comma | Kind::FullStop) => continue,
            (0, _) => "the name of a predicate",
            _ => "`,` or `.`",
        };
        let found = quoted(module.source.slice(token.span));
        let error = Diagnostic::error(token.span, format!("expected {wanted}, found {found}"));
        return Err(error.advise("write only the names, as in `tabled reach, path.`"));
    }
    Ok(tokens.iter().step_by(2).map(|name| name.span).collect())
}

fn predicate(catalogue: &Catalogue, module: &Module, at: Span, log: &mut Log) -> Option<ConstId> {
    let (lexicon, vocabulary) = (&catalogue.lexicon, &module.vocabulary);
    let name = module.source.slice(at);
    let Some(entry) = lexicon.constant(vocabulary, name) else {
        let context = Context {
            source: &module.source,
            lexicon,
            vocabulary,
        };
        if !vocabulary.is_partial {
            undeclared(context, &Missing::new(Space::Constants, at), log);
        }
        return None;
    };
    let name = quoted(name);
    let message = match entry.scheme? {
        _ if lexicon.is_built_in(entry.symbol) => {
            format!("{name} is built in, and cannot be tabled")
        }
        scheme if catalogue.is_predicate(scheme) => return Some(entry.symbol),
        _ => format!("`{WORD}` needs a predicate, and {name} is not one"),
    };
    log.add(Diagnostic::error(at, message));
    None
}
