//! The distance and the regeneration, against brute force.

use itertools::{Itertools, iproduct};

use crate::codes::families::gtb::Checks;
use crate::codes::families::gtb::distance::{Regeneration, distance};
use crate::codes::families::gtb::layout::{SymbolMatrices, base_for};
use crate::math::Bits;

/// Walks through all codewords in the order of a Gray code.
fn least_weight(layout: &SymbolMatrices) -> usize {
    let checks = layout.equations.columns();
    let mut check = Bits::zeros(layout.equations.row_count());
    let weight = |index: u32| {
        check ^= &checks[index.trailing_zeros() as usize];
        check.weight() + (index ^ (index >> 1)).count_ones() as usize
    };
    (1..1 << layout.data_symbols()).map(weight).min().unwrap()
}

#[test]
fn the_distance_is_never_overstated_and_exact_where_it_says_so() {
    let shapes = [(2, 2), (2, 3), (2, 4), (2, 5), (2, 6), (3, 3), (3, 5), (3, 7), (4, 4)];
    let mut exact = 0;
    for ((dimension, blocks), k) in iproduct!(shapes, [1, 2, 3, 6, 11, 17]) {
        let base = base_for(k, dimension, blocks);
        let layout = SymbolMatrices::superimposed(&base, k);
        let (bound, truth) = (distance(&layout.checks, &base), least_weight(&layout));
        let holds = if bound.is_exact { bound.size == truth } else { bound.size <= truth };
        assert!(holds, "{k} of {base:?}: {bound:?}, but {truth}");
        exact += usize::from(bound.is_exact);
    }
    assert!(exact >= 45, "only {exact} distances are exact");
    assert!((1..=17).all(|k| least_weight(&SymbolMatrices::hamming(k)) == 3));
}

/// The rounds that the worst set of `count` erasures takes; `None` if one gets stuck.
fn rounds_needed(checks: &Checks, count: usize) -> Option<usize> {
    let rows = checks.rows.iter().map(|row| row.iter().map(|j| 1u64 << j).sum()).collect_vec();
    let rounds = |symbols: Vec<usize>| {
        let mut missing: u64 = symbols.iter().map(|j| 1 << j).sum();
        (1..=count).find(|_| {
            let alone = rows.iter().map(|row: &u64| row & missing).filter(|m| m.is_power_of_two());
            missing &= !alone.fold(0, |all, symbol| all | symbol);
            missing == 0
        })
    };
    let sets = (0..checks.columns.len()).combinations(count);
    sets.map(rounds).try_fold(0, |most, rounds| Some(most.max(rounds?)))
}

#[test]
fn the_rounds_are_enough_for_every_set_of_erasures() {
    for (k, dimension, blocks) in [(9, 2, 2), (20, 3, 3), (2, 2, 3), (30, 2, 3), (8, 2, 4)] {
        let base = base_for(k, dimension, blocks);
        let checks = SymbolMatrices::superimposed(&base, k).checks;
        let plan = Regeneration::of(&checks, &base, distance(&checks, &base).size);
        assert!(rounds_needed(&checks, plan.erasures).unwrap() <= plan.rounds.unwrap());
        assert_eq!(rounds_needed(&checks, plan.erasures + 1), None);
    }
    assert_eq!(rounds_needed(&SymbolMatrices::hamming(26).checks, 2), Regeneration::HAMMING.rounds);
}

#[test]
fn rounds_are_not_used_where_they_can_get_stuck() {
    let base = base_for(12, 3, 5);
    let checks = SymbolMatrices::superimposed(&base, 12).checks;
    let plan = Regeneration::of(&checks, &base, distance(&checks, &base).size);
    assert_eq!(plan, Regeneration { erasures: 7, rounds: None });
    assert_eq!(rounds_needed(&checks, 7), None);
}
