//! A code that is given by its generator matrix G, so that data d is stored as d G.

use anyhow::Result;
use itertools::Itertools;

use super::positions::Positions;
use crate::math::{BitMatrix, Bits};
use crate::support::error::refusal;

pub struct Generated {
    /// In standard form: row i alone has check bit i.
    pub check_matrix: BitMatrix,
    pub positions: Positions,
    /// `None` if the other positions hold the data itself, in its order.
    pub mixing: Option<Mixing>,
}

/// The k positions that are no check bits determine the codeword: they are an information set.
/// What they hold is an invertible function of the data.
pub struct Mixing {
    pub to_information: BitMatrix,
    pub to_data: BitMatrix,
}

impl Generated {
    pub fn new(generator: &BitMatrix) -> Result<Self> {
        let (data_bits, length) = (generator.row_count(), generator.column_count());
        if data_bits >= length {
            let cause = format!("the {data_bits} x {length} generator matrix leaves no check bits");
            let remedy = "give a row for each data bit and a column for each codeword bit, or add \
                          --transpose; for the check bits alone, use --form encoder";
            return Err(refusal(cause, remedy));
        }
        super::require_size(length - data_bits, length)?;
        if let Some(row) = generator.rows().iter().position(|row| row.weight() == 1) {
            let cause = format!("data bit {row} reaches one codeword bit, so no check covers it");
            let remedy = "correct the matrix, or choose another --form";
            return Err(refusal(cause, remedy));
        }
        let copies = copies_in_order(&generator.columns(), data_bits);
        let is_systematic = copies.is_some();
        // Light columns make the decoder's way back to the data cheap.
        let information = copies.unwrap_or_else(|| generator.lightest_independent_columns());
        if information.len() < data_bits {
            let cause = format!(
                "the {data_bits} rows of the generator matrix have rank {}, so different data \
                 would share a codeword",
                information.len()
            );
            return Err(refusal(cause, "remove the rows that are sums of others"));
        }
        let checks = (0..length).filter(|bit| information.binary_search(bit).is_err());
        let positions = Positions::with_checks(length, &checks.collect_vec(), None);

        let to_information = generator.select_columns(&information).transposed();
        let to_data = to_information.inverse();
        let of_data = generator.select_columns(positions.check_positions()).transposed();
        let standard = of_data.times(&to_data).beside_identity();
        let rows = standard.rows().iter().map(|row| positions.scatter(row)).collect();
        let mixing = (!is_systematic).then_some(Mixing { to_information, to_data });
        Ok(Self { check_matrix: BitMatrix::from_rows(length, rows), positions, mixing })
    }
}

/// Ascending positions that are copies of data bit 0, 1, and so on.
fn copies_in_order(columns: &[Bits], data_bits: usize) -> Option<Vec<usize>> {
    let mut rest = 0..columns.len();
    (0..data_bits).map(|bit| rest.find(|&column| columns[column].ones().eq([bit]))).collect()
}
