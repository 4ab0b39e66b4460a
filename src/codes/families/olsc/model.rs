//! The reference model: count each data bit's failed checks, and encode the outcome again.

use super::LatinSquareCode;
use crate::codes::{Decoded, Status};
use crate::math::Bits;

pub fn encode(code: &LatinSquareCode, data: &Bits) -> Bits {
    let mut check = Bits::zeros(code.checks.rows.len());
    data.ones().flat_map(|bit| &code.checks.columns[bit]).for_each(|&row| check.flip(row));
    Bits::concat([data, &check])
}

pub fn decode(code: &LatinSquareCode, word: &Bits) -> Decoded {
    let syndrome = code.matrix.apply(word);
    let data = Bits::from_fn(code.data_bits(), |bit| {
        let failed = code.checks.columns[bit].iter().filter(|&&row| syndrome.get(row));
        word.get(bit) ^ (failed.count() > code.errors)
    });
    let repaired = encode(code, &data);
    let status = match (&repaired ^ word).weight() {
        0 => Status::Ok,
        changed if changed <= code.errors => Status::Corrected,
        _ => Status::Uncorrectable,
    };
    Decoded { data, repaired, syndrome, status }
}
