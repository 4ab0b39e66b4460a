//! GF(2) matrices as people and programs write them: rows of 0 and 1.
//!
//! Entries may touch or be parted by spaces, commas or semicolons, and may be spelt as floats.
//! NumPy's and MATLAB's brackets, comments, blank lines and a title are understood.

use std::path::Path;

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use super::read_text;
use crate::algebra::{BitMatrix, Bits};
use crate::error::{describe, refusal};

const MAX_SIDE: usize = 16_384;
const MAX_ENTRIES: usize = 1 << 24;

/// A matrix from a user's file. A manifest holds its rows, and not the path.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(into = "Vec<String>", try_from = "Vec<String>")]
pub struct MatrixFile(pub BitMatrix);

impl MatrixFile {
    pub fn read(path: &Path) -> Result<Self> {
        let (matrix, titles) =
            parse(&read_text(path)?).with_context(|| path.display().to_string())?;
        for line in titles {
            eprintln!("note: line {line} of {} was taken for a title", path.display());
        }
        Ok(Self(matrix))
    }

    /// For clap's `value_parser`.
    pub fn from_argument(path: &str) -> Result<Self, String> {
        Self::read(path.as_ref()).map_err(|error| describe(&error))
    }
}

impl From<MatrixFile> for Vec<String> {
    fn from(file: MatrixFile) -> Self {
        file.0.to_string().lines().map(String::from).collect()
    }
}

impl TryFrom<Vec<String>> for MatrixFile {
    type Error = anyhow::Error;

    fn try_from(rows: Vec<String>) -> Result<Self> {
        Ok(Self(parse(&rows.join("\n"))?.0))
    }
}

/// The matrix, and the numbers of the lines above it that were taken for titles.
fn parse(text: &str) -> Result<(BitMatrix, Vec<usize>)> {
    let (mut rows, mut titles) = (Rows::default(), Vec::new());
    for (number, line) in (1..).zip(text.lines()) {
        let end = ["#", "//", "%"].iter().filter_map(|mark| line.find(mark)).min();
        let line = line[..end.unwrap_or(line.len())].trim();
        let is_at_start = rows.finished.is_empty() && rows.current.is_empty() && rows.depth == 0;
        let line = match line.split_once('[') {
            // `H = [` or `array([`
            Some((before, _)) if is_at_start && before.trim_end().ends_with(['=', '(']) => {
                &line[before.len()..]
            }
            _ if is_at_start && is_title(line) => {
                titles.push(number);
                continue;
            }
            _ => line,
        };
        rows.read_line(line).with_context(|| format!("line {number}"))?;
    }
    if rows.depth > 0 {
        return Err(refusal("a `[` is never closed", "close it with `]`"));
    }
    match rows.finished.first().map(Bits::width) {
        Some(width) => Ok((BitMatrix::from_rows(width, rows.finished), titles)),
        None => Err(refusal("the matrix is empty", "write a row of 0s and 1s on each line")),
    }
}

fn is_separator(c: char) -> bool {
    c.is_whitespace() || ",;\"()\u{1a}".contains(c)
}

/// Words, or the numbers of the columns. A row with a slip in it is not a title but an error.
fn is_title(line: &str) -> bool {
    let tokens: Vec<&str> = line.split(is_separator).filter(|token| !token.is_empty()).collect();
    let counts_from = |first| (first..).zip(&tokens).all(|(n, token)| token.parse() == Ok(n));
    let is_wordy = |token: &&&str| {
        token.starts_with(char::is_alphabetic)
            && (token.len() <= 6 || token.matches(['0', '1']).count() * 2 <= token.len())
    };
    let entries = tokens
        .iter()
        .filter(|token| parse_entries(token.trim_matches(['[', ']'])).is_some())
        .count();
    (tokens.len() > 2 && (counts_from(0usize) || counts_from(1)))
        || tokens.iter().filter(is_wordy).count() > entries
}

/// The entries in one token: a run of digits, or one number such as `1.` or `1.0e+00`.
fn parse_entries(token: &str) -> Option<Vec<bool>> {
    if token.bytes().all(|digit| b"01".contains(&digit)) {
        return Some(token.bytes().map(|digit| digit == b'1').collect());
    }
    let value: f64 = token.parse().ok().filter(|_| token.contains('.'))?;
    (value == 0.0 || value == 1.0).then(|| vec![value == 1.0])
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
        let is_delimiter = |c: char| is_separator(c) || "[]".contains(c);
        for piece in line.split_inclusive(is_delimiter) {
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
        if self.depth < 2 { self.end_row() } else { Ok(()) }
    }

    fn read_token(&mut self, token: &str) -> Result<()> {
        let Some(entries) = parse_entries(token) else {
            let shown: String = token.chars().take(24).collect();
            let remedy = match token {
                "..." => "write the matrix out in full, in NumPy with savetxt",
                _ => "write each entry as 0 or 1, and start comments with #",
            };
            return Err(refusal(format!("{shown:?} has an entry that is not 0 or 1"), remedy));
        };
        self.current.extend(entries);
        Ok(())
    }

    fn end_row(&mut self) -> Result<()> {
        let (width, height) = (self.current.len(), self.finished.len() + 1);
        if width == 0 {
            return Ok(());
        }
        if width.max(height) > MAX_SIDE || width * height > MAX_ENTRIES {
            let limits =
                format!("keep to {MAX_SIDE} rows, {MAX_SIDE} columns and {MAX_ENTRIES} entries");
            return Err(refusal(format!("the matrix is too large at {height} x {width}"), limits));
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_gives_the_same_matrix() {
        let spellings = [
            "101\n011",
            "# a comment\n\n1 0 1 // first\n0\t1\t1\n\n",
            "c0,c1,c2\n1,0,1\n0,1,1\n",
            "0;1;2\n1;0;1;\n0;1;1;\n;;\n",
            "Check matrix of bank 1\n\"1\",\"0\",\"1\"\n\"0\",\"1\",\"1\"",
            "1.000e+00 0.000e+00 1.000e+00\n0.000e+00 1.000e+00 1.000e+00",
            "[[1. 0.\n  1.]\n [0. 1. 1.]]",
            "array([[1, 0, 1],\n       [0, 1, 1]])",
            "H = [1 0 1; 0 1 1];",
            "H = [\n1 0 1\n0 1 1\n]",
        ];
        for text in spellings {
            assert_eq!(parse(text).expect(text).0.to_string(), "101\n011\n", "{text}");
        }
    }

    #[test]
    fn a_slip_is_never_passed_over() {
        let slips = [
            ("10x1\n0111", "line 1: \"10x1\""),
            ("l0110101\n01110000", "line 1: \"l0110101\""),
            ("l 0 1\n0 1 1", "line 1: \"l\""),
            ("101\n\n01", "line 3: this row has 2 entries"),
            ("101\ntitle\n011", "line 2"),
            ("1 0 2", "line 1"),
            ("[[1 0 1]", "never closed"),
            ("# nothing\n", "empty"),
            (&"1".repeat(MAX_SIDE + 1), "too large"),
        ];
        for (text, cause) in slips {
            let error = format!("{:#}", parse(text).expect_err(text));
            assert!(error.contains(cause), "{error}");
        }
    }
}
