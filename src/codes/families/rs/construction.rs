//! The check equations: what the model and the circuits have in common.

use itertools::Itertools;

use crate::codes::shared::algebraic::{exponent, weighted_sum};
use crate::math::{BitMatrix, Element, Field};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Construction {
    /// Multiples of the generator whose roots are consecutive powers of alpha.
    Cyclic { first_root: usize },
    /// The doubly extended code with the check symbols d(1) and d(alpha).
    PAndQ,
}

/// Both constructions are generalised Reed-Solomon codes. Power sum i of a word is the sum of
/// symbol x multiplier x locator^i over its positions, and is zero for a codeword.
pub struct Checks {
    pub field: Field,
    pub construction: Construction,
    /// The check matrix: a row for each syndrome symbol, a column for each position.
    pub rows: Vec<Vec<Element>>,
    /// Distinct, and not zero.
    pub locators: Vec<Element>,
    pub multipliers: Vec<Element>,
    /// Row i weighs the syndrome symbols to give power sum i.
    pub power_sums: Vec<Vec<Element>>,
}

impl Checks {
    pub fn new(field: Field, construction: Construction, data: usize, count: usize) -> Self {
        let (rows, power_sums): (Vec<Vec<Element>>, Vec<Vec<Element>>) = match construction {
            Construction::Cyclic { first_root } => {
                let row = |i: usize| {
                    let entry = |at| field.exp((first_root + i) * exponent(at, data, count));
                    let unit = (0..count).map(|j| Element::from(i == j));
                    ((0..data + count).map(entry).collect(), unit.collect())
                };
                (0..count).map(row).unzip()
            }
            Construction::PAndQ => {
                let p = (0..data).map(|_| 1).chain([1, 0]).collect();
                let q = (0..data).map(|at| field.exp(at)).chain([0, 1]).collect();
                // No column has either ratio, so neither sum gives a position the weight 0.
                (vec![p, q], vec![vec![field.exp(data), 1], vec![field.exp(data + 1), 1]])
            }
        };
        let weight = |sum: usize, at: usize| {
            rows.iter().zip(&power_sums[sum]).fold(0, |sum, (row, &x)| sum ^ field.mul(row[at], x))
        };
        let multipliers = (0..data + count).map(|at| weight(0, at)).collect_vec();
        let locator = |at: usize| Some(field.mul(weight(1, at), field.inverse(multipliers[at])?));
        let locators = (0..data + count).map(locator).collect::<Option<_>>();
        let locators = locators.expect("no multiplier is zero");
        Self { field, construction, rows, locators, multipliers, power_sums }
    }

    /// The number of check symbols.
    pub fn count(&self) -> usize {
        self.rows.len()
    }

    pub fn length(&self) -> usize {
        self.locators.len()
    }

    pub fn data_symbols(&self) -> usize {
        self.length() - self.count()
    }

    /// The error at `position` that adds `value` to power sum 0.
    pub fn unscaled(&self, position: usize, value: Element) -> Element {
        self.field.mul(value, self.field.inverse(self.multipliers[position]).unwrap_or(0))
    }

    pub fn bit_matrix(&self) -> BitMatrix {
        let bit_rows = |row: &Vec<Element>| weighted_sum(&self.field, row).rows().to_vec();
        let width = self.length() * self.field.degree();
        BitMatrix::from_rows(width, self.rows.iter().flat_map(bit_rows).collect())
    }
}
