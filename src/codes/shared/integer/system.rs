//! Linear checks on integers modulo a constant, and the systematic code that they define.

use itertools::Itertools;

use crate::math::{Element, Field};

/// Weighted sums modulo one constant. The rows are equally long.
#[derive(Clone, Debug)]
pub struct WeightedSums {
    pub modulus: u64,
    pub rows: Vec<Vec<u64>>,
}

impl WeightedSums {
    pub fn input_count(&self) -> usize {
        self.rows[0].len()
    }

    /// The model of [`super::modular_sums`].
    pub fn of(&self, values: &[u64]) -> Vec<u64> {
        let dot = |row: &Vec<u64>| row.iter().zip(values).map(|(a, x)| a * x).sum::<u64>();
        self.rows.iter().map(|row| dot(row) % self.modulus).collect()
    }
}

/// A systematic code over GF(p), data first. A symbol may be several digits.
#[derive(Clone, Debug)]
pub struct SystematicCode {
    /// For each position of the word, the number of the candidate symbol that it took.
    pub picks: Vec<usize>,
    /// The check digits, from the data digits.
    pub encoder: WeightedSums,
    /// The independent rows of the check matrix, which give the syndrome.
    pub checks: WeightedSums,
    /// Gives the value of every row of the check matrix, dependent ones too, from the syndrome.
    pub expansion: WeightedSums,
}

impl SystematicCode {
    /// `columns` has `digits` columns of a check matrix for each candidate symbol. Candidates are
    /// taken in order until there are `data_symbols`: one that is independent of those before it
    /// becomes a check symbol, any other a data symbol. `None` if they run out.
    pub fn new(
        prime: u32,
        digits: usize,
        columns: &[Vec<u32>],
        data_symbols: usize,
    ) -> Option<Self> {
        let field = Field::new(prime)?;
        let row = |index| columns.iter().map(|column: &Vec<u32>| column[index]).collect_vec();
        let matrix = (0..columns.first()?.len()).map(row).collect_vec();
        let (reduced, mut pivots) = row_reduced(&field, matrix.clone());
        let free = (0..columns.len()).filter(|column| !pivots.contains(column));
        let data = free.take(data_symbols * digits).collect_vec();
        let last = *data.get(data_symbols * digits - 1)?;
        pivots.retain(|&pivot| pivot < last);

        let of_pivots = pivots.iter().map(|&pivot| columns[pivot].clone()).collect();
        let (combinations, independent) = row_reduced(&field, of_pivots);
        let order = [&data[..], &pivots].concat();
        let sums = |rows: Vec<Vec<Element>>| WeightedSums {
            modulus: prime.into(),
            rows: rows.into_iter().map(|row| row.into_iter().map(u64::from).collect()).collect(),
        };
        let solved = |row: &Vec<Element>| data.iter().map(|&j| field.sub(0, row[j])).collect();
        let check = |&row: &usize| order.iter().map(|&j| matrix[row][j]).collect();
        let combination = |row: usize| combinations.iter().map(|basis| basis[row]).collect();
        Some(Self {
            picks: order.iter().step_by(digits).map(|column| column / digits).collect(),
            encoder: sums(reduced[..pivots.len()].iter().map(solved).collect()),
            checks: sums(independent.iter().map(check).collect()),
            expansion: sums((0..matrix.len()).map(combination).collect()),
        })
    }
}

/// The reduced row echelon form, and its pivot columns.
fn row_reduced(field: &Field, mut rows: Vec<Vec<Element>>) -> (Vec<Vec<Element>>, Vec<usize>) {
    let mut pivots = Vec::new();
    for column in 0..rows[0].len() {
        let rank = pivots.len();
        let scale = |row: usize| Some((row, field.inverse(rows[row][column])?));
        let Some((found, scale)) = (rank..rows.len()).find_map(scale) else { continue };
        rows.swap(rank, found);
        let pivot_row = rows[rank].iter().map(|&entry| field.mul(entry, scale)).collect_vec();
        for row in &mut rows {
            let factor = row[column];
            for (entry, &pivot) in row.iter_mut().zip(&pivot_row) {
                *entry = field.sub(*entry, field.mul(factor, pivot));
            }
        }
        rows[rank] = pivot_row;
        pivots.push(column);
    }
    (rows, pivots)
}
