//! The rules that find the wrong symbols from the checks that fail. The model and `locate` use
//! them; the circuit has its own logic.

use itertools::Itertools;

use super::base::BaseCode;
use super::checks::Checks;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Locator {
    /// The failed checks are exactly the symbol's own (Definition 8).
    ExactMatch,
    /// At least this many of the symbol's checks fail (Algorithms 1 and 3).
    Votes(usize),
    /// All three of the symbol's checks fail, or it is one of a pair that masks a check
    /// (Algorithm 4). The order must be odd.
    MaskedPair,
}

impl Locator {
    /// The wrong symbols can spoil at most `errors * overlap` checks of a right one.
    pub fn for_base(base: &BaseCode, errors: usize) -> Self {
        match (errors, base.dimension, base.blocks) {
            (2, 2, 3) => Locator::MaskedPair,
            _ => Locator::Votes(least_blocks(errors, base.dimension)),
        }
    }

    /// The located columns, ascending.
    pub fn locate(self, checks: &Checks, failed: &[bool]) -> Vec<usize> {
        let count_failed = |column: &Vec<usize>| column.iter().filter(|&&row| failed[row]).count();
        let votes = checks.columns.iter().map(count_failed).collect_vec();
        match self {
            Locator::ExactMatch => {
                let failures = failed.iter().positions(|&failed| failed).collect_vec();
                checks.columns.iter().positions(|column| *column == failures).collect()
            }
            Locator::Votes(needed) => votes.iter().positions(|&votes| votes >= needed).collect(),
            Locator::MaskedPair => {
                // Two equal errors cancel in the check that they share, so its block is silent.
                // Two right symbols then have two votes as well, but they share no check.
                let silent = (0..3).map(|block| checks.block(block));
                let silent = silent.filter(|rows| !failed[rows.clone()].contains(&true));
                let suspects = |row: usize| {
                    checks.rows[row].iter().copied().filter(|&j| votes[j] == 2).collect_vec()
                };
                let masked = silent.flatten().map(suspects).filter(|pair| pair.len() > 1);
                let plain = votes.iter().positions(|&votes| votes == 3);
                plain.chain(masked.flatten()).sorted().collect()
            }
        }
    }
}

/// The blocks with which no right symbol is ever located.
pub fn least_blocks(errors: usize, dimension: usize) -> usize {
    errors * (dimension - 1) + 1
}

/// The blocks to add so that every wrong symbol is located too, whatever the others mask.
pub fn certain_extra_blocks(errors: usize, dimension: usize) -> usize {
    match (errors, dimension) {
        (2, 2) => 0,
        _ => (errors - 1) * (dimension - 1),
    }
}
