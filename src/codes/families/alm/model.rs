//! The reference model, in plain integer arithmetic around the inner code's own model.

use itertools::Itertools;

use super::code::{CellCode, CellFormat};
use super::inner::Inner;
use crate::codes::{Decoded, Status};
use crate::math::Bits;
use crate::math::bits_for;

/// Packs the data into digits.
pub fn digits(code: &CellCode, data: &Bits) -> Vec<u64> {
    let (mut digits, mut offset) = (Vec::new(), 0);
    for group in &code.groups {
        let (shift, radix) = (group.shift(), group.odd_radix());
        let mut number = data.field(offset + group.digits * shift, group.number_bits());
        for index in 0..group.digits {
            digits.push((number % radix) << shift | data.field(offset + index * shift, shift));
            number /= radix;
        }
        offset += group.bits();
    }
    digits
}

/// The data of these digits, and whether the encoder could have made them. If it could not, a value
/// that is too large for its field is cut to it, as in the circuit.
fn data_of(code: &CellCode, digits: &[u64]) -> (Bits, bool) {
    let (mut data, mut offset, mut rest) = (Bits::zeros(code.data_bits()), 0, digits.iter());
    for group in &code.groups {
        let (shift, mut number) = (group.shift(), 0);
        for (index, digit) in rest.by_ref().take(group.digits).enumerate() {
            data.set_field(offset + index * shift, shift, *digit);
            let high = (digit % (1 << bits_for(group.radix - 1))) >> shift;
            number += high * group.odd_radix().pow(index as u32);
        }
        data.set_field(offset + group.digits * shift, group.number_bits(), number);
        offset += group.bits();
    }
    let is_exact = self::digits(code, &data) == digits;
    (data, is_exact)
}

/// The levels that store these digits.
pub fn levels(code: &CellCode, digits: &[u64]) -> Vec<u64> {
    let (inner, modulus, k) = (&code.inner, code.inner.modulus, code.inner.data_symbols());
    let symbols = inner.encode(&digits[..k].iter().map(|digit| digit % modulus).collect_vec());
    let checks = match &code.format {
        CellFormat::Plain => composed(modulus, &digits[k..], &symbols[k..]),
        CellFormat::Gray { bits } => symbols[k..].chunks(*bits).map(from_gray).collect(),
        CellFormat::Grouped { digits: size } => {
            let mut partners = digits[k..].iter();
            let level = |group: &[u64]| {
                let high_digits = group[1..].iter().zip(&mut partners);
                let high_digits =
                    high_digits.map(|(&symbol, level)| minus(inner, symbol, level % modulus));
                group[0] + 2 * modulus * number(modulus, high_digits)
            };
            symbols[k..].chunks(*size).map(level).collect()
        }
        CellFormat::Symmetric { bits, upper } => {
            let numbers = upper.encode(&digits[k..]).chunks(*bits).map(from_gray).collect_vec();
            return composed(modulus, &numbers, &symbols);
        }
    };
    [&digits[..code.data_cells()], &checks].concat()
}

/// What the inner codes make of the levels that were read.
struct Estimate {
    /// The stored levels, which may be out of range.
    levels: Vec<i64>,
    digits: Vec<u64>,
    inner: Vec<Decoded>,
}

