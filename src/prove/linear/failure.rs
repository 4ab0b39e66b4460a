//! What `data_o` holds under `uncorrectable_o`, as far as the header says.

use itertools::Itertools;

use super::LinearCode;
use crate::codes::claims::{DataOnFailure, FlipRule, data_places};
use crate::math::Bits;
use crate::prove::graph::{Graph, Lit, Word};
use crate::prove::property::{Cases, Property};
use crate::prove::query::Query;
use crate::prove::words::resized;

impl LinearCode<'_> {
    pub(super) fn data_on_failure(&self) -> Option<Property<'_>> {
        let claim = self.on_failure?;
        let phrase = self.code.datasheet().data_on_failure.phrase;
        let statement = format!("under uncorrectable_o, data_o is {phrase}");
        Some(self.decoder_property("data-on-failure", statement, move |context| {
            let mut query = Query::new();
            let word = self.any_word(&mut query);
            let erased = query.fresh(self.shape.erasure_bits);
            let decoded = self.decode(&mut query, &word, &erased);

            // How `data_o` differs from what is expected, with each bit at its place in the word.
            let (expected, most_changes) = self.expected_word(&mut query, claim, &word, &erased);
            let mut changes = resized(&[], word.len());
            for (&bit, place) in
                decoded.data.iter().zip(data_places(self.code, self.model_encoder()))
            {
                let expected = expected[place].inverted_if(self.model_encoder().offset.get(place));
                changes[place] = query.xor(bit, expected);
            }
            let changed = self.wrong_positions(&mut query, &changes, &[]);
            let are_too_many = query.at_least(&changed, most_changes + 1)[most_changes + 1];
            let violation = query.and(decoded.uncorrectable, are_too_many);
            match self.shape.erasure_bits {
                0 => self.by_syndrome(query, violation, context),
                _ => Ok(vec![Cases::whole(query, violation)]),
            }
        }))
    }

    /// A word whose data bits `data_o` must have, in all but the returned number of positions.
    fn expected_word(
        &self,
        graph: &mut Graph,
        claim: DataOnFailure,
        word: &[Lit],
        erased: &[Lit],
    ) -> (Word, usize) {
        match claim {
            DataOnFailure::AsRead { changes } if self.claims.skips_erased => {
                (self.without_erased(graph, word, erased), changes)
            }
            DataOnFailure::AsRead { changes } => (word.to_vec(), changes),
            DataOnFailure::Flipped(rule) => {
                let checks = self.model_syndrome();
                let (syndrome, mut word) = (checks.apply(graph, word), word.to_vec());
                let mut columns = vec![Bits::zeros(syndrome.len()); word.len()];
                for (row, bits) in checks.rows.iter().enumerate() {
                    bits.iter().for_each(|&bit| columns[bit].set(row, true));
                }
                for place in data_places(self.code, self.model_encoder()) {
                    let flips = flips(graph, rule, &columns[place], &syndrome);
                    word[place] = graph.xor(word[place], flips);
                }
                (word, 0)
            }
        }
    }
}

/// Whether the data bit with this column of the check matrix is flipped.
fn flips(graph: &mut Graph, rule: FlipRule, column: &Bits, syndrome: &[Lit]) -> Lit {
    let own_checks = column.ones().map(|row| syndrome[row]).collect_vec();
    match rule {
        FlipRule::AllChecksFail => graph.all(&own_checks),
        FlipRule::MostChecksFail => {
            let majority = own_checks.len() / 2 + 1;
            graph.at_least(&own_checks, majority)[majority]
        }
        FlipRule::EqualOutsideRow(spare) => {
            let rows = (0..syndrome.len()).filter(|&row| row != spare);
            graph.all(&rows.map(|row| syndrome[row].inverted_if(!column.get(row))).collect_vec())
        }
    }
}
