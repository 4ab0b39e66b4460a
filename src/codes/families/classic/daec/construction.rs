//! Check matrices in which all columns, and all sums of two neighbours, differ.
//!
//! Every column has odd weight, so a sum of two is never a column. These rules are a storage
//! format: docs/classic-codes.md states them, and they must not change.

use itertools::Itertools;

use crate::codes::families::classic::systematic::{Systematic, matrix_of};
use crate::math::{BitMatrix, Field};

pub fn construct(data_bits: usize) -> Systematic {
    let fits = |&rows: &usize| data_bits + rows < 1 << (rows - 1);
    let rows = (3..).find(fits).expect("the search is unbounded");
    match lightest_first(data_bits, rows) {
        Some(matrix) => Systematic::new(matrix),
        None => Systematic::new(abramson(data_bits + rows, rows)).in_standard_form(),
    }
}

/// From the identity downwards, each data bit takes the lightest column that keeps the sums
/// distinct; of those, the one in the emptiest rows; of those, the least. When almost all columns
/// are needed, that can come to a dead end.
fn lightest_first(data_bits: usize, rows: usize) -> Option<BitMatrix> {
    let mut columns = (0..rows).rev().map(|row| 1u64 << row).collect_vec();
    let mut is_taken = vec![false; 1 << rows];
    columns.iter().tuple_windows().for_each(|(a, b)| is_taken[(a ^ b) as usize] = true);

    let of_weight = |weight| (0..1u64 << rows).filter(move |c| c.count_ones() as usize == weight);
    let mut unused = (3..=rows).step_by(2).map(|w| of_weight(w).collect_vec()).collect_vec();
    let mut loads = RowLoads::default();
    for _ in 0..data_bits {
        let above = columns[columns.len() - 1];
        let column = unused.iter_mut().find_map(|class| {
            let free = class.iter().enumerate().filter(|&(_, c)| !is_taken[(c ^ above) as usize]);
            let (index, _) = free.min_by_key(|&(_, &column)| loads.under(column))?;
            Some(class.remove(index))
        })?;
        is_taken[(column ^ above) as usize] = true;
        loads.add(column);
        columns.push(column);
    }
    columns.reverse();
    Some(matrix_of(rows, &columns))
}

/// For each value of each byte of a column, the ones so far in the rows that it covers.
struct RowLoads([[u32; 256]; 2]);

impl Default for RowLoads {
    fn default() -> Self {
        Self([[0; 256]; 2])
    }
}

impl RowLoads {
    fn under(&self, column: u64) -> u32 {
        self.0.iter().zip(column.to_le_bytes()).map(|(loads, byte)| loads[byte as usize]).sum()
    }

    fn add(&mut self, column: u64) {
        for (loads, byte) in self.0.iter_mut().zip(column.to_le_bytes()) {
            let values = loads.iter_mut().zip(0..=u8::MAX);
            values.for_each(|(load, value)| *load += (value & byte).count_ones());
        }
    }
}

/// Abramson's code, shortened: column j is alpha^j under a row of ones. Neighbours sum to
/// alpha^j (1 + alpha), which also differs for each j.
fn abramson(length: usize, rows: usize) -> BitMatrix {
    let field = Field::new(1 << (rows - 1)).expect("the width was checked");
    let column = |position| u64::from(field.exp(position)) | 1 << (rows - 1);
    matrix_of(rows, &(0..length).map(column).collect_vec())
}
