//! The memory options. These carry the other properties over to every lane and address.

use itertools::Itertools;

use super::LinearCode;
use crate::codes::AddressFold;
use crate::prove::DECODER;
use crate::prove::graph::Lit;
use crate::prove::property::{Cases, Property};
use crate::prove::query::{DecoderOutputs, Query};

impl LinearCode<'_> {
    pub(super) fn lanes(&self) -> Option<Property<'_>> {
        let statement = "each lane is decoded alone, and as the first is";
        (self.lane_count > 1).then(|| {
            self.decoder_property("lanes", statement, |_| {
                let mut query = Query::new();
                let word = query.fresh(self.shape.code_bits * self.lane_count);
                let lanes = (0..self.lane_count)
                    .map(|lane| self.decode(&mut query, &self.lane(&word, lane), &[]));
                let lanes = lanes.collect_vec();
                let whole = self.decode_all_lanes(&mut query, word, &[], &[]);
                let any = |query: &mut Query, flag: fn(&DecoderOutputs) -> Lit| {
                    query.any(&lanes.iter().map(flag).collect_vec())
                };
                let uncorrectable = any(&mut query, |lane| lane.uncorrectable);
                let any_corrected = any(&mut query, |lane| lane.corrected);
                let flags = [query.and(any_corrected, !uncorrectable), uncorrectable];
                let mut violations =
                    vec![!query.equal(&[whole.corrected, whole.uncorrectable], &flags)];

                // A lane that fails must not disturb the others, so each is judged by its own flag.
                for (index, alone) in lanes.iter().enumerate() {
                    let (corrected, uncorrectable) = (alone.corrected, alone.uncorrectable);
                    let beside = DecoderOutputs {
                        corrected,
                        uncorrectable,
                        ..self.outputs_of(&whole, index)
                    };
                    violations.push(beside.differs_from(
                        &mut query,
                        alone,
                        self.on_failure.is_some(),
                    ));
                }
                let violation = query.any(&violations);
                Ok(vec![Cases::whole(query, violation)])
            })
        })
    }

    pub(super) fn address(&self) -> Option<Property<'_>> {
        let fold = self.address?;
        let statement = "every address decodes alike, and the covered wrong ones are flagged";
        Some(self.decoder_property("address", statement, move |_| {
            let mut query = Query::new();
            let word = query.fresh(self.shape.code_bits * self.lane_count);
            let (erased, address) =
                (query.fresh(self.shape.erasure_bits), query.fresh(fold.address_bits()));
            let mask = self.address_mask(&mut query, &address);
            let folded = query.xor_words(&word, &mask);
            let mut there = self.decode_all_lanes(&mut query, folded, &erased, &address);
            there.repaired = there.repaired.map(|word| query.xor_words(&word, &mask));
            let at_zero = self.decode_all_lanes(&mut query, word, &erased, &[]);
            let differs = there.differs_from(&mut query, &at_zero, self.on_failure.is_some());
            let mut cases = vec![Cases::whole(query, differs)];

            // An intact word, read from an address that differs by `address_error`. It must be
            // flagged if the masks of the two differ, and they must differ for each covered error.
            let mut query = Query::new();
            let (_, codeword) = self.any_codeword(&mut query);
            let address_error = query.fresh(fold.address_bits());
            let mask = self.address_mask(&mut query, &address_error);
            let word = query.xor_words(&codeword, &self.lane(&mask, 0));
            let is_flagged = self.decode(&mut query, &word, &[]).uncorrectable;
            let counts = query.at_least(&address_error, fold.detects() + 1);
            let promised =
                [query.parity(&address_error), query.and(counts[1], !counts[fold.detects() + 1])];
            let (is_promised, shows) = (query.any(&promised), query.any(&mask));
            let violations = vec![query.and(shows, !is_flagged), query.and(!shows, is_promised)];
            cases.push(Cases::each(query, violations));
            Ok(cases)
        }))
    }

    pub(super) fn stuck_words(&self) -> Option<Property<'_>> {
        let statement = "it flags the all-zero and the all-one word";
        self.claims.flags_stuck_words.then(|| {
            Property::new(DECODER, "stuck-words", statement, |_| {
                Ok(vec![Cases::new(2, |case, effort| {
                    let mut query = Query::new();
                    let word = vec![Lit::from(case == 1); self.shape.code_bits * self.lane_count];
                    let address = query.fresh(self.address.map_or(0, AddressFold::address_bits));
                    let decoded = self.decode_all_lanes(&mut query, word, &[], &address);
                    query.ask(!decoded.uncorrectable, effort)
                })])
            })
        })
    }
}
