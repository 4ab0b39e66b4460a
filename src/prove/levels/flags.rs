//! The flags and the range check of a code whose first cells are its data, on any word at all.
//!
//! These relate the outputs to `syndrome_o` and to the cells as read, and need not know which word
//! has which syndrome. So SAT decides them at any size.

use itertools::Itertools;

use super::{LevelCode, rules};
use crate::codes::claims::{Allowed, Data, Shifts};
use crate::prove::DECODER;
use crate::prove::graph::{Lit, Word};
use crate::prove::property::{Cases, Property};
use crate::prove::query::{DecoderOutputs, Query};
use crate::prove::words::number;

impl LevelCode<'_> {
    pub(super) fn flags(&self) -> Option<Property<'_>> {
        let Data::Cells(_) = self.claims.data else { return None };
        let statement =
            "corrected_o is a success with a nonzero syndrome, and only that changes a sum";
        Some(Property::new(DECODER, "flags", statement, |_| {
            let mut query = Query::new();
            let (cells, decoded) = self.decode_anything(&mut query);
            let has_syndrome = query.any(&decoded.syndrome);
            let is_repair = query.and(has_syndrome, !decoded.uncorrectable);
            let mut violations = vec![query.xor(decoded.corrected, is_repair)];

            let mut changes = Word::new();
            for (cell, level) in self.shown_cells(&decoded) {
                let is_changed = !query.equal(level, &cells[cell]);
                let may_change =
                    if cell < self.claims.repaired { has_syndrome } else { Lit::FALSE };
                changes.push(query.and(is_changed, !may_change));
            }
            violations.push(query.any(&changes));
            if let Some(word) = &decoded.repaired {
                violations.push(!query.equal(&decoded.data, &word[..decoded.data.len()]));
            }
            Ok(vec![Cases::each(query, violations)])
        }))
    }

    pub(super) fn range(&self) -> Option<Property<'_>> {
        let Allowed::UpTo(most) = self.claims.allowed[0] else { return None };
        let statement = format!("it flags a repaired sum below 0 or above {most}");
        (self.claims.repaired > 0).then(|| {
            Property::new(DECODER, "range", statement, move |_| {
                let mut query = Query::new();
                let (cells, decoded) = self.decode_anything(&mut query);
                let has_syndrome = query.any(&decoded.syndrome);
                let shown = self.shown_cells(&decoded).into_group_map();
                // Where errors are steps, no repair moves a cell further than this.
                let steps = matches!(self.claims.shifts, Shifts::Steps)
                    .then_some(self.guarantee.corrects as u64);

                let violation = |cell: usize| {
                    // No port shows the repair of a check column without `code_o`. But it is out
                    // of range if it was so when read, and either stays or is too far out.
                    let (read, allowed) = (&cells[cell], &self.claims.allowed[cell]);
                    let was_allowed = rules::is_allowed(&mut query, allowed, read);
                    let mut conditions = vec![query.or(was_allowed, has_syndrome)];
                    conditions.extend(steps.map(|steps| query.at_most(read, most + steps)));
                    for level in shown.get(&cell).into_iter().flatten() {
                        conditions.push(rules::is_allowed(&mut query, allowed, level));
                        // A repair that passed an end of the field shows as a leap to the other.
                        for (a, b) in [(&read[..], *level), (*level, &read[..])] {
                            conditions.extend(steps.map(|steps| {
                                let limit = query.add(a, &number(steps));
                                !query.subtract(&limit, b).1
                            }));
                        }
                    }
                    let is_in_range = query.all(&conditions);
                    query.and(!decoded.uncorrectable, !is_in_range)
                };
                let violations = (0..self.claims.repaired).map(violation).collect();
                Ok(vec![Cases::each(query, violations)])
            })
        })
    }

    /// The cells of `data_o` and of `code_o`, each with its number.
    fn shown_cells<'d>(
        &self,
        decoded: &'d DecoderOutputs,
    ) -> impl Iterator<Item = (usize, &'d [Lit])> + use<'d> {
        let (ports, width) = ([&decoded.data].into_iter(), self.levels.field_bits);
        ports.chain(&decoded.repaired).flat_map(move |port| port.chunks(width).enumerate())
    }
}
