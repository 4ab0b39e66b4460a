//! Compares the syndrome with many constants, sharing the gates of the parts in which they agree.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::hardware::netlist::{Builder, Net};
use crate::math::Bits;

/// Wider parts are seldom shared, and their names would be long.
const MAX_NAMED_BITS: usize = 12;

pub struct Matcher<'a> {
    b: &'a Builder,
    syndrome: Net,
    /// By the part's offset, its value and the slack.
    known: FxHashMap<(usize, Bits, usize), Net>,
}

impl<'a> Matcher<'a> {
    pub fn new(b: &'a Builder, syndrome: Net) -> Self {
        Self { b, syndrome, known: FxHashMap::default() }
    }

    /// Whether the syndrome differs from `value` in at most `slack` bits.
    pub fn within(&mut self, value: &Bits, slack: usize) -> Net {
        if self.b.settings().is_textbook() {
            if slack == 0 {
                return self.b.equal(self.syndrome, self.b.constant(value.clone()));
            }
            self.known.clear();
        }
        self.join_halves(0, value, slack)
    }

    fn part(&mut self, offset: usize, value: Bits, slack: usize) -> Net {
        let key = (offset, value, slack);
        if let Some(&net) = self.known.get(&key) {
            return net;
        }
        let (net, width) = (self.join_halves(offset, &key.1, slack), key.1.width());
        if (2..=MAX_NAMED_BITS).contains(&width) {
            let relation = if slack == 0 { "is".into() } else { format!("within_{slack}_of") };
            let (top, digits) = (offset + width - 1, key.1.field(0, width));
            self.b.name(format!("s{top}_{offset}_{relation}_{digits:0width$b}"), net);
        }
        self.known.insert(key, net);
        net
    }

    /// An OR over the ways to divide the slack between the two halves.
    fn join_halves(&mut self, offset: usize, value: &Bits, slack: usize) -> Net {
        let (b, width) = (self.b, value.width());
        if slack >= width {
            return b.number(1, 1);
        }
        if width == 1 {
            let bit = b.bit(self.syndrome, offset);
            return if value.get(0) { bit } else { b.not(bit) };
        }
        let (low, high) = (width / 2, width - width / 2);
        let ways = (slack.saturating_sub(high)..=slack.min(low)).map(|share| {
            let lower = self.part(offset, value.slice(0, low), share);
            b.and(lower, self.part(offset + low, value.slice(low, high), slack - share))
        });
        b.or_all(&ways.collect_vec())
    }
}
