//! How long a list can be, and how often it holds a wrong codeword: sections 5.6 and 5.7 of
//! Cassuto's thesis.

use statrs::function::factorial::ln_binomial;

use super::Dimensions;
use crate::math::prime_power;

/// Any block code, linear or not.
#[derive(Clone, Copy)]
pub struct BlockCode {
    pub length: usize,
    pub distance: usize,
    pub alphabet: u32,
}

/// Upper bounds on the number of codewords within a radius of one word.
pub struct ListSize {
    /// Corollary 5.10, which holds for every alphabet.
    pub any_alphabet: u128,
    /// The q-ary Johnson bound of Goldreich, Rubinfeld and Sudan, where it applies.
    pub johnson: Option<u128>,
    /// The first is the tighter for alphabets larger than this.
    pub crossover: Option<u128>,
}

/// The share of the errors of one weight that put a wrong codeword in the list.
pub struct Miscorrection {
    /// Exact, for a decoder that stops at half the distance.
    pub unique: f64,
    pub at_least: f64,
    pub at_most: f64,
}

impl ListSize {
    pub fn best(&self) -> u128 {
        self.johnson.map_or(self.any_alphabet, |johnson| johnson.min(self.any_alphabet))
    }
}

impl BlockCode {
    /// Those of an MDS code with this distance. Its largest radius is where the bounds end.
    pub fn dimensions(self) -> Dimensions {
        Dimensions { length: self.length, data_symbols: self.length + 1 - self.distance }
    }

    pub fn unique_radius(self) -> usize {
        (self.distance - 1) / 2
    }

    /// Whether there is a Reed-Solomon code, perhaps extended, with these parameters.
    pub fn can_be_reed_solomon(self) -> bool {
        prime_power(self.alphabet).is_some() && self.length <= self.alphabet as usize + 1
    }

    pub fn list_size(self, radius: usize) -> ListSize {
        if radius <= self.unique_radius() {
            return ListSize { any_alphabet: 1, johnson: None, crossover: None };
        }
        let [n, d, t] = [self.length, self.distance, radius].map(|number| number as i128);
        let q = i128::from(self.alphabet);
        let margin = (n - t).pow(2) - n * (n - d);
        let agreement = q * (n - t) - n;
        let q_ary_margin = agreement.pow(2) - (q - 1) * n * (q * (n - d) - n);
        ListSize {
            any_alphabet: (n * (d - t) / margin) as u128,
            johnson: (agreement > 0 && q_ary_margin > 0)
                .then(|| (d * n * q * (q - 1) / q_ary_margin).max(1) as u128),
            crossover: u128::try_from(((n - t) * (2 * n - d) - 2 * n * (n - d)) / margin).ok(),
        }
    }

    /// For a Reed-Solomon code, and errors of uniformly random places and values. An error word is
    /// counted once for each wrong codeword near it, which is at most the list size.
    pub fn miscorrection(self, radius: usize, errors: usize) -> Miscorrection {
        let mean = self.wrong_codewords_near(radius, errors);
        let unique = self.wrong_codewords_near(radius.min(self.unique_radius()), errors).min(1.0);
        // What is too small for a float is still not impossible.
        let floor = if errors + radius >= self.distance { f64::MIN_POSITIVE } else { 0.0 };
        Miscorrection {
            unique,
            at_least: (mean / self.list_size(radius).best() as f64).clamp(unique, 1.0),
            at_most: mean.clamp(floor, 1.0),
        }
    }

    /// The mean number of codewords other than zero within `radius` of a word of weight `errors`.
    ///
    /// Such a codeword is zero at `lost` of the word's places, has another value at `changed` of
    /// them, and is not zero at `added` other places. All words of one weight are codewords equally
    /// often, on average over those words.
    fn wrong_codewords_near(self, radius: usize, errors: usize) -> f64 {
        let q = f64::from(self.alphabet);
        let ln_ways = |places: usize, chosen: usize, values: f64| match chosen {
            0 => 0.0,
            _ => ln_binomial(places as u64, chosen as u64) + chosen as f64 * values.ln(),
        };
        let weights = 0..=self.length.min(errors + radius);
        let ln_densities: Vec<f64> = weights.map(|weight| self.ln_density(weight)).collect();
        let mut mean = 0.0;
        for lost in 0..=radius.min(errors) {
            let (kept, mut ln_changes) = (errors - lost, f64::NEG_INFINITY);
            // Each step allows one more change, and so one addition fewer.
            for (changed, added) in (0..=radius - lost).rev().enumerate() {
                ln_changes = ln_sum(ln_changes, ln_ways(kept, changed, q - 2.0));
                if added <= self.length - errors {
                    let ln_words = ln_ways(errors, lost, 1.0)
                        + ln_ways(self.length - errors, added, q - 1.0)
                        + ln_changes;
                    mean += (ln_words + ln_densities[kept + added]).exp();
                }
            }
        }
        mean
    }

    /// The logarithm of the share of the words of this weight that are codewords other than zero,
    /// from the weight distribution of an MDS code.
    fn ln_density(self, weight: usize) -> f64 {
        let Some(excess) = weight.checked_sub(self.distance) else { return f64::NEG_INFINITY };
        let q = f64::from(self.alphabet);
        let (mut term, mut series) = (1.0, 1.0_f64);
        for j in 1..=excess {
            term *= -((weight - j) as f64) / (j as f64 * q);
            series += term;
        }
        series.max(0.0).ln() + excess as f64 * q.ln() - (weight - 1) as f64 * (q - 1.0).ln()
    }
}

/// ln(e^a + e^b), where one of them is finite.
fn ln_sum(a: f64, b: f64) -> f64 {
    a.max(b) + (a.min(b) - a.max(b)).exp().ln_1p()
}
