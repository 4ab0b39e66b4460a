//! For each syndrome, the decoder makes the repair that the reference model makes, or fails as it
//! does.
//!
//! The other properties leave open what happens beyond the guarantee, unless the code is strict.
//! This one fixes every output on every word, and so holds the decoder to the whole of its header:
//! which words are flagged, the range check of every column, and `data_o` under the flag.

use std::sync::Arc;

use itertools::Itertools;

use super::cut::KnownSyndrome;
use super::{CheckValues, LevelCode, rules};
use crate::codes::claims::{ErrorLocator, LevelClaims};
use crate::math::{Bits, binomial};
use crate::prove::DECODER;
use crate::prove::graph::{Graph, Lit, Word};
use crate::prove::property::{Cases, Property};
use crate::prove::query::{Query, Witness};
use crate::prove::solve::{Answer, Effort};
use crate::prove::words::{constant, number, resized};

/// Each case is a pass over the decoder, and there can be far more syndromes than covered errors.
/// Beyond this many, the property would keep the guarantee itself from being decided in time.
const MAX_CASES: u128 = 1 << 14;

/// Whether a code with these claims, and so many erasures at most, has the property.
pub fn is_provable(claims: &LevelClaims, most_erasures: usize) -> bool {
    let masks = (0..=most_erasures).map(|erased| binomial(claims.allowed.len(), erased));
    let moduli = claims.checks.iter().map(|check| u128::from(check.modulus));
    let masks = masks.fold(0, |all: u128, more| all.saturating_add(more.unwrap_or(u128::MAX)));
    claims.locator.is_some() && moduli.fold(masks, u128::saturating_mul) <= MAX_CASES
}

impl LevelCode<'_> {
    pub(super) fn every_syndrome(&self) -> Option<Property<'_>> {
        let locator = self.claims.locator.as_ref()?;
        let statement = "on any word, its repair and its flags are those of the reference model";
        is_provable(&self.claims, self.guarantee.erasures).then(|| {
            Property::new(DECODER, "every-syndrome", statement, move |context| {
                let words = Arc::new(self.word_of_each_syndrome()?);
                let can_cut = self.can_cut(context.deadline);
                let positions = self.code.shape().erasure_bits;
                let masks = (0..=self.guarantee.erasures)
                    .flat_map(|count| (0..positions).combinations(count))
                    .map(|mask| Bits::from_ones(positions, mask))
                    .collect_vec();
                Ok(vec![Cases::new(masks.len() * words.len(), move |case, effort| {
                    let (erased, (values, word)) =
                        (&masks[case / words.len()], &words[case % words.len()]);
                    let errors = (locator.errors)(word, erased);
                    self.try_repair(values, erased, errors.as_deref(), locator, can_cut, effort)
                })])
            })
        })
    }

    /// Words that are 0 but for the lowest digit of each stored sum. Those digits may be too large
    /// for a cell, which the model does not mind.
    fn word_of_each_syndrome(&self) -> Result<Vec<(CheckValues, Vec<u64>)>, String> {
        let LevelClaims { numerals, checks, .. } = &self.claims;
        let digits = numerals.iter().map(|numeral| 0..numeral.limit).multi_cartesian_product();
        let words = digits.map(|digits| {
            let mut word = vec![0; self.cell_count()];
            numerals.iter().zip(digits).for_each(|(own, digit)| word[own.digits[0].0] = digit);
            (checks.iter().map(|check| check.at(&word)).collect_vec(), word)
        });
        let words = words.unique_by(|(values, _)| values.clone()).collect_vec();
        let syndromes: u64 = checks.iter().map(|check| check.modulus).product();
        (words.len() as u64 == syndromes).then_some(words).ok_or("a syndrome has no word".into())
    }

    /// On any cells whose checks have these `values`. `errors` is what the model finds for them.
    fn try_repair(
        &self,
        values: &CheckValues,
        erased: &Bits,
        errors: Option<&[(usize, i64)]>,
        locator: &ErrorLocator,
        can_cut: bool,
        effort: Effort,
    ) -> Answer<Witness> {
        let mut query = Query::new();
        let cells = self.any_cells(&mut query);
        let known = KnownSyndrome::new(&cells, values);
        let decoded = self.decode_known(&mut query, &known, &constant(erased), can_cut);

        let (mut repaired, mut succeeds) = (cells.clone(), vec![Lit::from(errors.is_some())]);
        if let Some(errors) = errors {
            for (cell, level) in repaired.iter_mut().enumerate().take(self.claims.repaired) {
                let error = errors.iter().filter(|error| error.0 == cell).map(|e| e.1).sum();
                let moved = less_error(&mut query, level, error, locator.modulus);
                succeeds.push(rules::is_allowed(&mut query, &self.claims.allowed[cell], &moved));
                *level = resized(&moved, level.len());
            }
        }
        let (repaired, succeeds) = (repaired.concat(), query.all(&succeeds));
        let corrected = if *values == self.no_change() { Lit::FALSE } else { succeeds };
        let agree = [
            decoded.shows(&mut query, &repaired[..decoded.data.len()], &repaired),
            query.equal(&[decoded.corrected, decoded.uncorrectable], &[corrected, !succeeds]),
        ];
        let violation = !query.all(&agree);
        self.ask_of_real_words(query, violation, &[known], can_cut, effort)
    }
}

/// `level - error`, modulo `modulus` if there is one. The result is wide enough that a negative
/// one is above every level.
fn less_error(graph: &mut Graph, level: &[Lit], error: i64, modulus: Option<u64>) -> Word {
    let size = number(error.unsigned_abs());
    match (error, modulus) {
        (0, _) => level.to_vec(),
        (_, Some(modulus)) => {
            let opposite = number((-error).rem_euclid(modulus as i64) as u64);
            graph.sum_modulo([level.to_vec(), opposite], modulus)
        }
        (..0, None) => graph.add(level, &size),
        (_, None) => {
            let (mut difference, is_negative) = graph.subtract(level, &size);
            difference.push(is_negative);
            difference
        }
    }
}
