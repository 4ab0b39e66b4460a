//! Finite fields GF(p^s), chosen at run time.

use super::{BitMatrix, Bits};

/// A field element. Its digits in base p are its coefficients, the constant term lowest.
pub type Element = u32;

/// Multiplication is by tables of powers and logarithms, so fields are kept small.
const MAX_ORDER: u32 = 1 << 20;

#[derive(Clone, Debug)]
pub struct Field {
    characteristic: u32,
    degree: usize,
    polynomial: u32,
    powers: Vec<Element>,
    logarithms: Vec<u32>,
}

/// `(p, s)` if `order` is p^s for a prime p.
pub fn prime_power(order: u32) -> Option<(u32, usize)> {
    let prime = (2..=order.isqrt()).find(|&divisor| order.is_multiple_of(divisor)).unwrap_or(order);
    let degree = order.checked_ilog(prime)?;
    (prime.pow(degree) == order).then_some((prime, degree as usize))
}

pub fn is_prime(number: u32) -> bool {
    prime_power(number) == Some((number, 1))
}

impl Field {
    /// The field of this order over its numerically least primitive polynomial, such as 0x11d
    /// for GF(256). Stored codewords depend on that choice. `None` if there is no such field.
    pub fn new(order: u32) -> Option<Self> {
        prime_power(order).filter(|_| order <= MAX_ORDER)?;
        (order..2 * order).find_map(|polynomial| Self::with_polynomial(order, polynomial))
    }

    /// `polynomial` is written like an element, with its leading 1. `None` unless it is primitive.
    pub fn with_polynomial(order: u32, polynomial: u32) -> Option<Self> {
        let (characteristic, degree) = prime_power(order).filter(|_| order <= MAX_ORDER)?;
        if polynomial / order != 1 || polynomial.is_multiple_of(characteristic) {
            return None;
        }
        let logarithms = vec![0; order as usize];
        let mut field = Self { characteristic, degree, polynomial, powers: Vec::new(), logarithms };
        let mut power = 1;
        for exponent in 0..order - 1 {
            if exponent > 0 && power == 1 {
                return None;
            }
            field.powers.push(power);
            field.logarithms[power as usize] = exponent;
            let shifted = u64::from(power) * u64::from(characteristic);
            let (overflow, rest) = (shifted / u64::from(order), shifted % u64::from(order));
            let reduction = characteristic - overflow as u32;
            power = field.add_multiple(rest as Element, reduction, polynomial - order);
        }
        Some(field)
    }

    pub fn order(&self) -> u32 {
        self.logarithms.len() as u32
    }

    pub fn characteristic(&self) -> u32 {
        self.characteristic
    }

    /// The s of GF(p^s).
    pub fn degree(&self) -> usize {
        self.degree
    }

    pub fn polynomial(&self) -> u32 {
        self.polynomial
    }

    /// `a + count * b`, digit by digit.
    fn add_multiple(&self, a: Element, count: u32, b: Element) -> Element {
        if self.characteristic == 2 {
            return a ^ (count % 2 * b);
        }
        let (p, count) = (u64::from(self.characteristic), u64::from(count));
        let digit =
            |place: u64| (u64::from(a) / place + count * (u64::from(b) / place)) % p * place;
        (0..self.degree as u32).map(|index| digit(p.pow(index))).sum::<u64>() as Element
    }

    pub fn add(&self, a: Element, b: Element) -> Element {
        self.add_multiple(a, 1, b)
    }

    pub fn sub(&self, a: Element, b: Element) -> Element {
        self.add_multiple(a, self.characteristic - 1, b)
    }

    pub fn mul(&self, a: Element, b: Element) -> Element {
        match (self.log(a), self.log(b)) {
            (Some(a), Some(b)) => self.exp(a + b),
            _ => 0,
        }
    }

    /// `None` for zero.
    pub fn inverse(&self, a: Element) -> Option<Element> {
        Some(self.exp(self.powers.len() - self.log(a)?))
    }

    pub fn pow(&self, a: Element, exponent: usize) -> Element {
        match self.log(a) {
            Some(log) => self.exp(log * (exponent % self.powers.len())),
            None => (exponent == 0).into(),
        }
    }

    /// alpha^exponent, where alpha is the root of the field's polynomial.
    pub fn exp(&self, exponent: usize) -> Element {
        self.powers[exponent % self.powers.len()]
    }

    /// The logarithm to base alpha. `None` for zero.
    pub fn log(&self, a: Element) -> Option<usize> {
        (a != 0).then(|| self.logarithms[a as usize] as usize)
    }

    /// The matrix of a GF(2)-linear map on a binary field, such as a constant factor or squaring.
    pub fn matrix_of(&self, map: impl Fn(Element) -> Element) -> BitMatrix {
        assert_eq!(self.characteristic, 2, "only binary fields have bit matrices");
        let image = |bit: usize| Bits::from_u64(self.degree, map(1 << bit).into());
        BitMatrix::from_columns(self.degree, (0..self.degree).map(image).collect())
    }
}

#[cfg(test)]
mod tests {
    use itertools::iproduct;

    use super::*;

    #[test]
    fn small_fields_obey_the_field_laws() {
        for order in [2, 3, 4, 5, 7, 8, 9, 16, 25, 27] {
            let f = Field::new(order).unwrap();
            for (a, b, c) in iproduct!(0..order, 0..order, 0..order) {
                assert_eq!(f.mul(a, f.add(b, c)), f.add(f.mul(a, b), f.mul(a, c)));
                assert_eq!(f.sub(f.add(a, b), b), a);
            }
            assert!((1..order).all(|a| f.mul(a, f.inverse(a).unwrap()) == 1));
            assert!((0..order).all(|a| f.pow(a, order as usize) == a));
        }
    }

    #[test]
    fn prime_fields_are_the_integers_modulo_p() {
        let f = Field::new(13).unwrap();
        assert!(iproduct!(0..13, 0..13).all(|(a, b)| f.mul(a, b) == a * b % 13));
    }

    #[test]
    fn the_default_binary_polynomials_are_pinned() {
        let polynomials: Vec<u32> =
            (2..=16).map(|s| Field::new(1 << s).unwrap().polynomial()).collect();
        let expected = [
            0x7, 0xb, 0x13, 0x25, 0x43, 0x83, 0x11d, 0x211, 0x409, 0x805, 0x1053, 0x201b, 0x402b,
            0x8003, 0x1002d,
        ];
        assert_eq!(polynomials, expected);
    }

    #[test]
    fn what_is_no_field_is_refused() {
        assert!([0, 1, 6, 12].into_iter().all(|order| Field::new(order).is_none()));
        assert!(Field::with_polynomial(256, 0x11b).is_none(), "irreducible but not primitive");
        assert!(Field::with_polynomial(256, 0x13).is_none(), "wrong degree");
    }
}
