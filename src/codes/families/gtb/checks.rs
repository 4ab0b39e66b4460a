//! A sparse binary check matrix.

use std::ops::Range;

use itertools::Itertools;

use crate::math::{BitMatrix, Bits};

/// A row is a check (or a test), and a column a symbol (or an object). No row is empty.
pub struct Checks {
    /// The rows of each column, ascending.
    pub columns: Vec<Vec<usize>>,
    /// The columns of each row, ascending.
    pub rows: Vec<Vec<usize>>,
}

impl Checks {
    /// Rows that no column lists are dropped, and the rest keep their order.
    pub fn from_columns(mut columns: Vec<Vec<usize>>) -> Self {
        let used = columns.iter().flatten().copied().unique().sorted().collect_vec();
        let mut rows = vec![Vec::new(); used.len()];
        for (index, column) in columns.iter_mut().enumerate() {
            for row in column {
                *row = used.partition_point(|other| other < row);
                rows[*row].push(index);
            }
        }
        Self { columns, rows }
    }

    /// The number of ones.
    pub fn weight(&self) -> usize {
        self.rows.iter().map(Vec::len).sum()
    }

    pub fn matrix(&self) -> BitMatrix {
        let width = self.columns.len();
        let row = |members: &Vec<usize>| Bits::from_ones(width, members.iter().copied());
        BitMatrix::from_rows(width, self.rows.iter().map(row).collect())
    }

    /// The rows of block `index`, in a matrix where every column has one row in each block.
    pub fn block(&self, index: usize) -> Range<usize> {
        let rows = self.columns.iter().map(|column| column[index]);
        rows.minmax().into_option().map_or(0..0, |(first, last)| first..last + 1)
    }
}
