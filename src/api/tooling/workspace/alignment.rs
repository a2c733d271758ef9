//! A text as it is written, lined up with the text that the checker reads.
//!
//! The checker reads LF for any line end, no byte-order mark, and ASCII for characters pasted from
//! a PDF. So in `ﬁrst X.` the variable is at column 6, and at offset 6 of `first X.` rather than 5.

use super::LineColumn;
use crate::syntax::plain_spelling;

pub(super) struct Alignment {
    /// Offsets in the checker's text with their places in the written one. From each to the next,
    /// every character but the last is one byte and one column. The last anchor is the end.
    anchors: Vec<(u32, LineColumn)>,
}

impl Alignment {
    pub fn new(written: &str, read: &str) -> Alignment {
        let (mut offset, mut place) = (0, LineColumn { line: 1, column: 1 });
        let mut anchors = vec![(0, place)];
        for (index, character) in written.char_indices() {
            let (before, rest) = written.split_at(index);
            if rest.starts_with("\r\n") {
                continue;
            }
            let length = match character {
                // An editor sees two line ends in CR CR LF, and the checker one.
                '\n' if before.ends_with("\r\r") => 0,
                '\n' | '\r' => 1,
                _ if read
                    .get(offset..)
                    .is_some_and(|read| read.starts_with(character)) =>
                {
                    character.len_utf8()
                }
                _ => plain_spelling(character).map_or(0, str::len),
            };
            offset = read.len().min(offset + length);
            place = match character {
                '\n' | '\r' => LineColumn {
                    line: place.line + 1,
                    column: 1,
                },
                _ => LineColumn {
                    column: place.column + 1,
                    ..place
                },
            };
            if length != 1 || place.column == 1 {
                anchors.push((offset as u32, place));
            }
        }
        anchors.push((offset as u32, place));
        Alignment { anchors }
    }

    pub fn place(&self, offset: u32) -> LineColumn {
        let after = self.anchors.partition_point(|&(start, _)| start <= offset);
        let (start, place) = self.anchors[after - 1];
        LineColumn {
            column: place.column + (offset - start) as usize,
            ..place
        }
    }

    /// A place beyond the end of its line, or of the text, is at that end.
    pub fn offset(&self, place: LineColumn) -> u32 {
        let after = self
            .anchors
            .partition_point(|&(_, start)| start <= place)
            .max(1);
        let (offset, start) = self.anchors[after - 1];
        let Some(&(next, _)) = self.anchors.get(after) else {
            return offset;
        };
        let room = (next - offset).saturating_sub(u32::from(after + 1 < self.anchors.len()));
        let ahead = if start.line < place.line {
            usize::MAX
        } else {
            place.column.saturating_sub(start.column)
        };
        offset + ahead.min(room as usize) as u32
    }
}

#[cfg(test)]
mod tests {
    use super::{Alignment, LineColumn};
    use crate::syntax::{decode, tidy};

    #[test]
    fn a_name_is_found_where_it_is_written() {
        for (written, line, column) in [
            ("a\nb X.", 2, 3),
            ("a\r\n\r\nb X.\r\n", 3, 3),
            ("a\rb X.", 2, 3),
            ("a\r\r\nb X.", 3, 3),
            ("\u{feff}b X.", 1, 4),
            ("/* é😀ﬁ */ X.", 1, 11),
            ("ﬁrst\u{a0}\u{200b}X.", 1, 7),
            ("a\u{2028}X.", 1, 3),
        ] {
            let read = tidy(decode(written.as_bytes()).unwrap());
            let alignment = Alignment::new(written, &read);
            let (offset, place) = (read.find('X').unwrap() as u32, LineColumn { line, column });
            assert_eq!(alignment.place(offset), place, "{written:?}");
            assert_eq!(alignment.offset(place), offset, "{written:?}");
        }
    }

    #[test]
    fn a_place_beyond_an_end_is_at_that_end() {
        let alignment = Alignment::new("ab\r\ncd", "ab\ncd");
        let offset = |line, column| alignment.offset(LineColumn { line, column });
        assert_eq!(
            [offset(1, 9), offset(2, 3), offset(2, 9), offset(9, 1)],
            [2, 5, 5, 5]
        );
    }
}
