//! What a prompt must know about text before it is a query.

use crate::syntax::{self, Keyword, Kind, Lexer, term_end};

/// Reads bytes in any encoding that a source file may be in, and makes each line end an LF. The
/// error says why they are no text.
pub fn decode(bytes: &[u8]) -> Result<String, String> {
    syntax::decode(bytes).map_err(|binary| binary.to_string())
}

/// Writes each byte that is not UTF-8 as an escape of the language, such as `\xff`.
pub fn escape_invalid(bytes: &[u8]) -> String {
    syntax::escape_invalid(bytes)
}

/// The system's words for an error, as a message gives them.
pub fn reason(error: &std::io::Error) -> String {
    crate::machine::world::reason(error)
}

/// Text as a message quotes it.
pub fn quoted(text: &str) -> String {
    syntax::quoted(text)
}

/// Whether a name may hold this character.
pub fn is_name_part(character: char) -> bool {
    character.is_ascii_alphanumeric() || syntax::is_sign(character)
}

/// Whether text holds only white space and finished comments.
pub fn is_blank(text: &str) -> bool {
    Lexer::new(0, text).next().is_none()
}

/// Whether text starts with `accumulate` or another word that belongs just after a header.
pub fn is_preamble(text: &str) -> bool {
    let first = Lexer::new(0, text).next().map(|token| token.kind);
    matches!(first, Some(Kind::Keyword(Keyword::Preamble(_))))
}

/// Whether text reads as a declaration or a rule, which belong in a module and not in a query.
pub fn is_statement(text: &str) -> bool {
    let mut depth = 0;
    Lexer::new(0, text).enumerate().any(|(index, token)| {
        match token.kind {
            Kind::Keyword(_) => return index == 0,
            Kind::OpenParen | Kind::OpenBracket => depth += 1,
            Kind::CloseParen | Kind::CloseBracket => depth -= 1,
            _ => {}
        }
        depth == 0 && &text[token.span.range()] == ":-"
    })
}

/// The whole queries in some text, each with its full stop, and the start of one more.
pub fn split_queries(mut text: &str) -> (Vec<&str>, Option<&str>) {
    let mut queries = Vec::new();
    while let Some((query, rest)) =
        term_end(text.as_bytes()).and_then(|end| text.split_at_checked(end))
    {
        if !query.ends_with('.') {
            // A string was left open, so the rest cannot be told apart from it.
            queries.push(text);
            return (queries, None);
        }
        queries.push(query);
        text = rest.trim_start_matches(|c: char| c == '.' || c.is_whitespace());
    }
    (queries, Some(text).filter(|text| !is_blank(text)))
}
