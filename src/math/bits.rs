//! A fixed-width word: a port's value, a codeword, or a vector over GF(2).

use std::fmt;
use std::ops::{BitXor, BitXorAssign};

use fixedbitset::{Block, FixedBitSet};

const BLOCK_BITS: usize = Block::BITS as usize;

/// A word of any width. Bit 0 is the least significant.
#[derive(Clone, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Bits(FixedBitSet);

impl Bits {
    pub fn zeros(width: usize) -> Self {
        Self(FixedBitSet::with_capacity(width))
    }

    pub fn all_ones(width: usize) -> Self {
        let mut word = Self::zeros(width);
        word.0.insert_range(..);
        word
    }

    /// The low `width` bits of `value`, extended with zeros.
    pub fn from_u64(width: usize, value: u64) -> Self {
        let mut word = Self::zeros(width);
        word.set_field(0, width.min(64), value);
        word
    }

    pub fn from_ones(width: usize, ones: impl IntoIterator<Item = usize>) -> Self {
        let mut word = Self::zeros(width);
        ones.into_iter().for_each(|index| word.0.insert(index));
        word
    }

    pub fn from_fn(width: usize, mut bit: impl FnMut(usize) -> bool) -> Self {
        Self::from_ones(width, (0..width).filter(|&index| bit(index)))
    }

    /// Fields of `width` bits each, the first lowest.
    pub fn from_fields(width: usize, fields: &[u64]) -> Self {
        let mut word = Self::zeros(width * fields.len());
        for (index, &field) in fields.iter().enumerate() {
            word.set_field(index * width, width, field);
        }
        word
    }

    pub fn random(width: usize, rng: &mut fastrand::Rng) -> Self {
        let mut word = Self::zeros(width);
        for (offset, size) in chunks(width) {
            word.set_field(offset, size, rng.u64(..));
        }
        word
    }

    /// The parts side by side, the first lowest.
    pub fn concat<'a>(parts: impl IntoIterator<Item = &'a Bits, IntoIter: Clone>) -> Self {
        let parts = parts.into_iter();
        let (mut word, mut offset) = (Self::zeros(parts.clone().map(Bits::width).sum()), 0);
        for part in parts {
            word.set_slice(offset, part);
            offset += part.width();
        }
        word
    }

    pub fn width(&self) -> usize {
        self.0.len()
    }

    pub fn get(&self, index: usize) -> bool {
        self.0.contains(index)
    }

    pub fn set(&mut self, index: usize, value: bool) {
        self.0.set(index, value);
    }

    pub fn flip(&mut self, index: usize) {
        self.0.toggle(index);
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_clear()
    }

    /// The number of ones.
    pub fn weight(&self) -> usize {
        self.0.count_ones(..)
    }

    /// The positions of the ones, ascending.
    pub fn ones(&self) -> impl Iterator<Item = usize> + '_ {
        self.0.ones()
    }

    /// The inner product over GF(2).
    pub fn dot(&self, other: &Bits) -> bool {
        let blocks = self.0.as_slice().iter().zip(other.0.as_slice());
        blocks.fold(0, |sum, (a, b)| sum ^ (a & b)).count_ones() % 2 == 1
    }

    /// Up to 64 bits as a number.
    pub fn field(&self, offset: usize, width: usize) -> u64 {
        assert!(width <= 64 && offset + width <= self.width(), "field outside the word");
        let blocks = self.0.as_slice();
        let (mut value, mut done) = (0, 0);
        while done < width {
            let (block, shift) = ((offset + done) / BLOCK_BITS, (offset + done) % BLOCK_BITS);
            value |= ((blocks[block] >> shift) as u64) << done;
            done += BLOCK_BITS - shift;
        }
        value & low_mask(width)
    }

    /// Stores the low `width` bits of `value`, at most 64.
    pub fn set_field(&mut self, offset: usize, width: usize, value: u64) {
        assert!(width <= 64 && offset + width <= self.width(), "field outside the word");
        let blocks = self.0.as_mut_slice();
        let mut done = 0;
        while done < width {
            let (block, shift) = ((offset + done) / BLOCK_BITS, (offset + done) % BLOCK_BITS);
            let mask = (low_mask(width - done) as Block) << shift;
            blocks[block] =
                (blocks[block] & !mask) | ((((value >> done) as Block) << shift) & mask);
            done += BLOCK_BITS - shift;
        }
    }

    /// The word cut into numbers of `width` bits each, the lowest first.
    pub fn fields(&self, width: usize) -> Vec<u64> {
        (0..self.width() / width).map(|index| self.field(index * width, width)).collect()
    }

    pub fn slice(&self, offset: usize, width: usize) -> Bits {
        let mut part = Self::zeros(width);
        for (start, size) in chunks(width) {
            part.set_field(start, size, self.field(offset + start, size));
        }
        part
    }

    pub fn set_slice(&mut self, offset: usize, part: &Bits) {
        for (start, size) in chunks(part.width()) {
            self.set_field(offset + start, size, part.field(start, size));
        }
    }

    /// The word cut into symbols of `width` bits each, the lowest first.
    pub fn symbols(&self, width: usize) -> Vec<Bits> {
        (0..self.width() / width).map(|index| self.slice(index * width, width)).collect()
    }

    /// Of `lanes` interleaved words, one: bit j of it is bit `j * lanes + lane` of this.
    pub fn lane(&self, lane: usize, lanes: usize) -> Bits {
        Self::from_fn(self.width() / lanes, |bit| self.get(bit * lanes + lane))
    }

    /// Lower-case hex, with as many digits as the width needs.
    pub fn to_hex(&self) -> String {
        let digit = |index: usize| self.field(4 * index, (self.width() - 4 * index).min(4));
        let digits = (0..self.width().div_ceil(4)).rev().map(digit);
        digits.map(|value| char::from(b"0123456789abcdef"[value as usize])).collect()
    }

    /// Bare hex digits as a word. `None` if one is no digit or the value does not fit.
    pub fn from_hex(width: usize, digits: &str) -> Option<Self> {
        let mut word = Self::zeros(width);
        for (index, digit) in digits.chars().rev().enumerate() {
            let value = u64::from(digit.to_digit(16)?);
            let room = width.saturating_sub(4 * index).min(4);
            if value >> room != 0 {
                return None;
            }
            if room > 0 {
                word.set_field(4 * index, room, value);
            }
        }
        Some(word)
    }
}

