//! A polynomial at many constant points at once: the parallel root search.

use std::collections::BTreeMap;

use anyhow::Result;
use itertools::Itertools;

use super::Arithmetic;
use crate::hardware::netlist::Net;
use crate::math::Element;

impl Arithmetic<'_> {
    /// For each of `count` points, the words whose XOR is the polynomial's value there. A term is
    /// a degree and its coefficient, and `term_at(point, degree, coefficient)` is its value.
    pub fn terms_at(
        self,
        terms: &[(usize, Net)],
        count: usize,
        term_at: impl Fn(usize, usize, Element) -> Element,
    ) -> Result<Vec<Vec<Net>>> {
        let mut sums = vec![Vec::new(); count];
        for &(degree, coefficient) in terms {
            let values = self.maps(coefficient, count, |point, x| term_at(point, degree, x))?;
            sums.iter_mut().zip(values).for_each(|(sum, value)| sum.push(value));
        }
        Ok(sums)
    }

    /// For each locator X, whether 1/X is a root of `polynomial`, whose constant term comes first.
    pub fn roots_among(self, polynomial: &[Net], locators: &[Element]) -> Result<Vec<Net>> {
        let b = self.b;
        let points = &locators.iter().filter_map(|&x| self.field.inverse(x)).collect_vec();
        let terms = polynomial.iter().copied().enumerate().collect_vec();
        let (additive, others): (Vec<_>, Vec<_>) =
            terms.iter().partition(|(degree, _)| degree.count_ones() <= 1);

        // Terms of degree 1, 2, 4 and 8 are additive in the point. Where points share the halves
        // of their bits, one table for each half serves them all.
        let low_mask = (1 << self.field.degree().div_ceil(2)) - 1;
        let halves = |mask: Element| points.iter().map(|point| point & mask).unique().collect_vec();
        let (lows, highs) = (halves(low_mask), halves(!low_mask));
        let sums = if additive.len() > 2 && 2 * (lows.len() + highs.len()) < points.len() {
            let table = |terms, points: Vec<Element>| -> Result<BTreeMap<Element, Net>> {
                let sums = self.windows_at(terms, &points)?;
                Ok(points.into_iter().zip(sums.iter().map(|sum| b.xor_all(sum))).collect())
            };
            let (low, high) = (table(&additive[1..], lows)?, table(&additive, highs)?);
            let mut sums = self.windows_at(&others, points)?;
            for (sum, point) in sums.iter_mut().zip(points) {
                sum.extend([low[&(point & low_mask)], high[&(point & !low_mask)]]);
            }
            sums
        } else {
            self.windows_at(&terms, points)?
        };
        Ok(sums.iter().map(|sum| b.not(b.any(b.xor_all(sum)))).collect())
    }

    fn windows_at(self, terms: &[(usize, Net)], points: &[Element]) -> Result<Vec<Vec<Net>>> {
        let (field, window) = (self.field, self.window());
        self.terms_at(terms, points.len(), |point, degree, coefficient| {
            window(field.mul(coefficient, field.pow(points[point], degree)))
        })
    }

    /// A change to a basis where a product with alpha is a plain shift with one new bit, so that
    /// neighbouring multiples of an element share all their other bits. Of those bases it takes
    /// the nearest to the usual one.
    pub fn window(self) -> impl Fn(Element) -> Element {
        let (field, m) = (self.field, self.field.degree());
        let from = move |start: usize, x: Element| {
            let top_bit = |power: usize| field.mul(x, field.exp(start + power)) >> (m - 1);
            (0..m).map(|bit| top_bit(bit) << bit).sum()
        };
        let starts = (1..=m).map(|back| field.order() as usize - back);
        let start = starts.min_by_key(|&start| field.matrix_of(|x| from(start, x)).weight());
        move |x| from(start.unwrap_or(0), x)
    }
}
