//! A file as statements, the faulty ones included.

use crate::syntax::{Ending, Keyword, Kind, Source, Span, Statements, Token};

/// The tokens of each statement up to `end`, with its full stop if it has one.
pub(super) fn statements(source: &Source) -> impl Iterator<Item = Vec<Token>> {
    let mut reader = Statements::new(source);
    std::iter::from_fn(move || {
        if let Kind::Keyword(Keyword::End) | Kind::UnclosedComment = reader.peek()?.kind {
            return None;
        }
        let mut tokens = Vec::new();
        // A load reports the fault. The tokens are there all the same.
        let _ = reader.read(&mut tokens, Ending::FullStop);
        Some(tokens)
    })
}

pub(super) fn extent(tokens: &[Token]) -> Span {
    tokens[0].span.to(tokens[tokens.len() - 1].span)
}

pub(super) fn is_name(token: &Token) -> bool {
    matches!(token.kind, Kind::Constant | Kind::Variable)
}

/// Cuts a faulty statement where another seems to start. One that is being typed has no full stop
/// yet, and so runs into its sound neighbour:
///
/// ```text
/// even (s N) :- od
/// odd (s N) :- even N.
/// ```
///
/// The neighbour starts a line that is indented no further, and does not read as a continuation.
pub(super) fn separate<'t>(
    source: &Source,
    tokens: &'t [Token],
    is_operator: impl Fn(&str) -> bool,
) -> Vec<&'t [Token]> {
    let line = |token: &Token| source.line(token.span.start as usize);
    let indent = |token: &Token| token.span.start as usize - line(token).1.start;
    let is_operand = |token: &Token| is_name(token) && !is_operator(source.slice(token.span));
    let lines = Vec::from_iter(tokens.chunk_by(|a, b| line(a).0 == line(b).0));
    let is_boundary = |above: &[Token], below: &[Token]| {
        let (last, first) = (&above[above.len() - 1], &below[0]);
        let is_clause = matches!(first.kind, Kind::Constant | Kind::Variable) && is_operand(first);
        let may_end = !matches!(
            tokens[0].kind,
            Kind::Constant | Kind::Variable | Kind::OpenParen
        ) || is_operand(last)
            || !matches!(last.kind, Kind::Constant | Kind::Comma | Kind::Backslash);
        let has_neck = below.iter().any(|token| source.slice(token.span) == ":-");
        let is_declaration = matches!(first.kind, Kind::Keyword(word) if word != Keyword::Arrow);
        indent(first) <= indent(&tokens[0])
            && (is_declaration || is_clause && (may_end || has_neck))
    };
    let mut rest = tokens;
    let groups = lines.chunk_by(|above, below| !is_boundary(above, below));
    groups
        .filter_map(|group| rest.split_off(..group.iter().map(|line| line.len()).sum()))
        .collect()
}
