//! One value of a report, and its spelling in each format.

use serde_json::Value;

use super::Timing;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Datum {
    Text(String),
    Count(u64),
    Ratio(f64),
    Seconds(f64),
    /// Milliseconds and their spread to people, and the median in seconds to programs.
    Timed(Timing),
    /// A value that could not be measured.
    Missing,
}

impl Datum {
    /// `value / base`, which is missing if the base is zero.
    pub fn ratio(value: u64, base: u64) -> Datum {
        match base {
            0 => Datum::Missing,
            _ => Datum::Ratio(value as f64 / base as f64),
        }
    }

    pub fn as_ratio(&self) -> Option<f64> {
        match self {
            Datum::Ratio(ratio) => Some(*ratio),
            _ => None,
        }
    }

    pub(super) fn is_text(&self) -> bool {
        matches!(self, Datum::Text(_))
    }

    /// The form for people. Text stays on one line and cannot drive the terminal.
    pub fn readable(&self) -> String {
        match self {
            Datum::Text(text) => printable(text),
            Datum::Count(count) => with_separators(*count),
            Datum::Ratio(ratio) => format!("{ratio:.2}"),
            Datum::Seconds(seconds) => format!("{seconds:.4}"),
            Datum::Timed(timing) => match timing.spread() {
                Some(spread) => format!("{:.2} ±{:2.0}%", 1000.0 * timing.median, 100.0 * spread),
                None => format!("{:.2}", 1000.0 * timing.median),
            },
            Datum::Missing => "-".to_owned(),
        }
    }

    pub(super) fn csv(&self) -> String {
        match self {
            // A spreadsheet takes a cell with a leading apostrophe as text.
            Datum::Text(text) if could_be_formula(text) => format!("'{text}"),
            Datum::Text(text) => text.clone(),
            Datum::Count(count) => count.to_string(),
            Datum::Ratio(number) | Datum::Seconds(number) => format!("{number:.6}"),
            Datum::Timed(timing) => Datum::Seconds(timing.median).csv(),
            Datum::Missing => String::new(),
        }
    }

    pub fn json(&self) -> Value {
        match self {
            Datum::Text(text) => text.as_str().into(),
            Datum::Count(count) => (*count).into(),
            Datum::Ratio(number) | Datum::Seconds(number) => (*number).into(),
            Datum::Timed(timing) => timing.median.into(),
            Datum::Missing => Value::Null,
        }
    }
}

impl From<&str> for Datum {
    fn from(text: &str) -> Datum {
        Datum::Text(text.to_owned())
    }
}

impl From<String> for Datum {
    fn from(text: String) -> Datum {
        Datum::Text(text)
    }
}

impl From<u64> for Datum {
    fn from(count: u64) -> Datum {
        Datum::Count(count)
    }
}

impl<T: Into<Datum>> From<Option<T>> for Datum {
    fn from(value: Option<T>) -> Datum {
        value.map_or(Datum::Missing, Into::into)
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
        let shown = [0, 999, 1000, 12_000_045].map(|count| Datum::Count(count).readable());
        assert_eq!(shown, ["0", "999", "1,000", "12,000,045"]);
        assert_eq!(Datum::Count(12_000_045).csv(), "12000045");
    }

    #[test]
    fn text_cannot_become_a_formula() {
        for text in ["=1+1", "+a", "-a", "@sum", "\t=1", "\r=1", "  =1"] {
            assert_eq!(Datum::from(text).csv(), format!("'{text}"));
        }
        assert_eq!(Datum::from("a=b").csv(), "a=b");
    }

    #[test]
    fn text_cannot_drive_the_terminal() {
        assert_eq!(Datum::from("a\x1b[2J\nb").readable(), "a [2J b");
    }

    #[test]
    fn a_ratio_to_zero_is_missing() {
        assert_eq!(Datum::ratio(3, 2), Datum::Ratio(1.5));
        assert_eq!(Datum::ratio(3, 0), Datum::Missing);
    }
}
