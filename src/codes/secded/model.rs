//! The reference model: matrix products and a look-up of the syndrome.

use super::{Flags, SingleErrorCode};
use crate::algebra::Bits;
use crate::codes::{Decoded, Status};

pub fn encode(code: &SingleErrorCode, data: &Bits) -> Bits {
    Bits::concat([data, &code.check_equations.apply(data)])
}

pub fn decode(code: &SingleErrorCode, word: &Bits) -> Decoded {
    let syndrome = code.matrix.apply(word);
    let position = code.positions.get(&syndrome);
    let mut repaired = word.clone();
    if let Some(&position) = position {
        repaired.flip(position);
    }
    let is_correctable = match code.flags {
        Flags::Strict => position.is_some(),
        // Every codeword has even weight, so the word's parity is the error's.
        Flags::Fast => word.weight() % 2 == 1,
    };
    let status = match (syndrome.is_zero(), is_correctable) {
        (true, _) => Status::Ok,
        (false, true) => Status::Corrected,
        (false, false) => Status::Uncorrectable,
    };
    Decoded { data: repaired.slice(0, code.data_bits()), repaired, syndrome, status }
}
