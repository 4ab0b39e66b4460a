//! Compares one word, usually a syndrome, with many constants.
//!
//! Each test is the AND of a test on the lower half of the bits and one on the upper half, and so
//! on down to single bits. Constants that agree in a half share that half's gates, as in the
//! address predecoder of a RAM, so that a further constant costs little more than one AND.

use std::cell::RefCell;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::hardware::netlist::{Builder, Net};
use crate::math::Bits;

/// A bit of the word, and the value that it is tested for.
pub type BitTest = (usize, bool);

/// The tests that were built, by the number of literals that may fail and then by the literals.
type Tests = Vec<FxHashMap<Box<[BitTest]>, Net>>;

enum Word<'a> {
    Whole(Net),
    Bits(&'a [Net]),
}

pub struct Predecoder<'a> {
    b: &'a Builder,
    word: Word<'a>,
    most_named_bits: usize,
    known: RefCell<Tests>,
}

impl<'a> Predecoder<'a> {
    /// Wider tests are seldom shared, and their names would be long.
    const MOST_NAMED_BITS: usize = 12;

    pub fn new(b: &'a Builder, word: Net) -> Self {
        Self::of(b, Word::Whole(word))
    }

    pub fn of_bits(b: &'a Builder, bits: &'a [Net]) -> Self {
        Self::of(b, Word::Bits(bits))
    }

    fn of(b: &'a Builder, word: Word<'a>) -> Self {
        let most_named_bits = Self::MOST_NAMED_BITS;
        Self { b, word, most_named_bits, known: RefCell::default() }
    }

    /// Tests of up to so many bits become wires, named like `s5_3_is_1x0`.
    pub fn naming_up_to(self, most_named_bits: usize) -> Self {
        Self { most_named_bits, ..self }
    }

    /// Whether all of `literals` hold. They ascend, and there is at least one.
    pub fn all_hold(&self, literals: &[BitTest]) -> Net {
        self.start_a_test();
        self.shared_test(literals, 0)
    }

    /// Whether the word differs from `value` in at most `radius` bits.
    pub fn is_within(&self, value: &Bits, radius: usize) -> Net {
        if let (Word::Whole(word), 0, true) = (&self.word, radius, self.b.settings().is_textbook())
        {
            return self.b.equal(*word, self.b.constant(value.clone()));
        }
        self.start_a_test();
        let literals = (0..value.width()).map(|bit| (bit, value.get(bit))).collect_vec();
        self.test(&literals, radius)
    }

    /// The textbook circuit is the baseline of the cost tables, so its tests share nothing.
    fn start_a_test(&self) {
        if self.b.settings().is_textbook() {
            self.known.borrow_mut().clear();
        }
    }

    fn shared_test(&self, literals: &[BitTest], radius: usize) -> Net {
        if let Some(&net) = self.known.borrow().get(radius).and_then(|tests| tests.get(literals)) {
            return net;
        }
        let net = self.test(literals, radius);
        if (2..=self.most_named_bits).contains(&literals.len()) {
            self.b.name(wire_name(literals, radius), net);
        }
        let mut known = self.known.borrow_mut();
        if known.len() <= radius {
            known.resize_with(radius + 1, FxHashMap::default);
        }
        known[radius].insert(literals.into(), net);
        net
    }

    /// Whether at most `radius` of the literals fail: an OR over the ways to divide the failures
    /// between the two halves.
    fn test(&self, literals: &[BitTest], radius: usize) -> Net {
        let b = self.b;
        if radius >= literals.len() {
            return b.number(1, 1);
        }
        if let [(index, value)] = *literals {
            let bit = match self.word {
                Word::Whole(word) => b.bit(word, index),
                Word::Bits(bits) => bits[index],
            };
            return if value { bit } else { b.not(bit) };
        }
        let (low, high) = literals.split_at(literals.len() / 2);
        let ways = (radius.saturating_sub(high.len())..=radius.min(low.len())).map(|in_low| {
            b.and(self.shared_test(low, in_low), self.shared_test(high, radius - in_low))
        });
        b.or_all(&ways.collect_vec())
    }
}

/// An `x` stands for a bit that is not tested.
fn wire_name(literals: &[BitTest], radius: usize) -> String {
    let (first, last) = (literals[0].0, literals[literals.len() - 1].0);
    let digit = |index| match literals.iter().find(|literal| literal.0 == index) {
        Some(&(_, value)) => char::from(b'0' + u8::from(value)),
        None => 'x',
    };
    let pattern: String = (first..=last).rev().map(digit).collect();
    let relation = if radius == 0 { "is".into() } else { format!("within_{radius}_of") };
    format!("s{last}_{first}_{relation}_{pattern}")
}
