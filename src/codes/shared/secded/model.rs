//! The reference model: matrix products and a look-up of the syndrome.

use super::{Flags, Match, SingleErrorCode};
use crate::codes::{Decoded, Status};
use crate::math::Bits;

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
    if position.is_none() {
        stray_matches(code, &syndrome).into_iter().for_each(|position| repaired.flip(position));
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

/// The data bits that are flipped by a syndrome that is no column.
fn stray_matches(code: &SingleErrorCode, syndrome: &Bits) -> Vec<usize> {
    let is_data = |position: &usize| *position < code.data_bits();
    match code.matching {
        Match::Equal => Vec::new(),
        Match::Ones => {
            let covered = |column: &Bits| column.ones().all(|row| syndrome.get(row));
            let found = code.positions.iter().filter(|(column, _)| covered(column));
            found.map(|(_, &position)| position).filter(is_data).collect()
        }
        Match::AllBut(row) => {
            let mut neighbour = syndrome.clone();
            neighbour.flip(row);
            code.positions.get(&neighbour).copied().filter(is_data).into_iter().collect()
        }
    }
}
