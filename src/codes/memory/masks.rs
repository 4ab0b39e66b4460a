//! The masks behind `--invert`, `--blank-ones` and `--address-bits`.
//!
//! They are part of the storage format: the candidates, their order and the tests on them must
//! never change. docs/memory.md states the rule.

use itertools::Itertools;
use sha2::{Digest, Sha256};

use super::inverted::stuck_words;
use crate::codes::{Code, Status, data_bit_at_each_position};
use crate::math::Bits;

/// Up to this many check bits, every mask is a candidate.
const MAX_ENUMERATED_BITS: usize = 16;
const HASHED_CANDIDATES: u32 = 1024;

/// Each further dimension doubles the words to decode.
const MAX_DIMENSION: usize = 12;

/// The first mask on the check bits under which both stuck words are flagged.
pub fn inversion(code: &dyn Code) -> Option<Bits> {
    let stuck = stuck_words(code.shape().code_bits);
    let works = |mask: &Bits| stuck.iter().all(|word| is_flagged(code, &(word ^ mask)));
    let [even, odd] = candidates(code);
    even.into_iter().chain(odd).find(works)
}

/// The only mask that turns the codeword of all-one data into the all-one word.
pub fn blank_ones(code: &dyn Code) -> Bits {
    let shape = code.shape();
    &code.encode(&Bits::all_ones(shape.data_bits)) ^ &Bits::all_ones(shape.code_bits)
}

/// Up to `wanted` masks of which every sum is flagged when it is added to a codeword. Stuck words
/// that the code flags stay flagged under every sum.
pub fn address_basis(code: &dyn Code, wanted: usize) -> Vec<Bits> {
    let shape = code.shape();
    let mut bases = vec![code.encode(&Bits::zeros(shape.data_bits))];
    let stuck = stuck_words(shape.code_bits);
    if code.inversion().is_some() && stuck.iter().all(|word| is_flagged(code, word)) {
        bases.extend(stuck);
    }
    let grow = |candidates: Vec<Bits>, most: usize| {
        let (mut basis, mut words) = (Vec::new(), bases.clone());
        for mask in candidates {
            if basis.len() < most && words.iter().all(|word| is_flagged(code, &(word ^ &mask))) {
                words.extend(words.iter().map(|word| word ^ &mask).collect_vec());
                basis.push(mask);
            }
        }
        basis
    };
    // Strict and fast SEC-DED decoders agree on masks of even weight, so they get the same ones.
    let [even, odd] = candidates(code);
    Some(grow(even, wanted.min(MAX_DIMENSION)))
        .filter(|basis| !basis.is_empty())
        .unwrap_or_else(|| grow(odd, 1))
}

fn is_flagged(code: &dyn Code, word: &Bits) -> bool {
    code.decode(word, &Bits::zeros(code.shape().erasure_bits)).status == Status::Uncorrectable
}

/// The masks of even weight and those of odd weight, each in the order in which they are tried.
fn candidates(code: &dyn Code) -> [Vec<Bits>; 2] {
    let positions = data_bit_at_each_position(code).iter().positions(Option::is_none).collect_vec();
    let count = positions.len();
    let patterns: Vec<Bits> = if count <= MAX_ENUMERATED_BITS {
        let lightest_first = (1..1u64 << count).sorted_by_key(|pattern| pattern.count_ones());
        lightest_first.map(|pattern| Bits::from_u64(count, pattern)).collect()
    } else {
        (0..HASHED_CANDIDATES).map(|number| hashed(number, count)).collect()
    };
    let width = code.shape().code_bits;
    let masks = patterns
        .iter()
        .map(|pattern| Bits::from_ones(width, pattern.ones().map(|bit| positions[bit])));
    let (even, odd) = masks.partition(|mask| mask.weight() % 2 == 0);
    [even, odd]
}

/// Bits of SHA-256(number, block), both as little-endian u32, for block 0, 1, ...
fn hashed(number: u32, width: usize) -> Bits {
    let block = |block: u32| Sha256::digest([number.to_le_bytes(), block.to_le_bytes()].concat());
    let bytes = (0..width.div_ceil(256) as u32).flat_map(block).collect_vec();
    Bits::from_fn(width, |bit| bytes[bit / 8] >> (bit % 8) & 1 == 1)
}
