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

use std::collections::BTreeMap;

use super::super::Loader;
use super::Survey;
use super::statements::{extent, is_name, keyword, statements};
use crate::syntax::{Kind, Source, Token};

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

    /// Whether the token at `index` starts a line that is indented no further than the statement,
    /// and does not read as its continuation.
    fn seems_to_start(&self, source: &Source, statement: &[Token], index: usize) -> bool {
        let (last, token) = (&statement[index - 1], &statement[index]);
        let line = |token: &Token| source.line(token.span.start as usize).1;
        let indent = |token: &Token| token.span.start as usize - line(token).start;
        let gap = &source.text.as_bytes()[last.span.end as usize..token.span.start as usize];
        if !gap.contains(&b'\n') || indent(token) > indent(&statement[0]) {
            return false;
        }
        let is_operator =
            |token: &Token| self.fixity(source.file, source.slice(token.span)).is_some();
        let wants_more = is_operator(last)
            || matches!(
                last.kind,
                Kind::Backslash | Kind::OpenParen | Kind::OpenBracket
            );
        let line_end = line(token).end as u32;
        let mut same_line = statement[index..]
            .iter()
            .take_while(|one| one.span.start < line_end);
        let is_clause = is_name(token)
            && !is_operator(token)
            && (!wants_more || same_line.any(|one| source.slice(one.span) == ":-"));
        is_clause || keyword(&statement[index..]).is_some()
    }
}
