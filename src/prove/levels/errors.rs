//! What the decoder makes of any clean word whose levels have moved as the guarantee allows.

use std::sync::Arc;

use itertools::{Itertools, iproduct};

use super::cut::KnownSyndrome;
use super::{CheckValues, LevelCode, is_cut, lemma, rules};
use crate::codes::Expect;
use crate::codes::claims::{Allowed, Shifts};
use crate::math::sampling::Draw;
use crate::prove::DECODER;
use crate::prove::graph::{Lit, Word};
use crate::prove::property::{Cases, Context, Plan, Property, pattern, pattern_count};
use crate::prove::query::{Query, Witness};
use crate::prove::solve::{Answer, Effort, Methods};
use crate::support::text::counted;
use crate::support::tool::Deadline;

#[derive(Clone, Copy)]
struct Shift {
    cell: usize,
    amount: i64,
    is_erased: bool,
}

/// `errors` errors, in exactly `cells` cells. Of those cells, `special` move down in a code for
/// upward errors, or are erased in a code for erasures.
#[derive(Clone, Copy)]
struct ShiftClass {
    errors: usize,
    cells: usize,
    special: usize,
    expect: Expect,
}

/// Any word whose levels are allowed and whose checks outside `syndrome_o` are 0, which `is_clean`
/// says, and its data. That the other checks are 0 is put in by the cut.
#[derive(Clone)]
struct CleanWord {
    query: Query,
    cells: Vec<Word>,
    data: Word,
    is_clean: Lit,
    can_cut: bool,
}

