//! Tables of results, which print as text, Markdown or JSON.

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

    fn is_numeric(&self, column: usize) -> bool {
        self.rows.iter().any(|row| row[column].is_number())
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

    /// An object for each row. Its keys are the columns in lower case, with `_` between words.
    pub fn to_json(&self) -> Value {
        let key = |column: &&str| column.to_lowercase().replace([' ', '-'], "_");
        let object = |row: &Vec<Value>| -> Map<_, _> {
            self.columns.iter().map(key).zip(row.iter().cloned()).collect()
        };
        self.rows.iter().map(object).collect()
    }
}

fn cell_text(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Null => "-".into(),
        Value::Number(number) if number.is_f64() => {
            let rounded = format!("{:.3}", number.as_f64().unwrap_or_default());
            rounded.trim_end_matches('0').trim_end_matches('.').into()
        }
        other => other.to_string(),
    }
}

/// Keeps text as text. An underscore inside a word needs no escape, and reads better without.
pub fn escape_markdown(text: &str) -> String {
    let mut escaped = String::new();
    for next in text.chars() {
        let opens_word = !escaped.ends_with(char::is_alphanumeric);
        if "\\`*[]<>|&".contains(next) || (next == '_' && opens_word) {
            escaped.push('\\');
        }
        escaped.push(if next == '\n' { ' ' } else { next });
    }
    escaped
}
