//! Test words: a matrix is encoded and multiplied by a vector, and the sums are disturbed.

use fastrand::Rng;
use itertools::{Itertools, iproduct};

use super::code::DotProductCode;
use super::{Metric, model};
use crate::codes::{ErrorClass, Expect, Promises, Trial};
use crate::math::Bits;
use crate::math::sampling::Draw;
use crate::support::text::counted;

/// A taller matrix repeats its rows, so that a word costs no more encodings than this.
const DISTINCT_ROWS: usize = 16;
/// Products that are tried for one on which the errors stay within the decoder's fields.
const ATTEMPTS: usize = 32;
/// Up to this bound, each value of an error in the Hamming metric is a pattern of its own.
const MAX_WALKED_ERROR: usize = 64;

/// Some products are all 0, and some have every data sum at the bottom or the top of its range.
pub fn random_product(code: &DotProductCode, rng: &mut Rng) -> Vec<u64> {
    let (spec, top) = (&code.spec, code.spec.levels as u64 - 1);
    let mut sums = vec![0; code.scheme.columns];
    let mut add_row = |data: Vec<u64>, input: u64| {
        sums.iter_mut()
            .zip(model::encode(code, data))
            .for_each(|(sum, entry)| *sum += input * entry);
    };
    match rng.u8(..8) {
        0 => {}
        1 | 2 => {
            let data = (0..spec.data_columns).map(|_| top * u64::from(rng.bool()));
            add_row(data.collect(), top * spec.rows as u64);
        }
        _ => {
            for first in 0..spec.rows.min(DISTINCT_ROWS) {
                let input =
                    (first..spec.rows).step_by(DISTINCT_ROWS).map(|_| rng.u64(..=top)).sum();
                add_row((0..spec.data_columns).map(|_| rng.u64(..=top)).collect(), input);
            }
        }
    }
    sums
}

/// The sums as the decoder's input, and as its `data_o`.
pub fn as_words(code: &DotProductCode, sums: &[u64]) -> (Bits, Bits) {
    let word = |sums| Bits::from_fields(code.spec.sum_bits(), sums);
    (word(sums), word(&sums[..code.spec.data_columns]))
}

pub fn error_classes(code: &DotProductCode) -> Vec<ErrorClass<'_>> {
    let (spec, columns) = (&code.spec, code.scheme.columns);
    let promises = Promises::of(code);
    let expect = |count| promises.expect(count, 0);
    let counts = 1..=spec.detects() + 1;
    let mut classes = match spec.metric {
        Metric::L1 => {
            let shapes = counts.flat_map(|count| (1..=count).map(move |spread| (count, spread)));
            let shapes =
                shapes.filter(|&(count, spread)| count <= spec.detects() || spread + 1 >= count);
            let shapes = shapes.filter(|&(_, spread)| spread <= columns);
            shapes
                .map(|(count, spread)| unit_errors(code, count, spread, expect(count)))
                .collect_vec()
        }
        Metric::Hamming => {
            let counts = counts.filter(|&count| count <= columns);
            counts.map(|count| wrong_columns(code, count, 0, expect(count))).collect()
        }
    };
    classes[0].essential = true;
    if spec.erasures {
        let mixes = iproduct!(0..=spec.correct, 1..=spec.strength() + 1);
        classes.extend(mixes.filter_map(|(errors, erased)| {
            // Those that the guarantee covers, and the nearest that it does not.
            let excess = (2 * errors + erased).saturating_sub(spec.strength());
            let is_wanted = excess == 0 || excess == 1 && errors + erased <= columns;
            is_wanted.then(|| wrong_columns(code, errors, erased, promises.expect(errors, erased)))
        }));
    }
    classes
}

/// `count` errors of 1, in exactly `spread` columns.
fn unit_errors(
    code: &DotProductCode,
    count: usize,
    spread: usize,
    expect: Expect,
) -> ErrorClass<'_> {
    let label = format!("{} in {}", counted(count, "level error"), counted(spread, "column"));
    ErrorClass::new(label, expect, move |draw, trial| {
        let cuts = draw.subset(count - 1, spread - 1).into_iter().map(|cut| cut + 1);
        let sizes = [0].into_iter().chain(cuts).chain([count]).tuple_windows().map(|(a, b)| b - a);
        let columns = draw.subset(code.scheme.columns, spread);
        let errors =
            columns.into_iter().zip(sizes).map(|(column, size)| (column, signed(draw, size)));
        let errors = errors.collect_vec();
        disturb(code, &errors, &mut draw.rng, trial);
    })
}

/// `errors` wrong columns, and `erased` others that read anything, often full scale.
fn wrong_columns(
    code: &DotProductCode,
    errors: usize,
    erased: usize,
    expect: Expect,
) -> ErrorClass<'_> {
    let spec = &code.spec;
    let parts = [(errors, "wrong column"), (erased, "erasure")];
    let label =
        parts.iter().filter(|part| part.0 > 0).map(|&(n, noun)| counted(n, noun)).join(" and ");
    let most = spec.max_error.filter(|_| !spec.erasures).unwrap_or(spec.full_scale() as usize);
    ErrorClass::new(label, expect, move |draw, trial| {
        let columns = draw.subset(code.scheme.columns, errors + erased);
        let wrong = draw
            .subset(columns.len(), errors)
            .into_iter()
            .map(|index| columns[index])
            .collect_vec();
        let mut amount = || {
            let size = if most <= MAX_WALKED_ERROR {
                draw.choose(most) + 1
            } else {
                draw.only_sample();
                (most >> draw.rng.u32(..=most.ilog2())).min(draw.rng.usize(1..=2 * most))
            };
            signed(draw, size)
        };
        let amounts = wrong.iter().map(|&column| (column, amount())).collect_vec();
        disturb(code, &amounts, &mut draw.rng, trial);
        for &column in columns.iter().filter(|column| !wrong.contains(column)) {
            let value = draw.rng.u64(..=2 * spec.full_scale()).min(spec.full_scale());
            misread(code, trial, column, value);
            trial.erased.set(column, true);
        }
    })
}

fn signed(draw: &mut Draw, size: usize) -> i64 {
    [size as i64, -(size as i64)][draw.choose(2)]
}

/// Adds `errors` to a product that has room for them. If none is found, an error stops at the end
/// of its field, or turns back if it starts there.
fn disturb(code: &DotProductCode, errors: &[(usize, i64)], rng: &mut Rng, trial: &mut Trial) {
    let top = code.spec.full_scale();
    let moved = |sum: u64, error: i64| sum.saturating_add_signed(error).min(top);
    let mut sums = trial.word.fields(code.spec.sum_bits());
    for _ in 0..ATTEMPTS {
        if errors.iter().all(|&(j, error)| moved(sums[j], error) as i64 == sums[j] as i64 + error) {
            break;
        }
        sums = random_product(code, rng);
    }
    (trial.word, trial.data) = as_words(code, &sums);
    trial.clean_word = trial.word.clone();
    for &(column, error) in errors {
        let sum = sums[column];
        let value = Some(moved(sum, error)).filter(|&value| value != sum);
        misread(code, trial, column, value.unwrap_or(moved(sum, -error)));
    }
}

/// A check column that the decoder does not repair is expected back as it was read.
fn misread(code: &DotProductCode, trial: &mut Trial, column: usize, value: u64) {
    let width = code.spec.sum_bits();
    trial.word.set_field(column * width, width, value);
    if column >= code.scheme.repaired.max(code.spec.data_columns) {
        trial.clean_word.set_field(column * width, width, value);
    }
}
