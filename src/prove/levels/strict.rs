//! For any word at all, success means a codeword within reach.
//!
//! There is a case for each syndrome. All covered errors with that syndrome are listed. If the
//! decoder succeeds, it must have taken one of them off the word, and the result must be a
//! codeword.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::cut::KnownSyndrome;
use super::{CheckValues, LevelCode, is_cut, rules};
use crate::codes::claims::{Allowed, Check, Role, Shifts};
use crate::math::sampling::Draw;
use crate::prove::DECODER;
use crate::prove::graph::{Lit, Word};
use crate::prove::property::{Cases, Property, pattern, pattern_count};
use crate::prove::query::{DecoderOutputs, Query, Witness};
use crate::prove::solve::{Answer, Effort, Methods};

/// The table of errors by their syndromes has no more entries.
const MAX_ERRORS: usize = 1 << 21;

/// Moves of different cells.
type ErrorPattern = Vec<Arc<Move>>;

/// One cell moving by `amount` from one of the levels `from`. It counts as `cost` errors, and adds
/// `change` to the checks.
struct Move {
    cell: usize,
    amount: i64,
    from: Allowed,
    cost: usize,
    change: CheckValues,
}

/// Whether the cases go through the values of this check.
fn is_enumerated(check: &Check) -> bool {
    check.role != Role::Later
}

