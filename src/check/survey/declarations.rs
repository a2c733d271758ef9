//! The sound declarations of a file as they are written, with their comments.

use std::collections::BTreeSet;

use super::super::vocabulary::Space;
use super::statements::{extent, statements};
use crate::syntax::{FileKind, Kind, Log, Meaning, Source, Span, Token, parse_file};

pub(super) struct Declarations {
    /// In the order of the text.
    pub list: Vec<Written>,
    /// Where each name is that a sound declaration or preamble line lists.
    listed: BTreeSet<u32>,
}

/// The kind or type that a declaration gives to one name.
pub(super) struct Written {
    pub name: Span,
    pub space: Space,
    pub statement: Span,
    /// The declaration for this name alone, on one line: `type s nat -> nat`.
    pub heading: String,
    /// The end of that: `nat -> nat`.
    pub ty: String,
    pub comment: Option<String>,
}

impl Declarations {
    pub fn new(source: &Source, kind: FileKind) -> Declarations {
        let mut log = Log::default();
        log.is_thorough = true;
        let file = parse_file(source, kind, "", &mut log);
        let declared = file.declarations.iter().flat_map(|one| &one.names);
        let modules = file.preamble.iter().map(|(_, name)| name);
        let listed = declared.chain(modules).map(|name| name.start).collect();

        let (mut list, mut gap_start) = (Vec::new(), 0);
        let mut parsed = file.declarations.iter().peekable();
        for tokens in statements(source) {
            let statement = extent(&tokens);
            let gap = &source.text[gap_start..statement.start as usize];
            gap_start = statement.end as usize;
            while let Some(declaration) = parsed.next_if(|one| one.names[0].start < statement.end) {
                let (space, keyword) = match &declaration.meaning {
                    Meaning::Kind(_) | Meaning::LocalKind(Some(_)) => (Space::Kinds, "kind"),
                    Meaning::Abbreviation(..) => (Space::Kinds, "typeabbrev"),
                    meaning if meaning.ty().is_some() => (Space::Constants, "type"),
                    _ => continue,
                };
                let last_name = declaration.names[declaration.names.len() - 1];
                let mut after = tokens.partition_point(|token| token.span <= last_name);
                let has_parameters = tokens[1].kind == Kind::OpenParen;
                if has_parameters {
                    let closer = tokens.iter().position(|one| one.kind == Kind::CloseParen);
                    after = closer.map_or(after, |closer| closer + 1);
                }
                let ty = on_one_line(source, &tokens[after..]);
                let comment =
                    comment_above(gap).or_else(|| comment_beside(&source.text[gap_start..]));
                list.extend(declaration.names.iter().map(|&name| Written {
                    name,
                    space,
                    statement,
                    heading: match has_parameters {
                        true => on_one_line(source, &tokens),
                        false => format!("{keyword} {} {ty}", source.slice(name)),
                    },
                    ty: ty.clone(),
                    comment: comment.clone(),
                }));
            }
        }
        Declarations { list, listed }
    }

    pub fn find(&self, space: Space, name: Span) -> Option<&Written> {
        let index = self.list.binary_search_by_key(&name, |one| one.name).ok()?;
        Some(&self.list[index]).filter(|written| written.space == space)
    }

    /// Whether the statement at `span` is a declaration or a preamble line that has parsed.
    pub fn is_sound(&self, span: Span) -> bool {
        self.listed.range(span.start..span.end).next().is_some()
    }
}

/// The tokens before the full stop, with one space wherever the text has blanks or comments.
fn on_one_line(source: &Source, tokens: &[Token]) -> String {
    let tokens = &tokens[..tokens.partition_point(|token| token.kind != Kind::FullStop)];
    let words = tokens.chunk_by(|a, b| a.span.end == b.span.start);
    Vec::from_iter(words.map(|word| source.slice(extent(word)))).join(" ")
}

/// The comment on the lines just above a statement. `gap` is the text since the one before it.
fn comment_above(gap: &str) -> Option<String> {
    // The rest of the first line belongs to the statement before.
    let (_, lines) = gap.split_once('\n')?;
    let lines = lines.trim_end_matches([' ', '\t']);
    let lines = lines.strip_suffix('\n').unwrap_or(lines);
    let is_line_comment = |line: &&str| line.trim_start().starts_with('%');
    let mut above = Vec::from_iter(lines.rsplit('\n').take_while(is_line_comment));
    above.reverse();
    if above.is_empty() {
        let block = lines.trim_end_matches([' ', '\t']).strip_suffix("*/")?;
        return prose(block.rsplit_once("/*")?.1.lines(), '*');
    }
    prose(above.into_iter(), '%')
}

/// The comment on the rest of the line that `text` starts in.
fn comment_beside(text: &str) -> Option<String> {
    let comment = text.lines().next()?.trim_start().strip_prefix('%')?;
    prose([comment].into_iter(), '%')
}

/// The words of a comment, without the `mark` that frames its lines.
fn prose<'a>(lines: impl Iterator<Item = &'a str>, mark: char) -> Option<String> {
    let bare = lines.map(|line| line.trim().trim_start_matches(mark).trim_start());
    let text = Vec::from_iter(bare).join("\n");
    Some(text.trim().to_owned()).filter(|text| !text.is_empty())
}
