//! The storage format: which columns a code keeps, in what order, and its check equations.

use itertools::Itertools;

use super::base::BaseCode;
use super::checks::Checks;
use crate::math::{BitMatrix, Bits};

pub struct SymbolMatrices {
    /// The data symbols' columns, then the check symbols'. Rows may depend on each other.
    pub checks: Checks,
    /// Row i lists the data symbols whose XOR is check symbol i.
    pub equations: BitMatrix,
}

/// The base code of least order that leaves room for the data. An even order is taken only where
/// there is no field: in characteristic 2, four columns can cancel in three blocks.
pub fn base_for(data_symbols: usize, dimension: usize, blocks: usize) -> BaseCode {
    BaseCode::least(dimension, blocks, |base| {
        (blocks == dimension || base.order % 2 == 1)
            && base.word_count() >= data_symbols + most_check_symbols(base)
    })
}

/// A bound on the rank: the rows of every block have the same sum.
pub fn most_check_symbols(base: &BaseCode) -> usize {
    base.blocks * (base.order - 1) + 1
}

/// The rows of the shortest Hamming code for the data.
pub fn hamming_rows(data_symbols: usize) -> usize {
    (2..).find(|&rows| data_symbols + rows < 1 << rows).expect("the search is unbounded")
}

impl SymbolMatrices {
    /// The pivots of the row canonical form are the check symbols, and the first other columns
    /// the data. A check symbol that no data symbol reaches is always zero, and is dropped.
    pub fn superimposed(base: &BaseCode, data_symbols: usize) -> Self {
        let all = Checks::from_columns(base.columns(data_symbols + most_check_symbols(base)));
        let (canonical, pivots) = all.matrix().reduced(0..all.columns.len());
        let free = (0..all.columns.len()).filter(|column| pivots.binary_search(column).is_err());
        let data = free.take(data_symbols).collect_vec();

        let equations = canonical.select_columns(&data);
        let (kept, equations): (Vec<usize>, Vec<Bits>) = (pivots.into_iter())
            .zip(equations.rows().iter().cloned())
            .filter(|(_, equation)| !equation.is_zero())
            .unzip();
        let columns = data.iter().chain(&kept).map(|&column| all.columns[column].clone());
        Self {
            checks: Checks::from_columns(columns.collect()),
            equations: BitMatrix::from_rows(data_symbols, equations),
        }
    }

    /// The data takes the lightest columns of weight 2 and more, in lexical order of their rows.
    pub fn hamming(data_symbols: usize) -> Self {
        let rows = hamming_rows(data_symbols);
        let of_weight = |weight| (0..rows).combinations(weight);
        let data = (2..=rows).flat_map(of_weight).take(data_symbols);
        let checks = Checks::from_columns(data.chain(of_weight(1)).collect());
        let equations = checks.matrix().select_columns(&(0..data_symbols).collect_vec());
        Self { checks, equations }
    }

    pub fn data_symbols(&self) -> usize {
        self.equations.column_count()
    }

    pub fn symbols(&self) -> usize {
        self.checks.columns.len()
    }

    /// The first rows that span all the others: one for each check symbol.
    pub fn independent_rows(&self) -> Vec<usize> {
        let of_check_symbols = (self.data_symbols()..self.symbols()).collect_vec();
        let by_symbol = self.checks.matrix().select_columns(&of_check_symbols).transposed();
        by_symbol.reduced(0..self.checks.rows.len()).1
    }
}
