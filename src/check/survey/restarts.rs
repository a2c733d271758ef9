//! Where a faulty statement ends, if it has no full stop.
//!
//! A statement that is being typed runs into its neighbour, which would then go unchecked:
//!
//! ```text
//! even (s N) :- od
//! odd (s N) :- even N.
//! ```
//!
//! So if a statement is faulty, each of its lines that looks like the start of another is a
//! *restart*, and the files are read again with a statement starting there. A sound statement is
//! never cut, whatever its layout.

use std::collections::{BTreeMap, BTreeSet};

use super::super::Loader;
use super::Survey;
use super::statements::{extent, is_name, keyword, statements};
use crate::syntax::{Diagnostics, Kind, Severity, Source, Span, Token};

impl Loader {
    /// This loader with the restarts that the files of `survey` need, if they need any.
    pub(super) fn with_restarts(&self, survey: &Survey) -> Option<Loader> {
        let found = survey
            .files()
            .map(|source| (source.name.clone(), survey.restarts(source)));
        let restarts = BTreeMap::from_iter(found.filter(|(_, offsets)| !offsets.is_empty()));
        (!restarts.is_empty()).then(|| Loader {
            restarts,
            ..self.clone()
        })
    }
}

impl Survey {
    fn restarts(&self, source: &Source) -> Vec<u32> {
        let mut restarts = Vec::new();
        for statement in statements(source) {
            let is_start = |&index: &usize| self.seems_to_start(source, &statement, index);
            let starts = Vec::from_iter((1..statement.len()).filter(is_start));
            if !starts.is_empty() && !self.is_sound(&statement) {
                restarts.extend(starts.iter().map(|&index| statement[index].span.start));
            }
        }
        restarts
    }

    fn is_sound(&self, statement: &[Token]) -> bool {
        let whole = extent(statement);
        match keyword(statement) {
            Some(_) => self.declarations(whole.file).is_sound(whole),
            None => self.infer(statement).is_some(),
        }
    }

    /// Whether the token at `index` is at the margin, and does not read as a continuation.
    fn seems_to_start(&self, source: &Source, statement: &[Token], index: usize) -> bool {
        let (last, token) = (&statement[index - 1], &statement[index]);
        if !is_at_margin(source, statement, index) {
            return false;
        }
        let is_operator =
            |token: &Token| self.fixity(source.file, source.slice(token.span)).is_some();
        let wants_more = is_operator(last)
            || matches!(
                last.kind,
                Kind::Backslash | Kind::OpenParen | Kind::OpenBracket
            );
        let line_end = source.line(token.span.start as usize).1.end as u32;
        let mut same_line = statement[index..]
            .iter()
            .take_while(|one| one.span.start < line_end);
        let is_clause = is_name(token)
            && !is_operator(token)
            && (!wants_more || same_line.any(|one| source.slice(one.span) == ":-"));
        is_clause || keyword(&statement[index..]).is_some()
    }
}

/// Whether a file with errors has a line that could be a restart. This spares most edits a survey.
pub(super) fn may_need_restarts(errors: &Diagnostics) -> bool {
    let faults = errors
        .iter()
        .filter(|fault| fault.severity == Severity::Error);
    let files = BTreeSet::from_iter(faults.filter_map(|fault| Some(fault.span?.file)));
    files
        .into_iter()
        .filter_map(|file| errors.sources.get(file))
        .any(|source| {
            statements(source)
                .any(|tokens| (1..tokens.len()).any(|index| is_at_margin(source, &tokens, index)))
        })
}

/// Whether the token at `index` starts a line that is indented no further than its statement.
fn is_at_margin(source: &Source, statement: &[Token], index: usize) -> bool {
    let (last, token) = (statement[index - 1].span, statement[index].span);
    let indent = |span: Span| span.start as usize - source.line(span.start as usize).1.start;
    let gap = &source.text.as_bytes()[last.end as usize..token.start as usize];
    gap.contains(&b'\n') && indent(token) <= indent(statement[0].span)
}
