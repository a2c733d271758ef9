//! Diagnostics as text, in the manner of rustc.

use std::ops::Range;

use annotate_snippets::{
    Annotation, AnnotationKind, Element, Group, Level, Origin, Renderer, Snippet,
};

use super::{Diagnostic, Diagnostics, Severity, Source, Span};

/// A line of more bytes than this is shown only in part.
const WIDEST_LINE: usize = 140;
/// How much of such a line is shown before the fault.
const LEAD_IN: usize = 40;
/// A span over more lines than this is underlined on its first line alone.
const TALLEST_SPAN: usize = 4;

/// An underlined stretch of text.
#[derive(Clone, Copy)]
struct Mark<'a> {
    kind: AnnotationKind,
    span: Span,
    label: &'a str,
}

impl<'a> Mark<'a> {
    fn annotation(self, range: Range<usize>) -> Annotation<'a> {
        let label = Some(self.label).filter(|label| !label.is_empty());
        self.kind.span(range).label(label)
    }
}

impl Diagnostics {
    /// Every message, each followed by an empty line but the last.
    pub fn render(&self, colour: bool) -> String {
        let renderer = if colour {
            Renderer::styled()
        } else {
            Renderer::plain()
        };
        let renderer = renderer.term_width(2 * WIDEST_LINE);
        let mut groups: Vec<_> = self
            .iter()
            .map(|diagnostic| self.group(diagnostic))
            .collect();
        if self.cut_short {
            let title = "there are more, which are not shown";
            groups.push(Group::with_title(Level::NOTE.primary_title(title)));
        }
        let texts = groups
            .into_iter()
            .map(|group| without_empty_origins(&renderer.render(&[group])));
        texts.collect::<Vec<_>>().join("\n")
    }

    fn group<'a>(&'a self, diagnostic: &'a Diagnostic) -> Group<'a> {
        let level = match diagnostic.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
        };
        let detail = &diagnostic.detail;
        let primary = diagnostic.span.map(|span| Mark {
            kind: AnnotationKind::Primary,
            span,
            label: &detail.label,
        });
        let related = detail.related.iter().map(|(span, label)| Mark {
            kind: AnnotationKind::Context,
            span: *span,
            label,
        });
        let mut marks: Vec<_> = primary.into_iter().chain(related).collect();
        let first_file = marks.first().map(|mark| mark.span.file);
        marks.sort_by_key(|mark| Some(mark.span.file).filter(|&file| Some(file) != first_file));
        let excerpts = marks
            .chunk_by(|a, b| a.span.file == b.span.file)
            .filter_map(|marks| Some(excerpt(self.sources.get(marks[0].span.file)?, marks)));
        Group::with_title(level.primary_title(&diagnostic.message))
            .elements(excerpts.flatten())
            .elements(detail.notes.iter().map(|note| Level::NOTE.message(note)))
            .elements(detail.help.iter().map(|help| Level::HELP.message(help)))
    }
}

/// Drops the bare `:::` that is drawn above a clipped line, whose place has been given apart.
fn without_empty_origins(text: &str) -> String {
    let is_bare =
        |line: &&str| line.trim_end_matches("\u{1b}[0m").ends_with("::: ") && !line.contains('|');
    text.lines()
        .filter(|line| !is_bare(line))
        .flat_map(|line| [line, "\n"])
        .collect()
}

/// Shows marks that are all in `source`.
fn excerpt<'a>(source: &'a Source, marks: &[Mark<'a>]) -> Vec<Element<'a>> {
    let ranges: Vec<_> = marks
        .iter()
        .map(|mark| underlined(source, mark.span))
        .collect();
    let start = ranges.iter().map(|range| range.start).min().unwrap_or(0);
    let end = ranges.iter().map(|range| range.end).max().unwrap_or(0);
    let ((first_line, first), (_, last)) = (source.line(start), source.line(end));
    let text = &source.text[first.start..last.end];
    if text.len() <= 100 * WIDEST_LINE && text.lines().all(|line| line.len() <= WIDEST_LINE) {
        let shifted = ranges
            .iter()
            .map(|range| range.start - first.start..range.end - first.start);
        let snippet = Snippet::source(text)
            .path(&source.name)
            .line_start(first_line);
        let annotations = marks
            .iter()
            .zip(shifted)
            .map(|(mark, range)| mark.annotation(range));
        return vec![snippet.annotations(annotations).into()];
    }
    match marks {
        [mark] => clipped(source, *mark),
        _ => marks
            .iter()
            .flat_map(|mark| excerpt(source, &[*mark]))
            .collect(),
    }
}

fn underlined(source: &Source, span: Span) -> Range<usize> {
    let (start, end) = (
        floor(&source.text, span.start as usize),
        floor(&source.text, span.end as usize),
    );
    let ((first_line, first), (last_line, _)) = (source.line(start), source.line(end));
    if last_line - first_line < TALLEST_SPAN {
        start..end
    } else {
        start..first.end
    }
}

/// Shows the part of a long line that is near the mark.
fn clipped<'a>(source: &'a Source, mark: Mark<'a>) -> Vec<Element<'a>> {
    let marked = underlined(source, mark.span);
    let (number, line) = source.line(marked.start);
    let start = floor(&source.text, marked.start.saturating_sub(LEAD_IN)).max(line.start);
    let end = floor(&source.text, start + 2 * LEAD_IN).min(line.end);
    let ellipsis = |cut: bool| if cut { "..." } else { "" };
    let (before, after) = (ellipsis(start > line.start), ellipsis(end < line.end));
    let text = format!("{before}{}{after}", &source.text[start..end]);
    let shift = |offset: usize| offset.min(end) - start + before.len();
    let origin = Origin::path(&source.name)
        .line(number)
        .char_column(source.locate(marked.start).column);
    let snippet = Snippet::source(text)
        .line_start(number)
        .annotation(mark.annotation(shift(marked.start)..shift(marked.end)));
    vec![origin.into(), snippet.into()]
}

/// The last character boundary at or before `offset`.
fn floor(text: &str, offset: usize) -> usize {
    (0..=offset.min(text.len()))
        .rfind(|&at| text.is_char_boundary(at))
        .unwrap_or(0)
}
