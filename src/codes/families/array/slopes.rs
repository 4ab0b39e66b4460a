//! RC and EVENODD codes: each parity column sums the data columns along diagonals of one slope.
//!
//! Both are defined in chapter 3 of Cassuto, "Coding Techniques for Data-Storage Systems".

use super::index_array::IndexArray;
use super::monomials::Monomials;

/// Below this prime, moving RC's even columns loses more clustered patterns than it gains.
const LEAST_REORDERED_PRIME: usize = 11;

pub struct Slopes {
    /// A row for each parity column, in the order of those columns.
    pub matrix: Monomials,
    pub parity_columns: Vec<usize>,
    pub parity_names: &'static [&'static str],
    /// An order of the rows in which a decoder can eliminate them without searching for a pivot.
    pub pivot_order: Vec<usize>,
}

impl Slopes {
    /// P and R1', the data, then R0 and Q.
    pub fn rc(prime: usize, data_columns: usize) -> Self {
        let data = (0..data_columns).map(|column| {
            let pair = column / 2;
            if column % 2 == 1 {
                return vec![Some(0), Some((prime - pair) % prime), None, Some(pair)];
            }
            let offset = (pair + Self::rc_even_offset(prime)) % prime;
            vec![Some(0), None, Some(2 * offset % prime), Some(offset)]
        });
        Self::new(prime, data.collect(), 2, &["P", "R1", "R0", "Q"], vec![2, 1, 0, 3])
    }

    /// How far the even data columns are moved. In the order that Cassuto prints, the pair of
    /// columns at either end of the data cannot be recovered together with R1' and R0.
    pub fn rc_even_offset(prime: usize) -> usize {
        (prime >= LEAST_REORDERED_PRIME).into()
    }

    /// The data, then a parity column for each slope from 0 up.
    pub fn evenodd(prime: usize, redundancy: usize, data_columns: usize) -> Self {
        let exponents = |column| (0..redundancy).map(|row| Some(row * column % prime)).collect();
        let (data, names) = ((0..data_columns).map(exponents), &["P0", "P1", "P2", "P3"]);
        Self::new(prime, data.collect(), 0, &names[..redundancy], (0..redundancy).collect())
    }

    /// The first `leading` parity columns go below the data, and the others above.
    fn new(
        prime: usize,
        data: Vec<Vec<Option<usize>>>,
        leading: usize,
        parity_names: &'static [&'static str],
        pivot_order: Vec<usize>,
    ) -> Self {
        let rows = parity_names.len();
        let place = |row| if row < leading { row } else { row + data.len() };
        let parity_columns: Vec<usize> = (0..rows).map(place).collect();
        let mut columns = data;
        for (own, &column) in parity_columns.iter().enumerate() {
            columns.insert(column, (0..rows).map(|row| (row == own).then_some(0)).collect());
        }
        Self { matrix: Monomials { prime, columns }, parity_columns, parity_names, pivot_order }
    }

    pub fn height(&self) -> usize {
        self.matrix.prime - 1
    }

    pub fn data_columns(&self) -> Vec<usize> {
        let is_data = |column: &usize| !self.parity_columns.contains(column);
        (0..self.matrix.columns.len()).filter(is_data).collect()
    }

    /// Whether no column is in both of the first two pivot rows, as with RC's R0 and R1'.
    pub fn first_pivots_are_apart(&self) -> bool {
        let (first, second) = (self.pivot_order[0], self.pivot_order[1]);
        self.matrix.columns.iter().all(|column| column[first].is_none() || column[second].is_none())
    }

    /// The matrix's rows that hold `element`, each with the element's diagonal, from 0 to p - 1.
    /// The last diagonal has no parity element, and is added to all the others.
    pub fn diagonals(&self, element: usize) -> impl Iterator<Item = (usize, usize)> {
        let (column, level) = (element / self.height(), element % self.height());
        let exponents = self.matrix.columns[column].iter().enumerate();
        exponents.filter_map(move |(row, &shift)| Some((row, (level + shift?) % self.matrix.prime)))
    }

    pub fn index_array(&self) -> IndexArray {
        let height = self.height();
        let column = |index: usize| index * height..(index + 1) * height;
        let checks = |(row, diagonal): (usize, usize)| match diagonal == height {
            true => column(row),
            false => row * height + diagonal..row * height + diagonal + 1,
        };
        let elements = 0..self.matrix.columns.len() * height;
        let checks_of = elements.map(|element| self.diagonals(element).flat_map(checks).collect());
        let parity = self.parity_columns.iter().flat_map(|&index| column(index));
        IndexArray::new(height, checks_of.collect(), parity.collect())
    }
}
