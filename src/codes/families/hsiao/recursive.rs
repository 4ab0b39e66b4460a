//! Minimum-weight Hsiao matrices, from Li Chen's "Hsiao-Code Check Matrices and Recursively
//! Balanced Matrices", sections 2 to 4. The result is a storage format: never change it.

use crate::math::binomial;

/// A column of the check matrix; bit i is row i.
type Column = u64;

/// The columns of the data bits: all of weight 3, then all of weight 5, and so on. Only the last
/// weight is used in part, and so needs balancing.
pub fn data_columns(data_bits: usize, check_bits: usize) -> Vec<Column> {
    let mut columns = Vec::with_capacity(data_bits);
    for weight in (3..=check_bits).step_by(2) {
        let available = binomial(check_bits, weight).unwrap_or(u128::MAX);
        let count = available.min((data_bits - columns.len()) as u128) as usize;
        columns.extend(balanced(check_bits, weight, count));
    }
    columns
}

/// The paper's Delta(R, J, m): `count` distinct columns of `weight` ones in `rows` rows. Row
/// weights differ by at most one, and the heavier rows come first.
fn balanced(rows: usize, weight: usize, count: usize) -> Vec<Column> {
    match count {
        0 => return Vec::new(),
        1 => return vec![(1 << weight) - 1],
        _ => {}
    }
    // Row 0 takes its fair share of the ones, rounded up; two smaller matrices lie below it.
    let (rest, with_one) = (rows - 1, (count * weight).div_ceil(rows));
    let left = balanced(rest, weight - 1, with_one);
    let right = balanced(rest, weight, count - with_one);

    // Rotate the right block so that its heavier rows begin where the left block's end.
    let shift = (weight - 1) * with_one % rest;
    let rotate = |column: Column| (column << shift | column >> (rest - shift)) & ((1 << rest) - 1);
    let left = left.into_iter().map(|column| column << 1 | 1);
    left.chain(right.into_iter().map(|column| rotate(column) << 1)).collect()
}
