//! The lowest 1 among some bits, from the OR of the bits below each.

use itertools::Itertools;

use crate::hardware::netlist::{Builder, Net};

/// A parallel-prefix network, as in the carry chain of an adder.
#[derive(Clone, Copy)]
pub enum PrefixOr {
    /// log2 n levels, and (n log2 n) / 2 gates.
    Sklansky,
    /// Twice as deep, and under 2n gates.
    BrentKung,
}

impl PrefixOr {
    /// Entry i is the OR of the bits below i. One further entry, the last, is the OR of all.
    pub fn any_below(self, b: &Builder, bits: &[Net]) -> Vec<Net> {
        let up_to = match self {
            Self::Sklansky => sklansky(b, bits),
            Self::BrentKung => brent_kung(b, bits),
        };
        std::iter::once(b.zeros(1)).chain(up_to).collect()
    }

    /// `bits` with only their lowest 1. For the bits of one word, [`Builder::lowest_one`] takes
    /// more gates, but is written as a few lines of vector operations.
    pub fn lowest_one(self, b: &Builder, bits: &[Net]) -> Vec<Net> {
        let below = self.any_below(b, bits);
        bits.iter().zip(below).map(|(&bit, below)| b.and(bit, b.not(below))).collect()
    }
}

/// In each block of twice the span, the OR of the lower half joins every entry of the upper half.
fn sklansky(b: &Builder, bits: &[Net]) -> Vec<Net> {
    let mut up_to = bits.to_vec();
    for span in (0..).map(|level| 1 << level).take_while(|&span| span < bits.len()) {
        for index in (0..bits.len()).filter(|index| index & span != 0) {
            up_to[index] = b.or(up_to[index], up_to[(index & !(span - 1)) - 1]);
        }
    }
    up_to
}

/// The same network over pairs of bits gives the odd entries, and one more gate each even one.
fn brent_kung(b: &Builder, bits: &[Net]) -> Vec<Net> {
    if bits.len() < 2 {
        return bits.to_vec();
    }
    let pairs = brent_kung(b, &bits.iter().tuples().map(|(&x, &y)| b.or(x, y)).collect_vec());
    let entry = |i: usize| match i {
        0 => bits[0],
        _ if i % 2 == 1 => pairs[i / 2],
        _ => b.or(pairs[i / 2 - 1], bits[i]),
    };
    (0..bits.len()).map(entry).collect()
}
