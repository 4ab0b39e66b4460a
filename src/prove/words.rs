//! Logic and unsigned arithmetic on words, from which the properties are stated.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::graph::{Graph, Lit, Node, Word};
use crate::math::{Affine, Bits};

pub fn constant(value: &Bits) -> Word {
    (0..value.width()).map(|bit| value.get(bit).into()).collect()
}

/// Just wide enough for the value.
pub fn number(value: u64) -> Word {
    (0..u64::BITS - value.leading_zeros()).map(|bit| (value >> bit & 1 == 1).into()).collect()
}

pub fn resized(word: &[Lit], width: usize) -> Word {
    word.iter().copied().pad_using(width, |_| Lit::FALSE).take(width).collect()
}

/// The bits of two words in pairs, the shorter extended with zeros.
fn paired(a: &[Lit], b: &[Lit]) -> impl Iterator<Item = (Lit, Lit)> + use<> {
    let width = a.len().max(b.len());
    resized(a, width).into_iter().zip(resized(b, width))
}

impl Graph {
    fn tree(&mut self, bits: &[Lit], empty: Lit, join: fn(&mut Self, Lit, Lit) -> Lit) -> Lit {
        match bits {
            [] => empty,
            [only] => *only,
            _ => {
                let (low, high) = bits.split_at(bits.len() / 2);
                let (low, high) = (self.tree(low, empty, join), self.tree(high, empty, join));
                join(self, low, high)
            }
        }
    }

    pub fn all(&mut self, bits: &[Lit]) -> Lit {
        self.tree(bits, Lit::TRUE, Self::and)
    }

    pub fn any(&mut self, bits: &[Lit]) -> Lit {
        self.tree(bits, Lit::FALSE, Self::or)
    }

    pub fn parity(&mut self, bits: &[Lit]) -> Lit {
        self.tree(bits, Lit::FALSE, Self::xor)
    }

    /// `sum` without the terms that its tree of XORs reaches an even number of times. Linear forms
    /// cancel only variables, and this also cancels the outputs of ANDs.
    pub fn without_repeats(&mut self, sum: Lit) -> Lit {
        let (mut odd, mut terms) = (BTreeSet::from([sum.node()]), Vec::new());
        while let Some(node) = odd.pop_last() {
            let Node::Xor(a, b) = self.nodes()[node] else {
                terms.push(Lit::of(node));
                continue;
            };
            for operand in [a.node(), b.node()] {
                if !odd.remove(&operand) {
                    odd.insert(operand);
                }
            }
        }
        self.parity(&terms).inverted_if(sum.is_inverted())
    }

    pub fn xor_words(&mut self, a: &[Lit], b: &[Lit]) -> Word {
        paired(a, b).map(|(a, b)| self.xor(a, b)).collect()
    }

    /// A multiplexer of ANDs, through which SAT propagates better than through one of XORs.
    pub fn select(&mut self, select: Lit, high: Lit, low: Lit) -> Lit {
        if high == low {
            return low;
        }
        let (high, low) = (self.and(select, high), self.and(!select, low));
        self.or(high, low)
    }

    pub fn mux_words(&mut self, select: Lit, high: &[Lit], low: &[Lit]) -> Word {
        paired(high, low).map(|(high, low)| self.mux(select, high, low)).collect()
    }

    pub fn equal(&mut self, a: &[Lit], b: &[Lit]) -> Lit {
        let differences = self.xor_words(a, b);
        !self.any(&differences)
    }

    /// Entry i says that at least i of `bits` are 1, for i up to `most`.
    pub fn at_least(&mut self, bits: &[Lit], most: usize) -> Word {
        let mut counts = resized(&[Lit::TRUE], most + 1);
        for &bit in bits {
            for count in (1..=most).rev() {
                let reached = self.and(counts[count - 1], bit);
                counts[count] = self.or(counts[count], reached);
            }
        }
        counts
    }

    /// Entry i says that exactly i of `bits` are 1, for i up to `most`.
    pub fn exactly(&mut self, bits: &[Lit], most: usize) -> Word {
        let counts = self.at_least(bits, most + 1).into_iter().tuple_windows();
        counts.map(|(enough, too_many)| self.and(enough, !too_many)).collect()
    }

    /// One bit wider than the wider operand.
    fn add_with_carry(&mut self, a: &[Lit], b: &[Lit], mut carry: Lit) -> Word {
        let mut sum = Word::new();
        for (a, b) in paired(a, b) {
            let half = self.xor(a, b);
            sum.push(self.xor(half, carry));
            let (made, passed) = (self.and(a, b), self.and(half, carry));
            carry = self.or(made, passed);
        }
        sum.push(carry);
        sum
    }

    pub fn add(&mut self, a: &[Lit], b: &[Lit]) -> Word {
        self.add_with_carry(a, b, Lit::FALSE)
    }

    /// `a - b` at the width of the wider, and whether `a < b`.
    pub fn subtract(&mut self, a: &[Lit], b: &[Lit]) -> (Word, Lit) {
        let (a, inverse): (Word, Word) = paired(a, b).map(|(a, b)| (a, !b)).unzip();
        let mut difference = self.add_with_carry(&a, &inverse, Lit::TRUE);
        let carry = difference.pop().unwrap_or(Lit::TRUE);
        (difference, !carry)
    }

    pub fn at_most(&mut self, word: &[Lit], limit: u64) -> Lit {
        !self.subtract(&number(limit), word).1
    }

    /// The sum of some words, with its top zeros dropped.
    pub fn sum(&mut self, words: impl IntoIterator<Item = Word>) -> Word {
        words.into_iter().fold(Word::new(), |total, word| {
            let mut total = self.add(&total, &word);
            while total.pop_if(|top| *top == Lit::FALSE).is_some() {}
            total
        })
    }

    /// The sum of words that are each below `modulus`, modulo that.
    pub fn sum_modulo(&mut self, words: impl IntoIterator<Item = Word>, modulus: u64) -> Word {
        let width = number(modulus - 1).len();
        words.into_iter().fold(resized(&[], width), |total, word| {
            let sum = self.add(&total, &word);
            if modulus.is_power_of_two() {
                return resized(&sum, width);
            }
            let (less, is_below) = self.subtract(&sum, &number(modulus));
            resized(&self.mux_words(is_below, &sum, &less), width)
        })
    }

    /// `value` at the number that `key` holds.
    pub fn look_up(&mut self, key: &[Lit], value: &dyn Fn(u64) -> u64) -> Word {
        let Some((&top, rest)) = key.split_last() else { return number(value(0)) };
        let high = self.look_up(rest, &|low| value(low | 1 << rest.len()));
        let low = self.look_up(rest, value);
        self.mux_words(top, &high, &low)
    }
}

impl Affine {
    pub fn apply(&self, graph: &mut Graph, inputs: &[Lit]) -> Word {
        let output = |(index, row): (usize, &Vec<usize>)| {
            let terms = row.iter().map(|&input| inputs[input]).collect_vec();
            graph.parity(&terms).inverted_if(self.offset.get(index))
        };
        self.rows.iter().enumerate().map(output).collect()
    }
}

/// `value` if `bit` is 1, and else 0.
pub fn gated(bit: Lit, value: u64) -> Word {
    number(value).into_iter().map(|one| if one == Lit::TRUE { bit } else { one }).collect()
}
