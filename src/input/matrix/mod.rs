//! GF(2) matrices as people and programs write them: rows of 0 and 1, hex masks, an alist, or
//! XOR equations.
//!
//! The text shows which it is. Whatever could be read in two ways is refused.

mod alist;
mod digits;
mod equations;
mod form;
mod heading;
mod labels;
mod lines;
mod masks;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

pub use self::form::Form;
use super::read_text;
use super::scanner::title_note;
use crate::math::{BitMatrix, Bits};
use crate::support::error::{describe, refusal, tell};

const MAX_SIDE: usize = 16_384;
const MAX_ENTRIES: usize = 1 << 24;
const LINEAR_REMEDY: &str = "remove the inversion, and invert that output of the module instead";

/// A matrix from a user's file. A manifest holds its rows, and not the path.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(into = "Vec<String>", try_from = "Vec<String>")]
pub struct MatrixFile(pub BitMatrix);

impl MatrixFile {
    /// For a linear map, which has no place for inversions.
    pub fn read(path: &Path) -> Result<Self> {
        let source = MatrixSource::read(path)?;
        source.require_no_inversion(LINEAR_REMEDY)?;
        Ok(Self(source.matrix))
    }

    pub fn of_text(text: &str) -> Result<Self> {
        let source = parse(text, &mut Vec::new())?;
        source.require_no_inversion(LINEAR_REMEDY)?;
        Ok(Self(source.matrix))
    }
}

/// A matrix, with all else that its file says. A manifest holds only the rows.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(into = "MatrixFile", from = "MatrixFile")]
pub struct MatrixSource {
    /// Empty, unless it was read from a file.
    pub path: PathBuf,
    pub matrix: BitMatrix,
    /// Whether each row was an equation for one output.
    pub is_equations: bool,
    pub inversions: Vec<Inversion>,
    /// What the names in the file suggest.
    pub named_form: Option<Form>,
}

/// A row whose equation gives the inverse of its sum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Inversion {
    pub row: usize,
    pub line: usize,
}

impl MatrixSource {
    pub fn read(path: &Path) -> Result<Self> {
        let (text, mut notes) = (read_text(path)?, Vec::new());
        let source = parse(&text, &mut notes).with_context(|| path.display().to_string())?;
        notes.iter().for_each(|note| tell(format_args!("note: {}: {note}", path.display())));
        Ok(Self { path: path.into(), ..source })
    }

    /// For clap's `value_parser`.
    pub fn from_argument(path: &str) -> Result<Self, String> {
        Self::read(path.as_ref()).map_err(|error| describe(&error))
    }

    pub fn is_from_a_file(&self) -> bool {
        !self.path.as_os_str().is_empty()
    }

    pub fn require_no_inversion(&self, remedy: &str) -> Result<()> {
        self.inversions.first().map_or(Ok(()), |first| Err(self.refuse_inversion(first, remedy)))
    }

    pub fn refuse_inversion(&self, inversion: &Inversion, remedy: &str) -> anyhow::Error {
        let error = refusal("the equation inverts its result", remedy)
            .context(format!("line {}", inversion.line));
        if self.is_from_a_file() { error.context(self.path.display().to_string()) } else { error }
    }
}

impl From<MatrixFile> for MatrixSource {
    fn from(file: MatrixFile) -> Self {
        file.0.into()
    }
}

impl From<MatrixSource> for MatrixFile {
    fn from(source: MatrixSource) -> Self {
        Self(source.matrix)
    }
}

impl From<BitMatrix> for MatrixSource {
    fn from(matrix: BitMatrix) -> Self {
        let (path, inversions) = Default::default();
        Self { path, matrix, is_equations: false, inversions, named_form: None }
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
fn parse(text: &str, notes: &mut Vec<String>) -> Result<MatrixSource> {
    if text.contains('\0') {
        let remedy = "save the matrix as text: CSV from a spreadsheet, or savetxt from NumPy";
        return Err(refusal("this is a binary file", remedy));
    }
    let lines = lines::without_comments(text)?;
    let titles = lines.iter().take_while(|line| heading::is_title(line, None)).count();
    let (mut named_form, mut inversions) = (form::named_in(text), Vec::new());
    let is_alist = alist::is_alist(&lines[titles..]);
    let is_equations = !is_alist && equations::has_equations(&lines);
    let rows = if is_equations {
        let rows;
        (rows, inversions) = equations::parse(text, notes)?;
        rows
    } else if is_alist {
        // The format is made for the sparse checks of LDPC codes.
        named_form.get_or_insert(Form::Check);
        lines[..titles].iter().for_each(|line| notes.push(title_note(line.number)));
        alist::parse(&lines[titles..])?
    } else if masks::has_masks(&lines) {
        masks::parse(&lines, notes)?
    } else {
        let (heading, body) = heading::split(&lines, notes);
        heading.read(body, notes)?
    };
    match rows.first().map(Bits::width) {
        Some(width) => {
            let plain = BitMatrix::from_rows(width, rows).into();
            Ok(MatrixSource { is_equations, inversions, named_form, ..plain })
        }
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
