//! What stands above rows of digits: titles, the matrix's size, or numbers for its columns.

use anyhow::Result;
use itertools::Itertools;

use super::MAX_SIDE;
use super::digits;
use super::lines::{Line, is_separator};
use crate::algebra::Bits;
use crate::error::refusal;

/// Each part comes with the number of its line.
#[derive(Default)]
pub struct Heading {
    /// Rows and columns.
    size: Option<(usize, (usize, usize))>,
    /// For each column of the file, its place in the matrix.
    places: Option<(usize, Vec<usize>)>,
}

/// The heading, and the lines below it.
pub fn split<'a>(lines: &'a [Line<'a>], notes: &mut Vec<String>) -> (Heading, &'a [Line<'a>]) {
    let (mut heading, mut rest) = (Heading::default(), lines);
    while let [line, below @ ..] = rest {
        let has_other_digits = || line.text.contains(|c| ('2'..='9').contains(&c));
        if digits::assigned_part(&line.text).is_some() {
            break;
        } else if let Some(size) = line.as_pair().filter(|_| has_other_digits()) {
            heading.size = Some((line.number, size));
        } else if let Some(places) = column_places(line) {
            heading.places = Some((line.number, places));
        } else if is_title(line, below.first()) {
            note_title(line, notes);
        } else {
            break;
        }
        rest = below;
    }
    (heading, rest)
}

pub fn note_title(line: &Line, notes: &mut Vec<String>) {
    notes.push(format!("line {} was taken for a title", line.number));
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
    !is_mask && words > 0 && words > line.tokens().filter(is_entry).count()
}

/// A header such as `0 1 2` or `b2,b1,b0`: one prefix, and each number from 0 or 1 on once.
fn column_places(line: &Line) -> Option<Vec<usize>> {
    let prefix = line.tokens().next()?.trim_end_matches(|c: char| c.is_ascii_digit());
    let number = |token: &str| token.strip_prefix(prefix)?.parse().ok();
    let numbers: Vec<usize> = line.tokens().take(MAX_SIDE).map(number).collect::<Option<_>>()?;
    let first = *numbers.iter().min().filter(|&&first| first <= 1)?;
    let is_complete = numbers.iter().copied().sorted().eq(first..first + numbers.len());
    // Of bare numbers, `0 1` is a row, and `1 0 2` is one with a slip.
    let counts = numbers.len() > 2 && (numbers.is_sorted() || numbers.iter().rev().is_sorted());
    let are_labels = numbers.len() > 1 && prefix.starts_with(char::is_alphabetic);
    (is_complete && (counts || are_labels)).then(|| numbers.iter().map(|n| n - first).collect())
}

impl Heading {
    /// The rows in `body`, as the heading says they are meant.
    pub fn read(self, body: &[Line], notes: &mut Vec<String>) -> Result<Vec<Bits>> {
        let shortened =
            self.places.as_ref().and_then(|(_, places)| without_row_numbers(body, places.len()));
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
        match (self.size, self.places) {
            (Some((line, size)), _) if size != (rows.len(), width) => {
                return mismatch(line, format!("the size {} x {}", size.0, size.1));
            }
            (_, Some((line, places))) if places.len() != width => {
                return mismatch(line, format!("{} columns", places.len()));
            }
            (_, Some((line, places))) if !places.is_sorted() => {
                notes.push(format!("the columns were sorted by their numbers in line {line}"));
                let sorted = |row: &Bits| Bits::from_ones(width, row.ones().map(|j| places[j]));
                rows = rows.iter().map(sorted).collect();
            }
            _ => {}
        }
        Ok(rows)
    }
}

/// pandas and R put a number before each row, in a column that the header leaves out.
fn without_row_numbers<'a>(lines: &'a [Line], width: usize) -> Option<Vec<Line<'a>>> {
    let first = lines.first()?.tokens().next()?.parse().ok().filter(|&first| first <= 1)?;
    let shortened = |(count, line): (usize, &'a Line)| {
        let (number, rest) = line.text.trim_start_matches(is_separator).split_once(is_separator)?;
        let rest = Line { number: line.number, text: rest.into() };
        (number.parse() == Ok(count) && rest.tokens().count() == width).then_some(rest)
    };
    (first..).zip(lines).map(shortened).collect()
}
