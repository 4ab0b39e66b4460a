//! The reference model, in plain integer arithmetic. It finds errors by the Berlekamp-Massey
//! algorithm and a trial of every column, where the circuit has closed formulas.

use itertools::{Itertools, iproduct};

use super::code::DotProductCode;
use super::scheme::{Decoder, DigitBlock, Layer, Locators};
use crate::codes::shared::integer::symbol_errors::find_errors;
use crate::codes::shared::integer::{PowerSumCode, deflated, recurrence};
use crate::codes::{Decoded, Status};
use crate::math::bits_for;
use crate::math::{Bits, Element, Field};

/// Columns, each with an amount by which it was read too high. A column may occur again.
type Errors = Vec<(usize, i64)>;

/// A row of the matrix, from its data entries.
pub fn encode(code: &DotProductCode, mut row: Vec<u64>) -> Vec<u64> {
    let top = code.spec.levels as u64 - 1;
    for DigitBlock { sums, places } in &code.scheme.blocks {
        let (mut left, start) = (sums.of(&row), row.len());
        row.resize(start + left.len() * places.len(), 0);
        for (digits, place) in row[start..].chunks_mut(left.len()).zip(places).rev() {
            for (digit, left) in digits.iter_mut().zip(&mut left) {
                *digit = (*left / place).min(top);
                *left -= *digit * place;
            }
        }
    }
    (1..code.scheme.copies).for_each(|_| row.extend_from_within(code.scheme.repeated.clone()));
    row
}

pub fn decode(code: &DotProductCode, word: &Bits, erased: &Bits) -> Decoded {
    let (spec, scheme, width) = (&code.spec, &code.scheme, code.spec.sum_bits());
    let read = word.fields(width);
    let checks = scheme.checks.iter().map(|sums| sums.of(&read)).collect_vec();
    let widths = scheme.checks.iter().map(|sums| bits_for(sums.modulus - 1));
    let mut parts =
        widths.zip(&checks).map(|(w, values)| Bits::from_fields(w, values)).collect_vec();
    if scheme.copies > 1 {
        let agree = |column| scheme.copies_of(column).map(|copy| read[copy]).all_equal();
        parts.push(Bits::from(!scheme.repeated.clone().all(agree)));
    }
    let syndrome = Bits::concat(&parts);

    let errors = match scheme.decoder {
        Decoder::Detect => syndrome.is_zero().then(Vec::new),
        _ => locate(code, &read, erased),
    };
    let mut sums = read.iter().map(|&sum| sum as i64).collect_vec();
    errors.iter().flatten().for_each(|&(column, error)| sums[column] -= error);
    let in_range = |sum: &i64| (0..=spec.max_sum() as i64).contains(sum);
    let status = match errors.is_some() && sums[..scheme.repaired].iter().all(in_range) {
        false => Status::Uncorrectable,
        true if syndrome.is_zero() => Status::Ok,
        true => Status::Corrected,
    };
    let repaired = Bits::from_fields(width, &sums.iter().map(|&sum| sum as u64).collect_vec());
    Decoded { data: repaired.slice(0, spec.data_columns * width), repaired, syndrome, status }
}

/// The errors that explain the checks on `read`, if there are few enough.
pub fn locate(code: &DotProductCode, read: &[u64], erased: &Bits) -> Option<Errors> {
    let scheme = &code.scheme;
    let checks = scheme.checks.iter().map(|sums| sums.of(read)).collect_vec();
    match &scheme.decoder {
        Decoder::Detect => None,
        Decoder::Single => single(code, &checks),
        Decoder::Double { locators, doubled } => double(code, locators, *doubled, &checks),
        Decoder::LargeAlphabet(inner) => {
            let sums = inner.sums_of(read.iter().copied().enumerate().take(scheme.repaired));
            unit_errors(&inner.field, &inner.locators, &sums, code.spec.correct)
                .filter(|errors| are_few_enough(code, errors.len(), &checks))
        }
        Decoder::Recursive(layers) => recursive(code, layers, read.to_vec()),
        Decoder::Hamming(inner) => hamming(code, inner, read, erased),
    }
}

/// Whether `count` errors are at most T. If their number disagrees with the overall parity check,
/// the parity column has one more.
fn are_few_enough(code: &DotProductCode, count: usize, checks: &[Vec<u64>]) -> bool {
    let parity = checks[checks.len() - 1][0] as usize;
    count + usize::from(code.scheme.has_overall_parity && parity != count % 2) <= code.spec.correct
}

fn single(code: &DotProductCode, checks: &[Vec<u64>]) -> Option<Errors> {
    let (sums, syndrome) = (&code.scheme.checks[0], checks[0][0] as i64);
    let explains = |&(column, sign): &(usize, i64)| {
        (sign * sums.rows[0][column] as i64 - syndrome) % sums.modulus as i64 == 0
    };
    let errors = match syndrome {
        0 => Vec::new(),
        _ => vec![iproduct!(0..sums.input_count(), [1, -1]).find(explains)?],
    };
    are_few_enough(code, errors.len(), checks).then_some(errors)
}

