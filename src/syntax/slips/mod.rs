//! The syntax of Prolog, Elpi and ML, recognised in a statement that has been found faulty.
//!
//! Such a statement often parses as something absurd: `X \= 1` starts an abstraction over `X`. So
//! its tokens are searched for the habit behind it, and that error replaces all the others. A
//! sound statement is never searched, so no name is taken from any program.

mod statements;
mod terms;

use std::ops::Range;

use super::{Diagnostic, Kind, Source, Span, Token};
pub(super) use statements::in_declaration;

/// How far a search for a closing bracket goes, and how many tokens a suggestion repeats.
const REACH: usize = 200;

/// What the program makes of a name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Standing {
    Undeclared,
    Operator,
    /// It takes this many arguments, of which the first is no goal.
    Takes(usize),
    Other,
}

pub(crate) struct Slip {
    pub error: Diagnostic,
    /// The constants that the statement was to declare. Their uses are not at fault.
    pub meant_to_declare: Option<Span>,
    /// The offset up to which the text was meant as a comment. Its sentences are not at fault.
    pub prose_end: u32,
}

/// The first slip in a faulty statement.
pub(crate) fn find(
    source: &Source,
    tokens: &[Token],
    standing: &dyn Fn(&str) -> Standing,
) -> Option<Slip> {
    let suspect = Suspect {
        source,
        tokens,
        standing,
    };
    let mut indices = 0..tokens.len();
    let comment = || (0..tokens.len()).find_map(|index| suspect.comment(index));
    let other = || {
        let within = |index| suspect.operator(index).or_else(|| suspect.construct(index));
        suspect
            .opening()
            .or_else(|| indices.find_map(within))
            .map(Slip::from)
    };
    suspect.declaration().or_else(comment).or_else(other)
}

impl From<Diagnostic> for Slip {
    fn from(error: Diagnostic) -> Slip {
        Slip {
            error,
            meant_to_declare: None,
            prose_end: 0,
        }
    }
}

/// Like [`find`], for a clause when the declarations are not known yet. It takes each word to be declared,
/// unless it starts the statement.
pub(super) fn find_in_text(source: &Source, tokens: &[Token]) -> Option<Slip> {
    let first = tokens
        .first()
        .filter(|first| !matches!(first.kind, Kind::Keyword(_)))?;
    let first = source.slice(first.span);
    find(
        source,
        tokens,
        &|name| match name == first && !is_applied(tokens) || !name.starts_with(char::is_alphabetic)
        {
            true => Standing::Undeclared,
            false => Standing::Other,
        },
    )
}

fn is_applied(tokens: &[Token]) -> bool {
    tokens
        .get(1)
        .is_some_and(|next| next.kind == Kind::OpenParen)
}

/// A faulty statement.
struct Suspect<'a> {
    source: &'a Source,
    tokens: &'a [Token],
    standing: &'a dyn Fn(&str) -> Standing,
}

impl Suspect<'_> {
    /// The text of a token, which is empty if there is none.
    fn word(&self, index: usize) -> &str {
        let token = self.tokens.get(index);
        token.map_or("", |token| self.source.slice(token.span))
    }

    fn kind(&self, index: usize) -> Kind {
        self.tokens
            .get(index)
            .map_or(Kind::FullStop, |token| token.kind)
    }

    fn span(&self, range: Range<usize>) -> Span {
        self.tokens[range.start]
            .span
            .to(self.tokens[range.end - 1].span)
    }

    fn text(&self, range: Range<usize>) -> &str {
        self.source.slice(self.span(range))
    }

    fn is_undeclared(&self, index: usize) -> bool {
        self.kind(index) == Kind::Constant
            && (self.standing)(self.word(index)) == Standing::Undeclared
    }

    fn is_name(&self, index: usize) -> bool {
        self.kind(index) == Kind::Variable
            || self.kind(index) == Kind::Constant
                && self.word(index).starts_with(char::is_alphabetic)
    }

    /// Whether the token before `index` ends an operand.
    fn follows_operand(&self, index: usize) -> bool {
        index > 0
            && match self.kind(index - 1) {
                Kind::Constant => {
                    self.is_name(index - 1)
                        && (self.standing)(self.word(index - 1)) != Standing::Operator
                }
                Kind::Variable | Kind::Int | Kind::Real | Kind::String => true,
                kind => matches!(kind, Kind::CloseParen | Kind::CloseBracket),
            }
    }

    /// The span of `spelling`, if the text has it from the token `index` on.
    fn spells(&self, index: usize, spelling: &str) -> Option<Span> {
        let Span { file, start, .. } = self.tokens[index].span;
        let start = start as usize;
        let is_there = self.source.text[start..].starts_with(spelling);
        is_there.then(|| Span::new(file, start..start + spelling.len()))
    }

    fn has(&self, word: &str) -> bool {
        (0..self.tokens.len().min(REACH)).any(|index| self.word(index) == word)
    }

    /// Cuts a range of tokens at each separator that is outside brackets.
    fn split(&self, range: Range<usize>, is_separator: impl Fn(&str) -> bool) -> Vec<Range<usize>> {
        let (mut parts, mut start, mut depth) = (Vec::new(), range.start, 0);
        for index in range.clone() {
            depth += self.kind(index).nesting();
            if depth == 0 && is_separator(self.word(index)) {
                parts.push(start..index);
                start = index + 1;
            }
        }
        parts.push(start..range.end);
        parts
    }
}
