//! Turns the erasure mask into a list of locators.

use itertools::Itertools;

use super::construction::Checks;
use crate::hardware::netlist::{Builder, Net};
use crate::math::Bits;

pub struct Erasures {
    /// For each check symbol, whether there is one more erasure, and its locator.
    pub list: Vec<(Net, Net)>,
    pub too_many: Net,
}

pub fn list(checks: &Checks, b: &Builder, erased: Net) -> Erasures {
    b.stage("erasures", "take the erased positions one at a time, the lowest first.");
    let mut left = b.bits(erased);
    let mut next = |index: usize| {
        let up_to = running_or(b, &left);
        let below = std::iter::once(b.zeros(1)).chain(up_to.iter().copied()).take(left.len());
        let (mask, below) = (b.concat(&left), b.concat(&below.collect_vec()));
        let lowest = b.name(format!("erasure{index}_position"), b.and(mask, b.not(below)));
        left = b.bits(b.name(format!("erasure{index}_rest"), b.and(mask, below)));
        let locator_bit = |bit: usize| {
            let has_bit = Bits::from_fn(left.len(), |at| checks.locators[at] >> bit & 1 == 1);
            b.any(b.and(lowest, b.constant(has_bit)))
        };
        let locator = b.concat(&(0..checks.field.degree()).map(locator_bit).collect_vec());
        let exists = b.name(format!("has_erasure{index}"), up_to[up_to.len() - 1]);
        (exists, b.name(format!("erasure{index}_locator"), locator))
    };
    let list = (0..checks.count()).map(&mut next).collect();
    Erasures { list, too_many: b.name("too_many_erasures", b.any(b.concat(&left))) }
}

/// Entry i is the OR of the bits up to i. This is Brent and Kung's network.
fn running_or(b: &Builder, bits: &[Net]) -> Vec<Net> {
    if bits.len() < 2 {
        return bits.to_vec();
    }
    let pairs = running_or(b, &bits.iter().tuples().map(|(&x, &y)| b.or(x, y)).collect_vec());
    let entry = |i: usize| match i {
        0 => bits[0],
        _ if i % 2 == 1 => pairs[i / 2],
        _ => b.or(pairs[i / 2 - 1], bits[i]),
    };
    (0..bits.len()).map(entry).collect()
}
