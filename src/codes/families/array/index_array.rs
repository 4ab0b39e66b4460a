//! An array code's definition: the checks that each element of the array takes part in.

use itertools::Itertools;

use crate::math::{BitMatrix, Bits};

/// Element `column * height + row` is a symbol of the codeword. Each check XORs to zero, and has
/// one parity element that is in no other check.
pub struct IndexArray {
    pub height: usize,
    /// The checks of each element.
    pub checks_of: Vec<Vec<usize>>,
    /// The parity element of each check.
    pub parity: Vec<usize>,
    /// The other elements, ascending.
    pub data: Vec<usize>,
}

impl IndexArray {
    pub fn new(height: usize, checks_of: Vec<Vec<usize>>, parity: Vec<usize>) -> Self {
        let is_parity = Bits::from_ones(checks_of.len(), parity.iter().copied());
        let data = (0..checks_of.len()).filter(|&element| !is_parity.get(element)).collect();
        Self { height, checks_of, parity, data }
    }

    pub fn column_count(&self) -> usize {
        self.checks_of.len() / self.height
    }

    pub fn check_count(&self) -> usize {
        self.parity.len()
    }

    /// The parity elements, counted in columns.
    pub fn redundancy(&self) -> usize {
        self.check_count() / self.height
    }

    pub fn column_of(&self, element: usize) -> usize {
        element / self.height
    }

    pub fn elements_of(&self, columns: &[usize]) -> Vec<usize> {
        columns.iter().flat_map(|column| column * self.height..(column + 1) * self.height).collect()
    }

    /// The data elements of each column that has any. All such columns have equally many.
    pub fn data_by_column(&self) -> Vec<&[usize]> {
        self.data.chunk_by(|&a, &b| self.column_of(a) == self.column_of(b)).collect()
    }

    /// The check matrix's columns for these elements, as the rows of a matrix.
    pub fn incidence(&self, elements: &[usize]) -> BitMatrix {
        let row = |&element: &usize| {
            Bits::from_ones(self.check_count(), self.checks_of[element].iter().copied())
        };
        BitMatrix::from_rows(self.check_count(), elements.iter().map(row).collect())
    }

    /// The lowest-numbered checks that determine these elements. `None` if no checks do.
    pub fn determining_checks(&self, elements: &[usize]) -> Option<Vec<usize>> {
        if elements.len() > self.check_count() {
            return None;
        }
        let (_, checks) = self.incidence(elements).reduced(0..self.check_count());
        (checks.len() == elements.len()).then_some(checks)
    }

    /// Whether the check matrix has full rank on these columns of the array.
    pub fn recovers(&self, columns: &[usize]) -> bool {
        self.determining_checks(&self.elements_of(columns)).is_some()
    }

    /// The parity elements that change with one data element, on average.
    pub fn small_write_cost(&self) -> f64 {
        let changed: usize = self.data.iter().map(|&element| self.checks_of[element].len()).sum();
        changed as f64 / self.data.len() as f64
    }

    /// The columns whose parity changes with one column's data, on average.
    pub fn full_column_cost(&self) -> f64 {
        let touched = |elements: &&[usize]| {
            let checks = elements.iter().flat_map(|&element| &self.checks_of[element]);
            checks.map(|&check| self.column_of(self.parity[check])).unique().count()
        };
        let columns = self.data_by_column();
        columns.iter().map(touched).sum::<usize>() as f64 / columns.len() as f64
    }
}
