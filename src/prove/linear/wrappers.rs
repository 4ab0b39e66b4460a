//! The memory options. These carry the other properties over to every lane and address.

use itertools::Itertools;

use super::{Linear, woven};
use crate::prove::DECODER;
use crate::prove::graph::{Lit, Word};
use crate::prove::property::{Cases, Property};
use crate::prove::query::{Decoded, Query};

impl Linear<'_> {
    pub(super) fn lanes(&self) -> Option<Property<'_>> {
        let statement = "each lane is decoded alone, and as the first is";
        (self.lane_count > 1).then(|| {
            Property::new(DECODER, "lanes", statement, |_| {
                let mut query = Query::new();
                let word = query.fresh(self.shape.code_bits * self.lane_count);
                let lanes = (0..self.lane_count)
                    .map(|lane| self.decode(&mut query, &self.lane(&word, lane), &[]));
                let lanes = lanes.collect_vec();
                let port = |of: fn(&Decoded) -> Word| lanes.iter().map(of).collect_vec();
                let uncorrectable = query.any(&port(|lane| vec![lane.uncorrectable]).concat());
                let any_corrected = query.any(&port(|lane| vec![lane.corrected]).concat());
                let repaired = woven(&port(|lane| lane.repaired.clone().unwrap_or_default()));
                let together = Decoded {
                    data: woven(&port(|lane| lane.data.clone())),
                    syndrome: woven(&port(|lane| lane.syndrome.clone())),
                    corrected: query.and(any_corrected, !uncorrectable),
                    uncorrectable,
                    repaired: Some(repaired),
                };
                let whole = self.decode_all_lanes(&mut query, word, &[], &[]);
                let violation = whole.differs_from(&mut query, &together);
                Ok(vec![Cases::whole(query, violation)])
            })
        })
    }

    pub(super) fn address(&self) -> Option<Property<'_>> {
        let fold = self.address?;
        let statement = "every address decodes alike, and the covered wrong ones are flagged";
        Some(Property::new(DECODER, "address", statement, move |_| {
            let mut query = Query::new();
            let word = query.fresh(self.shape.code_bits * self.lane_count);
            let (erased, address) =
                (query.fresh(self.shape.erasure_bits), query.fresh(fold.address_bits()));
            let mask = self.address_mask(&mut query, &address);
            let folded = query.xor_words(&word, &mask);
            let mut there = self.decode_all_lanes(&mut query, folded, &erased, &address);
            there.repaired = there.repaired.map(|word| query.xor_words(&word, &mask));
            let at_zero = self.decode_all_lanes(&mut query, word, &erased, &[]);
            let differs = there.differs_from(&mut query, &at_zero);
            let mut cases = vec![Cases::whole(query, differs)];

            // A word that was written `slip` away from where it is read.
            let mut query = Query::new();
            let (_, codeword) = self.any_codeword(&mut query);
            let slip = query.fresh(fold.address_bits());
            let mask = self.address_mask(&mut query, &slip);
            let word = query.xor_words(&codeword, &self.lane(&mask, 0));
            let is_flagged = self.decode(&mut query, &word, &self.nothing_erased()).uncorrectable;
            let counts = query.at_least(&slip, fold.detects() + 1);
            let promised = [query.parity(&slip), query.and(counts[1], !counts[fold.detects() + 1])];
            let (is_promised, shows) = (query.any(&promised), query.any(&mask));
            let violations = [query.and(shows, !is_flagged), query.and(!shows, is_promised)];
            cases.push(Cases::new(2, move |case, effort| query.ask(violations[case], effort)));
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
                    let decoded =
                        self.decode_all_lanes(&mut query, word, &self.nothing_erased(), &[]);
                    query.ask(!decoded.uncorrectable, effort)
                })])
            })
        })
    }
}
