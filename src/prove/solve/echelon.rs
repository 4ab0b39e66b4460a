//! Gaussian elimination over GF(2), a row at a time.

use crate::math::Bits;

/// Independent rows. Each has a pivot, at which all later rows are 0.
#[derive(Default)]
pub struct Echelon {
    rows: Vec<(usize, Bits)>,
}

impl Echelon {
    /// Adds what the rows so far leave of `row`, and returns its pivot, which is its lowest one.
    /// `None` if they leave nothing.
    pub fn insert(&mut self, row: Bits) -> Option<usize> {
        let row = self.reduce(row);
        let pivot = row.ones().next()?;
        self.rows.push((pivot, row));
        Some(pivot)
    }

    /// What the rows leave of `row`.
    pub fn reduce(&self, mut row: Bits) -> Bits {
        for (pivot, earlier) in &self.rows {
            if row.get(*pivot) {
                row ^= earlier;
            }
        }
        row
    }

    /// Each row after its pivot.
    pub fn rows(&self) -> &[(usize, Bits)] {
        &self.rows
    }

    /// Forgets the rows after the first `count`.
    pub fn truncate(&mut self, count: usize) {
        self.rows.truncate(count);
    }
}