fn estimate(code: &CellCode, read: &[u64]) -> Estimate {
    let (inner, modulus, k) = (&code.inner, code.inner.modulus, code.inner.data_symbols());
    let (data, checks) = read.split_at(code.data_cells());
    let remainders = read.iter().map(|level| level % modulus).collect_vec();
    // The highest level with this remainder that is not above the one that was read.
    let lowered = |(&level, &remainder): (&u64, &u64)| {
        level as i64 - ((level + modulus - remainder) % modulus) as i64
    };
    let signed = |level: u64| level as i64;
    let (levels, decoded): (Vec<i64>, Decoded) = match &code.format {
        CellFormat::Plain => {
            let (symbols, decoded) = inner.decode(&remainders);
            (read.iter().zip(&symbols).map(lowered).collect(), decoded)
        }
        CellFormat::Gray { bits } => {
            let check_bits = checks.iter().flat_map(|&level| to_gray(level as i64, *bits));
            let (symbols, decoded) =
                inner.decode(&[&remainders[..k], &check_bits.collect_vec()].concat());
            let checks = symbols[k..].chunks(*bits).map(from_gray).map(signed);
            (data.iter().zip(&symbols).map(lowered).chain(checks).collect(), decoded)
        }
        CellFormat::Grouped { digits: size } => {
            let (mut word, mut partners, mut high_digits) =
                (remainders[..k].to_vec(), k.., Vec::new());
            for index in 0..code.spec.cells - k {
                let (level, place) = (checks[index / size], (index % size) as u32);
                let digit = level / 2 / modulus.pow(place) % modulus;
                let partner = if place == 0 { None } else { partners.next() };
                word.push(
                    partner.map_or(level % modulus, |cell| plus(inner, remainders[cell], digit)),
                );
                high_digits.push(digit);
            }
            let (symbols, decoded) = inner.decode(&word);
            let (mut stored, mut checks) = (symbols[..k].to_vec(), Vec::new());
            for (group, high_digits) in symbols[k..].chunks(*size).zip(high_digits.chunks(*size)) {
                stored.extend(
                    group.iter().zip(high_digits).skip(1).map(|(&s, &h)| minus(inner, s, h)),
                );
                checks.push(signed(
                    group[0] + 2 * modulus * number(modulus, high_digits[1..].iter().copied()),
                ));
            }
            (data.iter().zip(&stored).map(lowered).chain(checks).collect(), decoded)
        }
        CellFormat::Symmetric { bits, upper } => {
            let (symbols, decoded) = inner.decode(&remainders);
            let numbers =
                read.iter().zip(&symbols).map(|cell| lowered(cell).div_euclid(signed(modulus)));
            let (gray, again) =
                upper.decode(&numbers.flat_map(|n| to_gray(n, *bits)).collect_vec());
            let numbers = gray.chunks(*bits).map(from_gray).collect_vec();
            return Estimate {
                levels: composed(modulus, &numbers, &symbols).into_iter().map(signed).collect(),
                digits: [&symbols[..k], &gray[..upper.data_symbols()]].concat(),
                inner: vec![decoded, again],
            };
        }
    };
    let mut digits = levels
        .iter()
        .map(|level| level.rem_euclid(1 << code.spec.cell_bits()) as u64)
        .collect_vec();
    match code.format {
        CellFormat::Plain => digits[k..].iter_mut().for_each(|level| *level /= modulus),
        _ => digits.truncate(data.len()),
    }
    Estimate { levels, digits, inner: vec![decoded] }
}

pub fn decode(code: &CellCode, word: &Bits) -> Decoded {
    let (spec, read) = (&code.spec, word.fields(code.spec.cell_bits()));
    let Estimate { levels, digits, inner } = estimate(code, &read);
    let (data, is_data) = data_of(code, &digits);
    let most = spec.magnitude as i64;
    let errors = if spec.either_way() > 0 { -most..=most } else { 0..=most };
    let is_possible = |(&read, &stored): (&u64, &i64)| {
        read < spec.levels as u64 && stored >= 0 && errors.contains(&(read as i64 - stored))
    };
    let succeeded = is_data
        && inner.iter().all(|decoded| decoded.status != Status::Uncorrectable)
        && read.iter().zip(&levels).all(is_possible);
    let repaired =
        Bits::from_fields(spec.cell_bits(), &levels.iter().map(|&x| x as u64).collect_vec());
    let status = match succeeded {
        false => Status::Uncorrectable,
        true if repaired == *word => Status::Ok,
        true => Status::Corrected,
    };
    let syndrome = Bits::concat(inner.iter().map(|decoded| &decoded.syndrome));
    Decoded { data, repaired, syndrome, status }
}

/// Each number times the modulus, plus its symbol.
fn composed(modulus: u64, numbers: &[u64], symbols: &[u64]) -> Vec<u64> {
    numbers.iter().zip(symbols).map(|(number, symbol)| number * modulus + symbol).collect()
}

/// The number with these digits, the lowest first.
fn number(radix: u64, digits: impl Iterator<Item = u64>) -> u64 {
    digits.zip(0..).map(|(digit, place)| digit * radix.pow(place)).sum()
}

/// The sum of two of the inner code's symbols.
fn plus(inner: &Inner, x: u64, y: u64) -> u64 {
    if inner.adds_by_xor() { x ^ y } else { (x + y) % inner.modulus }
}

fn minus(inner: &Inner, x: u64, y: u64) -> u64 {
    if inner.adds_by_xor() { x ^ y } else { (x + inner.modulus - y) % inner.modulus }
}

/// The reflected Gray code of `value` modulo 2^bits. It is cyclic, so a step over an end is one
/// bit.
pub fn to_gray(value: i64, bits: usize) -> impl Iterator<Item = u64> {
    let value = value.rem_euclid(1 << bits) as u64;
    (0..bits).map(move |bit| (value ^ value >> 1) >> bit & 1)
}

fn from_gray(bits: &[u64]) -> u64 {
    bits.iter().rev().fold(0, |high, bit| 2 * high + (high + bit) % 2)
}
