//! What the decoder makes of each erasure mask.

use std::collections::BTreeSet;

use itertools::Itertools;
use rayon::prelude::*;

use super::LinearCode;
use super::damaged::ErrorCounts;
use super::sweep::Patterns;
use crate::codes::Status;
use crate::math::Bits;
use crate::prove::property::{Cases, Context, Property};
use crate::prove::query::Query;
use crate::support::text::counted;

impl LinearCode<'_> {
    /// What is recovered, unless the model cannot recover the mask.
    pub(super) fn erasure_classes(&self) -> Vec<ErrorCounts> {
        let beside = |erased| (0..=self.radius(erased)).map(move |wrong| (erased, wrong));
        (1..=self.most_erasures()).flat_map(beside).collect()
    }

    pub(super) fn erasures(&self) -> Option<Property<'_>> {
        let (sure, most) = (self.guarantee.erasures, self.most_erasures());
        let mut statement = format!("it recovers any {}", counted(sure, "erasure"));
        if self.claims.corrects_beside_erasures {
            statement += ", with the covered errors beside fewer";
        }
        if most > sure {
            statement += &format!(", and of {most} those that the code can; it flags the others");
        }
        (most > 0).then(|| {
            self.decoder_property("erasures", statement, move |context| {
                let classes = self.erasure_classes();
                let (unrecoverable_masks, mut read) =
                    (self.unrecoverable_masks(context)?, self.damaged_read(true, None));
                let (first, lost) = (read.erasures.start, read.query.variable_count());
                // One more variable, which each pattern sets if the model cannot recover its mask.
                let is_lost = read.query.fresh(1)[0];
                let holds = read.query.mux(is_lost, read.decoded.uncorrectable, read.is_right);
                let mut sweep = self.sweep(read, &classes, holds);
                let marked =
                    sweep.patterns.drain(..).zip(&classes).map(
                        |(patterns, class)| match patterns {
                            Patterns::Drawn(draw) if class.0 > sure => {
                                Patterns::Drawn(Box::new(move |choices| {
                                    let mut pattern = draw(choices);
                                    let is_lost = unrecoverable_masks.contains(
                                        &pattern.ones.iter().map(|one| one - first).collect_vec(),
                                    );
                                    pattern.ones.extend(is_lost.then_some(lost));
                                    pattern
                                }))
                            }
                            certain => certain,
                        },
                    );
                sweep.patterns = marked.collect();
                sweep.plan(context)
            })
        })
    }

    /// The masks that are not too large and yet cannot be recovered, as the model has it.
    pub(super) fn unrecoverable_masks(
        &self,
        context: &Context,
    ) -> Result<&BTreeSet<Vec<usize>>, String> {
        if let Some(known) = self.unrecoverable_masks.get() {
            return Ok(known);
        }
        let (positions, word) = (self.shape.erasure_bits, &self.model_encoder().offset);
        let is_lost = |mask: &Vec<usize>| {
            let erased = Bits::from_ones(positions, mask.iter().copied());
            self.code.decode(word, &erased).status == Status::Uncorrectable
        };
        let sizes = self.guarantee.erasures + 1..=self.most_erasures();
        let masks = sizes.flat_map(|size| (0..positions).combinations(size));
        let lost = masks
            .take_while(|_| !context.deadline.has_passed())
            .par_bridge()
            .filter(is_lost)
            .collect();
        context.check_time()?;
        Ok(self.unrecoverable_masks.get_or_init(|| lost))
    }

    pub(super) fn too_many_erasures(&self) -> Option<Property<'_>> {
        let most = self.most_erasures();
        let statement = format!("it flags more than {}", counted(most, "erasure"));
        (most < self.shape.erasure_bits).then(|| {
            self.decoder_property("too-many-erasures", statement, move |_| {
                let mut query = Query::new();
                let (word, erased) =
                    (query.fresh(self.shape.code_bits), query.fresh(self.shape.erasure_bits));
                let is_flagged = self.decode(&mut query, &word, &erased).uncorrectable;
                let are_too_many = query.at_least(&erased, most + 1)[most + 1];
                let violation = query.and(are_too_many, !is_flagged);
                Ok(vec![Cases::whole(query, violation)])
            })
        })
    }
}
