//! Rows of 0 and 1. Entries may touch or be parted, and may be spelt as floats or truth values.
//! NumPy's and MATLAB's brackets are understood.

use std::borrow::Cow;

use anyhow::{Context, Result};
use itertools::Itertools;

use super::lines::{Line, is_separator, shown};
use super::require_size;
use crate::math::Bits;
use crate::support::error::refusal;

/// What NumPy and galois print after an array.
const ARRAY_ATTRIBUTES: [&str; 2] = ["dtype=", "order="];

pub fn parse(lines: &[Line]) -> Result<Vec<Bits>> {
    let mut rows = Rows::default();
    for (index, line) in lines.iter().enumerate() {
        let text = assigned_part(&line.text).filter(|_| index == 0).unwrap_or(&line.text);
        rows.read_line(text).with_context(|| line.place())?;
    }
    if rows.depth > 0 {
        return Err(refusal("a `[` is never closed", "close it with `]`"));
    }
    Ok(rows.finished)
}

/// `text` from its bracket on, if that follows `H =` or `array(`.
pub fn assigned_part(text: &str) -> Option<&str> {
    let (before, _) = text.split_once('[')?;
    before.trim_end().ends_with(['=', '(']).then(|| &text[before.len()..])
}

/// Whether the first thing inside the brackets is an entry.
pub fn starts_a_row(text: &str) -> bool {
    let mut tokens = text.split(|c| is_separator(c) || "[]".contains(c));
    tokens.find(|token| !token.is_empty()).is_none_or(|token| entries(token).is_some())
}

/// The entries in one token: a run of digits, or one value such as `1.`, `1E+00` or `True`.
pub fn entries(token: &str) -> Option<Vec<bool>> {
    if token.bytes().all(|digit| b"01_".contains(&digit)) && token.trim_matches('_') == token {
        return Some(token.bytes().filter(|&digit| digit != b'_').map(|d| d == b'1').collect());
    }
    if let Ok(truth) = token.to_ascii_lowercase().parse() {
        return Some(vec![truth]);
    }
    // Without its point or sign, `1e0` could be a hex mask.
    let value: f64 = token.parse().ok().filter(|_| token.contains(['.', '+', '-']))?;
    (value == 0.0 || value == 1.0).then(|| vec![value == 1.0])
}

/// `1,0;0,0` as `1.0 0.0`. Read as it stands, every second column would be zero.
fn with_decimal_points(line: &str) -> Cow<'_, str> {
    let cells = || line.split(|c| is_separator(c) && c != ',').filter(|c| !["", ","].contains(c));
    let is_decimal = |cell: &str| {
        let is_split = cell.starts_with("0,0") || cell.starts_with("1,0");
        is_split && entries(&cell.replacen(',', ".", 1)).is_some()
    };
    match cells().nth(1).is_some() && cells().all(is_decimal) {
        true => cells().map(|cell| cell.replace(',', ".")).join(" ").into(),
        false => line.into(),
    }
}

/// Refuses a line outside brackets in which the separators hide a cell or a row.
fn check_cells(line: &str) -> Result<()> {
    let line = line.trim_matches(is_separator);
    let is_blank = |cell: &str| cell.chars().all(is_separator);
    // Tabs also line columns up, so they mark empty cells only where blanks stand for the zeros.
    let has_gap = line.split([',', ';']).any(is_blank)
        || !line.contains('0') && line.split('\t').any(is_blank);
    if has_gap {
        return Err(refusal(
            "a cell is empty",
            "put 0 or 1 in each cell, and remove empty columns",
        ));
    }
    let has_several = |cell: &str| cell.trim_matches(is_separator).contains(is_separator);
    if line.contains(';') && line.split(';').any(has_several) {
        return Err(refusal(
            "`;` could part either entries or rows here",
            "use one separator between entries, or put rows that end in `;` inside [ ]",
        ));
    }
    Ok(())
}

/// What stands before MATLAB's `...` at the end of a line. NumPy puts the same where it leaves rows
/// out, but then on a line of its own or after a `]`.
fn continued_part(line: &str) -> Option<&str> {
    let before = line.trim_end().strip_suffix("...")?;
    (!before.trim().is_empty() && !before.contains(']')).then_some(before)
}

#[derive(Default)]
struct Rows {
    finished: Vec<Bits>,
    current: Vec<bool>,
    /// Open brackets. Inside one, `;` ends a row; inside two, a row may go on over lines.
    depth: usize,
}

impl Rows {
    fn read_line(&mut self, line: &str) -> Result<()> {
        let is_bare = self.depth == 0 && !line.contains('[');
        let line = if is_bare { with_decimal_points(line) } else { line.into() };
        if is_bare {
            check_cells(&line)?;
        }
        let continued = continued_part(&line);
        let is_delimiter = |c: char| is_separator(c) || "[]".contains(c);
        for piece in continued.unwrap_or(&line).split_inclusive(is_delimiter) {
            self.read_token(piece.trim_end_matches(is_delimiter))?;
            match piece.chars().last() {
                Some('[') => self.depth += 1,
                Some(']') => {
                    self.depth = self.depth.saturating_sub(1);
                    self.end_row()?;
                }
                Some(';') if self.depth > 0 => self.end_row()?,
                _ => {}
            }
        }
        match (self.depth, continued) {
            (1, Some(_)) | (2.., None) => Ok(()),
            (_, Some(_)) => self.read_token("..."),
            (_, None) => self.end_row(),
        }
    }

    fn read_token(&mut self, token: &str) -> Result<()> {
        if self.depth == 0 && ARRAY_ATTRIBUTES.iter().any(|name| token.starts_with(name)) {
            return Ok(());
        }
        let Some(entries) = entries(token) else {
            let remedy = match token {
                "..." => "write each row out in full; in NumPy, use savetxt",
                "Column" | "Columns" => "in MATLAB, print the matrix with mat2str",
                "'" | ".'" | ".T" => "write the matrix out as it is after transposing",
                _ if token.len() > 1 && token.chars().all(|c| c.is_ascii_hexdigit()) => {
                    "write each entry as 0 or 1; if the rows are hex masks of N bits, put the line \
                     `hex N` above them"
                }
                _ => "write each entry as 0 or 1, and start comments with #",
            };
            return Err(refusal(
                format!("{} has an entry that is not 0 or 1", shown(token)),
                remedy,
            ));
        };
        self.current.extend(entries);
        match self.current.len() {
            0 => Ok(()),
            width => require_size(self.finished.len() + 1, width),
        }
    }

    fn end_row(&mut self) -> Result<()> {
        let width = self.current.len();
        if width == 0 {
            return Ok(());
        }
        if let Some(first) = self.finished.first().map(Bits::width).filter(|&first| first != width)
        {
            let cause = format!("this row has {width} entries, and the first has {first}");
            return Err(refusal(cause, "give every row the same number of entries"));
        }
        self.finished.push(Bits::from_fn(width, |column| self.current[column]));
        self.current.clear();
        Ok(())
    }
}
