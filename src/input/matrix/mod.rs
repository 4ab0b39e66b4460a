//! GF(2) matrices as people and programs write them: rows of 0 and 1, hex masks, or an alist.
//!
//! The text shows which it is. Whatever could be read in two ways is refused.

mod alist;
mod digits;
mod heading;
mod labels;
mod lines;
mod masks;

use std::path::Path;

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

pub(super) use self::lines::require_no_spreadsheet_error;
use super::read_text;
use crate::math::{BitMatrix, Bits};
use crate::support::error::{describe, refusal, tell};

const MAX_SIDE: usize = 16_384;
const MAX_ENTRIES: usize = 1 << 24;

/// A matrix from a user's file. A manifest holds its rows, and not the path.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(into = "Vec<String>", try_from = "Vec<String>")]
pub struct MatrixFile(pub BitMatrix);

impl MatrixFile {
    pub fn read(path: &Path) -> Result<Self> {
        let (text, mut notes) = (read_text(path)?, Vec::new());
        let matrix = parse(&text, &mut notes).with_context(|| path.display().to_string())?;
        notes.iter().for_each(|note| tell(format_args!("note: {}: {note}", path.display())));
        Ok(Self(matrix))
    }

    pub fn of_text(text: &str) -> Result<Self> {
        parse(text, &mut Vec::new()).map(Self)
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
    /// serde would keep only the outermost of a chain of causes.
    type Error = String;

    fn try_from(rows: Vec<String>) -> Result<Self, String> {
        Self::of_text(&rows.join("\n")).map_err(|error| format!("the matrix: {error:#}"))
    }
}

/// `notes` is told of all that was passed over or rearranged, comments aside.
fn parse(text: &str, notes: &mut Vec<String>) -> Result<BitMatrix> {
    if text.contains('\0') {
        let remedy = "save the matrix as text: CSV from a spreadsheet, or savetxt from NumPy";
        return Err(refusal("this is a binary file", remedy));
    }
    let lines = lines::without_comments(text)?;
    let titles = lines.iter().take_while(|line| heading::is_title(line, None)).count();
    let rows = if alist::is_alist(&lines[titles..]) {
        lines[..titles].iter().for_each(|line| heading::note_title(line, notes));
        alist::parse(&lines[titles..])?
    } else if masks::has_masks(&lines) {
        masks::parse(&lines, notes)?
    } else {
        let (heading, body) = heading::split(&lines, notes);
        heading.read(body, notes)?
    };
    match rows.first().map(Bits::width) {
        Some(width) => Ok(BitMatrix::from_rows(width, rows)),
        None => Err(refusal("the matrix is empty", "write a row of 0s and 1s on each line")),
    }
}

fn require_size(height: usize, width: usize) -> Result<()> {
    if width.max(height) > MAX_SIDE || width * height > MAX_ENTRIES {
        let limits =
            format!("keep to {MAX_SIDE} rows, {MAX_SIDE} columns and {MAX_ENTRIES} entries");
        return Err(refusal(format!("the matrix is too large at {height} x {width}"), limits));
    }
    Ok(())
}

#[cfg(test)]
mod tests;
