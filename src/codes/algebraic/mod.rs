//! What BCH and Reed-Solomon codes share.
//!
//! [`model`] is the reference decoder. The rest builds circuits, by other algorithms.

mod arithmetic;
mod counting;
mod evaluate;
mod inverse;
mod key_equation;
pub mod model;
mod predecode;
#[cfg(test)]
pub mod tests;

pub use arithmetic::Arithmetic;
pub use counting::{at_least_two, count_ones};
pub use key_equation::{KeyEquation, Locator};
pub use predecode::Predecoded;

use crate::algebra::{BitMatrix, Element, Field};

/// The power of x that a position of the word stands for. The word has its data first, and the
/// codeword polynomial has it in the highest terms.
pub fn exponent(position: usize, data_count: usize, check_count: usize) -> usize {
    (position + check_count) % (data_count + check_count)
}

/// The bit matrix of `sum of weights[j] * symbol j`.
pub fn weighted_sum(field: &Field, weights: &[Element]) -> BitMatrix {
    let columns = |&weight| field.matrix_of(|x| field.mul(weight, x)).columns();
    BitMatrix::from_columns(field.degree(), weights.iter().flat_map(columns).collect())
}

/// Row i lists the data bits whose XOR is check bit i. The check bits are the last columns of
/// `check_matrix`, and are independent.
pub fn check_equations(check_matrix: &BitMatrix) -> BitMatrix {
    let length = check_matrix.column_count();
    let data: Vec<usize> = (0..length - check_matrix.row_count()).collect();
    check_matrix.reduced(data.len()..length).0.select_columns(&data)
}
