//! What `data_o` holds under `uncorrectable_o`.

use fastrand::Rng;

use crate::codes::Code;
use crate::math::{Affine, Bits};

/// Two bits that are not always equal are unlikely to agree on so many random words.
const SAMPLED_WORDS: usize = 64;

/// What the header of a linear code says of `data_o` under `uncorrectable_o`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DataOnFailure {
    /// The data as it was read, in all but so many positions. Erased ones are 0 where the code
    /// [skips](super::LinearClaims::skips_erased) them, and those that are never read are not
    /// counted.
    AsRead { changes: usize },
    /// The data as it was read, each bit flipped if the syndrome meets the rule.
    Flipped(FlipRule),
}

/// A condition on the syndrome and on one data bit's column of the check matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FlipRule {
    AllChecksFail,
    MostChecksFail,
    EqualOutsideRow(usize),
}

/// What a header says of `data_o` under `uncorrectable_o`, beside the same as a claim to prove.
pub struct FailedData {
    /// Completes "under uncorrectable_o, ...".
    pub phrase: String,
    /// For a linear code, `prove` names a phrase without one as left out.
    pub claim: Option<DataOnFailure>,
}

impl FailedData {
    pub fn as_read(phrase: impl Into<String>, changes: usize) -> Self {
        Self { phrase: phrase.into(), claim: Some(DataOnFailure::AsRead { changes }) }
    }

    pub fn flipped(phrase: impl Into<String>, rule: FlipRule) -> Self {
        Self { phrase: phrase.into(), claim: Some(DataOnFailure::Flipped(rule)) }
    }

    pub fn unproved(phrase: impl Into<String>) -> Self {
        Self { phrase: phrase.into(), claim: None }
    }
}

impl DataOnFailure {
    pub fn of(code: &dyn Code) -> Option<Self> {
        code.datasheet().data_on_failure.claim
    }
}

/// The bit of the word that holds each data bit. A check bit can be a plain copy of a data bit, and
/// then only the model's decoder tells which of the two it delivers.
pub fn data_places(code: &dyn Code, encoder: &Affine) -> Vec<usize> {
    let (shape, mut rng) = (code.shape(), Rng::with_seed(0));
    let mut copies = vec![Vec::new(); shape.data_bits];
    for (place, row) in encoder.rows.iter().enumerate() {
        if let [data_bit] = row[..] {
            copies[data_bit].push(place);
        }
    }
    for _ in 0..SAMPLED_WORDS {
        if copies.iter().all(|places| places.len() == 1) {
            break;
        }
        let word = Bits::random(shape.code_bits, &mut rng);
        let decoded = code.decode(&word, &Bits::zeros(shape.erasure_bits));
        let repaired = &decoded.repaired ^ &encoder.offset;
        for (data_bit, places) in copies.iter_mut().enumerate() {
            places.retain(|&place| repaired.get(place) == decoded.data.get(data_bit));
        }
    }
    copies.iter().map(|places| places[0]).collect()
}
