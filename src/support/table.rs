//! Tables of results, which print as text, Markdown, JSON or CSV.

use anyhow::Result;
use comfy_table::{CellAlignment, presets};
use itertools::Itertools;
use serde_json::{Map, Value};

pub struct Table {
    /// The table's key in JSON. Like the columns, which become keys too, it is kept for good.
    pub key: &'static str,
    pub title: String,
    pub columns: Vec<&'static str>,
    /// Numbers, strings, or null for "none".
    pub rows: Vec<Vec<Value>>,
}

/// A row of a [`Table`] from values of mixed types.
macro_rules! row {
    ($($cell:expr),* $(,)?) => { vec![$(serde_json::json!($cell)),*] };
}
pub(crate) use row;

impl Table {
    pub fn new(
        key: &'static str,
        title: impl Into<String>,
        columns: &[&'static str],
        rows: impl IntoIterator<Item = Vec<Value>>,
    ) -> Self {
        Self { key, title: title.into(), columns: columns.into(), rows: rows.into_iter().collect() }
    }

    pub fn is_numeric(&self, column: usize) -> bool {
        self.rows.iter().any(|row| row[column].is_number())
    }

    pub fn is_blank(&self, column: usize) -> bool {
        self.rows.iter().all(|row| row[column].is_null())
    }

    /// For people. Programs want the same keys every time.
    pub fn drop_blank_columns(&mut self) {
        for column in (0..self.columns.len()).rev() {
            if self.is_blank(column) {
                self.columns.remove(column);
                self.rows.iter_mut().for_each(|row| drop(row.remove(column)));
            }
        }
    }

    pub fn to_text(&self) -> String {
        let mut table = comfy_table::Table::new();
        table.load_style(presets::NOTHING).set_header(&self.columns);
        table.add_rows(self.rows.iter().map(|row| row.iter().map(cell_text)));
        for (index, column) in table.column_iter_mut().enumerate() {
            column.set_padding((2, 0));
            if self.is_numeric(index) {
                column.set_cell_alignment(CellAlignment::Right);
            }
        }
        format!("{}\n{}\n", self.title, table.trim_fmt())
    }

    pub fn to_markdown(&self) -> String {
        let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
        let rule = |index| if self.is_numeric(index) { "---:" } else { "---" }.to_owned();
        let head = line(self.columns.iter().map(|column| escape_markdown(column)).collect());
        let cells = |row: &Vec<Value>| row.iter().map(|v| escape_markdown(&cell_text(v))).collect();
        let body = self.rows.iter().map(|row| line(cells(row))).join("");
        let rules = line((0..self.columns.len()).map(rule).collect());
        format!("## {}\n\n{head}{rules}{body}", escape_markdown(&self.title))
    }

    /// The columns in lower case, with `_` between words.
    fn keys(&self) -> impl Iterator<Item = String> {
        self.columns.iter().map(|column| column.to_lowercase().replace([' ', '-'], "_"))
    }

    fn objects(&self) -> impl Iterator<Item = Map<String, Value>> {
        self.rows.iter().map(|row| self.keys().zip(row.iter().cloned()).collect())
    }

    /// An object for each row.
    pub fn to_json(&self) -> Value {
        self.objects().collect()
    }
}

/// All the tables as one rectangle, since that is all that a CSV reader takes. The first column
/// names each row's table, and the others are the JSON keys of all of them.
pub fn tables_to_csv(tables: &[Table]) -> Result<String> {
    let keys = tables.iter().flat_map(Table::keys).unique().collect_vec();
    let rows = tables.iter().flat_map(|table| table.objects().map(|row| (table.key, row)));
    write_csv(&keys, rows)
}

/// A result that has no table, as one row of the same form.
pub fn facts_to_csv(facts: &Value) -> Result<String> {
    let facts = facts.as_object().cloned().unwrap_or_default();
    write_csv(&facts.keys().cloned().collect_vec(), [("result", facts)].into_iter())
}

fn write_csv<'a>(
    keys: &[String],
    rows: impl Iterator<Item = (&'a str, Map<String, Value>)>,
) -> Result<String> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_field("table")?;
    writer.write_record(keys)?;
    for (table, row) in rows {
        writer.write_field(table)?;
        writer
            .write_record(keys.iter().map(|key| row.get(key).map(csv_field).unwrap_or_default()))?;
    }
    Ok(String::from_utf8(writer.into_inner()?)?)
}

/// Numbers keep all their digits. Text that a spreadsheet would run as a formula gets a `'` first.
fn csv_field(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) if text.trim_start().starts_with(['=', '+', '-', '@']) => {
            format!("'{text}")
        }
        Value::String(text) => text.clone(),
        other => other.to_string(),
    }
}

pub fn cell_text(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Null => "-".into(),
        Value::Number(number) if number.is_f64() => float_text(number.as_f64().unwrap_or_default()),
        other => other.to_string(),
    }
}

/// At least three significant digits, in scientific notation below 0.001 and from ten million.
pub fn float_text(value: f64) -> String {
    let size = value.abs();
    let zeros_after_point = |small: f64| (-small.log10()).floor() as usize;
    let decimals = match size {
        0.0 => return "0".into(),
        ..1e-3 | 1e7.. => return format!("{value:.2e}"),
        1e3.. => return format!("{value:.0}"),
        ..0.1 => zeros_after_point(size) + 3,
        // "Nearly all" must not be rounded to "all".
        0.999..0.999_999_999_999 => zeros_after_point(1.0 - size) + 2,
        _ => 3,
    };
    format!("{value:.decimals$}").trim_end_matches('0').trim_end_matches('.').into()
}

/// Keeps text as text. An underscore inside a word needs no escape, and reads better without.
pub fn escape_markdown(text: &str) -> String {
    let mut escaped = String::new();
    for next in text.chars() {
        let opens_word = !escaped.ends_with(char::is_alphanumeric);
        let opens_heading = next == '#' && escaped.trim().is_empty();
        if "\\`*[]<>|&~".contains(next) || (next == '_' && opens_word) || opens_heading {
            escaped.push('\\');
        }
        escaped.push(if matches!(next, '\n' | '\r') { ' ' } else { next });
    }
    escaped
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn floats_keep_three_significant_digits() {
        let values = [0.0, 2.5e-19, -4e-4, 0.001234, 0.0456, 0.5, 0.999_987, 100.0, 1229.7, 3.21e9];
        let expected = "0 2.50e-19 -4.00e-4 0.00123 0.0456 0.5 0.999987 100 1230 3.21e9";
        assert_eq!(values.map(float_text).join(" "), expected);
    }

    #[test]
    fn several_tables_make_one_rectangle() {
        let first =
            Table::new("a", "A", &["name", "check bits"], [row!["x", 8], row!["y", -0.125]]);
        let second = Table::new("b", "B", &["name", "note"], [row![None::<u8>, "one, \"two\""]]);
        let expected =
            "table,name,check_bits,note\na,x,8,\na,y,-0.125,\nb,,,\"one, \"\"two\"\"\"\n";
        assert_eq!(tables_to_csv(&[first, second]).unwrap(), expected);
    }

    #[test]
    fn text_is_never_a_formula() {
        for text in ["=1+1", "+1", "-x", "@SUM(A1)", "\t=1", " =1"] {
            assert_eq!(csv_field(&text.into()), format!("'{text}"));
        }
    }
}