impl LevelCode<'_> {
    pub(super) fn clean(&self) -> Property<'_> {
        Property::new(
            DECODER,
            "clean",
            "a clean word gives its data, with no flag",
            move |context| {
                let clean = self.any_clean_word(context.deadline, false);
                Ok(vec![Cases::new(1, move |_, effort| {
                    self.try_shifts(&clean, &[], Expect::Clean, effort)
                })])
            },
        )
    }

    pub(super) fn error_properties(&self) -> Vec<Property<'_>> {
        let (cells, guarantee) = (self.cell_count(), self.guarantee);
        let (corrects, detects) = (guarantee.corrects.min(cells), guarantee.detects.min(cells));
        let noun = format!("{} error", guarantee.unit);
        let erasures = guarantee.erasures.min(self.code.shape().erasure_bits);
        let all = [
            (
                "corrects",
                format!("it corrects up to {}", counted(corrects, &noun)),
                self.classes(1, corrects),
            ),
            (
                "never-wrong",
                format!("it corrects or flags up to {}", counted(detects, &noun)),
                self.classes(corrects + 1, detects),
            ),
            (
                "erasures",
                format!(
                    "it recovers any {}, with the covered errors beside fewer",
                    counted(erasures, "erasure")
                ),
                self.erasure_classes(erasures, corrects),
            ),
        ];
        let claimed = all.into_iter().filter(|(.., classes)| !classes.is_empty());
        let property = |(name, statement, classes): (_, String, Vec<ShiftClass>)| {
            Property::new(DECODER, name, statement, move |context| self.plan(&classes, context))
        };
        claimed.map(property).collect()
    }

    fn erasure_classes(&self, erasures: usize, corrects: usize) -> Vec<ShiftClass> {
        let beside = iproduct!(1..=erasures, 0..=corrects).filter(|&(f, e)| 2 * e + f <= erasures);
        let beside = beside.map(|(special, errors)| ShiftClass {
            errors,
            cells: errors + special,
            special,
            expect: Expect::Recovered,
        });
        beside.collect()
    }

    /// What the properties prove, by the numbers of erasures and errors.
    #[cfg(test)]
    pub fn proved(&self) -> std::collections::BTreeMap<(usize, usize), Expect> {
        let &crate::codes::Guarantee { corrects, detects, erasures, .. } = self.guarantee;
        let alone = self.classes(1, detects).into_iter().map(|class| (0, class));
        let beside = self.erasure_classes(erasures, corrects).into_iter();
        let all = alone.chain(beside.map(|class| (class.special, class)));
        all.map(|(erased, class)| ((erased, class.errors), class.expect)).collect()
    }

    fn classes(&self, least: usize, most: usize) -> Vec<ShiftClass> {
        let of_count = |errors: usize| {
            let expect = match (self.claims.shifts, errors) {
                (_, 1) if self.guarantee.corrects == 0 => Expect::Flagged,
                _ if errors > self.guarantee.corrects => Expect::NeverWrong,
                (Shifts::Upward { .. }, _) | (_, 1) => Expect::Corrected,
                // Errors in check columns can cancel, which leaves no trace to report.
                _ => Expect::Recovered,
            };
            let class = move |cells, special| ShiftClass { errors, cells, special, expect };
            match self.claims.shifts {
                Shifts::Upward { downward } => {
                    (0..=downward.min(errors)).map(|down| class(errors, down)).collect()
                }
                Shifts::Steps => (1..=errors).map(|cells| class(cells, 0)).collect(),
                Shifts::Cells => vec![class(errors, 0)],
            }
        };
        (least..=most).flat_map(of_count).collect()
    }

    fn draw(&self, class: ShiftClass, draw: &mut Draw) -> Vec<Shift> {
        let cells = draw.subset(self.cell_count(), class.cells.min(self.cell_count()));
        let special = draw.subset(cells.len(), class.special);
        let (magnitude, top) = (self.levels.magnitude as usize, self.levels.top as usize);
        let mut sizes = Vec::new();
        if let Shifts::Steps = self.claims.shifts {
            // Cutting the row of unit errors into a run for each cell gives every way to share
            // them.
            let cuts =
                draw.subset(class.errors - 1, cells.len() - 1).into_iter().map(|cut| cut + 1);
            sizes.extend(
                [0].into_iter()
                    .chain(cuts)
                    .chain([class.errors])
                    .tuple_windows()
                    .map(|(a, b)| b - a),
            );
        }
        let shift = |(index, cell)| {
            let is_special = special.contains(&index);
            let (size, is_down) = match self.claims.shifts {
                Shifts::Upward { .. } => (draw.choose(magnitude) + 1, is_special),
                Shifts::Steps => (sizes[index], draw.choose(2) == 1),
                Shifts::Cells if is_special => {
                    return Shift {
                        cell,
                        amount: draw.choose(2 * top + 1) as i64 - top as i64,
                        is_erased: true,
                    };
                }
                Shifts::Cells => (draw.choose(magnitude.min(top)) + 1, draw.choose(2) == 1),
            };
            Shift {
                cell,
                amount: if is_down { -(size as i64) } else { size as i64 },
                is_erased: false,
            }
        };
        cells.into_iter().enumerate().map(shift).collect()
    }

    fn plan(&self, classes: &[ShiftClass], context: &Context) -> Plan<'_> {
        let deadline = context.deadline;
        let counts: Vec<u64> =
            classes.iter().map(|&class| pattern_count(|d| self.draw(class, d))).try_collect()?;
        let clean_is_proved = lemma(&self.has_proved_clean, deadline, || {
            let clean = self.any_clean_word(deadline, false);
            self.try_shifts(&clean, &[], Expect::Clean, Effort::until(deadline)).is_never()
        });
        let clean = Arc::new(self.any_clean_word(deadline, clean_is_proved));
        let cases = classes.iter().zip(counts).map(|(&class, count)| {
            let clean = clean.clone();
            Cases::new(count as usize, move |index, effort| {
                let shifts = pattern(index as u64, |draw| self.draw(class, draw));
                self.try_shifts(&clean, &shifts, class.expect, effort)
            })
        });
        Ok(cases.collect())
    }

    /// With `clean_is_proved`, the data is taken from the decoder itself, run on the clean word.
    /// Its logic for the cells without an error is then the same with and without the errors, and
    /// cancels.
    fn any_clean_word(&self, deadline: Deadline, clean_is_proved: bool) -> CleanWord {
        let (mut query, can_cut, zero) = (Query::new(), self.can_cut(deadline), self.no_change());
        let mut cells = self.any_cells(&mut query);
        self.claims.copies.iter().for_each(|&(copy, first)| cells[copy] = cells[first].clone());
        let (data, fits) = if clean_is_proved {
            let decoded =
                self.decode_known(&mut query, &KnownSyndrome::new(&cells, &zero), &[], can_cut);
            (decoded.data, !decoded.uncorrectable)
        } else {
            rules::data_of(&mut query, &self.claims, &cells)
        };
        let conditions = [
            fits,
            rules::are_allowed(&mut query, &self.claims, &cells),
            self.checks_are(&mut query, &cells, &zero, |check| !is_cut(check)),
        ];
        CleanWord { is_clean: query.all(&conditions), query, cells, data, can_cut }
    }

    /// One pattern of errors. Where the syndrome also depends on the levels that the wrong cells
    /// had, each of its values is tried.
    fn try_shifts(
        &self,
        clean: &CleanWord,
        shifts: &[Shift],
        expect: Expect,
        effort: Effort,
    ) -> Answer<Witness> {
        let changes = shifts.iter().map(|shift| self.changes(shift.cell, shift.amount, is_cut));
        let mut methods = Methods::MODULAR;
        for changes in changes.multi_cartesian_product() {
            match self.try_changes(clean, shifts, &changes, expect, effort) {
                Answer::Never(more) => methods = methods | more,
                answer => return answer,
            }
        }
        Answer::Never(methods)
    }

    fn try_changes(
        &self,
        clean: &CleanWord,
        shifts: &[Shift],
        changes: &[(CheckValues, Allowed)],
        expect: Expect,
        effort: Effort,
    ) -> Answer<Witness> {
        let CleanWord { mut query, cells, data, is_clean, can_cut } = clean.clone();
        let (mut read, mut erased, mut conditions) =
            (cells.clone(), vec![Lit::FALSE; self.code.shape().erasure_bits], vec![is_clean]);
        let mut values = self.no_change();
        for (&Shift { cell, amount, is_erased }, (change, from)) in shifts.iter().zip(changes) {
            let (level, has_room) =
                rules::shifted(&mut query, &cells[cell], amount, self.levels.top);
            read[cell] = level;
            if is_erased {
                erased[cell] = Lit::TRUE;
            }
            conditions.extend([has_room, rules::is_allowed(&mut query, from, &cells[cell])]);
            values = self.sum_of(&values, change);
        }
        let known =
            [KnownSyndrome::new(&cells, &self.no_change()), KnownSyndrome::new(&read, &values)];
        let decoded = self.decode_known(&mut query, &known[1], &erased, can_cut);

        let repaired =
            [&cells[..self.claims.repaired], &read[self.claims.repaired..]].concat().concat();
        let is_right = decoded.succeeds_with(&mut query, &data, &repaired);
        conditions.push(!match expect {
            Expect::Clean => {
                let has_syndrome = query.any(&decoded.syndrome);
                query.all(&[is_right, !decoded.corrected, !has_syndrome])
            }
            Expect::Corrected => query.and(is_right, decoded.corrected),
            Expect::Recovered => is_right,
            Expect::Flagged => decoded.uncorrectable,
            Expect::NeverWrong | Expect::Anything => query.or(is_right, decoded.uncorrectable),
        });
        let violation = query.all(&conditions);
        self.ask_of_real_words(query, violation, &known, can_cut, effort)
    }
}
