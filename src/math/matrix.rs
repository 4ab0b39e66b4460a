//! Matrices over GF(2).

use std::fmt;

use itertools::Itertools;

use super::Bits;

/// A dense matrix over GF(2). As a map, row i gives output i and column j takes input j.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct BitMatrix {
    rows: Vec<Bits>,
    column_count: usize,
}

impl BitMatrix {
    pub fn from_rows(column_count: usize, rows: Vec<Bits>) -> Self {
        assert!(rows.iter().all(|row| row.width() == column_count), "ragged matrix");
        Self { rows, column_count }
    }

    pub fn from_columns(row_count: usize, columns: Vec<Bits>) -> Self {
        Self::from_rows(row_count, columns).transposed()
    }

    pub fn from_fn(
        row_count: usize,
        column_count: usize,
        mut entry: impl FnMut(usize, usize) -> bool,
    ) -> Self {
        let row = |row| Bits::from_fn(column_count, |column| entry(row, column));
        Self::from_rows(column_count, (0..row_count).map(row).collect())
    }

    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    pub fn column_count(&self) -> usize {
        self.column_count
    }

    pub fn rows(&self) -> &[Bits] {
        &self.rows
    }

    pub fn columns(&self) -> Vec<Bits> {
        self.transposed().rows
    }

    pub fn get(&self, row: usize, column: usize) -> bool {
        self.rows[row].get(column)
    }

    /// The number of ones.
    pub fn weight(&self) -> usize {
        self.rows.iter().map(Bits::weight).sum()
    }

    pub fn transposed(&self) -> Self {
        let mut rows = vec![Bits::zeros(self.row_count()); self.column_count];
        for (index, row) in self.rows.iter().enumerate() {
            row.ones().for_each(|column| rows[column].set(index, true));
        }
        Self::from_rows(self.row_count(), rows)
    }

    /// The given columns, in the given order.
    pub fn select_columns(&self, columns: &[usize]) -> Self {
        Self::from_fn(self.row_count(), columns.len(), |row, index| self.get(row, columns[index]))
    }

    /// The product with a column vector.
    pub fn apply(&self, vector: &Bits) -> Bits {
        assert_eq!(vector.width(), self.column_count, "vector does not fit the matrix");
        Bits::from_fn(self.row_count(), |row| self.rows[row].dot(vector))
    }

    /// The product `self * right`.
    pub fn times(&self, right: &BitMatrix) -> Self {
        assert_eq!(self.column_count, right.row_count(), "matrices do not fit");
        let combine = |row: &Bits| {
            let mut sum = Bits::zeros(right.column_count);
            row.ones().for_each(|index| sum ^= &right.rows[index]);
            sum
        };
        Self::from_rows(right.column_count, self.rows.iter().map(combine).collect())
    }

    /// Gauss-Jordan elimination that tries `candidates` in order as pivot columns.
    ///
    /// Returns the reduced matrix and its pivots: row i has the only one of column `pivots[i]`.
    /// The rows after the last pivot's are zero in every candidate column.
    pub fn reduced(&self, candidates: impl IntoIterator<Item = usize>) -> (Self, Vec<usize>) {
        let (mut rows, mut pivots) = (self.rows.clone(), Vec::new());
        for column in candidates {
            let next = pivots.len();
            let Some(found) = (next..rows.len()).find(|&row| rows[row].get(column)) else {
                continue;
            };
            rows.swap(next, found);
            let pivot = rows[next].clone();
            for (index, row) in rows.iter_mut().enumerate() {
                if index != next && row.get(column) {
                    *row ^= &pivot;
                }
            }
            pivots.push(column);
        }
        (Self::from_rows(self.column_count, rows), pivots)
    }

    /// For a check matrix with the data's columns first: row i lists the data bits whose XOR is
    /// check bit i. The last columns, as many as there are rows, must be independent.
    pub fn check_equations(&self) -> Self {
        let data: Vec<usize> = (0..self.column_count - self.row_count()).collect();
        let (reduced, pivots) = self.reduced(data.len()..self.column_count);
        assert_eq!(pivots.len(), self.row_count(), "the check bits' columns are dependent");
        reduced.select_columns(&data)
    }

    /// A largest set of independent columns, ascending. Of the sets, it has the fewest ones.
    pub fn lightest_independent_columns(&self) -> Vec<usize> {
        let weights: Vec<usize> = self.columns().iter().map(Bits::weight).collect();
        let lightest_first = (0..self.column_count).sorted_by_key(|&column| weights[column]);
        self.reduced(lightest_first).1.into_iter().sorted().collect()
    }

    /// The matrix with the identity to its right.
    pub fn beside_identity(&self) -> Self {
        let size = self.row_count();
        let row = |(index, row)| Bits::concat([row, &Bits::from_ones(size, [index])]);
        Self::from_rows(self.column_count + size, self.rows.iter().enumerate().map(row).collect())
    }

    /// Of a square matrix of full rank.
    pub fn inverse(&self) -> Self {
        let size = self.column_count;
        let (reduced, pivots) = self.beside_identity().reduced(0..size);
        assert!(pivots.len() == size && self.row_count() == size, "the matrix has no inverse");
        Self::from_rows(size, reduced.rows.iter().map(|row| row.slice(size, size)).collect())
    }

    pub fn rank(&self) -> usize {
        self.reduced(0..self.column_count).1.len()
    }
}

/// A row of digits a line, column 0 first: the format of a `.matrix.txt` file.
impl fmt::Display for BitMatrix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for row in &self.rows {
            let digit = |column| if row.get(column) { '1' } else { '0' };
            writeln!(f, "{}", (0..self.column_count).map(digit).collect::<String>())?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_product_applies_one_map_after_the_other() {
        let mut rng = fastrand::Rng::with_seed(2);
        let left = BitMatrix::from_fn(9, 70, |_, _| rng.bool());
        let right = BitMatrix::from_fn(70, 130, |_, _| rng.bool());
        let vector = Bits::random(130, &mut rng);
        assert_eq!(left.times(&right).apply(&vector), left.apply(&right.apply(&vector)));
        assert_eq!(right.transposed().transposed(), right);
    }

    #[test]
    fn elimination_takes_pivots_in_the_order_given() {
        let rows = [0b0111, 0b1110, 0b1001].map(|row| Bits::from_u64(4, row));
        let matrix = BitMatrix::from_rows(4, rows.to_vec());
        let (reduced, pivots) = matrix.reduced((0..4).rev());
        assert_eq!((matrix.rank(), pivots), (2, vec![3, 2]));
        assert_eq!(reduced.to_string(), "1001\n1110\n0000\n");
    }
}
