//! GF(2^m) for long vectors: a product is two look-ups, with no test for zero and no remainder.

use crate::math::Field;

pub type Symbol = u16;

const MAX_ORDER: usize = 1 << Symbol::BITS;

pub struct Arithmetic {
    /// The number of elements that are not zero.
    period: usize,
    /// The logarithm of zero is twice the period.
    logarithms: Box<[u32; MAX_ORDER]>,
    /// Two periods, and then zeros for every sum with the logarithm of zero.
    powers: Vec<Symbol>,
}

impl Arithmetic {
    pub fn new(field: &Field) -> Self {
        let period = field.order() as usize - 1;
        let mut logarithms = Box::new([2 * period as u32; MAX_ORDER]);
        let mut powers = vec![0; 4 * period + 1];
        for (exponent, power) in powers[..2 * period].iter_mut().enumerate() {
            *power = field.exp(exponent) as Symbol;
            logarithms[usize::from(*power)] = (exponent % period) as u32;
        }
        Self { period, logarithms, powers }
    }

    pub fn elements(&self) -> impl Iterator<Item = Symbol> + use<> {
        0..=self.period as Symbol
    }

    fn log(&self, a: Symbol) -> usize {
        self.logarithms[usize::from(a)] as usize
    }

    pub fn mul(&self, a: Symbol, b: Symbol) -> Symbol {
        self.powers[self.log(a) + self.log(b)]
    }

    /// `divisor` is not zero.
    pub fn div(&self, a: Symbol, divisor: Symbol) -> Symbol {
        self.powers[self.log(a) + self.period - self.log(divisor)]
    }

    /// The value of a polynomial, whose constant term is first.
    pub fn evaluate(&self, polynomial: &[Symbol], point: Symbol) -> Symbol {
        polynomial.iter().rev().fold(0, |value, &term| self.mul(value, point) ^ term)
    }

    /// Adds `factor * addend` to `sum`, which grows if it is the shorter.
    pub fn add_scaled(&self, sum: &mut Vec<Symbol>, factor: Symbol, addend: &[Symbol]) {
        if sum.len() < addend.len() {
            sum.resize(addend.len(), 0);
        }
        let products = &self.powers[self.log(factor)..];
        for (sum, &term) in sum.iter_mut().zip(addend) {
            *sum ^= products[self.log(term)];
        }
    }
}
