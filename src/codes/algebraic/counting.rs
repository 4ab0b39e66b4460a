//! Counting the roots that a search has found.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::Itertools;

use crate::netlist::{Builder, Net};

/// The number of ones among `bits`, modulo 2^width. Adders take the earliest bits first.
pub fn count_ones(b: &Builder, bits: &[Net], width: usize) -> Net {
    let timed = |bit: Net| Reverse((b.arrival(bit), bit));
    let mut carries = bits.to_vec();
    let mut digits = Vec::new();
    for _ in 1..width {
        let mut column: BinaryHeap<_> = carries.drain(..).map(timed).collect();
        let take =
            |column: &mut BinaryHeap<_>| column.pop().map_or(b.zeros(1), |Reverse((_, bit))| bit);
        while column.len() > 1 {
            let (x, y, z) = (take(&mut column), take(&mut column), take(&mut column));
            let half = b.xor(x, y);
            carries.push(b.or(b.and(x, y), b.and(half, z)));
            column.push(timed(b.xor(half, z)));
        }
        digits.push(take(&mut column));
    }
    digits.push(b.xor_all(&carries));
    b.concat(&digits)
}

/// Whether two or more of `bits` are 1. Set in a grid, they differ in their row or their column.
pub fn at_least_two(b: &Builder, bits: &[Net]) -> Net {
    let width = 1 << bits.len().next_power_of_two().ilog2().div_ceil(2);
    let rows = bits.chunks(width).map(|row| b.or_all(row)).collect_vec();
    let column = |first| b.or_all(&bits.iter().copied().skip(first).step_by(width).collect_vec());
    let columns = (0..width).map(column).collect_vec();
    b.or_all(&[split_pairs(b, &rows).1, split_pairs(b, &columns).1].concat())
}

/// The OR of `bits`, and terms of which one is 1 if two bits are.
fn split_pairs(b: &Builder, bits: &[Net]) -> (Net, Vec<Net>) {
    if let [bit] = *bits {
        return (bit, Vec::new());
    }
    let (low, high) = bits.split_at(bits.len() / 2);
    let ((any_low, low), (any_high, high)) = (split_pairs(b, low), split_pairs(b, high));
    (b.or(any_low, any_high), [low, high, vec![b.and(any_low, any_high)]].concat())
}