impl LevelCode<'_> {
    pub(super) fn strict(&self) -> Option<Property<'_>> {
        let statement = "any success is a codeword within reach of the word";
        self.guarantee.strict.then(|| {
            Property::new(DECODER, "strict", statement, move |context| {
                let values = |draw: &mut Draw| {
                    let moduli = self
                        .claims
                        .checks
                        .iter()
                        .map(|c| if is_enumerated(c) { c.modulus } else { 1 });
                    moduli.map(|modulus| draw.choose(modulus as usize) as u64).collect_vec()
                };
                let count = pattern_count(values)?;
                let errors =
                    Arc::new(self.errors_by_syndrome().ok_or("there are too many errors to list")?);
                let can_cut = self.can_cut(context.deadline);
                Ok(vec![Cases::new(count as usize, move |index, effort| {
                    let values = pattern(index as u64, values);
                    let errors = errors.get(&values).map_or(&[][..], Vec::as_slice);
                    self.try_syndrome(&values, errors, can_cut, effort)
                })])
            })
            .assuming(&["clean"])
        })
    }

    fn moves(&self, cell: usize) -> Vec<Arc<Move>> {
        let (most, goes_down) = match self.claims.shifts {
            Shifts::Upward { downward } => (self.levels.magnitude, downward > 0),
            Shifts::Steps => (self.guarantee.corrects as u64, true),
            Shifts::Cells => (self.levels.magnitude, true),
        };
        let most = if self.guarantee.corrects == 0 { 0 } else { most.min(self.levels.top) as i64 };
        let amounts =
            (1..=most).flat_map(|size| [size, -size]).filter(|&amount| amount > 0 || goes_down);
        let moves = amounts.flat_map(|amount| {
            self.changes(cell, amount, is_enumerated).into_iter().map(move |(change, from)| {
                let checks = &self.claims.checks;
                let is_spare = checks
                    .iter()
                    .zip(&change)
                    .all(|(check, &value)| value == 0 || check.role == Role::Spare);
                let cost = match self.claims.shifts {
                    Shifts::Steps => amount.unsigned_abs() as usize,
                    _ => usize::from(!is_spare),
                };
                Arc::new(Move { cell, amount, from, cost, change })
            })
        });
        moves.collect()
    }

    /// Every error within reach, under the values that it gives the checks.
    fn errors_by_syndrome(&self) -> Option<FxHashMap<CheckValues, Vec<ErrorPattern>>> {
        // The patterns grow a cell at a time. They are kept by their number of errors, so that the
        // many which can take no more are not visited again.
        let reach = self.guarantee.corrects.min(self.cell_count());
        let mut by_cost: Vec<Vec<(CheckValues, ErrorPattern)>> = vec![Vec::new(); reach + 1];
        by_cost[0].push((self.no_change(), ErrorPattern::new()));
        for cell in 0..self.cell_count() {
            let before = by_cost.iter().map(Vec::len).collect_vec();
            for step in self.moves(cell) {
                for cost in (0..=reach).filter(|cost| cost + step.cost <= reach) {
                    let longer = by_cost[cost][..before[cost]].iter().map(|(values, error)| {
                        (
                            self.sum_of(values, &step.change),
                            [&error[..], std::slice::from_ref(&step)].concat(),
                        )
                    });
                    let longer = longer.collect_vec();
                    by_cost[cost + step.cost].extend(longer);
                }
                (by_cost.iter().map(Vec::len).sum::<usize>() <= MAX_ERRORS).then_some(())?;
            }
        }
        let mut errors = FxHashMap::<CheckValues, Vec<ErrorPattern>>::default();
        by_cost
            .into_iter()
            .flatten()
            .for_each(|(values, error)| errors.entry(values).or_default().push(error));
        Some(errors)
    }

    fn try_syndrome(
        &self,
        values: &CheckValues,
        errors: &[ErrorPattern],
        can_cut: bool,
        effort: Effort,
    ) -> Answer<Witness> {
        let mut query = Query::new();
        let cells = self.any_cells(&mut query);
        let mut known = vec![KnownSyndrome::new(&cells, values)];
        let decoded = self.decode_known(&mut query, &known[0], &[], can_cut);
        if decoded.uncorrectable == Lit::TRUE {
            return Answer::Never(Methods::MODULAR);
        }
        let has_values = self
            .checks_are(&mut query, &cells, values, |check| is_enumerated(check) && !is_cut(check));
        let explains = errors.iter().map(|error| match error.is_empty() {
            true => self.is_codeword(&mut query, &cells, &decoded),
            false => {
                let stored = self.less_error(&mut query, &cells, error);
                let explains = self.explains(&mut query, &stored, &decoded, can_cut);
                known.push(stored);
                explains
            }
        });
        let explains = explains.collect_vec();
        let is_explained = query.any(&explains);
        let violation = query.all(&[has_values, !decoded.uncorrectable, !is_explained]);
        self.ask_of_real_words(query, violation, &known, can_cut, effort)
    }

    /// For a word whose enumerated checks are 0. That its data is then right is another property.
    fn is_codeword(&self, query: &mut Query, cells: &[Word], decoded: &DecoderOutputs) -> Lit {
        let checks_range = self.claims.repaired > 0;
        let conditions = [
            !decoded.corrected,
            if checks_range { rules::are_allowed(query, &self.claims, cells) } else { Lit::TRUE },
            rules::copies_agree(query, &self.claims, cells),
            rules::data_of(query, &self.claims, cells).1,
            self.checks_are(query, cells, &self.no_change(), |check| !is_enumerated(check)),
        ];
        query.all(&conditions)
    }

    /// The cells with `error` taken off. Their syndrome is 0 if the error is possible, which it is
    /// if it starts from levels that give it its syndrome, and stays within the range.
    fn less_error(&self, query: &mut Query, cells: &[Word], error: &ErrorPattern) -> KnownSyndrome {
        let (mut stored, mut conditions) = (cells.to_vec(), Word::new());
        for &Move { cell, amount, ref from, .. } in error.iter().map(Arc::as_ref) {
            let (level, has_room) = rules::shifted(query, &cells[cell], -amount, self.levels.top);
            let is_readable = query.at_most(&cells[cell], self.levels.top);
            conditions.extend([has_room, is_readable, rules::is_allowed(query, from, &level)]);
            stored[cell] = level;
        }
        KnownSyndrome { cells: stored, values: self.no_change(), when: query.all(&conditions) }
    }

    /// Whether `decoded` reports a repair to `stored`, and that word passes with no flag. The case
    /// of the zero syndrome shows that it is then a codeword.
    fn explains(
        &self,
        query: &mut Query,
        stored: &KnownSyndrome,
        decoded: &DecoderOutputs,
        can_cut: bool,
    ) -> Lit {
        let again = self.decode_known(query, stored, &[], can_cut);
        let is_result = decoded.succeeds_with(query, &again.data, &stored.cells.concat());
        query.all(&[
            stored.when,
            decoded.corrected,
            !again.corrected,
            !again.uncorrectable,
            is_result,
        ])
    }
}
