//! The reference model: field arithmetic, and a division of the syndrome by its leading entry.

use itertools::Itertools;

use super::SymbolHamming;
use crate::codes::{Decoded, Status};
use crate::math::{Bits, Element};

/// The sum of each symbol of `word` times its column.
fn weighted_sum(code: &SymbolHamming, word: &Bits) -> Vec<Element> {
    let mut sum = vec![0; code.check_symbols()];
    for (symbol, column) in word.fields(code.field.degree()).into_iter().zip(&code.columns) {
        for (total, &entry) in sum.iter_mut().zip(column) {
            *total ^= code.field.mul(entry, symbol as Element);
        }
    }
    sum
}

fn packed(code: &SymbolHamming, symbols: &[Element]) -> Bits {
    Bits::from_fields(code.field.degree(), &symbols.iter().copied().map_into().collect_vec())
}

pub fn encode(code: &SymbolHamming, data: &Bits) -> Bits {
    Bits::concat([data, &packed(code, &weighted_sum(code, data))])
}

pub fn decode(code: &SymbolHamming, word: &Bits) -> Decoded {
    let (field, width) = (&code.field, code.field.degree());
    let syndrome = weighted_sum(code, word);
    let mut repaired = word.clone();
    let mut status = Status::Ok;
    if let Some((error, inverse)) =
        syndrome.iter().rev().find_map(|&s| Some((s, field.inverse(s)?)))
    {
        let column = syndrome.iter().map(|&entry| field.mul(entry, inverse)).collect_vec();
        status = Status::Uncorrectable;
        if let Some(position) = code.columns.iter().position(|known| *known == column) {
            let offset = position * width;
            repaired.set_field(offset, width, word.field(offset, width) ^ u64::from(error));
            status = Status::Corrected;
        }
    }
    let data = repaired.slice(0, code.binary.data_bits());
    Decoded { data, repaired, syndrome: packed(code, &syndrome), status }
}
