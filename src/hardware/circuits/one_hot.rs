//! Any function of a short word, from one-hot codes of its two halves.
//!
//! Where [`super::Predecoder`] builds the tests for the constants that it is asked about, this
//! decodes every value of each half in advance.

use std::collections::BTreeMap;

use itertools::Itertools;

use crate::hardware::netlist::{Builder, Net};
use crate::math::Element;

pub struct OneHotHalves<'a> {
    b: &'a Builder,
    low: Vec<Net>,
    high: Vec<Net>,
    /// The OR of `low`.
    enable: Net,
}

impl<'a> OneHotHalves<'a> {
    pub fn new(b: &'a Builder, word: Net) -> Self {
        let bits = b.bits(word);
        let (low, high) = bits.split_at(bits.len() / 2);
        Self { b, low: one_hot(b, low), high: one_hot(b, high), enable: b.number(1, 1) }
    }

    /// Makes every test fail unless `enable` is 1.
    pub fn only_if(self, enable: Net) -> Self {
        let low = self.low.iter().map(|&line| self.b.and(line, enable)).collect();
        Self { low, enable: self.b.and(self.enable, enable), ..self }
    }

    pub fn equals(&self, value: Element) -> Net {
        let (value, lows) = (value as usize, self.low.len());
        self.b.and(self.low[value % lows], self.high[value / lows])
    }

    /// Whether the word's value has `property`. Upper halves with the same set of fitting lower
    /// halves share one AND.
    pub fn satisfies(&self, property: impl Fn(Element) -> bool) -> Net {
        let (b, lows) = (self.b, self.low.len());
        let mut groups: BTreeMap<Vec<bool>, Vec<Net>> = BTreeMap::new();
        for (high, &line) in self.high.iter().enumerate() {
            let wanted = (0..lows).map(|low| property((high * lows + low) as Element));
            groups.entry(wanted.collect()).or_default().push(line);
        }
        let terms = groups.iter().map(|(wanted, highs)| {
            let low =
                if wanted.contains(&false) { any_of(b, &self.low, wanted) } else { self.enable };
            b.and(low, b.or_all(highs))
        });
        b.or_all(&terms.collect_vec())
    }
}

fn one_hot(b: &Builder, bits: &[Net]) -> Vec<Net> {
    match *bits {
        [] => vec![b.number(1, 1)],
        [bit] => vec![b.not(bit), bit],
        _ => {
            let (low, high) = bits.split_at(bits.len() / 2);
            let pairs = one_hot(b, high).into_iter().cartesian_product(one_hot(b, low));
            pairs.map(|(high, low)| b.and(high, low)).collect()
        }
    }
}

/// The OR of the wanted lines, by halves, so that sets that agree in a half share its gates.
fn any_of(b: &Builder, lines: &[Net], wanted: &[bool]) -> Net {
    if let [line] = *lines {
        return if wanted[0] { line } else { b.zeros(1) };
    }
    let half = lines.len() / 2;
    b.or(any_of(b, &lines[..half], &wanted[..half]), any_of(b, &lines[half..], &wanted[half..]))
}
