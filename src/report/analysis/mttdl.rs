//! The mean time to data loss of an array, by the Markov models in section 3.7 of Cassuto,
//! "Coding Techniques for Data-Storage Systems".
//!
//! A state lists the sizes of the groups of failed columns. A random failure starts a group, a
//! clustered one extends a group, and a repair shrinks the smallest. The thesis merges the states
//! that have a group of two or more, since it takes them all to be recoverable.

use super::markov::Chain;
use crate::codes::families::array::Census;

/// Events an hour, in the whole array.
#[derive(Clone, Copy)]
pub struct Rates {
    pub random: f64,
    /// Failures beside a column that has failed.
    pub clustered: f64,
    pub repair: f64,
}

/// Descending.
type Groups = Vec<usize>;

/// The share of the patterns of `size` in that many groups that the code recovers. Groups lie
/// anywhere and so may touch.
pub fn recovered_share(census: &Census, size: usize, groups: usize) -> f64 {
    let classes = || census.classes().filter(|class| class.0 == size && class.1 <= groups);
    let recovered: u64 = classes().map(|(size, runs)| census.recovered(size, runs)).sum();
    let patterns: u64 = classes().map(|(size, runs)| census.patterns(size, runs)).sum();
    recovered as f64 / patterns as f64
}

pub fn of_counted_code(census: &Census, rates: Rates) -> f64 {
    hours(census.redundancy(), |size, groups| recovered_share(census, size, groups), rates)
}

/// For a code that recovers any `redundancy` columns, and never more.
pub fn of_mds_code(redundancy: usize, rates: Rates) -> f64 {
    hours(redundancy, |_, _| 1.0, rates)
}

/// `share` takes a size of at most `redundancy`, and a number of groups.
fn hours(redundancy: usize, share: impl Fn(usize, usize) -> f64, rates: Rates) -> f64 {
    let states: Vec<Groups> = (0..=redundancy).flat_map(|size| partitions(size, size)).collect();
    let index = |groups: &Groups| states.iter().position(|state| state == groups);
    let share = |groups: &Groups| match groups.iter().sum() {
        0 => 1.0,
        size => share(size, groups.len()),
    };

    let mut chain = Chain::new(states.len());
    for (from, groups) in states.iter().enumerate() {
        for (next, rate) in failures(groups, rates) {
            let mut survival = 0.0;
            if let Some(to) = index(&next).filter(|_| share(groups) > 0.0) {
                // Given that the failures so far were survived.
                survival = (share(&next) / share(groups)).min(1.0);
                chain.rates[from][to] += rate * survival;
            }
            chain.losses[from] += rate * (1.0 - survival);
        }
        if let Some(to) = repaired(groups).as_ref().and_then(index) {
            chain.rates[from][to] += rates.repair;
        }
    }
    chain.mean_time_to_loss()
}

/// Where one more failure leads, and at what rate.
fn failures(groups: &Groups, rates: Rates) -> Vec<(Groups, f64)> {
    if groups.is_empty() {
        // As in the thesis, so that every state has the same rate of failure.
        return vec![(vec![1], rates.random + rates.clustered)];
    }
    let extended = (0..groups.len()).map(|group| {
        let mut next = groups.clone();
        next[group] += 1;
        next.sort_by(|a, b| b.cmp(a));
        (next, rates.clustered / groups.len() as f64)
    });
    extended.chain([([&groups[..], &[1]].concat(), rates.random)]).collect()
}

fn repaired(groups: &Groups) -> Option<Groups> {
    let (&smallest, others) = groups.split_last()?;
    Some(others.iter().copied().chain((smallest > 1).then_some(smallest - 1)).collect())
}

/// The ways to cut `size` into groups of at most `largest`.
fn partitions(size: usize, largest: usize) -> Vec<Groups> {
    if size == 0 {
        return vec![Vec::new()];
    }
    let starting_with = |first: usize| {
        partitions(size - first, first).into_iter().map(move |rest| [vec![first], rest].concat())
    };
    (1..=largest.min(size)).flat_map(starting_with).collect()
}

#[cfg(test)]
mod tests {
    use itertools::iproduct;

    use super::*;

    /// The thesis's RC code: it loses 1 in 8 of the sets of four isolated columns.
    fn ideal_rc(rates: Rates) -> f64 {
        hours(4, |_, groups| if groups == 4 { 7.0 / 8.0 } else { 1.0 }, rates)
    }

    #[track_caller]
    fn assert_close(found: f64, expected: f64) {
        assert!((found / expected - 1.0).abs() < 1e-12, "{found} is not {expected}");
    }

    #[test]
    fn random_failures_agree_with_both_closed_forms() {
        for (l, m) in iproduct!([1e-9, 100.0 / 8760.0, 3.0], [0.01, 1.0, 1e6]) {
            let rates = Rates { random: l, clustered: 0.0, repair: m };
            let form = |weights: [f64; 5]| -> f64 {
                (0..5).map(|i| weights[i as usize] * f64::powi(m, i) * f64::powi(l, 4 - i)).sum()
            };
            assert_close(of_mds_code(4, rates), form([5.0, 4.0, 3.0, 2.0, 1.0]) / l.powi(5));
            let divisor = 8.0 * l.powi(5) + m * l.powi(4);
            assert_close(ideal_rc(rates), form([39.0, 35.0, 26.0, 17.0, 8.0]) / divisor);
        }
    }

    #[test]
    fn clustered_failures_agree_with_the_eight_states_of_the_thesis() {
        let (l, x, m) = (0.01, 0.03, 0.5);
        // 0 to 4 are isolated failures; 5, 6 and 7 are two, three and four clustered ones.
        let isolated = [(0, 1, l + x), (1, 2, l), (2, 3, l), (3, 4, l * 7.0 / 8.0)];
        let clustered = [(1, 5, x), (2, 6, x), (3, 7, x), (5, 6, l + x), (6, 7, l + x)];
        let repairs =
            [(1, 0), (2, 1), (3, 2), (4, 3), (5, 1), (6, 5), (7, 6)].map(|(a, b)| (a, b, m));
        let mut chain = Chain::new(8);
        for (from, to, rate) in [&isolated[..], &clustered, &repairs].concat() {
            chain.rates[from][to] = rate;
        }
        (chain.losses[3], chain.losses[4], chain.losses[7]) = (l / 8.0, l + x, l + x);

        let rates = Rates { random: l, clustered: x, repair: m };
        assert_close(ideal_rc(rates), chain.mean_time_to_loss());
        let all_random = Rates { random: l + x, clustered: 0.0, ..rates };
        assert_close(of_mds_code(4, rates), of_mds_code(4, all_random));
        assert!(ideal_rc(rates) > 2.0 * ideal_rc(all_random));
    }
}
