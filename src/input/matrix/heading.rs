//! What stands above rows of digits: titles, the matrix's size, or labels for its columns.

use anyhow::Result;

use super::digits;
use super::labels::{Columns, cells_after_a_blank, without_row_labels};
use super::lines::Line;
use crate::input::scanner::title_note;
use crate::math::Bits;
use crate::support::error::refusal;

/// The size and the columns come with the numbers of their lines.
#[derive(Default)]
pub struct Heading {
    /// Rows and columns.
    size: Option<(usize, (usize, usize))>,
    columns: Option<(usize, Columns)>,
    /// Of the last title.
    cells_after_a_blank: Option<usize>,
}

/// The heading, and the lines below it.
pub fn split<'a>(lines: &'a [Line], notes: &mut Vec<String>) -> (Heading, &'a [Line]) {
    let (mut heading, mut rest) = (Heading::default(), lines);
    while let [line, below @ ..] = rest {
        let has_other_digits = || line.text.contains(|c| ('2'..='9').contains(&c));
        if digits::assigned_part(&line.text).is_some() {
            break;
        } else if let Some(size) = line.as_pair().filter(|_| has_other_digits()) {
            heading.size = Some((line.number, size));
        } else if let Some(columns) = Columns::of(line) {
            heading.columns = Some((line.number, columns));
        } else if is_title(line, below.first()) {
            heading.cells_after_a_blank = cells_after_a_blank(line);
            notes.push(title_note(line.number));
        } else {
            break;
        }
        rest = below;
    }
    (heading, rest)
}

/// Mostly words. A row with a slip in it is not a title but an error, and so is a bare hex mask.
pub fn is_title(line: &Line, next: Option<&Line>) -> bool {
    let text = line.text.trim();
    let is_mask = text.chars().all(|c| c.is_ascii_hexdigit())
        && next.is_some_and(|next| next.text.trim().len() == text.len());
    let is_wordy = |token: &&str| {
        token.starts_with(char::is_alphabetic)
            && (token.len() <= 6 || token.matches(['0', '1']).count() * 2 <= token.len())
    };
    let is_entry = |token: &&str| digits::entries(token.trim_matches(['[', ']'])).is_some();
    let words = line.tokens().filter(|token| !is_entry(token)).filter(is_wordy).count();
    let entries = line.tokens().filter(is_entry).count();
    // Such as `Matrix 1`.
    let is_numbered = text.strip_suffix(['0', '1']).is_some_and(|name| {
        name.len() > 4 && name.ends_with(' ') && name.trim_end().chars().all(char::is_alphabetic)
    });
    !is_mask && words > 0 && (words > entries || is_numbered)
}

impl Heading {
    /// The rows in `body`, as the heading says they are meant.
    pub fn read(self, body: &[Line], notes: &mut Vec<String>) -> Result<Vec<Bits>> {
        let stated = self.columns.as_ref().map(|(_, columns)| columns.count());
        let shortened = without_row_labels(body, stated.or(self.cells_after_a_blank));
        if shortened.is_some() {
            notes.push("the first column was taken for row numbers".into());
        }
        let mut rows = digits::parse(shortened.as_deref().unwrap_or(body))?;
        let Some(width) = rows.first().map(Bits::width) else { return Ok(rows) };
        let mismatch = |line, stated: String| {
            let cause =
                format!("line {line} gives {stated}, and the matrix is {} x {width}", rows.len());
            Err(refusal(cause, "correct or remove that line, or mend the rows"))
        };
        match (self.size, self.columns) {
            (Some((line, size)), _) if size != (rows.len(), width) => {
                return mismatch(line, format!("the size {} x {}", size.0, size.1));
            }
            (_, Some((line, columns))) if columns.count() != width => {
                return mismatch(line, format!("{} columns", columns.count()));
            }
            (_, Some((line, Columns::Named { are_ascending: false, .. }))) => {
                return Err(refusal(
                    format!("the labels in line {line} do not ascend, so bit 0 may not be first"),
                    "put each column's bit number in that line, or remove it if column j is bit j",
                ));
            }
            (_, Some((line, Columns::Numbered(places)))) if !places.is_sorted() => {
                notes.push(format!("the columns were sorted by their numbers in line {line}"));
                let sorted = |row: &Bits| Bits::from_ones(width, row.ones().map(|j| places[j]));
                rows = rows.iter().map(sorted).collect();
            }
            _ => {}
        }
        Ok(rows)
    }
}
