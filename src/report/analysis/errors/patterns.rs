//! The patterns of one fault and size. Each is a set of positions and a variant, which gives the
//! values there. They are written straight into the simulator's vectors, since making them costs
//! more than decoding them.

use fastrand::Rng;
use num_bigint::BigUint;

use super::fault::{CodeUnderTest, Fault};
use super::weights::choose;
use crate::math::binomial;
use crate::math::sampling::{Draw, place_runs};
use crate::math::symbol_errors::{Choices, ErrorValues, pieces};

/// Where a pattern's values come from.
pub enum Variant {
    /// What is left of the variant's number. Each choice takes a digit off it.
    Numbered(u64),
    Random(Rng),
}

impl Choices for Variant {
    fn below(&mut self, radix: u64) -> u64 {
        match self {
            Self::Numbered(rest) => {
                let digit = *rest % radix;
                *rest /= radix;
                digit
            }
            Self::Random(rng) => rng.u64(..radix),
        }
    }
}

fn flip(vector: &mut [u64], offset: usize, value: u64) {
    let spread = u128::from(value) << (offset % 64);
    vector[offset / 64] ^= spread as u64;
    if spread >> 64 != 0 {
        vector[offset / 64 + 1] ^= (spread >> 64) as u64;
    }
}

pub struct Patterns<'a> {
    pub target: &'a CodeUnderTest<'a>,
    pub fault: Fault,
    pub size: usize,
    /// A pattern takes `chosen` of `places`.
    pub places: usize,
    pub chosen: usize,
}

impl<'a> Patterns<'a> {
    pub fn new(target: &'a CodeUnderTest<'a>, fault: Fault, size: usize) -> Self {
        let positions = target.positions(fault);
        let (places, chosen) = match (fault, fault.clusters()) {
            (Fault::Burst, _) => (positions - size + 1, 1),
            (Fault::LongShift, _) => (positions, 1),
            (Fault::ErasuresAndError, _) => (positions, size + 1),
            (_, Some(runs)) => (positions - size + 1, runs),
            _ => (positions, size),
        };
        Self { target, fault, size, places, chosen }
    }

    /// For a linear code, how many patterns share one set of places.
    pub fn variants(&self) -> BigUint {
        let (size, width) = (self.size, self.target.unit_bits);
        let values = (BigUint::from(1u8) << width) - 1u8;
        match (self.fault, self.fault.clusters()) {
            (Fault::Burst, _) => BigUint::from(1u8) << size.saturating_sub(2),
            (Fault::Symbols, _) => values.pow(size as u32),
            (Fault::OneBitSymbols, _) => BigUint::from(width).pow(size as u32),
            (Fault::EqualSymbols, _) => values,
            (Fault::ErasuresAndError, _) => values * self.chosen,
            (_, Some(runs)) => choose(size - 1, runs - 1),
            _ => 1u8.into(),
        }
    }

    pub fn total(&self) -> BigUint {
        choose(self.places, self.chosen) * self.variants()
    }

    /// XORs the pattern into `vector`, which holds the error and then the erasure mask.
    #[inline]
    pub fn inject(&self, places: &[usize], variant: &mut Variant, vector: &mut [u64]) {
        let CodeUnderTest { bits, unit_bits: width, .. } = *self.target;
        let spoil =
            |values: ErrorValues, places: &[usize], variant: &mut Variant, vector: &mut [u64]| {
                values.inject(places, width, variant, |offset, bits| flip(vector, offset, bits));
            };
        match self.fault {
            Fault::Bits => places.iter().for_each(|&bit| vector[bit / 64] ^= 1 << (bit % 64)),
            Fault::Burst => {
                flip(vector, places[0], 1);
                if self.size > 1 {
                    variant
                        .flip_any(self.size - 2, |at, bits| flip(vector, places[0] + 1 + at, bits));
                    flip(vector, places[0] + self.size - 1, 1);
                }
            }
            Fault::Symbols => spoil(ErrorValues::Any, places, variant, vector),
            Fault::OneBitSymbols => spoil(ErrorValues::SingleBit, places, variant, vector),
            Fault::EqualSymbols => spoil(ErrorValues::Equal, places, variant, vector),
            Fault::Address => {
                let ones = places.iter().flat_map(|&bit| self.target.address_masks[bit].ones());
                ones.for_each(|bit| flip(vector, bit, 1));
            }
            _ => {
                let (erased, wrong) = self.erasures(places, variant);
                for unit in erased {
                    flip(vector, bits + unit, 1);
                    pieces(width)
                        .for_each(|(at, size)| flip(vector, unit * width + at, (1 << size) - 1));
                }
                spoil(ErrorValues::Any, wrong.as_slice(), variant, vector);
            }
        }
    }

    /// For a fault with erasures, the erased units and the one that is wrong beside them.
    pub fn erasures(&self, places: &[usize], variant: &mut Variant) -> (Vec<usize>, Option<usize>) {
        let mut units = places.to_vec();
        if let Some(runs) = self.fault.clusters() {
            units.sort_unstable();
            let ways = binomial(self.size - 1, runs - 1).expect("there are few runs");
            let mut draw = Draw::walk(variant.below(ways as u64).into(), Rng::with_seed(0));
            return (place_runs(self.size, &draw.subset(self.size - 1, runs - 1), &units), None);
        }
        let has_error = self.fault == Fault::ErasuresAndError;
        let wrong = has_error.then(|| units.remove(variant.below(places.len() as u64) as usize));
        (units, wrong)
    }
}

/// Steps an ascending subset to the next in the order of [`Draw::subset`].
#[inline]
pub fn next_subset(subset: &mut [usize]) {
    let mut index = 0;
    while index + 1 < subset.len() && subset[index] + 1 == subset[index + 1] {
        subset[index] = index;
        index += 1;
    }
    subset[index] += 1;
}
