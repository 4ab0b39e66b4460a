//! The reference model: polynomial division, and Euclid's algorithm for the error locator.

use itertools::Itertools;

use super::BchCode;
use crate::codes::shared::algebraic::model::Solution;
use crate::codes::{Decoded, Status};
use crate::math::Bits;

/// The remainder of d(x) x^r by the generator, for the data in the low bits of `word`.
fn remainder(code: &BchCode, word: &Bits) -> Bits {
    let degree = code.remainder_bits();
    let rest = (0..code.data_bits).rev().fold(0u128, |rest, position| {
        let shifted = rest << 1 ^ u128::from(word.get(position)) << degree;
        if shifted >> degree == 1 { shifted ^ code.generator } else { shifted }
    });
    Bits::from_fn(degree, |power| rest >> power & 1 == 1)
}

pub fn encode(code: &BchCode, data: &Bits) -> Bits {
    let check = remainder(code, data);
    let parity = (data.weight() + check.weight()) as u64 % 2;
    Bits::concat([data, &check, &Bits::from_u64(code.extended.into(), parity)])
}

pub fn decode(code: &BchCode, word: &Bits) -> Decoded {
    let field = &code.field;
    let rest = &remainder(code, word) ^ &word.slice(code.data_bits, code.remainder_bits());
    let power_sum = |root: usize| rest.ones().fold(0, |sum, power| sum ^ field.exp(root * power));
    let sums = (1..=2 * code.correct).map(power_sum).collect_vec();

    let mut repaired = word.clone();
    let mut is_codeword = false;
    if let Some(solution) = Solution::find(field, &sums, &[]) {
        let errors = solution.positions(field, &code.locators);
        errors.iter().for_each(|&position| repaired.flip(position));
        let parity_is_wrong = code.extended && repaired.weight() % 2 == 1;
        is_codeword = errors.len() == solution.degree()
            && errors.len() + usize::from(parity_is_wrong) <= code.correct;
        if is_codeword && parity_is_wrong {
            repaired.flip(code.locators.len());
        }
    }
    let status = match (is_codeword, repaired == *word) {
        (true, true) => Status::Ok,
        (true, false) => Status::Corrected,
        (false, _) => Status::Uncorrectable,
    };
    let syndrome = code.matrix.apply(word);
    Decoded { data: repaired.slice(0, code.data_bits), repaired, syndrome, status }
}