/// The errors in the first block, which is the data and the digits of the first sum. They follow
/// from both sums if the second block, the digits of the second sum, is right. If it has one error,
/// which its parity shows, or two, they follow from the first sum alone.
fn double(
    code: &DotProductCode,
    Locators { field, of_columns }: &Locators,
    doubled: bool,
    checks: &[Vec<u64>],
) -> Option<Errors> {
    let (first, second) = (checks[0][0], checks[1][0]);
    let sums = [first, second].map(|sum| sum as Element % field.order());
    let is_second_odd = if doubled { (first + second) % 2 == 1 } else { checks[2][0] == 1 };
    let attempt = |sums: &[Element], in_second_block: usize| {
        unit_errors(field, of_columns, sums, sums.len()).filter(|errors| {
            let has_parity = !doubled || errors.len() as u64 % 2 == first % 2;
            has_parity && are_few_enough(code, errors.len() + in_second_block, checks)
        })
    };
    if is_second_odd {
        attempt(&sums[..1], 1)
    } else {
        attempt(&sums, 0).or(attempt(&sums[..1], 2))
    }
}

/// From the copies down to the data: each layer repairs the check columns of the one before.
fn recursive(code: &DotProductCode, layers: &[Layer], mut read: Vec<u64>) -> Option<Errors> {
    let (scheme, corrects) = (&code.scheme, code.spec.correct);
    for column in scheme.repeated.clone() {
        let votes = scheme.copies_of(column).map(|copy| read[copy]).counts();
        read[column] = votes.into_iter().find(|(_, count)| count + corrects >= scheme.copies)?.0;
    }
    let mut errors = Vec::new();
    for Layer { first_column, locators, checks } in layers.iter().rev() {
        let checks = scheme.checks[checks.clone()].iter().map(|sums| sums.of(&read)).collect_vec();
        let sums = checks[0].iter().map(|&sum| sum as Element).collect_vec();
        errors = unit_errors(&locators.field, &locators.of_columns, &sums, corrects)?;
        if checks.get(1).is_some_and(|parity| parity[0] != errors.len() as u64 % 2) {
            return None;
        }
        // This multiple of every modulus keeps the sums from going below zero.
        let offset: u64 = scheme.checks.iter().map(|sums| sums.modulus).unique().product();
        for (column, error) in &errors {
            read[first_column + column] += offset.wrapping_add_signed(-error);
        }
    }
    Some(errors)
}

fn hamming(
    code: &DotProductCode,
    inner: &PowerSumCode,
    read: &[u64],
    erased: &Bits,
) -> Option<Errors> {
    let (spec, scheme, prime) = (&code.spec, &code.scheme, inner.prime());
    let mut symbols = read[..inner.locators.len()].to_vec();
    let higher_digits = read[symbols.len()..].chunks(symbols.len() - spec.data_columns);
    for (digits, place) in higher_digits.zip(&scheme.blocks[0].places[1..]) {
        symbols[spec.data_columns..].iter_mut().zip(digits).for_each(|(s, d)| *s += d * place);
    }
    let erased = erased.ones().map(|column| scheme.symbol_of(column)).unique().collect_vec();
    let errors = find_errors(inner, &symbols, &erased, spec.correct)?.into_iter();
    let as_integer = |(column, error): (usize, u64)| {
        let is_negative =
            if prime > spec.full_scale() { error > read[column] } else { error > prime / 2 };
        (column, error as i64 - if is_negative { prime as i64 } else { 0 })
    };
    Some(errors.filter(|error| error.0 < spec.data_columns).map(as_integer).collect())
}

/// At most `most` errors of +1 or -1 whose power sums, for the exponents 1, 3, 5 ..., are `sums`.
///
/// With X the signed locators, the series of the product of (1 + Xz) / (1 - Xz) follows from the
/// sums, and obeys the linear recurrence whose roots are the X.
fn unit_errors(
    field: &Field,
    locators: &[Element],
    sums: &[Element],
    most: usize,
) -> Option<Errors> {
    let mut series = vec![1];
    for degree in 1..=2 * most {
        let terms = series.iter().rev().step_by(2).zip(sums).map(|(&a, &s)| field.mul(a, s));
        let total = terms.fold(0, |total, term| field.add(total, term));
        series.push(field.mul(field.add(total, total), field.inverse(degree as Element)?));
    }
    let (mut polynomial, mut errors, mut left) =
        (recurrence(field, &series[1..]), Vec::new(), sums.to_vec());
    for (column, sign) in iproduct!(0..locators.len(), [1, -1]) {
        if polynomial.len() == 1 {
            break;
        }
        let root = if sign == 1 { locators[column] } else { field.sub(0, locators[column]) };
        while let Some(rest) = deflated(field, &polynomial, root) {
            polynomial = rest;
            errors.push((column, sign));
            for (sum, exponent) in left.iter_mut().zip((1..).step_by(2)) {
                *sum = field.sub(*sum, field.pow(root, exponent));
            }
        }
    }
    (errors.len() <= most && left.iter().all(|&sum| sum == 0)).then_some(errors)
}
