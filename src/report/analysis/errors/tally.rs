//! The four outcomes, counted, and what the counts say of the true shares.

use std::f64::consts::SQRT_2;

use num_bigint::BigUint;
use statrs::function::erf::erf_inv;

use super::Bounds;
use super::fault::Fault;
use crate::codes::Expect;

/// Of every interval that is printed.
pub const CONFIDENCE: f64 = 0.95;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// The right data, and no `uncorrectable_o`.
    Corrected,
    /// `uncorrectable_o`.
    Flagged,
    /// Wrong data, and `corrected_o`.
    Miscorrected,
    /// Wrong data, and no flag.
    Undetected,
}

impl Outcome {
    pub const ALL: [Self; 4] =
        [Self::Corrected, Self::Flagged, Self::Miscorrected, Self::Undetected];
}

/// How counts were got. All but `Sampled` are exact.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// Every pattern went through the decoder.
    Enumerated,
    /// The guarantee gives every pattern the same outcome.
    Guaranteed,
    /// From the weight distribution, for a bounded-distance decoder.
    Derived,
    Sampled,
}

impl Method {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Enumerated => "enumerated",
            Self::Guaranteed => "guaranteed",
            Self::Derived => "derived",
            Self::Sampled => "sampled",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Tally {
    pub fault: Fault,
    pub size: usize,
    pub method: Method,
    /// In the order of [`Outcome::ALL`].
    pub counts: [BigUint; 4],
    pub(super) expect: Expect,
}

impl Tally {
    pub fn total(&self) -> BigUint {
        self.counts.iter().sum()
    }

    /// The share of patterns that give wrong data without `uncorrectable_o`.
    pub fn silent(&self, confidence: f64) -> Bounds {
        let [_, _, miscorrected, undetected] = &self.counts;
        self.share(&(miscorrected + undetected), self.expect != Expect::Anything, confidence)
    }

    pub fn flagged(&self, confidence: f64) -> Bounds {
        let count = &self.counts[Outcome::Flagged as usize];
        self.share(count, self.expect.is_right(), confidence)
    }

    fn share(&self, count: &BigUint, is_ruled_out: bool, confidence: f64) -> Bounds {
        let total = self.total();
        let estimate = (log2(count) - log2(&total)).exp2();
        if self.method != Method::Sampled || (is_ruled_out && *count == BigUint::ZERO) {
            return Bounds { estimate, at_least: estimate, at_most: estimate };
        }
        let (count, total) = (log2(count).exp2().round(), log2(&total).exp2().round());
        let (at_least, at_most) = wilson_interval(count, total, confidence);
        Bounds { estimate, at_least, at_most }
    }
}

/// Counts can be far beyond the range of a float.
pub fn log2(number: &BigUint) -> f64 {
    let dropped = number.bits().saturating_sub(u64::BITS.into());
    let leading = u64::try_from(number >> dropped).expect("64 bits are left");
    (leading as f64).log2() + dropped as f64
}

/// Wilson's score interval with the continuity correction, which keeps it safe for rare events.
fn wilson_interval(count: f64, total: f64, confidence: f64) -> (f64, f64) {
    let z = SQRT_2 * erf_inv(confidence);
    let end = |count: f64, z: f64| {
        let spread = z * (count * (total - count) / total + z * z / 4.0).sqrt();
        (count + z * z / 2.0 + spread) / (total + z * z)
    };
    let low = if count == 0.0 { 0.0 } else { end(count - 0.5, -z) };
    let high = if count == total { 1.0 } else { end(count + 0.5, z) };
    (low, high)
}
