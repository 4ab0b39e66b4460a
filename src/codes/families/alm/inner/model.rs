//! The reference decoders of the inner codes.

use itertools::Itertools;

use super::symbol_code::{Kind, SymbolCode};
use crate::codes::shared::integer::symbol_errors::find_errors;
use crate::codes::{Code, Decoded, Status};
use crate::math::Bits;

pub fn decode(code: &SymbolCode, word: &Bits) -> Decoded {
    let (order, mut symbols) = (code.order, word.fields(code.symbol_bits()));
    let checks = code.checks.of(&word.fields(code.digit_bits()));
    let is_clean = checks.iter().all(|&check| check == 0);
    let errors = match &code.kind {
        _ if is_clean => Some(Vec::new()),
        // The error scales its column, whose first nonzero entry is 1.
        Kind::Hamming(positions) => checks.iter().find(|&&check| check > 0).and_then(|&error| {
            let inverse = (1..order).find(|x| x * error % order == 1)?;
            let column = checks.iter().map(|check| check * inverse % order).collect_vec();
            Some(vec![(*positions.get(&column)?, error)])
        }),
        Kind::Bch(inner) => find_errors(inner, &symbols, &[], code.corrects),
        Kind::Repetition { magnitude } => (0..order).find_map(|stored| {
            let gains = symbols.iter().map(|symbol| (symbol + order - stored) % order).enumerate();
            let errors = gains.filter(|&(_, gain)| gain > 0).collect_vec();
            let is_near = errors.len() <= code.corrects && errors.iter().all(|e| e.1 <= *magnitude);
            is_near.then_some(errors)
        }),
    };
    for &(position, error) in errors.iter().flatten() {
        symbols[position] = match code.checks.modulus {
            2 => symbols[position] ^ error,
            _ => (symbols[position] + order - error) % order,
        };
    }
    let status = match errors {
        None => Status::Uncorrectable,
        Some(_) if is_clean => Status::Ok,
        Some(_) => Status::Corrected,
    };
    let repaired = Bits::from_fields(code.symbol_bits(), &symbols);
    let syndrome = Bits::from_fields(code.digit_bits(), &checks);
    Decoded { data: repaired.slice(0, code.shape().data_bits), repaired, syndrome, status }
}
