//! A linear code's generator matrix and the places of its data, read off the model's encoder.
//!
//! So no family need state them. The prover does not use this, and keeps a reading of its own.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::Code;
use crate::math::{BitMatrix, Bits};

/// The encoder as an affine map: data d is stored as `offset` XOR d G.
pub struct Generator {
    /// The codeword of zero, which is not zero if the code is stored inverted.
    pub offset: Bits,
    /// G: row i is what data bit i adds to the offset.
    pub matrix: BitMatrix,
}

impl Generator {
    /// `None` for a code over levels. With more than one of `lanes`, the matrix is that of the
    /// first: it has every `lanes`-th bit of the data and of the word.
    pub fn of(code: &dyn Code, lanes: usize) -> Option<Self> {
        let shape = code.shape();
        let encode = |bit: Option<usize>| code.encode(&Bits::from_ones(shape.data_bits, bit));
        code.is_linear().then(|| {
            let offset = encode(None);
            let row = |bit| match &encode(Some(bit * lanes)) ^ &offset {
                row if lanes == 1 => row,
                row => row.lane(0, lanes),
            };
            let rows = (0..shape.data_bits / lanes).into_par_iter().map(row).collect();
            Self { matrix: BitMatrix::from_rows(shape.code_bits / lanes, rows), offset }
        })
    }
}

/// For each bit of a linear code's word, the data bit of which it is the first copy, if any. The
/// others are the check bits.
///
/// This takes 128 random words where the matrix takes one for each data bit. A bit that is no copy
/// of a data bit follows it through all of them once in 2^128 times.
pub fn data_bit_at_each_position(code: &dyn Code) -> Vec<Option<usize>> {
    let (shape, mut rng) = (code.shape(), fastrand::Rng::with_seed(0));
    let offset = code.encode(&Bits::zeros(shape.data_bits));
    let (mut of_data, mut of_word) = (vec![0u128; shape.data_bits], vec![0u128; shape.code_bits]);
    for round in 0..u128::BITS {
        let data = Bits::random(shape.data_bits, &mut rng);
        data.ones().for_each(|bit| of_data[bit] |= 1 << round);
        (&code.encode(&data) ^ &offset).ones().for_each(|bit| of_word[bit] |= 1 << round);
    }
    let mut unplaced: FxHashMap<u128, usize> = of_data.into_iter().zip(0..).collect();
    of_word.iter().map(|history| unplaced.remove(history)).collect()
}
