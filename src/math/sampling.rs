//! The choices behind a test vector. One description of a case serves to count its patterns, to
//! walk through all of them, and to sample them.

use fastrand::Rng;

use crate::math::symbol_errors::Choices;
use crate::math::{Bits, binomial};

/// A case makes its choices through `choose`, `subset` and `nonzero`, with the same arguments
/// every time. What needs no covering, such as the data under an error, comes from `rng`.
pub struct Draw {
    pub rng: Rng,
    mode: Mode,
}

enum Mode {
    /// The product of the choices so far; `None` once it has overflowed.
    Count(Option<u128>),
    /// What is left of the pattern's index. Each choice takes one digit off it.
    Walk(u128),
    Sample,
}

impl Draw {
    /// The number of patterns that `case` can give; `None` if it is too large to count.
    pub fn count<T>(case: impl FnOnce(&mut Draw) -> T) -> Option<u128> {
        let mut draw = Draw { rng: Rng::with_seed(0), mode: Mode::Count(Some(1)) };
        case(&mut draw);
        match draw.mode {
            Mode::Count(count) => count,
            _ => None,
        }
    }

    /// The pattern with this index, which is below the count.
    pub fn walk(index: u128, rng: Rng) -> Self {
        Self { rng, mode: Mode::Walk(index) }
    }

    pub fn sample(rng: Rng) -> Self {
        Self { rng, mode: Mode::Sample }
    }

    /// The next digit of the index when walking, else `None`: the caller then picks at random.
    fn digit(&mut self, radix: Option<u128>) -> Option<u128> {
        match &mut self.mode {
            Mode::Count(count) => {
                *count = count.zip(radix).and_then(|(count, radix)| count.checked_mul(radix));
                None
            }
            Mode::Walk(index) => {
                let digit = *index % radix?;
                *index /= radix?;
                Some(digit)
            }
            Mode::Sample => None,
        }
    }

    /// Marks a case whose patterns come from `rng`, so that no run claims to have covered all.
    pub fn only_sample(&mut self) {
        self.digit(None);
    }

    /// A number below `n`.
    pub fn choose(&mut self, n: usize) -> usize {
        self.below(n as u64) as usize
    }

    /// `k` distinct numbers below `n`, ascending.
    pub fn subset(&mut self, n: usize, k: usize) -> Vec<usize> {
        let mut chosen = match self.digit(binomial(n, k)) {
            Some(rank) => subset_of_rank(n, k, rank),
            None => random_subset(n, k, &mut self.rng),
        };
        chosen.sort_unstable();
        chosen
    }

    /// `k` numbers below `n` that form exactly `runs` runs of neighbours, ascending.
    pub fn subset_in_runs(&mut self, n: usize, k: usize, runs: usize) -> Vec<usize> {
        let breaks = self.subset(k - 1, runs - 1);
        place_runs(k, &breaks, &self.subset(n - k + 1, runs))
    }

    /// Any word of this width.
    pub fn word(&mut self, width: usize) -> Bits {
        match self.digit(word_count(width)) {
            Some(value) => Bits::from_u64(width, value as u64),
            None => Bits::random(width, &mut self.rng),
        }
    }

    /// Any word of this width but zero.
    pub fn nonzero(&mut self, width: usize) -> Bits {
        if let Some(value) = self.digit(word_count(width).map(|count| count - 1)) {
            return Bits::from_u64(width, value as u64 + 1);
        }
        loop {
            let word = Bits::random(width, &mut self.rng);
            if !word.is_zero() {
                return word;
            }
        }
    }
}

impl Choices for Draw {
    fn below(&mut self, radix: u64) -> u64 {
        self.digit(Some(radix.into())).map_or_else(|| self.rng.u64(..radix), |digit| digit as u64)
    }
}

/// `k` numbers in runs, which end after those with the indices in `breaks`. Each run has its entry
/// of `left_out_below` numbers below it that are in no run. Both lists are ascending.
pub fn place_runs(k: usize, breaks: &[usize], left_out_below: &[usize]) -> Vec<usize> {
    let number = |index| index + left_out_below[breaks.partition_point(|&after| after < index)];
    (0..k).map(number).collect()
}

fn word_count(width: usize) -> Option<u128> {
    (width <= 64).then(|| 1 << width)
}

/// The combinatorial number system: each element is the largest whose binomial fits the rank.
fn subset_of_rank(n: usize, k: usize, mut rank: u128) -> Vec<usize> {
    let next = |size: usize| {
        let (mut low, mut high) = (size - 1, n);
        while high - low > 1 {
            let middle = low.midpoint(high);
            match binomial(middle, size) {
                Some(ways) if ways <= rank => low = middle,
                _ => high = middle,
            }
        }
        rank -= binomial(low, size).unwrap_or(0);
        low
    };
    (1..=k).rev().map(next).collect()
}

/// Floyd's algorithm.
pub fn random_subset(n: usize, k: usize, rng: &mut Rng) -> Vec<usize> {
    let mut chosen = Vec::with_capacity(k);
    for top in n - k..n {
        let pick = rng.u64(..=top as u64) as usize;
        chosen.push(if chosen.contains(&pick) { top } else { pick });
    }
    chosen
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    fn case(draw: &mut Draw) -> (Vec<usize>, usize, Bits) {
        (draw.subset(7, 3), draw.choose(2), draw.nonzero(2))
    }

    #[test]
    fn a_walk_gives_every_pattern_once_and_samples_give_no_other() {
        assert_eq!(Draw::count(case), Some(35 * 2 * 3));
        let walk = |index| case(&mut Draw::walk(index, Rng::with_seed(0)));
        let walked: HashSet<_> = (0..210).map(walk).collect();
        let sample = |seed| case(&mut Draw::sample(Rng::with_seed(seed)));
        assert_eq!(walked.len(), 210);
        assert_eq!((0..5000).map(sample).collect::<HashSet<_>>(), walked);
    }

    #[test]
    fn a_count_that_overflows_is_none() {
        assert_eq!(Draw::count(|draw| draw.word(200)), None);
        assert_eq!(Draw::count(|draw| draw.subset(5000, 40)), None);
    }
}
