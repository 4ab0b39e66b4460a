//! A number as digits, by comparisons and subtractions of constants.

use super::{Number, exceeds, with_borrow};
use crate::hardware::netlist::{Builder, Net};
use crate::math::bits_for;

/// The first `count` powers of `radix`.
pub fn places(radix: u64, count: usize) -> Vec<u64> {
    (0..count as u32).map(|exponent| radix.pow(exponent)).collect()
}

/// The digits of `x` for the ascending `places`, of which the first is 1. From the top, each digit
/// is as large as what is left of `x` allows, and below `radix`. Such digits must exist.
pub fn split_digits(b: &Builder, mut x: Number, places: &[u64], radix: u64) -> Vec<Net> {
    let width = bits_for(radix - 1);
    let mut digits = Vec::new();
    for &place in places[1..].iter().rev() {
        let (mut digit, mut rest) = divide(b, x, place);
        let most = (radix - 1) * place;
        if x.max >= most + place {
            let (excess, is_below) = with_borrow(b, x.net, b.number(x.net.width(), most));
            digit = b.mux(is_below, b.resize(digit, width), b.number(width, radix - 1));
            let either = b.mux(is_below, b.resize(rest.net, excess.width()), excess);
            rest = Number::at_most(b, either, x.max - most);
        }
        digits.push(b.resize(digit, width));
        x = rest;
    }
    digits.push(b.resize(x.net, width));
    digits.reverse();
    digits
}

/// The quotient and the remainder, by restoring division.
fn divide(b: &Builder, mut x: Number, divisor: u64) -> (Net, Number) {
    if x.max < divisor {
        return (b.zeros(1), x);
    }
    if divisor.is_power_of_two() {
        let quotient = x.shifted_down(b, divisor.ilog2() as usize);
        return (quotient.net, Number::at_most(b, x.net, divisor - 1));
    }
    let mut quotient = vec![b.zeros(1); bits_for(x.max / divisor)];
    for (shift, bit) in quotient.iter_mut().enumerate().rev() {
        let (step, kept) = (divisor << shift, bits_for((divisor << shift) - 1));
        *bit = exceeds(b, x.net, step - 1);
        let before = b.resize(x.net, kept);
        let after = b.sub(before, b.number(kept, step));
        x = Number { max: step - 1, net: b.mux(*bit, after, before) };
    }
    (b.concat(&quotient), x)
}