fn low_mask(width: usize) -> u64 {
    if width >= 64 { u64::MAX } else { (1 << width) - 1 }
}

/// Offsets and sizes of the pieces of at most 64 bits that cover `width`.
fn chunks(width: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..width).step_by(64).map(move |offset| (offset, (width - offset).min(64)))
}

impl From<bool> for Bits {
    fn from(bit: bool) -> Self {
        Self::from_u64(1, bit.into())
    }
}

impl BitXorAssign<&Bits> for Bits {
    fn bitxor_assign(&mut self, other: &Bits) {
        assert_eq!(self.width(), other.width(), "XOR of unequal widths");
        self.0.symmetric_difference_with(&other.0);
    }
}

impl BitXor<&Bits> for &Bits {
    type Output = Bits;

    fn bitxor(self, other: &Bits) -> Bits {
        let mut sum = self.clone();
        sum ^= other;
        sum
    }
}

impl fmt::Debug for Bits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}'h{}", self.width(), self.to_hex())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fields_and_slices_agree_with_single_bits_across_blocks() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let word = Bits::random(200, &mut rng);
            let (offset, width) = (rng.usize(..100), rng.usize(..=100));
            let expected = Bits::from_fn(width, |index| word.get(offset + index));
            assert_eq!(word.slice(offset, width), expected);

            let (part, mut changed) = (Bits::random(width, &mut rng), word.clone());
            changed.set_slice(offset, &part);
            let above = word.slice(offset + width, 200 - offset - width);
            assert_eq!(changed, Bits::concat([&word.slice(0, offset), &part, &above]));
        }
    }

    #[test]
    fn hex_round_trips_and_refuses_what_does_not_fit() {
        assert_eq!(Bits::from_u64(9, 0x1a5).to_hex(), "1a5");
        assert_eq!(Bits::from_hex(9, "001A5"), Some(Bits::from_u64(9, 0x1a5)));
        assert_eq!(Bits::from_hex(9, "2a5"), None);
        assert_eq!(Bits::from_hex(9, "1x5"), None);
    }
}
