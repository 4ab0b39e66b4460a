//! The reference model: votes are counted, and erasures are solved by elimination.

use itertools::Itertools;

use super::code::GtbCode;
use super::locator::Locator;
use crate::codes::{Decoded, Status};
use crate::math::{BitMatrix, Bits};

type Symbol = u128;

/// Symbols to change, each with what to XOR into it.
type Repair = Vec<(usize, Symbol)>;

fn to_symbols(word: &Bits, width: usize) -> Vec<Symbol> {
    let low = width.min(64);
    let symbol = |start: usize| {
        let high = word.field(start + low, width - low);
        Symbol::from(high) << 64 | Symbol::from(word.field(start, low))
    };
    (0..word.width()).step_by(width).map(symbol).collect()
}

fn to_word(symbols: &[Symbol], width: usize) -> Bits {
    let (mut word, low) = (Bits::zeros(symbols.len() * width), width.min(64));
    for (index, &symbol) in symbols.iter().enumerate() {
        word.set_field(index * width, low, symbol as u64);
        word.set_field(index * width + low, width - low, (symbol >> 64) as u64);
    }
    word
}

pub fn encode(code: &GtbCode, data: &Bits) -> Bits {
    let symbols = to_symbols(data, code.symbol_bits);
    let check = |equation: &Bits| equation.ones().fold(0, |sum, j| sum ^ symbols[j]);
    let checks = code.layout.equations.rows().iter().map(check).collect_vec();
    Bits::concat([data, &to_word(&checks, code.symbol_bits)])
}

pub fn decode(code: &GtbCode, word: &Bits, erased: &Bits) -> Decoded {
    let (checks, width) = (&code.layout.checks, code.symbol_bits);
    let mut symbols = to_symbols(word, width);
    let sum = |row: &Vec<usize>| row.iter().fold(0, |sum, &j| sum ^ symbols[j]);
    let syndrome = checks.rows.iter().map(sum).collect_vec();

    let (repair, is_allowed) = if erased.is_zero() {
        let repair = correct(code, &syndrome);
        let is_few = repair.len() <= code.errors;
        (repair, is_few)
    } else {
        regenerate(code, &syndrome, erased).map_or((Vec::new(), false), |repair| (repair, true))
    };
    let mut left = syndrome.clone();
    for (j, error) in repair {
        symbols[j] ^= error;
        checks.columns[j].iter().for_each(|&row| left[row] ^= error);
    }

    let is_zero = |syndrome: &[Symbol]| syndrome.iter().all(|&check| check == 0);
    let status = match (is_allowed && is_zero(&left), is_zero(&syndrome)) {
        (false, _) => Status::Uncorrectable,
        (true, true) => Status::Ok,
        (true, false) => Status::Corrected,
    };
    let repaired = to_word(&symbols, width);
    let data = repaired.slice(0, code.layout.data_symbols() * width);
    Decoded { data, repaired, syndrome: to_word(&syndrome, width), status }
}

/// A located symbol's error is the syndrome of a check that no other wrong symbol is in.
fn correct(code: &GtbCode, syndrome: &[Symbol]) -> Repair {
    let checks = &code.layout.checks;
    let failed = syndrome.iter().map(|&check| check != 0).collect_vec();
    let located = code.locator.locate(checks, &failed);
    let only_block = match code.locator {
        _ if code.errors == 1 => Some(0),
        // Two errors that share their check of block 0 cannot share that of block 1.
        Locator::MaskedPair => {
            Some(usize::from(checks.block(0).filter(|&i| failed[i]).count() < 2))
        }
        _ => None,
    };
    let located_in_row = located.iter().flat_map(|&j| &checks.columns[j]).counts();
    let error = |rows: &[usize]| match only_block {
        Some(block) => syndrome[rows[block]],
        None => (rows[..=code.most_shared_checks()].iter())
            .filter(|row| located_in_row[row] == 1)
            .fold(0, |error, &row| error | syndrome[row]),
    };
    located.iter().map(|&j| (j, error(&checks.columns[j]))).collect()
}

/// The changes to the erased symbols that explain the syndrome, if there are any.
fn regenerate(code: &GtbCode, syndrome: &[Symbol], erased: &Bits) -> Option<Repair> {
    let (unknowns, width) = (erased.ones().collect_vec(), code.symbol_bits);
    if unknowns.len() > code.regeneration?.erasures {
        return None;
    }
    let equation = |(row, &check): (usize, &Symbol)| {
        let is_in_row = |index: usize| code.layout.checks.columns[unknowns[index]].contains(&row);
        Bits::concat([&Bits::from_fn(unknowns.len(), is_in_row), &to_word(&[check], width)])
    };
    let equations = syndrome.iter().enumerate().map(equation).collect();
    let (solved, pivots) =
        BitMatrix::from_rows(unknowns.len() + width, equations).reduced(0..unknowns.len());
    let (values, rest) = solved.rows().split_at(pivots.len());
    let value = |row: &Bits| to_symbols(&row.slice(unknowns.len(), width), width)[0];
    let repair = pivots.iter().zip(values).map(|(&index, row)| (unknowns[index], value(row)));
    rest.iter().all(Bits::is_zero).then(|| repair.collect())
}
