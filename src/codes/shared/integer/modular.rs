//! Sums modulo a constant, without a divider.

use std::collections::BTreeMap;

use anyhow::Result;
use itertools::Itertools;

use super::{Number, WeightedSums, sum, table, weighted_sum, with_borrow};
use crate::hardware::netlist::{Builder, Net};
use crate::math::BitMatrix;
use crate::math::bits_for;

/// Up to this modulus and width, a remainder is one table. Its decision diagram has at most as many
/// nodes for each bit as there are remainders.
const SMALL_MODULUS: u64 = 7;
const SMALL_KEY_BITS: usize = 8;
/// The high bits of a longer number are looked up this many at a time.
const CHUNK_BITS: usize = 4;

/// `x` modulo `modulus`, which is at least 2.
pub fn reduce(b: &Builder, x: Number, modulus: u64) -> Net {
    let width = bits_for(modulus - 1);
    if x.max < modulus || modulus.is_power_of_two() {
        return b.resize(x.net, width);
    }
    if modulus.is_multiple_of(2) {
        return b.concat(&[b.bit(x.net, 0), reduce(b, x.shifted_down(b, 1), modulus / 2)]);
    }
    let remainder = |part: Number, shift: usize| {
        table(b, part.net, width, (0..=part.max).map(|value| (value, (value << shift) % modulus)))
    };
    if modulus <= SMALL_MODULUS && x.net.width() <= SMALL_KEY_BITS {
        return remainder(x, 0);
    }
    if x.max < 2 * modulus {
        let (less, is_below) = with_borrow(b, x.net, b.number(width, modulus));
        return b.mux(is_below, b.resize(x.net, width), b.resize(less, width));
    }
    // Fold x: add its low bits to the remainders of its higher chunks, and reduce that smaller sum.
    // The low bits are below the modulus, so with one chunk a single subtraction finishes the job.
    let mut shift = width - 1;
    let mut parts = vec![Number::of(b.slice(x.net, 0, shift))];
    while x.max >> shift > 0 {
        let rest = x.shifted_down(b, shift);
        let is_last = rest.net.width() <= CHUNK_BITS + 1;
        let chunk = if is_last { rest } else { Number::of(b.slice(rest.net, 0, CHUNK_BITS)) };
        parts.push(Number { max: modulus - 1, net: remainder(chunk, shift) });
        shift += chunk.net.width();
    }
    reduce(b, sum(b, &parts), modulus)
}

/// `x - y` modulo `modulus`, for two remainders of one width.
pub fn difference_modulo(b: &Builder, x: Net, y: Net, modulus: u64) -> Net {
    if modulus == 2 {
        return b.xor(x, y);
    }
    if modulus.is_power_of_two() {
        return b.sub(x, y);
    }
    let (difference, borrow) = with_borrow(b, x, y);
    b.add(difference, b.gate(borrow, b.number(x.width(), modulus)))
}

/// The sum of each number times its constant, modulo `modulus`.
pub fn modular_sum(b: &Builder, terms: &[(Number, u64)], modulus: u64) -> Net {
    let terms = terms.iter().map(|&(x, constant)| (x, constant % modulus)).filter(|t| t.1 > 0);
    if modulus == 2 {
        return b.xor_all(&terms.map(|(x, _)| b.bit(x.net, 0)).collect_vec());
    }
    let (mut summands, mut offset) = (Vec::new(), 0);
    for (x, constant) in terms {
        let negated = modulus - constant;
        if let Some(value) = b.value(x.net) {
            offset = (offset + value.field(0, value.width()) % modulus * constant) % modulus;
        } else if negated < constant && !constant.is_power_of_two() {
            // c x = (M - c) ~x + c max modulo M, since ~x is max - x. The smaller factor takes
            // fewer and narrower adders.
            let inverse = Number::of(b.not(x.net));
            offset = (offset + inverse.max % modulus * constant) % modulus;
            summands.push((inverse, negated));
        } else {
            summands.push((x, constant));
        }
    }
    summands.push((Number::constant(b, offset), 1));
    reduce(b, weighted_sum(b, &summands), modulus)
}

/// Each row of `sums` applied to `inputs`, of which a row may use only the first.
pub fn modular_sums(b: &Builder, sums: &WeightedSums, inputs: &[Number]) -> Result<Vec<Net>> {
    let (rows, modulus, count) = (&sums.rows, sums.modulus, sums.input_count());
    if modulus == 2 {
        let matrix = BitMatrix::from_fn(rows.len(), count, |row, input| rows[row][input] == 1);
        return b.linear(&matrix, &inputs[..count].iter().map(|x| b.bit(x.net, 0)).collect_vec());
    }
    // Over a small modulus, many inputs have the same constants in several rows. They are added up
    // once for all those rows. A group has so many rows that about 4 inputs share each pattern.
    let shared_rows = (count as u64 / 4).checked_ilog(modulus).unwrap_or(0) as usize;
    let mut outputs = Vec::new();
    for group in rows.chunks(shared_rows.max(1)) {
        let mut alike: BTreeMap<(Vec<u64>, usize), Vec<Number>> = BTreeMap::new();
        let shares = group.len() > 1 && !b.settings().is_textbook();
        for (index, &input) in inputs[..count].iter().enumerate() {
            if group.iter().any(|row| row[index] > 0) {
                let constants = group.iter().map(|row| row[index]).collect();
                alike.entry((constants, if shares { 0 } else { index })).or_default().push(input);
            }
        }
        let totals = alike.values().map(|numbers| sum(b, numbers)).collect_vec();
        outputs.extend((0..group.len()).map(|row| {
            let constants = alike.keys().map(|(constants, _)| constants[row]);
            modular_sum(b, &totals.iter().copied().zip(constants).collect_vec(), modulus)
        }));
    }
    Ok(outputs)
}
