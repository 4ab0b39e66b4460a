//! How binary data becomes digits of any radix. It is part of the storage format.
//!
//! A radix is 2^shift times an odd number. The low `shift` bits of each digit are data bits as they
//! stand. For the rest, the digits go in groups: a few data bits are read as one number, and
//! written in the odd radix. Three digits below 6, say, take 3 bits for their low bits, and 4 bits
//! for a number below 16, whose three base-3 digits are their high parts.

use std::cmp::Ordering;

/// A group's number is below this, which bounds the dividers in the encoder.
const MAX_GROUP_VALUES: u64 = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Group {
    pub radix: u64,
    pub digits: usize,
}

impl Group {
    /// Splits `count` digits into groups of the size that stores the most bits for each digit, or
    /// of the least such size. The last group may be smaller.
    pub fn all(radix: u64, count: usize) -> impl Iterator<Item = Self> {
        let sizes = (1..=MAX_GROUP_VALUES.ilog2() as usize).map(|digits| Self { radix, digits });
        let sizes = sizes.take_while(|group| group.values() <= MAX_GROUP_VALUES);
        let size = sizes.min_by(Self::by_waste).map_or(1, |group| group.digits);
        (0..count).step_by(size).map(move |start| Self { radix, digits: size.min(count - start) })
    }

    fn by_waste(a: &Self, b: &Self) -> Ordering {
        (b.bits() * a.digits).cmp(&(a.bits() * b.digits))
    }

    pub fn shift(self) -> usize {
        self.radix.trailing_zeros() as usize
    }

    pub fn odd_radix(self) -> u64 {
        self.radix >> self.shift()
    }

    fn values(self) -> u64 {
        self.odd_radix().pow(self.digits as u32)
    }

    /// The width of the number that is written in the odd radix.
    pub fn number_bits(self) -> usize {
        self.values().ilog2() as usize
    }

    pub fn bits(self) -> usize {
        self.digits * self.shift() + self.number_bits()
    }
}
