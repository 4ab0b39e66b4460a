//! Labels of columns and rows, such as `0 1 2`, `b2,b1,b0` or `d[0];d[1];p[0]`.

use std::collections::HashMap;

use itertools::Itertools;

use super::MAX_SIDE;
use super::lines::{Line, is_separator};

const CELL_SEPARATORS: [char; 4] = [',', ';', '\t', '|'];

/// A name in lower case, which may be empty, and a number.
type Label = (String, usize);

/// What a header says of the columns.
pub enum Columns {
    /// One name, and each number from 0 or 1 on once: for each column, its place in the matrix.
    Numbered(Vec<usize>),
    /// So many labels, which do not give their places.
    Named { count: usize, are_ascending: bool },
}

fn label(cell: &str) -> Option<Label> {
    let cell = cell.trim_end_matches([']', ':']);
    let name = cell.trim_end_matches(|c: char| c.is_ascii_digit());
    let number = cell[name.len()..].parse().ok()?;
    (name.is_empty() || name.starts_with(char::is_alphabetic))
        .then(|| (name.to_lowercase(), number))
}

/// Where nothing else parts the cells, spaces do.
fn cells(line: &Line) -> impl Iterator<Item = &str> {
    let has_cells = line.text.trim_matches(is_separator).contains(CELL_SEPARATORS);
    let parts_cells = move |c: char| CELL_SEPARATORS.contains(&c) || !has_cells && is_separator(c);
    let cells = line.text.split(parts_cells).map(|cell| cell.trim_matches(is_separator));
    cells.filter(|cell| !cell.is_empty()).take(MAX_SIDE + 1)
}

impl Columns {
    /// The first cell may name the column of the rows' labels.
    pub fn of(line: &Line) -> Option<Self> {
        let is_corner = |cell: &str| cell.chars().all(char::is_alphabetic);
        let corner = usize::from(cells(line).next().is_some_and(is_corner));
        let labels: Vec<Label> = cells(line).skip(corner).map(label).collect::<Option<_>>()?;
        let has_names = labels.iter().all(|(name, _)| !name.is_empty());
        if let Some(places) = places(&labels).filter(|_| has_names || corner == 0) {
            return Some(Self::Numbered(places));
        }
        let (mut last, mut are_ascending) = (HashMap::new(), true);
        for (name, number) in &labels {
            are_ascending &= last.insert(name, number).is_none_or(|before| before < number);
        }
        // A title such as `DDR5 rev2` has no name twice.
        (has_names && last.len() < labels.len())
            .then_some(Self::Named { count: labels.len(), are_ascending })
    }

    pub fn count(&self) -> usize {
        match self {
            Self::Numbered(places) => places.len(),
            Self::Named { count, .. } => *count,
        }
    }
}

fn places(labels: &[Label]) -> Option<Vec<usize>> {
    let name = labels.iter().map(|(name, _)| name).all_equal_value().ok()?;
    let numbers = labels.iter().map(|&(_, number)| number).collect_vec();
    let first = *numbers.iter().min().filter(|&&first| first <= 1)?;
    let is_complete = numbers.iter().copied().sorted().eq(first..first + numbers.len());
    // Of bare numbers, `0 1` is a row, and `1 0 2` is one with a slip.
    let counts = numbers.len() > 2 && (numbers.is_sorted() || numbers.iter().rev().is_sorted());
    let are_labels = numbers.len() > 1 && !name.is_empty();
    (is_complete && (counts || are_labels)).then(|| numbers.iter().map(|n| n - first).collect())
}

/// The rows without a first column that counts them. pandas and R write bare numbers there, which
/// only a header of `width` columns tells from entries.
pub fn without_row_labels(lines: &[Line], width: Option<usize>) -> Option<Vec<Line>> {
    let (name, first) = label(lines.first()?.tokens().next()?).filter(|&(_, first)| first <= 1)?;
    let shortened = |(count, line): (usize, &Line)| {
        let (start, rest) = line.text.trim_start_matches(is_separator).split_once(is_separator)?;
        let rest = Line { number: line.number, text: rest.into() };
        let is_clear = match name.is_empty() {
            true => Some(rest.tokens().count()) == width,
            false => lines.len() > 1 && rest.tokens().next().is_some(),
        };
        (is_clear && label(start)? == (name.clone(), count)).then_some(rest)
    };
    (first..).zip(lines).map(shortened).collect()
}

/// The named cells of a header whose first cell is empty, as above pandas's row numbers.
pub fn cells_after_a_blank(line: &Line) -> Option<usize> {
    let text = line.text.trim_start_matches([' ', '"']);
    text.starts_with([',', ';', '\t']).then(|| cells(line).count())
}
