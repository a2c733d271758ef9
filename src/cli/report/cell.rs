//! One value of a report, and its spelling in each format.

use serde_json::Value;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Cell {
    Text(String),
    Count(u64),
    Ratio(f64),
    Seconds(f64),
    /// A value that could not be measured.
    Missing,
}

impl Cell {
    /// `value / base`, which is missing if the base is zero.
    pub fn ratio(value: u64, base: u64) -> Cell {
        match base {
            0 => Cell::Missing,
            _ => Cell::Ratio(value as f64 / base as f64),
        }
    }

    pub(super) fn is_text(&self) -> bool {
        matches!(self, Cell::Text(_))
    }

    /// The form for people. Text stays on one line and cannot drive the terminal.
    pub fn readable(&self) -> String {
        match self {
            Cell::Text(text) => printable(text),
            Cell::Count(count) => with_separators(*count),
            Cell::Ratio(ratio) => format!("{ratio:.2}"),
            Cell::Seconds(seconds) => format!("{seconds:.4}"),
            Cell::Missing => "-".to_owned(),
        }
    }

    pub(super) fn csv(&self) -> String {
        match self {
            // A spreadsheet takes a cell with a leading apostrophe as text.
            Cell::Text(text) if could_be_formula(text) => format!("'{text}"),
            Cell::Text(text) => text.clone(),
            Cell::Count(count) => count.to_string(),
            Cell::Ratio(number) | Cell::Seconds(number) => format!("{number:.6}"),
            Cell::Missing => String::new(),
        }
    }

    pub fn json(&self) -> Value {
        match self {
            Cell::Text(text) => text.as_str().into(),
            Cell::Count(count) => (*count).into(),
            Cell::Ratio(number) | Cell::Seconds(number) => (*number).into(),
            Cell::Missing => Value::Null,
        }
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Cell {
        Cell::Text(text.to_owned())
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Cell {
        Cell::Text(text)
    }
}

impl From<u64> for Cell {
    fn from(count: u64) -> Cell {
        Cell::Count(count)
    }
}

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Cell {
        value.map_or(Cell::Missing, Into::into)
    }
}

/// The text with a space for each character that a terminal would obey or XML forbids.
pub(super) fn printable(text: &str) -> String {
    text.replace(
        |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'),
        " ",
    )
}

fn could_be_formula(text: &str) -> bool {
    text.starts_with(['\t', '\r', '\n']) || text.trim_start().starts_with(['=', '+', '-', '@'])
}

fn with_separators(count: u64) -> String {
    match count {
        0..1000 => count.to_string(),
        _ => format!("{},{:03}", with_separators(count / 1000), count % 1000),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_are_grouped_only_for_people() {
        let shown = [0, 999, 1000, 12_000_045].map(|count| Cell::Count(count).readable());
        assert_eq!(shown, ["0", "999", "1,000", "12,000,045"]);
        assert_eq!(Cell::Count(12_000_045).csv(), "12000045");
    }

    #[test]
    fn text_cannot_become_a_formula() {
        for text in ["=1+1", "+a", "-a", "@sum", "\t=1", "\r=1", "  =1"] {
            assert_eq!(Cell::from(text).csv(), format!("'{text}"));
        }
        assert_eq!(Cell::from("a=b").csv(), "a=b");
    }

    #[test]
    fn text_cannot_drive_the_terminal() {
        assert_eq!(Cell::from("a\x1b[2J\nb").readable(), "a [2J b");
    }

    #[test]
    fn a_ratio_to_zero_is_missing() {
        assert_eq!(Cell::ratio(3, 2), Cell::Ratio(1.5));
        assert_eq!(Cell::ratio(3, 0), Cell::Missing);
    }
}
