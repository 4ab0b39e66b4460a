//! Which syndromes flip a data bit. This defines `data_o` beyond the guarantee, so it depends only
//! on the matrix and the flags.

use crate::codes::claims::{FailedData, FlipRule};
use crate::math::{BitMatrix, Bits};

/// The rules agree on every word with at most one error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Match {
    /// Only the bit's column.
    Equal,
    /// Those with a one wherever the column has. No data column lies within another column.
    Ones,
    /// Those that equal the column outside this row, which the column's parity makes redundant.
    AllBut(usize),
}

impl Match {
    /// The rule that tests the fewest rows. In each column, `spare` follows from the other rows.
    pub fn cheapest(matrix: &BitMatrix, spare: usize) -> Self {
        let (rows, columns) = (matrix.row_count(), matrix.columns());
        let data = &columns[..columns.len() - rows];
        let is_maximal = |column: &Bits| {
            let covers = |other: &&Bits| column.ones().all(|row| other.get(row));
            columns.iter().filter(covers).count() == 1
        };
        if data.iter().all(is_maximal) {
            Match::Ones
        } else if data.contains(&Bits::from_ones(rows, [spare])) {
            // Outside the spare row, that column equals the syndrome of a clean word.
            Match::Equal
        } else {
            Match::AllBut(spare)
        }
    }

    /// Completes "the syndrome ...", for a data bit that is flipped.
    pub fn rule(self) -> String {
        match self {
            Match::Equal => "equals its column".into(),
            Match::Ones => "has all the ones of its column".into(),
            Match::AllBut(row) => format!("equals its column outside row {row}"),
        }
    }

    pub fn data_on_failure(self) -> FailedData {
        const AS_READ: &str = "the data bits as they were read";
        let phrase = format!("{AS_READ}, each flipped if the syndrome {}", self.rule());
        match self {
            Match::Equal => FailedData::as_read(AS_READ, 0),
            Match::Ones => FailedData::flipped(phrase, FlipRule::AllChecksFail),
            Match::AllBut(row) => FailedData::flipped(phrase, FlipRule::EqualOutsideRow(row)),
        }
    }
}
