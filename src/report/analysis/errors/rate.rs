//! From a raw error rate to the rate at which words fail.

use itertools::Itertools;
use statrs::function::factorial::ln_binomial;

use super::{Analyzer, CONFIDENCE, Fault, MAX_SIZE, Method};

/// The most sizes of a fault that are counted for one rate.
const MAX_COUNTED: usize = 32;
/// Counting stops when the sizes that are left can add no more than this share.
const NEGLIGIBLE: f64 = 1e-4;
/// No upper bound is lower, so that one that has underflowed is still true.
const SMALLEST_BOUND: f64 = 1e-300;

/// A probability, and the range in which the true one lies.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Bounds {
    pub estimate: f64,
    pub at_least: f64,
    pub at_most: f64,
}

impl Bounds {
    fn add(&mut self, weight: f64, share: Bounds) {
        self.estimate += weight * share.estimate;
        self.at_least += weight * share.at_least;
        self.at_most += weight * share.at_most;
    }
}

/// The probability that a word fails, in each of the two ways.
pub struct Failure {
    pub flagged: Bounds,
    pub silent: Bounds,
    /// The probability of the sizes that were not counted. Both upper bounds include it.
    pub uncounted: f64,
    /// Whether the bounds rest on samples, and so hold with [`CONFIDENCE`] and not for certain.
    pub is_sampled: bool,
}

impl Analyzer<'_> {
    /// For a fault that [has a rate](Fault::has_rate), when it strikes each position independently
    /// with this probability. The sizes are counted from the likeliest down.
    pub fn failure(&mut self, fault: Fault, rate: f64) -> Failure {
        let positions = self.target.positions(fault);
        let harmful = (1..=positions).filter(|&size| !self.target.expect(fault, size).is_right());
        let chances = harmful.map(|size| (size, binomial_chance(positions, size, rate)));
        let mut left = chances.sorted_by(|a, b| a.1.total_cmp(&b.1)).collect_vec();
        let chance_of = |sizes: &[(usize, f64)]| sizes.iter().fold(0.0, |sum, size| sum + size.1);

        // Bonferroni: the intervals of all sizes must hold at once.
        let confidence = 1.0 - (1.0 - CONFIDENCE) / MAX_COUNTED as f64;
        let (mut flagged, mut silent) = (Bounds::default(), Bounds::default());
        let (mut skipped, mut is_sampled) = (0.0, false);
        for _ in 0..MAX_COUNTED {
            if chance_of(&left) <= NEGLIGIBLE * flagged.at_most.min(silent.at_most) {
                break;
            }
            let Some(next) = left.iter().rposition(|&(size, _)| size <= MAX_SIZE) else { break };
            let (size, chance) = left.remove(next);
            let Some(tally) = self.count(fault, size) else {
                skipped += chance;
                continue;
            };
            flagged.add(chance, tally.flagged(confidence));
            silent.add(chance, tally.silent(confidence));
            is_sampled |= tally.method == Method::Sampled;
        }

        let uncounted = (skipped + chance_of(&left)).min(1.0);
        let floor = if rate > 0.0 && rate < 1.0 { SMALLEST_BOUND } else { 0.0 };
        let finish = |bounds: Bounds| Bounds {
            estimate: bounds.estimate.min(1.0),
            at_least: bounds.at_least.min(1.0),
            at_most: (bounds.at_most + uncounted).clamp(floor, 1.0),
        };
        Failure { flagged: finish(flagged), silent: finish(silent), uncounted, is_sampled }
    }
}

/// That exactly `size` of `positions` are struck, for a size of at least 1. In logarithms, since
/// the power of the rate can underflow where the product does not.
fn binomial_chance(positions: usize, size: usize, rate: f64) -> f64 {
    let spared = match positions - size {
        0 => 0.0,
        others => others as f64 * (-rate).ln_1p(),
    };
    (ln_binomial(positions as u64, size as u64) + size as f64 * rate.ln() + spared).exp()
}
