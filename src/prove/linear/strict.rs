//! For any word at all, success means a codeword within reach.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use itertools::Itertools;

use super::LinearCode;
use super::sweep::{Pattern, Patterns, Sweep};
use crate::math::Bits;
use crate::prove::graph::{Lit, Variable, Word};
use crate::prove::property::{Cases, Context, Plan, Property};
use crate::prove::query::Query;

/// Syndromes of these widths take long to exhaust, so they are split into cases for threads and
/// shards. Wider ones are left to SAT.
const SPLIT_WIDTHS: RangeInclusive<usize> = 23..=44;
const BITS_IN_A_CASE: usize = 22;

impl LinearCode<'_> {
    pub(super) fn strict(&self) -> Option<Property<'_>> {
        let statement = "any success is a codeword within reach of the word";
        self.guarantee.strict.then(|| {
            let property = self.decoder_property("strict", statement, |context| {
                let mut query = Query::new();
                let word = self.any_word(&mut query);
                let first_erasure = query.variable_count();
                let erased = query.fresh(self.shape.erasure_bits);
                let violation = self.succeeds_out_of_reach(&mut query, &word, &erased);
                if erased.is_empty() {
                    return self.by_syndrome(query, violation, context);
                }
                let lost = self.unrecoverable_masks(context)?;
                let counts = 0..=self.most_erasures();
                let patterns = counts.map(|count| self.masks(count, first_erasure, lost)).collect();
                let swept =
                    Bits::from_ones(query.variable_count(), first_erasure..query.variable_count());
                Sweep { query, violation, swept, patterns, tries_whole: Some(false) }.plan(context)
            });
            property.assuming(&["erasures", "too-many-erasures"])
        })
    }

    /// The cases of a violation on [`Self::any_word`]: one, or one for each value of the
    /// syndrome's first bits.
    pub(super) fn by_syndrome(&self, query: Query, violation: Lit, context: &Context) -> Plan<'_> {
        let check_bits = self.shape.code_bits - self.shape.data_bits;
        if !SPLIT_WIDTHS.contains(&check_bits) {
            return Ok(vec![Cases::whole(query, violation)]);
        }
        let (first, bits) = (self.shape.data_bits, check_bits - BITS_IN_A_CASE);
        let patterns = vec![Patterns::Drawn(Box::new(move |draw| Pattern {
            ones: draw.word(bits).ones().map(|one| first + one).collect(),
            free: Vec::new(),
        }))];
        let swept = Bits::from_ones(query.variable_count(), first..first + bits);
        Sweep { query, violation, swept, patterns, tries_whole: Some(true) }.plan(context)
    }

    /// The masks of `count` erasures, whose variables start at `first`.
    ///
    /// A mask that uses up all the redundancy and is recoverable needs no case here. Every word is
    /// then a codeword with those positions erased, so `erasures` already covers all words. Only
    /// the unrecoverable masks of that size remain.
    fn masks(&self, count: usize, first: Variable, lost: &BTreeSet<Vec<usize>>) -> Patterns<'_> {
        let positions = self.shape.erasure_bits;
        let marked = move |mask: &[usize]| Pattern {
            ones: mask.iter().map(|one| first + one).collect(),
            free: Vec::new(),
        };
        if count * self.position_bits() != self.shape.code_bits - self.shape.data_bits {
            return Patterns::Drawn(Box::new(move |draw| marked(&draw.subset(positions, count))));
        }
        let lost = lost.iter().filter(|mask| mask.len() == count).cloned().collect_vec();
        Patterns::Drawn(Box::new(move |draw| match lost.len() {
            0 => Pattern::default(),
            count => marked(&lost[draw.choose(count)]),
        }))
    }

    /// Whether the decoder succeeds, and the codeword of its data is beyond the decoding radius, or
    /// its other outputs disagree with that codeword. Masks that are too large are left to
    /// `too-many-erasures`.
    fn succeeds_out_of_reach(&self, query: &mut Query, word: &[Lit], erased: &[Lit]) -> Lit {
        let decoded = self.decode(query, word, erased);
        let codeword = self.model_encoder().apply(query, &decoded.data);
        let difference = query.xor_words(&codeword, word);
        let wrong = self.wrong_positions(query, &difference, erased);

        let wrong_counts = query.at_least(&wrong, self.radius(0) + 1);
        let erased_counts = query.exactly(erased, self.most_erasures()).into_iter().enumerate();
        let mut is_near: Word = erased_counts
            .map(|(count, has_count)| query.and(has_count, !wrong_counts[self.radius(count) + 1]))
            .collect();
        is_near.push(self.is_adjacent_pair(query, &wrong));
        let is_sound = [
            query.any(&is_near),
            decoded.succeeds_with(query, &decoded.data, &codeword),
            self.corrected_is_right(query, &decoded, &difference, erased),
        ];
        let is_sound = query.all(&is_sound);
        query.and(!decoded.uncorrectable, !is_sound)
    }
}
