//! The superimposed code of Kautz and Singleton: each word of a Reed-Solomon code over GF(q) is a
//! column, with a one in row `q*t + v` where its digit t has the value v.

use itertools::Itertools;

use crate::math::{Element, Field, prime_power};

/// The Reed-Solomon code. Stored codewords depend on every choice made here.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BaseCode {
    /// q.
    pub order: usize,
    pub dimension: usize,
    /// The code's length: a block of q rows for each digit.
    pub blocks: usize,
}

impl BaseCode {
    /// The code of least order among those that `suffices`. Without a redundant digit the words
    /// are all the tuples, which needs no field.
    pub fn least(dimension: usize, blocks: usize, suffices: impl Fn(&Self) -> bool) -> Self {
        let exists = |&order: &usize| {
            blocks == dimension || (blocks <= order + 1 && prime_power(order as u32).is_some())
        };
        let mut codes = (2..).filter(exists).map(|order| Self { order, dimension, blocks });
        codes.find(suffices).expect("the search is unbounded")
    }

    pub fn word_count(&self) -> usize {
        self.order.saturating_pow(self.dimension as u32)
    }

    /// The most rows that two columns share.
    pub fn overlap(&self) -> usize {
        self.dimension - 1
    }

    /// The first `count` columns. Column j is the polynomial whose values at the points 0, 1, ...
    /// are the digits of j, the highest first.
    pub fn columns(&self, count: usize) -> Vec<Vec<usize>> {
        let (q, k) = (self.order, self.dimension);
        let field = (self.blocks > k).then(|| Field::new(q as u32)).flatten();
        let redundant = field.iter().flat_map(|field| {
            (k..self.blocks).map(move |point| (field, lagrange_weights(field, k, point as Element)))
        });
        let redundant = redundant.collect_vec();
        let column = |index: usize| {
            let digit = |place: usize| (index / q.pow(place as u32) % q) as Element;
            let message = (0..k).rev().map(digit).collect_vec();
            let further = redundant.iter().map(|(field, weights)| {
                let terms = message.iter().zip(weights).map(|(&a, &b)| field.mul(a, b));
                terms.fold(0, |sum, term| field.add(sum, term))
            });
            let word = message.iter().copied().chain(further);
            word.enumerate().map(|(block, value)| block * q + value as usize).collect()
        };
        (0..count).map(column).collect()
    }
}

/// The factors that take a polynomial's values at the first `dimension` points to its value at
/// `point`. The point after the field's last is infinity, where the value is the top coefficient.
fn lagrange_weights(field: &Field, dimension: usize, point: Element) -> Vec<Element> {
    let known = 0..dimension as Element;
    let weight = |own: Element| {
        known.clone().filter(|&other| other != own).fold(1, |product, other| {
            let above = if point == field.order() { 1 } else { field.sub(point, other) };
            let below = field.inverse(field.sub(own, other)).expect("the points are distinct");
            field.mul(product, field.mul(above, below))
        })
    };
    known.clone().map(weight).collect()
}
