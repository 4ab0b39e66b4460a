//! The decoder on a damaged codeword, and the terms in which its answer is judged.

use std::ops::Range;

use itertools::Itertools;

use super::LinearCode;
use super::sweep::{Pattern, Patterns, Sweep};
use crate::math::Bits;
use crate::prove::graph::{Lit, Variable, Word};
use crate::prove::query::{DecoderOutputs, Query};

/// Numbers of erased positions, and of wrong ones beside them.
pub type ErrorCounts = (usize, usize);

/// The decoder on any codeword XOR any error, with any positions erased.
pub struct DamagedRead {
    pub query: Query,
    pub errors: Range<Variable>,
    pub erasures: Range<Variable>,
    pub erased: Word,
    /// The positions that are not erased and have an error.
    pub wrong: Word,
    pub decoded: DecoderOutputs,
    /// Whether it gives the data and the codeword, with `corrected_o` as it should be.
    pub is_right: Lit,
}

impl LinearCode<'_> {
    pub(super) fn most_erasures(&self) -> usize {
        self.claims.most_erasures(self.guarantee)
    }

    pub(super) fn radius(&self, erased: usize) -> usize {
        self.claims.radius(self.guarantee, erased)
    }

    /// The positions at which `difference` is not zero, apart from the erased ones.
    pub(super) fn wrong_positions(
        &self,
        query: &mut Query,
        difference: &[Lit],
        erased: &[Lit],
    ) -> Word {
        let positions = difference.chunks(self.position_bits()).enumerate();
        let read = positions.filter(|(position, _)| !self.claims.always_erased.contains(position));
        let is_wrong = read.map(|(position, bits)| {
            let differs = query.any(bits);
            query.and(differs, !erased.get(position).copied().unwrap_or_default())
        });
        is_wrong.collect()
    }

    /// Whether `corrected_o` is right for a success that changes the word by `difference`. A
    /// decoder that ignores what erased positions hold cannot know if they changed, and reports any
    /// erasure.
    pub(super) fn corrected_is_right(
        &self,
        query: &mut Query,
        decoded: &DecoderOutputs,
        difference: &[Lit],
        erased: &[Lit],
    ) -> Lit {
        let is_due = query.any(if self.claims.skips_erased { erased } else { difference });
        !query.xor(decoded.corrected, is_due)
    }

    /// Whether the ones of `wrong` are two neighbours, if the code corrects those.
    pub(super) fn is_adjacent_pair(&self, query: &mut Query, wrong: &[Lit]) -> Lit {
        if !self.claims.corrects_adjacent_pairs {
            return Lit::FALSE;
        }
        let pairs = wrong.windows(2).map(|pair| query.all(pair)).collect_vec();
        let (has_pair, are_two) = (query.any(&pairs), query.exactly(wrong, 2)[2]);
        query.and(has_pair, are_two)
    }

    /// The decoder on any codeword XOR any error. The variables are the data, the error, and with
    /// `has_erasures` the mask.
    ///
    /// A `suspect` is a word on which the decoder is thought to be wrong. The data is then not
    /// free: it is set to whatever makes the data bits of the damaged word those of the suspect.
    /// Trying all errors thus tries every way in which the suspect can arise, if it can.
    pub(super) fn damaged_read(&self, has_erasures: bool, suspect: Option<&Bits>) -> DamagedRead {
        let mut query = Query::new();
        let mut data = query.fresh(self.shape.data_bits);
        let errors = data.len()..data.len() + self.shape.code_bits;
        let error = query.fresh(errors.len());
        if let Some(suspect) = suspect {
            let (model_encoder, checks) = (self.model_encoder(), self.model_encoder().check_bits());
            for bit in (0..error.len()).filter(|bit| checks.binary_search(bit).is_err()) {
                data[model_encoder.rows[bit][0]] =
                    error[bit].inverted_if(suspect.get(bit) != model_encoder.offset.get(bit));
            }
        }
        let codeword = self.model_encoder().apply(&mut query, &data);
        let erased = query.fresh(if has_erasures { self.shape.erasure_bits } else { 0 });
        let erasures = errors.end..query.variable_count();

        let word = query.xor_words(&codeword, &error);
        let decoded = self.decode(&mut query, &word, &erased);
        let succeeds_with = decoded.succeeds_with(&mut query, &data, &codeword);
        let corrected_is_right = self.corrected_is_right(&mut query, &decoded, &error, &erased);
        let is_right = query.and(succeeds_with, corrected_is_right);
        let wrong = self.wrong_positions(&mut query, &error, &erased);
        DamagedRead { query, errors, erasures, erased, wrong, decoded, is_right }
    }

    /// The task of showing that `holds` is true whenever the numbers of erased and wrong positions
    /// are one of `classes`. Errors in positions that are never read are left free, as the data is.
    pub(super) fn sweep(
        &self,
        read: DamagedRead,
        classes: &[ErrorCounts],
        holds: Lit,
    ) -> Sweep<'_> {
        let DamagedRead { mut query, errors, erasures, erased, wrong, .. } = read;
        let most = |count: fn(&ErrorCounts) -> usize| classes.iter().map(count).max().unwrap_or(0);
        let erased_counts = query.exactly(&erased, most(|class| class.0));
        let wrong_counts = query.exactly(&wrong, most(|class| class.1));
        let is_in = classes.iter().map(|&(f, e)| query.and(erased_counts[f], wrong_counts[e]));
        let is_in = is_in.collect_vec();
        let is_covered = query.any(&is_in);
        let violation = query.and(is_covered, !holds);

        let is_read = |bit: &usize| {
            !self.claims.always_erased.contains(&((bit - errors.start) / self.position_bits()))
        };
        let swept = errors.clone().filter(is_read).chain(errors.end..query.variable_count());
        Sweep {
            swept: Bits::from_ones(query.variable_count(), swept),
            patterns: classes
                .iter()
                .map(|&class| self.patterns(class, &errors, erasures.start))
                .collect(),
            // The data in an erased position passes through the AND that masks it, so it cancels
            // only once the mask is fixed. That is no sign of a fault, and no reason to try SAT.
            tries_whole: (!erasures.is_empty()).then_some(false),
            query,
            violation,
        }
    }

    /// Each choice of so many erased and wrong positions. The bits of those positions are left
    /// free, which covers every value of the errors.
    fn patterns(
        &self,
        (erased, wrong): ErrorCounts,
        errors: &Range<Variable>,
        erasures: Variable,
    ) -> Patterns<'_> {
        let (width, first) = (self.position_bits(), errors.start);
        if width == 1 && erased == 0 && wrong > 0 {
            return Patterns::OfWeight(errors.clone(), wrong);
        }
        let read = (0..self.position_count()).filter(|p| !self.claims.always_erased.contains(p));
        let read = read.collect_vec();
        Patterns::Drawn(Box::new(move |draw| {
            let damaged = draw.subset(read.len(), (erased + wrong).min(read.len()));
            let ones = draw.subset(damaged.len(), erased).into_iter();
            let bits = |&index: &usize| (first + read[index] * width..).take(width);
            Pattern {
                ones: ones.map(|index| erasures + read[damaged[index]]).collect(),
                free: damaged.iter().flat_map(bits).collect(),
            }
        }))
    }
}
