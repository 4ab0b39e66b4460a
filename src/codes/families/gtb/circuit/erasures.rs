//! Regeneration of erased symbols (section 11.2 of the paper).
//!
//! The errors of the erased symbols are the unknowns of a linear system, with an equation for each
//! check. Peeling solves it cheaply: a check with one unknown gives that unknown. Where a fixed
//! number of such rounds is not proved to reach every erasure, the circuit eliminates instead.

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
        let (errors, residual) = match rounds {
            Some(rounds) => self.in_rounds(erased, rounds)?,
            None => {
                let errors = self.by_elimination(erased, erasures);
                let residual = self.residual_syndromes(&errors, "erasure_residual")?;
                (errors, residual)
            }
        };
        let too_many = b.name("too_many_erased", b.weight_at_least(erasures + 1, erased));
        let is_valid = b.name("regenerated", b.not(b.or(too_many, b.any(b.or_all(&residual)))));
        Ok(Regenerated { errors, is_valid })
    }

    /// Peeling. Returns the errors, and the independent checks' syndromes once they are corrected.
    fn in_rounds(&self, erased: Net, rounds: usize) -> Result<(Vec<Net>, Vec<Net>)> {
        let (b, checks) = (self.b, self.checks);
        let description = format!(
            "in each of {rounds} rounds, a check with only one missing symbol gives that symbol's \
             error, which is then taken out of the syndrome. What is left must be 0."
        );
        b.stage("regeneration", description);

        let (matrix, all_rows) = (checks.matrix(), 0..checks.rows.len());
        let (mut missing, mut residual) = (erased, self.syndromes.clone());
        let mut errors = vec![b.zeros(self.code.symbol_bits); checks.columns.len()];
        for round in 0..rounds {
            let stem = |name: &str| format!("round{round}_{name}");
            let two = self.two_in_check(all_rows.clone(), missing, &stem("member"));
            let usable = b.name(stem("usable"), b.not(two));
            let magnitudes = gated(b, b.bits(usable), residual.iter().copied());
            let magnitudes = numbered(b, &stem("magnitude"), magnitudes);
            let found = numbered(b, &stem("error"), self.errors(missing, &magnitudes, usize::MAX));

            let explained = b.linear(&matrix, &found)?;
            let rest =
                residual.iter().zip(explained).map(|(&before, explained)| b.xor(before, explained));
            residual = numbered(b, &stem("residual"), rest.collect());
            errors = errors.iter().zip(found).map(|(&before, now)| b.or(before, now)).collect();
            let has_usable = checks.columns.iter().map(|rows| any_of(b, usable, rows));
            let has_usable = b.name(stem("has_usable"), b.concat(&has_usable.collect_vec()));
            missing = b.name(stem("still_missing"), b.and(missing, b.not(has_usable)));
        }
        let residual = self.code.independent_rows.iter().map(|&row| residual[row]).collect();
        Ok((numbered(b, "regenerated_error", errors), residual))
    }

    /// Elimination on the columns of the erased symbols, of which there are at most `slots`.
    ///
    /// Afterwards each column is the only one with a 1 in its pivot row. The syndrome is a
    /// combination of the columns, so the syndrome of that row is the column's coefficient. Each
    /// column records which original columns it is the sum of, and that turns the coefficients back
    /// into errors. An unused slot has a zero column, no pivot, and the coefficient 0.
    fn by_elimination(&self, erased: Net, slots: usize) -> Vec<Net> {
        let (b, rows) = (self.b, &self.code.independent_rows);
        let description = format!(
            "slot k marks the k-th erased symbol. Column k starts as that symbol's column of the \
             check matrix, in its low {} bits; the bits above record which slots' columns it is \
             the sum of. Gauss-Jordan elimination gives each column a pivot check that no other \
             has, and that check's syndrome is the column's coefficient. A slot's error is the XOR \
             of the coefficients of the columns that record it. The syndrome after correction \
             must be 0.",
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

        let mut coefficients = Vec::new();
        for step in 0..slots {
            let checks_of = |column: Net| b.slice(column, 0, rows.len());
            let pivot = b.name(format!("pivot{step}"), b.lowest_one(checks_of(columns[step])));
            for other in (0..slots).filter(|&other| other != step) {
                let has_pivot = b.any(b.and(pivot, checks_of(columns[other])));
                let cleared = b.xor(columns[other], b.gate(has_pivot, columns[step]));
                columns[other] = b.name(format!("step{step}_column{other}"), cleared);
            }
            let syndromes = rows.iter().map(|&row| self.syndromes[row]);
            let coefficient = b.or_all(&gated(b, b.bits(pivot), syndromes));
            coefficients.push(b.name(format!("coefficient{step}"), coefficient));
        }

        let value = |slot: usize| {
            let uses = columns.iter().map(|&column| b.bit(column, rows.len() + slot));
            b.xor_all(&gated(b, uses, coefficients.iter().copied()))
        };
        let values = numbered(b, "slot_error", (0..slots).map(value).collect());
        let error = |j: usize| {
            let is_in_slot = marks.iter().map(|&mark| b.bit(mark, j));
            b.or_all(&gated(b, is_in_slot, values.iter().copied()))
        };
        numbered(b, "regenerated_error", (0..erased.width()).map(error).collect())
    }
}
