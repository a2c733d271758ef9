//! Rows of cells under named columns.

use comfy_table::{CellAlignment, presets};
use serde_json::Value;

use super::Datum;

/// How a report is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    /// Aligned columns, which are also Markdown
    #[default]
    Table,
    /// Comma-separated values under a header line
    Csv,
    /// A list with one object for each row
    Json,
}

/// A column's name is its heading, its CSV header and its JSON key.
#[derive(Clone, Debug)]
pub(crate) struct Table {
    columns: Vec<String>,
    rows: Vec<Vec<Datum>>,
}

/// A row that names its own columns. A table can be collected from rows that name the same.
#[derive(Default)]
pub(crate) struct Record(Vec<(String, Datum)>);

impl Record {
    pub fn new(column: impl Into<String>, value: impl Into<Datum>) -> Record {
        Record(vec![(column.into(), value.into())])
    }

    pub fn with(self, column: impl Into<String>, value: impl Into<Datum>) -> Record {
        self.and(Record::new(column, value))
    }

    pub fn and(mut self, more: Record) -> Record {
        self.0.extend(more.0);
        self
    }
}

impl FromIterator<Record> for Table {
    fn from_iter<Records: IntoIterator<Item = Record>>(records: Records) -> Table {
        let (mut columns, mut rows) = (Vec::new(), Vec::new());
        for Record(entries) in records {
            let (names, row): (Vec<_>, Vec<_>) = entries.into_iter().unzip();
            debug_assert!(rows.is_empty() || names == columns);
            columns = names;
            rows.push(row);
        }
        Table { columns, rows }
    }
}

impl Table {
    pub fn new(columns: impl IntoIterator<Item = impl Into<String>>) -> Table {
        Table {
            columns: columns.into_iter().map(Into::into).collect(),
            rows: Vec::new(),
        }
    }

    /// Adds a row. Columns beyond its last cell are missing.
    pub fn push(&mut self, cells: impl IntoIterator<Item = Datum>) {
        let mut row: Vec<Datum> = cells.into_iter().collect();
        debug_assert!(row.len() <= self.columns.len());
        row.resize(self.columns.len(), Datum::Missing);
        self.rows.push(row);
    }

    /// The whole table, ending in a newline.
    pub fn render(&self, format: Format) -> String {
        match format {
            Format::Table => self.aligned(),
            Format::Csv => self.csv(),
            Format::Json => format!("{:#}\n", self.json()),
        }
    }

    fn aligned(&self) -> String {
        let mut table = comfy_table::Table::new();
        table.load_style(presets::ASCII_MARKDOWN);
        table.set_header(&self.columns);
        for row in &self.rows {
            table.add_row(row.iter().map(Datum::readable));
        }
        for (index, column) in table.column_iter_mut().enumerate() {
            if self.holds_numbers(index) {
                column.set_cell_alignment(CellAlignment::Right);
            }
        }
        format!("{table}\n")
    }

    fn holds_numbers(&self, column: usize) -> bool {
        let mut cells = self.rows.iter().map(|row| &row[column]);
        cells.any(|cell| !cell.is_text() && *cell != Datum::Missing)
    }

    fn csv(&self) -> String {
        const IN_MEMORY: &str = "rows of one length can be written to memory";
        let header = self.columns.iter().map(|name| Datum::from(name.as_str()));
        let mut writer = csv::Writer::from_writer(Vec::new());
        for row in std::iter::once(&header.collect()).chain(&self.rows) {
            writer
                .write_record(row.iter().map(Datum::csv))
                .expect(IN_MEMORY);
        }
        String::from_utf8_lossy(&writer.into_inner().expect(IN_MEMORY)).into_owned()
    }

    fn json(&self) -> Value {
        let object = |row: &Vec<Datum>| -> Value {
            let keys = self.columns.iter().cloned();
            keys.zip(row.iter().map(Datum::json)).collect()
        };
        self.rows.iter().map(object).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample() -> Table {
        let mut table = Table::new(["name", "nodes", "ratio"]);
        table.push(["=a, \"b\"".into(), 1234.into(), Datum::ratio(3, 2)]);
        table.push(["c".into()]);
        table
    }

    #[test]
    fn numbers_align_to_the_right() {
        let expected = "\
| name    | nodes | ratio |
|---------|-------|-------|
| =a, \"b\" | 1,234 |  1.50 |
| c       |     - |     - |
";
        assert_eq!(sample().render(Format::Table), expected);
    }

    #[test]
    fn csv_quotes_text_and_leaves_missing_cells_empty() {
        let expected = "name,nodes,ratio\n\"'=a, \"\"b\"\"\",1234,1.500000\nc,,\n";
        assert_eq!(sample().render(Format::Csv), expected);
    }

    #[test]
    fn json_keeps_text_as_it_is() {
        let read: Value = serde_json::from_str(&sample().render(Format::Json)).unwrap();
        let expected = serde_json::json!([
            {"name": "=a, \"b\"", "nodes": 1234, "ratio": 1.5},
            {"name": "c", "nodes": null, "ratio": null},
        ]);
        assert_eq!(read, expected);
    }
}
