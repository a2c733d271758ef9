//! The protocol's positions, which count lines and UTF-16 code units from 0.

use std::sync::Arc;

use lsp_types::{Position, Range};

use crate::{LineColumn, Location};

/// A text with its lines, which end in LF, CR LF or CR.
pub(super) struct Lines {
    text: Arc<str>,
    starts: Vec<usize>,
}

impl Lines {
    pub fn new(text: Arc<str>) -> Lines {
        let ends = text.match_indices(['\n', '\r']).map(|(at, _)| at);
        let after_ends = ends
            .filter(|&at| !text[at..].starts_with("\r\n"))
            .map(|at| at + 1);
        let starts = [0].into_iter().chain(after_ends).collect();
        Lines { text, starts }
    }

    /// The text with `new` in place of `range`.
    pub fn edited(&self, range: Range, new: &str) -> String {
        let [start, end] = [range.start, range.end].map(|position| {
            let (line_start, before) = self.before(position);
            line_start + before.len()
        });
        [&self.text[..start], new, &self.text[end.max(start)..]].concat()
    }

    /// `new` with the line ends of this text.
    pub fn in_style(&self, new: &str) -> String {
        match self.text.contains("\r\n") {
            true => new.replace('\n', "\r\n"),
            false => new.to_owned(),
        }
    }

    pub fn place(&self, position: Position) -> LineColumn {
        LineColumn {
            line: position.line as usize + 1,
            column: self.before(position).1.chars().count() + 1,
        }
    }

    pub fn range(&self, location: &Location) -> Range {
        let [start, end] = [location.start, location.end].map(|place| {
            let before = self.line(place.line - 1).1.chars().take(place.column - 1);
            Position::new(
                place.line as u32 - 1,
                before.map(char::len_utf16).sum::<usize>() as u32,
            )
        });
        Range::new(start, end)
    }

    /// Where a line starts, and its text without its end. After the last, lines are empty.
    fn line(&self, number: usize) -> (usize, &str) {
        let start_of = |number| self.starts.get(number).copied().unwrap_or(self.text.len());
        let (start, end) = (start_of(number), start_of(number + 1));
        (start, self.text[start..end].trim_end_matches(['\n', '\r']))
    }

    /// Where the line of `position` starts, and the part of it before the position.
    fn before(&self, position: Position) -> (usize, &str) {
        let (start, line) = self.line(position.line as usize);
        let mut units = 0;
        let end = line.find(|character: char| {
            units += character.len_utf16();
            units > position.character as usize
        });
        (start, &line[..end.unwrap_or(line.len())])
    }
}
