//! Regeneration of erased symbols (section 11.2), in rounds.

use anyhow::Result;
use itertools::Itertools;

use super::{Decoder, numbered};
use crate::codes::gtb::distance::Regeneration;
use crate::netlist::Net;

pub struct Regenerated {
    /// What to XOR into each symbol.
    pub errors: Vec<Net>,
    /// Whether the erasures are few enough, and `errors` make a codeword.
    pub is_valid: Net,
}

impl Decoder<'_> {
    pub(super) fn regenerate(&self, erased: Net) -> Result<Regenerated> {
        let (b, checks) = (self.b, self.checks);
        let Regeneration { erasures, rounds } =
            self.code.regeneration.expect("the port exists only with --erasures");
        let description = format!(
            "in each of {rounds} rounds, a check with only one missing symbol gives that symbol's \
             error, which is then taken out of the syndrome. That is enough for {erasures} \
             erasures, and the syndrome that is left must be 0."
        );
        b.stage("regeneration", description);

        let (matrix, all_rows) = (checks.matrix(), 0..checks.rows.len());
        let (mut missing, mut left) = (erased, self.syndromes.clone());
        let mut errors = vec![b.zeros(self.code.symbol_bits); checks.columns.len()];
        for round in 0..rounds {
            let stem = |name: &str| format!("round{round}_{name}");
            let two = self.two_in_check(all_rows.clone(), missing, &stem("member"));
            let usable = b.name(stem("usable"), b.not(two));
            let magnitudes =
                left.iter().enumerate().map(|(i, &word)| b.gate(b.bit(usable, i), word));
            let magnitudes = numbered(b, &stem("magnitude"), magnitudes.collect());
            let found = numbered(b, &stem("error"), self.errors(missing, &magnitudes, usize::MAX));

            let explained = b.linear(&matrix, &found)?;
            let rest = left.iter().zip(explained).map(|(&left, explained)| b.xor(left, explained));
            left = numbered(b, &stem("left"), rest.collect());
            errors = errors.iter().zip(found).map(|(&before, now)| b.or(before, now)).collect();
            let is_stuck = |rows: &Vec<usize>| {
                b.not(b.any(b.concat(&rows.iter().map(|&i| b.bit(usable, i)).collect_vec())))
            };
            let stuck = b.concat(&checks.columns.iter().map(is_stuck).collect_vec());
            missing = b.name(stem("still_missing"), b.and(missing, b.name(stem("stuck"), stuck)));
        }
        let too_many = b.name("too_many_erased", b.weight_at_least(erasures + 1, erased));
        let left = self.code.independent_rows.iter().map(|&row| left[row]).collect_vec();
        let is_valid = b.name("regenerated", b.not(b.or(too_many, b.any(b.or_all(&left)))));
        Ok(Regenerated { errors: numbered(b, "regenerated_error", errors), is_valid })
    }
}
