//! Soft input: what each symbol may have been, and Koetter and Vardy's multiplicities for that.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::arithmetic::Symbol;
use crate::input::Reliability;

/// What a value with no probability counts as in a likelihood. Codewords that contradict the input
/// then rank by how often they do.
const LEAST_PROBABILITY: f64 = 1e-9;

/// For each position, values and their probabilities. An erased position has none.
pub struct Beliefs {
    positions: Vec<Vec<(Symbol, f64)>>,
    alphabet: usize,
}

/// A value at a position, and how often the polynomial is to pass through it.
pub struct Choice {
    pub position: usize,
    pub value: Symbol,
    pub multiplicity: usize,
}

impl Beliefs {
    /// The value that was read has the probability that `rows` leave over, unless they list it.
    pub fn new(
        read: &[Symbol],
        rows: &[Reliability],
        erased: &[usize],
        symbol_bits: usize,
    ) -> Self {
        let mut positions = vec![Vec::new(); read.len()];
        for row in rows {
            positions[row.symbol].push((row.value, row.probability));
        }
        for (values, &read) in positions.iter_mut().zip(read) {
            if values.iter().all(|&(value, _)| value != read) {
                values.push((read, left_over(values)));
            }
        }
        erased.iter().for_each(|&position| positions[position].clear());
        Self { positions, alphabet: 1 << symbol_bits }
    }

    /// Raises the multiplicity m with the largest probability / (m + 1), again and again, while the
    /// constraints stay within `budget`. Multiplicities so tend to the probabilities' proportions.
    pub fn choices(&self, mut budget: u128) -> Vec<Choice> {
        let mut choices = Vec::new();
        for (position, values) in self.positions.iter().enumerate() {
            for &(value, probability) in values.iter().filter(|(_, p)| *p > 0.0) {
                choices.push((Choice { position, value, multiplicity: 0 }, probability));
            }
        }
        // Positive floats are in the order of their bits.
        let claim = |index: usize, (choice, probability): &(Choice, f64)| {
            ((probability / (choice.multiplicity + 1) as f64).to_bits(), Reverse(index))
        };
        let mut claims: BinaryHeap<_> =
            choices.iter().enumerate().map(|(index, choice)| claim(index, choice)).collect();
        while let Some((_, Reverse(index))) = claims.pop() {
            let added = choices[index].0.multiplicity as u128 + 1;
            let Some(rest) = budget.checked_sub(added) else { break };
            budget = rest;
            choices[index].0.multiplicity += 1;
            claims.push(claim(index, &choices[index]));
        }
        choices.into_iter().map(|(choice, _)| choice).collect()
    }

    /// Values that are not listed share what is left over at their position.
    pub fn log10_likelihood(&self, codeword: &[Symbol]) -> f64 {
        let probability = |(values, symbol): (&Vec<(Symbol, f64)>, &Symbol)| {
            let listed = values.iter().find(|(value, _)| value == symbol).map(|&(_, p)| p);
            listed.unwrap_or_else(|| left_over(values) / (self.alphabet - values.len()) as f64)
        };
        let probabilities = self.positions.iter().zip(codeword).map(probability);
        probabilities.map(|probability| probability.max(LEAST_PROBABILITY).log10()).sum()
    }
}

fn left_over(values: &[(Symbol, f64)]) -> f64 {
    (1.0 - values.iter().map(|(_, probability)| probability).sum::<f64>()).max(0.0)
}
