//! A construction with its numbers worked out: the check columns that the encoder stores, the
//! checks that the decoder sums, and what it needs to locate errors.

use std::ops::Range;

use super::Construction;
use crate::codes::shared::integer::{PowerSumCode, WeightedSums};
use crate::math::bits_for;
use crate::math::{Element, Field};

pub struct Scheme {
    /// `None` in the Hamming metric.
    pub construction: Option<Construction>,
    /// All columns, the data first.
    pub columns: usize,
    /// The check columns, in order.
    pub blocks: Vec<DigitBlock>,
    /// The last columns of the blocks, which are stored `copies` times in a row.
    pub repeated: Range<usize>,
    pub copies: usize,
    /// Each is 0 on every product.
    pub checks: Vec<WeightedSums>,
    /// Whether the last column, and the last check, are the parity of all the columns.
    pub has_overall_parity: bool,
    /// The decoder repairs this many columns. An error in a later one may be ambiguous.
    pub repaired: usize,
    pub decoder: Decoder,
}

/// Sums of earlier columns, stored as digits: digit 0 of each sum, then digit 1, and so on.
pub struct DigitBlock {
    pub sums: WeightedSums,
    /// The weight of each digit.
    pub places: Vec<u64>,
}

pub enum Decoder {
    /// Any check that fails is uncorrectable.
    Detect,
    /// The first check is plus or minus the wrong column's weight.
    Single,
    /// The first two checks are power sums. With `doubled` they are modulo 2p with odd locators,
    /// so their low bits count the errors modulo 2. Without it, a third check does that for the
    /// second block.
    Double {
        locators: Locators,
        doubled: bool,
    },
    LargeAlphabet(PowerSumCode),
    /// The data's layer first. Each layer's check columns are the next one's columns.
    Recursive(Vec<Layer>),
    Hamming(PowerSumCode),
}

/// An error of +1 or -1 in column j adds (+-locator j)^e to the power sum of each odd e.
pub struct Locators {
    pub field: Field,
    pub of_columns: Vec<Element>,
}

pub struct Layer {
    pub first_column: usize,
    pub locators: Locators,
    /// Its power sums, and then its parity if it has one.
    pub checks: Range<usize>,
}

impl Scheme {
    pub fn name(&self) -> String {
        self.construction.map_or("hamming".into(), Construction::name)
    }

    /// The checks side by side, then a bit for copies that differ.
    pub fn syndrome_bits(&self) -> usize {
        let bits = |sums: &WeightedSums| sums.rows.len() * bits_for(sums.modulus - 1);
        self.checks.iter().map(bits).sum::<usize>() + usize::from(self.copies > 1)
    }

    /// The columns that hold the same value as `column`, which is one of `repeated`.
    pub fn copies_of(&self, column: usize) -> impl Iterator<Item = usize> + use<> {
        (column..).step_by(self.repeated.len()).take(self.copies)
    }

    /// In the Hamming metric, the symbol to which `column` belongs.
    pub fn symbol_of(&self, column: usize) -> usize {
        let sums = &self.blocks[0].sums;
        let data = sums.input_count();
        column.checked_sub(data).map_or(column, |check| data + check % sums.rows.len())
    }
}
