//! Source files and places in them.

use std::fmt;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use crate::typed::Position;

/// The file number of text that belongs to no module: a query, or a term being read.
pub(crate) const QUERY_FILE: u32 = u32::MAX;

/// A range of bytes in one source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Span {
    pub file: u32,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(file: u32, range: Range<usize>) -> Span {
        Span {
            file,
            start: range.start as u32,
            end: range.end as u32,
        }
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span {
            end: last.end,
            ..self
        }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn position(self) -> Position {
        Position {
            file: self.file,
            offset: self.start,
        }
    }
}

/// A place as people count it: lines and characters, both from 1. Line 0 is the file as a whole.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Location {
    pub file: String,
    pub line: usize,
    pub column: usize,
}

impl fmt::Display for Location {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.line {
            0 => write!(out, "{}", self.file),
            line => write!(out, "{}:{line}:{}", self.file, self.column),
        }
    }
}

#[derive(Debug)]
pub(crate) struct Source {
    pub file: u32,
    pub name: String,
    pub text: String,
    /// Offsets, in order, at which a statement starts even if the one before has no full stop.
    pub restarts: Vec<u32>,
    line_starts: OnceLock<Vec<u32>>,
}

impl Source {
    /// The longest text that is accepted, in bytes. It keeps offsets and node numbers in 32 bits.
    pub const MAX_BYTES: usize = 256 << 20;

    pub fn new(file: u32, name: impl Into<String>, text: String) -> Source {
        Source {
            file,
            name: name.into(),
            text,
            restarts: Vec::new(),
            line_starts: OnceLock::new(),
        }
    }

    /// Whether it is part of a program, and not a query or a term being read.
    pub fn is_file(&self) -> bool {
        self.file != QUERY_FILE
    }

    #[inline]
    pub fn slice(&self, span: Span) -> &str {
        &self.text[span.range()]
    }

    /// Whether only blanks come before `span` on its line, which is not the first.
    pub fn starts_line(&self, span: Span) -> bool {
        let before = &self.text[..span.start as usize];
        before.trim_end_matches([' ', '\t']).ends_with('\n')
    }

    /// The number of the line that holds `offset`, and its bytes without the line end.
    pub fn line(&self, offset: usize) -> (usize, Range<usize>) {
        let starts = self.line_starts.get_or_init(|| {
            let breaks = self.text.match_indices('\n');
            std::iter::once(0)
                .chain(breaks.map(|(at, _)| at as u32 + 1))
                .collect()
        });
        let number = starts.partition_point(|&start| start as usize <= offset);
        let end = starts
            .get(number)
            .map_or(self.text.len(), |&next| next as usize - 1);
        (number, starts[number - 1] as usize..end)
    }

    pub fn locate(&self, offset: usize) -> Location {
        let (line, bytes) = self.line(offset);
        let before = self.text.get(bytes.start..offset).unwrap_or_default();
        Location {
            file: self.name.clone(),
            line,
            column: before.chars().count() + 1,
        }
    }
}

/// The files of a program, and perhaps a query. Cloning shares the texts.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sources {
    files: Arc<Vec<Arc<Source>>>,
    query: Option<Arc<Source>>,
}

impl Sources {
    pub fn add(&mut self, name: impl Into<String>, text: String) -> Arc<Source> {
        self.add_with_restarts(name, text, Vec::new())
    }

    pub fn add_with_restarts(
        &mut self,
        name: impl Into<String>,
        text: String,
        restarts: Vec<u32>,
    ) -> Arc<Source> {
        let source = Source::new(self.files.len() as u32, name, text);
        let source = Arc::new(Source { restarts, ..source });
        Arc::make_mut(&mut self.files).push(source.clone());
        source
    }

    pub fn with_query(&self, query: Source) -> Sources {
        Sources {
            files: self.files.clone(),
            query: Some(Arc::new(query)),
        }
    }

    /// The files, in the order of their numbers.
    pub fn files(&self) -> &[Arc<Source>] {
        &self.files
    }

    pub fn get(&self, file: u32) -> Option<&Source> {
        match file {
            QUERY_FILE => self.query.as_deref(),
            _ => self.files.get(file as usize).map(|source| &**source),
        }
    }

    pub fn locate(&self, at: Position) -> Location {
        match self.get(at.file) {
            Some(source) => source.locate(at.offset as usize),
            None => Location {
                file: "query".into(),
                line: 0,
                column: 0,
            },
        }
    }
}
