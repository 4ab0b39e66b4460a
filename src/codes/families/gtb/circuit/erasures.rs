//! Regeneration of erased symbols (section 11.2): check by check where that is proved to be
//! enough, and else by elimination.

use anyhow::Result;
use itertools::Itertools;

use super::{Decoder, any_of, gated, numbered};
use crate::codes::families::gtb::distance::Regeneration;
use crate::hardware::netlist::Net;
use crate::math::Bits;

pub struct Regenerated {
    /// What to XOR into each symbol.
    pub errors: Vec<Net>,
    /// Whether the erasures are few enough, and `errors` make a codeword.
    pub is_valid: Net,
}

impl Decoder<'_> {
    pub(super) fn regenerate(&self, erased: Net) -> Result<Regenerated> {
        let b = self.b;
        let Regeneration { erasures, rounds } =
            self.code.regeneration.expect("the port exists only with --erasures");
        let (errors, left) = match rounds {
            Some(rounds) => self.in_rounds(erased, rounds)?,
            None => {
                let errors = self.by_elimination(erased, erasures);
                let left = self.syndromes_left(&errors, "erasures_left")?;
                (errors, left)
            }
        };
        let too_many = b.name("too_many_erased", b.weight_at_least(erasures + 1, erased));
        let is_valid = b.name("regenerated", b.not(b.or(too_many, b.any(b.or_all(&left)))));
        Ok(Regenerated { errors, is_valid })
    }

    /// The errors, and what they leave of the independent checks' syndromes.
    fn in_rounds(&self, erased: Net, rounds: usize) -> Result<(Vec<Net>, Vec<Net>)> {
        let (b, checks) = (self.b, self.checks);
        let description = format!(
            "in each of {rounds} rounds, a check with only one missing symbol gives that symbol's \
             error, which is then taken out of the syndrome. What is left must be 0."
        );
        b.stage("regeneration", description);

        let (matrix, all_rows) = (checks.matrix(), 0..checks.rows.len());
        let (mut missing, mut left) = (erased, self.syndromes.clone());
        let mut errors = vec![b.zeros(self.code.symbol_bits); checks.columns.len()];
        for round in 0..rounds {
            let stem = |name: &str| format!("round{round}_{name}");
            let two = self.two_in_check(all_rows.clone(), missing, &stem("member"));
            let usable = b.name(stem("usable"), b.not(two));
            let magnitudes = gated(b, b.bits(usable), left.iter().copied());
            let magnitudes = numbered(b, &stem("magnitude"), magnitudes);
            let found = numbered(b, &stem("error"), self.errors(missing, &magnitudes, usize::MAX));

            let explained = b.linear(&matrix, &found)?;
            let rest = left.iter().zip(explained).map(|(&left, explained)| b.xor(left, explained));
            left = numbered(b, &stem("left"), rest.collect());
            errors = errors.iter().zip(found).map(|(&before, now)| b.or(before, now)).collect();
            let has_usable = checks.columns.iter().map(|rows| any_of(b, usable, rows));
            let has_usable = b.name(stem("has_usable"), b.concat(&has_usable.collect_vec()));
            missing = b.name(stem("still_missing"), b.and(missing, b.not(has_usable)));
        }
        let left = self.code.independent_rows.iter().map(|&row| left[row]).collect();
        Ok((numbered(b, "regenerated_error", errors), left))
    }

    fn by_elimination(&self, erased: Net, slots: usize) -> Vec<Net> {
        let (b, rows) = (self.b, &self.code.independent_rows);
        let description = format!(
            "slot k marks the k-th erased symbol. Its column holds that symbol's checks in the \
             low {} bits, and above them the slots that it is a sum of. Gauss-Jordan elimination \
             gives each column a pivot check of its own, whose syndrome is the column's weight in \
             the errors. What they leave of the syndrome must be 0.",
            rows.len()
        );
        b.stage("regeneration", description);

        let mut rest = erased;
        let take_lowest = |slot: usize| {
            let lowest = b.name(format!("slot{slot}"), b.lowest_one(rest));
            rest = b.name(format!("after_slot{slot}"), b.xor(rest, lowest));
            lowest
        };
        let marks = (0..slots).map(take_lowest).collect_vec();
        let column = |(slot, &mark): (usize, &Net)| {
            let checks = rows.iter().map(|&row| any_of(b, mark, &self.checks.rows[row]));
            let itself = b.constant(Bits::from_ones(slots, [slot]));
            b.concat(&checks.chain([itself]).collect_vec())
        };
        let mut columns = numbered(b, "column", marks.iter().enumerate().map(column).collect());

        let mut weights = Vec::new();
        for step in 0..slots {
            let checks_of = |column: Net| b.slice(column, 0, rows.len());
            let pivot = b.name(format!("pivot{step}"), b.lowest_one(checks_of(columns[step])));
            for other in (0..slots).filter(|&other| other != step) {
                let has_pivot = b.any(b.and(pivot, checks_of(columns[other])));
                let cleared = b.xor(columns[other], b.gate(has_pivot, columns[step]));
                columns[other] = b.name(format!("step{step}_column{other}"), cleared);
            }
            let syndromes = rows.iter().map(|&row| self.syndromes[row]);
            let weight = b.or_all(&gated(b, b.bits(pivot), syndromes));
            weights.push(b.name(format!("weight{step}"), weight));
        }

        let value = |slot: usize| {
            let uses = columns.iter().map(|&column| b.bit(column, rows.len() + slot));
            b.xor_all(&gated(b, uses, weights.iter().copied()))
        };
        let values = numbered(b, "slot_error", (0..slots).map(value).collect());
        let error = |j: usize| {
            let is_in_slot = marks.iter().map(|&mark| b.bit(mark, j));
            b.or_all(&gated(b, is_in_slot, values.iter().copied()))
        };
        numbered(b, "regenerated_error", (0..erased.width()).map(error).collect())
    }
}
