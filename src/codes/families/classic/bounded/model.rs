//! The reference model: a search for a codeword near the word, among those whose data is near.

use super::BoundedDistance;
use crate::codes::Decoded;
use crate::math::Bits;

pub fn decode(decoder: &BoundedDistance, word: &Bits) -> Decoded {
    let (code, k) = (&decoder.code, decoder.code.data_bits());
    let mut data = word.slice(0, k);
    let mut misfit = (&code.encode(&data) ^ word).slice(k, code.code_bits() - k);
    let is_found = mend(decoder, &mut data, &mut misfit, 0, decoder.corrects);
    code.decoded(word, is_found.then(|| code.encode(&data)))
}

/// Flips data bits from `first` on, until they and the check bits that still do not fit are
/// together at most `budget`. On failure both words are as they were.
fn mend(
    decoder: &BoundedDistance,
    data: &mut Bits,
    misfit: &mut Bits,
    first: usize,
    budget: usize,
) -> bool {
    if misfit.weight() <= budget {
        return true;
    }
    let mut candidates = decoder.footprints.iter().enumerate().skip(first);
    let wrong = match budget {
        0 => None,
        1 => candidates.find(|&(_, footprint)| footprint == misfit),
        _ => candidates.find(|&(bit, footprint)| {
            *misfit ^= footprint;
            let is_found = mend(decoder, data, misfit, bit + 1, budget - 1);
            *misfit ^= footprint;
            is_found
        }),
    };
    wrong.map(|(bit, _)| data.flip(bit)).is_some()
}
