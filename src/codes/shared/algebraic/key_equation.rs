//! The key equation in one cycle: Berlekamp-Massey, unrolled and free of inversions.
//!
//! The discrepancies still to come are updated along with the locator, as in Sarwate and Shanbhag's
//! reformulation, so a step is one multiplier deep.

use anyhow::Result;
use itertools::Itertools;

use super::Arithmetic;
use crate::hardware::netlist::Net;
use crate::math::bits_for;

pub struct KeyEquation<'a> {
    /// Power sums of consecutive exponents.
    pub syndromes: &'a [Net],
    /// For a binary code every second discrepancy is zero, and its step is left out.
    pub binary: bool,
    /// The most errors to locate.
    pub correct: usize,
    /// For each step, whether an erasure is left for it and that erasure's locator. Empty for a
    /// decoder without erasures.
    pub erasures: &'a [(Net, Net)],
}

pub struct Locator {
    /// A multiple of the product of (1 + X x) over the locators X of errors and erasures, the
    /// constant term first.
    pub polynomial: Vec<Net>,
    /// The number of errors that the syndromes call for, erasures aside.
    pub error_count: Net,
    /// Whether that many can be corrected. If not, `polynomial` means nothing.
    pub in_reach: Net,
}

impl KeyEquation<'_> {
    pub fn solve(&self, gf: Arithmetic) -> Result<Locator> {
        let (b, syndromes) = (gf.b, self.syndromes);
        let stride = if self.binary { 2 } else { 1 };
        let degree = if self.erasures.is_empty() { self.correct } else { syndromes.len() };
        let (zero, one) = (gf.constant(0), gf.constant(1));
        let count_bits = bits_for(syndromes.len() as u64);
        let count = |value: usize| b.number(count_bits, value as u64);
        let at_most_half = |part: Net, whole: Net| {
            let half = b.resize(b.slice(whole, 1, count_bits - 1), count_bits);
            b.not(b.less(half, part))
        };

        let monomial = |power| (0..=degree).map(|i| if i == power { one } else { zero }).collect();
        let later = |first: usize| syndromes.iter().copied().skip(first).step_by(stride).collect();
        let mut locator = Row { polynomial: monomial(0), discrepancies: later(stride) };
        let mut helper = Row { polynomial: monomial(1), discrepancies: later(stride - 1) };
        let (mut discrepancy, mut scale) = (syndromes[0], one);
        let (mut errors, mut used) = (count(0), count(0));

        for step in 0..syndromes.len() / stride {
            let name = |what: &str, net| b.name(format!("step{step}_{what}"), net);
            let (erasing, erased) = self.erasures.get(step).copied().unwrap_or((b.zeros(1), zero));
            let weight = name("discrepancy", b.mux(erasing, erased, discrepancy));
            let (keep, add) = (gf.factor(scale)?, gf.factor(weight)?);
            let mut next = locator.zip(&helper, |own, helper| {
                let kept = if scale == one { vec![own] } else { keep.terms(own) };
                let added = if helper == one { vec![weight] } else { add.terms(helper) };
                b.xor_all(&[kept, added].concat())
            });
            for (power, &net) in next.polynomial.iter().enumerate() {
                name(&format!("locator{power}"), net);
            }

            let may_grow = if step == 0 { b.number(1, 1) } else { at_most_half(errors, used) };
            let grows = name("grows", b.and(b.any(discrepancy), b.and(may_grow, b.not(erasing))));
            helper = locator.zip(&helper, |own, helper| b.mux(grows, own, helper));
            helper = next.zip(&helper, |own, helper| b.mux(erasing, own, helper));
            helper.polynomial.splice(..0, vec![zero; stride]);
            scale = name("scale", b.mux(grows, discrepancy, scale));

            let used_after = |more: usize| match b.value(used) {
                Some(value) => count(value.field(0, count_bits) as usize + more),
                None => b.add(used, count(more)),
            };
            errors = name("errors", b.mux(grows, b.sub(used_after(1), errors), errors));
            used = name("syndromes_used", b.mux(erasing, count(0), used_after(stride)));
            if !next.discrepancies.is_empty() {
                discrepancy = next.discrepancies.remove(0);
            }
            locator = next;
        }
        let few = b.not(b.less(count(self.correct), errors));
        let in_reach = b.name("in_reach", b.and(few, at_most_half(errors, used)));
        Ok(Locator { polynomial: locator.polynomial, error_count: errors, in_reach })
    }
}

/// A polynomial, and the discrepancies that it would have in the steps after this one.
struct Row {
    polynomial: Vec<Net>,
    discrepancies: Vec<Net>,
}

impl Row {
    /// Entry by entry, as far as both rows go.
    fn zip(&self, other: &Row, combine: impl Fn(Net, Net) -> Net) -> Row {
        let zip =
            |a: &[Net], b: &[Net]| a.iter().zip(b).map(|(&a, &b)| combine(a, b)).collect_vec();
        Row {
            polynomial: zip(&self.polynomial, &other.polynomial),
            discrepancies: zip(&self.discrepancies, &other.discrepancies),
        }
    }
}
