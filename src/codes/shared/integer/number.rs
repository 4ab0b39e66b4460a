//! Unsigned words with a known bound, so that each adder is no wider than its sum.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use crate::hardware::netlist::{Builder, Net};
use crate::math::bits_for;
use crate::xor::Goal;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Number {
    pub max: u64,
    pub net: Net,
}

impl Number {
    /// A word that may have any value.
    pub fn of(net: Net) -> Self {
        Self { max: (1 << net.width()) - 1, net }
    }

    /// A word that is known to be at most `max`.
    pub fn at_most(b: &Builder, net: Net, max: u64) -> Self {
        Self { max, net: b.resize(net, bits_for(max)) }
    }

    pub fn constant(b: &Builder, value: u64) -> Self {
        Self { max: value, net: b.number(bits_for(value), value) }
    }

    /// The number without its `count` low bits.
    pub fn shifted_down(self, b: &Builder, count: usize) -> Self {
        match self.max >> count {
            0 => Self::constant(b, 0),
            max => Self { max, net: b.slice(self.net, count, bits_for(max)) },
        }
    }
}

/// Whether `net > limit`.
pub fn exceeds(b: &Builder, net: Net, limit: u64) -> Net {
    let (width, limit_bits) = (net.width(), limit.trailing_ones() as usize);
    match limit >> limit_bits {
        _ if limit >= Number::of(net).max => b.zeros(1),
        0 => b.any(b.slice(net, limit_bits, width - limit_bits)),
        _ => b.less(b.number(width, limit), net),
    }
}

/// `x - y` modulo 2^(width of `x`), and whether `x < y`. `y` is no wider than `x`.
pub fn with_borrow(b: &Builder, x: Net, y: Net) -> (Net, Net) {
    let width = x.width();
    let difference = b.sub(b.resize(x, width + 1), b.resize(y, width + 1));
    (b.slice(difference, 0, width), b.bit(difference, width))
}

/// A number times 2^shift.
type Shifted = (Number, usize);

/// The bits below the larger shift need no adder.
fn add(b: &Builder, x: Shifted, y: Shifted) -> Shifted {
    let ((low, shift), (high, high_shift)) = if x.1 <= y.1 { (x, y) } else { (y, x) };
    let gap = high_shift - shift;
    let overlap = low.shifted_down(b, gap);
    let width = bits_for(overlap.max + high.max);
    let upper = b.add(b.resize(overlap.net, width), b.resize(high.net, width));
    let net = if gap == 0 { upper } else { b.concat(&[b.resize(low.net, gap), upper]) };
    (Number { max: low.max + (high.max << gap), net }, shift)
}

/// A tree of adders that always joins the two words that arrive first.
pub fn sum(b: &Builder, numbers: &[Number]) -> Number {
    let timed = |number: Number| Reverse((b.arrival(number.net), number));
    let mut queue: BinaryHeap<_> = numbers.iter().copied().map(timed).collect();
    loop {
        match (queue.pop(), queue.pop()) {
            (Some(Reverse((_, x))), Some(Reverse((_, y)))) => {
                queue.push(timed(add(b, (x, 0), (y, 0)).0));
            }
            (last, _) => return last.map_or_else(|| Number::constant(b, 0), |last| last.0.1),
        }
    }
}

/// The sum of each number times its constant, by shifts and additions.
///
/// The constants are taken from the largest down. With c = 2^t + r, the term c x puts x into the
/// total that is shifted by t, and leaves r x, which is merged with the term that already has the
/// constant r. For the constants 1 to n that takes 2n adders, where plain shift-and-add takes
/// n log n / 2. Merging lengthens the paths, so the goal of delay goes without it.
pub fn weighted_sum(b: &Builder, terms: &[(Number, u64)]) -> Number {
    let settings = b.settings();
    let merges = !settings.is_textbook() && settings.goal != Goal::Delay;
    let mut by_constant: BTreeMap<u64, Vec<Number>> = BTreeMap::new();
    for &(number, constant) in terms.iter().filter(|term| term.0.max > 0) {
        by_constant.entry(constant).or_default().push(number);
    }
    let mut by_shift: BTreeMap<usize, Vec<Number>> = BTreeMap::new();
    while let Some((constant @ 1.., mut numbers)) = by_constant.pop_last() {
        if merges && !constant.is_power_of_two() {
            numbers = vec![sum(b, &numbers)];
        }
        let top = constant.ilog2() as usize;
        by_shift.entry(top).or_default().extend(&numbers);
        by_constant.entry(constant - (1 << top)).or_default().extend(numbers);
    }

    let mut totals: Vec<Shifted> = by_shift.iter().map(|(&by, all)| (sum(b, all), by)).collect();
    while totals.len() > 1 {
        let join = |pair: &[Shifted]| pair.get(1).map_or(pair[0], |&high| add(b, pair[0], high));
        totals = totals.chunks(2).map(join).collect();
    }
    match totals[..] {
        [(total, 0)] => total,
        [(Number { max, net }, shift)] => {
            Number { max: max << shift, net: b.concat(&[b.zeros(shift), net]) }
        }
        _ => Number::constant(b, 0),
    }
}
